//! Points all over a surface, for filling grids.

use glam::Vec3;

/// Where triangles lie in many layers, points stand farther apart so that there are about this many.
const MOST_POINTS: f32 = 5e7;

/// Calls `visit` with points that are at most half a unit apart, on triangles that are measured in a grid's cells.
pub fn scatter(triangles: impl Iterator<Item = [Vec3; 3]> + Clone, mut visit: impl FnMut(Vec3)) {
    let area: f64 = triangles.clone().map(|[a, b, c]| f64::from((b - a).cross(c - a).length()) / 2.0).sum();
    let spacing = (area as f32 / MOST_POINTS).sqrt().max(0.5);
    triangles.for_each(|mut corners| {
        let sides =
            Vec3::from_array([0, 1, 2].map(|start| corners[start].distance(corners[(start + 1) % 3])));
        let longest = sides.max_element();
        if longest < spacing {
            return visit(corners.iter().sum::<Vec3>() / 3.0);
        }
        corners.rotate_left(sides.max_position());
        let [a, b, apex] = corners;
        let rows = ((b - a).cross(apex - a).length() / longest / spacing) as u32 + 1;
        for row in 0..=rows {
            let share = row as f32 / rows as f32;
            let start = a + (apex - a) * share;
            let run = (b - a) * (1.0 - share);
            let steps = (longest * (1.0 - share) / spacing) as u32 + 1;
            let step = run / steps as f32;
            (0..=steps).for_each(|count| visit(start + step * count as f32));
        }
    });
}
