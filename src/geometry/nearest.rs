//! The point of a segment or a triangle that is nearest to another.

use glam::DVec3;

#[inline(always)]
pub fn on_segment([start, end]: [DVec3; 2], point: DVec3) -> DVec3 {
    let along = end - start;
    let share = (point - start).dot(along) / along.length_squared();
    // Unlike `clamp`, this takes the NaN of a segment with no length to 0.
    start + along * if share > 0.0 { share.min(1.0) } else { 0.0 }
}

#[inline]
pub fn on_triangle(corners @ [a, b, c]: [DVec3; 3], point: DVec3) -> DVec3 {
    let weights = barycentric(corners, point);
    if weights.cmpge(DVec3::ZERO).all() {
        return a + (b - a) * weights.y + (c - a) * weights.z;
    }
    let nearer =
        |p: DVec3, q: DVec3| if q.distance_squared(point) < p.distance_squared(point) { q } else { p };
    nearer(nearer(on_segment([a, b], point), on_segment([b, c], point)), on_segment([c, a], point))
}

/// The corners' weights for the point of a triangle's plane that is nearest to `point`; NaN if it has no area.
#[inline(always)]
pub fn barycentric([a, b, c]: [DVec3; 3], point: DVec3) -> DVec3 {
    let normal = (b - a).cross(c - a);
    let per_area = normal / normal.length_squared();
    let of_b = (point - a).cross(c - a).dot(per_area);
    let of_c = (b - a).cross(point - a).dot(per_area);
    DVec3::new(1.0 - of_b - of_c, of_b, of_c)
}
