use glam::DVec2;
use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, StrokeDash, Transform,
};

use super::page::{Drawing, Group};
use crate::camera::Size;
use crate::picture::{Picture, PictureError, check_size};

pub fn paint(drawing: &Drawing, px_per_mm: f64) -> Result<Picture, PictureError> {
    let size = (drawing.size_mm * px_per_mm).round().as_uvec2();
    let size = Size::new(size.x, size.y);
    check_size(size)?;
    let mut pixmap = Pixmap::new(size.width, size.height).ok_or(PictureError::BadSize(size))?;
    let [red, green, blue, alpha] = drawing.background.0;
    pixmap.fill(Color::from_rgba8(red, green, blue, alpha));
    let px_from_mm = Transform::from_scale(px_per_mm as f32, px_per_mm as f32);

    for Group { pen, paths, labels, .. } in &drawing.groups {
        let mut paint = Paint::default();
        paint.set_color_rgba8(pen.colour.0[0], pen.colour.0[1], pen.colour.0[2], 255);
        let dash = pen
            .dashes_mm()
            .and_then(|lengths| StrokeDash::new(lengths.map(|length| length as f32).to_vec(), 0.0));
        let stroke = Stroke {
            width: pen.width_mm as f32,
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            dash,
            ..Stroke::default()
        };
        for shape in
            trace(paths).into_iter().chain(labels.iter().filter_map(|label| trace(&label.contours())))
        {
            if pen.width_mm > 0.0 {
                pixmap.stroke_path(&shape, &paint, &stroke, px_from_mm, None);
            } else {
                pixmap.fill_path(&shape, &paint, FillRule::Winding, px_from_mm, None);
            }
        }
    }
    let straight = pixmap.pixels().iter().map(|pixel| pixel.demultiply());
    Picture::new(
        size,
        straight.map(|pixel| [pixel.red(), pixel.green(), pixel.blue(), pixel.alpha()]).collect(),
    )
}

fn trace(paths: &[Vec<DVec2>]) -> Option<Path> {
    let mut builder = PathBuilder::new();
    for (index, point) in paths.iter().flat_map(|path| path.iter().map(|point| point.as_vec2()).enumerate()) {
        if index == 0 { builder.move_to(point.x, point.y) } else { builder.line_to(point.x, point.y) }
    }
    builder.finish()
}
