//! Textures from PNG and JPEG, told apart by their content.

use std::sync::Arc;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::error::{Fault, fail};
use super::limits;
use crate::camera::Size;
use crate::picture::Picture;
use crate::scene::Texture;

pub fn decode(bytes: &[u8]) -> Result<Arc<Texture>, Fault> {
    let picture = match bytes {
        [0x89, b'P', b'N', b'G', ..] => {
            if let Ok(header) = png::Decoder::new(std::io::Cursor::new(bytes)).read_header_info() {
                limits::TEXTURE_SIDE.check(header.width.max(header.height))?;
            }
            Picture::from_png(bytes).map_err(|error| Fault::new(format!("is {error}")))?
        }
        [0xff, 0xd8, ..] => decode_jpeg(bytes)?,
        _ => fail!("is neither PNG nor JPEG"),
    };
    Ok(Arc::new(Texture::new(picture)))
}

fn decode_jpeg(bytes: &[u8]) -> Result<Picture, Fault> {
    /// Each block of 8×8 takes at least a bit.
    const MOST_PIXELS_PER_BYTE: usize = 64 * 8;
    let bad = |error: &dyn std::fmt::Display| {
        Fault::new(format!("is not a readable JPEG: {}", error.to_string().trim()))
    };
    // The portable code gives the same bytes on every processor, which baselines depend on.
    let options = DecoderOptions::new_safe().set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(|error| bad(&error))?;
    let size =
        decoder.info().map_or(Size::new(0, 0), |info| Size::new(info.width.into(), info.height.into()));
    limits::TEXTURE_SIDE.check(size.width.max(size.height))?;
    if size.area() / MOST_PIXELS_PER_BYTE > bytes.len() {
        fail!("promises {size} pixels, more than the file can hold");
    }
    let samples = decoder.decode().map_err(|error| bad(&error))?;
    let pixels = match samples.len() == size.area() {
        true => samples.iter().map(|&grey| [grey, grey, grey, 255]).collect(),
        false => samples.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, 255]).collect(),
    };
    Picture::new(size, pixels).map_err(|error| bad(&error))
}
