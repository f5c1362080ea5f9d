//! Normals for corners that have none. They are worked out for a cluster at a time, when one of its corners is first
//! asked for.

use std::sync::OnceLock;

use glam::Vec3;
use rayon::prelude::*;

use super::cluster_normals::{ClusterNormals, Copies};
use super::clusters::{Clusters, HUBS, MOST_RUNS};
use super::shading::Shading;
use super::triangles::{NormalHints, Triangles};
use crate::bulk::{Groups, grouped, picked};

/// The default is for a mesh whose file gives every normal.
#[derive(Debug, Default)]
pub struct Normals {
    pub clusters: Clusters,
    of_cluster: Vec<OnceLock<ClusterNormals>>,
}

/// A corner that was asked for.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Wanted {
    /// Its place in the answer.
    at: u32,
    /// Counted from its cluster's first.
    hub: u32,
    corner: u32,
}

impl Normals {
    pub(super) fn new(clusters: Clusters) -> Self {
        Self { of_cluster: (0..clusters.count()).map(|_| OnceLock::new()).collect(), clusters }
    }

    /// At the corners of a triangle: those that `hints` give, or ones made from the faces around them.
    #[inline(always)]
    pub fn of_face(&self, triangles: Triangles, hints: &NormalHints, face: usize) -> [Vec3; 3] {
        let vertices = triangles.indices[face];
        std::array::from_fn(|corner| {
            hints.normal(vertices[corner]).unwrap_or_else(|| {
                let hub = self.clusters.hub(vertices[corner]) as usize;
                self.cluster(triangles, hints, hub / HUBS).normal(hub % HUBS, (3 * face + corner) as u32)
            })
        })
    }

    /// The same for many triangles in any order. It goes cluster by cluster, and does not work out the whole of one in
    /// which only a few corners are wanted.
    pub fn of_faces(&self, triangles: Triangles, hints: &NormalHints, faces: &[u32]) -> Vec<[Vec3; 3]> {
        // So few are not worth a look at every cluster.
        if faces.len() < self.of_cluster.len() {
            return faces.par_iter().map(|&face| self.of_face(triangles, hints, face as usize)).collect();
        }
        let in_run = faces.len().div_ceil(MOST_RUNS).max(1 << 12);
        let runs: Vec<_> = faces
            .par_chunks(in_run)
            .with_max_len(1)
            .map(|faces| self.by_cluster(triangles, hints, faces))
            .collect();
        let of_cluster = |cluster: usize| {
            let wanted: Vec<_> = runs.iter().map(|(wanted, groups)| &wanted[groups.range(cluster)]).collect();
            self.some_of(triangles, hints, cluster, &wanted)
        };
        let made: Vec<_> =
            (0..self.of_cluster.len()).into_par_iter().with_max_len(16).map(of_cluster).collect();

        let mut normals: Vec<[Vec3; 3]> = bytemuck::zeroed_vec(faces.len());
        normals.par_chunks_mut(in_run).enumerate().for_each(|(run, normals)| {
            if !hints.normals.is_empty() {
                for (normals, &face) in normals.iter_mut().zip(&faces[run * in_run..]) {
                    *normals = triangles.indices[face as usize].map(|vertex| hints.normals[vertex as usize]);
                }
            }
            let made = made.iter().filter_map(|runs| runs.get(run)).flatten();
            for (wanted, &normal) in runs[run].0.iter().zip(made) {
                normals.as_flattened_mut()[wanted.at as usize] = normal;
            }
        });
        normals
    }

    /// Those corners of `faces` that have no normal of their own.
    fn by_cluster(&self, triangles: Triangles, hints: &NormalHints, faces: &[u32]) -> (Vec<Wanted>, Groups) {
        let indices = picked(triangles.indices, faces);
        let hubs = self.clusters.hubs_of(&indices);
        let hubs = hubs.as_flattened();
        let wanted = |at: usize| Wanted {
            at: at as u32,
            hub: hubs[at] % HUBS as u32,
            corner: 3 * faces[at / 3] + at as u32 % 3,
        };
        let to_make = (0..hubs.len()).filter(|&at| hints.normal(indices.as_flattened()[at]).is_none());
        grouped(self.of_cluster.len(), to_make.map(|at| (hubs[at] as usize / HUBS, wanted(at))))
    }

