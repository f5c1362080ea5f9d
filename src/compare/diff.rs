use glam::UVec2;

use super::judge::{SizeMismatch, Tolerance, all_pixels, around, difference};
use crate::picture::Picture;

const OUTLIER: [u8; 4] = [230, 0, 40, 255];
const HALO: [u8; 4] = [255, 214, 64, 255];

/// A faint copy of `expected` with the outliers in red, each on a yellow halo that lets a lone one be found by eye.
///
/// ```
/// use monge::camera::Size;
/// use monge::{Picture, Tolerance, diff_picture};
///
/// let grey = |level| Picture::new(Size::new(1, 1), vec![[level, level, level, 255]]);
/// let [red, green, ..] = diff_picture(&grey(100)?, &grey(110)?, &Tolerance::default())?.pixel(0, 0);
/// assert!(red > 200 && green == 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn diff_picture(
    expected: &Picture,
    actual: &Picture,
    tolerance: &Tolerance,
) -> Result<Picture, SizeMismatch> {
    let size = expected.size;
    if size != actual.size {
        return Err(SizeMismatch { expected: size, actual: actual.size });
    }
    let is_outlier = |pixel: UVec2| {
        difference(expected.pixel(pixel.x, pixel.y), actual.pixel(pixel.x, pixel.y)) > tolerance.channel
    };
    let mut diff = Picture::from_fn(size, |x, y| {
        let [red, green, blue, alpha] = expected.pixel(x, y).map(u32::from);
        let darkness = (255 - (2 * red + 5 * green + blue) / 8) * alpha / 255;
        let grey = (255 - darkness / 4) as u8;
        if is_outlier(UVec2::new(x, y)) { OUTLIER } else { [grey, grey, grey, 255] }
    });
    let radius = (size.width.max(size.height) / 160).max(5);
    for pixel in all_pixels(size).filter(|&pixel| is_outlier(pixel)) {
        if around(size, pixel, 1).all(is_outlier) {
            continue;
        }
        for near in around(size, pixel, radius)
            .filter(|near| near.as_ivec2().distance_squared(pixel.as_ivec2()) as u32 <= radius * radius)
        {
            let shown = &mut diff.pixels[near.y as usize * size.width as usize + near.x as usize];
            if *shown != OUTLIER {
                *shown = HALO;
            }
        }
    }
    Ok(diff)
}
