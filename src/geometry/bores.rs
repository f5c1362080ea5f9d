//! Finds the walls of round holes among bare triangles.
//!
//! Each gently concave edge is a seed. Most programs cut a cylinder into flat strips along its axis, so the faces that
//! contain the edge's direction are gathered, and a cylinder is fitted to the edges between them. Those lie on the true
//! surface even where a Boolean operation has put other vertices on the chords. Where the triangles are irregular, a
//! cylinder is fitted to a few around the seed. Either way the wall is then grown and fitted in turns, and it is a bore
//! if it goes nearly all the way round.

use std::collections::BinaryHeap;
use std::f64::consts::TAU;

use glam::{DMat3, DVec3};

use super::circle::MOST_FACET_DEGREES;
use super::cylinder::Cylinder;
use super::edges::Side;
use super::facets::{FLAT, Facets};
use super::principal::{outer_product, principal_axes};
use super::solid::Facing;
use super::triangles::Triangles;

const MOST_TURN: f64 = MOST_FACET_DEGREES.to_radians();
/// The sine of the angle by which a strip's face may lean against the axis.
const LEAN: f64 = 3e-3;
/// A wall may have a gap of this many degrees, as a keyway or a clamp's slit makes.
const MOST_GAP: f64 = 60.0;
const FACES_IN_SEED: usize = 10;
const MOST_FITS: usize = 8;
/// A face takes part in no more attempts than this, which keeps the time linear.
const MOST_ATTEMPTS: u8 = 8;

/// What lies at an end of a bore.
#[derive(Debug, Clone, Copy, Default)]
pub struct Rim {
    /// The mean turn of the surface there, in radians: above 0 at a mouth, and below at a floor.
    pub turn: f64,
    /// The mean width of the faces beyond it.
    next_width: f64,
}

pub struct Bore {
    /// Its point is halfway along.
    pub cylinder: Cylinder,
    pub depth: f64,
    /// Against the axis, and along it.
    pub rims: [Rim; 2],
}

struct Search<'a> {
    triangles: Triangles<'a>,
    facets: &'a Facets,
    facings: &'a [Facing],
    /// For each side: it has been within a wall or a strip, so as a seed it would find nothing new.
    is_spent: Vec<bool>,
    /// For each face: the last flood that took it, and how many attempts have.
    flood_of: Vec<u32>,
    attempts: Vec<u8>,
    floods: u32,
}

pub fn find_bores(triangles: Triangles, facets: &Facets, facings: &[Facing]) -> Vec<Bore> {
    let count = triangles.indices.len();
    let mut search = Search {
        triangles,
        facets,
        facings,
        is_spent: vec![false; 3 * count],
        flood_of: vec![0; count],
        attempts: vec![0; count],
        floods: 0,
    };
    (0..3 * count as u32).filter_map(|side| search.try_seed(Side(side))).collect()
}

