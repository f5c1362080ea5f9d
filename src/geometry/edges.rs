//! Which faces meet along each edge of a mesh, however its file connected them.

use glam::DVec3;
use rayon::prelude::*;

use super::bvh::Bvh;
use super::triangles::{SEAM, Triangles};
use crate::bulk::{Groups, grouped, vertices_to_a_task};
use crate::camera::{Bounds, angle};

/// Faces that meet at more than this shade apart, and by default get a line between them.
pub const CREASE_DEGREES: f64 = 30.0;

/// Unit normals whose dot product is below this meet in a crease. The margin keeps a regular polygon whose corners have
/// just this angle from showing some and not others.
pub fn cos_crease(degrees: f64) -> f32 {
    angle::direction((degrees + 0.05).max(0.1)).x as f32
}

#[derive(Debug, Clone, Copy)]
pub struct Edge {
    ends: [u32; 2],
    pub joint: Joint,
}

#[derive(Debug, Clone, Copy)]
pub enum Joint {
    /// A surface ends here.
    Boundary,
    /// Two faces meet. `flipped` if they are wound against each other.
    Pair { faces: [u32; 2], flipped: bool },
    /// Three or more surfaces meet.
    Junction,
}

/// A side of one triangle, as the index of the corner that it starts from.
#[derive(Debug, Clone, Copy)]
pub struct Side(pub u32);

impl Side {
    pub fn face(self) -> u32 {
        self.0 / 3
    }

    #[inline(always)]
    pub fn of_face(face: u32) -> [Self; 3] {
        [Self(3 * face), Self(3 * face + 1), Self(3 * face + 2)]
    }

    /// Its start, its end, and the vertex across from it.
    #[inline(always)]
    pub fn vertices(self, indices: &[[u32; 3]]) -> [u32; 3] {
        let triangle = indices[self.face() as usize];
        let start = self.0 as usize % 3;
        [triangle[start], triangle[(start + 1) % 3], triangle[(start + 2) % 3]]
    }

    fn ends(self, indices: &[[u32; 3]]) -> [u32; 2] {
        let [start, end, _] = self.vertices(indices);
        [start, end]
    }

    #[inline(always)]
    pub fn points(self, triangles: Triangles) -> [DVec3; 3] {
        let [start, end, across] = self.vertices(triangles.indices);
        [
            triangles.positions[start as usize],
            triangles.positions[end as usize],
            triangles.positions[across as usize],
        ]
    }

    /// How far the vertex across from it is from its line.
    pub fn height(self, triangles: Triangles) -> f64 {
        let [start, end, across] = self.points(triangles);
        (across - start).reject_from(end - start).length()
    }

    /// The unit vector that leads from it straight into its face.
    pub fn wing(self, triangles: Triangles) -> DVec3 {
        let [start, end, across] = self.points(triangles);
        (across - start).reject_from(end - start).normalize_or_zero()
    }
}

/// All edges of a mesh.
#[derive(Debug, Default)]
pub struct Edges {
    /// The usual ones, where just two faces meet and are wound alike, as the two sides. They take the least room.
    plain: Vec<[u32; 2]>,
    others: Vec<Edge>,
}

impl Edges {
    pub fn count(&self) -> usize {
        self.plain.len() + self.others.len()
    }

    #[inline(always)]
    pub fn joint(&self, index: usize) -> Joint {
        match self.plain.get(index) {
            Some(&[a, b]) => Joint::Pair { faces: [Side(a).face(), Side(b).face()], flipped: false },
            None => self.others[index - self.plain.len()].joint,
        }
    }

    /// The side that each of two faces has along an edge, and whether they are wound against each other.
    pub fn sides(&self, triangles: Triangles, index: usize) -> Option<([Side; 2], bool)> {
        if let Some(corners) = self.plain.get(index) {
            return Some((corners.map(Side), false));
        }
        let Edge { ends, joint: Joint::Pair { faces, flipped } } = self.others[index - self.plain.len()]
        else {
            return None;
        };
        let [start, end] = ends.map(|vertex| triangles.positions[vertex as usize]);
        let distance = |side: Side| {
            let [a, b, _] = side.points(triangles);
            (start.midpoint(end) - a).reject_from(b - a).length_squared()
        };
        let nearer = |a: Side, b: Side| if distance(b) < distance(a) { b } else { a };
        Some((faces.map(|face| Side::of_face(face).into_iter().fold(Side(3 * face), nearer)), flipped))
    }

