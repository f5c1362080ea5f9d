//! An environment as files hold it: rows of latitude, and columns of longitude.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::table::{Table, mix, on_octahedron};

/// No table of radiance is larger.
const LARGEST_SIDE: usize = 2048;
/// A billion suns, and few enough to be added up.
const BRIGHTEST: f32 = 1e18;

pub struct Panorama {
    width: usize,
    /// By rows from +y down.
    texels: Vec<Vec3>,
}

impl Panorama {
    /// A texel that is NaN or infinite takes the value of the one before it, and a negative channel counts as 0.
    pub fn new(width: usize, mut texels: Vec<Vec3>) -> Self {
        let mut sound = texels.iter().copied().find(|texel| texel.is_finite()).unwrap_or_default();
        for texel in &mut texels {
            sound = if texel.is_finite() { *texel } else { sound };
            *texel = sound.clamp(Vec3::ZERO, Vec3::splat(BRIGHTEST));
        }
        let mut panorama = Self { width, texels };
        while panorama.width.max(2 * panorama.height()) > 2 * LARGEST_SIDE {
            panorama = panorama.halved();
        }
        panorama
    }

    fn height(&self) -> usize {
        self.texels.len() / self.width
    }

    fn texel(&self, column: usize, row: usize) -> Vec3 {
        self.texels[row.min(self.height() - 1) * self.width + column % self.width]
    }

    fn halved(&self) -> Self {
        let width = self.width.div_ceil(2);
        let mean = |index: usize| {
            let column = 2 * (index % width);
            let pair = |row| self.texel(column, row) + self.texel(column + 1, row);
            (pair(2 * (index / width)) + pair(2 * (index / width) + 1)) / 4.0
        };
        Self { width, texels: (0..width * self.height().div_ceil(2)).into_par_iter().map(mean).collect() }
    }

    /// Bilinear.
    fn toward(&self, direction: Vec3) -> Vec3 {
        let u = libm::atan2f(direction.z, direction.x) / TAU + 0.5;
        let v = libm::acosf(direction.y.clamp(-1.0, 1.0)) / PI;
        // One more turn keeps the column above 0.
        let position =
            (Vec2::new((u + 1.0) * self.width as f32, v * self.height() as f32) - 0.5).max(Vec2::ZERO);
        let corner = position.as_usizevec2();
        let share = position - corner.as_vec2();
        let row = |row| mix(self.texel(corner.x, row), self.texel(corner.x + 1, row), share.x);
        mix(row(corner.y), row(corner.y + 1), share.y)
    }

    /// A small panorama gets a finer table than its texels, which a second filter would otherwise blur.
    pub(super) fn to_table(&self) -> Table {
        let width = self.width.max(2 * self.height());
        let cells = (2 * width).min(width.max(LARGEST_SIDE) / 2).next_power_of_two().clamp(256, LARGEST_SIDE);
        Table::from_fn(cells + 1, |place| self.toward(on_octahedron(place).normalize()).extend(1.0))
    }
}
