//! Whether a mesh is watertight: a closed manifold whose faces are wound outward.
//!
//! This asks less than [`Solid`](super::Solid), which mends what it can, and it is several times as quick.

use rayon::prelude::*;

use super::sets::Sets;
use super::triangles::{SEAM, Triangles};
use crate::bulk::grouped;
use crate::camera::Bounds;

#[derive(Clone, Copy)]
struct Shell {
    /// Six times its signed volume, and twice its area.
    volume: f64,
    area: f64,
    bounds: Bounds,
}

/// `welded` are the same triangles, with one vertex standing for all at its position.
pub fn is_watertight(triangles: Triangles, welded: &[[u32; 3]]) -> bool {
    let proper = welded.iter().copied().filter(|&[a, b, c]| a != b && b != c && c != a);
    is_closed_manifold(triangles.positions.len(), proper.clone()) && faces_outward(triangles, proper)
}

/// Each directed edge must be there once, and so must its reverse.
fn is_closed_manifold(vertex_count: usize, faces: impl Iterator<Item = [u32; 3]> + Clone) -> bool {
    let corners =
        faces.flat_map(|[a, b, c]| [(a as usize, [b, c]), (b as usize, [c, a]), (c as usize, [a, b])]);
    let (neighbours, groups) = grouped(vertex_count, corners);
    let is_closed_fan = |[next, previous]: &mut [Vec<u32>; 2], vertex: usize| {
        for (end, list) in [&mut *next, &mut *previous].into_iter().enumerate() {
            list.clear();
            list.extend(neighbours[groups.range(vertex)].iter().map(|pair| pair[end]));
            list.sort_unstable();
        }
        next == previous && next.array_windows().all(|[a, b]| a != b)
    };
    (0..vertex_count)
        .into_par_iter()
        .with_min_len(1 << 12)
        .map_init(Default::default, is_closed_fan)
        .all(|is_closed| is_closed)
}

/// Each shell must have some thickness, unlike a sheet with two sides. One that is wound inward must be a cavity.
fn faces_outward(triangles: Triangles, faces: impl Iterator<Item = [u32; 3]> + Clone) -> bool {
    let mut connected = Sets::new(triangles.positions.len());
    for [a, b, c] in faces.clone() {
        connected.join([a, b]);
        connected.join([a, c]);
    }
    let mut shells = foldhash::HashMap::<usize, Shell>::default();
    for face in faces {
        let root = connected.set_of(face[0]);
        let corners = face.map(|vertex| triangles.positions[vertex as usize]);
        let [a, b, c] = corners.map(|corner| corner - triangles.positions[root]);
        let shell = shells.entry(root).or_insert(Shell { volume: 0.0, area: 0.0, bounds: Bounds::EMPTY });
        shell.volume += a.dot(b.cross(c));
        shell.area += (b - a).cross(c - a).length();
        shell.bounds = shell.bounds.union(Bounds::around(corners));
    }
    let largest = shells.values().max_by(|a, b| a.volume.total_cmp(&b.volume));
    largest.is_some_and(|largest| {
        let is_cavity = |shell: &Shell| {
            shell.bounds.min.cmpgt(largest.bounds.min).all()
                && shell.bounds.max.cmplt(largest.bounds.max).all()
        };
        shells.values().all(|shell| {
            shell.volume.abs() > SEAM * triangles.scale * shell.area
                && (shell.volume > 0.0 || is_cavity(shell))
        })
    })
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;

    /// Tetrahedra, each by its corner's offset, its size, and whether it is wound outward.
    fn judge(shells: &[(f64, f64, bool)], change: impl FnOnce(&mut Vec<[u32; 3]>)) -> bool {
        let corners = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z];
        let positions: Vec<_> = shells
            .iter()
            .flat_map(|&(offset, size, _)| corners.map(|corner| corner * size + offset))
            .collect();
        let mut indices = Vec::new();
        for (first, &(_, _, is_outward)) in (0..).step_by(4).zip(shells) {
            let faces = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
            indices.extend(faces.map(|[a, b, c]| {
                if is_outward { [a, b, c] } else { [c, b, a] }.map(|corner| first + corner)
            }));
        }
        change(&mut indices);
        is_watertight(Triangles { positions: &positions, indices: &indices, scale: 1.0 }, &indices)
    }

    #[test]
    fn only_closed_shells_that_face_outward_are_watertight() {
        let solid = (0.0, 1.0, true);
        assert!(judge(&[solid, (2.0, 0.5, true)], |_| {}));
        assert!(judge(&[solid, (0.1, 0.2, false)], |_| {}), "a cavity");
        assert!(judge(&[solid], |faces| faces.push([0, 0, 1])), "a collapsed triangle");
        assert!(!judge(&[solid], |faces| _ = faces.pop()), "a hole");
        assert!(!judge(&[solid], |faces| faces[0].swap(0, 1)), "a flipped face");
        assert!(!judge(&[(0.0, 1.0, false)], |_| {}), "inside out");
        assert!(!judge(&[solid, (2.0, 0.5, false)], |_| {}), "one shell inside out");
        let with_two_sided =
            |[a, b, c]: [u32; 3]| move |faces: &mut Vec<_>| _ = faces.splice(4.., [[a, b, c], [c, b, a]]);
        assert!(!judge(&[solid, solid], with_two_sided([4, 5, 6])), "a sheet");
        assert!(!judge(&[solid, (2.0, 1.0, true)], with_two_sided([0, 1, 4])), "a fin");
    }
}
