//! Each face's normal and neighbours, for walks over a surface.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::circle::MOST_FACET_DEGREES;
use super::edges::{Edges, Side};
use super::triangles::Triangles;

/// Faces that differ by less than this many radians lie in one plane. It covers coordinates in f32.
pub const FLAT: f64 = 3e-4;

const NO_NEIGHBOUR: u32 = u32::MAX;

#[derive(Debug)]
pub struct Facets {
    normals: Vec<Vec3>,
    /// For each side: twice the side that lies along it, plus 1 if their faces are wound against each other.
    links: Vec<u32>,
}

/// The face across a side.
#[derive(Clone, Copy)]
pub struct Neighbour {
    /// Its side along the same edge.
    pub side: Side,
    pub is_flipped: bool,
    /// Its unit normal, on the side of the surface that the first face's is on.
    pub normal: DVec3,
}

impl Facets {
    pub fn new(triangles: Triangles, edges: &Edges) -> Self {
        let normal = |face| triangles.cross(face).normalize_or_zero().as_vec3();
        let normals =
            (0..triangles.indices.len()).into_par_iter().with_min_len(1 << 12).map(normal).collect();
        let mut links = vec![NO_NEIGHBOUR; 3 * triangles.indices.len()];
        for ([a, b], is_flipped) in (0..edges.count()).filter_map(|edge| edges.sides(triangles, edge)) {
            links[a.0 as usize] = 2 * b.0 + u32::from(is_flipped);
            links[b.0 as usize] = 2 * a.0 + u32::from(is_flipped);
        }
        Self { normals, links }
    }

    /// Of unit length, by the winding.
    #[inline(always)]
    pub fn normal(&self, face: u32) -> DVec3 {
        self.normals[face as usize].as_dvec3()
    }

    /// `None` at a boundary, and where three surfaces meet.
    #[inline(always)]
    pub fn across(&self, side: Side) -> Option<Neighbour> {
        let link = Some(self.links[side.0 as usize]).filter(|&link| link != NO_NEIGHBOUR)?;
        let side = Side(link / 2);
        let is_flipped = link % 2 == 1;
        Some(Neighbour {
            side,
            is_flipped,
            normal: self.normal(side.face()) * if is_flipped { -1.0 } else { 1.0 },
        })
    }

    /// The angle in radians by which the surface turns at a side: above 0 where it falls away from the face's normal.
    #[inline]
    pub fn turn(&self, triangles: Triangles, side: Side) -> Option<f64> {
        let other = self.across(side)?.normal;
        let own = self.normal(side.face());
        let [start, end, _] = side.points(triangles);
        Some(angle_between(own, other).copysign(own.cross(other).dot(end - start)))
    }

    /// How far a face sags below a smooth surface, by the turn at the side that starts at one of its corners. A wide flat
    /// face beside a narrow facet counts as little wider than that.
    pub fn sag(&self, triangles: Triangles, face: usize, corner: usize) -> f64 {
        let side = Side::of_face(face as u32)[corner];
        let Some(neighbour) = self.across(side) else { return 0.0 };
        let turn = angle_between(self.normal(side.face()), neighbour.normal);
        if turn < FLAT {
            0.0
        } else {
            side.height(triangles).min(3.0 * neighbour.side.height(triangles)) * turn / 8.0
        }
    }

    /// Whether a face has no neighbour in its own plane, as those of scans and doubly curved surfaces have not.
    pub fn is_lone(&self, face: u32) -> bool {
        let is_in_plane =
            |neighbour: Neighbour| neighbour.normal.distance_squared(self.normal(face)) < FLAT * FLAT;
        !Side::of_face(face).into_iter().filter_map(|side| self.across(side)).any(is_in_plane)
    }

    /// The largest turn at a face's sides that could be that of a curved surface's facets, in radians.
    pub fn facet_turn(&self, face: u32) -> f64 {
        let neighbours = Side::of_face(face).into_iter().filter_map(|side| self.across(side));
        let turns = neighbours.map(|neighbour| angle_between(self.normal(face), neighbour.normal));
        turns.filter(|&turn| turn <= MOST_FACET_DEGREES.to_radians()).fold(0.0, f64::max)
    }
}

/// In radians, between unit vectors. It keeps its precision for small angles, where the arc cosine would not.
#[inline(always)]
pub fn angle_between(a: DVec3, b: DVec3) -> f64 {
    let chord = a.distance(b);
    // Below this the chord is within 0.05% of its arc.
    if chord < 0.1 { chord } else { 2.0 * libm::asin((chord / 2.0).min(1.0)) }
}
