//! The edges worth drawing from a given camera, before anything hides them.

use glam::Vec3;
use rayon::prelude::*;

use super::culling::{culled_edges, culled_faces};
use super::segment::{Role, Wanted};
use super::stage::{Candidate, Stage};
use super::{cuts, hatching};
use crate::geometry::{CREASE_DEGREES, Joint, cofactors, cos_crease};
use crate::scene::{Instance, Posed};

/// A face whose normal is within this cosine of square to its projector is seen edge-on.
const EDGE_ON: f64 = 1e-6;
/// Faces or edges to a task.
const RUN: usize = 4096;

pub fn find(scene: &Posed, stage: &Stage, wanted: Wanted) -> Vec<Candidate> {
    let mut found: Vec<_> =
        scene.instances.par_iter().flat_map_iter(|instance| of_instance(instance, stage, wanted)).collect();
    if wanted.crease_angle.is_some() && !wanted.wireframe {
        found.extend(cuts::find(scene, stage));
    }
    found.extend(wanted.hatch_px.into_iter().flat_map(|spacing_px| hatching::find(scene, stage, spacing_px)));
    found
}

fn of_instance(instance: &Instance, stage: &Stage, wanted: Wanted) -> Vec<Candidate> {
    let mut found = wanted.crease_angle.map_or(Vec::new(), |angle| edges_of(instance, stage, angle, wanted));
    let mesh = instance.mesh();
    let view_from_object = stage.view_from_world * instance.world_from_object;
    let in_view = |vertex: u32| view_from_object.transform_point3(mesh.positions()[vertex as usize]);
    for primitive in instance.portion.primitives() {
        let line = |line: &[u32; 2]| {
            stage.candidate(line.map(in_view), Role::Line(mesh.mark_colour(primitive, line)))
        };
        found.extend(mesh.lines()[primitive.lines.clone()].iter().filter_map(line));
        if wanted.points {
            let point = |&point: &u32| {
                stage.candidate([in_view(point); 2], Role::Point(mesh.mark_colour(primitive, &[point])))
            };
            found.extend(mesh.points()[primitive.points.clone()].iter().filter_map(point));
        }
    }
    found
}

/// An instance's silhouettes, boundaries and creases, or with `wireframe` all of its edges.
fn edges_of(instance: &Instance, stage: &Stage, crease_angle: f64, wanted: Wanted) -> Vec<Candidate> {
    let wireframe = wanted.wireframe;
    let shape = instance.portion.shape();
    let triangles = shape.triangles();
    let view_from_object = stage.view_from_world * instance.world_from_object;
    let in_view = |vertex: u32| view_from_object.transform_point3(triangles.positions[vertex as usize]);
    let view_from_normal = cofactors(view_from_object);
    // Each face's normal, and whether it looks toward the eye (1), away (−1) or neither.
    let describe = |face: usize| {
        let normal = (view_from_normal * triangles.cross(face)).normalize_or_zero();
        let toward_eye = stage.toward_eye(in_view(triangles.indices[face][0]));
        let facing = normal.dot(toward_eye);
        let edge_on = facing * facing <= EDGE_ON * EDGE_ON * toward_eye.length_squared();
        (normal.as_vec3(), if edge_on { 0.0 } else { facing.signum() as f32 })
    };
    let faces: Vec<(Vec3, f32)> =
        (0..triangles.indices.len()).into_par_iter().with_min_len(RUN).map(describe).collect();
    let edges = shape.edges();
    let is_clean = wanted.clean || (shape.exact.is_some() && !wireframe);
    let is_real = if is_clean { &shape.real_edges().is_real[..] } else { &[] };
    // Real edges are told from facets by more than their angle, so only one above the usual sets a limit to them.
    let cos_crease =
        if is_clean && crease_angle <= CREASE_DEGREES { f32::INFINITY } else { cos_crease(crease_angle) };
    let role = |edge: usize| match edges.joint(edge) {
        _ if wireframe => Some(Role::Crease),
        Joint::Boundary => Some(Role::Outline),
        Joint::Junction => Some(Role::Crease),
        Joint::Pair { faces: [a, b], flipped } => {
            let (normal_a, facing_a) = faces[a as usize];
            let (normal_b, facing_b) = faces[b as usize];
            let sign = if flipped { -1.0 } else { 1.0 };
            if facing_a != sign * facing_b {
                Some(Role::Outline)
            } else {
                let is_sharp = sign * normal_a.dot(normal_b) < cos_crease && normal_a != Vec3::ZERO;
                (is_sharp && is_real.get(edge) != Some(&false)).then_some(Role::Crease)
            }
        }
    };
    let of_run = |start: usize| {
        let run = start..edges.count().min(start + RUN);
        run.filter_map(|edge| {
            role(edge)
                .map(|role| (edges.ends(triangles.indices, edge), (role, is_real.get(edge) == Some(&false))))
        })
    };
    let (ends, roles): (Vec<_>, Vec<_>) =
        (0..edges.count()).into_par_iter().step_by(RUN).flat_map_iter(of_run).unzip();
    let culled = if wireframe { Vec::new() } else { culled_faces(instance, stage) };
    let are_culled = culled_edges(shape, &culled, &ends);
    let candidate = |edge: usize| {
        Some(Candidate {
            is_culled: are_culled[edge],
            is_smooth: roles[edge].1,
            ..stage.candidate(ends[edge].map(in_view), roles[edge].0)?
        })
    };
    (0..ends.len()).into_par_iter().with_min_len(RUN).filter_map(candidate).collect()
}
