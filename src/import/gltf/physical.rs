//! The factors and maps of a physically based material, with those of its extensions.

use glam::{DVec3, Vec3};
use serde_json::Value;

use super::buffers::Buffers;
use super::json::numbers;
use super::textures::{Placement, Textures};
use crate::import::context::Context;
use crate::scene::{Factors, Map, Physical, Slot};

/// The objects of a material that have its numbers. Any may be null.
struct Sections<'a> {
    material: &'a Value,
    metal: &'a Value,
    glossy: &'a Value,
    specular: &'a Value,
    coat: &'a Value,
    sheen: &'a Value,
    transmission: &'a Value,
}

/// Also gives the sets of texture coordinates that its maps take.
pub fn read(
    context: &mut Context,
    buffers: &Buffers,
    textures: &mut Textures,
    material: &Value,
) -> (Physical, Vec<u32>) {
    let sections = Sections::of(material);
    let mut physical = Physical { factors: sections.factors(), is_stated: true, ..Physical::default() };
    let mut uv_sets = Vec::new();
    for slot in Slot::ALL {
        let info = sections.texture(slot);
        if info.is_null() {
            continue;
        }
        let Placement { uv_set, texture_from_uv } = Placement::of(info);
        if !uv_sets.contains(&uv_set) && uv_sets.len() < 2 {
            uv_sets.push(uv_set);
        }
        if !uv_sets.contains(&uv_set) {
            context
                .warn("a texture is left out where a material's maps take more than two sets of coordinates");
            continue;
        }
        let (image, sampler) = textures.deferred(context, buffers, info);
        let takes_second_uv = uv_set != uv_sets[0];
        physical.set_map(
            slot,
            Map { image, sampler, takes_second_uv, texture_from_uv: texture_from_uv.as_affine2() },
        );
    }
    (physical, uv_sets)
}

impl<'a> Sections<'a> {
    fn of(material: &'a Value) -> Self {
        let extensions = &material["extensions"];
        let glossy = &extensions["KHR_materials_pbrSpecularGlossiness"];
        Self {
            material,
            metal: if glossy.is_null() { &material["pbrMetallicRoughness"] } else { &Value::Null },
            glossy,
            specular: &extensions["KHR_materials_specular"],
            coat: &extensions["KHR_materials_clearcoat"],
            sheen: &extensions["KHR_materials_sheen"],
            transmission: &extensions["KHR_materials_transmission"],
        }
    }

    fn texture(&self, slot: Slot) -> &'a Value {
        match slot {
            Slot::Roughness | Slot::Metallic => &self.metal["metallicRoughnessTexture"],
            Slot::Occlusion => &self.material["occlusionTexture"],
            Slot::Normal => &self.material["normalTexture"],
            Slot::Specular => &self.specular["specularTexture"],
            Slot::SpecularColour if self.glossy.is_null() => &self.specular["specularColorTexture"],
            Slot::SpecularColour => &self.glossy["specularGlossinessTexture"],
            Slot::Coat => &self.coat["clearcoatTexture"],
            Slot::CoatRoughness => &self.coat["clearcoatRoughnessTexture"],
            Slot::CoatNormal => &self.coat["clearcoatNormalTexture"],
            Slot::SheenColour => &self.sheen["sheenColorTexture"],
            Slot::SheenRoughness => &self.sheen["sheenRoughnessTexture"],
            Slot::Transmission => &self.transmission["transmissionTexture"],
        }
    }

    fn factors(&self) -> Factors {
        let index_of_refraction = number(&self.material["extensions"]["KHR_materials_ior"]["ior"], 1.5);
        let factors = Factors {
            specular_colour: colour(&self.specular["specularColorFactor"], Vec3::ONE),
            specular: share(&self.specular["specularFactor"], 1.0),
            sheen_colour: colour(&self.sheen["sheenColorFactor"], Vec3::ZERO).min(Vec3::ONE),
            sheen_roughness: share(&self.sheen["sheenRoughnessFactor"], 0.0),
            metallic: share(&self.metal["metallicFactor"], 1.0),
            roughness: share(&self.metal["roughnessFactor"], 1.0),
            normal_scale: number(&self.texture(Slot::Normal)["scale"], 1.0),
            occlusion_strength: share(&self.texture(Slot::Occlusion)["strength"], 1.0),
            coat: share(&self.coat["clearcoatFactor"], 0.0),
            coat_roughness: share(&self.coat["clearcoatRoughnessFactor"], 0.0),
            coat_normal_scale: number(&self.texture(Slot::CoatNormal)["scale"], 1.0),
            transmission: share(&self.transmission["transmissionFactor"], 0.0),
            reflectance: Factors::reflectance_of(index_of_refraction.max(0.0)),
            ..Factors::default()
        };
        if self.glossy.is_null() {
            return factors;
        }
        Factors {
            specular_colour: colour(&self.glossy["specularFactor"], Vec3::ONE),
            reflectance: 1.0,
            metallic: 0.0,
            roughness: 1.0 - share(&self.glossy["glossinessFactor"], 1.0),
            has_gloss_map: 1.0,
            ..factors
        }
    }
}

fn number(value: &Value, default: f64) -> f32 {
    value.as_f64().unwrap_or(default).clamp(-1e4, 1e4) as f32
}

pub fn share(value: &Value, default: f64) -> f32 {
    number(value, default).clamp(0.0, 1.0)
}

pub fn colour(value: &Value, default: Vec3) -> Vec3 {
    numbers(value).map_or(default, |rgb| DVec3::from(rgb).clamp(DVec3::ZERO, DVec3::splat(1e4)).as_vec3())
}
