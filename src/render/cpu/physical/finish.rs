//! A physical material at one point: its factors times its maps.

use glam::{Vec3, Vec4};

use crate::light::mix;
use crate::scene::{Factors, Physical, Slot};

/// The axes of a normal map, on the side that is seen.
#[derive(Clone, Copy)]
pub struct Basis {
    pub tangent: Vec3,
    pub bitangent: Vec3,
    pub normal: Vec3,
}

pub struct Finish {
    pub colour: Vec3,
    pub emission: Vec3,
    pub normal: Vec3,
    pub metallic: f32,
    pub roughness: f32,
    /// The share of the environment's light that gets here.
    pub occlusion: f32,
    /// Of what is not metal: head-on, and at 90°.
    pub reflectance: Vec3,
    pub grazing_reflectance: f32,
    pub coat: f32,
    pub coat_roughness: f32,
    pub coat_normal: Vec3,
    pub sheen_colour: Vec3,
    pub sheen_roughness: f32,
    pub transmission: f32,
}

#[inline(always)]
fn bent(basis: Basis, stored: Vec4, scale: f32) -> Vec3 {
    let along = (stored.truncate() * 2.0 - 1.0) * Vec3::new(scale, scale, 1.0);
    (basis.tangent * along.x + basis.bitangent * along.y + basis.normal * along.z).normalize_or(basis.normal)
}

/// `sample` gives `None` where a slot has no map.
#[inline(always)]
pub fn finish_at(
    material: &Physical,
    colour: Vec3,
    emission: Vec3,
    basis: Basis,
    sample: impl Fn(Slot) -> Option<Vec4>,
) -> Finish {
    let factors = &material.factors;
    let map_at = |slot| sample(slot).unwrap_or(Vec4::ONE);
    let packed = map_at(Slot::Roughness);
    let packed_or_own = |slot| if material.is_packed_with_roughness(slot) { packed } else { map_at(slot) };
    let normal = |slot, scale| sample(slot).map_or(basis.normal, |stored| bent(basis, stored, scale));
    let specular = factors.specular * map_at(Slot::Specular).w;
    let tint = map_at(Slot::SpecularColour);
    let gloss = (1.0 - factors.roughness * packed.y) * mix(1.0, tint.w, factors.has_gloss_map);
    Finish {
        colour,
        emission,
        normal: normal(Slot::Normal, factors.normal_scale),
        metallic: factors.metallic * packed_or_own(Slot::Metallic).z,
        roughness: 1.0 - gloss,
        occlusion: mix(1.0, packed_or_own(Slot::Occlusion).x, factors.occlusion_strength),
        reflectance: (factors.reflectance * factors.specular_colour * tint.truncate()).min(Vec3::ONE)
            * specular,
        grazing_reflectance: specular,
        coat: factors.coat * map_at(Slot::Coat).x,
        coat_roughness: factors.coat_roughness * map_at(Slot::CoatRoughness).y,
        coat_normal: normal(Slot::CoatNormal, factors.coat_normal_scale),
        sheen_colour: factors.sheen_colour * map_at(Slot::SheenColour).truncate(),
        sheen_roughness: factors.sheen_roughness * map_at(Slot::SheenRoughness).w,
        transmission: factors.transmission * map_at(Slot::Transmission).x,
    }
}

/// How much of a blended surface is there.
pub fn coverage(factors: &Factors, alpha: f32) -> f32 {
    let own = (alpha * factors.glass_alpha_scale).min(1.0);
    if factors.glass_cutoff < 0.0 || factors.transmission == 0.0 {
        own
    } else {
        f32::from(own >= factors.glass_cutoff)
    }
}
