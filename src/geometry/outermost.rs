//! Finds a mesh's farthest vertex in any direction, without looking at most of them.

use glam::DVec3;
use rayon::prelude::*;

use crate::bulk::grouped;
use crate::camera::{Bounds, Subject};

/// Vertices to a box.
const BLOCK: usize = 256;
/// Blocks to a task.
const RUN: usize = 1024;
/// Past this, a second copy of the vertices costs more than a fit saves by it.
const MOST_SORTED: usize = 1 << 18;

#[derive(Debug)]
pub struct Outermost {
    /// The box around each block of vertices, and its first vertex.
    blocks: Vec<(Bounds, DVec3)>,
    /// The vertices by place, if the mesh's own order jumps about too much for boxes to help.
    sorted: Option<Vec<DVec3>>,
}

/// The greatest dot product of `direction` with a point of the box.
pub fn reach_of(bounds: &Bounds, direction: DVec3) -> f64 {
    bounds.farthest(direction).map_or(f64::NEG_INFINITY, |corner| corner.dot(direction))
}

fn blocks_of(vertices: &[DVec3]) -> Vec<(Bounds, DVec3)> {
    vertices
        .par_chunks(BLOCK)
        .with_min_len(64)
        .map(|block| (Bounds::around(block.iter().copied()), block[0]))
        .collect()
}

impl Outermost {
    /// Also gives the box around all of `vertices`.
    pub fn new(vertices: &[DVec3]) -> (Self, Bounds) {
        let blocks = blocks_of(vertices);
        let bounds = blocks.iter().fold(Bounds::EMPTY, |all, block| all.union(block.0));
        let loose = blocks.iter().filter(|block| block.0.diagonal() > bounds.diagonal() / 3.0).count();
        if loose < 16.max(blocks.len() / 3) || vertices.len() > MOST_SORTED {
            return (Self { blocks, sorted: None }, bounds);
        }
        // Sorted into 8×8×8 cells.
        let cells_per_unit = 7.999 / (bounds.max - bounds.min).max(DVec3::splat(1e-300));
        let cell = |vertex: DVec3| {
            ((vertex - bounds.min) * cells_per_unit).as_uvec3().dot([64, 8, 1].into()) as usize
        };
        let (sorted, _) = grouped(512, vertices.iter().map(|&vertex| (cell(vertex), vertex)));
        (Self { blocks: blocks_of(&sorted), sorted: Some(sorted) }, bounds)
    }

    /// The one of `vertices` farthest along `direction`, if its dot product with it is above `reach`.
    pub fn beyond(&self, vertices: &[DVec3], direction: DVec3, reach: f64) -> Option<DVec3> {
        type Best = (f64, Option<DVec3>);
        let search = |best: &mut Best, vertices: &[DVec3]| {
            for &vertex in vertices {
                if vertex.dot(direction) > best.0 {
                    *best = (vertex.dot(direction), Some(vertex));
                }
            }
        };
        // One vertex from each block gives a first guess that rules most blocks out.
        let mut guess = (reach, None);
        self.blocks.iter().for_each(|&(_, first)| search(&mut guess, &[first]));
        let best_of = |(blocks, vertices): (&[(Bounds, DVec3)], &[DVec3])| {
            let mut best = guess;
            for ((bounds, _), block) in blocks.iter().zip(vertices.chunks(BLOCK)) {
                if reach_of(bounds, direction) > best.0 {
                    search(&mut best, block);
                }
            }
            best
        };
        let vertices = self.sorted.as_deref().unwrap_or(vertices);
        let runs = self.blocks.par_chunks(RUN).zip(vertices.par_chunks(RUN * BLOCK));
        runs.map(best_of).reduce(|| guess, |best, other| if other.0 > best.0 { other } else { best }).1
    }
}
