//! Trigonometry in degrees. It goes through libm, because the system's maths library differs between platforms
//! in the last bit, and baselines must not.

use glam::DVec2;

use super::error::{CameraError, positive};

/// (cos, sin), exact at multiples of 90°, so that an axis view has true zeros in its matrix.
pub fn direction(degrees: f64) -> DVec2 {
    let quarters = (degrees / 90.0).round();
    let (sin, cos) = libm::sincos((degrees - 90.0 * quarters).to_radians());
    match quarters.rem_euclid(4.0) as u8 {
        0 => DVec2::new(cos, sin),
        1 => DVec2::new(-sin, cos),
        2 => DVec2::new(-cos, -sin),
        _ => DVec2::new(sin, -cos),
    }
}

pub fn tan(degrees: f64) -> f64 {
    let unit = direction(degrees);
    unit.y / unit.x
}

pub fn atan2(y: f64, x: f64) -> f64 {
    libm::atan2(y, x).to_degrees()
}

pub fn asin(sine: f64) -> f64 {
    libm::asin(sine.clamp(-1.0, 1.0)).to_degrees()
}

/// The angle, in degrees, that a screen of `size` fills from `distance`, both in one unit.
///
/// ```
/// assert!((monge::camera::screen_fov(51.8, 55.0)? - 50.43).abs() < 0.005);
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
pub fn screen_fov(size: f64, distance: f64) -> Result<f64, CameraError> {
    Ok(2.0 * atan2(positive("the screen's size", size)? / 2.0, positive("the screen's distance", distance)?))
}

/// The horizontal field of view that goes with a vertical one. The tangents scale by `aspect`; the angles do not.
///
/// ```
/// assert!((monge::camera::horizontal_fov(90.0, 3.0_f64.sqrt()) - 120.0).abs() < 1e-12);
/// ```
pub fn horizontal_fov(vertical_fov: f64, aspect: f64) -> f64 {
    2.0 * atan2(aspect * tan(vertical_fov / 2.0), 1.0)
}
