//! The volume that a closed mesh encloses.
//!
//! A shell's volume is the sum of the signed tetrahedra between its faces and any one point. That point is one of its
//! own vertices, so that nothing is lost far from the origin. The sign says only how the shell is wound, so an
//! outermost shell counts as solid either way. A shell within another is a cavity if it is wound against that one.

use glam::DVec3;

use super::bvh::Bvh;
use super::shells::closed_shells;
use super::triangles::Triangles;
use crate::bulk::grouped;
use crate::camera::Bounds;

struct Shell {
    faces: Vec<u32>,
    signed_volume: f64,
    bounds: Bounds,
}

/// `welded` are the same triangles, with one vertex standing for all at its position.
pub fn volume(triangles: Triangles, welded: &[[u32; 3]]) -> Option<f64> {
    let mut indices = distinct_faces(welded);
    let members = closed_shells(Triangles { indices: &indices, ..triangles }, &indices)?;
    for (triangle, member) in indices.iter_mut().zip(&members) {
        if member.is_flipped {
            triangle.swap(1, 2);
        }
    }
    let triangles = Triangles { indices: &indices, ..triangles };
    let by_shell = members.iter().zip(0..).map(|(member, face)| (member.shell as usize, face));
    let (faces, groups) = grouped(indices.len(), by_shell);
    let ranges = groups.ranges().filter(|range| !range.is_empty());
    let shells: Vec<_> = ranges.map(|range| Shell::new(triangles, faces[range].to_vec())).collect();

    let is_outward = |shell: &Shell| shell.signed_volume > 0.0;
    let first = shells.first()?;
    if shells.iter().all(|shell| is_outward(shell) == is_outward(first)) {
        return Some(shells.iter().map(|shell| shell.signed_volume.abs()).sum());
    }
    let tree = Bvh::new(&shells.iter().map(|shell| shell.bounds).collect::<Vec<_>>());
    let share = |shell: &Shell| {
        let mut outermost = shell;
        tree.near(shell.bounds, |other| {
            let other = &shells[other];
            if other.signed_volume.abs() > outermost.signed_volume.abs() && other.holds(shell, triangles) {
                outermost = other;
            }
        });
        shell.signed_volume * outermost.signed_volume.signum()
    };
    Some(shells.iter().map(share).sum())
}

/// Leaves out triangles that have collapsed. Where every face is there twice, to give it two sides, one of each stays.
fn distinct_faces(welded: &[[u32; 3]]) -> Vec<[u32; 3]> {
    let mut faces: Vec<_> = welded.iter().copied().filter(|&[a, b, c]| a != b && b != c && c != a).collect();
    let sorted = |triangle: &[u32; 3]| {
        let mut vertices = *triangle;
        vertices.sort_unstable();
        vertices
    };
    let first_has_twin = |first: &[u32; 3]| faces[1..].iter().any(|other| sorted(other) == sorted(first));
    if faces.first().is_some_and(first_has_twin) {
        let mut singles = faces.clone();
        singles.sort_by_key(sorted);
        if singles.chunk_by(|a, b| sorted(a) == sorted(b)).all(|twins| twins.len() == 2) {
            singles.dedup_by_key(|triangle| sorted(triangle));
            faces = singles;
        }
    }
    faces
}

impl Shell {
    fn new(triangles: Triangles, faces: Vec<u32>) -> Self {
        let apex = triangles.corners(faces[0] as usize)[0];
        let mut six_volumes = 0.0;
        let mut bounds = Bounds::EMPTY;
        for &face in &faces {
            let corners = triangles.corners(face as usize);
            let [a, b, c] = corners.map(|corner| corner - apex);
            six_volumes += a.dot(b.cross(c));
            bounds = bounds.union(Bounds::around(corners));
        }
        Self { faces, signed_volume: six_volumes / 6.0, bounds }
    }

    /// Seen from within, a shell's faces fill all 4π of solid angle, and from without their angles cancel.
    fn holds(&self, other: &Self, triangles: Triangles) -> bool {
        if self.bounds.union(other.bounds) != self.bounds {
            return false;
        }
        let point = triangles.corners(other.faces[0] as usize).iter().sum::<DVec3>() / 3.0;
        let solid_angle = |&face: &u32| {
            let [a, b, c] =
                triangles.corners(face as usize).map(|corner| (corner - point).normalize_or_zero());
            2.0 * libm::atan2(a.dot(b.cross(c)), 1.0 + a.dot(b) + b.dot(c) + c.dot(a))
        };
        self.faces.iter().map(solid_angle).sum::<f64>().abs() > 3.0 * std::f64::consts::PI
    }
}
