use glam::{Vec3, Vec4};

/// What is translucent: the light that it adds, and for each channel the share that it takes of what is behind.
#[derive(Clone, Copy)]
pub struct Film {
    pub colour: Vec3,
    pub opacity: Vec3,
}

impl Film {
    pub fn of_premultiplied(colour: Vec4) -> Self {
        Self { colour: colour.truncate(), opacity: Vec3::splat(colour.w) }
    }

    /// Premultiplied.
    pub fn with_alpha(self) -> Vec4 {
        self.colour.extend(self.opacity.max_element())
    }

    /// `behind` is premultiplied, and so is the result.
    pub fn over(self, behind: Vec4) -> Vec4 {
        self.with_alpha() + behind * (1.0 - self.opacity.extend(self.opacity.max_element()))
    }
}
