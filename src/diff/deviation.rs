//! How far one surface strays from another.
//!
//! Triangles that both have are passed over. Each of the rest is measured at its middle and its corners. A large one is
//! halved until it is small, or until all its corners are near one triangle of the other surface: the distance to a
//! triangle is convex, so nothing between the corners can then be farther. Last, the farthest points climb to their peaks.

use glam::DVec3;
use rayon::prelude::*;

use super::surface::{Foot, Surface};
use crate::camera::angle;
use crate::geometry::nearest;

/// Sags are estimates, so this many times as much is allowed.
pub const SLACK: f64 = 1.5;
const PEAKS_CLIMBED: usize = 24;
const FACES_IN_TASK: usize = 256;

#[derive(Debug, Clone, Copy)]
pub struct Limits {
    /// A distance that is always allowed.
    pub tolerance: f64,
    /// Whether curved surfaces may differ by as much as their facets sag, too.
    pub allows_sag: bool,
    /// Triangles are halved down to this.
    pub patch_area: f64,
}

/// All or a part of a face.
#[derive(Debug, Clone, Copy)]
pub struct Patch {
    pub face: usize,
    pub corners: [DVec3; 3],
    /// Its farthest point that was measured.
    pub point: DVec3,
    foot: Foot,
    /// That point's distance, above 0 outside the other surface and below 0 within it. 0 if it is allowed.
    pub change: f64,
}

impl Patch {
    pub fn distance(&self) -> f64 {
        self.foot.offset.length()
    }
}

pub struct Deviation {
    /// All patches of each face that has changed anywhere, face by face.
    pub patches: Vec<Patch>,
    /// The largest distance, and the point that has it.
    pub farthest: Option<(f64, DVec3)>,
}

impl Deviation {
    /// Where the other model is empty, all of a surface is infinitely far outside it.
    pub fn from_nothing(surface: &Surface) -> Self {
        let patch = |face: usize| {
            let corners = surface.corners(face);
            Patch {
                face,
                corners,
                point: corners[0],
                foot: Foot { face, offset: DVec3::ZERO },
                change: f64::INFINITY,
            }
        };
        Self { patches: (0..surface.faces.len()).map(patch).collect(), farthest: None }
    }
}

/// What one task has learnt so far.
struct Last {
    foot: usize,
    farthest: f64,
}

#[derive(Clone, Copy)]
struct Gauge<'a> {
    from: &'a Surface,
    to: &'a Surface,
    limits: Limits,
}

/// From each surface to the other. Both must have faces.
pub fn deviations(surfaces: [&Surface; 2], limits: Limits) -> [Deviation; 2] {
    let hashes = surfaces.map(Surface::hashes);
    let sorted = hashes.clone().map(|mut hashes| {
        hashes.par_sort_unstable();
        hashes
    });
    let gauges = [0, 1].map(|own| Gauge { from: surfaces[own], to: surfaces[1 - own], limits });
    let are_new = [0, 1].map(|own| {
        let is_new = |hash: &u64| sorted[1 - own].binary_search(hash).is_err();
        hashes[own].par_iter().with_min_len(1 << 14).map(is_new).collect::<Vec<_>>()
    });
    if are_new.iter().any(|is_new| is_new.contains(&true)) {
        surfaces.par_iter().for_each(|surface| _ = surface.tree());
    }
    let mut found = [0, 1].map(|own| gauges[own].survey(&are_new[own]));
    if limits.allows_sag && found.iter().any(|deviation| !deviation.patches.is_empty()) {
        surfaces.par_iter().for_each(|surface| surface.prepare_sags());
    }
    gauges.iter().zip(&mut found).for_each(|(gauge, deviation)| gauge.judge(&mut deviation.patches));
    found
}

