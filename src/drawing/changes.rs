//! The picture of a [`Difference`]: the new model in grey, with added material in blue and removed material in orange.
//!
//! Those are two of Okabe and Ito's colours, which readers with any common colour blindness tell apart.

use glam::{DMat4, DVec2, DVec3, Vec4, dvec2};

use super::font::Label;
use super::page::{Drawing, DrawingError, Group};
use super::path::Path;
use super::pen::Pen;
use super::raster;
use crate::camera::bounds::farthest_of;
use crate::camera::pose::Compass;
use crate::camera::{Camera, ProjectionName, Ray, Size, Subject, View, Viewport, angle};
use crate::diff::{Difference, Patch};
use crate::picture::{Colour, Picture};
use crate::render::frame::{Frame, Output, Stroke, strokes};
use crate::render::{RenderError, Renderer, Settings, Style};
use crate::scene::{Material, MeshBuilder, Scene};
use crate::wording::to_figures;

const UNCHANGED: Colour = Colour::rgb(0xdc, 0xdc, 0xdc);
/// Each for the least change, and for the largest.
const ADDED: [Colour; 2] = [Colour::rgb(0x8e, 0xcb, 0xf0), Colour::rgb(0x00, 0x62, 0xb2)];
const REMOVED: [Colour; 2] = [Colour::rgb(0xfa, 0xcd, 0x7c), Colour::rgb(0xe0, 0x64, 0x00)];
/// The old surface is drawn this opaque where the new model has no material.
const GHOST_ALPHA: f32 = 0.45;
const OLD: usize = 0;
const NEW: usize = 1;

/// Both models, for the fit.
struct Both<'a>(&'a [Scene; 2]);

impl Subject for Both<'_> {
    fn farthest(&self, direction: DVec3) -> Option<DVec3> {
        farthest_of(self.0.iter().filter_map(|scene| scene.farthest(direction)), direction)
    }
}

impl Difference {
    /// The isometric view that shows most of what has changed.
    pub fn best_view(&self, up: DVec3) -> View {
        let (azimuth, elevation) = ProjectionName::Isometric.angles();
        let corners = [elevation, -elevation]
            .into_iter()
            .flat_map(|elevation| [0.0, 90.0, 270.0, 180.0].map(|turn| (azimuth + turn, elevation)));
        let shown = |&(azimuth, elevation): &(f64, f64)| {
            let toward_eye =
                Compass::new(up).map_or(DVec3::ZERO, |compass| compass.orbit(azimuth, elevation).z_axis);
            let in_sight = self.shown_area(OLD, toward_eye) + self.shown_area(NEW, toward_eye);
            // A view from below is harder to read.
            in_sight * if elevation < 0.0 { 0.6 } else { 1.0 }
        };
        let scored = corners.map(|angles| (shown(&angles), angles));
        let best = scored.reduce(|best, other| if other.0 > 1.15 * best.0 { other } else { best });
        let (azimuth, elevation) = best.map_or((azimuth, elevation), |(_, angles)| angles);
        View {
            up,
            azimuth: Some(azimuth),
            elevation: Some(elevation),
            ..View::new(ProjectionName::Isometric)
        }
    }

    /// The changed area of one model that faces the eye and that the new one does not hide, from a sample of its patches.
    fn shown_area(&self, model: usize, toward_eye: DVec3) -> f64 {
        let changed = || self.patches[model].iter().filter(|patch| patch.change != 0.0);
        let step = changed().count().div_ceil(100).max(1);
        let of_patch = |patch: &Patch| {
            let [a, b, c] = patch.corners;
            let ray = Ray { origin: (a + b + c) / 3.0 + toward_eye * self.tolerance, direction: toward_eye };
            if self.scenes[NEW].hit(ray).is_none() { (b - a).cross(c - a).dot(toward_eye).abs() } else { 0.0 }
        };
        changed().step_by(step).map(of_patch).sum::<f64>() * step as f64
    }

    /// Draws it, with a scale in `unit` along the bottom. A ring marks the largest distance.
    pub fn picture(
        &self,
        renderer: &mut Renderer,
        view: &View,
        settings: &Settings,
        unit: &str,
    ) -> Result<Picture, DrawingError> {
        settings.validate()?;
        let legend_px =
            (f64::from(settings.size.width) / 16.0).min(f64::from(settings.size.height) / 5.0) as u32;
        let size = Size { height: settings.size.height - legend_px, ..settings.size };
        let above = Settings { size, style: Style::Shaded, ..*settings };
        let camera = view.camera(&Both(&self.scenes), size)?;
        let scene = self.painted();
        let mut frame =
            Frame::without_lines(scene.posed(), &scene.surroundings, &camera, &above, Output::Colour)?;
        let outlined = Settings {
            style: Style::Outlined,
            clean_lines: true,
            line_width: above.line_width.or(Some(1.0)),
            ..above
        };
        frame.over = strokes(self.scenes[NEW].posed(), &camera, &outlined);
        frame.over.extend(self.ring(&camera, &outlined));
        let mut pixels = renderer.picture(&frame)?.pixels;
        if legend_px > 0 {
            let legend = self.legend(dvec2(size.width.into(), legend_px.into()), settings.background, unit);
            pixels.extend(raster::paint(&legend, 1.0).map_err(RenderError::from)?.pixels);
        }
        Ok(Picture { size: settings.size, pixels })
    }

