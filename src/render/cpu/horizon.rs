//! How far each pixel can see, past what has been drawn so far.

use glam::IVec2;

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

    /// The share of these pixels in which nothing at this depth or beyond can show.
    pub fn share_hidden(&self, Rect { min, max }: Rect, depth: f32) -> f64 {
        let size = (max - min + 1).max(IVec2::ZERO).as_usizevec2();
        let hidden_in_row = |y: i32| {
            let row = &self.depths[y as usize * self.width + min.x as usize..][..size.x];
            row.iter().map(|&farthest| u32::from(farthest < depth)).sum::<u32>()
        };
        match size.element_product() {
            0 => 1.0,
            area => f64::from((min.y..=max.y).map(hidden_in_row).sum::<u32>()) / area as f64,
        }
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
