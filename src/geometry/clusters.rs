//! Cuts a mesh into clusters: vertices that are near each other, with every triangle that touches one of them.
//!
//! A cluster has all that its vertices' normals depend on, and fits a core's own cache. So each can be worked on by
//! itself, whatever the order of the file, and one that no picture shows is never worked on.

use rayon::prelude::*;

use crate::bulk::gathered;

/// Hubs to a cluster.
pub const HUBS: usize = 1 << 10;
/// Each run has a list for every cluster, so there are only enough to keep the cores busy.
pub const MOST_RUNS: usize = 8;
const LEAST_IN_RUN: usize = 1 << 14;

/// A hub is a place where corners meet. Hubs are numbered so that each [`HUBS`] in a row make a cluster.
#[derive(Debug, Default)]
pub struct Clusters {
    /// Each vertex's hub. Empty if every vertex is the hub with its own number.
    hubs: Vec<u32>,
    /// For each run of the triangles, those that touch each cluster.
    runs: Vec<Vec<Vec<u32>>>,
}

impl Clusters {
    /// `order` lists the vertices by place, and `firsts` takes each to the first at its position. Either is empty
    /// where it would change nothing.
    pub fn new(triangles: &[[u32; 3]], vertices: usize, order: &[u32], firsts: &[u32]) -> Self {
        let mut hubs = vec![0; order.len()];
        (0..).zip(order).for_each(|(place, &vertex)| hubs[vertex as usize] = place);
        if !firsts.is_empty() {
            hubs = firsts.iter().map(|&first| *hubs.get(first as usize).unwrap_or(&first)).collect();
        }
        let clusters = Self { hubs, runs: Vec::new() };

        let in_run = triangles.len().div_ceil(MOST_RUNS).max(LEAST_IN_RUN);
        let sort_run = |(run, triangles)| clusters.sort(triangles, run * in_run, vertices.div_ceil(HUBS));
        let runs = triangles.par_chunks(in_run).enumerate().map(sort_run).collect();
        Self { runs, ..clusters }
    }

    fn sort(&self, triangles: &[[u32; 3]], first: usize, count: usize) -> Vec<Vec<u32>> {
        let mut lists = vec![Vec::new(); count];
        let mut faces = first as u32..;
        for some in triangles.chunks(512) {
            for (hubs, face) in self.hubs_of(some).into_iter().zip(&mut faces) {
                let [a, b, c] = hubs.map(|hub| hub as usize / HUBS);
                lists[a].push(face);
                if b != a {
                    lists[b].push(face);
                }
                if c != a && c != b {
                    lists[c].push(face);
                }
            }
        }
        lists
    }

    #[inline(always)]
    pub fn hub(&self, vertex: u32) -> u32 {
        self.hubs.get(vertex as usize).copied().unwrap_or(vertex)
    }

    pub fn hubs_of(&self, triangles: &[[u32; 3]]) -> Vec<[u32; 3]> {
        if self.hubs.is_empty() { triangles.to_vec() } else { gathered(&self.hubs, triangles) }
    }

    /// The triangles that touch a cluster, in the mesh's order.
    pub fn faces(&self, cluster: usize) -> Vec<u32> {
        self.runs.iter().map(|run| &run[cluster][..]).collect::<Vec<_>>().concat()
    }
}
