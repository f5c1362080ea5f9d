//! Cuts a mesh into clusters: vertices that are near each other, with every triangle that touches one of them.
//!
//! A cluster has all that its vertices' normals depend on, and fits a core's own cache. So each can be worked on by
//! itself, whatever the order of the file, and one that no picture shows is never worked on.

use rayon::prelude::*;

use super::outermost::Outermost;
use crate::bulk::{gathered, select};
use crate::camera::Bounds;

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
    /// The box around each cluster's hubs.
    bounds: Vec<Bounds>,
    /// For each run of the triangles, those that touch each cluster: three times its index, plus its [`Share`].
    runs: Vec<Vec<Vec<u32>>>,
}

/// What a cluster has of a triangle that touches it. Each triangle is `Inner` or `Border` in just one.
#[derive(Debug, Clone, Copy)]
pub enum Share {
    /// All three corners, so that it lies within the cluster's box.
    Inner,
    /// The first corner, but not all.
    Border,
    Guest,
}

impl Clusters {
    /// `firsts` takes each vertex to the first at its position, or is empty where that would change nothing.
    pub fn new(triangles: &[[u32; 3]], outermost: &Outermost, firsts: &[u32]) -> Self {
        let order = &outermost.order;
        let mut hubs = vec![0; order.len()];
        (0..).zip(order).for_each(|(place, &vertex)| hubs[vertex as usize] = place);
        if !firsts.is_empty() {
            hubs = firsts.iter().map(|&first| *hubs.get(first as usize).unwrap_or(&first)).collect();
        }
        let clusters = Self { hubs, bounds: outermost.boxes_around(HUBS), runs: Vec::new() };

        let in_run = triangles.len().div_ceil(MOST_RUNS).max(LEAST_IN_RUN);
        let sort_run = |(run, triangles)| clusters.sort(triangles, run * in_run);
        let runs = triangles.par_chunks(in_run).enumerate().with_max_len(1).map(sort_run).collect();
        Self { runs, ..clusters }
    }

    fn sort(&self, triangles: &[[u32; 3]], first: usize) -> Vec<Vec<u32>> {
        let mut lists = vec![Vec::new(); self.count()];
        let mut faces = first as u32..;
        for some in triangles.chunks(512) {
            for (hubs, face) in self.hubs_of(some).into_iter().zip(&mut faces) {
                let [a, b, c] = hubs.map(|hub| hub as usize / HUBS);
                let share = if a == b && a == c { Share::Inner } else { Share::Border };
                lists[a].push(3 * face + share as u32);
                if b != a {
                    lists[b].push(3 * face + Share::Guest as u32);
                }
                if c != a && c != b {
                    lists[c].push(3 * face + Share::Guest as u32);
                }
            }
        }
        lists
    }

    pub fn count(&self) -> usize {
        self.bounds.len()
    }

    pub fn bounds(&self, cluster: usize) -> Bounds {
        self.bounds[cluster]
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
        self.entries(cluster).into_iter().map(|entry| entry / 3).collect()
    }

    /// Those of them of which it has this share.
    pub fn faces_with(&self, cluster: usize, share: Share) -> Vec<u32> {
        let mut entries = Vec::new();
        select(&mut entries, self.entries(cluster).into_iter(), |entry| entry % 3 == share as u32);
        entries.into_iter().map(|entry| entry / 3).collect()
    }

    fn entries(&self, cluster: usize) -> Vec<u32> {
        self.runs.iter().map(|run| &run[cluster][..]).collect::<Vec<_>>().concat()
    }
}
