//! The cylinder that some points lie on.

use glam::{DMat4, DVec2, DVec3, DVec4};

use super::circle::Circle;

const MOST_STEPS: usize = 6;

#[derive(Debug, Clone, Copy)]
pub struct Cylinder {
    /// On the axis.
    pub point: DVec3,
    /// Of unit length.
    pub axis: DVec3,
    pub radius: f64,
}

impl Cylinder {
    /// By least squares, from a guess at the axis. `None` unless all points are then within its `tolerance` of it.
    pub fn fit(points: &[DVec3], axis: DVec3, tolerance: impl Fn(&Self) -> f64) -> Option<Self> {
        let middle = points.iter().sum::<DVec3>() / points.len() as f64;
        let (u, v) = axis.try_normalize()?.any_orthonormal_pair();
        let flat = points.iter().map(|&point| DVec2::new(u.dot(point - middle), v.dot(point - middle)));
        let Circle { centre, radius } = Circle::fit(flat)?;
        let mut cylinder =
            Self { point: middle + u * centre.x + v * centre.y, axis: axis.normalize(), radius };
        let mut misfit = f64::INFINITY;
        for _ in 0..MOST_STEPS {
            cylinder = cylinder.improved(points)?;
            let before = misfit;
            misfit = points.iter().map(|&point| cylinder.excess(point).abs()).fold(0.0, f64::max);
            // Near the truth each step doubles the correct digits, so one that gains little is the last.
            if misfit > before / 2.0 || misfit < 0.01 * tolerance(&cylinder) {
                break;
            }
        }
        (misfit <= tolerance(&cylinder)).then_some(cylinder)
    }

    /// One step of Gauss and Newton. Moving the axis by `shift` and tilting it by `tilt` brings a point at the height h
    /// nearer by (shift + h·tilt) · its radial direction. The radius is the mean distance, so all is taken about means.
    fn improved(self, points: &[DVec3]) -> Option<Self> {
        let (u, v) = self.axis.any_orthonormal_pair();
        let row = |&point: &DVec3| {
            let (outward, distance) = self.radial(point).normalize_and_length();
            let height = self.height(point) / self.radius;
            let flat = DVec2::new(outward.dot(u), outward.dot(v));
            (DVec4::new(flat.x, flat.y, flat.x * height, flat.y * height), distance)
        };
        let count = points.len() as f64;
        let sums =
            points.iter().map(row).fold((DVec4::ZERO, 0.0), |sums, row| (sums.0 + row.0, sums.1 + row.1));
        let mean_slope = sums.0 / count;
        let mean_distance = sums.1 / count;
        // A little damping keeps what the points leave open as it is.
        let mut normal = DMat4::IDENTITY * 1e-14 * count;
        let mut right = DVec4::ZERO;
        for (slope, distance) in points.iter().map(row) {
            let slope = slope - mean_slope;
            normal += DMat4::from_cols(slope * slope.x, slope * slope.y, slope * slope.z, slope * slope.w);
            right += slope * (distance - mean_distance);
        }
        let step = normal.try_inverse()? * right;
        let improved = Self {
            point: self.point + u * step.x + v * step.y,
            axis: (self.axis + (u * step.z + v * step.w) / self.radius).try_normalize()?,
            radius: mean_distance - mean_slope.dot(step),
        };
        (improved.radius > 0.0).then_some(improved)
    }

    /// From the axis straight out to a point.
    #[inline(always)]
    pub fn radial(&self, point: DVec3) -> DVec3 {
        (point - self.point).reject_from_normalized(self.axis)
    }

    #[inline(always)]
    pub fn height(&self, point: DVec3) -> f64 {
        (point - self.point).dot(self.axis)
    }

    /// How far a point is outside it; below 0 within.
    #[inline(always)]
    pub fn excess(&self, point: DVec3) -> f64 {
        self.radial(point).length() - self.radius
    }
}
