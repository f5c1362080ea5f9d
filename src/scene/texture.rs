use std::sync::OnceLock;

use glam::Vec4;
use rayon::prelude::*;

use crate::bulk::cached;
use crate::camera::Size;
use crate::picture::{Picture, srgb};

/// A picture and its mip levels. (0, 0) is its top left corner.
#[derive(Debug)]
pub struct Texture {
    full: Picture,
    smaller: OnceLock<Vec<Picture>>,
    has_alpha: OnceLock<bool>,
}

impl Texture {
    pub fn new(picture: Picture) -> Self {
        Self { full: picture, smaller: OnceLock::new(), has_alpha: OnceLock::new() }
    }

    pub fn of_colour(texel: [u8; 4]) -> Self {
        Self::new(Picture { size: Size::new(1, 1), pixels: vec![texel] })
    }

    /// One that is as large as any of `layers`, and has at each texel what `combine` makes of their nearest texels.
    pub fn combined(layers: &[&Self], combine: impl Fn(&[[u8; 4]]) -> [u8; 4]) -> Self {
        let largest =
            |side: fn(Size) -> u32| layers.iter().map(|layer| side(layer.full.size)).max().unwrap_or(1);
        let size = Size::new(largest(|size| size.width), largest(|size| size.height));
        let mut texels = Vec::new();
        let texel = |index: u32| {
            let nearest = |Self { full, .. }: &&Self| {
                full.pixel(
                    index % size.width * full.size.width / size.width,
                    index / size.width * full.size.height / size.height,
                )
            };
            texels.clear();
            texels.extend(layers.iter().map(nearest));
            combine(&texels)
        };
        Self::new(Picture { size, pixels: (0..size.area() as u32).map(texel).collect() })
    }

    pub fn area(&self) -> usize {
        self.full.size.area()
    }

    pub fn has_alpha(&self) -> bool {
        *self.has_alpha.get_or_init(|| self.full.pixels.iter().any(|pixel| pixel[3] < 255))
    }

    /// From the picture itself down to a single texel.
    pub fn levels(&self) -> Vec<&Picture> {
        let smaller = cached(&self.smaller, || std::iter::successors(halve(&self.full), halve).collect());
        std::iter::once(&self.full).chain(smaller).collect()
    }
}

/// Averages in linear light, weighted by alpha so that the colour of empty texels does not bleed in.
fn halve(picture: &Picture) -> Option<Picture> {
    let from = picture.size;
    let size = Size::new((from.width / 2).max(1), (from.height / 2).max(1));
    let tables = &*srgb::TABLES;
    let texel = |index: usize| {
        let x = index as u32 % size.width;
        let y = index as u32 / size.width;
        let mut plain = Vec4::ZERO;
        let mut weighted = Vec4::ZERO;
        let mut count = 0.0;
        for row in y * from.height / size.height..(y + 1) * from.height / size.height {
            for column in x * from.width / size.width..(x + 1) * from.width / size.width {
                let colour = tables.decode(picture.pixel(column, row));
                plain += colour;
                weighted += srgb::premultiply(colour);
                count += 1.0;
            }
        }
        tables.encode(if weighted.w > 0.0 {
            (weighted / weighted.w).with_w(weighted.w / count)
        } else {
            plain / count
        })
    };
    (size != from).then(|| Picture { size, pixels: (0..size.area()).into_par_iter().map(texel).collect() })
}
