//! The lines that are no edges of a mesh: where surfaces cross each other, and where planes cut them.

use glam::DVec3;
use rayon::prelude::*;

use super::culling::culled_faces;
use super::segment::Role;
use super::stage::{Candidate, Stage};
use crate::camera::ClipPlane;
use crate::scene::{CrossingLine, Instance, Posed};

pub fn find(scene: &Posed, stage: &Stage) -> Vec<Candidate> {
    let mut found: Vec<_> = scene.crossings().iter().filter_map(|line| crossing(line, stage)).collect();
    found.par_extend(scene.instances.par_iter().flat_map_iter(|instance| {
        let clipped = [ClipPlane::Near, ClipPlane::Far]
            .into_iter()
            .flat_map(|plane| clipped_by(plane, instance, stage));
        cap_borders(instance, stage).chain(clipped)
    }));
    found
}

fn crossing(line: &CrossingLine, stage: &Stage) -> Option<Candidate> {
    let ends = line.ends.map(|end| stage.view_from_world.transform_point3(end));
    let is_turned_away =
        |&front: &DVec3| stage.view_from_world.transform_vector3(front).dot(stage.toward_eye(ends[0])) < 0.0;
    Some(Candidate {
        is_culled: line.fronts.iter().any(is_turned_away),
        ..stage.candidate(ends, Role::Crease)?
    })
}

fn cap_borders(instance: &Instance, stage: &Stage) -> impl Iterator<Item = Candidate> {
    let mesh = instance.mesh();
    let view_from_object = stage.view_from_world * instance.world_from_object;
    let in_view = move |vertex: u32| view_from_object.transform_point3(mesh.positions()[vertex as usize]);
    mesh.caps
        .iter()
        .flat_map(|cap| &cap.border)
        .filter_map(move |ends| stage.candidate(ends.map(in_view), Role::Cut))
}

/// Where one of the camera's own planes cuts an instance's surface.
fn clipped_by(plane: ClipPlane, instance: &Instance, stage: &Stage) -> Vec<Candidate> {
    let shape = instance.portion.shape();
    let view_from_object = stage.view_from_world * instance.world_from_object;
    let in_view = |point: DVec3| view_from_object.transform_point3(point);
    let inside = |view: DVec3| plane.inside_by(stage.clip(view));
    let of_box = shape.bounds.corners().map(|corner| inside(in_view(corner)));
    let least = of_box.into_iter().fold(f64::INFINITY, f64::min);
    let most = of_box.into_iter().fold(f64::NEG_INFINITY, f64::max);
    // The line is taken a hair within the view volume, so that it is not clipped itself.
    let margin = 1e-9 * (most - least);
    if least > -margin || most < margin {
        return Vec::new();
    }
    let culled = culled_faces(instance, stage);
    let of_face = |face: usize| {
        let corners = shape.triangles().corners(face).map(in_view);
        let heights = corners.map(|corner| inside(corner) - margin);
        let sides =
            [(0, 1), (1, 2), (2, 0)].into_iter().filter(|&(a, b)| (heights[a] < 0.0) != (heights[b] < 0.0));
        let mut ends =
            sides.map(|(a, b)| corners[a].lerp(corners[b], heights[a] / (heights[a] - heights[b])));
        let candidate = stage.candidate([ends.next()?, ends.next()?], Role::Outline)?;
        Some(Candidate { is_culled: culled.get(face) == Some(&true), ..candidate })
    };
    (0..shape.topology.triangles.len()).into_par_iter().with_min_len(4096).filter_map(of_face).collect()
}
