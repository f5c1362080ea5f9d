//! All of a model's faces in one list, in world space. A line or a point is a triangle with no area.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use glam::{DMat4, DVec3};
use rayon::prelude::*;

use super::sag::Sags;
use crate::bulk::{cached, mix};
use crate::camera::Bounds;
use crate::geometry::{Bvh, Shape, Triangles, nearest};
use crate::scene::Instance;

/// Of two faces that are as near, the one that looks at the point counts as nearer by this share. At an edge, only that
/// one tells inside from outside.
const TIE: f64 = 1e-6;

pub struct Surface {
    pub positions: Vec<DVec3>,
    pub faces: Vec<[u32; 3]>,
    /// The id of each face's part.
    pub parts: Vec<u32>,
    pub bounds: Bounds,
    /// Each with the index of its first face.
    bodies: Vec<(usize, Instance)>,
    tree: OnceLock<Bvh>,
    /// For each body.
    sags: OnceLock<Vec<Arc<Sags>>>,
}

/// The point of a surface that is nearest to another.
#[derive(Debug, Clone, Copy)]
pub struct Foot {
    pub face: usize,
    /// From there to the other point.
    pub offset: DVec3,
}

impl Surface {
    /// `motion` moves all of it.
    pub fn new(instances: &[Instance], motion: DMat4) -> Self {
        let mut positions = Vec::new();
        let mut faces = Vec::new();
        let mut parts = Vec::new();
        let mut bodies = Vec::new();
        for instance in instances {
            for portion in instance.portion.bodies() {
                let body = Instance {
                    world_from_object: motion * instance.world_from_object,
                    ..instance.with(portion)
                };
                let shape = body.portion.shape();
                let topology = &shape.topology;
                let lines = topology.lines.iter().map(|&[start, end]| [start, end, end]);
                let elements = topology
                    .triangles
                    .iter()
                    .copied()
                    .chain(lines)
                    .chain(topology.points.iter().map(|&point| [point; 3]));
                let first_face = faces.len();
                faces.extend(elements.map(|corners| corners.map(|vertex| vertex + positions.len() as u32)));
                positions.extend(
                    shape.positions.iter().map(|&point| body.world_from_object.transform_point3(point)),
                );
                parts.extend(body.element_ids());
                bodies.push((first_face, body));
            }
        }
        let bounds = Bounds::around(positions.iter().copied());
        Self { positions, faces, parts, bounds, bodies, tree: OnceLock::new(), sags: OnceLock::new() }
    }

    #[inline(always)]
    fn triangles(&self) -> Triangles<'_> {
        Triangles { positions: &self.positions, indices: &self.faces, scale: self.bounds.diagonal() }
    }

    #[inline(always)]
    pub fn corners(&self, face: usize) -> [DVec3; 3] {
        self.triangles().corners(face)
    }

    /// Its normal by its winding, twice as long as its area.
    #[inline(always)]
    pub fn cross(&self, face: usize) -> DVec3 {
        self.triangles().cross(face)
    }

    pub fn area(&self) -> f64 {
        (0..self.faces.len()).map(|face| self.cross(face).length() / 2.0).sum()
    }

    /// For each face, a hash of its corners in any order.
    pub fn hashes(&self) -> Vec<u64> {
        let of_point = |point: DVec3| {
            (point + 0.0).to_array().into_iter().fold(1, |hash, value| mix(hash ^ value.to_bits()))
        };
        let of_face = |face| self.corners(face).into_iter().map(of_point).fold(0, u64::wrapping_add);
        (0..self.faces.len()).into_par_iter().with_min_len(1 << 14).map(of_face).collect()
    }

    pub fn tree(&self) -> &Bvh {
        cached(&self.tree, || {
            Bvh::with_leaves_of(4, self.faces.len(), |face| Bounds::around(self.corners(face)))
        })
    }

    pub fn foot_on(&self, face: usize, point: DVec3) -> Foot {
        Foot { face, offset: point - nearest::on_triangle(self.corners(face), point) }
    }

    /// `hint` is a face that is likely to be near. The first face within `near_enough` is taken.
    pub fn foot(&self, point: DVec3, hint: usize, near_enough: f64) -> Foot {
        let start = self.foot_on(hint, point);
        let known = start.offset.length_squared();
        if known <= near_enough * near_enough {
            return start;
        }
        let lower_bound = |bounds: &Bounds| {
            Some(bounds.distance_squared(point))
                .filter(|&bound| bound <= known)
                .map_or(f64::INFINITY, |bound| bound * (1.0 - TIE))
        };
        let cost = |face: usize, least: f64| {
            let [a, b, c] = self.corners(face);
            (lower_bound(&Bounds { min: a.min(b).min(c), max: a.max(b).max(c) }) < least).then_some(())?;
            let foot = self.foot_on(face, point);
            let squared = foot.offset.length_squared();
            let cross = (b - a).cross(c - a);
            let height_squared = foot.offset.dot(cross) * foot.offset.dot(cross)
                / (cross.length_squared() + f64::MIN_POSITIVE);
            Some((
                if squared <= near_enough * near_enough { 0.0 } else { squared - TIE * height_squared },
                foot,
            ))
        };
        self.tree().least(lower_bound, cost).map_or(start, |(_, foot)| foot)
    }

    /// A face's body, by its index, and the face's index in that body's shape.
    fn locate(&self, face: usize) -> (usize, usize) {
        let body = self.bodies.partition_point(|&(first, _)| first <= face) - 1;
        (body, face - self.bodies[body].0)
    }

    /// Each of its shapes once, by the address of its subset.
    fn shapes(&self) -> HashMap<usize, &Shape> {
        self.bodies.iter().map(|(_, body)| (key(body), body.portion.shape())).collect()
    }

    /// Before [`is_outside`](Self::is_outside) is asked on several threads, which would each work it out.
    pub fn prepare_sides(&self) {
        self.shapes().par_iter().for_each(|(_, shape)| _ = shape.solid());
    }

    pub fn prepare_sags(&self) {
        cached(&self.sags, || {
            let made: HashMap<_, _> =
                self.shapes().into_par_iter().map(|(key, shape)| (key, Arc::new(Sags::new(shape)))).collect();
            self.bodies.iter().map(|(_, body)| Arc::clone(&made[&key(body)])).collect()
        });
    }

    /// How far the true surface may be from a face: square to it, and along it. 0 until they are prepared.
    pub fn sags(&self, face: usize) -> [f64; 2] {
        let (index, own) = self.locate(face);
        let body = &self.bodies[index].1;
        let scale = (0..3).map(|axis| body.world_from_object.col(axis).length()).fold(0.0, f64::max);
        self.sags
            .get()
            .map_or([0.0; 2], |sags| sags[index].of_face(body.portion.shape(), own).map(|sag| sag * scale))
    }

    /// Of unit length; zero for a line or a point.
    fn outward_normal(&self, face: usize) -> DVec3 {
        let (index, own) = self.locate(face);
        let body = &self.bodies[index].1;
        let sign = body.portion.shape().solid().facings.get(own).map_or(0.0, |facing| facing.sign());
        self.cross(face).normalize_or_zero() * if body.is_mirrored() { -sign } else { sign }
    }

    pub fn is_outside(&self, foot: Foot) -> bool {
        foot.offset.dot(self.outward_normal(foot.face)) >= -0.01 * foot.offset.length()
    }
}

fn key(body: &Instance) -> usize {
    Arc::as_ptr(&body.portion.subset).addr()
}
