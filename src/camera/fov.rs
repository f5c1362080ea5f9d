//! Fields of view.

use super::angle;
use super::error::{CameraError, positive};

/// The angle, in degrees, that a screen of `size` fills from `distance`, both in one unit.
///
/// ```
/// assert!((monge::camera::screen_fov(51.8, 55.0)? - 50.43).abs() < 0.005);
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
pub fn screen_fov(size: f64, distance: f64) -> Result<f64, CameraError> {
    Ok(2.0
        * angle::atan2(
            positive("the screen's size", size)? / 2.0,
            positive("the screen's distance", distance)?,
        ))
}

/// The horizontal field of view that goes with a vertical one. The tangents scale by `aspect`; the angles do not.
///
/// ```
/// assert!((monge::camera::horizontal_fov(90.0, 3.0_f64.sqrt()) - 120.0).abs() < 1e-12);
/// ```
pub fn horizontal_fov(vertical_fov: f64, aspect: f64) -> f64 {
    2.0 * angle::atan2(aspect * angle::tan(vertical_fov / 2.0), 1.0)
}