    pub fn ends(&self, indices: &[[u32; 3]], index: usize) -> [u32; 2] {
        match self.plain.get(index) {
            Some(&[side, _]) => Side(side).ends(indices),
            None => self.others[index - self.plain.len()].ends,
        }
    }
}

/// A side as it is listed under its lower vertex.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct ListedSide {
    /// Twice its higher vertex, plus 1 if it starts there.
    key: u32,
    corner: u32,
}

impl ListedSide {
    /// The sides of a welded triangle, each with its lower vertex.
    #[inline(always)]
    pub fn of_triangle(face: u32, [a, b, c]: [u32; 3]) -> [(usize, Self); 3] {
        let listed = |from: u32, to: u32, corner: u32| {
            (from.min(to) as usize, Self { key: 2 * from.max(to) + u32::from(from > to), corner })
        };
        [listed(a, b, 3 * face), listed(b, c, 3 * face + 1), listed(c, a, 3 * face + 2)]
    }

    pub fn side(self) -> Side {
        Side(self.corner)
    }

    pub fn runs_downward(self) -> bool {
        self.key % 2 == 1
    }

    /// Sorts the sides of one lower vertex, and gives those of each edge together.
    #[inline(always)]
    pub fn by_edge(sides: &mut [Self]) -> impl Iterator<Item = &[Self]> {
        sides.sort_unstable_by_key(|side| u64::from(side.key) << 32 | u64::from(side.corner));
        sides.chunk_by(|a, b| a.key / 2 == b.key / 2)
    }
}

/// `welded` are the same triangles, with one vertex standing for all at its position.
pub fn find_edges(triangles: Triangles, welded: &[[u32; 3]]) -> Edges {
    // Without the slivers their neighbours' sides lie open, and are stitched like a T-junction.
    let sound: Vec<bool> = (0..welded.len())
        .into_par_iter()
        .with_min_len(1 << 12)
        .map(|face| triangles.is_sound(face))
        .collect();

    // Each task owns the edges whose lower vertex is in its range.
    let vertices = triangles.positions.len();
    let share = vertices_to_a_task(vertices);
    let edges_from = |first: usize| {
        let faces = (0..).zip(welded).zip(&sound).filter(|&((_, &[a, b, c]), &is_sound)| {
            let is_own = |vertex: u32| (vertex as usize).wrapping_sub(first) < share;
            is_sound & (is_own(a) | is_own(b) | is_own(c))
        });
        let sides = faces.flat_map(|((face, &triangle), _)| ListedSide::of_triangle(face, triangle));
        let own =
            sides.map(|(lower, side)| (lower.wrapping_sub(first), side)).filter(|&(lower, _)| lower < share);
        let (sides, groups) = grouped(share, own);
        pair_up(triangles, sides, &groups)
    };
    let found: Vec<_> = (0..vertices).into_par_iter().step_by(share).map(edges_from).collect();
    let all = found.into_iter().reduce(|(mut all, mut open), (edges, more)| {
        all.plain.extend(edges.plain);
        all.others.extend(edges.others);
        open.extend(more);
        (all, open)
    });
    let (mut edges, open) = all.unwrap_or_default();
    edges.plain.shrink_to_fit();
    edges.others.extend(stitch(triangles, &open).into_iter().map(|(_, edge)| edge));
    edges
}

