use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Stroke, StrokeDash, Transform,
};

use super::page::{Drawing, Group};
use super::path::{Path, Step};
use super::pen::{LineType, Pen};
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
        let [red, green, blue, alpha] = pen.colour.0;
        paint.set_color_rgba8(red, green, blue, alpha);
        // Paths that have dashes of their own are drawn one by one.
        let together =
            if pen.fits_dashes && pen.line_type != LineType::Continuous { 1 } else { paths.len().max(1) };
        for paths in paths.chunks(together) {
            let Some(shape) = trace(paths) else { continue };
            if pen.width_mm > 0.0 {
                pixmap.stroke_path(&shape, &paint, &stroke(pen, &paths[0]), px_from_mm, None);
            } else {
                pixmap.fill_path(&shape, &paint, FillRule::Winding, px_from_mm, None);
            }
        }
        for shape in labels.iter().filter_map(|label| trace(&label.contours())) {
            pixmap.fill_path(&shape, &paint, FillRule::Winding, px_from_mm, None);
        }
    }
    let straight = pixmap.pixels().iter().map(|pixel| pixel.demultiply());
    Picture::new(
        size,
        straight.map(|pixel| [pixel.red(), pixel.green(), pixel.blue(), pixel.alpha()]).collect(),
    )
}

fn stroke(pen: &Pen, path: &Path) -> Stroke {
    Stroke {
        width: pen.width_mm as f32,
        line_cap: LineCap::Round,
        line_join: LineJoin::Round,
        dash: StrokeDash::new(pen.dashes_mm(path).iter().map(|&length| length as f32).collect(), 0.0),
        ..Stroke::default()
    }
}

fn trace(paths: &[Path]) -> Option<tiny_skia::Path> {
    let mut builder = PathBuilder::new();
    for step in paths.iter().flat_map(Path::steps) {
        match step {
            Step::Move(to) => builder.move_to(to.x as f32, to.y as f32),
            Step::Line(to) => builder.line_to(to.x as f32, to.y as f32),
            Step::Cubic(points) => {
                let [a, b, to] = points.map(|point| point.as_vec2());
                builder.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y);
            }
            Step::Close => builder.close(),
        }
    }
    builder.finish()
}
