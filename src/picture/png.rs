//! Pictures as PNG files.

use std::io;
use std::io::Cursor;
use std::path::Path;

use png::{ColorType, Compression, Decoder, Encoder, Filter, PixelDimensions, Transformations};

use super::rgba::{Picture, PictureError, check_size};
use crate::atomic::write_atomically;
use crate::camera::Size;

#[derive(Debug, Clone, Copy, Default)]
pub struct PngOptions {
    pub dpi: Option<f64>,
    /// Spends about ten times as long on a smaller file, for pictures that are kept in version control.
    pub compact: bool,
}

impl Picture {
    /// Decodes a PNG of any colour type and bit depth.
    pub fn from_png(bytes: &[u8]) -> Result<Self, PictureError> {
        decode(bytes)
    }

    /// Encodes it as a PNG.
    pub fn to_png(&self) -> Vec<u8> {
        self.to_png_with(PngOptions::default())
    }

    pub(crate) fn to_png_with(&self, options: PngOptions) -> Vec<u8> {
        encode(self, options)
    }

    /// Reads a PNG file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, PictureError> {
        Self::from_png(&std::fs::read(path)?)
    }

    /// Writes a PNG file, whole or not at all, and makes its folder.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        write_atomically(path.as_ref(), &self.to_png())
    }
}

fn encode(picture: &Picture, options: PngOptions) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, picture.size.width, picture.size.height);
    encoder.set_color(ColorType::Rgba);
    if options.compact {
        encoder.set_compression(Compression::High);
    } else {
        encoder.set_compression(Compression::Fast);
        encoder.set_filter(Filter::Up);
    }
    encoder.set_pixel_dims(options.dpi.map(|dpi| {
        let per_metre = (dpi / 0.0254).round() as u32;
        PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }
    }));
    let written =
        encoder.write_header().and_then(|mut writer| writer.write_image_data(picture.pixels.as_flattened()));
    written.expect("a picture has a valid size, and memory takes any write");
    bytes
}

fn decode(bytes: &[u8]) -> Result<Picture, PictureError> {
    /// Deflate shrinks by at most 1032 to 1, and a pixel takes at least a bit.
    const MOST_PIXELS_PER_BYTE: usize = 1032 * 8;
    let bad = |error: png::DecodingError| PictureError::BadPng(error.to_string());
    let mut decoder = Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(Transformations::normalize_to_color8());
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let mut reader = decoder.read_info().map_err(bad)?;
    let size = Size::new(reader.info().width, reader.info().height);
    check_size(size)?;
    if size.area() / MOST_PIXELS_PER_BYTE > bytes.len() {
        return Err(PictureError::BadPng(format!("it promises {size} pixels, more than the file can hold")));
    }
    let mut samples = vec![0; reader.output_buffer_size().ok_or(PictureError::BadSize(size))?];
    let frame = reader.next_frame(&mut samples).map_err(bad)?;
    let pixels =
        samples[..frame.buffer_size()].chunks_exact(frame.color_type.samples()).map(|pixel| match *pixel {
            [grey] => [grey, grey, grey, 255],
            [grey, alpha] => [grey, grey, grey, alpha],
            [red, green, blue] => [red, green, blue, 255],
            _ => [pixel[0], pixel[1], pixel[2], pixel[3]],
        });
    Picture::new(size, pixels.collect())
}