/// The edges, and the sides that meet no other. `groups` says where the sides of each lower vertex are.
fn pair_up(triangles: Triangles, mut sides: Vec<ListedSide>, groups: &Groups) -> (Edges, Vec<Side>) {
    let mut edges = Edges { plain: Vec::with_capacity(sides.len() / 2), others: Vec::new() };
    let mut open = Vec::new();
    for range in groups.ranges() {
        for together in ListedSide::by_edge(&mut sides[range]) {
            let edge = |joint| Edge { ends: together[0].side().ends(triangles.indices), joint };
            match *together {
                [a, b] if a.runs_downward() != b.runs_downward() => edges.plain.push([a.corner, b.corner]),
                [a, b] => edges
                    .others
                    .push(edge(Joint::Pair { faces: [a.side().face(), b.side().face()], flipped: true })),
                [only] => open.push(only.side()),
                _ => edges.others.push(edge(join(triangles, together.iter().map(|listed| listed.side())))),
            }
        }
    }
    (edges, open)
}

/// Faces that lie on each other count once, so a mesh with every triangle twice has the edges of the plain one.
fn join(triangles: Triangles, sides: impl Iterator<Item = Side>) -> Joint {
    let mut distinct: Vec<(Side, DVec3)> = Vec::new();
    for (side, wing) in sides.map(|side| (side, side.wing(triangles))) {
        if distinct.iter().all(|(_, other)| other.dot(wing) < 1.0 - 1e-6) {
            distinct.push((side, wing));
        }
        if distinct.len() > 2 {
            return Joint::Junction;
        }
    }
    let [(a, _), (b, _)] = distinct[..] else { return Joint::Boundary };
    let along = |side: Side| side.points(triangles)[1] - side.points(triangles)[0];
    Joint::Pair { faces: [a.face(), b.face()], flipped: along(a).dot(along(b)) > 0.0 }
}

/// Pairs up open sides that run along each other, as they do at T-junctions and between badly welded triangles.
/// Each edge comes with one of its sides.
pub fn stitch(triangles: Triangles, open: &[Side]) -> Vec<(Side, Edge)> {
    let seam = SEAM * triangles.scale;
    let around = |side: &Side| {
        let [start, end, _] = side.points(triangles);
        Bounds { min: start.min(end) - seam, max: start.max(end) + seam }
    };
    let boxes: Vec<_> = open.iter().map(around).collect();
    let bvh = Bvh::new(&boxes);
    let edges_along = |(index, &side): (usize, &Side)| {
        let [first, last, _] = side.vertices(triangles.indices);
        let [start, end, _] = side.points(triangles);
        let (direction, length) = (end - start).normalize_and_length();
        let seam = seam.min(1e-2 * length);
        // Cuts are (distance along this side, vertex); stretches are where another side runs along it.
        let mut cuts = vec![(0.0, first), (length, last)];
        let mut stretches = Vec::new();
        bvh.near(boxes[index], |other| {
            let [a, b, _] = open[other].points(triangles);
            let vertices = open[other].vertices(triangles.indices);
            let at_a = (a - start).dot(direction);
            let at_b = (b - start).dot(direction);
            let from = at_a.min(at_b).max(0.0);
            let to = at_a.max(at_b).min(length);
            let is_close =
                |at: f64| a.lerp(b, (at - at_a) / (at_b - at_a)).distance(start + direction * at) <= seam;
            if other != index && to - from > seam && is_close(from) && is_close(to) {
                stretches.push((from..to, other));
                let inner = |&(at, _): &(f64, u32)| at > seam && at < length - seam;
                cuts.extend([(at_a, vertices[0]), (at_b, vertices[1])].into_iter().filter(inner));
            }
        });
        cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
        cuts.dedup_by(|later, earlier| later.0 - earlier.0 <= seam);
        let edge_between = |pair: &[(f64, u32)]| {
            let middle = pair[0].0.midpoint(pair[1].0);
            let others =
                stretches.iter().filter(|(stretch, _)| stretch.contains(&middle)).map(|&(_, other)| other);
            // Of all the sides along a stretch, the first one reports it.
            others.clone().all(|other| other > index).then(|| Edge {
                ends: [pair[0].1, pair[1].1],
                joint: join(triangles, others.map(|other| open[other]).chain([side])),
            })
        };
        cuts.windows(2).filter_map(edge_between).map(|edge| (side, edge)).collect::<Vec<_>>()
    };
    open.par_iter().with_min_len(64).enumerate().flat_map_iter(edges_along).collect()
}
