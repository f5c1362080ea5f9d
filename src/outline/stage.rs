//! A view, and segments within its volume.

use glam::{DMat4, DVec3, DVec4, Vec4Swizzles};

use super::intervals::{WHOLE, where_positive};
use super::segment::Role;
use crate::camera::{Camera, ClipPlane, Size, Viewport};
use crate::scene::Posed;

/// The camera and the picture, in the forms that this module needs.
pub struct Stage {
    pub view_from_world: DMat4,
    pub clip_from_view: DMat4,
    /// See [`Camera::centre_in_view`].
    pub centre: DVec4,
    pub size: Size,
    /// Takes depth to a range like that of x and y, so that boxes in this space are split sensibly.
    pub viewport: Viewport,
    /// The middle of the scene's bulk, in view space.
    middle: DVec3,
    /// The sizes of the bulk and of the whole scene.
    scales: [f64; 2],
}

/// A point in view space and in the picture.
#[derive(Clone, Copy)]
pub struct End {
    pub view: DVec3,
    /// z is depth, which like x and y is linear along a line in the picture.
    pub pixel: DVec3,
    pub w: f64,
}

/// A segment that lies within the view volume.
pub struct Candidate {
    pub ends: [End; 2],
    pub role: Role,
    /// It has no face that is drawn, so it can only be a hidden line.
    pub is_culled: bool,
    /// It is known to be no real edge, but a silhouette of a smooth surface.
    pub is_smooth: bool,
}

impl Stage {
    pub fn new(scene: &Posed, camera: &Camera, size: Size) -> Self {
        let in_view = scene.bulk().transformed(camera.view_from_world());
        let depths = in_view.corners().map(|corner| camera.clip_from_view() * corner.extend(1.0));
        let depths = depths.map(|clip| if clip.w > 0.0 { (clip.z / clip.w).clamp(-1.0, 1.0) } else { -1.0 });
        let span = depths.into_iter().fold(-1.0, f64::max) - depths.into_iter().fold(1.0, f64::min);
        Self {
            view_from_world: camera.view_from_world(),
            clip_from_view: camera.clip_from_view(),
            centre: camera.centre_in_view(),
            size,
            viewport: Viewport::new(size).depth_range(0.0, f64::from(size.height) / span.max(1e-9)),
            middle: camera.view_from_world().transform_point3(scene.bulk().centre()),
            scales: [scene.bulk().scale(), scene.bounds().scale()],
        }
    }

    /// A line this little behind a face with these corners, in view space, lies on it.
    pub fn contact(&self, corners: [DVec3; 3]) -> f64 {
        let [bulk, whole] = self.scales;
        let nearest = || corners.map(|corner| corner.distance(self.middle)).into_iter().fold(whole, f64::min);
        2e-6 * if bulk < whole { nearest().max(bulk) } else { whole }
    }

    #[inline(always)]
    pub fn clip(&self, view: DVec3) -> DVec4 {
        self.clip_from_view * view.extend(1.0)
    }

    #[inline(always)]
    pub fn end(&self, view: DVec3) -> End {
        let clip = self.clip(view);
        End { view, pixel: self.viewport.pixel(clip.xyz() * clip.w.recip()), w: clip.w }
    }

    #[inline(always)]
    pub fn toward_eye(&self, view: DVec3) -> DVec3 {
        self.centre.xyz() - view * self.centre.w
    }

    pub fn candidate(&self, [a, b]: [DVec3; 2], role: Role) -> Option<Candidate> {
        let clip_a = self.clip(a);
        let clip_b = self.clip(b);
        // A line along the picture's very border stays, whichever way it was rounded.
        let inside = |plane: ClipPlane, clip: DVec4| plane.inside_by(clip) + 1e-12 * clip.w.abs();
        let [from, to] = ClipPlane::ALL
            .iter()
            .fold(WHOLE, |kept, &plane| where_positive(kept, inside(plane, clip_a), inside(plane, clip_b)));
        let ends = [from, to].map(|t| self.end(a.lerp(b, t)));
        (from < to && ends.iter().all(|end| end.pixel.is_finite())).then_some(Candidate {
            ends,
            role,
            is_culled: false,
            is_smooth: false,
        })
    }
}
