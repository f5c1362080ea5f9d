//! The range of a colour that has no simple bound, such as a reflection's.
//!
//! Each thing that an API may round is moved to its limits by itself, and the changes that this makes are added up.

use glam::{DVec2, Vec2, Vec3, Vec4};

use super::blending::ColourRange;
use crate::render::cpu::detail::Detail;
use crate::render::cpu::film::Film;
use crate::render::cpu::paint::Nudge;
use crate::render::frame::Frame;
use crate::render::precision::Precision;

/// In radians. It stands for the rounding of f32, and for that of a place in one of the light's tables.
pub const LEAST_TURN: f32 = 1e-3;
/// A normal that may turn by more can pass a whole highlight between two trials.
const MOST_TURN: f32 = 0.25;
/// A driver may filter a texture of 8 bits in 8 bits.
const LAST_BIT: f32 = 1.0 / 255.0;

/// How far a candidate's inputs may be off.
pub struct Room {
    pub reach_px: f64,
    /// Of its unit normal.
    pub turn: f32,
    /// Of its footprint in a texture, as a factor.
    pub growth: f32,
    pub precision: Precision,
}

/// Premultiplied. Its alpha goes from the least opacity of any channel to the greatest.
pub fn range(frame: &Frame, detail: &Detail, room: Room, shade: impl Fn(Nudge) -> Film) -> ColourRange {
    if room.turn > MOST_TURN {
        return ColourRange { least: if detail.blends { Vec4::ZERO } else { Vec4::W }, most: Vec4::ONE };
    }
    let bounds = |nudge| {
        let Film { colour, opacity } = shade(nudge);
        ColourRange {
            least: colour.extend(opacity.min_element()),
            most: colour.extend(opacity.max_element()),
        }
    };
    let exact = bounds(Nudge::default());
    let mut range = exact;
    let mut try_out = |nudge: &dyn Fn(f32) -> Nudge| {
        let found = [-1.0, -0.5, 0.5, 1.0]
            .map(|share| bounds(nudge(share)))
            .into_iter()
            .fold(exact, ColourRange::union);
        range.least += found.least - exact.least;
        range.most += found.most - exact.most;
    };
    let still = Nudge::default();
    for axis in DVec2::AXES {
        try_out(&|share| Nudge { pixels: axis * room.reach_px * f64::from(share), ..still });
    }
    for axis in Vec2::AXES {
        try_out(&|share| Nudge { texels: axis * room.precision.texels() as f32 * share, ..still });
    }
    for axis in Vec3::AXES {
        try_out(&|share| Nudge { normal: axis * LEAST_TURN * share, ..still });
    }
    for axis in Vec4::AXES.into_iter().filter(|_| detail.mapping.is_some()) {
        try_out(&|share| Nudge { values: axis * LAST_BIT * share, ..still });
    }
    try_out(&|share| Nudge { footprint: libm::powf(room.growth, share) - 1.0, ..still });

    // Over nothing, tinted glass shows its own colour.
    let tint = if frame.settings.is_opaque() { 0.0 } else { exact.most.w - exact.least.w };
    range.most += Vec3::splat(tint).extend(0.0);
    range.map(|colour| colour.clamp(Vec4::ZERO, Vec4::ONE))
}
