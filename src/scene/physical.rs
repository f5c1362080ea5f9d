//! What a material has beside its colour, in glTF's terms. Only the style `physical` uses it.

use std::sync::{Arc, LazyLock};

use bytemuck::{Pod, Zeroable};
use glam::{Affine2, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::texture::{Deferred, Sampler, Texture};
use crate::picture::Encoding;

#[derive(Debug, Clone, Default)]
pub struct Physical {
    pub factors: Factors,
    /// By [`Slot`]. Each multiplies its factor.
    pub maps: [Option<Map>; Slot::ALL.len()],
    /// The file gives it in these terms. Otherwise it is the nearest to one of an older kind.
    pub is_stated: bool,
}

/// The struct of this name in finish.wgsl.
#[repr(C)]
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
pub struct Factors {
    pub specular_colour: Vec3,
    pub specular: f32,
    pub sheen_colour: Vec3,
    pub sheen_roughness: f32,
    pub metallic: f32,
    pub roughness: f32,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    pub coat: f32,
    pub coat_roughness: f32,
    pub coat_normal_scale: f32,
    pub transmission: f32,
    /// Head-on, of what is not metal, before `specular_colour` and `specular` multiply it.
    pub reflectance: f32,
    /// 1 if the alpha of the specular colour's map is glossiness, else 0.
    pub has_gloss_map: f32,
    /// Other styles draw glass by a lower alpha. This takes it back to the file's.
    pub glass_alpha_scale: f32,
    /// Glass is there from this alpha up. If it is negative, alpha is how much of it is there.
    pub glass_cutoff: f32,
}

/// A plastic that is neither glossy nor matt.
impl Default for Factors {
    fn default() -> Self {
        Self {
            specular_colour: Vec3::ONE,
            specular: 1.0,
            roughness: 0.5,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            coat_normal_scale: 1.0,
            reflectance: 0.04,
            glass_alpha_scale: 1.0,
            ..Self::zeroed()
        }
    }
}

impl Factors {
    /// Fresnel's, head-on from air.
    pub fn reflectance_of(index_of_refraction: f32) -> f32 {
        let ratio = (index_of_refraction - 1.0) / (index_of_refraction + 1.0);
        ratio * ratio
    }

    /// The roughness whose highlight is as wide as Blinn and Phong's with this exponent (Walter et al. 2007).
    pub fn roughness_of(exponent: f32) -> f32 {
        (2.0 / (exponent.max(0.0) + 2.0)).sqrt().sqrt()
    }
}

/// The same numbers are in finish.wgsl.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    /// In green.
    Roughness,
    /// In blue.
    Metallic,
    /// In red.
    Occlusion,
    Normal,
    /// In alpha.
    Specular,
    SpecularColour,
    /// In red.
    Coat,
    /// In green.
    CoatRoughness,
    CoatNormal,
    SheenColour,
    /// In alpha.
    SheenRoughness,
    /// In red.
    Transmission,
}

impl Slot {
    pub const ALL: [Self; 12] = [
        Self::Roughness,
        Self::Metallic,
        Self::Occlusion,
        Self::Normal,
        Self::Specular,
        Self::SpecularColour,
        Self::Coat,
        Self::CoatRoughness,
        Self::CoatNormal,
        Self::SheenColour,
        Self::SheenRoughness,
        Self::Transmission,
    ];

    fn encoding(self) -> Encoding {
        match self {
            Self::SpecularColour | Self::SheenColour => Encoding::ColourAndNumber,
            _ => Encoding::Numbers,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Map {
    pub image: Arc<Deferred>,
    pub sampler: Sampler,
    /// Which of a vertex's two pairs of coordinates it takes.
    pub takes_second_uv: bool,
    pub texture_from_uv: Affine2,
}

impl Map {
    /// The coordinates of a vertex in it.
    #[inline(always)]
    pub fn place(&self, uvs: Vec4) -> Vec2 {
        let uv = if self.takes_second_uv { uvs.zw() } else { uvs.xy() };
        let Affine2 { matrix2, translation } = self.texture_from_uv;
        matrix2.x_axis * uv.x + matrix2.y_axis * uv.y + translation
    }
}

impl Physical {
    /// For a material that says nothing of these things.
    pub fn plain() -> &'static Arc<Self> {
        static PLAIN: LazyLock<Arc<Physical>> = LazyLock::new(Arc::default);
        &PLAIN
    }

    /// In MTL and FBX a map takes the place of its number, if its file is there.
    pub fn set_map_for_factor(&mut self, slot: Slot, map: Map) {
        match slot {
            Slot::Roughness if map.image.is_found() => self.factors.roughness = 1.0,
            Slot::Metallic if map.image.is_found() => self.factors.metallic = 1.0,
            _ => {}
        }
        self.set_map(slot, map);
    }

    pub fn set_map(&mut self, slot: Slot, mut map: Map) {
        map.sampler.encoding = slot.encoding();
        self.maps[slot as usize] = Some(map);
    }

    pub fn has_maps(&self) -> bool {
        self.maps.iter().any(Option::is_some)
    }

    /// `None` also where its file cannot be read.
    #[inline(always)]
    pub fn map(&self, slot: Slot) -> Option<(&Map, &Arc<Texture>)> {
        let map = self.maps[slot as usize].as_ref()?;
        Some((map, map.image.texture().as_ref().ok()?))
    }

    /// Whether a slot reads the very texels that roughness does, as metal and occlusion mostly do.
    #[inline(always)]
    pub fn is_packed_with_roughness(&self, slot: Slot) -> bool {
        let [Some(own), Some(roughness)] = [slot, Slot::Roughness].map(|slot| &self.maps[slot as usize])
        else {
            return false;
        };
        Arc::ptr_eq(&own.image, &roughness.image)
            && own.sampler == roughness.sampler
            && own.takes_second_uv == roughness.takes_second_uv
            && own.texture_from_uv == roughness.texture_from_uv
    }

    /// The map that tangents are for.
    pub fn normal_map(&self) -> Option<&Map> {
        [Slot::Normal, Slot::CoatNormal].into_iter().find_map(|slot| self.maps[slot as usize].as_ref())
    }
}
