//! Pictures of a model side by side: a contact sheet with captions, or a sprite sheet without.

use glam::{DVec2, UVec2};

use super::font::Label;
use super::page::{Drawing, Group};
use super::pen::Pen;
use super::raster;
use crate::camera::Size;
use crate::picture::{Colour, Picture, PictureError, check_size};

/// Row by row, each in the middle of a cell that fits the largest. `captions` is empty, or has one for each picture.
pub fn arrange(
    pictures: &[Picture],
    captions: &[String],
    columns: usize,
    background: Colour,
) -> Result<Picture, PictureError> {
    let sides = |picture: &Picture| UVec2::new(picture.size.width, picture.size.height);
    let largest = pictures.iter().map(sides).fold(UVec2::ONE, UVec2::max);
    let font_px = (f64::from(largest.x) / 18.0).clamp(13.0, 40.0).round();
    let cell = largest + UVec2::Y * if captions.is_empty() { 0 } else { 2 * font_px as u32 };
    let whole = cell.saturating_mul(UVec2::new(columns as u32, pictures.len().div_ceil(columns) as u32));
    check_size(Size::new(whole.x, whole.y))?;
    let corner = |index: usize| cell * UVec2::new((index % columns) as u32, (index / columns) as u32);

    let label = |(index, text): (usize, &String)| {
        let baseline = corner(index).as_dvec2()
            + DVec2::new(f64::from(cell.x) / 2.0, f64::from(largest.y) + 1.1 * font_px);
        Label::new(text, baseline, font_px).within(0.95 * f64::from(cell.x)).centred()
    };
    let colour = if background.is_dark() { Colour::WHITE } else { Colour::BLACK };
    let text = Group {
        labels: captions.iter().enumerate().map(label).collect(),
        ..Group::new("captions", Pen { colour, ..Pen::black(0.0) }, Vec::new())
    };
    // A millimetre of this page is a pixel.
    let page = Drawing::page(whole.as_dvec2(), background, vec![text]);
    let mut sheet = raster::paint(&page, 1.0)?;
    for (index, picture) in pictures.iter().enumerate() {
        let start = (corner(index) + (largest - sides(picture)) / 2).as_usizevec2();
        let rows = sheet.pixels.chunks_mut(whole.x as usize).skip(start.y);
        for (row, own) in rows.zip(picture.pixels.chunks(picture.size.width as usize)) {
            row[start.x..][..own.len()].copy_from_slice(own);
        }
    }
    Ok(sheet)
}
