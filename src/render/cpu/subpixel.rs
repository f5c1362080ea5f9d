//! A short way for subpixel triangles, which is what a dense mesh is made of. Setting one up for a tile would
//! cost many times more than testing its few samples on the spot.

use glam::IVec2;
use wide::f32x4;

use super::depth::DepthPlane;
use super::raster::{PIXEL, Rect, cell_side, lane_of, sample_eighths, without_lowest_bit};
use crate::render::frame::Item;

/// One sample that a small triangle covers.
#[derive(Clone, Copy)]
pub struct Fragment {
    pub item: Item,
    pub pixel: glam::U16Vec2,
    /// Which of its cell's samples it is.
    pub lane: u8,
    pub depth: f64,
}

/// Which samples of the 2×2 pixels from `first` a triangle covers, as a bit for each, cell by cell.
#[derive(Clone, Copy, Default)]
pub struct Coverage {
    first: IVec2,
    bits: u32,
}

/// Whether both a column and a row of samples cross a triangle's box. In a dense mesh they mostly do not.
#[inline(always)]
pub fn spans_samples<const SAMPLES: usize>([a, b, c]: [IVec2; 3]) -> bool {
    let spacing = PIXEL / SAMPLES as i32;
    // Both coordinates at once: within the picture, neither is negative nor carries into the other.
    let packed = |pair: IVec2| bytemuck::cast::<_, u64>(pair);
    // The bits from `spacing` up count the samples before a corner. Where two corners differ in them, one lies between.
    let counted = |corner: IVec2| packed(corner).wrapping_add(packed(IVec2::splat(spacing / 2 - 1)));
    let differing: IVec2 = bytemuck::cast((counted(a) ^ counted(b)) | (counted(a) ^ counted(c)));
    (differing.x >= spacing) & (differing.y >= spacing)
}

impl Coverage {
    /// `None` if the triangle is larger, or has a sample right on an edge, which takes the fill rule.
    #[inline(always)]
    pub fn of<const SAMPLES: usize>([a, b, c]: [IVec2; 3], picture: Rect) -> Option<Self> {
        let Rect { min: first, max: last } = picture.sampled_by::<SAMPLES>([a, b, c]);
        if (last.x > first.x + 1) | (last.y > first.y + 1) {
            return None;
        }
        // These are whole numbers below 2¹⁰, so f32 is exact.
        let [x, y] = sample_eighths::<SAMPLES>()
            .map(|eighths| f32x4::from_array(eighths.map(|eighth| (eighth * PIXEL / 8) as f32)));
        let near = |corner: IVec2| (corner - first * PIXEL).as_vec2();
        let a = near(a);
        let b = near(b);
        let c = near(c);
        let mut bits = 0;
        let mut on_edge = f32x4::ZERO;
        for cell in 0..SAMPLES as u32 {
            let origin = (Self::cell(cell) * PIXEL).as_vec2();
            let from_samples = |corner: glam::Vec2| (corner.x - (x + origin.x), corner.y - (y + origin.y));
            let side = |from: (f32x4, f32x4), to: (f32x4, f32x4)| from.0 * to.1 - from.1 * to.0;
            let a = from_samples(a);
            let b = from_samples(b);
            let c = from_samples(c);
            let ab = side(a, b);
            let bc = side(b, c);
            let ca = side(c, a);
            let agreement = ab.fast_min(bc).fast_min(ca) * ab.fast_max(bc).fast_max(ca);
            bits |= agreement.simd_gt(0.0).to_bitmask() << (4 * cell);
            on_edge |= agreement.simd_eq(0.0);
        }
        on_edge.none().then_some(Self { first, bits })
    }

    #[inline(always)]
    fn cell(index: u32) -> IVec2 {
        IVec2::new(index as i32 & 1, index as i32 >> 1)
    }

    pub fn is_empty(self) -> bool {
        self.bits == 0
    }

    #[inline(always)]
    pub fn fragments<const SAMPLES: usize>(
        mut self,
        item: Item,
        plane: &DepthPlane,
        mut visit: impl FnMut(Fragment),
    ) {
        let [x, y] = const { sample_eighths::<SAMPLES>() };
        while self.bits != 0 {
            let cell = Self::cell(self.bits.trailing_zeros() / 4);
            let lane = self.bits.trailing_zeros() as usize % 4;
            let eighths = (self.first + cell) * 8 + IVec2::new(x[lane], y[lane]);
            let pixel: IVec2 = eighths >> 3;
            // A tile's 2×2 cells start on even pixels, which these need not.
            let lane = if cell_side::<SAMPLES>() == 1 { lane } else { lane_of(pixel) };
            visit(Fragment {
                item,
                pixel: pixel.as_u16vec2(),
                lane: lane as u8,
                depth: plane.at(eighths.as_dvec2() / 8.0),
            });
            self.bits = without_lowest_bit(self.bits);
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;
    use crate::render::cpu::raster::cover;

    fn agrees_with_the_long_way<const SAMPLES: usize>() {
        let picture = Rect { min: IVec2::ZERO, max: IVec2::splat(7) };
        let mut random = fastrand::Rng::with_seed(5);
        let mut taken = 0;
        let item = Item { instance: 0, index: 0 };
        let plane = DepthPlane::new([DVec3::ZERO, DVec3::X, DVec3::Y]);
        for case in 0..20_000 {
            // Eighths of a pixel put corners and edges right on samples.
            let grain = [1, 32][case % 2];
            let mut point =
                |reach: i32| IVec2::new(random.i32(0..=reach), random.i32(0..=reach)) / grain * grain;
            let start = point(6 * PIXEL);
            let triangle = [(); 3].map(|()| start + point(2 * PIXEL));
            let mut expected = Vec::new();
            let mut found = Vec::new();
            cover::<SAMPLES>(triangle, picture, |cell, margins| {
                expected.extend(
                    (0..4).filter(|&lane| margins.as_array()[lane] >= 0).map(|lane| (cell.to_array(), lane)),
                );
            });
            assert!(expected.is_empty() || spans_samples::<SAMPLES>(triangle), "{triangle:?}");
            let Some(coverage) = Coverage::of::<SAMPLES>(triangle, picture) else { continue };
            coverage.fragments::<SAMPLES>(item, &plane, |fragment| {
                let cell = fragment.pixel.as_ivec2() & -cell_side::<SAMPLES>();
                found.push((cell.to_array(), usize::from(fragment.lane)));
            });
            expected.sort_unstable();
            found.sort_unstable();
            assert_eq!(found, expected, "{triangle:?}");
            taken += found.len();
        }
        assert!(taken > 2000, "only {taken} samples took the short way");
    }

    #[test]
    fn fragments_are_the_samples_that_a_tile_would_find() {
        agrees_with_the_long_way::<1>();
        agrees_with_the_long_way::<4>();
    }
}
