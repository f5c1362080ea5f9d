//! Where a camera stands and which way it faces.

use glam::{DMat3, DMat4, DVec3};

use super::angle;
use super::error::{CameraError, finite, unit};

/// The view matrix of `gluLookAt`. Looking straight along `up` gives the `top` or the `bottom` view.
///
/// ```
/// use monge::glam::DVec3;
///
/// let view_from_world = monge::camera::look_at(DVec3::Z * 5.0, DVec3::ZERO, DVec3::Y)?;
/// assert_eq!(view_from_world.transform_point3(DVec3::ZERO), DVec3::Z * -5.0);
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
pub fn look_at(eye: DVec3, target: DVec3, up: DVec3) -> Result<DMat4, CameraError> {
    Ok(view_from_world(Compass::new(up)?.facing(toward_eye(eye, target)?), eye))
}

pub fn toward_eye(eye: DVec3, target: DVec3) -> Result<DVec3, CameraError> {
    finite("eye", &eye.to_array())?;
    finite("target", &target.to_array())?;
    ((eye - target) / (eye - target).abs().max_element()).try_normalize().ok_or(CameraError::EyeOnTarget(eye))
}

/// `axes` holds the camera's right, up and back in world space, as columns.
pub fn view_from_world(axes: DMat3, eye: DVec3) -> DMat4 {
    DMat4::from_mat3(axes.transpose()) * DMat4::from_translation(-eye)
}

/// The sides of a model, which follow from its up direction.
#[derive(Debug, Clone, Copy)]
pub struct Compass {
    pub right: DVec3,
    pub up: DVec3,
    pub front: DVec3,
}

impl Compass {
    /// Right is +X, or +Y where X is up.
    pub fn new(up: DVec3) -> Result<Self, CameraError> {
        let up = unit("up", up)?;
        let across = if up.x.abs() < 0.9 { DVec3::X } else { DVec3::Y };
        let right = across.reject_from_normalized(up).normalize();
        Ok(Self { right, up, front: right.cross(up) })
    }

    /// The axes of a camera at this azimuth and elevation. They turn smoothly over the poles.
    pub fn orbit(&self, azimuth: f64, elevation: f64) -> DMat3 {
        let around = angle::direction(azimuth);
        let above = angle::direction(elevation);
        let right = self.right * around.x - self.front * around.y;
        let back = (self.front * around.x + self.right * around.y) * above.x + self.up * above.y;
        DMat3::from_cols(right, back.cross(right), back)
    }

    /// The axes of an upright camera with this unit vector behind it.
    pub fn facing(&self, back: DVec3) -> DMat3 {
        let side = self.up.cross(back);
        let right = if side.length() > 1e-12 { side } else { self.right };
        let right = right.reject_from_normalized(back).normalize();
        DMat3::from_cols(right, back.cross(right), back)
    }

    /// The azimuth and elevation of a camera with this unit vector behind it.
    pub fn angles(&self, back: DVec3) -> (f64, f64) {
        (angle::atan2(back.dot(self.right), back.dot(self.front)), angle::asin(back.dot(self.up)))
    }
}
