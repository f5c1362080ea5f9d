//! Front, top and side at one scale, and a pictorial view, on one page. Lengths are millimetres of paper.

use glam::{DVec2, DVec3, dvec2};

use super::annotate::{Annotations, TITLE_BLOCK};
use super::page::{Drawing, DrawingError, Group};
use super::paper::{Layout, Paper};
use super::scale::{ScaleName, largest_standard, rounded};
use super::view::view_groups;
use crate::camera::fit::Oriented;
use crate::camera::pose::{Compass, view_from_world};
use crate::camera::{Camera, CameraError, Family, Kind, ProjectionName, Size, View};
use crate::picture::Colour;
use crate::render::{Hidden, Settings, Style};
use crate::scene::Scene;

const MARGIN: f64 = 10.0;
/// The room that a view needs to its left and above, for dimensions, and to its right and below, for its caption.
const BEFORE: DVec2 = dvec2(16.0, 14.0);
const AFTER: DVec2 = dvec2(6.0, 10.0);
/// The views are found in pixels of this size, which sets only how finely their pages are rounded.
const MM_PER_PX: f64 = 0.1;

/// What goes on a sheet. Start from [`Sheet::default`].
///
/// ```
/// let model = monge::Model::load("assets/bracket.stl")?;
/// let mut sheet = monge::Sheet::default();
/// sheet.title = "Bracket".into();
/// sheet.pictorial.up = model.up;
/// assert!(sheet.draw(&model.scene)?.to_pdf().starts_with(b"%PDF"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sheet {
    /// A4 by default.
    pub paper: Paper,
    /// Stands the paper on its short side.
    pub portrait: bool,
    /// Third angle by default.
    pub layout: Layout,
    /// Paper length over real length; by default the largest standard scale that fits.
    pub scale: Option<f64>,
    /// The length of the model's unit, which dimensions are given in; 1 by default.
    pub unit_mm: f64,
    /// The fourth view, isometric by default. Its `up` holds for all four.
    pub pictorial: View,
    /// For front, top and side; dashed by default.
    pub hidden: Hidden,
    /// As in [`Settings`].
    pub crease_angle: f64,
    /// For the title block.
    pub title: String,
    /// Clear by default, so that a plotter has nothing to trace.
    pub background: Colour,
}

impl Default for Sheet {
    fn default() -> Self {
        Self {
            paper: Paper::default(),
            portrait: false,
            layout: Layout::default(),
            scale: None,
            unit_mm: 1.0,
            pictorial: View::new(ProjectionName::Isometric),
            hidden: Hidden::Dashed,
            crease_angle: Settings::default().crease_angle,
            title: String::new(),
            background: Colour::TRANSPARENT,
        }
    }
}

impl Sheet {
    /// Lays the sheet out and finds its lines.
    pub fn draw(&self, scene: &Scene) -> Result<Drawing, DrawingError> {
        let page = if self.portrait {
            dvec2(self.paper.landscape_mm().y, self.paper.landscape_mm().x)
        } else {
            self.paper.landscape_mm()
        };
        // Two columns and two rows: the front takes one of each, and the pictorial view the other.
        let room = page - 2.0 * MARGIN - DVec2::Y * TITLE_BLOCK.y - 2.0 * (BEFORE + AFTER);
        let extent = self.extent(scene)?;
        let scale = self.choose_scale(extent * self.unit_mm, room)?;
        let front = extent.truncate() * self.unit_mm * scale;
        let depth = extent.z * self.unit_mm * scale;
        let (pictorial, pictorial_size, pictorial_scale) = self.fit_pictorial(scene, scale, room - front)?;
        let other = pictorial_size.max(DVec2::splat(depth));
        let gap = (room - front - other) / 3.0;

        let first_angle = self.layout == Layout::FirstAngle;
        let (first, second) =
            if first_angle { (front, other) } else { (front.with_y(other.y), other.with_y(front.y)) };
        let first_middle = MARGIN + gap + BEFORE + first / 2.0;
        let second_middle = first_middle + (first + second) / 2.0 + AFTER + gap + BEFORE;
        let (front_y, top_y) =
            if first_angle { (first_middle.y, second_middle.y) } else { (second_middle.y, first_middle.y) };
        let side = if first_angle { ProjectionName::Left } else { ProjectionName::Right };

        let mut groups = Vec::new();
        let mut notes = Annotations::new(DVec2::splat(MARGIN), page - MARGIN);
        for (name, middle, size, width, height) in [
            (ProjectionName::Front, dvec2(first_middle.x, front_y), front, Some(extent.x), Some(extent.y)),
            (ProjectionName::Top, dvec2(first_middle.x, top_y), front.with_y(depth), None, None),
            (side, dvec2(second_middle.x, front_y), front.with_x(depth), Some(extent.z), None),
        ] {
            let view = View {
                up: self.pictorial.up,
                pixels_per_unit: Some(self.pixels_per_unit(scale)),
                ..View::new(name)
            };
            let size_px = view.size_at_scale(scene, 1)?;
            groups.extend(self.view(
                scene,
                name.as_str(),
                &view.camera(scene, size_px)?,
                size_px,
                self.hidden,
                middle,
            )?);
            let low = middle - size / 2.0;
            let high = middle + size / 2.0;
            notes.caption(&name.as_str().to_uppercase(), middle.with_y(high.y));
            width.into_iter().for_each(|width| notes.dimension(low, low.with_x(high.x), &rounded(width)));
            height.into_iter().for_each(|height| notes.dimension(low.with_y(high.y), low, &rounded(height)));
        }

        let middle = dvec2(second_middle.x, top_y);
        let pixels = (pictorial_size / MM_PER_PX).as_uvec2();
        let size_px = Size::new(pixels.x, pixels.y);
        let camera = pictorial.camera(scene, size_px)?;
        groups.extend(self.view(scene, "pictorial", &camera, size_px, Hidden::Removed, middle)?);
        let own_scale =
            pictorial_scale.filter(|&own| own != scale).map(|own| format!("  {}", ScaleName(own)));
        // Angles that are given may make an axonometric view another than its name says.
        let name = match (pictorial.projection.family(), camera.kind()) {
            (Family::Axonometric, kind @ (Kind::Isometric | Kind::Dimetric | Kind::Trimetric)) => {
                kind.as_str()
            }
            (Family::Axonometric, _) => "orthographic",
            _ => pictorial.projection.as_str(),
        };
        let caption = name.to_uppercase() + &own_scale.unwrap_or_default();
        notes.caption(&caption, middle + DVec2::Y * pictorial_size / 2.0);

        let scale = ScaleName(scale).to_string();
        let unit = self.unit_name();
        let paper = format!("{:?}", self.paper);
        let layout = if first_angle { "First angle" } else { "Third angle" };
        let cells = [
            ("TITLE", &*self.title, 68.0),
            ("SCALE", &scale, 22.0),
            ("UNITS", &unit, 16.0),
            ("SHEET", &paper, 18.0),
            ("PROJECTION", layout, 29.0),
        ];
        notes.title_block(page - MARGIN, &cells, self.layout);
        groups.extend(notes.into_groups());
        Ok(Drawing { size_mm: page, title: self.title.clone(), background: self.background, groups })
    }

