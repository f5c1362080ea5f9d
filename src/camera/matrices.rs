//! A camera as its two matrices, and points followed through them.

use std::fmt;

use glam::{DMat4, DVec2, DVec3, DVec4, Vec4Swizzles};

use super::error::{CameraError, finite};
use super::projection::Projection;
use super::viewport::Viewport;

/// A view matrix and a projection matrix in OpenGL's convention, both finite and invertible.
///
/// ```
/// use monge::camera::{Camera, Projection, Size, Viewport, look_at};
/// use monge::glam::DVec3;
///
/// let projection = Projection::perspective(45.0, 4.0 / 3.0, 0.1, 100.0)?;
/// let camera = Camera::new(look_at(DVec3::splat(3.0), DVec3::ZERO, DVec3::Y)?, projection.clip_from_view())?;
/// let viewport = Viewport::new(Size::new(640, 480));
/// let pixel = camera.project(DVec3::X, &viewport);
/// assert!(camera.unproject(pixel, &viewport).abs_diff_eq(DVec3::X, 1e-9));
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Camera {
    view_from_world: DMat4,
    clip_from_view: DMat4,
}

/// A half line in world space.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ray {
    /// Where it starts.
    pub origin: DVec3,
    /// A unit vector.
    pub direction: DVec3,
}

impl Camera {
    pub(crate) const IDENTITY: Self =
        Self { view_from_world: DMat4::IDENTITY, clip_from_view: DMat4::IDENTITY };

    /// Takes any pair of matrices that has an inverse, so also those of another engine.
    pub fn new(view_from_world: DMat4, clip_from_view: DMat4) -> Result<Self, CameraError> {
        finite("every entry of the view matrix", &view_from_world.to_cols_array())?;
        finite("every entry of the projection matrix", &clip_from_view.to_cols_array())?;
        for (name, matrix) in [("view", view_from_world), ("projection", clip_from_view)] {
            if !matrix.determinant().is_normal() || !matrix.inverse().is_finite() {
                return Err(CameraError::Singular(name));
            }
        }
        Ok(Self { view_from_world, clip_from_view })
    }

    /// The camera that shows a scene as this one would show it after `transform`.
    pub(crate) fn after(&self, transform: DMat4) -> Result<Self, CameraError> {
        Self::new(self.view_from_world * transform, self.clip_from_view)
    }

    /// The view matrix.
    pub fn view_from_world(&self) -> DMat4 {
        self.view_from_world
    }

    /// The projection matrix, in OpenGL's convention.
    pub fn clip_from_view(&self) -> DMat4 {
        self.clip_from_view
    }

    /// Both, multiplied.
    pub fn clip_from_world(&self) -> DMat4 {
        self.clip_from_view * self.view_from_world
    }

    /// The projection matrix, decoded. See [`Projection::from_matrix`].
    pub fn projection(&self) -> Option<Projection> {
        Projection::from_matrix(self.clip_from_view)
    }

    /// Whether the projectors are parallel.
    pub fn is_parallel(&self) -> bool {
        self.clip_from_view.row(3).xyz() == DVec3::ZERO
    }

    /// The origin of view space, in the world.
    pub fn eye(&self) -> DVec3 {
        self.view_from_world.inverse().w_axis.xyz()
    }

    /// The centre of projection in view space: a point with w = 1, or a unit direction with w = 0.
    ///
    /// For any point p, `centre.xyz − p·centre.w` runs along its projector toward the viewer.
    pub fn centre_in_view(&self) -> DVec4 {
        let centre = self.clip_from_view.inverse() * DVec4::NEG_Z;
        if self.is_parallel() { centre.xyz().normalize().extend(0.0) } else { centre / centre.w.abs() }
    }

    /// `gluProject`: the pixel coordinates and depth of a world point.
    pub fn project(&self, world: DVec3, viewport: &Viewport) -> DVec3 {
        viewport.pixel(self.clip_from_view.project_point3(self.view_from_world.transform_point3(world)))
    }

    /// `gluUnProject`: the inverse of [`project`](Self::project).
    pub fn unproject(&self, pixel: DVec3, viewport: &Viewport) -> DVec3 {
        let view = self.clip_from_view.inverse().project_point3(viewport.ndc(pixel));
        self.view_from_world.inverse().transform_point3(view)
    }

    /// The projector through a pixel position, from the near plane into the scene.
    pub fn ray(&self, pixel: DVec2, viewport: &Viewport) -> Ray {
        let on_near =
            self.clip_from_view.inverse().project_point3(viewport.ndc(pixel.extend(0.0)).with_z(-1.0));
        let centre = self.centre_in_view();
        let world_from_view = self.view_from_world.inverse();
        Ray {
            origin: world_from_view.transform_point3(on_near),
            direction: world_from_view.transform_vector3(on_near * centre.w - centre.xyz()).normalize(),
        }
    }

    /// Where lines along a world `direction` meet in the picture; `None` if they stay parallel.
    pub fn vanishing_point(&self, direction: DVec3, viewport: &Viewport) -> Option<DVec2> {
        let in_view = self.view_from_world * direction.extend(0.0);
        let clip = self.clip_from_view * in_view;
        let rounding = 1e-9 * in_view.length() * self.clip_from_view.row(3).xyz().length();
        (clip.w.abs() > rounding).then(|| viewport.pixel(clip.xyz() / clip.w).truncate())
    }
}

/// A side of the view volume.
///
/// ```
/// use monge::camera::ClipPlane;
/// use monge::glam::dvec4;
///
/// let clip = dvec4(3.0, 0.0, 0.0, 2.0);
/// assert_eq!(ClipPlane::ALL.into_iter().find(|plane| plane.inside_by(clip) < 0.0), Some(ClipPlane::Right));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the six sides")]
pub enum ClipPlane {
    Near,
    Far,
    Left,
    Right,
    Bottom,
    Top,
}

impl ClipPlane {
    /// All six, with the near plane first.
    pub const ALL: [Self; 6] = [Self::Near, Self::Far, Self::Left, Self::Right, Self::Bottom, Self::Top];

    /// How far inside this plane a point in OpenGL's clip space lies; negative if the plane clips it.
    pub fn inside_by(self, clip: DVec4) -> f64 {
        match self {
            Self::Near => clip.w + clip.z,
            Self::Far => clip.w - clip.z,
            Self::Left => clip.w + clip.x,
            Self::Right => clip.w - clip.x,
            Self::Bottom => clip.w + clip.y,
            Self::Top => clip.w - clip.y,
        }
    }
}

impl fmt::Display for ClipPlane {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(["near", "far", "left", "right", "bottom", "top"][*self as usize])
    }
}