impl Gauge<'_> {
    /// Keeps the patches of the faces that are beyond the tolerance anywhere.
    fn survey(self, is_new: &[bool]) -> Deviation {
        if !is_new.contains(&true) {
            return Deviation { patches: Vec::new(), farthest: None };
        }
        // In the tree's order each face lies near the last, whose foot is then a good hint.
        let faces: Vec<_> =
            self.from.tree().items().iter().map(|&face| face as usize).filter(|&face| is_new[face]).collect();
        let mut owner = vec![0; self.from.positions.len()];
        faces.iter().for_each(|&face| {
            self.from.faces[face].into_iter().for_each(|vertex| owner[vertex as usize] = face as u32)
        });
        let of_task = |faces: &[usize]| {
            let mut patches = Vec::new();
            let mut farthest: Option<Patch> = None;
            let mut last = Last { foot: 0, farthest: 0.0 };
            for &face in faces {
                let first = patches.len();
                let own_corners = self.from.faces[face].map(|vertex| owner[vertex as usize] == face as u32);
                self.measure(face, self.from.corners(face), own_corners, &mut last, &mut patches);
                let of_face = patches[first..].iter().copied().reduce(farther);
                farthest = farthest.into_iter().chain(of_face).reduce(farther);
                last.farthest = farthest.map_or(0.0, |patch| patch.distance());
                if of_face.is_none_or(|patch| patch.distance() <= self.limits.tolerance) {
                    patches.truncate(first);
                }
            }
            (patches, farthest)
        };
        let (patches, peaks): (Vec<_>, Vec<_>) =
            faces.par_chunks(FACES_IN_TASK.min(faces.len().div_ceil(256))).map(of_task).unzip();
        let mut peaks: Vec<_> = peaks.into_iter().flatten().collect();
        peaks.sort_by(|a, b| b.distance().total_cmp(&a.distance()));
        let climbed: Vec<_> = peaks.par_iter().take(PEAKS_CLIMBED).map(|&peak| self.climb(peak)).collect();
        let farthest = climbed.into_iter().reduce(farther).map(|patch| (patch.distance(), patch.point));
        Deviation { patches: patches.concat(), farthest }
    }

    fn foot(self, point: DVec3, hint: usize) -> Foot {
        self.to.foot(point, hint, 1e-9 * self.to.bounds.scale())
    }

    /// A vertex is measured by just one of its faces, which has it among its `own_corners`.
    fn measure(
        self,
        face: usize,
        corners @ [a, b, c]: [DVec3; 3],
        own_corners: [bool; 3],
        last: &mut Last,
        patches: &mut Vec<Patch>,
    ) {
        let Limits { tolerance, patch_area, .. } = self.limits;
        let middle = (a + b + c) / 3.0;
        // A point that can be neither a change nor the farthest needs no exact distance.
        let near_enough = last.farthest.min(tolerance).max(1e-9 * self.to.bounds.scale());
        let foot = self.to.foot(middle, last.foot, near_enough);
        last.foot = foot.face;
        let mut patch = Patch { face, corners, point: middle, foot, change: 0.0 };
        let is_near_foot = |&corner: &DVec3| self.to.foot_on(foot.face, corner).offset.length() <= tolerance;
        let is_large = (b - a).cross(c - a).length() > 2.0 * patch_area;
        if is_large && !corners.iter().all(is_near_foot) {
            let length = |from: &usize| corners[*from].distance_squared(corners[(from + 1) % 3]);
            let longest = (0..3).max_by(|p, q| length(p).total_cmp(&length(q))).unwrap_or(0);
            let [start, end, apex] = [0, 1, 2].map(|step| (longest + step) % 3);
            let cut = corners[start].midpoint(corners[end]);
            self.measure(
                face,
                [corners[start], cut, corners[apex]],
                [own_corners[start], false, own_corners[apex]],
                last,
                patches,
            );
            return self.measure(
                face,
                [cut, corners[end], corners[apex]],
                [false, own_corners[end], false],
                last,
                patches,
            );
        }
        // A single corner that stands out lifts the middle by a third as much. A line's end may not lift it at all.
        if b == c || patch.distance() > tolerance / 3.0 {
            for (point, _) in corners.into_iter().zip(own_corners).filter(|&(_, is_own)| is_own) {
                patch = farther(
                    patch,
                    Patch { point, foot: self.to.foot(point, foot.face, near_enough), ..patch },
                );
            }
        }
        patches.push(patch);
    }

    /// Moves a point over its face, in ever smaller steps, as long as that takes it farther.
    fn climb(self, mut peak: Patch) -> Patch {
        let corners = self.from.corners(peak.face);
        let (u, v) = self.from.cross(peak.face).normalize_or(DVec3::Z).any_orthonormal_pair();
        let mut step =
            peak.corners[0].distance(peak.corners[1]).max(peak.corners[0].distance(peak.corners[2]));
        for round in 0..60 {
            let moved = |heading: u32| {
                let direction = angle::direction(f64::from(45 * heading + 17 * round)) * step;
                let point = nearest::on_triangle(corners, peak.point + u * direction.x + v * direction.y);
                Patch { point, foot: self.foot(point, peak.foot.face), ..peak }
            };
            let best = (0..8).map(moved).fold(peak, farther);
            step *= if best.point == peak.point { 0.5 } else { 1.0 };
            peak = best;
        }
        peak
    }

    /// Sets each patch's change, and drops the faces that have none.
    fn judge(self, patches: &mut Vec<Patch>) {
        let is_change: Vec<_> =
            patches.par_iter().map(|patch| patch.distance() > self.allowance(patch)).collect();
        if is_change.contains(&true) {
            self.to.prepare_sides();
        }
        patches.par_iter_mut().zip(is_change).filter(|(_, is_change)| *is_change).for_each(|(patch, _)| {
            patch.change = patch.distance() * if self.to.is_outside(patch.foot) { 1.0 } else { -1.0 };
        });
        let changed = patches
            .chunk_by(|a, b| a.face == b.face)
            .filter(|of_face| of_face.iter().any(|patch| patch.change != 0.0));
        *patches = changed.flatten().copied().collect();
    }

    fn allowance(self, &Patch { face, foot, .. }: &Patch) -> f64 {
        let tolerance = self.limits.tolerance;
        if !self.limits.allows_sag {
            return tolerance;
        }
        let sags = [self.from.sags(face), self.to.sags(foot.face)];
        let [square, along] = [0, 1].map(|way| SLACK * sags[0][way].max(sags[1][way]));
        let crosses @ [own, other] = [self.from.cross(face), self.to.cross(foot.face)];
        // Facets of one size and direction sag alike, so what lies between them is a change of the surface itself.
        let is_same_facet = own.cross(other).length() < 2e-3 * own.length_squared()
            && (other.length() / own.length() - 1.0).abs() < 0.05
            && foot.offset.normalize_or_zero().cross(own).length() < 0.01 * own.length();
        let is_sideways = crosses
            .iter()
            .any(|cross| foot.offset.dot(cross.normalize_or_zero()).abs() <= tolerance + square);
        tolerance
            + if is_same_facet {
                square / 6.0
            } else if is_sideways {
                along
            } else {
                square
            }
    }
}

/// The first, unless the second is farther.
fn farther(first: Patch, second: Patch) -> Patch {
    if second.foot.offset.length_squared() > first.foot.offset.length_squared() { second } else { first }
}
