//! The reference rasteriser. It works from OpenGL's f64 matrices and knows nothing of wgpu's conventions.
//!
//! Primitives are sorted into tiles, in the order of drawing, and tiles are drawn independently. So the bytes do
//! not depend on the number of threads. A tile first finds the nearest triangle at each sample, and then shades
//! each pixel once for each triangle that shows in it. Triangles of about a pixel reach their tiles as single samples.

mod bins;
mod depth;
mod geometry;
mod raster;
mod sampler;
mod shade;
mod specks;
mod tile;

use bins::{Layers, TILE};
use geometry::Geometry;
use rayon::prelude::*;
use tile::Tile;

use super::frame::Frame;

/// The pixels as a GPU would leave them: premultiplied sRGB, or the bits of distances.
pub fn render(frame: &Frame) -> Vec<[u8; 4]> {
    let geometry = Geometry::new(frame);
    if frame.samples() == 1 { draw::<1>(&geometry) } else { draw::<4>(&geometry) }
}

fn draw<const SAMPLES: usize>(geometry: &Geometry) -> Vec<[u8; 4]> {
    let size = geometry.frame.settings.size;
    let layers = Layers::new::<SAMPLES>(geometry);
    let mut pixels = bytemuck::zeroed_vec(size.area());
    let bands = pixels.par_chunks_mut(size.width as usize * TILE).enumerate();
    bands.for_each_init(
        || Tile::<SAMPLES>::new(geometry),
        |tile, (row, band)| (0..layers.columns).for_each(|column| tile.draw(&layers, column, row, band)),
    );
    pixels
}
