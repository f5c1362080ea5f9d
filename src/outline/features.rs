//! The edges worth drawing from a given camera, before anything hides them.

use glam::{DMat4, DVec3, DVec4, Vec3, Vec4Swizzles};
use rayon::prelude::*;

use super::intervals::{WHOLE, where_positive};
use super::segment::{Role, Wanted};
use crate::camera::{Camera, ClipPlane, Size, Viewport};
use crate::geometry::{Joint, cofactors, cos_crease};
use crate::scene::{Instance, Posed};

/// A face whose normal is within this cosine of square to its projector is seen edge-on.
const EDGE_ON: f64 = 1e-6;
/// Faces or edges to a task.
const RUN: usize = 4096;

/// The camera and the picture, in the forms that this module needs.
pub struct Stage {
    pub view_from_world: DMat4,
    pub clip_from_view: DMat4,
    /// See [`Camera::centre_in_view`].
    pub centre: DVec4,
    pub size: Size,
    /// Takes depth to a range like that of x and y, so that boxes in this space are split sensibly.
    pub viewport: Viewport,
    /// A line this little behind a face, in view space, lies on it.
    pub contact: f64,
}

/// A point in view space and in the picture.
#[derive(Clone, Copy)]
pub struct End {
    pub view: DVec3,
    /// z is depth, which like x and y is linear along a line in the picture.
    pub pixel: DVec3,
    pub w: f64,
}

/// A segment that lies within the view volume.
pub struct Candidate {
    pub ends: [End; 2],
    pub role: Role,
}

impl Stage {
    pub fn new(scene: &Posed, camera: &Camera, size: Size) -> Self {
        let in_view = scene.bounds().transformed(camera.view_from_world());
        let depths = in_view.corners().map(|corner| camera.clip_from_view() * corner.extend(1.0));
        let depths = depths.map(|clip| if clip.w > 0.0 { (clip.z / clip.w).clamp(-1.0, 1.0) } else { -1.0 });
        let span = depths.into_iter().fold(-1.0, f64::max) - depths.into_iter().fold(1.0, f64::min);
        Self {
            view_from_world: camera.view_from_world(),
            clip_from_view: camera.clip_from_view(),
            centre: camera.centre_in_view(),
            size,
            viewport: Viewport::new(size).depth_range(0.0, f64::from(size.height) / span.max(1e-9)),
            contact: 2e-6 * scene.bounds().scale(),
        }
    }

    #[inline(always)]
    pub fn clip(&self, view: DVec3) -> DVec4 {
        self.clip_from_view * view.extend(1.0)
    }

    #[inline(always)]
    pub fn end(&self, view: DVec3) -> End {
        let clip = self.clip(view);
        End { view, pixel: self.viewport.pixel(clip.xyz() * clip.w.recip()), w: clip.w }
    }

    #[inline(always)]
    pub fn toward_eye(&self, view: DVec3) -> DVec3 {
        self.centre.xyz() - view * self.centre.w
    }

    fn candidate(&self, [a, b]: [DVec3; 2], role: Role) -> Option<Candidate> {
        let clip_a = self.clip(a);
        let clip_b = self.clip(b);
        // A line along the picture's very border stays, whichever way it was rounded.
        let inside = |plane: ClipPlane, clip: DVec4| plane.inside_by(clip) + 1e-12 * clip.w.abs();
        let [from, to] = ClipPlane::ALL
            .iter()
            .fold(WHOLE, |kept, &plane| where_positive(kept, inside(plane, clip_a), inside(plane, clip_b)));
        let ends = [from, to].map(|t| self.end(a.lerp(b, t)));
        (from < to && ends.iter().all(|end| end.pixel.is_finite())).then_some(Candidate { ends, role })
    }
}

pub fn find(scene: &Posed, stage: &Stage, wanted: Wanted) -> Vec<Candidate> {
    if wanted.crease_angle.is_some() {
        // Before the instances run side by side, or each of a mesh's would find its edges again.
        scene.batches().collect::<Vec<_>>().par_iter().for_each(|batch| _ = batch.portion().shape().edges());
    }
    scene.instances.par_iter().flat_map_iter(|instance| of_instance(instance, stage, wanted)).collect()
}

fn of_instance(instance: &Instance, stage: &Stage, wanted: Wanted) -> Vec<Candidate> {
    let mut found =
        wanted.crease_angle.map_or(Vec::new(), |angle| edges_of(instance, stage, angle, wanted.wireframe));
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
fn edges_of(instance: &Instance, stage: &Stage, crease_angle: f64, wireframe: bool) -> Vec<Candidate> {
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
    let cos_crease = cos_crease(crease_angle);
    let role = |joint: Joint| match joint {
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
                (sign * normal_a.dot(normal_b) < cos_crease && normal_a != Vec3::ZERO).then_some(Role::Crease)
            }
        }
    };
    let edges = shape.edges();
    let of_run = |start: usize| {
        let drawn =
            (start..edges.count().min(start + RUN)).filter_map(|edge| Some((edge, role(edges.joint(edge))?)));
        drawn
            .filter_map(|(edge, role)| {
                stage.candidate(edges.ends(triangles.indices, edge).map(in_view), role)
            })
            .collect::<Vec<_>>()
    };
    (0..edges.count()).into_par_iter().step_by(RUN).flat_map_iter(of_run).collect()
}
