//! Why a picture shows only its background.

use glam::DVec4;

use super::plan::Shot;
use crate::camera::{Bounds, ClipPlane, Viewport};
use crate::compare::difference;
use crate::picture::Picture;
use crate::scene::{Instance, Mesh};

/// [`cause`], if a shot's picture is all background.
pub fn cause_if_blank(picture: &Picture, shot: &Shot) -> Option<&'static str> {
    (difference(picture.pixels[0], shot.settings.background.0) <= 1 && picture.is_blank())
        .then(|| cause(shot))
}

/// A clause that follows "because".
pub fn cause(Shot { scene, camera, settings }: &Shot) -> &'static str {
    let posed = scene.posed();
    let clip_from_world = camera.clip_from_world();
    let corners = scene.bounds().corners().map(|corner| clip_from_world * corner.extend(1.0));
    let is_beyond = |plane: ClipPlane| corners.iter().all(|&corner| plane.inside_by(corner) < 0.0);
    let viewport = Viewport::new(settings.size);
    let extent =
        Bounds::around(corners.map(|corner| viewport.pixel(corner.truncate() / corner.w).with_z(0.0)));
    let extent_px = if corners.iter().all(|corner| corner.w > 0.0) {
        (extent.max - extent.min).truncate()
    } else {
        settings.size.as_dvec2()
    };
    let materials = || {
        posed.batches().flat_map(|batch| batch.portion().primitives()).map(|primitive| &primitive.material)
    };
    let is_all_surface = posed.counts.lines + posed.counts.points == 0;

    if corners.iter().all(|corner| corner.w <= 0.0) {
        "the model is behind the camera"
    } else if is_beyond(ClipPlane::Near) {
        "the model is nearer than the near plane"
    } else if is_beyond(ClipPlane::Far) {
        "the model is beyond the far plane"
    } else if ClipPlane::ALL.into_iter().any(is_beyond) {
        "the model is outside the view; `monge explain` shows what the camera takes in"
    } else if is_all_surface && scene.area() == 0.0 {
        "its triangles have no area"
    } else if extent_px.max_element() < 2.0 {
        "the model is smaller than a pixel"
    } else if posed.has_outliers() {
        "stray bits far away leave the model smaller than a pixel; try --fit bulk"
    } else if extent_px.min_element() < 1.0 {
        "the model is flat, and is seen edge-on"
    } else if !settings.style.has_surfaces() && posed.meshes().all(|mesh| is_all_slivers(mesh)) {
        "its triangles are all too thin to have edges"
    } else if materials().all(|material| {
        material.alpha.cutoff().zip(material.colour).is_some_and(|(cutoff, colour)| colour.w < cutoff)
    }) {
        "its materials are wholly transparent"
    } else if materials().all(|material| material.is_single_sided)
        && posed.instances.iter().all(|instance| {
            faces_away(instance, camera.view_from_world().inverse() * camera.centre_in_view())
        })
    {
        "its faces are single-sided, and turned away; try --back-faces show"
    } else {
        "nothing in view differs from it in colour; `monge explain` shows what the camera takes in"
    }
}

fn is_all_slivers(mesh: &Mesh) -> bool {
    let triangles = mesh.shape.triangles();
    !triangles.indices.is_empty() && !(0..triangles.indices.len()).any(|face| triangles.is_sound(face))
}

/// `eye` is in world space, and at infinity in a parallel view.
fn faces_away(instance: &Instance, eye: DVec4) -> bool {
    let mut faces = instance.portion.primitives().iter().flat_map(|primitive| primitive.triangles.clone());
    faces.all(|face| {
        let corner = instance.world_from_object.transform_point3(instance.mesh().corners(face)[0]);
        instance.front_normal(face).dot(eye.truncate() - corner * eye.w) <= 0.0
    })
}
