//! Finds a mesh's farthest vertex in any direction, without looking at most of them.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use super::morton;
use crate::camera::{Bounds, Subject};

/// Vertices to a box.
const BLOCK: usize = 256;

#[derive(Debug)]
pub struct Outermost {
    /// The box around each block of vertices, and its first vertex.
    blocks: Vec<(Bounds, DVec3)>,
    /// The vertices by place, if the mesh's own order jumps about too much for boxes to help. Otherwise it is empty.
    pub order: Vec<u32>,
}

/// The greatest dot product of `direction` with a point of the box.
pub fn reach_of(bounds: &Bounds, direction: DVec3) -> f64 {
    bounds.farthest(direction).map_or(f64::NEG_INFINITY, |corner| corner.dot(direction))
}

impl Outermost {
    /// Also gives the box around all of `vertices`.
    pub fn new(vertices: &[DVec3]) -> (Self, Bounds) {
        let own = Self::in_order(vertices, Vec::new());
        let bounds = union(&own.blocks);
        let loose = own.blocks.iter().filter(|block| block.0.diagonal() > bounds.diagonal() / 3.0).count();
        if loose < 16.max(own.blocks.len() / 3) {
            return (own, bounds);
        }
        (Self::in_order(vertices, morton::order(vertices, bounds)), bounds)
    }

    fn in_order(vertices: &[DVec3], order: Vec<u32>) -> Self {
        let boxed = |block: usize| {
            let places = places_in(block, vertices);
            let first = at(vertices, &order, places.start);
            (Bounds::around(places.map(|place| at(vertices, &order, place))), first)
        };
        let blocks = (0..vertices.len().div_ceil(BLOCK)).into_par_iter().with_min_len(64).map(boxed);
        Self { blocks: blocks.collect(), order }
    }

    /// The box around each run of this many vertices, as they are ordered here. It must be a multiple of a block's.
    pub fn boxes_around(&self, vertices: usize) -> Vec<Bounds> {
        self.blocks.chunks(vertices / BLOCK).map(union).collect()
    }

    /// The one of `vertices` farthest along `direction`, if its dot product with it is above `reach`.
    pub fn beyond(&self, vertices: &[DVec3], direction: DVec3, reach: f64) -> Option<DVec3> {
        let better = |best: (f64, Option<DVec3>), vertex: DVec3| {
            if vertex.dot(direction) > best.0 { (vertex.dot(direction), Some(vertex)) } else { best }
        };
        // One vertex from each block gives a first guess that rules most blocks out.
        let mut best = self.blocks.iter().map(|&(_, first)| first).fold((reach, None), better);
        for (block, (bounds, _)) in self.blocks.iter().enumerate() {
            if reach_of(bounds, direction) > best.0 {
                let own = places_in(block, vertices).map(|place| at(vertices, &self.order, place));
                best = own.fold(best, better);
            }
        }
        best.1
    }
}

fn union(blocks: &[(Bounds, DVec3)]) -> Bounds {
    blocks.iter().fold(Bounds::EMPTY, |all, block| all.union(block.0))
}

fn places_in(block: usize, vertices: &[DVec3]) -> Range<usize> {
    block * BLOCK..vertices.len().min((block + 1) * BLOCK)
}

#[inline(always)]
fn at(vertices: &[DVec3], order: &[u32], place: usize) -> DVec3 {
    vertices[order.get(place).map_or(place, |&vertex| vertex as usize)]
}
