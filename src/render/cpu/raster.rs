//! Which samples a triangle covers, in whole numbers of 1/256 pixel.
//!
//! Samples are tested four at a time. Those four are a cell: one pixel with four samples, or 2×2 pixels with one.

use glam::{DVec2, IVec2};
use wide::i32x4;

const SUBPIXEL_BITS: i32 = 8;
pub const PIXEL: i32 = 1 << SUBPIXEL_BITS;

/// A cell's side in pixels.
pub const fn cell_side<const SAMPLES: usize>() -> i32 {
    if SAMPLES == 1 { 2 } else { 1 }
}

/// Which sample of its cell a pixel is, where it has one.
#[inline(always)]
pub fn lane_of(pixel: IVec2) -> usize {
    (pixel & 1).dot(IVec2::new(1, 2)) as usize
}

/// The x and the y of a cell's samples from its corner, in eighths of a pixel.
pub const fn sample_eighths<const SAMPLES: usize>() -> [[i32; 4]; 2] {
    if SAMPLES == 1 { [[4, 12, 4, 12], [4, 4, 12, 12]] } else { [[3, 7, 1, 5], [1, 3, 5, 7]] }
}

/// Rounds a pixel position to the subpixel grid, ties to even.
#[inline(always)]
pub fn snap(pixel: DVec2) -> IVec2 {
    /// In a sum this large a float has no room for a fraction, and its low bits are the whole number.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    let sum = pixel * f64::from(PIXEL) + ROUNDER;
    IVec2::new(sum.x.to_bits() as i32, sum.y.to_bits() as i32)
}

/// The pixels from `min` to `max`, both included.
#[derive(Debug, Clone, Copy)]
pub struct Rect {
    pub min: IVec2,
    pub max: IVec2,
}

impl Rect {
    /// Those of its pixels that may have a sample between two snapped points.
    #[inline(always)]
    fn sampled_between<const SAMPLES: usize>(self, low: IVec2, high: IVec2) -> Self {
        let (first_sample, last_sample) = if SAMPLES == 1 { (128, 128) } else { (32, 224) };
        Self {
            min: ((low + (PIXEL - 1 - last_sample)) >> SUBPIXEL_BITS).max(self.min),
            max: ((high - first_sample) >> SUBPIXEL_BITS).min(self.max),
        }
    }

    #[inline(always)]
    pub fn sampled_by<const SAMPLES: usize>(self, [a, b, c]: [IVec2; 3]) -> Self {
        self.sampled_between::<SAMPLES>(a.min(b).min(c), a.max(b).max(c))
    }

    #[inline(always)]
    pub fn has_pixels(&self) -> bool {
        (self.min.x <= self.max.x) & (self.min.y <= self.max.y)
    }

    pub fn sampled_around<const SAMPLES: usize>(
        self,
        points: impl Iterator<Item = IVec2> + Clone,
    ) -> Option<Self> {
        Some(self.sampled_between::<SAMPLES>(points.clone().reduce(IVec2::min)?, points.reduce(IVec2::max)?))
            .filter(Self::has_pixels)
    }
}

/// Calls `visit(cell, margins)` for the cells of `within` that a triangle of either winding may touch. It covers the
/// samples whose margin is not negative. `cell` is the cell's first pixel, and `within` is at most a tile.
///
/// A sample exactly on an edge belongs to the triangle that has it as a top or a left edge.
#[inline(always)]
pub fn cover<const SAMPLES: usize>([a, b, c]: [IVec2; 3], within: Rect, mut visit: impl FnMut(IVec2, i32x4)) {
    let area = (b - a).as_i64vec2().perp_dot((c - a).as_i64vec2());
    let rect = within.sampled_by::<SAMPLES>([a, b, c]);
    if !rect.has_pixels() || area == 0 {
        return;
    }
    let side = cell_side::<SAMPLES>();
    let (b, c) = if area > 0 { (b, c) } else { (c, b) };
    let first = rect.min & !(side - 1);
    let cells = (rect.max - first) / side + 1;
    let mut edges = [
        Edge::new::<SAMPLES>(a, b, first),
        Edge::new::<SAMPLES>(b, c, first),
        Edge::new::<SAMPLES>(c, a, first),
    ];
    for row in 0..cells.y {
        let mut columns = 0..cells.x;
        let mut values = [edges[0].row_start, edges[1].row_start, edges[2].row_start];
        // On a short row the divisions would cost more than they save.
        if cells.x > 12 {
            edges.iter().for_each(|edge| edge.narrow(&mut columns));
            values
                .iter_mut()
                .zip(&edges)
                .for_each(|(value, edge)| *value += i32x4::splat(edge.step.x.wrapping_mul(columns.start)));
        }
        for column in columns {
            visit(first + IVec2::new(column, row) * side, values[0] | values[1] | values[2]);
            values.iter_mut().zip(&edges).for_each(|(value, edge)| *value += i32x4::splat(edge.step.x));
        }
        edges.iter_mut().for_each(|edge| edge.row_start += i32x4::splat(edge.step.y));
    }
}