    /// For each list of a cluster's corners, their normals. No lists if all are empty.
    fn some_of(
        &self,
        triangles: Triangles,
        hints: &NormalHints,
        cluster: usize,
        wanted: &[&[Wanted]],
    ) -> Vec<Vec<Vec3>> {
        let pick = |made: &ClusterNormals| {
            let normal = |own: &Wanted| made.normal(own.hub as usize, own.corner);
            wanted.iter().map(|list| list.iter().map(normal).collect()).collect()
        };
        let count: usize = wanted.iter().map(|list| list.len()).sum();
        if count == 0 {
            return Vec::new();
        }
        if count > HUBS / 2 || self.of_cluster[cluster].get().is_some() {
            return pick(self.cluster(triangles, hints, cluster));
        }
        let mut is_wanted = [false; HUBS];
        wanted.iter().copied().flatten().for_each(|own| is_wanted[own.hub as usize] = true);
        pick(&ClusterNormals::new(triangles, hints, &self.clusters, cluster, Some(&is_wanted)))
    }

    #[inline(always)]
    fn cluster(&self, triangles: Triangles, hints: &NormalHints, cluster: usize) -> &ClusterNormals {
        self.of_cluster[cluster]
            .get_or_init(|| ClusterNormals::new(triangles, hints, &self.clusters, cluster, None))
    }

    /// All of them, as a vertex buffer holds them.
    pub fn shading(&self, triangles: Triangles, hints: &NormalHints) -> Shading {
        let copies_in = |cluster| self.cluster(triangles, hints, cluster).copies(triangles, hints);
        let copies: Vec<_> =
            (0..self.of_cluster.len()).into_par_iter().with_max_len(16).map(copies_in).collect();
        let mean = |vertex: u32| {
            let hub = self.clusters.hub(vertex) as usize;
            let made = self.of_cluster.get(hub / HUBS).and_then(OnceLock::get);
            hints.normal(vertex).or(made.map(|made| made.means[hub % HUBS])).unwrap_or_default()
        };
        let vertices = (0..triangles.positions.len() as u32).into_par_iter().with_min_len(1 << 14);
        let mut shading = Shading::new(vertices.map(mean).collect());
        for Copies { vertices, corners } in copies {
            let first = shading.normals.len() as u32;
            vertices.into_iter().for_each(|(vertex, normal)| _ = shading.add_copy(vertex, normal));
            for (corner, copy) in corners {
                shading.redirect(triangles.indices, corner as usize, first + copy);
            }
        }
        shading
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use glam::DVec3;

    use super::*;
    use crate::geometry::{Shape, Topology};

    /// A rough square of 100×100 quads, with its vertices and triangles in random order.
    fn scan() -> Shape {
        let mut random = fastrand::Rng::with_seed(7);
        let mut numbers: Vec<u32> = (0..101 * 101).collect();
        random.shuffle(&mut numbers);
        let mut positions = vec![DVec3::ZERO; numbers.len()];
        for (at, &number) in (0..).zip(&numbers) {
            positions[number as usize] =
                DVec3::new(f64::from(at % 101), f64::from(at / 101), random.f64() * 0.5);
        }
        let quad = |at: usize| {
            [[0, 1, 102], [0, 102, 101]].map(|steps| steps.map(|step| numbers[at + at / 100 + step]))
        };
        let mut triangles: Vec<_> = (0..100 * 100).flat_map(quad).collect();
        random.shuffle(&mut triangles);
        Shape::new(positions, Arc::new(Topology::new(triangles, Vec::new(), Vec::new(), true)))
    }

    #[test]
    fn a_few_corners_cost_few_clusters_and_get_the_same_normals() {
        let shape = scan();
        let triangles = shape.triangles();
        let hints = NormalHints::default();
        let all = shape.normals(&hints).shading(triangles, &hints);
        assert!(all.copies.len() > 1000, "too few creases to test");

        let normals = shape.normals(&hints);
        let made = || normals.of_cluster.iter().filter(|cluster| cluster.get().is_some()).count();
        for (step, expected_clusters) in [(200, 0), (2, normals.of_cluster.len())] {
            let faces: Vec<_> = (0..20_000).step_by(step).collect();
            let expected = faces.iter().map(|&face| all.of_face(triangles.indices, face as usize));
            assert!(normals.of_faces(triangles, &hints, &faces).into_iter().eq(expected));
            assert_eq!(made(), expected_clusters);
        }

        let normals = shape.normals(&hints);
        for face in (0..20_000).filter(|&face| triangles.corners(face)[0].max_element() < 20.0) {
            assert_eq!(normals.of_face(triangles, &hints, face), all.of_face(triangles.indices, face));
        }
        assert!(normals.of_cluster.iter().filter(|cluster| cluster.get().is_some()).count() <= 2);
    }
}
