//! Where a ray first meets a mesh.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use glam::{DMat4, DVec3};
use rayon::prelude::*;

use super::bvh::Bvh;
use super::triangles::Triangles;
use crate::camera::{Bounds, Ray};

/// Building the tree takes as long as testing every triangle some tens of times, so the first rays go without.
const RAYS_BEFORE_TREE: u32 = 16;
const TRIANGLES_IN_LEAF: usize = 16;

#[derive(Debug, Default)]
pub struct RayCaster {
    tree: OnceLock<Bvh>,
    rays: AtomicU32,
    /// Only the thread that sets this builds the tree. Others go on without it meanwhile, and never wait.
    is_tree_claimed: AtomicBool,
}

impl RayCaster {
    pub fn prepare(&self, triangles: Triangles) {
        if triangles.indices.len() > 4 * TRIANGLES_IN_LEAF && !self.is_tree_claimed.swap(true, Relaxed) {
            let box_of = |face| Bounds::around(triangles.corners(face));
            let _ = self.tree.set(Bvh::with_leaves_of(TRIANGLES_IN_LEAF, triangles.indices.len(), box_of));
        }
    }

    /// Triangles are tested in world space, so that a matrix that flattens them needs no inverse.
    pub fn cast(
        &self,
        triangles: Triangles,
        world_from_object: DMat4,
        ray: Ray,
        accepts: impl Fn(usize) -> bool + Sync,
    ) -> Option<(f64, usize)> {
        if self.rays.fetch_add(1, Relaxed) >= RAYS_BEFORE_TREE {
            self.prepare(triangles);
        }
        let hit = |face: usize| {
            let corners = triangles.corners(face).map(|corner| world_from_object.transform_point3(corner));
            hit_distance(ray, corners).filter(|_| accepts(face)).map(|distance| (distance, face))
        };
        let object_from_world = world_from_object.inverse();
        match self.tree.get().filter(|_| object_from_world.is_finite()) {
            Some(tree) => {
                let origin = object_from_world.transform_point3(ray.origin);
                let direction = object_from_world.transform_vector3(ray.direction);
                tree.least(|bounds| entry_distance(bounds, origin, direction), |face, _| hit(face))
            }
            None => {
                let faces = (0..triangles.indices.len()).into_par_iter().with_min_len(4096);
                faces.filter_map(hit).min_by(|a, b| a.0.total_cmp(&b.0))
            }
        }
    }
}

/// How many times `direction` it is from `origin` to a box, or a little less; infinite if the ray misses it.
pub fn entry_distance(bounds: &Bounds, origin: DVec3, direction: DVec3) -> f64 {
    // The margin is for rounding, and gives a flat box some thickness.
    let margin =
        1e-12 * (bounds.min.abs() + bounds.max.abs() + origin.abs()).max_element() + f64::MIN_POSITIVE;
    let to_min = (bounds.min - margin - origin) / direction;
    let to_max = (bounds.max + margin - origin) / direction;
    let enters = to_min.min(to_max).max_element().max(0.0);
    let leaves = to_min.max(to_max).min_element();
    if enters <= leaves && !bounds.is_empty() { enters } else { f64::INFINITY }
}

/// A ray passes through a triangle if it passes all three sides on the same hand.
fn hit_distance(ray: Ray, corners: [DVec3; 3]) -> Option<f64> {
    let [a, b, c] = corners.map(|corner| corner - ray.origin);
    let hands = DVec3::from([b.cross(c), c.cross(a), a.cross(b)].map(|normal| normal.dot(ray.direction)));
    let is_inside = hands.min_element() >= 0.0 || hands.max_element() <= 0.0;
    let distance = a.dot(b.cross(c)) / hands.element_sum();
    (is_inside && distance >= 0.0 && distance.is_finite()).then_some(distance)
}
