//! OpenCV's camera: x right, y down, z forward, and pixel centres on whole numbers.

use glam::{DMat3, DMat4, DVec3, DVec4};

use super::error::{CameraError, finite, positive};
use super::matrices::Camera;
use super::rows::from_rows;
use super::viewport::{Size, Viewport};
use super::window::Window;

/// Its own inverse.
const OPENCV_FROM_VIEW: DMat4 = DMat4::from_diagonal(DVec4::new(1.0, -1.0, -1.0, 1.0));

/// OpenCV's focal lengths and principal point, in pixels.
///
/// ```
/// use monge::camera::{Intrinsics, Size, Window};
///
/// let lens = Intrinsics { fx: 320.0, fy: 320.0, cx: 319.5, cy: 239.5 };
/// assert_eq!(lens.window(Size::new(640, 480))?, Window::new(-1.0, 1.0, -0.75, 0.75));
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[allow(missing_docs, reason = "OpenCV's own names")]
pub struct Intrinsics {
    pub fx: f64,
    pub fy: f64,
    pub cx: f64,
    pub cy: f64,
}

impl Intrinsics {
    /// The window at unit distance from the eye, for a picture of this size.
    pub fn window(&self, size: Size) -> Result<Window, CameraError> {
        let fx = positive("the focal length fx", self.fx)?;
        let fy = positive("the focal length fy", self.fy)?;
        finite("the principal point", &[self.cx, self.cy])?;
        let to_left = self.cx + 0.5;
        let to_top = self.cy + 0.5;
        let size = size.as_dvec2();
        Ok(Window::new(-to_left / fx, (size.x - to_left) / fx, (to_top - size.y) / fy, to_top / fy))
    }
}

/// OpenCV's world-to-camera matrix [R | t], by rows.
///
/// ```
/// use monge::glam::DVec3;
///
/// // The origin is 5 units in front of the camera.
/// let pose = monge::camera::Extrinsics([[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 5.0]]);
/// assert_eq!(pose.view_from_world()?.transform_point3(DVec3::ZERO), DVec3::Z * -5.0);
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Extrinsics(pub [[f64; 4]; 3]);

impl Extrinsics {
    /// The same pose as a view matrix. R may be off by the rounding of three decimals, and is kept as given.
    pub fn view_from_world(&self) -> Result<DMat4, CameraError> {
        finite("extrinsics", self.0.as_flattened())?;
        let opencv_from_world = from_rows([self.0[0], self.0[1], self.0[2], [0.0, 0.0, 0.0, 1.0]]);
        let rotation = DMat3::from_mat4(opencv_from_world);
        if !(rotation * rotation.transpose()).abs_diff_eq(DMat3::IDENTITY, 5e-3)
            || rotation.determinant() < 0.0
        {
            return Err(CameraError::NotARotation);
        }
        Ok(OPENCV_FROM_VIEW * opencv_from_world)
    }
}

impl Camera {
    /// The camera as OpenCV describes it; `None` unless it is a perspective one with its centre on the eye.
    pub fn to_opencv(&self, size: Size) -> Option<(Intrinsics, Extrinsics)> {
        let near = self.projection()?.near();
        if !self.centre_in_view().abs_diff_eq(DVec4::W, 1e-9 * near.abs().min(1.0)) {
            return None;
        }
        let pixel_from_view =
            Viewport::new(size).whole_number_centres().pixel_from_ndc() * self.clip_from_view();
        let principal = pixel_from_view.project_point3(DVec3::NEG_Z);
        let focal = pixel_from_view.project_point3(DVec3::new(1.0, -1.0, -1.0)) - principal;
        let opencv_from_world = OPENCV_FROM_VIEW * self.view_from_world();
        Some((
            Intrinsics { fx: focal.x, fy: focal.y, cx: principal.x, cy: principal.y },
            Extrinsics([0, 1, 2].map(|row| opencv_from_world.row(row).to_array())),
        ))
    }
}