/// A linear function that is not negative on the triangle's side of an edge.
///
/// From pixel to pixel it changes by multiples of 256, so its last 8 bits never matter. Without them, and with values
/// too far out to change sign within a tile held at ±2³⁰, 32 bits are exact.
struct Edge {
    /// Its values at the samples of the current row's first cell.
    row_start: i32x4,
    /// Its growth from one cell to the next.
    step: IVec2,
}

impl Edge {
    #[inline(always)]
    fn new<const SAMPLES: usize>(from: IVec2, to: IVec2, first_pixel: IVec2) -> Self {
        let inward = (to - from).perp();
        let top_or_left = (inward.x > 0) | ((inward.x == 0) & (inward.y > 0));
        let at_corner =
            inward.as_i64vec2().dot((first_pixel * PIXEL - from).as_i64vec2()) - i64::from(!top_or_left);
        let whole = (at_corner >> SUBPIXEL_BITS).clamp(-1 << 30, 1 << 30) as i32;
        let eighths = (at_corner >> 5 & 7) as i32;
        let [x, y] = sample_eighths::<SAMPLES>();
        let to_samples = i32x4::splat(eighths)
            + i32x4::splat(inward.x) * i32x4::from_array(x)
            + i32x4::splat(inward.y) * i32x4::from_array(y);
        Self { row_start: i32x4::splat(whole) + (to_samples >> 3), step: inward * cell_side::<SAMPLES>() }
    }

    /// Drops the columns of the current row that lie wholly outside.
    #[inline(always)]
    fn narrow(&self, columns: &mut std::ops::Range<i32>) {
        let best = self.row_start.reduce_max();
        match self.step.x {
            1.. => columns.start = columns.start.max(-best / self.step.x),
            _ if best < 0 => columns.end = 0,
            0 => {}
            _ => columns.end = columns.end.min(best / -self.step.x + 1),
        }
    }
}

#[inline(always)]
pub fn without_lowest_bit(bits: u32) -> u32 {
    bits & (bits - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    const AREA: Rect = Rect { min: IVec2::ZERO, max: IVec2::splat(63) };

    #[test]
    fn top_and_left_edges_own_their_samples() {
        let corners = [(0.5, 0.5), (2.5, 0.5), (2.5, 2.5), (0.5, 2.5)].map(|corner| snap(corner.into()));
        let mut samples = Vec::new();
        for triangle in [[0, 1, 2], [0, 3, 2]] {
            cover::<1>(triangle.map(|corner| corners[corner]), AREA, |cell, margins| {
                samples.extend(
                    (0..4).filter(|&lane| margins.as_array()[lane] >= 0).map(|lane| (cell.x, cell.y, lane)),
                );
            });
        }
        samples.sort_unstable();
        assert_eq!(samples, [(0, 0, 0), (0, 0, 1), (0, 0, 2), (0, 0, 3)]);
    }

    #[test]
    fn coverage_is_that_of_exact_edge_functions() {
        let mut random = fastrand::Rng::with_seed(1);
        for case in 0..300 {
            // Eighths of a pixel put corners and edges right on samples. The largest triangles span the largest picture.
            let (reach, grain) = [(40, 32), (600, 32), (20_000, 1), (4_000_000, 1)][case % 4];
            let triangle = [(); 3]
                .map(|()| IVec2::new(random.i32(-reach..reach), random.i32(-reach..reach)) * grain + 4096);
            let mut found = [[[false; 4]; 64]; 64];
            cover::<4>(triangle, AREA, |cell, margins| {
                found[cell.y as usize][cell.x as usize] = margins.to_array().map(|margin| margin >= 0)
            });

            // The fill rule is the same as moving each sample a hair to the right, and far less than that down.
            let [a, b, c] = triangle.map(|corner| corner.as_i64vec2());
            let side = |from: glam::I64Vec2, to: glam::I64Vec2, sample| {
                ((to - from).perp_dot(sample - from), from.y - to.y, to.x - from.x) > (0, 0, 0)
            };
            for (x, y, lane) in (0..64 * 64 * 4).map(|index| (index / 4 % 64, index / 256, index % 4)) {
                let sample = glam::I64Vec2::new(
                    x as i64 * 256 + [96, 224, 32, 160][lane],
                    y as i64 * 256 + [32, 96, 160, 224][lane],
                );
                let inside =
                    side(a, b, sample) == side(b, c, sample) && side(b, c, sample) == side(c, a, sample);
                assert_eq!(
                    found[y][x][lane],
                    inside && (b - a).perp_dot(c - a) != 0,
                    "{triangle:?} at {x}, {y}"
                );
            }
        }
    }
}
