//! Finds a mesh's farthest vertex in any direction, without looking at most of them.

use glam::DVec3;
use rayon::prelude::*;

use crate::camera::{Bounds, Subject};

/// Vertices to a box.
const BLOCK: usize = 256;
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
        // A counting sort into 8×8×8 cells.
        let cells_per_unit = 7.999 / (bounds.max - bounds.min).max(DVec3::splat(1e-300));
        let cell = |vertex: DVec3| {
            ((vertex - bounds.min) * cells_per_unit).as_uvec3().dot([64, 8, 1].into()) as usize
        };
        let (mut starts, mut sorted) = ([0; 513], vertices.to_vec());
        vertices.iter().for_each(|&vertex| starts[cell(vertex) + 1] += 1);
        (0..512).for_each(|cell| starts[cell + 1] += starts[cell]);
        for &vertex in vertices {
            let next = &mut starts[cell(vertex)];
            (sorted[*next], *next) = (vertex, *next + 1);
        }
        (Self { blocks: blocks_of(&sorted), sorted: Some(sorted) }, bounds)
    }

    /// The one of `vertices` farthest along `direction`, if its dot product with it is above `reach`.
    pub fn beyond(&self, vertices: &[DVec3], direction: DVec3, mut reach: f64) -> Option<DVec3> {
        let mut best = None;
        let mut search = |vertices: &[DVec3], reach: &mut f64| {
            for &vertex in vertices {
                if vertex.dot(direction) > *reach {
                    (best, *reach) = (Some(vertex), vertex.dot(direction));
                }
            }
        };
        // One vertex from each block gives a first guess that rules most blocks out.
        self.blocks.iter().for_each(|&(_, first)| search(&[first], &mut reach));
        for ((bounds, _), block) in
            self.blocks.iter().zip(self.sorted.as_deref().unwrap_or(vertices).chunks(BLOCK))
        {
            if reach_of(bounds, direction) > reach {
                search(block, &mut reach);
            }
        }
        best
    }
}
