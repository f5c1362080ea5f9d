//! The normals at the hubs of one cluster: smooth across gentle edges, split at creases.
//!
//! Sums run in the order of the mesh's triangles, so they depend neither on the clusters nor on the threads.

use glam::{Vec3, Vec3A};

use super::clusters::{Clusters, HUBS};
use super::edges::{CREASE_DEGREES, cos_crease};
use super::faces::{Face, Spread, describe, unit};
use super::fans::{Blade, Fan, MOST_NEIGHBOURS};
use super::triangles::{NormalHints, Triangles};
use crate::bulk::{grouped, picked};

#[derive(Debug)]
pub struct ClusterNormals {
    /// Each hub's normal, unless a crease runs through it.
    pub means: Vec<Vec3>,
    /// The corners at the hubs where one does, hub by hub and then in order.
    creased: Vec<Corner>,
    /// Where each hub's start among them, and then their end. Empty if there are none.
    starts: Vec<u32>,
}

#[derive(Debug, Clone, Copy)]
struct Corner {
    /// Three times its triangle's, and 0, 1 or 2.
    index: u32,
    normal: Vec3,
}

/// What a cluster adds to a vertex buffer.
#[derive(Default)]
pub struct Copies {
    /// Vertices, each with a normal that it needs.
    pub vertices: Vec<(u32, Vec3)>,
    /// Corners, each with its place in `vertices`.
    pub corners: Vec<(u32, u32)>,
}

/// The triangles that touch a cluster.
struct Surrounding {
    faces: Vec<u32>,
    indices: Vec<[u32; 3]>,
    /// Counted from the cluster's first, so that those of other clusters are `HUBS` or more.
    hubs: Vec<[u32; 3]>,
}

impl Surrounding {
    fn new(triangles: Triangles, clusters: &Clusters, cluster: usize) -> Self {
        let faces = clusters.faces(cluster);
        let indices = picked(triangles.indices, &faces);
        let mut hubs = clusters.hubs_of(&indices);
        hubs.as_flattened_mut().iter_mut().for_each(|hub| *hub = hub.wrapping_sub((cluster * HUBS) as u32));
        Self { faces, indices, hubs }
    }

    fn touching(&self, is_wanted: impl Fn(usize) -> bool) -> Self {
        let touches = |&at: &u32| self.hubs[at as usize].iter().any(|&hub| is_wanted(hub as usize));
        let kept: Vec<_> = (0..self.faces.len() as u32).filter(touches).collect();
        Self {
            faces: picked(&self.faces, &kept),
            indices: picked(&self.indices, &kept),
            hubs: picked(&self.hubs, &kept),
        }
    }
}

impl ClusterNormals {
    /// Where only some hubs are wanted, the others' normals are wrong.
    pub fn new(
        triangles: Triangles,
        hints: &NormalHints,
        clusters: &Clusters,
        cluster: usize,
        wanted: Option<&[bool]>,
    ) -> Self {
        let is_wanted = |hub: usize| wanted.is_none_or(|wanted| wanted.get(hub) == Some(&true));
        let mut around = Surrounding::new(triangles, clusters, cluster);
        if wanted.is_some() {
            around = around.touching(is_wanted);
        }
        let Surrounding { faces, indices, hubs } = around;
        let described = describe(Triangles { indices: &indices, ..triangles });

        let cos_crease = cos_crease(CREASE_DEGREES);
        let (means, spreads) = mean_normals(&hubs, &described, triangles.positions.len().min(HUBS));
        let may_be_creased =
            |spread: &Spread| !hints.smoothing.is_empty() || spread.least_cosine() < cos_crease;
        let is_rough: Vec<_> = spreads
            .iter()
            .enumerate()
            .map(|(hub, spread)| is_wanted(hub) && may_be_creased(spread))
            .collect();
        if !is_rough.contains(&true) {
            return Self { means, creased: Vec::new(), starts: Vec::new() };
        }

        let corners = hubs.as_flattened().iter().map(|&hub| hub as usize).zip(0_u32..);
        let (corners, fans) =
            grouped(means.len(), corners.filter(|&(hub, _)| is_rough.get(hub) == Some(&true)));
        let blade = |corner: u32| {
            let face = corner as usize / 3;
            let at = corner as usize % 3;
            let Face { cross, normal, angles, .. } = described[face];
            Blade {
                normal: normal.into(),
                share: cross * angles[at],
                smoothing_group: hints.smoothing.get(faces[face] as usize).copied().flatten(),
                rim: [hubs[face][(at + 1) % 3], hubs[face][(at + 2) % 3]],
            }
        };
        let mut creased = Vec::with_capacity(corners.len());
        let mut starts = vec![0];
        let mut blades = Vec::new();
        for (corners, &mean) in fans.ranges().map(|fan| &corners[fan]).zip(&means) {
            blades.clear();
            blades.extend(corners.iter().map(|&corner| blade(corner)));
            let fan = Fan { blades: &blades, cos_crease };
            if !fan.is_rounded(mean) {
                for (corners, blades) in corners.chunks(4).zip(blades.chunks(4)) {
                    for (&corner, normal) in corners.iter().zip(fan.normals_of(blades)) {
                        creased.push(Corner { index: 3 * faces[corner as usize / 3] + corner % 3, normal });
                    }
                }
            }
            starts.push(creased.len() as u32);
        }
        creased.shrink_to_fit();
        Self { means, creased, starts }
    }

    #[inline(always)]
    fn corners_at(&self, hub: usize) -> &[Corner] {
        match self.starts.get(hub..hub + 2) {
            Some(&[start, end]) => &self.creased[start as usize..end as usize],
            _ => &[],
        }
    }

    #[inline(always)]
    pub fn normal(&self, hub: usize, corner: u32) -> Vec3 {
        let corners = self.corners_at(hub);
        let own = corners.get(corners.partition_point(|other| other.index < corner));
        own.map_or(self.means[hub], |own| own.normal)
    }

    pub fn copies(&self, triangles: Triangles, hints: &NormalHints) -> Copies {
        let mut copies = Copies::default();
        for hub in 0..self.starts.len().saturating_sub(1) {
            let start = copies.vertices.len();
            for &Corner { index, normal } in self.corners_at(hub) {
                let vertex = triangles.indices.as_flattened()[index as usize];
                if hints.normal(vertex).is_none() {
                    let end = copies.vertices.len();
                    let known = (start..end)
                        .take(MOST_NEIGHBOURS)
                        .find(|&at| copies.vertices[at] == (vertex, normal));
                    copies.corners.push((index, known.unwrap_or(end) as u32));
                    copies.vertices.extend(known.is_none().then_some((vertex, normal)));
                }
            }
        }
        copies
    }
}

/// The mean normal of each of the first `count` hubs, and how far its faces' normals spread. Large faces count for
/// more, so that they stay flat.
fn mean_normals(hubs: &[[u32; 3]], faces: &[Face], count: usize) -> (Vec<Vec3>, Vec<Spread>) {
    // The last slot takes what belongs to other clusters.
    let mut sums = vec![Vec3A::ZERO; count + 1];
    let mut spreads = vec![Spread::default(); count + 1];
    for (hubs, face) in hubs.iter().zip(faces) {
        for (&hub, angle) in hubs.iter().zip(face.angles) {
            let slot = count.min(hub as usize);
            sums[slot] += face.cross * angle;
            spreads[slot].widen(face.spread);
        }
    }
    spreads.pop();
    (sums[..count].iter().map(|&sum| unit(sum).into()).collect(), spreads)
}
