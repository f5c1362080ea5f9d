//! Leaves out triangles that cover no sample. A software driver sets each triangle up on one thread, at ten times
//! the cost of this test, and most triangles of a dense mesh fall between the samples.

use std::ops::Range;

use glam::{DMat4, DVec3, Vec2, Vec4Swizzles};
use rayon::prelude::*;

use super::upload::drawn_triangle;
use crate::scene::{Mesh, Shading};

/// Below this many triangles the test wins nothing.
pub const LEAST_TRIANGLES: usize = 200_000;
/// A triangle that comes this close to a sample stays. The driver's own rounding is an eighth of it.
const MARGIN_PX: f32 = 1.0 / 64.0;

/// Each vertex's pixel position; NaN where it is behind the eye or too far out for f32.
pub fn project(mesh: &Mesh, pixel_from_object: DMat4) -> Vec<Vec2> {
    let project = |position: &DVec3| {
        let pixel = pixel_from_object * position.extend(1.0);
        if pixel.x.abs() + pixel.y.abs() < 16_384.0 * pixel.w {
            (pixel.xy() * pixel.w.recip()).as_vec2()
        } else {
            Vec2::NAN
        }
    };
    mesh.positions.par_iter().map(project).collect()
}

/// Those of `faces` that may cover a sample, in order and in runs.
pub fn keep(
    mesh: &Mesh,
    shading: Option<&Shading>,
    faces: Range<usize>,
    pixels: &[Vec2],
    samples: u32,
) -> Vec<Vec<[u32; 3]>> {
    const RUN: usize = 1 << 14;
    let positions = if samples == 1 {
        &[[0.5, 0.5]][..]
    } else {
        &[[0.375, 0.125], [0.875, 0.375], [0.125, 0.625], [0.625, 0.875]]
    };
    let keep_of_run = |(run, triangles): (usize, &[[u32; 3]])| {
        let mut kept = Vec::new();
        for (face, &[a, b, c]) in (faces.start + run * RUN..).zip(triangles) {
            let corners = [pixels[a as usize], pixels[b as usize], pixels[c as usize]];
            if positions.iter().any(|&position| may_cover(corners, position.into())) {
                kept.push(drawn_triangle(mesh, shading, face));
            }
        }
        kept
    };
    mesh.triangles[faces.clone()].par_chunks(RUN).enumerate().map(keep_of_run).collect()
}

/// Whether a triangle may cover the sample at `position` in any pixel.
#[inline(always)]
fn may_cover([a, b, c]: [Vec2; 3], position: Vec2) -> bool {
    let (low, high) = (a.min(b).min(c) - position - MARGIN_PX, a.max(b).max(c) - position + MARGIN_PX);
    // The offset makes truncation round down.
    let (before, last) = ((low + 16_384.0).as_ivec2(), (high + 16_384.0).as_ivec2());
    let count = last - before;
    if (a.x + b.x + c.x).is_nan() || count.x * count.y > 1 {
        return true;
    }
    let sample = (last - 16_384).as_vec2() + position;
    let side = |from: Vec2, to: Vec2| {
        ((from - sample).perp_dot(to - sample), MARGIN_PX * (to - from).abs().element_sum())
    };
    let ((ab, ab_margin), (bc, bc_margin), (ca, ca_margin)) = (side(a, b), side(b, c), side(c, a));
    (count.x * count.y == 1)
        & (((ab >= -ab_margin) & (bc >= -bc_margin) & (ca >= -ca_margin))
            | ((ab <= ab_margin) & (bc <= bc_margin) & (ca <= ca_margin)))
}
