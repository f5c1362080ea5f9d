//! Whether one part is another that has only been moved or turned.

use glam::{DMat3, DMat4, DVec3};

use super::deviation::{Limits, deviations};
use super::probe::Probe;
use super::surface::Surface;
use crate::geometry::{outer_product, principal_axes};
use crate::scene::Instance;

/// Tessellations of one shape differ in area by less than this share.
const AREA_ROOM: f64 = 0.03;

pub fn are_alike(old: &Surface, new: &Surface, limits: Limits) -> bool {
    deviations([old, new], limits).iter().all(|deviation| deviation.patches.is_empty())
}

pub fn have_like_areas(old: f64, new: f64) -> bool {
    (old - new).abs() <= AREA_ROOM * old
}

/// A few motions are tried: a shift, the one between their matrices, the one between like vertices, and those that
/// bring their principal axes together.
pub fn is_moved(
    [old_part, new_part]: [&Instance; 2],
    [old, new]: [&Surface; 2],
    probes: [&[Probe]; 2],
    limits: Limits,
) -> bool {
    if !have_like_areas(old.area(), new.area()) {
        return false;
    }
    let shift = DMat4::from_translation(new.bounds.centre() - old.bounds.centre());
    let by_matrices = new_part.world_from_object * old_part.world_from_object.inverse();
    let by_vertices = (old.positions.len() == new.positions.len()).then(|| {
        let vertices = spanning_vertices(&old.positions);
        frame(vertices.map(|vertex| new.positions[vertex]))
            * frame(vertices.map(|vertex| old.positions[vertex])).inverse()
    });
    let [old_axes, new_axes] = [old, new].map(principal_frame);
    let half_turns = [DVec3::ONE, DVec3::X * 2.0 - 1.0, DVec3::Y * 2.0 - 1.0, DVec3::Z * 2.0 - 1.0];
    let by_axes = half_turns.map(|signs| new_axes * DMat4::from_scale(signs) * old_axes.inverse());
    let mut motions = [shift, by_matrices].into_iter().chain(by_vertices).chain(by_axes).filter(is_rigid);
    [old, new].into_iter().filter(|_| limits.allows_sag).for_each(Surface::prepare_sags);
    let is_likely = |motion: DMat4| {
        probes[0].iter().all(|probe| probe.lands_on(new, motion, limits))
            && probes[1].iter().all(|probe| probe.lands_on(old, motion.inverse(), limits))
    };
    // What has changed has done so without any motion.
    let is_motion = |motion: DMat4| {
        old.bounds
            .corners()
            .iter()
            .any(|&corner| motion.transform_point3(corner).distance(corner) > limits.tolerance)
    };
    motions.any(|motion| {
        is_motion(motion)
            && is_likely(motion)
            && are_alike(&Surface::new(std::slice::from_ref(old_part), motion), new, limits)
    })
}

fn is_rigid(motion: &DMat4) -> bool {
    let linear = DMat3::from_mat4(*motion);
    motion.is_finite()
        && linear.determinant() > 0.0
        && (linear.transpose() * linear).abs_diff_eq(DMat3::IDENTITY, 1e-4)
}

/// Three that make a large triangle.
fn spanning_vertices(positions: &[DVec3]) -> [usize; 3] {
    let best = |score: &dyn Fn(DVec3) -> f64| {
        (0..positions.len()).max_by(|&a, &b| score(positions[a]).total_cmp(&score(positions[b]))).unwrap_or(0)
    };
    let second = best(&|point| point.distance_squared(positions[0]));
    [
        0,
        second,
        best(&|point| (point - positions[0]).cross(positions[second] - positions[0]).length_squared()),
    ]
}

fn frame([a, b, c]: [DVec3; 3]) -> DMat4 {
    let x = (b - a).normalize();
    let y = (c - a).reject_from_normalized(x).normalize();
    DMat4::from_mat3_translation(DMat3::from_cols(x, y, x.cross(y)), a)
}

/// About the centroid of the surface. A triangle's second moment is that of its sides' middles.
fn principal_frame(surface: &Surface) -> DMat4 {
    let samples = (0..surface.faces.len()).flat_map(|face| {
        let [a, b, c] = surface.corners(face);
        let weight = surface.cross(face).length();
        [a.midpoint(b), b.midpoint(c), c.midpoint(a)].map(|point| (point, weight))
    });
    let total: f64 = samples.clone().map(|(_, weight)| weight).sum();
    let centroid = samples.clone().map(|(point, weight)| point * weight).sum::<DVec3>() / total;
    let moments: DMat3 =
        samples.map(|(point, weight)| outer_product(point - centroid) * (weight / total)).sum();
    if !moments.is_finite() {
        return DMat4::NAN;
    }
    let [x, y, _] = principal_axes(moments);
    frame([centroid, centroid + x, centroid + y])
}
