//! Ambient occlusion, from the scene's field of distances.
//!
//! A ball that rests on an open surface touches nothing else, so the field at its centre is its radius. Where the field
//! is less, something is in the way, and the more so the less it is. Eight balls of growing size give one reading each.
//! That depends on no camera and no other pixel, so it has no noise, halo or seam.

use glam::Vec3;

use crate::light::DistanceField;

const BALLS: usize = 8;
/// In cells. A smaller one would show the grid.
const SMALLEST_RADIUS: f32 = 2.5;
const GROWTH: f32 = 1.45;
/// A ball is at most this much freer than the last. That lets it clear a low step, but not pass through a wall unnoticed.
const RECOVERY: f32 = 0.15;
/// The share of light that is lost where every ball is blocked.
const DEPTH: f32 = 0.8;

/// The share of light that reaches a place in local space.
pub fn openness(field: &DistanceField, place: Vec3, normal: Vec3) -> f32 {
    let last = (field.size - 1).as_vec3();
    let start = place * field.cells_per_unit + field.middle;
    let mut radius = SMALLEST_RADIUS;
    let mut free = 1.0_f32;
    let mut blocked = 0.0;
    for _ in 0..BALLS {
        let centre = start + normal * radius;
        let inside = centre.clamp(Vec3::ZERO, last);
        let clearance = field.squared_at(inside).sqrt() + centre.distance(inside);
        free = (free + RECOVERY).min(1.0).min(clearance * clearance / (radius * radius));
        blocked += (1.0 - free) * (1.0 - free).sqrt();
        radius *= GROWTH;
    }
    1.0 - DEPTH * blocked / BALLS as f32
}
