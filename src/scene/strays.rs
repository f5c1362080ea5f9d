//! Finds the bulk of a scene whose bounds are those of a few stray bits far away.

use glam::DVec3;

use super::instance::Instance;
use super::posed::Posed;
use crate::camera::Bounds;

/// A sample of about this many triangles or points says where the bulk is.
const SAMPLES: usize = 2048;
/// The bulk is worth telling apart where the whole is this many times its size.
const LEAST_RATIO: f64 = 20.0;
/// The share of the area, or of a cloud's points, that may be stray.
const MOST_STRAY: f64 = 0.02;

/// The box around all but the stray bits; `None` if there are none.
pub fn bulk_bounds(scene: &Posed) -> Option<Bounds> {
    let has_triangles = scene.counts.triangles > 0;
    let count = if has_triangles { scene.counts.triangles } else { scene.counts.points };
    let instance_step = scene.instances.len().div_ceil(SAMPLES).max(1);
    let step = (count / instance_step).div_ceil(SAMPLES).max(1);
    let sampled = scene.instances.iter().step_by(instance_step);
    let mut sample: Vec<_> = sampled.flat_map(|instance| elements(instance, has_triangles, step)).collect();
    let core = core(&mut sample)?;
    let largest = scene.bounds().diagonal() / LEAST_RATIO;
    if core.diagonal() >= largest {
        return None;
    }

    let reach = Bounds::new(core.min - core.diagonal(), core.max + core.diagonal());
    let mut bulk = Bounds::EMPTY;
    let mut weights = [0.0; 2];
    for (bounds, weight) in scene.instances.iter().flat_map(|instance| elements(instance, has_triangles, 1)) {
        let is_stray = reach.union(bounds) != reach;
        weights[usize::from(is_stray)] += weight;
        bulk = if is_stray { bulk } else { bulk.union(bounds) };
    }
    // Lines and points beside a mesh have no area to be weighed by, and are no strays.
    let are_others_in = !has_triangles || scene.counts.lines + scene.counts.points == 0;
    let is_bulk = weights[1] <= MOST_STRAY * weights[0] && bulk.diagonal() > 0.0 && bulk.diagonal() < largest;
    (is_bulk && are_others_in).then_some(bulk)
}

/// The box and the weight of every `step`th triangle, or of every such point.
fn elements(instance: &Instance, has_triangles: bool, step: usize) -> impl Iterator<Item = (Bounds, f64)> {
    let mesh = instance.mesh();
    let ranges = instance.portion.primitives().iter().map(move |primitive| {
        if has_triangles { primitive.triangles.clone() } else { primitive.points.clone() }
    });
    ranges.flat_map(move |range| range.step_by(step)).map(move |index| {
        let corners = if has_triangles {
            mesh.corners(index)
        } else {
            [mesh.positions()[mesh.points()[index] as usize]; 3]
        };
        let [a, b, c] = corners.map(|corner| instance.world_from_object.transform_point3(corner));
        (Bounds::around([a, b, c]), if has_triangles { (b - a).cross(c - a).length() } else { 1.0 })
    })
}

/// The box that leaves out a little of the weight at each end of each axis.
fn core(sample: &mut [(Bounds, f64)]) -> Option<Bounds> {
    let total: f64 = sample.iter().map(|(_, weight)| weight).sum();
    let mut end = |reach: &dyn Fn(&Bounds) -> f64| {
        sample.sort_unstable_by(|a, b| reach(&b.0).total_cmp(&reach(&a.0)));
        let mut beyond = 0.0;
        let (bounds, _) = sample.iter().find(|(_, weight)| {
            beyond += weight;
            beyond > MOST_STRAY * total
        })?;
        Some(reach(bounds))
    };
    let mut corners = [DVec3::ZERO; 2];
    for axis in [0, 1, 2] {
        corners[0][axis] = -end(&|bounds| -bounds.min[axis])?;
        corners[1][axis] = end(&|bounds| bounds.max[axis])?;
    }
    Some(Bounds::around(corners))
}
