//! Circles through points.

use glam::{DMat2, DVec2};

/// Facets that turn by more than this many degrees make a polygon, and no circle. Ten sides turn by 36.
pub const MOST_FACET_DEGREES: f64 = 36.5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Circle {
    pub centre: DVec2,
    pub radius: f64,
}

impl Circle {
    /// Kåsa's least squares, which are exact for points that lie on a circle. `None` if they lie on a line.
    pub fn fit(points: impl Iterator<Item = DVec2> + Clone) -> Option<Self> {
        let count = points.clone().count() as f64;
        let mean = points.clone().sum::<DVec2>() / count;
        let mut moments = DMat2::ZERO;
        let mut skew = DVec2::ZERO;
        for offset in points.map(|point| point - mean) {
            moments += DMat2::from_cols(offset * offset.x, offset * offset.y);
            skew += offset * offset.length_squared();
        }
        let spread = moments.x_axis.x + moments.y_axis.y;
        if moments.determinant() <= 1e-14 * spread * spread {
            return None;
        }
        let offset = moments.inverse() * skew / 2.0;
        let radius = (offset.length_squared() + spread / count).sqrt();
        radius.is_finite().then_some(Self { centre: mean + offset, radius })
    }

    pub fn distance(&self, point: DVec2) -> f64 {
        (point.distance(self.centre) - self.radius).abs()
    }
}
