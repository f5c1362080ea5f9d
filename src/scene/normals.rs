//! Normals for vertices that have none: smooth across gentle edges, split at creases.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use glam::{Vec3, Vec3A};
use rayon::prelude::*;

use super::Mesh;

/// Faces that meet at more than 40° do not share a normal.
const COS_CREASE: f32 = 0.766;
/// Faces within half that of their mean are all within the whole of each other.
const COS_HALF_CREASE: f32 = 0.9397;
/// Where more faces than this meet, each blends with an even sample of them, so that the work stays linear.
const MOST_NEIGHBOURS: usize = 64;

/// A mesh's vertices as lighting needs them: its own, then copies of those that have more than one normal.
#[derive(Debug, Default)]
pub struct Shading {
    pub normals: Vec<Vec3>,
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

/// What a triangle adds to the normals of its corners.
struct Face {
    /// By its winding, and twice as long as its area.
    cross: Vec3,
    /// Its corners' angles, roughly. With them as weights, the way that a polygon was cut up does not show.
    angles: Vec3,
}

impl Face {
    /// `shrink` brings the mesh to unit size, where f32 neither overflows nor underflows.
    #[inline(always)]
    fn new(mesh: &Mesh, face: usize, shrink: f64) -> Self {
        let [a, b, c] = mesh.corners(face);
        let (ab, bc) = (((b - a) * shrink).as_vec3(), ((c - b) * shrink).as_vec3());
        let (ac, cross) = (ab + bc, ab.cross(bc));
        let dots = Vec3A::new(ab.dot(ac), -ab.dot(bc), ac.dot(bc));
        // Grows with the angle as atan2(|cross|, dot) does, and complementary angles sum to a constant.
        Self { cross, angles: (1.0 - dots / (dots.abs() + (cross.length() + f32::MIN_POSITIVE))).into() }
    }
}

#[inline(always)]
fn unit(vector: Vec3) -> Vec3 {
    let length = vector.as_dvec3().length();
    if length > 0.0 { (vector.as_dvec3() * length.recip()).as_vec3() } else { Vec3::ZERO }
}

pub fn shade(mesh: &Mesh) -> Shading {
    let given =
        |vertex: u32| mesh.normals.get(vertex as usize).copied().filter(|&normal| normal != Vec3::ZERO);
    if mesh.triangles.as_flattened().iter().all(|&vertex| given(vertex).is_some()) && !mesh.normals.is_empty()
    {
        return Shading { normals: mesh.normals.clone(), ..Shading::default() };
    }
    let (weld, shrink) = (mesh.welder(), 1.0 / mesh.bounds.scale());
    let mut normals = mean_normals(mesh, shrink);
    let mut rough_corners = rough_corners(mesh, &normals, shrink);
    for vertex in (0..normals.len() as u32).filter(|&vertex| weld(vertex) != vertex) {
        normals[vertex as usize] = normals[weld(vertex) as usize];
    }
    for vertex in 0..mesh.normals.len() as u32 {
        normals[vertex as usize] = given(vertex).unwrap_or(normals[vertex as usize]);
    }

    rough_corners.par_sort_unstable();
    let split: Vec<_> = rough_corners
        .par_chunk_by(|a, b| a.0 == b.0)
        .flat_map_iter(|fan| split_fan(mesh, fan, shrink))
        .collect();
    let (mut shading, mut moves) = (Shading { normals, ..Shading::default() }, Vec::new());
    for corners in
        split.chunk_by(|a, b| a.vertex == b.vertex).filter(|corners| given(corners[0].vertex).is_none())
    {
        let mut sharing = corners.chunk_by(|a, b| a.normal == b.normal);
        shading.normals[corners[0].vertex as usize] =
            sharing.next().map_or(Vec3::ZERO, |first| first[0].normal);
        for corners in sharing {
            moves.extend(corners.iter().map(|corner| (corner.index, shading.normals.len() as u32)));
            shading.normals.push(corners[0].normal);
            shading.copies.push(corners[0].vertex);
        }
    }
    shading.move_corners(mesh, moves);
    shading
}

/// The mean normal of each welded vertex. Large faces count for more, so that they stay flat.
fn mean_normals(mesh: &Mesh, shrink: f64) -> Vec<Vec3> {
    let weld = mesh.welder();
    let mut normals: Vec<Vec3> = bytemuck::zeroed_vec(mesh.positions.len());
    // Each task owns a range of vertices and reads every triangle in order, so the sums do not depend on threads.
    let share = normals.len().div_ceil(rayon::current_num_threads().min(8)).max(1 << 12);
    normals.par_chunks_mut(share).enumerate().for_each(|(task, sums)| {
        // A fresh page that is read before it is written faults twice.
        sums.fill(Vec3::ZERO);
        for (face, &[a, b, c]) in mesh.triangles.iter().enumerate() {
            let slot = |vertex| (weld(vertex) as usize).wrapping_sub(task * share);
            let slots = [slot(a), slot(b), slot(c)];
            if slots[0].min(slots[1]).min(slots[2]) < sums.len() {
                let Face { cross, angles } = Face::new(mesh, face, shrink);
                for (slot, angle) in slots.into_iter().zip(angles.to_array()) {
                    sums.get_mut(slot).into_iter().for_each(|sum| *sum += cross * angle);
                }
            }
        }
        sums.iter_mut().for_each(|sum| *sum = unit(*sum));
    });
    normals
}

/// The (welded vertex, corner) pairs at vertices where one normal will not do.
fn rough_corners(mesh: &Mesh, means: &[Vec3], shrink: f64) -> Vec<(u32, u32)> {
    const RUN: usize = 1 << 13;
    let weld = mesh.welder();
    let rough: Vec<_> = means.iter().map(|_| AtomicBool::new(!mesh.smoothing.is_empty())).collect();
    mesh.triangles.par_chunks(RUN).enumerate().for_each(|(run, triangles)| {
        for (face, triangle) in (run * RUN..).zip(triangles) {
            let cross = Face::new(mesh, face, shrink).cross;
            let least = COS_HALF_CREASE * cross.length();
            for vertex in triangle
                .iter()
                .map(|&vertex| weld(vertex) as usize)
                .filter(|&vertex| means[vertex].dot(cross) < least)
            {
                rough[vertex].store(true, Relaxed);
            }
        }
    });
    let runs = mesh.triangles.as_flattened().par_chunks(RUN).enumerate();
    let found = runs.fold(Vec::new, |mut found, (run, vertices)| {
        for (corner, &vertex) in ((run * RUN) as u32..).zip(vertices) {
            if rough[weld(vertex) as usize].load(Relaxed) {
                found.push((weld(vertex), corner));
            }
        }
        found
    });
    found.collect::<Vec<_>>().concat()
}

struct Corner {
    index: u32,
    vertex: u32,
    normal: Vec3,
}

/// A normal for each corner at one position, ordered so that corners that can share a vertex stand together.
fn split_fan(mesh: &Mesh, fan: &[(u32, u32)], shrink: f64) -> Vec<Corner> {
    let describe = |&(_, corner): &(u32, u32)| {
        let (face, Face { cross, angles }) =
            (corner as usize / 3, Face::new(mesh, corner as usize / 3, shrink));
        (unit(cross), cross * angles[corner as usize % 3], mesh.smoothing.get(face).copied().flatten())
    };
    let faces: Vec<_> = fan.iter().map(describe).collect();
    let mut corners = Vec::with_capacity(fan.len());
    for (&(_, index), &(own, _, own_group)) in fan.iter().zip(&faces) {
        let mut sum = Vec3::ZERO;
        for &(normal, share, group) in faces.iter().step_by(faces.len().div_ceil(MOST_NEIGHBOURS)) {
            // Smoothing group 0 is flat, and the others are smooth within themselves.
            if group == own_group && own_group.map_or(normal.dot(own) >= COS_CREASE, |group| group != 0) {
                sum += share;
            }
        }
        let normal = if sum == Vec3::ZERO { own } else { unit(sum) };
        corners.push(Corner { index, vertex: mesh.triangles.as_flattened()[index as usize], normal });
    }
    corners.sort_unstable_by_key(|corner| (corner.vertex, corner.normal.to_array().map(f32::to_bits)));
    corners
}
