//! A second camera that looks at the main one from outside. It lives in the main camera's view space, so the view
//! volume stands still while the model turns in it.

use glam::{DMat4, DVec2, DVec3, DVec4};

use crate::camera::{Bounds, Camera, ProjectionName, Size, View};
use crate::scene::Scene;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Observer {
    /// From view space at 0 to the canonical cube at 1.
    pub morph: f64,
    /// Azimuth and elevation.
    pub angles: DVec2,
    /// Zoom and pan, applied to the fitted picture in NDC.
    pub magnification: f64,
    pub offset: DVec2,
}

impl Default for Observer {
    fn default() -> Self {
        Self { morph: 0.0, angles: DVec2::new(58.0, 20.0), magnification: 1.0, offset: DVec2::ZERO }
    }
}

/// The corners of a camera's view volume in its view space, in the order of [`Bounds::corners`]: near ones first.
/// A far plane that is out of all proportion to the scene is drawn nearer.
pub fn volume(camera: &Camera, scene: &Scene) -> [DVec3; 8] {
    let view_from_clip = camera.clip_from_view().inverse();
    let near = view_from_clip.project_point3(DVec3::NEG_Z);
    let scale = scene.posed().scale_at(camera.view_from_world().inverse().transform_point3(near));
    let deepest = scene.posed().bulk().transformed(camera.view_from_world()).min.z.min(near.z) - 2.0 * scale;
    let far_z = camera.clip_from_view().project_point3(DVec3::Z * deepest).z.clamp(-1.0, 1.0);
    Bounds::new(DVec3::NEG_ONE, DVec3::ONE.with_z(far_z))
        .corners()
        .map(|corner| view_from_clip.project_point3(corner))
}

impl Observer {
    pub fn turn(&mut self, degrees: DVec2) {
        self.angles += degrees;
        self.angles.y = self.angles.y.clamp(-90.0, 90.0);
    }

    /// `by` is a share of the pane's width and height.
    pub fn pan(&mut self, by: DVec2) {
        self.offset += by * DVec2::new(2.0, -2.0);
    }

    /// `at` is a share of the pane's width and height.
    pub fn zoom(&mut self, at: DVec2, factor: f64) {
        let at = (at - 0.5) * DVec2::new(2.0, -2.0);
        let magnification = (self.magnification * factor).clamp(0.05, 500.0);
        self.offset = at + (self.offset - at) * magnification / self.magnification;
        self.magnification = magnification;
    }

    /// The camera that draws the scene as the observer sees it. Its view matrix is the main camera's.
    ///
    /// The morph is a blend of the identity and the projection matrix, so it is itself a projective matrix and
    /// folds into this camera's: the renderer needs to know nothing of it.
    pub fn camera(&self, main: &Camera, scene: &Scene, size: Size) -> Option<Camera> {
        let corners = volume(main, scene);
        let middle = corners.iter().sum::<DVec3>() / 8.0;
        let half_side = (corners[0].distance(corners[2]) + corners[4].distance(corners[6])) / 4.0;
        // NDC is left-handed, so the cube stands in view space with its z turned round.
        let view_from_ndc =
            DMat4::from_translation(middle) * DMat4::from_scale(DVec3::new(1.0, 1.0, -1.0) * half_side);
        let cube_from_view =
            view_from_ndc * main.clip_from_view() / (main.clip_from_view() * middle.extend(1.0)).w;
        let morphed_from_view = DMat4::IDENTITY * (1.0 - self.morph) + cube_from_view * self.morph;

        // As the eye recedes to infinity it stops counting for the fit.
        let mut in_sight = corners.map(|corner| morphed_from_view.project_point3(corner)).to_vec();
        in_sight.push(middle * self.morph);
        let view = View {
            azimuth: Some(self.angles.x),
            elevation: Some(self.angles.y),
            fov: Some(25.0),
            zoom: Some(0.92),
            ..View::new(ProjectionName::Perspective)
        };
        let reach = Bounds::around(in_sight.iter().copied()).scale();
        let outside = View { near: Some(0.05 * reach), far: Some(f64::INFINITY), ..view }
            .camera(&in_sight[..], size)
            .ok()?;
        let adjust = DMat4::from_translation(self.offset.extend(0.0))
            * DMat4::from_diagonal(DVec4::new(self.magnification, self.magnification, 1.0, 1.0));
        Camera::new(main.view_from_world(), adjust * outside.clip_from_world() * morphed_from_view).ok()
    }
}
