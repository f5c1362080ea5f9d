//! What is painted over the panes' pictures: captions, the axes, vanishing points and the observed camera.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Stroke, TextureId, pos2, vec2};
use glam::{DVec2, DVec3, Vec4Swizzles};

use super::canvas::Canvas;
use super::inspect_overlay;
use super::panes::{Content, Mode, Pane};
use super::state::State;
use super::{guides, observer};
use crate::camera::{Subject, Viewport};
use crate::picture::Colour;

const AXES: [(&str, Color32); 3] = [
    ("x", Color32::from_rgb(214, 64, 69)),
    ("y", Color32::from_rgb(58, 154, 74)),
    ("z", Color32::from_rgb(52, 110, 219)),
];
const VOLUME: Color32 = Color32::from_rgb(52, 110, 219);
const PROJECTOR: Color32 = Color32::from_rgb(226, 128, 20);

/// `picture` is the main pane's.
pub fn paint(painter: &Painter, state: &State, panes: &[Pane], picture: TextureId) {
    let opaque = |colour: Colour| Color32::from_rgb(colour.0[0], colour.0[1], colour.0[2]);
    let ink =
        if state.settings.background.is_dark() { Color32::from_gray(220) } else { Color32::from_gray(60) };
    let paper = opaque(state.settings.background);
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
            canvas.observed_camera(state, &panes[0], picture);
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
        if let Some(middle) = horizon.iter().flatten().copied().reduce(|a, b| if b.x < a.x { b } else { a }) {
            self.label(self.position(middle) + vec2(10.0, 6.0), Align2::LEFT_TOP, "horizon", self.ink);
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

    /// The main camera's eye, view volume and projectors, and its picture on the picture plane.
    fn observed_camera(&self, state: &State, main: &Pane, picture: TextureId) {
        let clip_from_view = self.pane.camera.clip_from_view();
        let size = self.pane.size;
        let scene = &state.model.scene;
        let line = |a: DVec3, b: DVec3, width, colour| {
            guides::project_segment(clip_from_view, size, [a, b].map(|end| end.extend(1.0)))
                .into_iter()
                .for_each(|ends| self.line(ends, width, colour));
        };
        let place = |point: DVec3| {
            let clip = clip_from_view * point.extend(1.0);
            (clip.w > 1e-6 * clip.xy().length())
                .then(|| self.position(Viewport::new(size).pixel(clip.xyz() / clip.w).truncate()))
        };
        let corners = observer::volume(&main.camera, scene);
        let centre = main.camera.centre_in_view();
        // Where a point's projector meets a plane across the view.
        let at_z = |point: DVec3, z: f64| {
            let toward_eye = centre.xyz() - point * centre.w;
            point + toward_eye * (z - point.z) / toward_eye.z
        };
        let eye_z = if main.camera.is_parallel() { corners[0].z.max(0.0) } else { centre.z };

        // The picture plane stands clear of the model, and moves to the near plane as the morph begins.
        let picture_z =
            corners[0].z + (eye_z - corners[0].z) * 0.42 * (1.0 - 4.0 * state.observer.morph).max(0.0);
        let frame = [2, 3, 0, 1].map(|corner| at_z(corners[corner], picture_z));
        self.picture_on(frame, picture, place);
        [(0, 1), (1, 3), (3, 2), (2, 0)]
            .into_iter()
            .for_each(|(a, b)| line(frame[a], frame[b], 1.0, self.ink));
        if let Some(at) = place(frame[0]).filter(|_| state.observer.morph == 0.0) {
            self.label(at - vec2(4.0, 4.0), Align2::RIGHT_BOTTOM, "picture plane", self.ink);
        }
        for (corner, bit) in (0..8)
            .flat_map(|corner| [1, 2, 4].map(|bit| (corner, bit)))
            .filter(|(corner, bit)| corner & bit == 0)
        {
            line(corners[corner], corners[corner | bit], 1.5, VOLUME);
        }
        corners[..4]
            .iter()
            .for_each(|&corner| line(corner, at_z(corner, eye_z), 1.0, VOLUME.gamma_multiply(0.45)));

        let world_from_view = main.camera.view_from_world().inverse();
        let outward =
            [(-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0), (1.0, 1.0)].map(|(x, y)| DVec3::new(x, y, 0.3));
        for point in outward
            .iter()
            .filter_map(|&direction| scene.farthest(world_from_view.transform_vector3(direction)))
        {
            let point = main.camera.view_from_world().transform_point3(point);
            if point.z < eye_z {
                line(point, at_z(point, eye_z), 1.2, PROJECTOR);
                [point, at_z(point, picture_z)]
                    .into_iter()
                    .filter_map(place)
                    .for_each(|dot| _ = self.painter.circle_filled(dot, 3.0, PROJECTOR));
            }
        }
        let is_cube = state.observer.morph == 1.0;
        for (corner, name, anchor) in [
            (0, ["near", "near: z = -1"], Align2::RIGHT_TOP),
            (7, ["far", "far: z = +1"], Align2::LEFT_BOTTOM),
        ] {
            place(corners[corner]).into_iter().for_each(|at| {
                self.label(at - anchor.to_sign() * 5.0, anchor, name[usize::from(is_cube)], VOLUME)
            });
        }
        if let Some(eye) =
            place(at_z(corners[0].midpoint(corners[3]), eye_z)).filter(|&eye| self.rect.contains(eye))
        {
            self.painter.circle_filled(eye, 5.0, self.ink);
            self.label(
                eye + vec2(0.0, 10.0),
                Align2::CENTER_TOP,
                if main.camera.is_parallel() { "eye (projectors are parallel)" } else { "eye" },
                self.ink,
            );
        }
    }

    /// A texture on a quadrilateral in space, in cells so small that their flat mapping does not show.
    fn picture_on(
        &self,
        [top_left, top_right, bottom_left, bottom_right]: [DVec3; 4],
        texture: TextureId,
        place: impl Fn(DVec3) -> Option<Pos2>,
    ) {
        const CELLS: u32 = 8;
        let mut mesh = egui::Mesh::with_texture(texture);
        for (row, column) in (0..=CELLS).flat_map(|row| (0..=CELLS).map(move |column| (row, column))) {
            let u = f64::from(column) / f64::from(CELLS);
            let v = f64::from(row) / f64::from(CELLS);
            let index = row * (CELLS + 1) + column;
            let Some(pos) = place(top_left.lerp(top_right, u).lerp(bottom_left.lerp(bottom_right, u), v))
            else {
                return;
            };
            mesh.vertices.push(egui::epaint::Vertex {
                pos,
                uv: pos2(u as f32, v as f32),
                color: Color32::WHITE.gamma_multiply(0.8),
            });
            if row < CELLS && column < CELLS {
                mesh.add_triangle(index, index + 1, index + CELLS + 1);
                mesh.add_triangle(index + 1, index + CELLS + 2, index + CELLS + 1);
            }
        }
        self.painter.add(Shape::mesh(mesh));
    }
}
