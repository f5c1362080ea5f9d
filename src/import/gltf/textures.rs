//! Textures: their images, their samplers, and how they lie over a mesh.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine2, DMat2, DVec2};
use gltf::json::texture::{MagFilter, WrappingMode};
use gltf::json::validation::Checked::{self, Valid};
use serde_json::Value;

use super::buffers::{Buffers, read_uri};
use super::json::{index, item, list, numbers};
use crate::camera::angle;
use crate::import::context::Context;
use crate::import::error::{Fault, fail};
use crate::import::image;
use crate::scene::{Deferred, Sampler, Texture, Wrap};

/// Which texture coordinates a texture wants, moved how.
#[derive(Clone, Copy)]
pub struct Placement {
    pub uv_set: u32,
    pub texture_from_uv: DAffine2,
}

impl Placement {
    pub fn of(info: &Value) -> Self {
        let transform = &info["extensions"]["KHR_texture_transform"];
        // They are stored as f32.
        let pair = |key: &str, default: DVec2| {
            numbers(&transform[key]).map_or(default, |pair| DVec2::from(pair).as_vec2().as_dvec2())
        };
        // Anticlockwise as seen, and v points down.
        let turn =
            angle::direction(-f64::from(transform["rotation"].as_f64().unwrap_or(0.0) as f32).to_degrees());
        let scale = pair("scale", DVec2::ONE);
        Self {
            uv_set: transform["texCoord"].as_u64().or(info["texCoord"].as_u64()).unwrap_or(0) as u32,
            texture_from_uv: DAffine2::from_mat2_translation(
                DMat2::from_cols(turn * scale.x, turn.perp() * scale.y),
                pair("offset", DVec2::ZERO),
            ),
        }
    }
}

/// Each image is read once.
pub struct Textures<'a> {
    textures: &'a [Value],
    decoded: HashMap<usize, Result<Arc<Texture>, Fault>>,
    deferred: HashMap<usize, Arc<Deferred>>,
}

impl<'a> Textures<'a> {
    pub fn new(textures: &'a Value) -> Self {
        Self { textures: list(textures), decoded: HashMap::new(), deferred: HashMap::new() }
    }

    /// A texture may offer its image in several formats, and the first that can be read is taken.
    pub fn decoded(
        &mut self,
        context: &mut Context,
        buffers: &Buffers,
        info: &Value,
    ) -> Result<(Arc<Texture>, Sampler), Fault> {
        let number = index(&info["index"]);
        let texture = item(self.textures, number, "texture")?;
        let mut image = None;
        for source in sources(texture) {
            if !matches!(image, Some(Ok(_) | Err(Fault { is_refusal: true, .. }))) {
                let decode = || {
                    let bytes = read_image(context, buffers, source)?;
                    image::decode(&bytes).map_err(|fault| fault.within(image_name(buffers, source)))
                };
                image = Some(self.decoded.entry(source).or_insert_with(decode).clone());
            }
        }
        let Some(image) = image else { fail!("{number} has no image") };
        Ok((image?, sampler(buffers, texture)))
    }

    pub fn deferred(
        &mut self,
        context: &mut Context,
        buffers: &Buffers,
        info: &Value,
    ) -> (Arc<Deferred>, Sampler) {
        let number = index(&info["index"]);
        let texture = self.textures.get(number).unwrap_or(&Value::Null);
        let image = match sources(texture).next() {
            Some(source) => {
                let read =
                    || image::deferred(&image_name(buffers, source), read_image(context, buffers, source));
                Arc::clone(self.deferred.entry(source).or_insert_with(read))
            }
            None => image::deferred("", Err(Fault::new(format!("{number} has no image")))),
        };
        (image, sampler(buffers, texture))
    }
}

/// The indices of a texture's images.
fn sources(texture: &Value) -> impl Iterator<Item = usize> {
    let in_extensions =
        texture["extensions"].as_object().into_iter().flatten().map(|(_, extension)| &extension["source"]);
    [&texture["source"]].into_iter().chain(in_extensions).filter(|source| !source.is_null()).map(index)
}

fn sampler(buffers: &Buffers, texture: &Value) -> Sampler {
    let wrap = |mode: Checked<WrappingMode>| match mode {
        Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    };
    buffers.root.samplers.get(index(&texture["sampler"])).map_or_else(Sampler::default, |sampler| Sampler {
        wrap: [wrap(sampler.wrap_s), wrap(sampler.wrap_t)],
        nearest: sampler.mag_filter == Some(Valid(MagFilter::Nearest)),
        ..Sampler::default()
    })
}

fn image_name(buffers: &Buffers, index: usize) -> String {
    let uri = buffers.root.images.get(index).and_then(|json| json.uri.as_deref());
    uri.filter(|uri| !uri.starts_with("data:")).map_or_else(|| format!("image {index}"), str::to_owned)
}

fn read_image(context: &mut Context, buffers: &Buffers, index: usize) -> Result<Vec<u8>, Fault> {
    let json = item(&buffers.root.images, index, "image")?;
    match (&json.uri, json.buffer_view) {
        (_, Some(view)) => Ok(buffers.view(context, view.value())?.to_vec()),
        (Some(uri), None) => read_uri(context, uri),
        (None, None) => fail!("image {index} has no data"),
    }
}
