//! Orders points along a Morton curve, so that any run of them is compact in space.

use glam::DVec3;
use rayon::prelude::*;

use crate::bulk::grouped;
use crate::camera::Bounds;

/// The indices of `points`, cell by cell of a grid over `bounds`. A surface has some tens of points in a cell.
pub fn order(points: &[DVec3], bounds: Bounds) -> Vec<u32> {
    let bits = (points.len().max(1).ilog2() / 2).clamp(6, 10) - 3;
    let side = (bounds.max - bounds.min).max_element().max(1e-300);
    let cells_per_unit = 0.999 * f64::from(1 << bits) / side;
    let spread: Vec<_> = (0..1 << bits).map(to_every_third_bit).collect();
    let cell = |point: &DVec3| {
        let [x, y, z] = ((*point - bounds.min) * cells_per_unit).as_usizevec3().to_array();
        spread[x] << 2 | spread[y] << 1 | spread[z]
    };
    let cells: Vec<_> = points.par_iter().with_min_len(1 << 14).map(cell).collect();
    grouped(1 << (3 * bits), cells.iter().map(|&cell| cell as usize).zip(0..)).0
}

fn to_every_third_bit(number: u32) -> u32 {
    (0..10).map(|bit| (number >> bit & 1) << (3 * bit)).sum()
}
