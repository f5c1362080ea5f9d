//! A triangle's depth, which is linear in the picture.

use glam::{DVec2, DVec3, IVec2, Vec3Swizzles};
use wide::{f64x4, i32x4};

use super::raster::sample_eighths;

/// Depths this close differ only by rounding. Without it, faces in one plane would show through each other.
pub const SAME_DEPTH: f64 = 1e-13;

pub struct DepthPlane {
    through: DVec3,
    slope: DVec2,
    /// Snapping can take a sliver to samples where its plane is far off, so depth is kept within its corners'.
    least: f64,
    greatest: f64,
}

impl DepthPlane {
    /// From each corner's pixel position and NDC z.
    #[inline(always)]
    pub fn new([a, b, c]: [DVec3; 3]) -> Self {
        let normal = (b - a).cross(c - a);
        let slope = normal.xy() * (-1.0 / normal.z);
        let least = lesser(lesser(a.z, b.z), c.z);
        let greatest = greater(greater(a.z, b.z), c.z);
        if slope.abs().element_sum() < 1e100 {
            Self { through: a, slope, least, greatest }
        } else {
            Self { through: a.with_z(greatest), slope: DVec2::ZERO, least, greatest }
        }
    }

    #[inline(always)]
    pub fn at(&self, position: DVec2) -> f64 {
        lesser(
            greater(self.through.z + self.slope.dot(position - self.through.xy()), self.least),
            self.greatest,
        )
    }

    /// Gives the depths at the samples of any cell near `origin`.
    #[inline(always)]
    pub fn at_cells<const SAMPLES: usize>(&self, origin: IVec2) -> impl Fn(IVec2) -> f64x4 {
        let [x, y] = sample_eighths::<SAMPLES>();
        let start = self.through.xy() - origin.as_dvec2();
        let from_start = |eighths, start: f64| f64x4::from_i32x4(i32x4::from_array(eighths)) * 0.125 - start;
        let at_origin =
            from_start(x, start.x) * self.slope.x + from_start(y, start.y) * self.slope.y + self.through.z;
        let least = f64x4::splat(self.least);
        let greatest = f64x4::splat(self.greatest);
        #[inline(always)]
        move |cell| {
            (at_origin + self.slope.dot((cell - origin).as_dvec2())).fast_max(least).fast_min(greatest)
        }
    }
}

// These are one instruction each, where `f64::min` and `max` must look out for NaN.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
