//! One view's lines on a page.

use glam::DVec3;

use super::page::{Drawing, DrawingError, Group, MM_PER_INCH, checked_dpi};
use super::pen::{LineType, Pen};
use crate::camera::{Camera, Viewport};
use crate::outline::{Lines, Polyline, Role};
use crate::picture::Colour;
use crate::render::Settings;
use crate::scene::Scene;

/// How far apart the lines of hatching are, in widths of the heaviest line.
const HATCH_WIDTHS: f64 = 4.0;

impl Drawing {
    /// One view in the style `Lines` or `Wireframe`. The page is `settings.size` pixels at `dpi`.
    pub fn new(scene: &Scene, camera: &Camera, settings: &Settings, dpi: f64) -> Result<Self, DrawingError> {
        let mm_per_px = MM_PER_INCH / checked_dpi(dpi)?;
        let groups = view_groups(scene, camera, settings, mm_per_px)?;
        let mut drawing = Self::page(settings.size.as_dvec2() * mm_per_px, settings.background, groups);
        if drawing.is_empty() {
            drawing.warnings.push("the drawing has no lines".to_owned());
        }
        if camera.is_parallel() {
            drawing.origin_mm =
                camera.project(DVec3::ZERO, &Viewport::new(settings.size)).truncate() * mm_per_px;
        }
        Ok(drawing)
    }
}

/// A view's lines, with a group for each role.
pub fn view_groups(
    scene: &Scene,
    camera: &Camera,
    settings: &Settings,
    mm_per_px: f64,
) -> Result<Vec<Group>, DrawingError> {
    if settings.style.has_surfaces() {
        return Err(DrawingError::NoVectorForm(settings.style));
    }
    // A page takes no memory for its pixels, so their limit does not apply.
    Settings { size: Settings::default().size, ..*settings }.validate()?;
    let heavy_mm = settings.line_width.map_or(0.5, |width_px| width_px * mm_per_px);
    let mut wanted = settings.wanted_lines();
    wanted.hatch_px = wanted.hatch_px.map(|_| HATCH_WIDTHS * heavy_mm.max(0.5) / mm_per_px);
    let polylines = Lines::find(scene.posed(), camera, settings.size, wanted).into_polylines();
    let ink = Settings {
        line_colour: settings.line_colour.or((!settings.background.is_dark()).then_some(Colour::BLACK)),
        ..*settings
    };
    let group = |lines: &[Polyline]| {
        let own = |name: &str, colour: Option<Colour>| {
            colour.map_or(name.to_owned(), |colour| format!("{name}-{}", &colour.to_string()[1..]))
        };
        let (name, colour, width_mm) = match lines[0].role {
            Role::Line(colour) => (own("visible-lines", colour), ink.mark_colour(colour), 0.7 * heavy_mm),
            Role::Point(colour) => {
                (own("points", colour), ink.mark_colour(colour), settings.point_size * mm_per_px)
            }
            Role::Outline => ("visible-outline".to_owned(), ink.ink(), heavy_mm),
            Role::Cut => ("visible-cut".to_owned(), ink.ink(), heavy_mm),
            Role::Hatch => ("hatching".to_owned(), ink.ink(), 0.36 * heavy_mm),
            Role::Crease => ("visible-inner".to_owned(), ink.ink(), 0.5 * heavy_mm),
            Role::Hidden => ("hidden".to_owned(), ink.ink(), 0.36 * heavy_mm),
        };
        let paths = lines
            .iter()
            .map(|line| line.points.iter().map(|&point| point * mm_per_px).collect::<Vec<_>>().into())
            .collect();
        let line_type = if lines[0].role == Role::Hidden { LineType::Dashed } else { LineType::Continuous };
        Group::new(name, Pen { colour, width_mm, line_type, fits_dashes: false }, paths)
    };
    Ok(polylines.chunk_by(|a, b| a.role == b.role).rev().map(group).collect())
}
