//! Pictures at half their size: mip levels, and the last step of supersampling.

use glam::Vec4;
use rayon::prelude::*;

use super::rgba::Picture;
use super::srgb::{self, Tables};
use crate::camera::Size;

/// What the four bytes of a pixel mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub enum Encoding {
    /// sRGB, with straight alpha.
    #[default]
    Colour,
    /// sRGB, and in place of alpha a number that has nothing to do with it.
    ColourAndNumber,
    /// Four numbers from 0 to 1.
    Numbers,
}

impl Encoding {
    #[inline(always)]
    pub fn decode(self, tables: &Tables, pixel: [u8; 4]) -> Vec4 {
        match self {
            Self::Numbers => Vec4::from_array(pixel.map(f32::from)) * (1.0 / 255.0),
            _ => tables.decode(pixel),
        }
    }
}

impl Picture {
    /// Averages in linear light. Colour is weighted by alpha, so that that of empty pixels does not bleed in.
    pub(crate) fn halved(&self, encoding: Encoding) -> Self {
        let from = self.size;
        let size = Size::new((from.width / 2).max(1), (from.height / 2).max(1));
        let tables = &*srgb::TABLES;
        let span = |index: u32, from: u32, to: u32| index * from / to..(index + 1) * from / to;
        let columns: Vec<_> = (0..size.width).map(|x| span(x, from.width, size.width)).collect();
        let mut pixels = vec![[0; 4]; size.area()];
        pixels.par_chunks_mut(size.width as usize).with_min_len(16).enumerate().for_each(|(y, row)| {
            let rows = span(y as u32, from.height, size.height);
            for (pixel, columns) in row.iter_mut().zip(&columns) {
                let mut plain = Vec4::ZERO;
                let mut weighted = Vec4::ZERO;
                for row in rows.clone() {
                    for column in columns.clone() {
                        let value = encoding.decode(tables, self.pixel(column, row));
                        plain += value;
                        weighted += srgb::premultiply(value);
                    }
                }
                let count = (rows.len() * columns.len()) as f32;
                *pixel = match encoding {
                    Encoding::Numbers => (plain * (255.0 / count) + 0.5).to_array().map(|value| value as u8),
                    Encoding::Colour if weighted.w > 0.0 => {
                        tables.encode((weighted / weighted.w).with_w(weighted.w / count))
                    }
                    _ => tables.encode(plain / count),
                };
            }
        });
        Self { size, pixels }
    }
}
