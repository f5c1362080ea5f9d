//! Environments in Radiance's and OpenEXR's formats.

use std::io::Cursor;
use std::path::Path;

use glam::Vec3;
use image::codecs::hdr::HdrDecoder;
use image::codecs::openexr::OpenExrDecoder;
use image::{ImageDecoder, ImageResult};

use super::context::Context;
use super::error::{Fault, ImportError, fail};
use super::limits;
use super::options::LoadOptions;
use crate::light::{Environment, Panorama};

impl Environment {
    /// Reads an equirectangular `.hdr` or `.exr` file, whose format is told from its content.
    ///
    /// With y up, its top row is +y, and a direction is atan2(z, x)/2π + ½ of the way across it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ImportError> {
        let path = path.as_ref();
        let read = || {
            let options = LoadOptions::default();
            let context = Context::new(path, &[], &options)?;
            limits::ENVIRONMENT_BYTES.check(context.length)?;
            decode(&context.read_all()?)
        };
        read().map(Self::of_panorama).map_err(|fault| ImportError { path: path.to_owned(), fault })
    }
}

fn decode(bytes: &[u8]) -> Result<Panorama, Fault> {
    match bytes {
        // Programs put their own names after the mark.
        [b'#', b'?', ..] => read("Radiance", HdrDecoder::new_nonstrict(bytes), bytes.len()),
        [0x76, 0x2f, 0x31, 0x01, ..] => read(
            "OpenEXR",
            OpenExrDecoder::with_alpha_preference(Cursor::new(bytes), Some(false)),
            bytes.len(),
        ),
        _ => fail!("is not a Radiance (.hdr) or OpenEXR (.exr) picture"),
    }
}

fn read(format: &str, decoder: ImageResult<impl ImageDecoder>, file_bytes: usize) -> Result<Panorama, Fault> {
    let bad = |error| Fault::new(format!("is not a readable {format} picture: {error}"));
    let decoder = decoder.map_err(bad)?;
    let (width, height) = decoder.dimensions();
    let area = u64::from(width) * u64::from(height);
    limits::ENVIRONMENT_PIXELS.check(area)?;
    if area == 0 {
        fail!("has no pixels");
    }
    super::image::check_room(area, file_bytes)?;
    let mut texels: Vec<Vec3> = bytemuck::zeroed_vec(area as usize);
    decoder.read_image(bytemuck::cast_slice_mut(&mut texels)).map_err(bad)?;
    Ok(Panorama::new(width as usize, texels))
}
