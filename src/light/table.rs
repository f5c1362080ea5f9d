//! Functions on a square, and on the sphere that is unfolded onto it.

use std::ops::{Add, Mul, Sub};

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};
use half::f16;
use rayon::prelude::*;

/// Values at the nodes of a square grid, whose outer nodes lie on the edges of the unit square.
pub struct Table {
    pub side: usize,
    /// By rows.
    pub values: Vec<Vec4>,
}

impl Table {
    pub fn from_fn(side: usize, value: impl Fn(Vec2) -> Vec4 + Sync) -> Self {
        let node = |index: usize| value(Self::place(side, index % side, index / side));
        Self { side, values: (0..side * side).into_par_iter().with_min_len(side).map(node).collect() }
    }

    pub fn place(side: usize, column: usize, row: usize) -> Vec2 {
        Vec2::new(column as f32, row as f32) / (side - 1) as f32
    }

    /// Scaled, and rounded to the half floats that a GPU gets, so that both renderers read the same numbers.
    pub fn stored(mut self, scale: f32) -> Self {
        let round = |value: f32| f16::from_f32((value * scale).min(f16::MAX.to_f32())).to_f32();
        self.values.par_iter_mut().with_min_len(1 << 12).for_each(|value| *value = value.map(round));
        self
    }

    /// Bilinear.
    #[inline(always)]
    pub fn at(&self, place: Vec2) -> Vec4 {
        let last = (self.side - 1) as f32;
        let position = (place * last).clamp(Vec2::ZERO, Vec2::splat(last));
        let corner = position.as_uvec2().min(glam::UVec2::splat(self.side as u32 - 2));
        let share = position - corner.as_vec2();
        let first = corner.y as usize * self.side + corner.x as usize;
        let row = |start: usize| mix(self.values[start], self.values[start + 1], share.x);
        mix(row(first), row(first + self.side), share.y)
    }
}

/// A direction's place in the unit square. It is projected onto an octahedron, whose lower half is folded out into the
/// corners, so +y is in the middle. The halves of each edge of the square meet on the sphere, and so a table has no seam.
#[inline(always)]
pub fn octahedral(direction: Vec3) -> Vec2 {
    let upper = direction.xz() / direction.abs().element_sum().max(f32::MIN_POSITIVE);
    (if direction.y < 0.0 { folded(upper) } else { upper }) * 0.5 + 0.5
}

/// The inverse: a point of the octahedron.
pub fn on_octahedron(place: Vec2) -> Vec3 {
    let flat = place * 2.0 - 1.0;
    let height = 1.0 - flat.abs().element_sum();
    let across = if height < 0.0 { folded(flat) } else { flat };
    Vec3::new(across.x, height, across.y)
}

#[inline(always)]
fn folded(flat: Vec2) -> Vec2 {
    (1.0 - Vec2::new(flat.y, flat.x).abs()) * Vec2::select(flat.cmpge(Vec2::ZERO), Vec2::ONE, Vec2::NEG_ONE)
}

/// As in WGSL. It is spelled out, since glam's `lerp` may round differently from one processor to the next.
#[inline(always)]
pub fn mix<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f32, Output = T>>(a: T, b: T, share: f32) -> T {
    a + (b - a) * share
}

/// As in WGSL.
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}