impl Search<'_> {
    /// Above 0 where the solid is convex.
    fn turn(&self, side: Side) -> Option<f64> {
        Some(self.facets.turn(self.triangles, side)? * self.facings[side.face() as usize].sign())
    }

    fn try_seed(&mut self, seed: Side) -> Option<Bore> {
        let attempts = self.attempts[seed.face() as usize];
        if self.is_spent[seed.0 as usize]
            || attempts >= MOST_ATTEMPTS
            || (attempts > 1 && self.facets.is_lone(seed.face()))
        {
            return None;
        }
        let turn = self.turn(seed).filter(|turn| (-MOST_TURN..-FLAT).contains(turn))?;
        let mut cylinder = self.fit_strips(seed, turn).or_else(|| self.fit_around(seed))?;
        let mut wall = Vec::new();
        for _ in 0..MOST_FITS {
            let before = wall.len();
            wall = self.flood(seed.face(), |search, face| search.lies_on(&cylinder, face));
            let Some(better) =
                self.fit(&self.bends(&wall, FLAT), cylinder.axis).filter(|_| wall.len() > before)
            else {
                break;
            };
            cylinder = better;
        }
        self.spend(&wall);
        let bore = self.bore(cylinder, &wall)?;
        wall.iter().for_each(|&face| self.attempts[face as usize] = MOST_ATTEMPTS);
        Some(bore)
    }

    fn fit_strips(&mut self, seed: Side, turn: f64) -> Option<Cylinder> {
        let [start, end, _] = seed.points(self.triangles);
        let axis = (end - start).try_normalize()?;
        let strips =
            self.flood(seed.face(), |search, face| search.facets.normal(face).dot(axis).abs() < LEAN);
        // A wall has ten strips or more, though fewer may be in line with a seed that rounding has tilted.
        if strips.len() < 8 {
            return None;
        }
        self.spend(&strips);
        self.fit(&self.bends(&strips, (turn.abs() / 4.0).max(FLAT)), axis)
    }

    /// The faces are gathered across the longest edges, which run along a cylinder and not round its rims.
    fn fit_around(&mut self, seed: Side) -> Option<Cylinder> {
        if self.attempts[seed.face() as usize] > 0 || !self.facets.is_lone(seed.face()) {
            return None;
        }
        let mut faces = Vec::with_capacity(FACES_IN_SEED);
        let mut waiting = BinaryHeap::with_capacity(3 * FACES_IN_SEED);
        waiting.push((0, seed.face()));
        while let Some((_, face)) = waiting.pop().filter(|_| faces.len() < FACES_IN_SEED) {
            if !faces.contains(&face) {
                faces.push(face);
                for (side, neighbour) in self.gentle_neighbours(face) {
                    let [start, end, _] = side.points(self.triangles);
                    waiting.push((start.distance_squared(end).to_bits(), neighbour));
                }
            }
        }
        let tried = faces.iter().filter(|&&face| self.attempts[face as usize] > 0).count();
        faces.iter().for_each(|&face| self.attempts[face as usize] = self.attempts[face as usize].max(1));
        if 2 * tried > FACES_IN_SEED {
            return None;
        }
        let spread: DMat3 = faces.iter().map(|&face| outer_product(self.facets.normal(face))).sum();
        let mut vertices: Vec<_> =
            faces.iter().flat_map(|&face| self.triangles.indices[face as usize]).collect();
        vertices.sort_unstable();
        vertices.dedup();
        let points: Vec<_> =
            vertices.iter().map(|&vertex| self.triangles.positions[vertex as usize]).collect();
        // So small a piece of any fine surface is near some cylinder, so it must be far nearer to that than to a plane.
        let width = points.iter().map(|point| point.distance(points[0])).fold(0.0, f64::max);
        let tolerance = |cylinder: &Cylinder| {
            (0.002 * width * width / cylinder.radius)
                .max(2e-7 * self.triangles.scale)
                .min(self.tolerance(cylinder))
        };
        Cylinder::fit(&points, principal_axes(spread)[0], tolerance).filter(|_| faces.len() == FACES_IN_SEED)
    }

    fn fit(&self, points: &[DVec3], axis: DVec3) -> Option<Cylinder> {
        Cylinder::fit(points, axis, |cylinder| self.tolerance(cylinder))
            .filter(|cylinder| cylinder.radius < self.triangles.scale)
    }

    fn tolerance(&self, cylinder: &Cylinder) -> f64 {
        (1e-5 * self.triangles.scale).clamp(2e-4 * cylinder.radius, 5e-3 * cylinder.radius)
    }

    fn lies_on(&self, cylinder: &Cylinder, face: u32) -> bool {
        let corners @ [a, b, c] = self.triangles.corners(face as usize);
        let normal = self.facets.normal(face) * self.facings[face as usize].sign();
        let tolerance = self.tolerance(cylinder);
        let deepest_chord = cylinder.radius * MOST_TURN * MOST_TURN / 8.0 + tolerance;
        let room_within = if normal.dot(cylinder.axis).abs() < LEAN { deepest_chord } else { tolerance };
        corners.iter().all(|&corner| (-room_within..=tolerance).contains(&cylinder.excess(corner)))
            && [a.midpoint(b), b.midpoint(c), c.midpoint(a)]
                .iter()
                .all(|&middle| cylinder.excess(middle) >= -deepest_chord)
            && normal.dot(cylinder.radial(a).normalize_or_zero()) < -0.7
    }

    /// The sides that could be within a wall, each with the face across it.
    fn gentle_neighbours(&self, face: u32) -> impl Iterator<Item = (Side, u32)> {
        let own = self.facets.normal(face);
        Side::of_face(face).into_iter().filter_map(move |side| {
            let neighbour = self.facets.across(side)?;
            (neighbour.normal.distance_squared(own) <= MOST_TURN * MOST_TURN)
                .then_some((side, neighbour.side.face()))
        })
    }

    /// The accepted faces that can be reached from `first`.
    fn flood(&mut self, first: u32, accepts: impl Fn(&Self, u32) -> bool) -> Vec<u32> {
        self.floods += 1;
        let mut faces = Vec::new();
        let mut waiting = vec![first];
        while let Some(face) = waiting.pop() {
            let is_free = !self.is_flooded(face) && self.attempts[face as usize] < MOST_ATTEMPTS;
            if is_free && accepts(self, face) {
                self.flood_of[face as usize] = self.floods;
                faces.push(face);
                waiting.extend(self.gentle_neighbours(face).map(|(_, neighbour)| neighbour));
            }
        }
        faces
    }

    fn is_flooded(&self, face: u32) -> bool {
        self.flood_of[face as usize] == self.floods
    }

    /// Whether a side lies between two faces of the last flood.
    fn is_within(&self, side: Side) -> bool {
        self.facets.across(side).is_some_and(|neighbour| self.is_flooded(neighbour.side.face()))
    }

    fn spend(&mut self, flooded: &[u32]) {
        for &face in flooded {
            self.attempts[face as usize] += 1;
            for side in Side::of_face(face) {
                self.is_spent[side.0 as usize] |= self.is_within(side);
            }
        }
    }

    /// The ends of the edges within the last flood that are concave by `least_turn` radians or more.
    fn bends(&self, flooded: &[u32], least_turn: f64) -> Vec<DVec3> {
        let sides = flooded.iter().flat_map(|&face| Side::of_face(face));
        let bends = sides
            .filter(|&side| self.is_within(side) && self.turn(side).is_some_and(|turn| turn < -least_turn));
        // Each edge has two sides, which start at its two ends.
        bends.map(|side| side.points(self.triangles)[0]).collect()
    }

    /// `wall` is the last flood.
    fn bore(&self, cylinder: Cylinder, wall: &[u32]) -> Option<Bore> {
        if wall.len() < 16 || self.degrees_covered(&cylinder, wall) < 360.0 - MOST_GAP {
            return None;
        }
        let heights =
            wall.iter().flat_map(|&face| self.triangles.corners(face as usize)).map(|at| cylinder.height(at));
        let low = heights.clone().fold(f64::INFINITY, f64::min);
        let high = heights.fold(f64::NEG_INFINITY, f64::max);
        let cylinder = Cylinder { point: cylinder.point + cylinder.axis * low.midpoint(high), ..cylinder };
        let bore = Bore { cylinder, depth: high - low, rims: self.rims(&cylinder, wall) };
        // The waist of a ring is such a wall too, but it is no deeper than the rows of facets beside it.
        let is_waist = |rim: &Rim| {
            rim.turn.abs() < MOST_TURN * 0.8
                && bore.depth < (2.5 * rim.next_width).max(0.15 * cylinder.radius)
        };
        (!bore.rims.iter().all(is_waist)).then_some(bore)
    }

    fn degrees_covered(&self, cylinder: &Cylinder, wall: &[u32]) -> f64 {
        const SECTORS: usize = 120;
        let (u, v) = cylinder.axis.any_orthonormal_pair();
        let sector = |point: DVec3| {
            let radial = cylinder.radial(point);
            (libm::atan2(radial.dot(v), radial.dot(u)) / TAU + 1.0) * SECTORS as f64
        };
        let mut is_covered = [false; SECTORS];
        for &face in wall {
            let sectors = self.triangles.corners(face as usize).map(sector);
            let near_first = |at: f64| at + SECTORS as f64 * ((sectors[0] - at) / SECTORS as f64).round();
            let span = DVec3::from(sectors.map(near_first));
            (span.min_element() as usize..=span.max_element() as usize)
                .for_each(|at| is_covered[at % SECTORS] = true);
        }
        is_covered.iter().filter(|&&is_covered| is_covered).count() as f64 * 360.0 / SECTORS as f64
    }

    /// Each border counts by how far round the axis it goes. One that is mostly in the other half is a cross hole's.
    fn rims(&self, cylinder: &Cylinder, wall: &[u32]) -> [Rim; 2] {
        let mut sums = [DVec3::ZERO; 2];
        for side in wall.iter().flat_map(|&face| Side::of_face(face)).filter(|&side| !self.is_within(side)) {
            let [start, end, _] = side.points(self.triangles);
            let leads_up = side.wing(self.triangles).dot(cylinder.axis) < 0.0;
            let depth_into_half = cylinder.height(start.midpoint(end)) * if leads_up { 1.0 } else { -1.0 };
            let weight = cylinder.radial(start).distance(cylinder.radial(end)) * depth_into_half.max(0.0);
            let next_width = self.facets.across(side).map_or(0.0, |next| next.side.height(self.triangles));
            // A boundary leaves the hole open.
            let turn = self.turn(side).unwrap_or(TAU / 4.0);
            sums[usize::from(leads_up)] += DVec3::new(turn, next_width, 1.0) * weight;
        }
        sums.map(|sum| Rim { turn: sum.x / sum.z, next_width: sum.y / sum.z })
    }
}
