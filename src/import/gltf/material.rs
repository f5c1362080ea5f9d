//! Base colour, emission, alpha and sides, which every style uses.

use std::sync::Arc;

use glam::{DVec3, DVec4, Vec3, Vec4};
use gltf::json::mesh::Primitive;
use serde_json::Value;

use super::buffers::Buffers;
use super::json::{index, item, list, numbers};
use super::physical::share;
use super::textures::{Placement, Textures};
use super::{physical, support};
use crate::import::context::Context;
use crate::import::error::Fault;
use crate::import::options::BackFaces;
use crate::scene::{Alpha, Material};

/// Clear glass keeps this much of its alpha, or it could not be seen at all.
const GLASS_ALPHA: f32 = 0.25;

/// A material, and where each of its textures lies.
#[derive(Default)]
pub struct Look {
    pub material: Material,
    pub base: Option<Placement>,
    pub emission: Option<Placement>,
    /// The sets of texture coordinates that the physical maps take; at most two.
    pub map_uv_sets: Vec<u32>,
}

pub struct Materials<'a> {
    materials: &'a [Value],
    textures: Textures<'a>,
    variant: Option<usize>,
}

impl<'a> Materials<'a> {
    pub fn new(materials: &'a Value, textures: &'a Value, variant: Option<usize>) -> Self {
        Self { materials: list(materials), textures: Textures::new(textures), variant }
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
        support::check_material(context, json);
        let (mut physical, map_uv_sets) = physical::read(context, buffers, &mut self.textures, json);
        let transmission = transmission(json);
        physical.factors.glass_cutoff = match alpha {
            Alpha::Opaque => 0.0,
            Alpha::Mask(cutoff) => cutoff.max(0.0),
            Alpha::Blend => -1.0,
        };
        if transmission > 0.0 {
            let kept = 1.0 - (1.0 - GLASS_ALPHA) * transmission;
            colour.w = if alpha == Alpha::Opaque { 1.0 } else { colour.w } * kept;
            physical.factors.glass_alpha_scale = 1.0 / kept;
            alpha = Alpha::Blend;
        }
        let unlit = extensions["KHR_materials_unlit"].is_object();
        let mut emission = if unlit { Vec3::ZERO } else { emission(json) };
        let glow = if emission == Vec3::ZERO { &Value::Null } else { &json["emissiveTexture"] };

        let mut read = |info: &Value| {
            let texture =
                (!info.is_null()).then(|| self.textures.decoded(context, buffers, info)).transpose();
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
            base: texture.is_some().then(|| Placement::of(base)),
            emission: emission_texture.is_some().then(|| Placement::of(glow)),
            map_uv_sets: if unlit { Vec::new() } else { map_uv_sets },
            material: Material {
                colour: Some(colour),
                texture,
                alpha,
                unlit,
                emission,
                emission_texture,
                is_single_sided,
                physical: (!unlit).then(|| Arc::new(physical)),
            },
        })
    }
}

/// Metal lets no light through. Where a texture says what is metal, the rest is taken to be the most of it.
fn transmission(material: &Value) -> f32 {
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
