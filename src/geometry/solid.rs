//! What a mesh encloses: its volume, and which way each face looks.
//!
//! A shell's volume is the sum of the signed tetrahedra between its faces and any one point. That point is one of its
//! own vertices, so that nothing is lost far from the origin. The sign says only how the shell is wound, so an
//! outermost shell counts as solid either way. A shell within another is a cavity if it is wound against that one.

use std::collections::HashMap;

use glam::{DVec3, UVec3};

use super::bvh::Bvh;
use super::shells::{Shells, find_shells};
use super::triangles::Triangles;
use crate::bulk::grouped;
use crate::camera::Bounds;

struct Shell {
    faces: Vec<u32>,
    signed_volume: f64,
    bounds: Bounds,
}

/// Where a face's normal leads, by its winding.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Facing {
    Outward,
    Inward,
    /// Its shell is not closed.
    Open,
    /// It has collapsed, or is one of two faces back to back: in a closed shell, the inner one.
    Redundant,
}

impl Facing {
    /// What takes the normal outward. An open shell is taken to be wound as is usual.
    pub fn sign(self) -> f64 {
        if self == Self::Inward { -1.0 } else { 1.0 }
    }
}

#[derive(Debug)]
pub struct Solid {
    /// For each face.
    pub facings: Vec<Facing>,
    /// `None` unless there are shells, and all are closed.
    pub volume: Option<f64>,
}

impl Solid {
    /// `welded` are the same triangles, with one vertex standing for all at its position.
    pub fn new(triangles: Triangles, welded: &[[u32; 3]]) -> Self {
        let distinct = distinct_faces(welded);
        let mut indices: Vec<_> = distinct.iter().map(|&face| welded[face as usize]).collect();
        let Shells { members, is_open } = find_shells(Triangles { indices: &indices, ..triangles }, &indices);
        for (triangle, member) in indices.iter_mut().zip(&members) {
            if member.is_flipped {
                triangle.swap(1, 2);
            }
        }
        let triangles = Triangles { indices: &indices, ..triangles };
        let by_shell = members.iter().zip(0..).map(|(member, face)| (member.set as usize, face));
        let (faces, groups) = grouped(indices.len(), by_shell.filter(|&(shell, _)| !is_open[shell]));
        let ranges = groups.ranges().filter(|range| !range.is_empty());
        let shells: Vec<_> = ranges.map(|range| Shell::new(triangles, faces[range].to_vec())).collect();

        let mut facings = vec![Facing::Redundant; welded.len()];
        distinct.iter().for_each(|&face| facings[face as usize] = Facing::Open);
        let mut volume = 0.0;
        for (shell, sign) in shells.iter().zip(outward_signs(&shells, triangles)) {
            volume += sign * shell.signed_volume;
            for &face in &shell.faces {
                let is_inward = members[face as usize].is_flipped != (sign < 0.0);
                facings[distinct[face as usize] as usize] =
                    if is_inward { Facing::Inward } else { Facing::Outward };
            }
        }
        prefer_outer_twins(&mut facings, welded);
        let is_closed = !shells.is_empty() && !is_open.contains(&true);
        Self { facings, volume: is_closed.then_some(volume) }
    }
}

/// For each shell, 1 if its normals lead out of the material and −1 if they lead in.
fn outward_signs(shells: &[Shell], triangles: Triangles) -> Vec<f64> {
    let sign = |shell: &Shell| shell.signed_volume.signum();
    if shells.iter().all(|shell| sign(shell) == sign(&shells[0])) {
        return shells.iter().map(sign).collect();
    }
    let tree = Bvh::new(&shells.iter().map(|shell| shell.bounds).collect::<Vec<_>>());
    let sign_of_outermost = |shell: &Shell| {
        let mut outermost = shell;
        tree.near(shell.bounds, |other| {
            let other = &shells[other];
            if other.signed_volume.abs() > outermost.signed_volume.abs() && other.holds(shell, triangles) {
                outermost = other;
            }
        });
        sign(outermost)
    };
    shells.iter().map(sign_of_outermost).collect()
}

/// Where a face looks inward and its twin outward, the twin takes its place.
fn prefer_outer_twins(facings: &mut [Facing], welded: &[[u32; 3]]) {
    let from_least = |mut triangle: [u32; 3]| {
        let least = UVec3::from(triangle).min_position();
        triangle.rotate_left(least);
        triangle
    };
    let redundant = (0..facings.len()).filter(|&face| facings[face] == Facing::Redundant);
    let twins: HashMap<_, _> = redundant.map(|face| (from_least(welded[face]), face)).collect();
    for (face, &[a, b, c]) in welded.iter().enumerate().filter(|_| !twins.is_empty()) {
        if let Some(&twin) = twins.get(&from_least([c, b, a])).filter(|_| facings[face] == Facing::Inward) {
            facings[twin] = Facing::Outward;
            facings[face] = Facing::Redundant;
        }
    }
}

/// Leaves out triangles that have collapsed. Where every face is there twice, to give it two sides, one of each stays.
fn distinct_faces(welded: &[[u32; 3]]) -> Vec<u32> {
    let sound = (0..).zip(welded).filter(|&(_, &[a, b, c])| a != b && b != c && c != a);
    let mut faces: Vec<u32> = sound.map(|(face, _)| face).collect();
    let sorted = |&face: &u32| {
        let mut vertices = welded[face as usize];
        vertices.sort_unstable();
        vertices
    };
    let first_has_twin = |first: &u32| faces[1..].iter().any(|other| sorted(other) == sorted(first));
    if faces.first().is_some_and(first_has_twin) {
        let mut singles = faces.clone();
        singles.sort_by_key(sorted);
        if singles.chunk_by(|a, b| sorted(a) == sorted(b)).all(|twins| twins.len() == 2) {
            singles.dedup_by_key(|face| sorted(face));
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
