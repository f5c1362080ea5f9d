//! The geometry of helper lines: the ground grid, lines to vanishing points, and the horizon.

use glam::{DMat4, DVec2, DVec3, DVec4, Vec4Swizzles};

use crate::camera::pose::Compass;
use crate::camera::{Bounds, Camera, ClipPlane, Size, Viewport};
use crate::outline::intervals::{WHOLE, where_positive};
use crate::picture::Colour;
use crate::render::Settings;
use crate::render::frame::Stroke;

/// The pixels of a segment's part within the picture. Its ends may be directions, with w = 0. The near and far
/// planes do not cut it, since they are fitted to the model alone.
pub fn project_segment(clip_from_space: DMat4, size: Size, ends: [DVec4; 2]) -> Option<[DVec2; 2]> {
    let [a, b] = ends.map(|end| clip_from_space * end);
    let sides = [ClipPlane::Left, ClipPlane::Right, ClipPlane::Bottom, ClipPlane::Top];
    let kept =
        sides.iter().fold(WHOLE, |kept, side| where_positive(kept, side.inside_by(a), side.inside_by(b)));
    let pixels =
        kept.map(|t| a.lerp(b, t)).map(|clip| Viewport::new(size).pixel(clip.xyz() / clip.w).truncate());
    (kept[0] <= kept[1] && pixels.iter().all(|pixel| pixel.is_finite())).then_some(pixels)
}

/// A grid of round spacing under the model, which fades out toward its rim.
pub fn ground_grid(camera: &Camera, bounds: Bounds, up: DVec3, settings: &Settings) -> Vec<Stroke> {
    let Ok(compass) = Compass::new(up) else { return Vec::new() };
    let radius = 1.1 * bounds.scale();
    let spacing = crate::drawing::largest_standard(radius / 7.0);
    let cells = (radius / spacing).ceil() as i32;
    let ground = bounds.corners().iter().map(|corner| corner.dot(compass.up)).fold(f64::INFINITY, f64::min);
    let middle = DVec2::new(bounds.centre().dot(compass.right), bounds.centre().dot(compass.front)) / spacing;
    let point = |cell: DVec2| {
        ((compass.right * cell.x + compass.front * cell.y) * spacing + compass.up * ground).extend(1.0)
    };
    let paper = settings.background.to_linear();
    let ink = settings.mark_colour(None).to_linear();

    let mut strokes = Vec::new();
    for cell in (-cells..=cells)
        .flat_map(|x| (-cells..=cells).map(move |y| middle.round() + DVec2::new(x.into(), y.into())))
    {
        for step in DVec2::AXES {
            let strength = 1.0 - (cell + step / 2.0).distance_squared(middle) / f64::from(cells * cells);
            let colour = Colour::from_linear(
                paper.lerp(ink, (strength * if settings.background.is_dark() { 0.1 } else { 0.42 }) as f32),
            );
            let ends =
                project_segment(camera.clip_from_world(), settings.size, [cell, cell + step].map(point));
            strokes.extend(ends.filter(|_| strength > 0.0).map(|ends| Stroke {
                ends,
                colour,
                width_px: 1.0,
            }));
        }
    }
    strokes
}

/// The way along an axis that leads away from the eye, as a point at infinity.
fn receding(camera: &Camera, axis: DVec3) -> DVec4 {
    axis.extend(0.0) * (camera.clip_from_world() * axis.extend(0.0)).w.signum()
}

/// The four edges of `bounds` along an axis, drawn on to their vanishing point if they have one.
pub fn vanishing_lines(camera: &Camera, size: Size, bounds: Bounds, axis: DVec3) -> Vec<[DVec2; 2]> {
    let away = receding(camera, axis);
    let nearer =
        bounds.corners().into_iter().filter(|corner| (*corner - bounds.centre()).dot(away.xyz()) <= 0.0);
    let vanishes = camera.vanishing_point(axis, &Viewport::new(size)).is_some();
    let end = |corner: DVec3| {
        if vanishes {
            away * bounds.scale()
        } else {
            (corner + away.xyz() * (bounds.max - bounds.min)).extend(1.0)
        }
    };
    nearer
        .filter_map(|corner| {
            project_segment(camera.clip_from_world(), size, [corner.extend(1.0), end(corner)])
        })
        .collect()
}

/// The line on which all level directions vanish, in up to four pieces.
pub fn horizon(camera: &Camera, size: Size, up: DVec3) -> Vec<[DVec2; 2]> {
    let Some(Compass { right, front, .. }) = Compass::new(up).ok().filter(|_| !camera.is_parallel()) else {
        return Vec::new();
    };
    let around = [right, front, -right, -front, right].map(|direction| direction.extend(0.0));
    around.array_windows().filter_map(|&ends| project_segment(camera.clip_from_world(), size, ends)).collect()
}