    /// The model's width, height and depth, in its own units.
    fn extent(&self, scene: &Scene) -> Result<DVec3, CameraError> {
        let compass = Compass::new(self.pictorial.up)?;
        let seen_from = |azimuth| {
            let view = view_from_world(compass.orbit(azimuth, 0.0), scene.bounds().centre());
            2.0 * Oriented::new(scene, view).parallel_picture(DVec2::ZERO).half_size()
        };
        Ok(seen_from(0.0).extend(seen_from(90.0).x))
    }

    fn choose_scale(&self, real: DVec3, room: DVec2) -> Result<f64, DrawingError> {
        /// A thin part must still leave the pictorial view this much.
        const LEAST_PICTORIAL: f64 = 25.0;
        let limit =
            (room / (real.truncate() + real.z)).min((room - LEAST_PICTORIAL) / real.truncate()).min_element();
        let largest = if limit.is_finite() { largest_standard(limit) } else { 1.0 };
        match self.scale {
            Some(asked) if asked > limit * (1.0 + 1e-9) => Err(DrawingError::TooLarge { asked, largest }),
            asked => Ok(asked.unwrap_or(largest)),
        }
    }

    /// The pictorial view, its size and its scale: the sheet's own if that fits `room`, or a smaller standard one.
    fn fit_pictorial(
        &self,
        scene: &Scene,
        scale: f64,
        room: DVec2,
    ) -> Result<(View, DVec2, Option<f64>), CameraError> {
        if self.pictorial.projection.family() == Family::Perspective
            || self.pictorial.bounds.is_some()
            || self.pictorial.zoom.is_some()
        {
            return Ok((self.pictorial, room.min(dvec2(room.y * 1.5, room.x)), None));
        }
        let mut scale = scale;
        loop {
            let view = View { pixels_per_unit: Some(self.pixels_per_unit(scale)), ..self.pictorial };
            let size = view.size_at_scale(scene, 1)?.as_dvec2() * MM_PER_PX;
            if size.cmple(room).all() || scale < 1e-90 {
                return Ok((view, size, Some(scale)));
            }
            scale = largest_standard(0.99 * scale);
        }
    }

    fn pixels_per_unit(&self, scale: f64) -> f64 {
        scale * self.unit_mm / MM_PER_PX
    }

    fn unit_name(&self) -> String {
        let named = [(1.0, "mm"), (10.0, "cm"), (1000.0, "m"), (25.4, "in")]
            .into_iter()
            .find(|&(length, _)| length == self.unit_mm);
        named.map_or_else(|| format!("{} mm", rounded(self.unit_mm)), |(_, name)| name.to_owned())
    }

    /// A view's groups, named after it and moved so that the middle of its picture lies on `middle`.
    fn view(
        &self,
        scene: &Scene,
        name: &str,
        camera: &Camera,
        size: Size,
        hidden: Hidden,
        middle: DVec2,
    ) -> Result<Vec<Group>, DrawingError> {
        let settings = Settings {
            size,
            hidden,
            style: Style::Lines,
            crease_angle: self.crease_angle,
            ..Settings::default()
        };
        let mut groups = view_groups(scene, camera, &settings, MM_PER_PX)?;
        for group in &mut groups {
            group.name = format!("{name}-{}", group.name);
            group
                .paths
                .iter_mut()
                .flatten()
                .for_each(|point| *point += middle - size.as_dvec2() * MM_PER_PX / 2.0);
        }
        Ok(groups)
    }
}
