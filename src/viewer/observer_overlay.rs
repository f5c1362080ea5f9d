//! The diagram of the main camera in the observer's pane: its eye, view volume, projectors and picture plane.

use egui::{Align2, Color32, Pos2, Shape, TextureId, pos2, vec2};
use glam::{DVec3, Vec4Swizzles};

use super::canvas::Canvas;
use super::panes::Pane;
use super::state::State;
use super::{guides, observer};
use crate::camera::{Camera, Subject, Viewport};
use crate::scene::Scene;

const VOLUME: Color32 = Color32::from_rgb(52, 110, 219);
const PROJECTOR: Color32 = Color32::from_rgb(226, 128, 20);

/// Its points are in the main camera's view space.
struct Diagram<'a> {
    canvas: &'a Canvas<'a>,
    camera: &'a Camera,
    /// Of the view volume. The first four are on the near plane.
    corners: [DVec3; 8],
    eye_z: f64,
    picture_z: f64,
    morph: f64,
}

/// `picture` is the main pane's, once it has one.
pub fn paint(canvas: &Canvas, state: &State, main: &Pane, picture: Option<TextureId>) {
    let camera = &main.camera;
    let morph = state.observer.morph;
    let corners = observer::volume(camera, &state.model.scene);
    let near_z = corners[0].z;
    let eye_z = if camera.is_parallel() { near_z.max(0.0) } else { camera.centre_in_view().z };
    // The picture plane stands clear of the model, and moves to the near plane as the morph begins.
    let picture_z = near_z + (eye_z - near_z) * 0.42 * (1.0 - 4.0 * morph).max(0.0);
    let diagram = Diagram { canvas, camera, corners, eye_z, picture_z, morph };
    diagram.picture_plane(picture);
    diagram.view_volume();
    diagram.projectors(&state.model.scene);
    diagram.names();
}

impl Diagram<'_> {
    fn line(&self, ends: [DVec3; 2], width: f32, colour: Color32) {
        let Pane { camera, size, .. } = self.canvas.pane;
        if let Some(ends) =
            guides::project_segment(camera.clip_from_view(), *size, ends.map(|end| end.extend(1.0)))
        {
            self.canvas.line(ends, width, colour);
        }
    }

    /// `None` behind the observer.
    fn place(&self, point: DVec3) -> Option<Pos2> {
        let Pane { camera, size, .. } = self.canvas.pane;
        let clip = camera.clip_from_view() * point.extend(1.0);
        let pixel = Viewport::new(*size).pixel(clip.xyz() / clip.w).truncate();
        (clip.w > 1e-6 * clip.xy().length()).then(|| self.canvas.position(pixel))
    }

    /// Where a point's projector meets a plane across the view.
    fn at_z(&self, point: DVec3, z: f64) -> DVec3 {
        let centre = self.camera.centre_in_view();
        let toward_eye = centre.xyz() - point * centre.w;
        point + toward_eye * (z - point.z) / toward_eye.z
    }

    fn picture_plane(&self, picture: Option<TextureId>) {
        let ink = self.canvas.ink;
        let frame = [2, 3, 0, 1].map(|corner| self.at_z(self.corners[corner], self.picture_z));
        picture.inspect(|&picture| self.picture_on(frame, picture));
        for (from, to) in [(0, 1), (1, 3), (3, 2), (2, 0)] {
            self.line([frame[from], frame[to]], 1.0, ink);
        }
        if let Some(at) = self.place(frame[0]).filter(|_| self.morph == 0.0) {
            self.canvas.label(at - vec2(4.0, 4.0), Align2::RIGHT_BOTTOM, "picture plane", ink);
        }
    }

    fn view_volume(&self) {
        for corner in 0..8 {
            for bit in [1, 2, 4].into_iter().filter(|bit| corner & bit == 0) {
                self.line([self.corners[corner], self.corners[corner | bit]], 1.5, VOLUME);
            }
        }
        for &corner in &self.corners[..4] {
            self.line([corner, self.at_z(corner, self.eye_z)], 1.0, VOLUME.gamma_multiply(0.45));
        }
    }

    /// Those of four outermost points of the model.
    fn projectors(&self, scene: &Scene) {
        let view_from_world = self.camera.view_from_world();
        let world_from_view = view_from_world.inverse();
        let outermost = |(x, y)| scene.farthest(world_from_view.transform_vector3(DVec3::new(x, y, 0.3)));
        let points = [(-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0), (1.0, 1.0)].into_iter().filter_map(outermost);
        let in_view = points.map(|point| view_from_world.transform_point3(point));
        for point in in_view.filter(|point| point.z < self.eye_z) {
            self.line([point, self.at_z(point, self.eye_z)], 1.2, PROJECTOR);
            for dot in [point, self.at_z(point, self.picture_z)].into_iter().filter_map(|at| self.place(at)) {
                self.canvas.painter.circle_filled(dot, 3.0, PROJECTOR);
            }
        }
    }

    fn names(&self) {
        let Self { canvas, corners, .. } = self;
        let [near, far] = if self.morph == 1.0 { ["near: z = -1", "far: z = +1"] } else { ["near", "far"] };
        for (corner, name, anchor) in [(0, near, Align2::RIGHT_TOP), (7, far, Align2::LEFT_BOTTOM)] {
            if let Some(at) = self.place(corners[corner]) {
                canvas.label(at - anchor.to_sign() * 5.0, anchor, name, VOLUME);
            }
        }
        let eye = self.place(self.at_z(corners[0].midpoint(corners[3]), self.eye_z));
        if let Some(eye) = eye.filter(|&eye| canvas.rect.contains(eye)) {
            let name = if self.camera.is_parallel() { "eye (projectors are parallel)" } else { "eye" };
            canvas.painter.circle_filled(eye, 5.0, canvas.ink);
            canvas.label(eye + vec2(0.0, 10.0), Align2::CENTER_TOP, name, canvas.ink);
        }
    }

    /// A texture on a quadrilateral in space, in cells so small that their flat mapping does not show.
    fn picture_on(&self, [top_left, top_right, bottom_left, bottom_right]: [DVec3; 4], texture: TextureId) {
        const CELLS: u32 = 8;
        let mut mesh = egui::Mesh::with_texture(texture);
        for (row, column) in (0..=CELLS).flat_map(|row| (0..=CELLS).map(move |column| (row, column))) {
            let u = f64::from(column) / f64::from(CELLS);
            let v = f64::from(row) / f64::from(CELLS);
            let index = row * (CELLS + 1) + column;
            let Some(pos) =
                self.place(top_left.lerp(top_right, u).lerp(bottom_left.lerp(bottom_right, u), v))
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
        self.canvas.painter.add(Shape::mesh(mesh));
    }
}
