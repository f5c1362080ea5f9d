//! Light from the environment, and from light to a colour.

use glam::{Vec2, Vec3};

use crate::light::{IRRADIANCE, Prefiltered, ROUGHEST, Reflectance, mix, octahedral};
use crate::render::frame::Frame;
use crate::render::lighting::Lighting;
use crate::render::settings::ToneMap;

#[derive(Clone, Copy)]
pub struct Sky<'a> {
    pub lighting: &'a Lighting,
    pub reflectance: &'static Reflectance,
    environment: &'a Prefiltered,
    tone_map: ToneMap,
}

impl<'a> Sky<'a> {
    /// `None` for a frame that has no use for its environment.
    pub fn of(frame: &'a Frame) -> Option<Self> {
        let environment = frame.lighting.environment.as_deref()?;
        Some(Self {
            lighting: &frame.lighting,
            reflectance: Reflectance::get(),
            environment,
            tone_map: frame.settings.tone_map,
        })
    }

    #[inline(always)]
    pub fn place_of(&self, direction: Vec3) -> Vec2 {
        octahedral(self.lighting.environment_from_world * direction)
    }

    #[inline(always)]
    pub fn level_at(&self, level: usize, place: Vec2) -> Vec3 {
        (self.environment.levels[level].at(place) * self.environment.brightness).truncate()
    }

    /// The mean over a round lobe. A lobe's tail goes as the fourth power of roughness, so two levels are mixed by that.
    #[inline(always)]
    pub fn radiance(&self, direction: Vec3, roughness: f32) -> Vec3 {
        let level = roughness.clamp(0.0, 1.0) * ROUGHEST as f32;
        let finer = (level as usize).min(ROUGHEST - 1);
        let levels = Vec3::new(finer as f32, level, finer as f32 + 1.0);
        let tails = levels * levels * levels * levels;
        let place = self.place_of(direction);
        mix(
            self.level_at(finer, place),
            self.level_at(finer + 1, place),
            (tails.y - tails.x) / (tails.z - tails.x),
        )
    }

    /// Over π, which is what a white matt surface gives back.
    #[inline(always)]
    pub fn irradiance(&self, normal: Vec3) -> Vec3 {
        self.level_at(IRRADIANCE, self.place_of(normal))
    }

    /// The linear colour, from 0 to 1, that a radiance is shown as.
    #[inline(always)]
    pub fn developed(&self, light: Vec3) -> Vec3 {
        let exposed = (light * self.lighting.exposure).min(Vec3::splat(1e6));
        if self.tone_map == ToneMap::Neutral { neutral(exposed) } else { exposed }.min(Vec3::ONE)
    }
}

/// Khronos's PBR Neutral. It takes off the 4% that a dielectric's gloss adds, and above a knee it rolls off to white.
#[inline(always)]
fn neutral(light: Vec3) -> Vec3 {
    const KNEE: f32 = 0.76;
    const DESATURATION: f32 = 0.15;
    let least = light.min_element();
    let colour = light - if least < 0.08 { least - 6.25 * least * least } else { 0.04 };
    let peak = colour.max_element();
    if peak <= KNEE {
        return colour;
    }
    let new_peak = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    let whiteness = 1.0 - 1.0 / (DESATURATION * (peak - new_peak) + 1.0);
    mix(colour * (new_peak / peak), Vec3::splat(new_peak), whiteness)
}
