//! How far each pixel can see, past what has been drawn so far.

use super::raster::Rect;

pub struct Horizon {
    pub width: usize,
    /// Row by row, the NDC z of each pixel's farthest sample, rounded up.
    pub depths: Vec<f32>,
}

impl Horizon {
    pub fn open(picture: Rect) -> Self {
        let size = picture.max.as_usizevec2() + 1;
        Self { width: size.x, depths: vec![f32::INFINITY; size.element_product()] }
    }

    /// Whether nothing at this depth or beyond can show in these pixels.
    #[inline(always)]
    pub fn hides(&self, Rect { min, max }: Rect, depth: f32) -> bool {
        (min.y..=max.y).all(|y| {
            let row = &self.depths[y as usize * self.width..];
            (min.x..=max.x).all(|x| row[x as usize] < depth)
        })
    }
}
