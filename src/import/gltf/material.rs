//! Base colour, emission, alpha and sides. The rest of a physically based material is not used.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine2, DMat2, DVec2, DVec3, DVec4, Vec3, Vec4};
use gltf::json::mesh::Primitive;
use gltf::json::texture::{MagFilter, WrappingMode};
use gltf::json::validation::Checked::{
    Valid, {self},
};
use serde_json::Value;

use super::buffers::{Buffers, read_uri};
use super::json::{index, item, list, numbers};
use crate::camera::angle;
use crate::import::context::Context;
use crate::import::error::{Fault, fail};
use crate::import::image;
use crate::import::options::BackFaces;
use crate::scene::{Alpha, Material, Sampler, Texture, Wrap};

/// Clear glass keeps this much of its alpha, or it could not be seen at all.
const GLASS_ALPHA: f32 = 0.25;

/// A material, and where each of its textures lies.
#[derive(Default)]
pub struct Look {
    pub material: Material,
    pub base: Option<Placement>,
    pub emission: Option<Placement>,
}

/// Which texture coordinates a texture wants, moved how.
#[derive(Clone, Copy)]
pub struct Placement {
    pub uv_set: u32,
    pub texture_from_uv: DAffine2,
}

pub struct Materials<'a> {
    materials: &'a [Value],
    textures: &'a [Value],
    variant: Option<usize>,
    /// Each is decoded once.
    images: HashMap<usize, Result<Arc<Texture>, Fault>>,
}

impl<'a> Materials<'a> {
    pub fn new(materials: &'a Value, textures: &'a Value, variant: Option<usize>) -> Self {
        Self { materials: list(materials), textures: list(textures), variant, images: HashMap::new() }
    }

    fn index_for(&self, primitive: &Primitive) -> Option<usize> {
        let in_variant = |variant: usize| {
            let mappings =
                list(&primitive.extensions.as_ref()?.others.get("KHR_materials_variants")?["mappings"]);
            let mapping = mappings
                .iter()
                .find(|mapping| list(&mapping["variants"]).iter().any(|listed| index(listed) == variant))?;
            Some(index(&mapping["material"]))
        };
        self.variant.and_then(in_variant).or(primitive.material.map(|material| material.value()))
    }

    pub fn look(
        &mut self,
        context: &mut Context,
        buffers: &Buffers,
        primitive: &Primitive,
    ) -> Result<Look, Fault> {
        let found =
            self.index_for(primitive).map(|index| item(self.materials, index, "material")).transpose();
        let Some(json) = context.optional(found)?.flatten() else { return Ok(Look::default()) };
        let extensions = &json["extensions"];
        let (factor, base) = match &extensions["KHR_materials_pbrSpecularGlossiness"] {
            Value::Null => (
                &json["pbrMetallicRoughness"]["baseColorFactor"],
                &json["pbrMetallicRoughness"]["baseColorTexture"],
            ),
            glossy => (&glossy["diffuseFactor"], &glossy["diffuseTexture"]),
        };
        let mut colour = numbers(factor)
            .map_or(Vec4::ONE, |factor| DVec4::from(factor).as_vec4())
            .clamp(Vec4::ZERO, Vec4::ONE);
        let mut alpha = match json["alphaMode"].as_str() {
            Some("MASK") => Alpha::Mask(json["alphaCutoff"].as_f64().unwrap_or(0.5) as f32),
            Some("BLEND") => Alpha::Blend,
            _ => Alpha::Opaque,
        };
        let transmission = transmission(json);
        if transmission > 0.0 {
            colour.w = if alpha == Alpha::Opaque { 1.0 } else { colour.w }
                * (1.0 - (1.0 - GLASS_ALPHA) * transmission);
            alpha = Alpha::Blend;
        }
        let unlit = extensions["KHR_materials_unlit"].is_object();
        let mut emission = if unlit { Vec3::ZERO } else { emission(json) };
        let glow = if emission == Vec3::ZERO { &Value::Null } else { &json["emissiveTexture"] };

        let mut read = |info: &Value| {
            let texture =
                (!info.is_null()).then(|| self.texture(context, buffers, index(&info["index"]))).transpose();
            Ok::<_, Fault>(context.optional(texture.map_err(|fault| fault.within("the texture")))?.flatten())
        };
        let texture = read(base)?;
        let emission_texture = read(glow)?;
        // Without the texture that confines it, the whole surface would glow.
        if !glow.is_null() && emission_texture.is_none() {
            emission = Vec3::ZERO;
        }
        let is_single_sided = json["doubleSided"] != true && context.options.back_faces != BackFaces::Show;
        Ok(Look {
            base: texture.is_some().then(|| placement(base)),
            emission: emission_texture.is_some().then(|| placement(glow)),
            material: Material {
                colour: Some(colour),
                texture,
                alpha,
                unlit,
                emission,
                emission_texture,
                is_single_sided,
            },
        })
    }

