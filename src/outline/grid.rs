//! The depth of the farthest line in each cell of a grid over the picture. Most triangles of a smooth model are nowhere
//! in front of a line, and this keeps them out of the tree.

use glam::{DVec2, DVec3, U16Vec2, Vec3Swizzles};

use super::stage::{Candidate, Stage};

pub struct DepthGrid {
    side: usize,
    cells_per_px: DVec2,
    farthest: Vec<f32>,
}

/// Where a point is in the grid. Narrowing may make two depths equal, but never changes their order.
#[derive(Clone, Copy)]
pub struct Cell {
    place: U16Vec2,
    depth: f32,
}

impl Cell {
    /// A triangle with such a corner may be anywhere.
    pub const BEFORE_NEAR: Self = Self { place: U16Vec2::ZERO, depth: f32::NAN };
}

impl DepthGrid {
    /// Most triangles of a dense mesh span no more than two cells each way.
    pub fn new(stage: &Stage, candidates: &[Candidate], triangles: usize, nudge_px: f64) -> Self {
        let side = if candidates.is_empty() { 1 } else { (triangles.isqrt() / 3).clamp(256, 2048) };
        let cells_per_px = side as f64 / stage.size.as_dvec2();
        let mut grid = Self { side, cells_per_px, farthest: vec![f32::NEG_INFINITY; side * side] };
        for [start, end] in candidates.iter().map(|candidate| candidate.ends.map(|end| end.pixel)) {
            let steps = ((end - start).xy() * cells_per_px).abs().max_element() as usize + 1;
            for step in 0..steps {
                let [a, b] = [step, step + 1].map(|step| start.lerp(end, step as f64 / steps as f64));
                let low = grid.cell(a.min(b) - nudge_px);
                let high = grid.cell(a.max(b) + nudge_px);
                for row in grid.rows(low.place, high.place) {
                    grid.farthest[row].iter_mut().for_each(|farthest| *farthest = farthest.max(high.depth));
                }
            }
        }
        grid
    }

    #[inline(always)]
    pub fn cell(&self, pixel: DVec3) -> Cell {
        let place = (pixel.xy() * self.cells_per_px).min(DVec2::splat(self.side as f64 - 1.0)).as_u16vec2();
        Cell { place, depth: pixel.z as f32 }
    }

    /// The cells from `first` to `last`, as a range of indices for each row.
    #[inline(always)]
    fn rows(&self, first: U16Vec2, last: U16Vec2) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
        let side = self.side;
        let first = first.as_usizevec2();
        let end = last.as_usizevec2() + 1;
        (first.y..end.y).map(move |row| row * side + first.x..row * side + end.x)
    }

    #[inline(always)]
    pub fn has_line_behind(&self, [a, b, c]: [Cell; 3]) -> bool {
        if (a.depth + b.depth + c.depth).is_nan() {
            return true;
        }
        let first = a.place.min(b.place).min(c.place);
        let last = a.place.max(b.place).max(c.place);
        let is_behind = |farthest: f32| (farthest >= a.depth) | (farthest >= b.depth) | (farthest >= c.depth);
        // To look through the large box of a slanting sliver would take longer than to keep it.
        if (last - first).min_element() > 32 {
            return true;
        }
        if (last - first).max_element() > 1 {
            return self.rows(first, last).any(|row| self.farthest[row].iter().copied().any(is_behind));
        }
        let at = |x: u16, y: u16| self.farthest[usize::from(y) * self.side + usize::from(x)];
        is_behind(
            glam::Vec4::new(
                at(first.x, first.y),
                at(last.x, first.y),
                at(first.x, last.y),
                at(last.x, last.y),
            )
            .max_element(),
        )
    }
}
