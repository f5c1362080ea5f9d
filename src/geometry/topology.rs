//! How a mesh's vertices are joined. It holds indices alone, so it stays true wherever the vertices move.

use std::borrow::Cow;
use std::sync::OnceLock;

use glam::DVec3;
use rayon::prelude::*;

use super::edges::{Edges, find_edges};
use super::triangles::Triangles;
use super::weld;
use crate::bulk::cached;

#[derive(Debug, Default)]
pub struct Topology {
    pub triangles: Vec<[u32; 3]>,
    pub lines: Vec<[u32; 2]>,
    pub points: Vec<u32>,
    firsts: OnceLock<Vec<u32>>,
    edges: OnceLock<Edges>,
}

impl Topology {
    /// `is_welded` promises that no two vertices have one position.
    pub fn new(triangles: Vec<[u32; 3]>, lines: Vec<[u32; 2]>, points: Vec<u32>, is_welded: bool) -> Self {
        let firsts = if is_welded { OnceLock::from(Vec::new()) } else { OnceLock::new() };
        Self { triangles, lines, points, firsts, edges: OnceLock::new() }
    }

    /// For each vertex, the first one at the same position. Empty where they are welded already.
    pub(super) fn firsts(&self, positions: &[DVec3]) -> &[u32] {
        cached(&self.firsts, || weld::first_occurrences(positions)).as_slice()
    }

    /// The triangles, with one vertex standing for all at its position.
    pub(super) fn welded(&self, positions: &[DVec3]) -> Cow<'_, [[u32; 3]]> {
        let firsts = self.firsts(positions);
        if firsts.is_empty() {
            return Cow::Borrowed(&self.triangles);
        }
        let weld = |triangle: &[u32; 3]| triangle.map(|vertex| firsts[vertex as usize]);
        self.triangles.par_iter().with_min_len(1 << 14).map(weld).collect()
    }

    pub(super) fn edges(&self, triangles: Triangles) -> &Edges {
        cached(&self.edges, || find_edges(triangles, &self.welded(triangles.positions)))
    }
}
