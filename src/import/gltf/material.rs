//! Base colour, its texture and alpha. The rest of a physically based material is not used.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine2, DMat2, Vec2, Vec4};
use gltf::json::material::AlphaMode;
use gltf::json::texture::{Info, MagFilter, WrappingMode};
use gltf::json::validation::Checked::{
    Valid, {self},
};

use super::buffers::{Buffers, read_uri};
use super::json::item;
use crate::camera::angle;
use crate::import::context::Context;
use crate::import::error::{Fault, fail};
use crate::import::image;
use crate::scene::{Alpha, Material, Sampler, Texture, Wrap};

/// A material, and which texture coordinates it wants, moved how.
#[derive(Default)]
pub struct Look {
    pub material: Material,
    pub uv_set: u32,
    pub texture_from_uv: DAffine2,
}

/// Decodes each image once.
#[derive(Default)]
pub struct Materials {
    images: HashMap<usize, Result<Arc<Texture>, Fault>>,
}

impl Materials {
    pub fn look(&mut self, context: &mut Context, buffers: &Buffers, index: usize) -> Result<Look, Fault> {
        let Some(json) = context.optional(item(&buffers.root.materials, index, "material"))? else {
            return Ok(Look::default());
        };
        let extensions = json.extensions.as_ref();
        let (factor, info) =
            match extensions.and_then(|extensions| extensions.pbr_specular_glossiness.as_ref()) {
                Some(glossy) => (glossy.diffuse_factor.0, &glossy.diffuse_texture),
                None => (
                    json.pbr_metallic_roughness.base_color_factor.0,
                    &json.pbr_metallic_roughness.base_color_texture,
                ),
            };
        let mut look = Look::default();
        look.material.colour = Some(Vec4::from(factor).clamp(Vec4::ZERO, Vec4::ONE));
        look.material.unlit = extensions.is_some_and(|extensions| extensions.unlit.is_some());
        look.material.alpha = match json.alpha_mode {
            Valid(AlphaMode::Mask) => Alpha::Mask(json.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0)),
            Valid(AlphaMode::Blend) => Alpha::Blend,
            _ => Alpha::Opaque,
        };
        let Some(info) = info else { return Ok(look) };
        let texture = self.texture(context, buffers, info).map_err(|fault| fault.within("the texture"));
        look.material.texture = context.optional(texture)?;
        look.uv_set = info.tex_coord;
        if let Some(transform) =
            info.extensions.as_ref().and_then(|extensions| extensions.texture_transform.as_ref())
        {
            // Anticlockwise as seen, and v points down.
            let turn = angle::direction(-f64::from(transform.rotation.0).to_degrees());
            let [scale, offset] =
                [transform.scale.0, transform.offset.0].map(|pair| Vec2::from(pair).as_dvec2());
            look.texture_from_uv = DAffine2::from_mat2_translation(
                DMat2::from_cols(turn * scale.x, turn.perp() * scale.y),
                offset,
            );
            look.uv_set = transform.tex_coord.unwrap_or(info.tex_coord);
        }
        Ok(look)
    }

    fn texture(
        &mut self,
        context: &mut Context,
        buffers: &Buffers,
        info: &Info,
    ) -> Result<(Arc<Texture>, Sampler), Fault> {
        let texture = item(&buffers.root.textures, info.index.value(), "texture")?;
        let source = texture.source.value();
        if source == u32::MAX as usize {
            fail!("{} has no PNG or JPEG image", info.index);
        }
        let image =
            self.images.entry(source).or_insert_with(|| read_image(context, buffers, source)).clone()?;
        let wrap = |mode: Checked<WrappingMode>| match mode {
            Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
            Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
            _ => Wrap::Repeat,
        };
        let sampler =
            texture.sampler.and_then(|index| buffers.root.samplers.get(index.value())).map(|sampler| {
                Sampler {
                    wrap: [wrap(sampler.wrap_s), wrap(sampler.wrap_t)],
                    nearest: sampler.mag_filter == Some(Valid(MagFilter::Nearest)),
                }
            });
        Ok((image, sampler.unwrap_or_default()))
    }
}

fn read_image(context: &mut Context, buffers: &Buffers, index: usize) -> Result<Arc<Texture>, Fault> {
    let json = item(&buffers.root.images, index, "image")?;
    let decoded = match (&json.uri, json.buffer_view) {
        (_, Some(view)) => image::decode(buffers.view(context, view.value())?),
        (Some(uri), None) => image::decode(&read_uri(context, uri)?),
        (None, None) => Err(Fault::new("has no data")),
    };
    let name = json.uri.clone().filter(|uri| !uri.starts_with("data:"));
    decoded.map_err(|fault| fault.within(name.unwrap_or_else(|| format!("image {index}"))))
}
