//! Trigonometry in degrees. It goes through libm, because the system's maths library differs between platforms
//! in the last bit, and baselines must not.

use glam::DVec2;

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
