//! Which faces meet along each edge of a mesh, however its file connected them.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use super::Mesh;
use super::bvh::Bvh;
use crate::bulk::{Groups, grouped};
use crate::camera::{Bounds, angle};

/// Edges this close, as a share of the mesh's size, are one edge: it covers coordinates printed to six digits.
const SEAM: f64 = 2e-5;

/// Faces that meet at more than this shade apart, and by default get a line between them.
pub const CREASE_DEGREES: f64 = 30.0;

/// Unit normals whose dot product is below this meet in a crease. The margin keeps a regular polygon whose corners have
/// just this angle from showing some and not others.
pub fn cos_crease(degrees: f64) -> f32 {
    angle::direction((degrees + 0.05).max(0.1)).x as f32
}

#[derive(Debug, Clone, Copy)]
struct Edge {
    ends: [u32; 2],
    joint: Joint,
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
#[derive(Clone, Copy)]
struct Side(u32);

impl Side {
    fn face(self) -> u32 {
        self.0 / 3
    }

    /// Its start, its end, and the vertex across from it.
    fn vertices(self, mesh: &Mesh) -> [u32; 3] {
        let mut triangle = mesh.triangles[self.face() as usize];
        triangle.rotate_left(self.0 as usize % 3);
        triangle
    }

    fn ends(self, mesh: &Mesh) -> [u32; 2] {
        let [start, end, _] = self.vertices(mesh);
        [start, end]
    }

    fn points(self, mesh: &Mesh) -> [DVec3; 3] {
        self.vertices(mesh).map(|vertex| mesh.positions[vertex as usize])
    }

