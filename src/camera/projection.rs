//! One type for every planar projection.

use glam::{DMat4, DVec2, DVec4};

use super::angle;
use super::error::{CameraError, finite, positive};
use super::window::Window;

/// A picture plane, a window on it and a centre of projection, which is at infinity for the parallel ones.
///
/// A point (x, y) at depth δ behind the plane lands on `((x, y) + shear·δ) / (1 + convergence·δ)`.
///
/// ```
/// use monge::camera::{Projection, Window};
///
/// let frustum = Projection::frustum(Window::new(-1.0, 1.0, -1.0, 1.0), 1.0, 4.0)?;
/// let depth_row = frustum.clip_from_view().row(2);
/// assert!(depth_row.abs_diff_eq([0.0, 0.0, -5.0 / 3.0, -8.0 / 3.0].into(), 1e-15));
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Projection {
    window: Window,
    plane_distance: f64,
    shear: DVec2,
    convergence: f64,
    near: f64,
    far: f64,
}

impl Projection {
    /// `gluPerspective`. `far` may be infinite.
    pub fn perspective(vertical_fov: f64, aspect: f64, near: f64, far: f64) -> Result<Self, CameraError> {
        Self::central(Window::from_fov(vertical_fov, aspect)?, 1.0, near, far)
    }

    /// `glFrustum`: the window lies on the near plane. `far` may be infinite.
    pub fn frustum(window: Window, near: f64, far: f64) -> Result<Self, CameraError> {
        Self::central(window, near, near, far)
    }

    /// `glOrtho`. `near` may be 0 or less, which shows what is behind the eye.
    pub fn orthographic(window: Window, near: f64, far: f64) -> Result<Self, CameraError> {
        Self::oblique(window, 0.0, DVec2::ZERO, near, far)
    }

    /// A parallel projection in which each unit of depth behind the plane moves a point by `shear`.
    pub fn oblique(
        window: Window,
        plane_distance: f64,
        shear: DVec2,
        near: f64,
        far: f64,
    ) -> Result<Self, CameraError> {
        if far == f64::INFINITY {
            return Err(CameraError::InfiniteParallelFar);
        }
        Self { window, plane_distance, shear, convergence: 0.0, near, far }.checked()
    }

    pub(super) fn central(
        window: Window,
        plane_distance: f64,
        near: f64,
        far: f64,
    ) -> Result<Self, CameraError> {
        if near <= 0.0 {
            return Err(CameraError::NearNotPositive(near));
        }
        Self { window, plane_distance, shear: DVec2::ZERO, convergence: 1.0 / plane_distance, near, far }
            .checked()
    }

    fn checked(self) -> Result<Self, CameraError> {
        finite("near", &[self.near])?;
        if self.far != f64::INFINITY {
            finite("far", &[self.far])?;
        }
        if self.far <= self.near {
            return Err(CameraError::EmptyDepthRange { near: self.near, far: self.far });
        }
        finite("the shear", &self.shear.to_array())?;
        finite("the picture plane's distance", &[self.plane_distance, self.convergence])?;
        self.window.checked()?;
        Ok(self)
    }

    /// Decodes a matrix in OpenGL's convention. A perspective one gets its window on the near plane.
    ///
    /// `None` if no projection of this type has that matrix: its pixels are skewed, its near plane is tilted, or
    /// its depth runs backwards.
    pub fn from_matrix(clip_from_view: DMat4) -> Option<Self> {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| clip_from_view.row(row));
        let is_zero = |entry: f64, row: DVec4| entry.abs() <= 1e-9 * row.truncate().length();
        if ![(x.y, x), (y.x, y), (z.x, z), (z.y, z), (w.x, w), (w.y, w)]
            .into_iter()
            .all(|(entry, row)| is_zero(entry, row))
        {
            return None;
        }
        let distance_where_zero = |row: DVec4| row.w / row.z;
        let near = distance_where_zero(w + z);
        // Single precision leaves an infinite far plane a little to either side of infinity.
        let endless = w.z != 0.0 && (w - z).z.abs() <= 1e-7 * w.z.abs();
        let far = if endless { f64::INFINITY } else { distance_where_zero(w - z) };
        let plane_distance = if w.z == 0.0 { 0.0 } else { near };

