//! The lines along which a scene's surfaces pass through each other. They are the same from every camera.
//!
//! A patch is a set of faces that hang together edge to edge. Only different patches are tested against each other, so
//! a model that is one surface costs next to nothing.

use std::collections::HashSet;
use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;

use super::instance::Instance;
use crate::bulk::grouped;
use crate::camera::Bounds;
use crate::geometry::crossing::{Crossing, Crossings};
use crate::geometry::{Bvh, CREASE_DEGREES, Joint, Sets, Shape, cos_crease};

/// Surfaces that cross at less than this many radians are taken to lie on each other.
const GRAZING: f64 = 0.01;

#[derive(Debug, Clone, Copy)]
pub struct CrossingLine {
    /// In world space.
    pub ends: [DVec3; 2],
    /// For each of its two faces, the normal of the side that shows; zero where both do.
    pub fronts: [DVec3; 2],
}

struct Patch<'a> {
    instance: &'a Instance,
    /// Of the instance's shape.
    faces: Vec<u32>,
    bounds: Bounds,
}

impl Patch<'_> {
    fn corners(&self, face: u32) -> [DVec3; 3] {
        let corners = self.instance.portion.shape().triangles().corners(face as usize);
        corners.map(|corner| self.instance.world_from_object.transform_point3(corner))
    }

    fn box_of(&self, face: u32) -> Bounds {
        Bounds::around(self.corners(face))
    }

    fn normal(&self, face: u32) -> DVec3 {
        let [a, b, c] = self.corners(face);
        (b - a).cross(c - a).normalize_or_zero()
    }

    fn front(&self, face: u32) -> DVec3 {
        let portion = &self.instance.portion;
        let in_mesh = portion.face_in_mesh(face as usize);
        let is_single_sided = portion.mesh.primitive_of_face(in_mesh).material.is_single_sided;
        if is_single_sided { self.instance.front_normal(in_mesh) } else { DVec3::ZERO }
    }
}

/// Points within `rounding` of a surface lie on it.
pub fn find_crossings(instances: &[Instance], rounding: f64) -> Vec<CrossingLine> {
    let mut patches = patches_of(instances);
    let boxes: Vec<_> = patches.iter().map(|patch| patch.bounds.widened(rounding)).collect();
    let tree = Bvh::new(&boxes);
    patches.par_iter_mut().enumerate().for_each(|(own, patch)| {
        let is_near_another =
            |region: Bounds| tree.any_near(region, |other| other != own && boxes[other].touches(&region));
        let faces = if is_near_another(boxes[own]) { &patch.faces[..] } else { &[] };
        patch.faces = faces
            .par_iter()
            .with_min_len(1 << 12)
            .copied()
            .filter(|&face| is_near_another(patch.box_of(face)))
            .collect();
    });

    // Of two patches the one with more faces gets a tree, and the other's faces are looked up in it.
    let rank = |index: usize| (patches[index].faces.len(), index);
    let with_smaller = |(own, larger): (usize, &Patch)| {
        let mut smaller = Vec::new();
        tree.near(boxes[own], |other| {
            let is_partner = rank(other) < rank(own)
                && !patches[other].faces.is_empty()
                && boxes[other].touches(&boxes[own]);
            smaller.extend(is_partner.then_some(&patches[other]));
        });
        if smaller.is_empty() {
            return Vec::new();
        }
        let faces = Bvh::with_leaves_of(4, larger.faces.len(), |index| larger.box_of(larger.faces[index]));
        smaller
            .into_par_iter()
            .flat_map_iter(|smaller| between([smaller, larger], &faces, rounding))
            .collect()
    };
    patches.par_iter().enumerate().flat_map_iter(with_smaller).collect()
}

fn patches_of(instances: &[Instance]) -> Vec<Patch<'_>> {
    let batches: Vec<_> =
        instances.chunk_by(|a, b| Arc::ptr_eq(&a.portion.subset, &b.portion.subset)).collect();
    let of_batch = |batch| {
        let batch: &[Instance] = batch;
        let shape = batch[0].portion.shape();
        let lists = connected_faces(shape);
        let is_alone = instances.len() == 1 && lists.len() == 1;
        let mut places = HashSet::new();
        let mut patches = Vec::new();
        for faces in lists.iter().filter(|_| !is_alone) {
            let bounds =
                Bounds::around(faces.iter().flat_map(|&face| shape.triangles().corners(face as usize)));
            places.clear();
            // Copies in one place lie on each other, and would all be tested against each other for nothing.
            let distinct = batch.iter().filter(|instance| {
                places.insert(instance.world_from_object.to_cols_array().map(f64::to_bits))
            });
            patches.extend(distinct.map(|instance| Patch {
                instance,
                faces: faces.clone(),
                bounds: bounds.transformed(instance.world_from_object),
            }));
        }
        patches
    };
    batches.into_par_iter().flat_map_iter(of_batch).collect()
}

/// A face with no neighbour is a sliver unless it has a boundary, and slivers are left out.
fn connected_faces(shape: &Shape) -> Vec<Vec<u32>> {
    let edges = shape.edges();
    let count = shape.topology.triangles.len();
    let mut sets = Sets::new(count);
    for edge in 0..edges.count() {
        if let Joint::Pair { faces, .. } = edges.joint(edge) {
            sets.join(faces);
        }
    }
    let set_of: Vec<_> = (0..count as u32).map(|face| sets.find(face).set).collect();
    let (faces, groups) = grouped(count, set_of.iter().zip(0..).map(|(&set, face)| (set as usize, face)));
    let lists = groups.ranges().map(|range| &faces[range]);
    lists
        .filter(|faces: &&[u32]| {
            faces.len() > 1 || faces.iter().any(|&face| shape.triangles().is_sound(face as usize))
        })
        .map(<[_]>::to_vec)
        .collect()
}

/// `tree` holds the second patch's faces.
fn between(patches @ [first, second]: [&Patch; 2], tree: &Bvh, rounding: f64) -> Vec<CrossingLine> {
    let mut crossings = Crossings::default();
    for &face in &first.faces {
        let corners = first.corners(face);
        let region = Bounds::around(corners).widened(rounding);
        tree.near(region, |index| {
            let other = second.faces[index];
            let others = second.corners(other);
            if Bounds::around(others).touches(&region) {
                crossings.test([face, other], [corners, others], rounding);
            }
        });
    }
    // A shaft and its bore are one cylinder, but their facets cross wherever they were cut differently.
    let is_real = |Crossing { faces, .. }: &Crossing| {
        let [a, b] = [0, 1].map(|at| patches[at].normal(faces[at]));
        let facet_turn = |at: usize| patches[at].instance.portion.shape().facets().facet_turn(faces[at]);
        a.dot(b).abs() < cos_crease(CREASE_DEGREES).into()
            || a.cross(b).length() > GRAZING + facet_turn(0).max(facet_turn(1))
    };
    let line = |Crossing { faces, ends }| CrossingLine {
        ends,
        fronts: [0, 1].map(|at| patches[at].front(faces[at])),
    };
    crossings.finish().filter(is_real).map(line).collect()
}
