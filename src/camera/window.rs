use glam::DVec2;

/// The part of the picture plane that the picture shows. Swapped sides mirror it, as in OpenGL.
#[derive(Debug, Clone, Copy, PartialEq)]
#[allow(missing_docs, reason = "the four sides")]
pub struct Window {
    pub left: f64,
    pub right: f64,
    pub bottom: f64,
    pub top: f64,
}

impl Window {
    /// In the order of `glFrustum` and `glOrtho`.
    pub const fn new(left: f64, right: f64, bottom: f64, top: f64) -> Self {
        Self { left, right, bottom, top }
    }

    /// The window that reaches `half_size` to each side of `centre`.
    pub fn around(centre: DVec2, half_size: DVec2) -> Self {
        let low = centre - half_size;
        let high = centre + half_size;
        Self::new(low.x, high.x, low.y, high.y)
    }

    /// Its middle.
    pub fn centre(&self) -> DVec2 {
        DVec2::new(self.left + self.right, self.bottom + self.top) / 2.0
    }

    /// Half its width and height.
    pub fn half_size(&self) -> DVec2 {
        DVec2::new(self.right - self.left, self.top - self.bottom) / 2.0
    }

    /// The same cone of projectors, cut `factor` times as far from the eye.
    pub(crate) fn scaled(&self, factor: f64) -> Self {
        Self::new(self.left * factor, self.right * factor, self.bottom * factor, self.top * factor)
    }
}
