//! Single-sided faces that are turned away. They hide nothing, and an edge that has no other face never shows.

use foldhash::HashSet;

use super::stage::Stage;
use crate::geometry::Shape;
use crate::geometry::weld::first_of;
use crate::scene::Instance;

/// For each triangle of an instance's shape, whether it is culled. Empty if none can be.
pub fn culled_faces(instance: &Instance, stage: &Stage) -> Vec<bool> {
    if !instance.portion.has_single_sided() {
        return Vec::new();
    }
    let view_from_object = stage.view_from_world * instance.world_from_object;
    let is_mirrored = view_from_object.determinant() < 0.0;
    let faces_away = |face: usize| {
        let [a, b, c] = instance.mesh().corners(face).map(|corner| view_from_object.transform_point3(corner));
        let normal = (b - a).cross(c - a).normalize_or_zero() * if is_mirrored { -1.0 } else { 1.0 };
        // One that is seen edge-on keeps its lines.
        normal.dot(stage.toward_eye(a).normalize_or_zero()) < -1e-6
    };
    let of_primitives = instance.portion.primitives().iter().flat_map(|primitive| {
        primitive.triangles.clone().map(|face| primitive.material.is_single_sided && faces_away(face))
    });
    of_primitives.collect()
}

/// For each of `edges`, whether all of its faces are culled.
pub fn culled_edges(shape: &Shape, culled: &[bool], edges: &[[u32; 2]]) -> Vec<bool> {
    if !culled.contains(&true) {
        return vec![false; edges.len()];
    }
    let firsts = shape.firsts();
    let welded = |vertex: u32| first_of(firsts, vertex);
    let key = |[a, b]: [u32; 2]| [welded(a).min(welded(b)), welded(a).max(welded(b))];
    let mut bare: HashSet<_> = edges.iter().copied().map(key).collect();
    let mut is_start = vec![false; shape.positions.len()];
    bare.iter().for_each(|&[start, _]| is_start[start as usize] = true);
    for (&[a, b, c], _) in shape.topology.triangles.iter().zip(culled).filter(|(_, is_culled)| !**is_culled) {
        for side in [[a, b], [b, c], [c, a]].map(key).iter().filter(|[start, _]| is_start[*start as usize]) {
            bare.remove(side);
        }
    }
    edges.iter().map(|&ends| bare.contains(&key(ends))).collect()
}
