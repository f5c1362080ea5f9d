//! What a CAD program knows of the surfaces that a mesh's triangles stand for.

use glam::{DVec3, Vec3};

use super::edges::Side;
use super::holes::Hole;
use super::triangles::Triangles;

/// One of a solid's faces that is a cylinder.
#[derive(Debug, Clone, Copy)]
pub struct ExactCylinder {
    /// Any point of the axis.
    pub origin: DVec3,
    /// Of unit length.
    pub axis: DVec3,
    pub radius: f64,
}

#[derive(Debug)]
pub struct ExactFaces {
    /// For each vertex, its face's true normal. Faces share no vertices.
    pub normals: Vec<Vec3>,
    pub cylinders: Vec<ExactCylinder>,
}

impl ExactFaces {
    /// Whether the faces on an edge's two sides meet at more than this many radians, at either of its ends.
    pub(super) fn turn_by_more(
        &self,
        triangles: Triangles,
        sides: [Side; 2],
        is_flipped: bool,
        radians: f64,
    ) -> bool {
        let [a, b, _] = sides[0].vertices(triangles.indices);
        let [c, d, _] = sides[1].vertices(triangles.indices);
        let normal = |vertex: u32| self.normals[vertex as usize];
        let pairs =
            if is_flipped { [(a, -normal(c)), (b, -normal(d))] } else { [(a, normal(d)), (b, normal(c))] };
        // At a cone's tip or a sphere's pole, one vertex has one normal for all sides.
        let is_within_a_face = [a, b].iter().any(|vertex| [c, d].contains(vertex));
        !is_within_a_face
            && pairs.iter().any(|&(own, other)| f64::from(normal(own).distance(other)) > radians)
    }

    /// A hole that was found among the facets, with the measures of the cylinder that they stand for.
    pub(super) fn correct(&self, hole: Hole) -> Hole {
        let off_axis =
            |cylinder: &ExactCylinder| (hole.centre - cylinder.origin).reject_from_normalized(cylinder.axis);
        let misfit = |cylinder: &ExactCylinder| {
            let in_length = off_axis(cylinder).length() + (cylinder.radius - hole.diameter / 2.0).abs();
            in_length / hole.diameter + cylinder.axis.cross(hole.axis).length()
        };
        let nearest = self.cylinders.iter().min_by(|a, b| misfit(a).total_cmp(&misfit(b)));
        nearest.filter(|cylinder| misfit(cylinder) < 0.01).map_or(hole, |cylinder| Hole {
            diameter: 2.0 * cylinder.radius,
            centre: hole.centre - off_axis(cylinder),
            axis: cylinder.axis * cylinder.axis.dot(hole.axis).signum(),
            ..hole
        })
    }
}
