//! Which point of the model the cursor stands for: a hole's centre, a vertex, a point of an edge, or one of a face.

use glam::{DVec2, DVec3};

use crate::camera::{Camera, Viewport, angle};
use crate::geometry::{Hole, nearest};
use crate::scene::{Posed, Scene};

/// How far from the cursor, in pixels, a point is taken.
const REACH_PX: f64 = 10.0;

/// Of several that are in reach, the earliest kind is taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    HoleCentre,
    Vertex,
    Edge,
    Face,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Snap {
    pub point: DVec3,
    pub feature: Feature,
    /// The hole whose centre or wall it is on.
    pub hole: Option<Hole>,
}

/// Works out all that snapping needs, which takes a while for a large model. Gives its holes.
pub fn prepare(scene: &Scene) -> Vec<Hole> {
    scene.posed().prepare_for_rays();
    scene.posed().meshes().for_each(|mesh| _ = mesh.shape.real_edges());
    scene.holes()
}

pub fn snap(
    scene: &Posed,
    holes: &[Hole],
    camera: &Camera,
    viewport: &Viewport,
    cursor: DVec2,
) -> Option<Snap> {
    let gap_px = |point: DVec3| camera.project(point, viewport).truncate().distance(cursor);
    let is_seen = |point: DVec3| {
        let ray = camera.ray(camera.project(point, viewport).truncate(), viewport);
        let distance = (point - ray.origin).dot(ray.direction);
        distance >= 0.0
            && scene.hit(ray).is_none_or(|hit| hit.distance > distance - 1e-4 * scene.bulk().scale())
    };
    let centres = holes.iter().flat_map(|&hole| {
        hole.ends().map(|point| Snap { point, feature: Feature::HoleCentre, hole: Some(hole) })
    });
    let mut near: Vec<_> = centres
        .chain(on_edges(scene, camera, viewport, cursor))
        .filter(|snap| gap_px(snap.point) <= REACH_PX)
        .collect();
    near.sort_by(|a, b| a.feature.cmp(&b.feature).then(gap_px(a.point).total_cmp(&gap_px(b.point))));
    let on_face = || {
        scene.hit(camera.ray(cursor, viewport)).map(|hit| Snap {
            point: hit.point,
            feature: Feature::Face,
            hole: None,
        })
    };
    let found = near.into_iter().find(|snap| is_seen(snap.point)).or_else(on_face)?;
    Some(Snap {
        hole: found.hole.or_else(|| holes.iter().copied().find(|hole| is_on_wall(hole, found.point))),
        ..found
    })
}

/// The ends and nearest points of the real edges of the triangles around the cursor.
fn on_edges(scene: &Posed, camera: &Camera, viewport: &Viewport, cursor: DVec2) -> Vec<Snap> {
    let ring = |radius: f64| {
        (0..8).map(move |step| cursor + angle::direction(45.0 * f64::from(step) + radius) * radius)
    };
    let pixels = [cursor].into_iter().chain(ring(0.4 * REACH_PX)).chain(ring(REACH_PX));
    let ray = camera.ray(cursor, viewport);
    let across_ray = |point: DVec3| (point - ray.origin).reject_from_normalized(ray.direction);
    let mut snaps = Vec::new();
    for (_, instance, face) in pixels.filter_map(|pixel| scene.cast(camera.ray(pixel, viewport))) {
        let mesh = instance.mesh();
        let corners = mesh.corners(face).map(|corner| instance.world_from_object.transform_point3(corner));
        for corner in (0..3).filter(|&corner| mesh.shape.real_edges().has_side(face, corner)) {
            let ends @ [start, end] = [corners[corner], corners[(corner + 1) % 3]];
            let seen @ [from, to] = ends.map(across_ray);
            let share = nearest::on_segment(seen, DVec3::ZERO).distance(from)
                / from.distance(to).max(f64::MIN_POSITIVE);
            let found =
                [(start, Feature::Vertex), (end, Feature::Vertex), (start.lerp(end, share), Feature::Edge)];
            snaps.extend(found.map(|(point, feature)| Snap { point, feature, hole: None }));
        }
    }
    snaps
}

/// Facets lie a little within the cylinder.
fn is_on_wall(hole: &Hole, point: DVec3) -> bool {
    let offset = point - hole.centre;
    let radial = offset.reject_from_normalized(hole.axis).length() / (hole.diameter / 2.0);
    (0.94..1.005).contains(&radial) && offset.dot(hole.axis).abs() < 0.501 * hole.depth
}
