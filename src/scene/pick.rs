use glam::DVec3;
use rayon::prelude::*;

use super::{Instance, Scene};
use crate::camera::Ray;

impl Scene {
    /// The first point at which `ray` meets a triangle.
    pub fn pick(&self, ray: Ray) -> Option<DVec3> {
        let nearest = self
            .instances
            .par_iter()
            .filter_map(|instance| distance_to(instance, ray))
            .min_by(f64::total_cmp);
        nearest.map(|distance| ray.origin + ray.direction * distance)
    }
}

fn distance_to(Instance { mesh, world_from_object }: &Instance, ray: Ray) -> Option<f64> {
    let bounds = mesh.bounds.transformed(*world_from_object);
    if (bounds.centre() - ray.origin).reject_from_normalized(ray.direction).length() > bounds.diagonal() / 2.0
    {
        return None;
    }
    let hit = |face| {
        let [a, b, c] =
            mesh.corners(face).map(|corner| world_from_object.transform_point3(corner) - ray.origin);
        // The ray passes through the triangle if it passes all three sides on the same hand.
        let hands = DVec3::new(
            b.cross(c).dot(ray.direction),
            c.cross(a).dot(ray.direction),
            a.cross(b).dot(ray.direction),
        );
        let distance = a.dot(b.cross(c)) / hands.element_sum();
        ((hands.min_element() >= 0.0 || hands.max_element() <= 0.0)
            && distance >= 0.0
            && distance.is_finite())
        .then_some(distance)
    };
    (0..mesh.triangles.len()).into_par_iter().with_min_len(4096).filter_map(hit).min_by(f64::total_cmp)
}
