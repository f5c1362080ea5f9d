use std::fmt;

use glam::{DMat4, DVec2, DVec3};

/// A picture's size in pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Size {
    /// Columns.
    pub width: u32,
    /// Rows.
    pub height: u32,
}

impl Size {
    /// Width, then height.
    pub const fn new(width: u32, height: u32) -> Self {
        Self { width, height }
    }

    /// Width over height.
    pub fn aspect(&self) -> f64 {
        f64::from(self.width) / f64::from(self.height)
    }

    /// The number of pixels.
    pub fn area(&self) -> usize {
        self.width as usize * self.height as usize
    }

    pub(crate) fn as_dvec2(&self) -> DVec2 {
        DVec2::new(self.width.into(), self.height.into())
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

/// The step from OpenGL's normalised device coordinates to pixels and depth.
///
/// By default the origin is at the top left, pixel centres are at +0.5 and depth runs from 0 to 1.
///
/// ```
/// use monge::camera::{Size, Viewport};
/// use monge::glam::dvec3;
///
/// let size = Size::new(640, 480);
/// let top_left_near = dvec3(-1.0, 1.0, -1.0);
/// assert_eq!(Viewport::new(size).pixel(top_left_near), dvec3(0.0, 0.0, 0.0));
/// assert_eq!(Viewport::new(size).lower_left_origin().pixel(top_left_near), dvec3(0.0, 480.0, 0.0));
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Viewport {
    size: DVec2,
    offset: DVec2,
    y_direction: f64,
    centre_shift: f64,
    depth_range: [f64; 2],
}

impl Viewport {
    /// The whole of a picture of this size.
    pub fn new(size: Size) -> Self {
        Self {
            size: size.as_dvec2(),
            offset: DVec2::ZERO,
            y_direction: -1.0,
            centre_shift: 0.0,
            depth_range: [0.0, 1.0],
        }
    }

    /// Counts y from the bottom, as OpenGL does.
    #[must_use]
    pub fn lower_left_origin(self) -> Self {
        Self { y_direction: 1.0, ..self }
    }

    /// Puts pixel centres on whole numbers, as OpenCV does.
    #[must_use]
    pub fn whole_number_centres(self) -> Self {
        Self { centre_shift: -0.5, ..self }
    }

    /// Moves its corner this far from the origin, as `glViewport` does.
    #[must_use]
    pub fn offset(self, offset: DVec2) -> Self {
        Self { offset, ..self }
    }

    /// The depths of the near and far planes, as `glDepthRange` sets them.
    #[must_use]
    pub fn depth_range(self, near: f64, far: f64) -> Self {
        Self { depth_range: [near, far], ..self }
    }

    /// The mapping as a matrix.
    pub fn pixel_from_ndc(&self) -> DMat4 {
        DMat4::from_translation(self.middle()) * DMat4::from_diagonal(self.reach().extend(1.0))
    }

    /// The pixel coordinates and depth of a point.
    pub fn pixel(&self, ndc: DVec3) -> DVec3 {
        self.middle() + ndc * self.reach()
    }

    /// The inverse of [`pixel`](Self::pixel).
    pub fn ndc(&self, pixel: DVec3) -> DVec3 {
        (pixel - self.middle()) / self.reach()
    }

    fn middle(&self) -> DVec3 {
        let [near, far] = self.depth_range;
        (self.offset + self.size / 2.0 + self.centre_shift).extend(near.midpoint(far))
    }

    fn reach(&self) -> DVec3 {
        let [near, far] = self.depth_range;
        DVec3::new(self.size.x, self.size.y * self.y_direction, far - near) / 2.0
    }
}
