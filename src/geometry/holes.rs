//! Which bores are holes, and of what kind.

use glam::{DMat4, DVec3};

use super::bores::{Bore, find_bores};
use super::bvh::Bvh;
use super::facets::Facets;
use super::solid::Facing;
use super::triangles::Triangles;
use crate::camera::{Bounds, Ray};

/// How a hole ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HoleKind {
    /// It is open at both ends.
    Through,
    /// It has a floor.
    Blind,
    /// It has a floor, in which a narrower hole goes on along the same axis. That one is listed too.
    Counterbore,
}

/// A cylindrical hole. Its measures are those of the cylinder that the facets stand for.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Hole {
    /// Across the cylinder.
    pub diameter: f64,
    /// On the axis, halfway along.
    pub centre: DVec3,
    /// Of unit length. It leads from the mouth to the floor, where there is one.
    pub axis: DVec3,
    /// The length of the cylinder, without a chamfer or a drill's point.
    pub depth: f64,
    /// How it ends.
    pub kind: HoleKind,
    /// The id of its part.
    pub part: u32,
}

impl Hole {
    /// The middles of its two ends, the mouth first.
    pub(crate) fn ends(&self) -> [DVec3; 2] {
        [-0.5, 0.5].map(|share| self.centre + self.axis * self.depth * share)
    }

    /// By a matrix that changes all lengths by `scale`.
    pub(super) fn transformed(&self, matrix: DMat4, scale: f64) -> Self {
        let axis = matrix.transform_vector3(self.axis).normalize();
        // Either way would do for a through hole, so it is given the one that reads best.
        let is_backward = self.kind == HoleKind::Through && axis[axis.abs().max_position()] < 0.0;
        Self {
            diameter: self.diameter * scale,
            centre: matrix.transform_point3(self.centre),
            axis: if is_backward { -axis } else { axis },
            depth: self.depth * scale,
            ..*self
        }
    }

    /// Whether `other` is narrower, and goes on from this one's floor along the same axis.
    pub(crate) fn leads_to(&self, other: &Self) -> bool {
        let offset = other.centre - self.centre;
        let gap = offset.dot(self.axis) - (self.depth + other.depth) / 2.0;
        other.diameter < self.diameter
            && self.axis.cross(other.axis).length() < 0.01
            && offset.reject_from_normalized(self.axis).length() < 0.01 * self.diameter
            // A cone or a fillet may lie between the two.
            && (-0.01 * self.diameter..self.diameter).contains(&gap)
    }
}

/// `clearance` gives the distance along a ray to the first triangle.
pub fn find_holes(
    triangles: Triangles,
    facets: &Facets,
    facings: &[Facing],
    clearance: impl Fn(Ray) -> f64,
) -> Vec<Hole> {
    let mut holes: Vec<_> = find_bores(triangles, facets, facings).iter().filter_map(hole_of).collect();
    // The outer wall of a groove round a boss has material on its axis.
    holes.retain(|hole| {
        let margin = 1e-3 * hole.depth;
        let ray = Ray { origin: hole.ends()[0] - hole.axis * margin, direction: hole.axis };
        hole.kind == HoleKind::Through || clearance(ray) > hole.depth / 2.0
    });
    let reach = |hole: &Hole| Bounds::around(hole.ends()).widened(hole.diameter);
    let tree = Bvh::new(&holes.iter().map(reach).collect::<Vec<_>>());
    let classified = |hole: &Hole| {
        let mut kind = hole.kind;
        if kind == HoleKind::Blind {
            // Two holes that are drilled toward each other may stop short of meeting.
            let is_open_to = |other: &Hole| {
                clearance(Ray { origin: hole.centre, direction: hole.axis })
                    > hole.centre.distance(other.centre)
            };
            tree.near(reach(hole), |other| {
                if hole.leads_to(&holes[other]) && is_open_to(&holes[other]) {
                    kind = HoleKind::Counterbore;
                }
            });
        }
        Hole { kind, ..*hole }
    };
    holes.iter().map(classified).collect()
}

/// A bore with a floor at each end is a groove or a cavity.
fn hole_of(Bore { cylinder, depth, rims }: &Bore) -> Option<Hole> {
    let (kind, axis) = match rims.map(|rim| rim.turn < 0.0) {
        [false, false] => (HoleKind::Through, cylinder.axis),
        [false, true] => (HoleKind::Blind, cylinder.axis),
        [true, false] => (HoleKind::Blind, -cylinder.axis),
        [true, true] => return None,
    };
    Some(Hole { diameter: 2.0 * cylinder.radius, centre: cylinder.point, axis, depth: *depth, kind, part: 0 })
}