        let plane_origin = DVec4::new(0.0, 0.0, -plane_distance, 1.0);
        let w_on_plane = w.dot(plane_origin);
        let stretch = DVec2::new(x.x, y.y);
        let centre = -DVec2::new(x.dot(plane_origin), y.dot(plane_origin)) / stretch;
        let convergence = -w.z / w_on_plane;
        let shear = centre * convergence - DVec2::new(x.z, y.z) / stretch;
        let window = Window::around(centre, w_on_plane / stretch);
        let projection = Self { window, plane_distance, shear, convergence, near, far };
        projection.checked().ok().filter(|_| w_on_plane > 0.0)
    }

    /// The matrix, in OpenGL's convention.
    pub fn clip_from_view(&self) -> DMat4 {
        let depth_behind_plane = DVec4::new(0.0, 0.0, -1.0, -self.plane_distance);
        // Any multiple of a matrix projects alike. With the centre on the eye, take the one where w = −z.
        let (scale, w) = if (self.convergence * self.plane_distance - 1.0).abs() < 1e-12 {
            (self.plane_distance, DVec4::NEG_Z)
        } else {
            (1.0, DVec4::W + depth_behind_plane * self.convergence)
        };
        let centre = self.window.centre();
        let half_size = self.window.half_size();
        let x = ((DVec4::X + depth_behind_plane * self.shear.x) * scale - w * centre.x) / half_size.x;
        let y = ((DVec4::Y + depth_behind_plane * self.shear.y) * scale - w * centre.y) / half_size.y;
        DMat4::from_cols(x, y, depth_row(w, self.near, self.far), w).transpose()
    }

    /// The window on the picture plane.
    pub fn window(&self) -> Window {
        self.window
    }

    /// How far the picture plane lies down the −z axis.
    pub fn plane_distance(&self) -> f64 {
        self.plane_distance
    }

    /// λ·(cos β, sin β) for an oblique projection.
    pub fn shear(&self) -> DVec2 {
        self.shear
    }

    /// One over the distance from the centre of projection to the plane; 0 if parallel.
    pub fn convergence(&self) -> f64 {
        self.convergence
    }

    /// The distance of the near plane down the −z axis.
    pub fn near(&self) -> f64 {
        self.near
    }

    /// The distance of the far plane, which may be infinite.
    pub fn far(&self) -> f64 {
        self.far
    }

    /// The horizontal and vertical angles that the window fills from the eye; `None` if parallel.
    pub fn fov(&self) -> Option<DVec2> {
        let Window { left, right, bottom, top } = self.window.scaled(self.convergence);
        let between = |low, high| (angle::atan2(high, 1.0) - angle::atan2(low, 1.0)).abs();
        (self.convergence != 0.0).then(|| DVec2::new(between(left, right), between(bottom, top)))
    }
}

/// The row that gives z = −w on the near plane and z = w on the far one.
pub(crate) fn depth_row(w: DVec4, near: f64, far: f64) -> DVec4 {
    let w_at = |distance: f64| w.w - w.z * distance;
    let slope = if far == f64::INFINITY { -w.z } else { (w_at(far) + w_at(near)) / (far - near) };
    DVec4::new(0.0, 0.0, -slope, -w_at(near) - slope * near)
}

impl Window {
    /// The window at unit distance for a vertical field of view.
    pub(super) fn from_fov(fov: f64, aspect: f64) -> Result<Self, CameraError> {
        if !(fov > 0.0 && fov < 180.0) {
            return Err(CameraError::FovOutOfRange(fov));
        }
        Ok(Self::around(
            DVec2::ZERO,
            DVec2::new(positive("the aspect", aspect)?, 1.0) * angle::tan(fov / 2.0),
        ))
    }

    pub(super) fn checked(self) -> Result<Self, CameraError> {
        finite("bounds", &[self.left, self.right, self.bottom, self.top])?;
        if self.left == self.right || self.bottom == self.top {
            Err(CameraError::EmptyWindow(self))
        } else {
            Ok(self)
        }
    }
}
