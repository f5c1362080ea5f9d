//! The way from one camera to another.

use std::time::{Duration, Instant};

use glam::{DMat4, DQuat, DVec3, DVec4};

use crate::camera::Camera;
use crate::camera::fit::Oriented;
use crate::camera::projection::depth_row;
use crate::scene::Scene;

const DURATION: Duration = Duration::from_millis(280);

#[derive(Debug, Clone, Copy)]
pub struct Transition {
    pub from: Camera,
    pub start: Instant,
}

impl Transition {
    /// The share of its time that has passed; `None` once it has arrived.
    pub fn progress(&self, now: Instant) -> Option<f64> {
        Some(now.saturating_duration_since(self.start).div_duration_f64(DURATION)).filter(|&t| t < 1.0)
    }

    /// The camera at `now`; `None` once it has arrived.
    pub fn camera(&self, to: &Camera, anchor: DVec3, scene: &Scene, now: Instant) -> Option<Camera> {
        let t = self.progress(now)?;
        blend(&self.from, to, anchor, scene, t * t * (3.0 - 2.0 * t))
    }
}

/// Seen from `anchor`, every projection is a place, a scale, a shear and a convergence, and those blend linearly.
/// So does the anchor's own place and size in the picture.
fn blend(from: &Camera, to: &Camera, anchor: DVec3, scene: &Scene, t: f64) -> Option<Camera> {
    let split = |camera: &Camera| {
        let clip_from_anchor = camera.clip_from_view()
            * DMat4::from_translation(camera.view_from_world().transform_point3(anchor));
        let w = clip_from_anchor.w_axis.w;
        (w > 0.0).then(|| {
            (DQuat::from_mat4(&camera.view_from_world()).normalize(), (clip_from_anchor / w).transpose())
        })
    };
    let (from_turn, from_rows) = split(from)?;
    let (to_turn, to_rows) = split(to)?;
    let view = DMat4::from_quat(from_turn.slerp(to_turn, t).normalize()) * DMat4::from_translation(-anchor);
    let mut rows = from_rows * (1.0 - t) + to_rows * t;
    let w: DVec4 = rows.w_axis;
    let (near, far) = Oriented::new(scene, view).depth_range((w.z < 0.0).then(|| w.w / w.z), None, None);
    rows.z_axis = depth_row(w, near, far);
    Camera::new(view, rows.transpose()).ok()
}
