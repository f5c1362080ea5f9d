//! Finds faces that are turned away and hidden, in any mesh. That a mesh is closed would not be enough, since it may be
//! inside out or cut by the near plane, and scans seldom are closed.
//!
//! The faces turned to the eye form sheets. A cell of the picture that holds one of their vertices, and that no sheet's
//! rim crosses, is wholly covered. What lies behind every sheet there cannot show.

use std::ops::Range;

use glam::{USizeVec2, Vec2, Vec3A, Vec3Swizzles};

use super::projected::{DEPTH_MARGIN, Projected};
use crate::bulk::{mix, select};
use crate::geometry::weld::first_of;

/// A triangle over more cells than this is kept, and hides nothing.
const MOST_CELLS: usize = 64;

struct Grid {
    cells_per_px: f32,
    columns: usize,
    margin_px: f32,
}

impl Grid {
    #[inline(always)]
    fn cell(&self, pixel: Vec2) -> USizeVec2 {
        (pixel * self.cells_per_px).as_uvec2().as_usizevec2()
    }

    /// The cells under a triangle, as a range of indices for each row.
    #[inline(always)]
    fn rows(&self, [a, b, c]: [Vec3A; 3]) -> Option<impl Iterator<Item = Range<usize>>> {
        let first = self.cell(a.min(b).min(c).xy() - self.margin_px);
        let end = self.cell(a.max(b).max(c).xy() + self.margin_px) + 1;
        ((end - first).element_product() <= MOST_CELLS && !(a.x + b.x + c.x).is_nan()).then(move || {
            (first.y..end.y).map(move |row| row * self.columns + first.x..row * self.columns + end.x)
        })
    }
}

/// Those of `faces` that may be turned to the eye, and those that may be turned away and show.
pub fn by_side(projected: &Projected, size_px: Vec2, faces: Range<usize>, are_solid: bool) -> [Vec<u32>; 2] {
    let &Projected { mesh, ref vertices, margin_px } = projected;
    let corners = |face: u32| projected.corners(face);
    let front_area = |face: u32| {
        let [a, b, c] = corners(face);
        (c - a).xy().perp_dot((b - a).xy()) / 2.0
    };
    let faces = faces.start as u32..faces.end as u32;
    let [mut fronts, mut rest] = [Vec::new(), Vec::new()];
    select(&mut fronts, faces.clone(), |face| projected.possible_windings(corners(face))[0]);
    select(&mut rest, faces.clone(), |face| projected.possible_windings(corners(face))[1]);
    // The work below grows with the whole mesh, so it is not done for each of many small primitives.
    if !are_solid || fronts.is_empty() || faces.len() < mesh.triangles().len() / 8 {
        return [fronts, rest];
    }

    let mut sheets = Vec::new();
    select(&mut sheets, fronts.iter().copied(), |face| front_area(face) > 0.0);
    // A cell holds about three vertices.
    let mean_area = sheets.iter().step_by(16).map(|&face| front_area(face)).sum::<f32>() * 16.0
        / sheets.len().max(1) as f32;
    let cells_per_px = 1.0 / (6.0 * mean_area).sqrt().max(4.0);
    let cells = (size_px * cells_per_px).as_usizevec2() + 2;
    let grid = Grid { cells_per_px, columns: cells.x, margin_px };

    // Around a vertex within a sheet, each neighbour follows it in one face and precedes it in another.
    let firsts = mesh.shape.firsts();
    let mut balances = vec![0_u64; vertices.len()];
    let welded = |face: u32| mesh.triangles()[face as usize].map(|vertex| first_of(firsts, vertex) as usize);
    let mut has_vertex = vec![false; cells.element_product()];
    for &face in sheets.iter().filter(|&&face| grid.rows(corners(face)).is_some()) {
        let [a, b, c] = welded(face);
        for (vertex, next, previous) in [(a, b, c), (b, c, a), (c, a, b)] {
            balances[vertex] =
                balances[vertex].wrapping_add(scrambled(next)).wrapping_sub(scrambled(previous));
        }
        let cell = grid.cell(vertices[a].xy());
        has_vertex[cell.y * cells.x + cell.x] = true;
    }

    // For each cell, a nearness that the sheets are sure to reach all over it.
    let mut reached: Vec<_> = has_vertex.into_iter().map(f32::from).collect();
    for &face in &sheets {
        let [a, b, c] = corners(face);
        let on_rim = welded(face).map(|vertex| u32::from(balances[vertex] != 0));
        let nearness = if on_rim.iter().sum::<u32>() > 1 { 0.0 } else { a.min(b).min(c).z };
        for row in grid.rows([a, b, c]).into_iter().flatten() {
            reached[row].iter_mut().for_each(|reached| *reached = reached.min(nearness));
        }
    }
    rest.retain(|&face| {
        let [a, b, c] = corners(face);
        let may_show = |&reached: &f32| a.max(b).max(c).z + DEPTH_MARGIN >= reached;
        grid.rows([a, b, c]).is_none_or(|mut rows| rows.any(|row| reached[row].iter().any(may_show)))
    });
    [fronts, rest]
}

/// Sums of these agree only for the same vertices, but for a chance too small to matter.
#[inline(always)]
fn scrambled(vertex: usize) -> u64 {
    mix(mix(vertex as u64 + 1))
}

#[cfg(test)]
mod tests {
    use glam::dvec3;

    use super::*;
    use crate::scene::Mesh;

    /// Two squares of 64 pixels, each of 8×8 quads: one turned to the eye, and one turned away. Gives the kept faces of
    /// the second.
    fn kept_behind(back_nearness: f64, missing_quad: Option<u32>, are_solid: bool) -> Vec<u32> {
        let square = |z| {
            (0..81).map(move |index| dvec3(f64::from(index % 9 * 8 + 1), f64::from(index / 9 * 8 + 1), z))
        };
        let quad = |index: u32| {
            [[0, 9, 10], [0, 10, 1]].map(|face| face.map(|corner| corner + index / 8 * 9 + index % 8))
        };
        let backs = (0..64).flat_map(quad).map(|[a, b, c]| [a + 81, c + 81, b + 81]);
        let fronts = (0..64).filter(|&index| Some(index) != missing_quad).flat_map(quad);
        let mesh =
            Mesh::new(square(0.5).chain(square(back_nearness)).collect(), backs.chain(fronts).collect())
                .unwrap();
        let vertices = mesh.positions().iter().map(|position| position.as_vec3a()).collect();
        let projected = Projected { mesh: &mesh, vertices, margin_px: 1.0 / 16.0 };
        let [fronts, rest] = by_side(&projected, Vec2::splat(70.0), 0..mesh.triangles().len(), are_solid);
        assert!(fronts.into_iter().eq(128..mesh.triangles().len() as u32));
        rest
    }

    #[test]
    fn a_back_goes_only_where_a_solid_sheet_is_before_it() {
        const MIDDLE: u32 = 3 * 8 + 3;
        assert!(!kept_behind(0.4, None, true).contains(&(2 * MIDDLE)));
        assert!(kept_behind(0.4, Some(MIDDLE), true).contains(&(2 * MIDDLE)));
        assert_eq!((kept_behind(0.6, None, true).len(), kept_behind(0.4, None, false).len()), (128, 128));
    }
}
