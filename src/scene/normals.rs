//! Normals for vertices that have none: smooth across gentle edges, split at creases.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::Mesh;

/// Faces that meet at more than 40° do not share a normal.
const COS_CREASE: f32 = 0.766;
/// Faces within half that of their mean are all within the whole of each other.
const COS_HALF_CREASE: f32 = 0.9397;
/// Where more faces than this meet, each blends with an even sample of them, so that the work stays linear.
const MOST_NEIGHBOURS: usize = 64;

/// A mesh's vertices as lighting needs them: its own, then copies of those that have more than one normal.
#[derive(Debug)]
pub struct Shading {
    pub normals: Vec<Vec3>,
    /// The vertex that each copy is of.
    pub copies: Vec<u32>,
    /// Empty if there are no copies.
    triangles: Vec<[u32; 3]>,
}

impl Shading {
    /// The mesh's triangles, as indices into `normals`.
    #[inline]
    pub fn triangles<'a>(&'a self, mesh: &'a Mesh) -> &'a [[u32; 3]] {
        if self.triangles.is_empty() { &mesh.triangles } else { &self.triangles }
    }
}

/// What a triangle adds to the normals of its corners.
struct Face {
    normal: Vec3,
    /// Area times angle: large faces stay flat, and the way that a polygon was cut up does not show.
    weights: [f32; 3],
}

impl Face {
    /// `shrink` brings the mesh to unit size, where f32 neither overflows nor underflows.
    #[inline]
    fn new([a, b, c]: [DVec3; 3], shrink: f64) -> Self {
        let (ab, bc, ca) =
            (((b - a) * shrink).as_vec3(), ((c - b) * shrink).as_vec3(), ((a - c) * shrink).as_vec3());
        let cross = ab.cross(bc);
        let area = cross.length();
        if area < 1e-18 {
            return Self { normal: Vec3::ZERO, weights: [0.0; 3] };
        }
        // Grows with the angle as atan2(area, dot) does, and complementary angles sum to a constant.
        let weight = |dot: f32| area * (1.0 - dot / (dot.abs() + area));
        Self {
            normal: cross / area,
            weights: [weight(-ca.dot(ab)), weight(-ab.dot(bc)), weight(-bc.dot(ca))],
        }
    }
}

pub fn shade(mesh: &Mesh) -> Shading {
    let given =
        |vertex: u32| mesh.normals.get(vertex as usize).copied().filter(|&normal| normal != Vec3::ZERO);
    if mesh.triangles.as_flattened().iter().all(|&vertex| given(vertex).is_some()) && !mesh.normals.is_empty()
    {
        return Shading { normals: mesh.normals.clone(), copies: Vec::new(), triangles: Vec::new() };
    }
    let (weld, shrink) = (mesh.welder(), 1.0 / mesh.bounds.scale());
    let (mut normals, mut rough_corners) = mean_normals(mesh, shrink);
    for vertex in 0..normals.len() as u32 {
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
    let mut shading = Shading { normals, copies: Vec::new(), triangles: Vec::new() };
    for corners in
        split.chunk_by(|a, b| a.vertex == b.vertex).filter(|corners| given(corners[0].vertex).is_none())
    {
        let mut sharing = corners.chunk_by(|a, b| a.normal == b.normal);
        shading.normals[corners[0].vertex as usize] =
            sharing.next().map_or(Vec3::ZERO, |first| first[0].normal);
        for corners in sharing {
            if shading.triangles.is_empty() {
                mesh.triangles.par_iter().copied().collect_into_vec(&mut shading.triangles);
            }
            let (indices, copy) = (shading.triangles.as_flattened_mut(), shading.normals.len() as u32);
            corners.iter().for_each(|corner| indices[corner.index as usize] = copy);
            shading.normals.push(corners[0].normal);
            shading.copies.push(corners[0].vertex);
        }
    }
    shading
}

/// The mean normal of each welded vertex, and the (welded vertex, corner) pairs where one normal will not do.
fn mean_normals(mesh: &Mesh, shrink: f64) -> (Vec<Vec3>, Vec<(u32, u32)>) {
    let weld = mesh.welder();
    let mut normals: Vec<Vec3> = bytemuck::zeroed_vec(mesh.positions.len());
    // Each task owns a range of vertices and reads every triangle in order, so the sums do not depend on threads.
    let share = normals.len().div_ceil(rayon::current_num_threads().min(8)).max(1 << 12);
    let rough_corners = normals.par_chunks_mut(share).enumerate().flat_map_iter(|(task, normals)| {
        let (start, owned) = (task * share, normals.len());
        let own_faces = || {
            mesh.triangles.iter().enumerate().filter_map(move |(face, &[a, b, c])| {
                let slot = |vertex| (weld(vertex) as usize).wrapping_sub(start);
                let slots = [slot(a), slot(b), slot(c)];
                slots.iter().any(|&slot| slot < owned).then_some((face, slots))
            })
        };
        for (face, slots) in own_faces() {
            let face = Face::new(mesh.corners(face), shrink);
            for corner in 0..3 {
                if let Some(sum) = normals.get_mut(slots[corner]) {
                    *sum += face.normal * face.weights[corner];
                }
            }
        }
        normals.iter_mut().for_each(|sum| *sum = sum.as_dvec3().normalize_or_zero().as_vec3());

        let mut rough = vec![!mesh.smoothing.is_empty(); owned];
        for (face, slots) in own_faces() {
            let normal = Face::new(mesh.corners(face), shrink).normal;
            for slot in slots {
                if slot < owned && normals[slot].dot(normal) < COS_HALF_CREASE && normal != Vec3::ZERO {
                    rough[slot] = true;
                }
            }
        }
        let mut corners = Vec::new();
        for (corner, &vertex) in (0..).zip(mesh.triangles.as_flattened()) {
            if rough.get((weld(vertex) as usize).wrapping_sub(start)) == Some(&true) {
                corners.push((weld(vertex), corner));
            }
        }
        corners
    });
    let rough_corners = rough_corners.collect();
    (normals, rough_corners)
}

struct Corner {
    index: u32,
    vertex: u32,
    normal: Vec3,
}

/// A normal for each corner at one position, ordered so that corners that can share a vertex stand together.
fn split_fan(mesh: &Mesh, fan: &[(u32, u32)], shrink: f64) -> Vec<Corner> {
    let describe = |&(_, corner): &(u32, u32)| {
        let (index, face) = (corner as usize / 3, Face::new(mesh.corners(corner as usize / 3), shrink));
        (face.normal, face.weights[corner as usize % 3], mesh.smoothing.get(index).copied().flatten())
    };
    let faces: Vec<_> = fan.iter().map(describe).collect();
    let mut corners = Vec::with_capacity(fan.len());
    for (&(_, index), &(own, _, own_group)) in fan.iter().zip(&faces) {
        let mut sum = Vec3::ZERO;
        for &(normal, weight, group) in faces.iter().step_by(faces.len().div_ceil(MOST_NEIGHBOURS)) {
            // Smoothing group 0 is flat, and the others are smooth within themselves.
            if group == own_group && own_group.map_or(normal.dot(own) >= COS_CREASE, |group| group != 0) {
                sum += normal * weight;
            }
        }
        let normal = sum.as_dvec3().try_normalize().map_or(own, DVec3::as_vec3);
        corners.push(Corner { index, vertex: mesh.triangles.as_flattened()[index as usize], normal });
    }
    corners.sort_unstable_by_key(|corner| (corner.vertex, corner.normal.to_array().map(f32::to_bits)));
    corners
}
