//! What is painted over the panes' pictures: captions, the axes, and vanishing points.

use egui::{Align2, Color32, FontId, Painter, Rect, Stroke, TextureId, vec2};
use glam::{DVec2, DVec3};

use super::canvas::Canvas;
use super::panes::{Content, Mode, Pane};
use super::quality::shown_background;
use super::state::State;
use super::{guides, inspect_overlay, observer_overlay};
use crate::camera::Viewport;

const AXES: [(&str, Color32); 3] = [
    ("x", Color32::from_rgb(214, 64, 69)),
    ("y", Color32::from_rgb(58, 154, 74)),
    ("z", Color32::from_rgb(52, 110, 219)),
];

/// `picture` is the main pane's, once it has one.
pub fn paint(painter: &Painter, state: &State, panes: &[Pane], picture: Option<TextureId>) {
    let background = shown_background(&state.settings);
    let ink = Color32::from_gray(if background.is_dark() { 220 } else { 60 });
    let [red, green, blue, _] = background.0;
    let paper = Color32::from_rgb(red, green, blue);
    for pane in panes {
        let [origin, size] = [pane.origin.as_dvec2(), pane.size.as_dvec2()]
            .map(|pixels| vec2(pixels.x as f32, pixels.y as f32) / painter.pixels_per_point());
        let rect = Rect::from_min_size(origin.to_pos2(), size);
        let canvas = Canvas { painter: painter.with_clip_rect(rect), pane, rect, ink, paper };
        if state.mode != Mode::Single {
            canvas.caption(&match pane.content {
                Content::Main => state.projection_name(),
                Content::Observer if state.observer.morph < 1.0 => "the camera, from outside".to_owned(),
                Content::Observer => "the canonical cube".to_owned(),
                Content::Along(name) => name.to_string(),
            });
        }
        if pane.content == Content::Observer {
            observer_overlay::paint(&canvas, state, &panes[0], picture);
        } else if state.shown.axes {
            canvas.axes();
        }
        if pane.content != Content::Observer {
            inspect_overlay::paint(&canvas, state);
        }
        if pane.content == Content::Main && state.shown.vanishing_points {
            canvas.vanishing_points(state);
        }
    }
}

impl Canvas<'_> {
    fn caption(&self, text: &str) {
        self.painter.rect_stroke(
            self.rect,
            0.0,
            Stroke::new(0.5, self.ink.gamma_multiply(0.4)),
            egui::StrokeKind::Inside,
        );
        self.label(self.rect.min + vec2(12.0, 10.0), Align2::LEFT_TOP, text, self.ink);
    }

    /// The world's axes as the projector through the picture's middle draws them, so obliques show their shear.
    fn axes(&self) {
        let camera = &self.pane.camera;
        let viewport = Viewport::new(self.pane.size);
        let projector = camera
            .view_from_world()
            .transform_vector3(camera.ray(self.pane.size.as_dvec2() / 2.0, &viewport).direction);
        let hub = self.rect.left_bottom() + vec2(52.0, -52.0);
        let mut axes: Vec<_> = DVec3::AXES
            .map(|axis| camera.view_from_world().transform_vector3(axis))
            .into_iter()
            .zip(AXES)
            .collect();
        axes.sort_by(|a, b| b.0.dot(projector).total_cmp(&a.0.dot(projector)));
        for (in_view, (name, colour)) in axes {
            let flat = (in_view - projector * (in_view.z / projector.z)).truncate().clamp_length_max(1.2);
            let tip = hub + vec2(flat.x as f32, -flat.y as f32) * 32.0;
            self.painter.line_segment([hub, tip], Stroke::new(2.0, colour));
            self.painter.circle_filled(tip, 8.0, colour);
            self.painter.text(
                tip - vec2(0.0, 1.0),
                Align2::CENTER_CENTER,
                name,
                FontId::monospace(11.0),
                Color32::WHITE,
            );
        }
    }

    fn vanishing_points(&self, state: &State) {
        let camera = &self.pane.camera;
        let size = self.pane.size;
        if camera.is_parallel() {
            return self.label(
                self.rect.center_top() + vec2(0.0, 12.0),
                Align2::CENTER_TOP,
                "A parallel view has no vanishing points",
                self.ink,
            );
        }
        let horizon = guides::horizon(camera, size, state.orbit.up);
        horizon.iter().for_each(|&piece| self.line(piece, 1.2, self.ink.gamma_multiply(0.7)));
        if let Some(leftmost) = horizon.iter().flatten().copied().reduce(|a, b| if b.x < a.x { b } else { a })
        {
            self.label(self.position(leftmost) + vec2(10.0, 6.0), Align2::LEFT_TOP, "horizon", self.ink);
        }
        for (axis, (name, colour)) in DVec3::AXES.into_iter().zip(AXES) {
            for ends in guides::vanishing_lines(camera, size, state.model.scene.bounds(), axis) {
                self.line(ends, 1.0, colour.gamma_multiply(0.75));
            }
            let Some(point) = camera.vanishing_point(axis, &Viewport::new(size)) else { continue };
            // A point beyond the pane is marked on the nearest part of its border.
            let within = point.clamp(DVec2::splat(5.0), (size.as_dvec2() - 5.0).max(DVec2::splat(5.0)));
            let mark = self.position(within);
            self.painter.circle_filled(mark, 5.0, colour);
            let text = if within != point {
                format!("{name} vanishes at {:.0}, {:.0}", point.x, point.y)
            } else {
                name.to_owned()
            };
            self.label(mark - vec2(0.0, 10.0), Align2::CENTER_BOTTOM, &text, colour);
        }
    }
}
