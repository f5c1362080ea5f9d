//! Normals for vertices that have none: smooth across gentle edges, split at creases.

use glam::{Vec3, Vec3A, Vec4};
use rayon::prelude::*;

use super::edges::{CREASE_DEGREES, cos_crease};
use super::faces::{Face, Spread, describe, unit};
use super::fans::{Fans, Splitter};
use super::triangles::{NormalHints, Triangles};
use crate::bulk::{select, vertices_to_a_task};

/// Triangles that are worked on together, so that the processor can wait for many vertices at once.
const RUN: usize = 512;
/// Fans to a task.
const SPLIT_RUN: usize = 1 << 11;

/// A mesh's vertices as lighting needs them: its own, then copies of those that have more than one normal.
#[derive(Debug, Default)]
pub struct Shading {
    pub normals: Vec<Vec3A>,
    /// Empty, or one for each normal. Only normal maps need them.
    pub tangents: Vec<Vec4>,
    /// The vertex that each copy is of.
    pub copies: Vec<u32>,
    /// The triangles that may use a copy, in order. They are usually few, so the others are not stored again.
    changed: Vec<[u32; 3]>,
    blocks: Vec<Block>,
}

/// Which of 64 triangles in a row are changed.
#[derive(Debug, Clone, Copy)]
struct Block {
    is_changed: u64,
    changed_before: u32,
}

impl Block {
    const TRIANGLES: usize = u64::BITS as usize;

    /// A triangle's place among all changed ones, if it is one.
    #[inline(always)]
    fn rank(self, face: usize) -> Option<usize> {
        let own_bit = 1 << (face % Self::TRIANGLES);
        let earlier_in_block = self.is_changed & (own_bit - 1);
        (self.is_changed & own_bit != 0)
            .then(|| (self.changed_before + earlier_in_block.count_ones()) as usize)
    }
}

impl Shading {
    /// The normals of a file that has one for every vertex.
    pub(super) fn given(normals: &[Vec3]) -> Self {
        Self { normals: normals.iter().map(|&normal| normal.into()).collect(), ..Self::default() }
    }

    /// From the normals at each triangle's corners, and from their tangents unless that list is empty.
    pub fn from_corners(
        triangles: Triangles,
        normals_of: impl Fn(usize) -> [Vec3; 3],
        tangents: &[[Vec4; 3]],
    ) -> Self {
        let mut shading = Self { normals: vec![Vec3A::NAN; triangles.positions.len()], ..Self::default() };
        shading.tangents.resize(if tangents.is_empty() { 0 } else { shading.normals.len() }, Vec4::ZERO);
        let mut faces = Vec::new();
        let mut changed = Vec::new();
        for (face, &triangle) in triangles.indices.iter().enumerate() {
            let mut corners = triangle;
            for (corner, (vertex, normal)) in
                corners.iter_mut().zip(normals_of(face).map(Vec3A::from)).enumerate()
            {
                let tangent = tangents.get(face).map(|own| own[corner]);
                let known = &mut shading.normals[*vertex as usize];
                let known_tangent = shading.tangents.get_mut(*vertex as usize).zip(tangent);
                if known.is_nan() {
                    *known = normal;
                    known_tangent.into_iter().for_each(|(known, tangent)| *known = tangent);
                } else if !known.abs_diff_eq(normal, 1e-5)
                    || known_tangent.is_some_and(|(known, tangent)| *known != tangent)
                {
                    shading.copies.push(std::mem::replace(vertex, shading.normals.len() as u32));
                    shading.normals.push(normal);
                    shading.tangents.extend(tangent);
                }
            }
            if corners != triangle {
                faces.push(face as u32);
                changed.push(corners);
            }
        }
        shading.normals.iter_mut().filter(|normal| normal.is_nan()).for_each(|normal| *normal = Vec3A::ZERO);
        shading.set_apart(triangles.indices, &faces);
        Self { changed, ..shading }
    }

    /// `welded` are the same triangles through `firsts`, which takes each vertex to the first at its position.
    pub(super) fn new(
        triangles: Triangles,
        welded: &[[u32; 3]],
        firsts: &[u32],
        hints: &NormalHints,
    ) -> Self {
        let cos_crease = if hints.smoothing.is_empty() { cos_crease(CREASE_DEGREES) } else { f32::INFINITY };
        let (mut normals, is_rough) = mean_normals(triangles, welded, cos_crease);
        for (vertex, &first) in firsts.iter().enumerate() {
            normals[vertex] = normals[first as usize];
        }

        let mut shading = Self { normals, ..Self::default() };
        let fans = Fans::around(triangles, hints, welded, &is_rough);
        shading.set_apart(triangles.indices, &fans.faces);
        shading.split(&fans);
        for (normal, vertex) in shading.normals.iter_mut().zip(0..hints.normals.len() as u32) {
            *normal = hints.normal(vertex).map_or(*normal, Vec3A::from);
        }
        shading
    }

    /// One of the mesh's `triangles`, as indices into `normals`.
    #[inline(always)]
    pub fn triangle(&self, triangles: &[[u32; 3]], face: usize) -> [u32; 3] {
        match self.blocks.get(face / Block::TRIANGLES).and_then(|block| block.rank(face)) {
            Some(rank) => self.changed[rank],
            None => triangles[face],
        }
    }

    /// Makes `faces`, which are in order, the changed triangles.
    fn set_apart(&mut self, triangles: &[[u32; 3]], faces: &[u32]) {
        self.changed = faces.par_iter().with_min_len(RUN).map(|&face| triangles[face as usize]).collect();
        let block_of = |face: u32| face as usize / Block::TRIANGLES;
        let mut changed_before = 0;
        for faces in faces.chunk_by(|&a, &b| block_of(a) == block_of(b)) {
            let is_changed =
                faces.iter().fold(0, |bits, &face| bits | 1 << (face as usize % Block::TRIANGLES));
            self.blocks.resize(block_of(faces[0]), Block { is_changed: 0, changed_before });
            self.blocks.push(Block { is_changed, changed_before });
            changed_before += faces.len() as u32;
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
        let tasks = count.div_ceil(SPLIT_RUN).clamp(1, 4 * rayon::current_num_threads());
        let mut splitters: Vec<_> = (0..tasks).map(|_| Splitter::new(fans)).collect();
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

/// The mean normal of each welded vertex, and whether a crease may run through it, so that one normal will not do.
/// Large faces count for more, so that they stay flat.
fn mean_normals(triangles: Triangles, welded: &[[u32; 3]], cos_crease: f32) -> (Vec<Vec3A>, Vec<bool>) {
    let count = triangles.positions.len();
    // With room for the usual number of copies.
    let mut normals = Vec::with_capacity(count + count / 2);
    let mut is_rough = vec![false; count];
    normals.par_extend(rayon::iter::repeat_n(Vec3A::ZERO, count).with_min_len(1 << 16));
    // Each task owns a range of vertices and reads every triangle in order, so the sums do not depend on threads.
    let share = vertices_to_a_task(count);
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
            describe(triangles, &own, &mut faces);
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

        is_rough
            .iter_mut()
            .zip(spreads)
            .for_each(|(is_rough, spread)| *is_rough = spread.least_cosine() < cos_crease);
    });
    (normals, is_rough)
}
