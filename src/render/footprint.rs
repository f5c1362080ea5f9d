//! Where in a picture the contents of a box may be.

use glam::{DMat4, DVec4, Vec4Swizzles};

use crate::camera::Bounds;

/// The corners of a box, through a projective matrix.
pub struct Footprint([DVec4; 8]);

impl Footprint {
    pub fn new(bounds: Bounds, from_object: DMat4) -> Self {
        Self(bounds.corners().map(|corner| from_object * corner.extend(1.0)))
    }

    pub fn least_w(&self) -> f64 {
        self.0.iter().fold(f64::INFINITY, |least, corner| least.min(corner.w))
    }

    /// After the division by w. `None` if it reaches behind the eye.
    pub fn bounds(&self) -> Option<Bounds> {
        (self.least_w() > 0.0).then(|| Bounds::around(self.0.map(|corner| corner.xyz() / corner.w)))
    }

    /// Whether it lies wholly beyond a side of a box, which is given after the division by w.
    pub fn misses(&self, view: Bounds) -> bool {
        let sides_passed = |corner: &DVec4| {
            let below = corner.xyz().cmplt(view.min * corner.w).bitmask();
            let above = corner.xyz().cmpgt(view.max * corner.w).bitmask();
            below << 3 | above
        };
        self.0.iter().map(sides_passed).fold(u32::MAX, |all, own| all & own) != 0
    }
}
