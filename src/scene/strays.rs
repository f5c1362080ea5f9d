//! Tells a scene's bulk from its distant outliers.

use glam::DVec3;

use super::instance::Instance;
use super::primitive::Counts;
use crate::camera::Bounds;
use crate::geometry::outliers::{self, Element, SAMPLE_COUNT};

/// The box around all but the outliers; `None` if there are none. `whole` is the box around all.
pub fn bulk_bounds(instances: &[Instance], counts: Counts, whole: Bounds) -> Option<Bounds> {
    let has_triangles = counts.triangles > 0;
    let count = if has_triangles { counts.triangles } else { counts.points };
    let instance_step = instances.len().div_ceil(SAMPLE_COUNT).max(1);
    let step = (count / instance_step).div_ceil(SAMPLE_COUNT).max(1);
    let sampled = instances.iter().step_by(instance_step);
    let sample = sampled.flat_map(|instance| elements(instance, has_triangles, step)).collect();
    let all = instances.iter().flat_map(|instance| elements(instance, has_triangles, 1));
    let bulk = outliers::bulk_bounds(whole, sample, all);
    if !has_triangles || counts.lines + counts.points == 0 {
        return bulk;
    }
    let surfaces = bulk.unwrap_or_else(|| Bounds::around(instances.iter().flat_map(corners)));
    outliers::bulk_with_marks(whole, surfaces, counts.triangles, instances.iter().flat_map(marks))
}

fn corners(instance: &Instance) -> impl Iterator<Item = DVec3> {
    let corners = instance.portion.faces().flat_map(|face| instance.mesh().corners(face));
    corners.map(|corner| instance.world_from_object.transform_point3(corner))
}

/// The box around each line and point.
fn marks(instance: &Instance) -> impl Iterator<Item = Bounds> {
    let mesh = instance.mesh();
    let in_world =
        |vertex: u32| instance.world_from_object.transform_point3(mesh.positions()[vertex as usize]);
    instance.portion.primitives().iter().flat_map(move |primitive| {
        let points = mesh.points()[primitive.points.clone()].iter().map(|&point| [point; 2]);
        mesh.lines()[primitive.lines.clone()]
            .iter()
            .copied()
            .chain(points)
            .map(move |ends| Bounds::around(ends.map(in_world)))
    })
}

/// Every `step`th triangle, or every such point.
fn elements(instance: &Instance, has_triangles: bool, step: usize) -> impl Iterator<Item = Element> {
    let mesh = instance.mesh();
    let in_world = |position| instance.world_from_object.transform_point3(position);
    let ranges = instance.portion.primitives().iter().map(move |primitive| {
        if has_triangles { primitive.triangles.clone() } else { primitive.points.clone() }
    });
    ranges.flat_map(move |range| range.step_by(step)).map(move |index| match has_triangles {
        true => Element::triangle(mesh.corners(index).map(in_world)),
        false => Element::point(in_world(mesh.positions()[mesh.points()[index] as usize])),
    })
}
