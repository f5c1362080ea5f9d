//! OpenCV's model of a real lens. Points are on the plane z = 1 of its camera, whose y runs down.

use glam::{DMat2, DMat3, DVec2, DVec3, Vec3Swizzles};

use super::angle;

/// Its coefficients, in its order: k₁, k₂, p₁, p₂, k₃ to k₆, s₁ to s₄, and the sensor's tilts τx and τy in radians.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Distortion {
    coefficients: [f64; 14],
    /// A homography.
    tilted_from_square: DMat3,
}

impl Distortion {
    /// Those that are not given are 0.
    pub fn new(given: &[f64]) -> Self {
        let coefficients = std::array::from_fn(|index| given.get(index).copied().unwrap_or(0.0));
        let [about_x, about_y] =
            [coefficients[12], coefficients[13]].map(|tilt| angle::direction(tilt.to_degrees()));
        let turn_x = DMat3::from_cols(
            DVec3::X,
            DVec3::new(0.0, about_x.x, -about_x.y),
            DVec3::new(0.0, about_x.y, about_x.x),
        );
        let turn_y = DMat3::from_cols(
            DVec3::new(about_y.x, 0.0, about_y.y),
            DVec3::Y,
            DVec3::new(-about_y.y, 0.0, about_y.x),
        );
        let turn = turn_y * turn_x;
        let axis = turn.z_axis;
        let along_axis =
            DMat3::from_cols(DVec3::X * axis.z, DVec3::Y * axis.z, DVec3::new(-axis.x, -axis.y, 1.0));
        Self { coefficients, tilted_from_square: along_axis * turn }
    }

    pub fn apply(&self, ideal: DVec2) -> DVec2 {
        let [k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4, ..] = self.coefficients;
        let DVec2 { x, y } = ideal;
        let r2 = ideal.length_squared();
        let radial = (1.0 + r2 * (k1 + r2 * (k2 + r2 * k3))) / (1.0 + r2 * (k4 + r2 * (k5 + r2 * k6)));
        let tangential = DVec2::new(
            2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x),
            p1 * (r2 + 2.0 * y * y) + 2.0 * p2 * x * y,
        );
        let prism = (DVec2::new(s1, s3) + DVec2::new(s2, s4) * r2) * r2;
        let tilted = self.tilted_from_square * (ideal * radial + tangential + prism).extend(1.0);
        tilted.xy() / tilted.z
    }

    /// By Newton's method. `None` past the rim at which the polynomials fold back, where no ray comes in.
    pub fn undo(&self, seen: DVec2) -> Option<DVec2> {
        const STEP: f64 = 1e-6;
        const LONGEST_STRIDE: f64 = 0.5;
        let mut ideal = seen.clamp_length_max(LONGEST_STRIDE);
        for _ in 0..40 {
            let here = self.apply(ideal);
            if here.distance_squared(seen) < 1e-22 {
                return Some(ideal);
            }
            let [across, down] = DVec2::AXES.map(|axis| (self.apply(ideal + axis * STEP) - here) / STEP);
            let slope = Some(DMat2::from_cols(across, down)).filter(|slope| slope.determinant() > 0.0)?;
            ideal += (slope.inverse() * (seen - here)).clamp_length_max(LONGEST_STRIDE);
        }
        None
    }
}
