//! What is behind the scene: the background or the environment, and the shadow on the ground.

use glam::{DVec2, IVec2, Vec3, Vec3Swizzles, Vec4};

use super::shade::Shader;
use crate::light::mix;
use crate::picture::srgb;
use crate::render::frame::Frame;

fn shadow(frame: &Frame, position_px: DVec2) -> f32 {
    let Some(ground) = &frame.lighting.ground else { return 0.0 };
    let ndc = (position_px / frame.settings.size.as_dvec2() - 0.5) * DVec2::new(2.0, -2.0);
    let on_ground = ground.shadow_from_ndc * ndc.extend(1.0);
    if on_ground.z > 0.0 { ground.shadow.alpha.at((on_ground.xy() / on_ground.z).as_vec2()).x } else { 0.0 }
}

/// Premultiplied. `turn` is added to the pixel's projector.
pub fn backdrop(shader: &Shader, pixel: IVec2, turn: Vec3) -> Vec4 {
    let frame = shader.frame();
    let behind = match shader.sky.filter(|_| frame.settings.show_environment) {
        Some(sky) => {
            sky.developed(sky.level_at(0, sky.place_of(turn - shader.eye_in_world(pixel)))).extend(1.0)
        }
        None => srgb::premultiply(frame.settings.background.to_linear()),
    };
    mix(behind, Vec4::W, shadow(frame, pixel.as_dvec2() + 0.5))
}