    /// The unit vector that leads from it straight into its face.
    fn wing(self, mesh: &Mesh) -> DVec3 {
        let [start, end, across] = self.points(mesh);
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

    pub fn ends(&self, mesh: &Mesh, index: usize) -> [u32; 2] {
        match self.plain.get(index) {
            Some(&[side, _]) => Side(side).ends(mesh),
            None => self.others[index - self.plain.len()].ends,
        }
    }
}

pub fn find_edges(mesh: &Mesh) -> Edges {
    let welded = mesh.welded_triangles();
    let seam = SEAM * mesh.bounds.scale();
    // A sliver's normal is noise. Without it its neighbours' sides lie open, and are stitched like a T-junction.
    let is_sound = |face: usize| {
        let [a, b, c] = mesh.corners(face);
        let cross = (b - a).cross(c - a).length_squared();
        let is_wide_beside = |side: f64| (cross > side * (seam * seam / 16.0)) | (cross > side * side * 1e-6);
        is_wide_beside(a.distance_squared(b))
            & is_wide_beside(b.distance_squared(c))
            & is_wide_beside(c.distance_squared(a))
    };
    let sound: Vec<bool> = (0..welded.len()).into_par_iter().with_min_len(1 << 12).map(is_sound).collect();

    // Each task owns the edges whose lower vertex is in its range.
    let share = mesh.positions.len().div_ceil(rayon::current_num_threads().min(8)).max(1 << 12);
    let edges_from = |first: usize| {
        let faces = (0..).zip(&*welded).zip(&sound).filter(|&((_, &[a, b, c]), &is_sound)| {
            let is_own = |vertex: u32| (vertex as usize).wrapping_sub(first) < share;
            is_sound & (is_own(a) | is_own(b) | is_own(c))
        });
        let sides = faces.flat_map(|((face, &[a, b, c]), _)| {
            [(a, b, 3 * face), (b, c, 3 * face + 1), (c, a, 3 * face + 2)]
        });
        let by_lower = sides.map(|(from, to, side)| {
            ((from.min(to) as usize).wrapping_sub(first), [2 * from.max(to) + u32::from(from > to), side])
        });
        let (sides, groups) = grouped(share, by_lower.filter(|&(lower, _)| lower < share));
        pair_up(mesh, sides, &groups)
    };
    let found: Vec<_> = (0..mesh.positions.len()).into_par_iter().step_by(share).map(edges_from).collect();
    let all = found.into_iter().reduce(|(mut all, mut open), (edges, more)| {
        all.plain.extend(edges.plain);
        all.others.extend(edges.others);
        open.extend(more);
        (all, open)
    });
    let (mut edges, open) = all.unwrap_or_default();
    edges.plain.shrink_to_fit();
    edges.others.extend(stitch(mesh, &open, seam));
    edges
}

/// The edges, and the sides that meet no other. `sides` are grouped by their lower vertex. Each is twice its higher
/// vertex, plus 1 if it starts there, and then the side itself.
fn pair_up(mesh: &Mesh, mut sides: Vec<[u32; 2]>, groups: &Groups) -> (Edges, Vec<Side>) {
    let mut plain = 0;
    let mut others = Vec::new();
    let mut open = Vec::new();
    for Range { mut start, end } in groups.ranges() {
        sides[start..end].sort_unstable_by_key(|&[key, side]| u64::from(key) << 32 | u64::from(side));
        while start < end {
            let length =
                sides[start..end].iter().take_while(|side| side[0] / 2 == sides[start][0] / 2).count();
            let ends = |side| Side(side).ends(mesh);
            let together = &sides[start..start + length];
            match *together {
                // The list of sides turns into that of the plain edges, from the front.
                [[up, a], [down, b]] if up != down => (sides[plain], plain) = ([a, b], plain + 1),
                [[_, a], [_, b]] => others.push(Edge {
                    ends: ends(a),
                    joint: Joint::Pair { faces: [Side(a).face(), Side(b).face()], flipped: true },
                }),
                [[_, side]] => open.push(Side(side)),
                _ => others.push(Edge {
                    ends: ends(together[0][1]),
                    joint: join(mesh, together.iter().map(|&[_, side]| Side(side))),
                }),
            }
            start += length;
        }
    }
    sides.truncate(plain);
    (Edges { plain: sides, others }, open)
}

/// Faces that lie on each other count once, so a mesh with every triangle twice has the edges of the plain one.
fn join(mesh: &Mesh, sides: impl Iterator<Item = Side>) -> Joint {
    let mut distinct: Vec<(Side, DVec3)> = Vec::new();
    for (side, wing) in sides.map(|side| (side, side.wing(mesh))) {
        if distinct.iter().all(|(_, other)| other.dot(wing) < 1.0 - 1e-6) {
            distinct.push((side, wing));
        }
        if distinct.len() > 2 {
            return Joint::Junction;
        }
    }
    let [(a, _), (b, _)] = distinct[..] else { return Joint::Boundary };
    let along = |side: Side| side.points(mesh)[1] - side.points(mesh)[0];
    Joint::Pair { faces: [a.face(), b.face()], flipped: along(a).dot(along(b)) > 0.0 }
}

/// Pairs up open sides that run along each other, as they do at T-junctions and between badly welded triangles.
fn stitch(mesh: &Mesh, open: &[Side], seam: f64) -> Vec<Edge> {
    let around = |side: &Side| {
        let [start, end, _] = side.points(mesh);
        Bounds { min: start.min(end) - seam, max: start.max(end) + seam }
    };
    let boxes: Vec<_> = open.iter().map(around).collect();
    let bvh = Bvh::new(&boxes);
    let edges_along = |(index, &side): (usize, &Side)| {
        let [first, last, _] = side.vertices(mesh);
        let [start, end, _] = side.points(mesh);
        let (direction, length) = (end - start).normalize_and_length();
        let seam = seam.min(1e-2 * length);
        // Cuts are (distance along this side, vertex); stretches are where another side runs along it.
        let mut cuts = vec![(0.0, first), (length, last)];
        let mut stretches = Vec::new();
        bvh.near(boxes[index], |other| {
            let [a, b, _] = open[other].points(mesh);
            let vertices = open[other].vertices(mesh);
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
                joint: join(mesh, others.map(|other| open[other]).chain([side])),
            })
        };
        cuts.windows(2).filter_map(edge_between).collect::<Vec<_>>()
    };
    open.par_iter().enumerate().flat_map_iter(edges_along).collect()
}