    /// A texture may offer its image in several formats, and the first that can be read is taken.
    fn texture(
        &mut self,
        context: &mut Context,
        buffers: &Buffers,
        number: usize,
    ) -> Result<(Arc<Texture>, Sampler), Fault> {
        let texture = item(self.textures, number, "texture")?;
        let in_extensions = texture["extensions"]
            .as_object()
            .into_iter()
            .flatten()
            .map(|(_, extension)| &extension["source"]);
        let mut image = None;
        for source in [&texture["source"]]
            .into_iter()
            .chain(in_extensions)
            .filter(|source| !source.is_null())
            .map(index)
        {
            if !matches!(image, Some(Ok(_) | Err(Fault { is_refusal: true, .. }))) {
                image = Some(
                    self.images.entry(source).or_insert_with(|| read_image(context, buffers, source)).clone(),
                );
            }
        }
        let Some(image) = image else { fail!("{number} has no image") };
        let wrap = |mode: Checked<WrappingMode>| match mode {
            Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
            Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
            _ => Wrap::Repeat,
        };
        let sampler = buffers.root.samplers.get(index(&texture["sampler"])).map(|sampler| Sampler {
            wrap: [wrap(sampler.wrap_s), wrap(sampler.wrap_t)],
            nearest: sampler.mag_filter == Some(Valid(MagFilter::Nearest)),
        });
        Ok((image?, sampler.unwrap_or_default()))
    }
}

/// Metal lets no light through. Where a texture says what is metal, the rest is taken to be the most of it.
fn transmission(material: &Value) -> f32 {
    let share = |value: &Value, default: f64| value.as_f64().unwrap_or(default).clamp(0.0, 1.0) as f32;
    let pbr = &material["pbrMetallicRoughness"];
    let metal =
        if pbr["metallicRoughnessTexture"].is_null() { share(&pbr["metallicFactor"], 1.0) } else { 0.0 };
    share(&material["extensions"]["KHR_materials_transmission"]["transmissionFactor"], 0.0) * (1.0 - metal)
}

fn emission(material: &Value) -> Vec3 {
    let strength = material["extensions"]["KHR_materials_emissive_strength"]["emissiveStrength"].as_f64();
    let factor = numbers(&material["emissiveFactor"]).map_or(DVec3::ZERO, DVec3::from);
    (factor.clamp(DVec3::ZERO, DVec3::ONE) * strength.unwrap_or(1.0).clamp(0.0, 1e4)).as_vec3()
}

fn placement(info: &Value) -> Placement {
    let transform = &info["extensions"]["KHR_texture_transform"];
    // They are stored as f32.
    let pair = |key: &str, default: DVec2| {
        numbers(&transform[key]).map_or(default, |pair| DVec2::from(pair).as_vec2().as_dvec2())
    };
    // Anticlockwise as seen, and v points down.
    let turn =
        angle::direction(-f64::from(transform["rotation"].as_f64().unwrap_or(0.0) as f32).to_degrees());
    let scale = pair("scale", DVec2::ONE);
    Placement {
        uv_set: transform["texCoord"].as_u64().or(info["texCoord"].as_u64()).unwrap_or(0) as u32,
        texture_from_uv: DAffine2::from_mat2_translation(
            DMat2::from_cols(turn * scale.x, turn.perp() * scale.y),
            pair("offset", DVec2::ZERO),
        ),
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
