//! Normals for vertices that have none: smooth across gentle edges, split at creases.

use glam::Vec3A;
use rayon::prelude::*;

use super::Mesh;
use super::edges::{CREASE_DEGREES, cos_crease};
use super::faces::{Face, Spread, describe, unit};
use super::fans::{Fans, Splitter};
use crate::bulk::select;

/// Triangles that are worked on together, so that the processor can wait for many vertices at once.
const RUN: usize = 512;
/// Fans to a task.
const SPLIT_RUN: usize = 1 << 11;

/// A mesh's vertices as lighting needs them: its own, then copies of those that have more than one normal.
#[derive(Debug, Default)]
pub struct Shading {
    pub normals: Vec<Vec3A>,
    /// The vertex that each copy is of.
    pub copies: Vec<u32>,
    /// The triangles that may use a copy, in order. They are usually few, so the others are not stored again.
    changed: Vec<[u32; 3]>,
    /// For every 64 triangles: which are changed, and how many were before them.
    blocks: Vec<(u64, u32)>,
}

impl Shading {
    /// One of the mesh's triangles, as indices into `normals`.
    #[inline(always)]
    pub fn triangle(&self, mesh: &Mesh, face: usize) -> [u32; 3] {
        match self.blocks.get(face / 64) {
            Some(&(bits, before)) if bits >> (face % 64) & 1 == 1 => {
                self.changed[(before + (bits & !(!0 << (face % 64))).count_ones()) as usize]
            }
            _ => mesh.triangles[face],
        }
    }

    /// Makes `faces`, which are in order, the changed triangles.
    fn set_apart(&mut self, mesh: &Mesh, faces: &[u32]) {
        self.changed = faces.par_iter().map(|&face| mesh.triangles[face as usize]).collect();
        let mut before = 0;
        for block in faces.chunk_by(|a, b| a / 64 == b / 64) {
            self.blocks.resize(block[0] as usize / 64, (0, before));
            self.blocks.push((block.iter().fold(0, |bits, face| bits | 1 << (face % 64)), before));
            before += block.len() as u32;
        }
    }

    /// Gives the corners in `fans` their own normals. A vertex keeps the first of its normals, and has copies for the rest.
    fn split(&mut self, fans: &Fans) {
        let count = fans.hubs.len();
        let vertices = self.normals.len();
        self.normals.reserve_exact(fans.corner_count());
        self.copies.reserve_exact(fans.corner_count());
        let mut is_taken = vec![false; vertices];
        let mut indices = Vec::new();
        let mut splitters: Vec<_> =
            (0..4 * rayon::current_num_threads()).map(|_| Splitter::new(fans)).collect();
        // In rounds, so that the splitters' room is used again.
        for start in (0..count).step_by(SPLIT_RUN * splitters.len()) {
            splitters.par_iter_mut().enumerate().for_each(|(task, splitter)| {
                let first = start + task * SPLIT_RUN;
                splitter.split(first..count.min(first + SPLIT_RUN), &self.normals);
            });
            for splitter in &splitters {
                indices.clear();
                indices.extend(splitter.normals.iter().map(|&(vertex, normal)| {
                    if std::mem::replace(&mut is_taken[vertex as usize], true) {
                        self.normals.push(normal.into());
                        self.copies.push(vertex);
                        self.normals.len() as u32 - 1
                    } else {
                        self.normals[vertex as usize] = normal.into();
                        vertex
                    }
                }));
                let changed = self.changed.as_flattened_mut();
                for &(corner, normal) in &splitter.corners {
                    changed[corner as usize] = indices[normal as usize];
                }
            }
        }
    }
}

pub fn shade(mesh: &Mesh) -> Shading {
    let has_normal = |&vertex: &u32| mesh.given_normal(vertex).is_some();
    if !mesh.normals.is_empty() && mesh.triangles.as_flattened().iter().all(has_normal) {
        return Shading {
            normals: mesh.normals.iter().map(|&normal| normal.into()).collect(),
            ..Shading::default()
        };
    }
    let welded = mesh.welded_triangles();
    let (mut normals, is_rough) = mean_normals(mesh, &welded);
    for (vertex, &first) in mesh.firsts().iter().enumerate() {
        normals[vertex] = normals[first as usize];
    }

    let mut shading = Shading { normals, ..Shading::default() };
    let fans = Fans::around(mesh, &welded, &is_rough);
    shading.set_apart(mesh, &fans.faces);
    shading.split(&fans);
    for (normal, vertex) in shading.normals.iter_mut().zip(0..mesh.normals.len() as u32) {
        *normal = mesh.given_normal(vertex).map_or(*normal, Vec3A::from);
    }
    shading
}

/// The mean normal of each welded vertex, and whether a crease may run through it, so that one normal will not do.
/// Large faces count for more, so that they stay flat.
fn mean_normals(mesh: &Mesh, welded: &[[u32; 3]]) -> (Vec<Vec3A>, Vec<bool>) {
    let count = mesh.positions.len();
    // With room for the usual number of copies.
    let mut normals = Vec::with_capacity(count + count / 2);
    let mut is_rough = vec![false; count];
    normals.par_extend(rayon::iter::repeat_n(Vec3A::ZERO, count).with_min_len(1 << 16));
    // Each task owns a range of vertices and reads every triangle in order, so the sums do not depend on threads.
    let share = count.div_ceil(rayon::current_num_threads().min(8)).max(1 << 12);
    let tasks = normals.par_chunks_mut(share).zip(is_rough.par_chunks_mut(share)).enumerate();
    tasks.for_each(|(task, (sums, is_rough))| {
        let mut spreads = vec![Spread::default(); sums.len()];
        let mut own = Vec::new();
        let mut faces = Vec::new();
        let slots =
            |face: u32| welded[face as usize].map(|vertex| (vertex as usize).wrapping_sub(task * share));
        for start in (0..welded.len()).step_by(RUN) {
            select(&mut own, start as u32..welded.len().min(start + RUN) as u32, |face| {
                let [a, b, c] = slots(face);
                a.min(b).min(c) < share
            });
            describe(mesh, &own, &mut faces);
            for (&face, &Face { cross, angles, spread }) in own.iter().zip(&faces) {
                for (slot, angle) in slots(face).into_iter().zip(angles) {
                    if slot < sums.len() {
                        sums[slot] += cross * angle;
                        spreads[slot].widen(spread);
                    }
                }
            }
        }
        sums.iter_mut().for_each(|sum| *sum = unit(*sum));
        let cos_crease = if mesh.smoothing.is_empty() { cos_crease(CREASE_DEGREES) } else { f32::INFINITY };
        is_rough
            .iter_mut()
            .zip(spreads)
            .for_each(|(is_rough, spread)| *is_rough = spread.least_cosine() < cos_crease);
    });
    (normals, is_rough)
}
