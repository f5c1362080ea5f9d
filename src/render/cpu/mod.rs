//! The CPU renderer. It works from OpenGL's f64 matrices and knows nothing of wgpu's conventions.
//!
//! Primitives are sorted into tiles, in the order of drawing, and tiles are drawn independently. So the bytes do
//! not depend on the number of threads. A tile first finds the nearest triangle at each sample, and then shades
//! each pixel once for each triangle that shows in it. Subpixel triangles reach their tiles as single fragments.

mod backdrop;
mod bins;
mod candidates;
mod colour;
mod depth;
mod detail;
mod film;
mod horizon;
mod layers;
mod leeway;
mod measure;
mod occlusion;
mod opaque;
mod paint;
mod physical;
mod raster;
mod sampler;
mod shade;
mod subpixel;
mod translucent;
mod twins;
mod vertex;
mod visibility;

use bins::{TILE, Tile};
use colour::Painter;
use layers::Layers;
pub use leeway::Leeway;
use rayon::prelude::*;
use vertex::VertexStage;
use visibility::Visibility;

use super::frame::Frame;
use super::maps::Maps;

/// The pixels as a GPU would leave them, in premultiplied sRGB.
pub fn picture(frame: &Frame) -> Vec<[u8; 4]> {
    let stage = VertexStage::new(frame);
    match frame.samples() {
        1 => tile_by_tile::<1, _, _>(&stage, || Painter::<1>::new(&stage), Painter::draw),
        _ => tile_by_tile::<4, _, _>(&stage, || Painter::<4>::new(&stage), Painter::draw),
    }
}

pub fn maps(frame: &Frame) -> Maps {
    let stage = VertexStage::new(frame);
    let texels = tile_by_tile::<1, _, _>(&stage, || Visibility::new(&stage), measure::measure);
    Maps { size: frame.settings.size, texels }
}

/// Each task has one worker, which keeps its buffers from tile to tile.
fn tile_by_tile<const SAMPLES: usize, Worker, Pixel: bytemuck::Zeroable + Send>(
    stage: &VertexStage,
    new_worker: impl Fn() -> Worker + Send + Sync,
    draw: impl Fn(&mut Worker, &Layers, Tile, &mut [Pixel]) + Send + Sync,
) -> Vec<Pixel> {
    let size = stage.frame.settings.size;
    let layers = Layers::new::<SAMPLES>(stage);
    let mut pixels = bytemuck::zeroed_vec(size.area());
    let bands = pixels.par_chunks_mut(size.width as usize * TILE).enumerate();
    bands.with_max_len(2).for_each_init(new_worker, |worker, (row, band)| {
        Tile::in_row(stage.picture, row).for_each(|tile| draw(worker, &layers, tile, band));
    });
    pixels
}
