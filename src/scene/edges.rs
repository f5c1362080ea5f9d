//! Which faces meet along each edge of a mesh, however its file connected them.

use glam::DVec3;
use rayon::prelude::*;

use super::Mesh;
use super::bvh::Bvh;
use crate::camera::Bounds;

/// Edges this close, as a share of the mesh's size, are one edge: it covers coordinates printed to six digits.
const SEAM: f64 = 2e-5;

#[derive(Debug, Clone, Copy)]
pub struct Edge {
    pub ends: [u32; 2],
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

    fn points(self, mesh: &Mesh) -> [DVec3; 3] {
        self.vertices(mesh).map(|vertex| mesh.positions[vertex as usize])
    }

    /// The unit vector that leads from it straight into its face.
    fn wing(self, mesh: &Mesh) -> DVec3 {
        let [start, end, across] = self.points(mesh);
        (across - start).reject_from(end - start).normalize_or_zero()
    }
}

pub fn find_edges(mesh: &Mesh) -> Vec<Edge> {
    let (weld, seam) = (mesh.welder(), SEAM * mesh.bounds.scale());
    // A sliver's normal is noise. Without it its neighbours' sides lie open, and are stitched like a T-junction.
    let is_sliver = |face: usize| {
        let [a, b, c] = mesh.corners(face);
        let longest = a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a)).sqrt();
        mesh.face_cross(face).length() <= longest * (seam / 4.0).min(1e-3 * longest)
    };
    let sound: Vec<bool> = (0..mesh.triangles.len()).into_par_iter().map(|face| !is_sliver(face)).collect();

    // Each task owns the edges whose lower vertex is in its range, and groups them by a counting sort.
    let share = mesh.positions.len().div_ceil(rayon::current_num_threads().min(8)).max(1 << 12);
    let tasks = (0..mesh.positions.len().div_ceil(share)).into_par_iter().map(|task| {
        let for_each_own_side = |visit: &mut dyn FnMut(usize, u32, Side)| {
            for (face, triangle) in (0..).zip(&mesh.triangles).filter(|&(face, _)| sound[face as usize]) {
                let [a, b, c] = triangle.map(weld);
                for (corner, (from, to)) in (0..).zip([(a, b), (b, c), (c, a)]) {
                    let slot = (from.min(to) as usize).wrapping_sub(task * share);
                    if slot < share {
                        visit(slot, from.max(to), Side(3 * face + corner));
                    }
                }
            }
        };
        let mut ends = vec![0_u32; share + 1];
        for_each_own_side(&mut |slot, _, _| ends[slot + 1] += 1);
        (0..share).for_each(|slot| ends[slot + 1] += ends[slot]);
        let mut sides = vec![(0, 0); ends[share] as usize];
        for_each_own_side(&mut |slot, higher, side| {
            sides[ends[slot] as usize] = (higher, side.0);
            ends[slot] += 1;
        });

        let (mut edges, mut open, mut start) = (Vec::with_capacity(sides.len() / 2), Vec::new(), 0);
        for (lower, &end) in ((task * share) as u32..).zip(&ends[..share]) {
            let from_vertex = &mut sides[std::mem::replace(&mut start, end as usize)..end as usize];
            from_vertex.sort_unstable();
            for together in from_vertex.chunk_by(|a, b| a.0 == b.0) {
                let starts_at = |side: u32| weld(mesh.triangles.as_flattened()[side as usize]);
                let joint = match *together {
                    [(_, side)] => {
                        open.push(Side(side));
                        continue;
                    }
                    [(_, a), (_, b)] => {
                        Joint::Pair { faces: [a / 3, b / 3], flipped: starts_at(a) == starts_at(b) }
                    }
                    _ => join(mesh, together.iter().map(|&(_, side)| Side(side))),
                };
                edges.push(Edge { ends: [lower, together[0].0], joint });
            }
        }
        (edges, open)
    });
    let (edges, open): (Vec<_>, Vec<_>) = tasks.unzip();
    let mut edges = edges
        .into_iter()
        .reduce(|mut all, more| {
            all.extend(more);
            all
        })
        .unwrap_or_default();
    edges.extend(stitch(mesh, &open.concat(), seam));
    edges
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
        let ([first, last, _], [start, end, _]) = (side.vertices(mesh), side.points(mesh));
        let (direction, length) = (end - start).normalize_and_length();
        let seam = seam.min(1e-2 * length);
        // Cuts are (distance along this side, vertex); stretches are where another side runs along it.
        let (mut cuts, mut stretches) = (vec![(0.0, first), (length, last)], Vec::new());
        bvh.near(boxes[index], |other| {
            let ([a, b, _], vertices) = (open[other].points(mesh), open[other].vertices(mesh));
            let (at_a, at_b) = ((a - start).dot(direction), (b - start).dot(direction));
            let (from, to) = (at_a.min(at_b).max(0.0), at_a.max(at_b).min(length));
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
