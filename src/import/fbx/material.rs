//! Base colour, opacity and emission, with textures that are embedded or beside the file.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DMat4, DVec3, Vec2, Vec3};

use super::convert;
use crate::import::context::Context;
use crate::import::error::{Fault, excerpt};
use crate::import::image;
use crate::picture::srgb;
use crate::scene::{Alpha, Material, Sampler, Texture, Wrap};

/// A material, and for its base colour and its emission the textures as the file has them.
#[derive(Default)]
pub struct Look<'a> {
    pub material: Material,
    pub textures: [Option<&'a ufbx::Texture>; 2],
}

pub struct Materials {
    /// Blender writes linear colours, and other programs what their colour pickers show.
    are_linear: bool,
    /// By their files' names.
    textures: HashMap<String, Option<Arc<Texture>>>,
}

impl Materials {
    pub fn new(scene: &ufbx::Scene) -> Self {
        let are_linear =
            matches!(scene.metadata.exporter, ufbx::Exporter::BlenderBinary | ufbx::Exporter::BlenderAscii);
        Self { are_linear, textures: HashMap::new() }
    }

    pub fn decode(&self, colour: ufbx::Vec4) -> Vec3 {
        let stored = DVec3::new(colour.x, colour.y, colour.z)
            .as_vec3()
            .map(|channel| if channel > 0.0 { channel.min(1.0) } else { 0.0 });
        if self.are_linear { stored } else { stored.map(srgb::to_linear) }
    }

    pub fn look<'a>(
        &mut self,
        context: &mut Context,
        source: &'a ufbx::Material,
        has_uvs: bool,
    ) -> Result<Look<'a>, Fault> {
        let pbr = &source.pbr;
        let file_of = |map: &'a ufbx::MaterialMap| {
            map.texture.as_ref()?.file_textures.first().map(|texture| &**texture).filter(|_| has_uvs)
        };
        let files = [file_of(&pbr.base_color), file_of(&pbr.emission_color)];
        let texture = files[0].map_or(Ok(None), |file| self.texture(context, file))?;
        let emission_texture = files[1].map_or(Ok(None), |file| self.texture(context, file))?;

        // A texture takes the place of its colour.
        let colour = if texture.is_some() {
            Some(Vec3::ONE)
        } else {
            pbr.base_color.has_value.then(|| self.decode(pbr.base_color.value_vec4))
        };
        let glow =
            if emission_texture.is_some() { Vec3::ONE } else { self.decode(pbr.emission_color.value_vec4) };
        let strength =
            if pbr.emission_factor.has_value { pbr.emission_factor.value_vec4.x as f32 } else { 1.0 };
        let opacity = opacity(source);
        let has_cutout = [&pbr.opacity, &source.fbx.transparency_color, &source.fbx.transparency_factor]
            .iter()
            .any(|map| map.texture.is_some());
        let has_holes = has_cutout && texture.as_ref().is_some_and(|(texture, _)| texture.has_alpha());
        if has_cutout && !has_holes {
            context.warn("a separate texture for opacity is left out");
        }
        let textures =
            [files[0].filter(|_| texture.is_some()), files[1].filter(|_| emission_texture.is_some())];
        let material = Material {
            colour: colour.map(|colour| colour.extend(opacity)),
            alpha: if opacity < 1.0 || has_holes { Alpha::Blend } else { Alpha::Opaque },
            emission: glow * if strength > 0.0 { strength.min(1e4) } else { 0.0 },
            texture,
            emission_texture,
            ..Material::default()
        };
        Ok(Look { material, textures })
    }

    fn texture(
        &mut self,
        context: &mut Context,
        file: &ufbx::Texture,
    ) -> Result<Option<(Arc<Texture>, Sampler)>, Fault> {
        let names =
            [&*file.relative_filename, &*file.absolute_filename, &*file.filename, &*file.element.name];
        let name = names.into_iter().find(|name| !name.is_empty()).unwrap_or_default();
        if !self.textures.contains_key(name) {
            let texture = match &*file.content {
                [] => context.read_texture(name, None),
                embedded => image::decode(embedded).map_err(|fault| fault.within(excerpt(name))),
            };
            self.textures.insert(
                name.to_owned(),
                context.optional(texture.map_err(|fault| fault.within("the texture")))?,
            );
        }
        let wrap = [file.wrap_u, file.wrap_v]
            .map(|mode| if mode == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat });
        Ok(self.textures[name].clone().map(|texture| (texture, Sampler { wrap, nearest: false })))
    }
}

/// Exporters disagree on the sense of transparency, and some write full transparency for none.
fn opacity(material: &ufbx::Material) -> f32 {
    let colour = material.fbx.transparency_color.value_vec4;
    let transparency = material.fbx.transparency_factor.value_vec4.x * (colour.x + colour.y + colour.z) / 3.0;
    let stated = material.element.props.find_prop("Opacity").map(|prop| prop.value_vec4.x);
    let opacity = stated.or(material.pbr.opacity.has_value.then_some(material.pbr.opacity.value_vec4.x));
    Some(opacity.unwrap_or(1.0 - transparency) as f32)
        .filter(|&opacity| opacity > 0.0 && opacity < 1.0)
        .unwrap_or(1.0)
}

/// Gives a corner's place in a texture. FBX counts v from the bottom of the picture.
pub fn placer<'a>(mesh: &'a ufbx::Mesh, texture: &ufbx::Texture) -> impl Fn(usize) -> Vec2 + use<'a> {
    let named = mesh.uv_sets.iter().find(|set| *set.name == *texture.uv_set && set.vertex_uv.exists);
    let uvs = named.map_or(&mesh.vertex_uv, |set| &set.vertex_uv);
    let texture_from_uv =
        if texture.has_uv_transform { convert::matrix(&texture.texture_to_uv) } else { DMat4::IDENTITY };
    move |corner| {
        let uv = uvs
            .indices
            .get(corner)
            .and_then(|&index| uvs.values.get(index as usize))
            .copied()
            .unwrap_or_default();
        let placed = texture_from_uv.transform_point3(DVec3::new(uv.x, uv.y, 0.0));
        Vec2::new(placed.x as f32, 1.0 - placed.y as f32)
    }
}
