//! How far a driver may be from the exact result.

use glam::Vec3;

/// What f32 may add to the error of a position, beside the driver's snapping.
pub const ROUNDING_PX: f32 = 3.0 / 256.0;
/// The driver's depths are f32 as well, and those of back faces are pushed away.
pub const DEPTH_MARGIN: f32 = 1e-5;

/// Whether a triangle may be wound anticlockwise as the picture shows it, and whether clockwise, once its corners have
/// moved by `margin_px`. Both hold if a corner is NaN.
#[inline(always)]
pub fn possible_windings([a, b, c]: [Vec3; 3], margin_px: f32) -> [bool; 2] {
    let [ab, bc, ca] = [b - a, c - b, a - c].map(Vec3::truncate);
    let twice_area = ab.perp_dot(ca);
    let change = margin_px * ((ab.abs() + bc.abs() + ca.abs()).element_sum() + 8.0 * margin_px);
    let is_unknown = twice_area.is_nan();
    [is_unknown | (twice_area > -change), is_unknown | (twice_area < change)]
}
