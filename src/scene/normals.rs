//! Normals for vertices that have none: smooth across gentle edges, split at creases.

use glam::{Vec3, Vec3A};
use rayon::prelude::*;

use super::Mesh;
use super::edges::{CREASE_DEGREES, cos_crease};
use super::faces::{Face, Spread, describe};
use crate::bulk::select;

/// Triangles that are worked on together, so that the processor can wait for many vertices at once.
const RUN: usize = 512;
/// Where more faces than this meet, each blends with an even sample of them, so that the work stays linear.
const MOST_NEIGHBOURS: usize = 64;

/// A mesh's vertices as lighting needs them: its own, then copies of those that have more than one normal.
#[derive(Debug, Default)]
pub struct Shading {
    pub normals: Vec<Vec3A>,
    /// The vertex that each copy is of.
    pub copies: Vec<u32>,
    /// The triangles that use a copy, in order. They are few, so the others are not stored again.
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

    /// `moves` holds (corner, copy) pairs.
    fn move_corners(&mut self, mesh: &Mesh, mut moves: Vec<(u32, u32)>) {
        moves.par_sort_unstable();
        for of_face in moves.chunk_by(|a, b| a.0 / 3 == b.0 / 3) {
            let face = of_face[0].0 as usize / 3;
            self.blocks.resize(face / 64 + 1, (0, self.changed.len() as u32));
            self.blocks[face / 64].0 |= 1 << (face % 64);
            let mut triangle = mesh.triangles[face];
            of_face.iter().for_each(|&(corner, copy)| triangle[corner as usize % 3] = copy);
            self.changed.push(triangle);
        }
    }
}

#[inline(always)]
fn unit(vector: Vec3A) -> Vec3A {
    // Spelled out, since glam's own sums round differently on some processors.
    let [x, y, z] = (vector * vector).to_array();
    if x + y + z > 0.0 { vector / (x + y + z).sqrt() } else { Vec3A::ZERO }
}

pub fn shade(mesh: &Mesh) -> Shading {
    let given = |vertex: u32| {
        mesh.normals
            .get(vertex as usize)
            .filter(|&&normal| normal != Vec3::ZERO)
            .map(|&normal| Vec3A::from(normal))
    };
    if mesh.triangles.as_flattened().iter().all(|&vertex| given(vertex).is_some()) && !mesh.normals.is_empty()
    {
        return Shading {
            normals: mesh.normals.iter().map(|&normal| normal.into()).collect(),
            ..Shading::default()
        };
    }
    let welded = mesh.welded_triangles();
    let (mut normals, is_rough) = mean_normals(mesh, &welded);
    let mut rough_corners = corners_at(&welded, &is_rough);
    for (vertex, &first) in mesh.firsts().iter().enumerate() {
        normals[vertex] = normals[first as usize];
    }

    rough_corners.par_sort_unstable();
    let fans = rough_corners.par_chunk_by(|a, b| a.0 == b.0);
    let split: Vec<_> = fans
        .fold(Splitter::new, |splitter, fan| {
            splitter.split(mesh, &welded, fan, normals[fan[0].0 as usize].into())
        })
        .map(|splitter| splitter.corners)
        .collect();
    drop(welded);
    for vertex in 0..mesh.normals.len() as u32 {
        normals[vertex as usize] = given(vertex).unwrap_or(normals[vertex as usize]);
    }
    let (mut shading, mut moves) = (Shading { normals, ..Shading::default() }, Vec::new());
    let by_vertex = split.iter().flat_map(|corners| corners.chunk_by(|a, b| a.vertex == b.vertex));
    for corners in by_vertex.filter(|corners| given(corners[0].vertex).is_none()) {
        let mut sharing = corners.chunk_by(|a, b| a.normal == b.normal);
        shading.normals[corners[0].vertex as usize] =
            sharing.next().map_or(Vec3::ZERO, |first| first[0].normal).into();
        for corners in sharing {
            moves.extend(corners.iter().map(|corner| (corner.index, shading.normals.len() as u32)));
            shading.normals.push(corners[0].normal.into());
            shading.copies.push(corners[0].vertex);
        }
    }
    shading.move_corners(mesh, moves);
    shading
}

