//! The section as the user steers it, and the frame by which its plane is dragged.

use glam::{DVec2, DVec3};

use super::panes::Pane;
use crate::camera::{Bounds, Viewport};
use crate::geometry::{Plane, nearest};
use crate::scene::{Scene, Section};

/// How near to the frame, in pixels, a drag must begin.
const REACH_PX: f64 = 9.0;

#[derive(Default)]
pub struct Cutting {
    /// The last plane is the one that is steered. The scene may lag behind, since a large one is slow to cut.
    pub section: Section,
    /// For a drag: where it began, and if that was on the frame, how far a pixel moves the plane.
    pub drag: Option<(DVec2, Option<DVec2>)>,
}

impl Cutting {
    pub fn plane(&self) -> Option<Plane> {
        self.section.planes.last().copied()
    }

    /// The offsets between which the plane cuts something. `None` if the model is flat in it.
    pub fn range(&self, scene: &Scene) -> Option<[f64; 2]> {
        let [least, most] = scene.bulk_range_along(self.plane()?.normal);
        let margin = 1e-4 * (most - least);
        (most > least).then_some([least + margin, most - margin])
    }

    pub fn move_to(&mut self, offset: f64, scene: &Scene) {
        if let Some(([least, most], plane)) = self.range(scene).zip(self.section.planes.last_mut()) {
            plane.offset = offset.clamp(least, most);
        }
    }

    /// A rectangle in the plane around the model's bulk, in world space.
    pub fn frame(&self, scene: &Scene) -> Option<[DVec3; 4]> {
        let plane = scene.plane_in_world(self.plane()?);
        let bounds = Some(scene.uncut().bulk()).filter(|bounds| !bounds.is_empty())?;
        let u = DVec3::AXES[plane.normal.abs().min_position()].reject_from(plane.normal).normalize();
        let v = plane.normal.cross(u);
        let offsets = bounds.corners().map(|corner| corner - bounds.centre());
        let half = Bounds::around(offsets.map(|offset| DVec3::new(offset.dot(u), offset.dot(v), 0.0))).max
            + 0.03 * bounds.diagonal();
        let middle = bounds.centre() - plane.normal * plane.height(bounds.centre());
        Some(
            [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
                .map(|(x, y)| middle + u * x * half.x + v * y * half.y),
        )
    }

    /// If `pixel` is on the frame: how much the plane's offset grows for a pixel of dragging each way.
    pub fn grip(&self, scene: &Scene, pane: &Pane, pixel: DVec2) -> Option<DVec2> {
        let [a, b, c, d] = self.frame(scene)?;
        let in_pane = |point: DVec3| pane.camera.project(point, &Viewport::new(pane.size)).with_z(0.0);
        let is_gripped = |side: &[DVec3; 2]| {
            nearest::on_segment(side.map(in_pane), pixel.extend(0.0)).truncate().distance(pixel) <= REACH_PX
        };
        let [start, end] = [[a, b], [b, c], [c, d], [d, a]].into_iter().find(is_gripped)?;
        let plane = self.plane()?;
        let [least, most] = self.range(scene)?;
        let step = 1e-3 * (most - least);
        let [here, there] =
            [0.0, step].map(|more| scene.plane_in_world(Plane { offset: plane.offset + more, ..plane }));
        let middle = start.midpoint(end);
        let moved = (in_pane(middle + here.normal * (there.offset - here.offset)) - in_pane(middle))
            .truncate()
            / step;
        // A plane that faces the eye hardly moves in the picture, so dragging up brings it nearer.
        let across_model = DVec2::new(0.0, -(most - least) / (0.5 * f64::from(pane.size.height)));
        Some(if moved.length() * (most - least) < 20.0 {
            across_model
        } else {
            moved / moved.length_squared()
        })
    }
}
