//! One view on a sheet.

use glam::{DVec2, DVec3};

use super::notes::{NARROW, WIDE};
use super::options::Sheet;
use super::space::Rect;
use crate::camera::fit::Oriented;
use crate::camera::pose::{Compass, view_from_world};
use crate::camera::{Camera, CameraError, ProjectionName, Size, View, Viewport};
use crate::drawing::arcs;
use crate::drawing::page::{DrawingError, Group};
use crate::drawing::pen::LineType;
use crate::drawing::view::view_groups;
use crate::render::{Hidden, Settings, Style};
use crate::scene::Scene;

/// The views are found in pixels of this size, which sets only how finely their pages are rounded.
pub const MM_PER_PX: f64 = 0.1;

/// A view along parallel projectors that are square to the paper, before it has a scale.
pub struct Elevation {
    /// For its groups.
    pub name: String,
    pub caption: String,
    pub scene: Scene,
    pub hidden: Hidden,
    /// Toward the eye.
    pub back: DVec3,
    right: DVec3,
    /// In the model's unit.
    pub extent: DVec2,
    view: View,
}

/// A view in its place.
pub struct Placed {
    pub camera: Camera,
    pub size_px: Size,
    /// Around its lines.
    pub rect: Rect,
}

impl Elevation {
    pub fn named(name: ProjectionName, scene: &Scene, sheet: &Sheet) -> Result<Self, CameraError> {
        let (azimuth, elevation) = name.angles();
        let view = Self::new(name.as_str(), scene.clone(), sheet, azimuth, elevation)?;
        Ok(Self { hidden: sheet.hidden, ..view })
    }

    /// Looks square at a cut from the side that is taken away. Sections show no hidden lines.
    pub fn section(letter: char, cut: Scene, normal: DVec3, sheet: &Sheet) -> Result<Self, CameraError> {
        let (azimuth, elevation) = Compass::new(sheet.pictorial.up)?.angles(normal);
        let azimuth = if elevation.abs() > 89.999 { 0.0 } else { azimuth };
        let view =
            Self::new(&format!("section-{}", letter.to_ascii_lowercase()), cut, sheet, azimuth, elevation)?;
        Ok(Self { caption: format!("SECTION {letter}-{letter}"), ..view })
    }

    fn new(
        name: &str,
        scene: Scene,
        sheet: &Sheet,
        azimuth: f64,
        elevation: f64,
    ) -> Result<Self, CameraError> {
        let up = sheet.pictorial.up;
        let axes = Compass::new(up)?.orbit(azimuth, elevation);
        let picture = Oriented::new(&scene, view_from_world(axes, scene.bounds().centre()))
            .parallel_picture(DVec2::ZERO);
        Ok(Self {
            name: name.to_owned(),
            caption: name.to_uppercase(),
            scene,
            hidden: Hidden::Removed,
            back: axes.z_axis,
            right: axes.x_axis,
            extent: 2.0 * picture.half_size(),
            view: View {
                up,
                azimuth: Some(azimuth),
                elevation: Some(elevation),
                ..View::new(ProjectionName::Orthographic)
            },
        })
    }

    pub fn place(&self, middle: DVec2, mm_per_unit: f64) -> Result<Placed, CameraError> {
        let view = View { pixels_per_unit: Some(mm_per_unit / MM_PER_PX), ..self.view };
        let size_px = view.size_at_scale(&self.scene, 1)?;
        Ok(Placed {
            camera: view.camera(&self.scene, size_px)?,
            size_px,
            rect: Rect::around(middle, self.extent * mm_per_unit),
        })
    }

    /// A direction as it is drawn, with y down.
    pub fn on_paper(&self, direction: DVec3) -> DVec2 {
        DVec2::new(direction.dot(self.right), direction.dot(self.right.cross(self.back)))
    }

    /// Whether a direction is square to the paper.
    pub fn is_along(&self, direction: DVec3) -> bool {
        self.back.cross(direction).length() < 0.01
    }

    /// Whether a direction lies in the paper.
    pub fn is_across(&self, direction: DVec3) -> bool {
        self.back.dot(direction).abs() < 0.01
    }
}

impl Placed {
    pub fn on_page(&self, world: DVec3) -> DVec2 {
        self.pixel_on_page(self.camera.project(world, &Viewport::new(self.size_px)).truncate())
    }

    pub fn pixel_on_page(&self, pixel: DVec2) -> DVec2 {
        self.rect.middle() + (pixel - self.size_px.as_dvec2() / 2.0) * MM_PER_PX
    }

    /// The view's lines, in groups that are named after it. Every visible edge is wide, as ISO 128 has it.
    pub fn groups(
        &self,
        name: &str,
        scene: &Scene,
        hidden: Hidden,
        sheet: &Sheet,
    ) -> Result<Vec<Group>, DrawingError> {
        let settings = Settings {
            size: self.size_px,
            hidden,
            style: Style::Lines,
            crease_angle: sheet.crease_angle,
            clean_lines: sheet.clean_lines,
            ..Settings::default()
        };
        let mut groups = view_groups(scene, &self.camera, &settings, MM_PER_PX)?;
        for group in &mut groups {
            match &*group.name {
                "visible-inner" => group.pen.width_mm = WIDE,
                "hidden" | "hatching" => group.pen.width_mm = NARROW,
                _ => {}
            }
            if group.pen.line_type == LineType::Dashed {
                group.pen.fits_dashes = true;
                group.paths = group.paths.iter().flat_map(arcs::split_at_corners).collect();
            }
            group.name = format!("{name}-{}", group.name);
            let points = group.paths.iter_mut().flat_map(|path| &mut path.points);
            points.for_each(|point| *point += self.pixel_on_page(DVec2::ZERO));
        }
        arcs::recover(&mut groups);
        Ok(groups)
    }
}