/// The mean normal of each welded vertex, and whether a crease may run through it, so that one normal will not do.
/// Large faces count for more, so that they stay flat.
fn mean_normals(mesh: &Mesh, welded: &[[u32; 3]]) -> (Vec<Vec3A>, Vec<bool>) {
    let count = mesh.positions.len();
    let (mut normals, mut is_rough) = (Vec::with_capacity(count + count / 8), vec![false; count]);
    normals.par_extend(rayon::iter::repeat_n(Vec3A::ZERO, count).with_min_len(1 << 16));
    // Each task owns a range of vertices and reads every triangle in order, so the sums do not depend on threads.
    let share = count.div_ceil(rayon::current_num_threads().min(8)).max(1 << 12);
    let tasks = normals.par_chunks_mut(share).zip(is_rough.par_chunks_mut(share)).enumerate();
    tasks.for_each(|(task, (sums, is_rough))| {
        let (mut spreads, mut own, mut faces) = (vec![Spread::default(); sums.len()], Vec::new(), Vec::new());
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

/// The (welded vertex, corner) pairs at the chosen vertices.
fn corners_at(welded: &[[u32; 3]], is_chosen: &[bool]) -> Vec<(u32, u32)> {
    let runs = welded.as_flattened().par_chunks(RUN).enumerate();
    let found = runs.fold(Vec::new, |mut found, (run, vertices)| {
        found.extend(
            vertices
                .iter()
                .copied()
                .zip((run * RUN) as u32..)
                .filter(|&(vertex, _)| is_chosen[vertex as usize]),
        );
        found
    });
    found.collect::<Vec<_>>().concat()
}

struct Corner {
    index: u32,
    vertex: u32,
    normal: Vec3,
}

/// Gives corners normals of their own. All but `corners` is room to work in.
struct Splitter {
    /// Fan by fan, and so that corners that can share a vertex stand together.
    corners: Vec<Corner>,
    cos_crease: f32,
    faces: Vec<u32>,
    described: Vec<Face>,
    /// Each face's unit normal, its share of a sum, and its smoothing group.
    neighbours: Vec<(Vec3, Vec3A, Option<u32>)>,
}

impl Splitter {
    fn new() -> Self {
        let (corners, faces, described, neighbours) = Default::default();
        Self { corners, cos_crease: cos_crease(CREASE_DEGREES), faces, described, neighbours }
    }

    /// Whether the faces close round their vertex with no crease between them, and in no sharp tip such as a cone's.
    fn is_rounded(&self, welded: &[[u32; 3]], fan: &[(u32, u32)], mean: Vec3) -> bool {
        let after = |corner: u32, steps: u32| welded[corner as usize / 3][(corner + steps) as usize % 3];
        let faces = || {
            fan.iter()
                .zip(&self.neighbours)
                .map(|(&(_, corner), &(normal, _, group))| (corner, normal, group))
        };
        fan.len() <= MOST_NEIGHBOURS
            && faces().all(|(corner, own, group)| {
                let next = faces().find(|&(other, ..)| after(other, 2) == after(corner, 1));
                group.is_none()
                    && next
                        .is_some_and(|(_, normal, _)| own.dot(normal).min(own.dot(mean)) >= self.cos_crease)
            })
    }

    /// `fan` holds the corners at one position. They are left alone if their `mean` normal will do after all.
    fn split(mut self, mesh: &Mesh, welded: &[[u32; 3]], fan: &[(u32, u32)], mean: Vec3) -> Self {
        self.faces.clear();
        self.faces.extend(fan.iter().map(|&(_, corner)| corner / 3));
        describe(mesh, &self.faces, &mut self.described);
        self.neighbours.clear();
        self.neighbours.extend(fan.iter().zip(&self.described).map(|(&(_, corner), face)| {
            let group = mesh.smoothing.get(corner as usize / 3).copied().flatten();
            (unit(face.cross).into(), face.cross * face.angles[corner as usize % 3], group)
        }));
        if self.is_rounded(welded, fan, mean) {
            return self;
        }
        let start = self.corners.len();
        for (&(_, index), &(own, _, own_group)) in fan.iter().zip(&self.neighbours) {
            let mut sum = Vec3A::ZERO;
            for &(normal, share, group) in self.neighbours.iter().step_by(fan.len().div_ceil(MOST_NEIGHBOURS))
            {
                // Smoothing group 0 is flat, and the others are smooth within themselves.
                let joins = group == own_group
                    && own_group.map_or(normal.dot(own) >= self.cos_crease, |group| group != 0);
                sum += share * f32::from(joins);
            }
            let normal = if sum == Vec3A::ZERO { own } else { unit(sum).into() };
            self.corners.push(Corner {
                index,
                vertex: mesh.triangles.as_flattened()[index as usize],
                normal,
            });
        }
        self.corners[start..]
            .sort_unstable_by_key(|corner| (corner.vertex, corner.normal.to_array().map(f32::to_bits)));
        self
    }
}