    /// Linear. `change` is above 0 for added material.
    fn colour(&self, change: f64) -> Vec4 {
        let [least, most] =
            if change > 0.0 { ADDED } else { REMOVED }.map(|colour| Vec4::from(colour.0.map(f32::from)));
        let share = if change.is_finite() { (change.abs() / self.largest_distance).min(1.0) } else { 1.0 };
        let mixed = Colour(least.lerp(most, share as f32).round().to_array().map(|channel| channel as u8));
        if change == 0.0 { UNCHANGED } else { mixed }.to_linear()
    }

    fn painted(&self) -> Scene {
        let surface = &self.surfaces[NEW];
        let mut is_changed = vec![false; surface.faces.len()];
        self.patches[NEW].iter().for_each(|patch| is_changed[patch.face] = true);
        let mut unchanged = MeshBuilder { positions: surface.positions.clone(), ..MeshBuilder::default() };
        surface
            .faces
            .iter()
            .zip(is_changed)
            .filter(|(_, is_changed)| !is_changed)
            .for_each(|(&corners, _)| add_element(&mut unchanged, corners));
        unchanged.paint(Material::new(UNCHANGED));

        let changed = self.patch_mesh(NEW, self.patches[NEW].iter(), |change| self.colour(change));
        // The old surface outside the new model bounds what was removed. Within it, nothing would show.
        let gone = self.patches[OLD].iter().filter(|patch| patch.change > 0.0);
        let mut ghost = self.patch_mesh(OLD, gone, |change| self.colour(-change).with_w(GHOST_ALPHA));
        ghost.paint(Material::default().translucent());
        let mut scene = Scene::new();
        for builder in [unchanged, changed, ghost].into_iter().filter(|builder| !builder.positions.is_empty())
        {
            scene.add(builder.salvage().mesh, [DMat4::IDENTITY]);
        }
        scene
    }

    fn patch_mesh<'a>(
        &self,
        model: usize,
        patches: impl Iterator<Item = &'a Patch>,
        colour: impl Fn(f64) -> Vec4,
    ) -> MeshBuilder {
        let surface = &self.surfaces[model];
        let mut builder = MeshBuilder::default();
        for patch in patches {
            let first = builder.positions.len() as u32;
            let [a, b, c] = surface.faces[patch.face];
            add_element(
                &mut builder,
                [first, first + u32::from(a != b), first + u32::from(a != b) + u32::from(b != c)],
            );
            builder.positions.extend(patch.corners);
            builder.normals.extend([surface.cross(patch.face).normalize_or_zero().as_vec3(); 3]);
            builder.colours.extend([colour(patch.change); 3]);
        }
        builder
    }

    fn ring(&self, camera: &Camera, settings: &Settings) -> Vec<Stroke> {
        let Some(point) = self.farthest_point.filter(|_| !self.equal) else { return Vec::new() };
        let middle = camera.project(point, &Viewport::new(settings.size)).truncate();
        let at = |step: u32| middle + angle::direction(15.0 * f64::from(step)) * 9.0;
        let ring = |(colour, width_px)| {
            (0..24).map(move |step| Stroke { ends: [at(step), at(step + 1)], colour, width_px })
        };
        [(Colour::WHITE, 4.0), (Colour::BLACK, 1.6)]
            .into_iter()
            .filter(|_| middle.is_finite())
            .flat_map(ring)
            .collect()
    }

    /// A millimetre of this page is a pixel.
    fn legend(&self, size: DVec2, background: Colour, unit: &str) -> Drawing {
        const STEPS: i32 = 48;
        let ink = if background.is_dark() { Colour::WHITE } else { Colour::BLACK };
        let mut text = Group::new("text", Pen { colour: ink, ..Pen::black(0.0) }, Vec::new());
        let mut write = |words: &str, x: f64, y: f64| {
            text.labels.push(Label::new(words, size * dvec2(x, y), 0.24 * size.y).centred())
        };
        let mut groups = Vec::new();
        if self.equal {
            write("the same shape", 0.5, 0.55);
        } else {
            let x_at = |step: i32| 0.5 + 0.22 * f64::from(step) / f64::from(STEPS);
            let largest = self.largest_distance;
            for step in -STEPS..STEPS {
                let colour =
                    Colour::from_linear(self.colour(largest * (f64::from(step) + 0.5) / f64::from(STEPS)));
                let swatch = Path::rectangle(
                    (size * dvec2(x_at(step), 0.2)).round(),
                    (size * dvec2(x_at(step + 1), 0.46)).round(),
                );
                groups.push(Group::new("scale", Pen { colour, ..Pen::black(0.0) }, vec![swatch]));
            }
            write("removed", 0.22, 0.42);
            write("added", 0.77, 0.42);
            for step in [-STEPS, -STEPS / 2, 0, STEPS / 2, STEPS].into_iter().filter(|_| largest.is_finite())
            {
                let distance = to_figures(largest * f64::from(step.abs()) / f64::from(STEPS), 3);
                write(
                    &if step.abs() == STEPS { format!("{distance} {unit}") } else { distance },
                    x_at(step),
                    0.76,
                );
            }
        }
        groups.push(text);
        Drawing::page(size, background, groups)
    }
}

/// Corners that repeat stand for a line or a point.
fn add_element(builder: &mut MeshBuilder, corners: [u32; 3]) {
    match corners {
        [a, b, c] if a == b && b == c => builder.points.push(a),
        [a, b, c] if b == c => builder.lines.push([a, b]),
        _ => builder.triangles.push(corners),
    }
}
