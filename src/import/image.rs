//! Textures, whose formats are told apart by their content.

use std::sync::Arc;

use image::{ImageDecoder, ImageFormat, ImageReader};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::error::{Fault, fail};
use super::limits;
use crate::camera::Size;
use crate::picture::Picture;
use crate::scene::{Decode, Deferred, Texture};
use crate::wording;

pub fn decode(bytes: &[u8]) -> Result<Arc<Texture>, Fault> {
    let picture = match bytes {
        [0x89, b'P', b'N', b'G', ..] => {
            if let Ok(header) = png::Decoder::new(std::io::Cursor::new(bytes)).read_header_info() {
                limits::TEXTURE_SIDE.check(header.width.max(header.height))?;
            }
            Picture::from_png(bytes).map_err(|error| Fault::new(format!("is {error}")))?
        }
        [0xff, 0xd8, ..] => decode_jpeg(bytes)?,
        [0xab, b'K', b'T', b'X', ..] => decode_ktx2(bytes)?,
        _ => decode_other(bytes)?,
    };
    Ok(Arc::new(Texture::new(picture)))
}

/// A map of a physical material. Other styles never decode it, so no fault in it stops the load.
pub fn deferred(name: &str, bytes: Result<Vec<u8>, Fault>) -> Arc<Deferred> {
    defer(name, bytes, |bytes| decode(bytes).map_err(|fault| fault.to_string()))
}

/// The same for a "bump map", which is a normal map from some programs and holds heights from others.
pub fn deferred_bump(name: &str, bytes: Result<Vec<u8>, Fault>) -> Arc<Deferred> {
    defer(name, bytes, |bytes| {
        let texture = decode(bytes).map_err(|fault| fault.to_string())?;
        let pixels = &texture.picture().pixels;
        let points_out = |[red, green, blue, _]: &&[u8; 4]| *blue > 160 && blue > red.min(green);
        let is_normal_map = 2 * pixels.iter().filter(points_out).count() > pixels.len();
        is_normal_map
            .then(|| Arc::clone(&texture))
            .ok_or("holds heights, and only normal maps are used".to_owned())
    })
}

fn defer(name: &str, bytes: Result<Vec<u8>, Fault>, decode: Decode) -> Arc<Deferred> {
    Deferred::new(wording::printable(name), bytes.map_err(|fault| fault.to_string()), decode)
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

fn check_promise(size: Size, bytes: &[u8]) -> Result<(), Fault> {
    limits::TEXTURE_SIDE.check(size.width.max(size.height))?;
    check_room(size.area() as u64, bytes.len())
}

/// In some formats a few bytes can stand for any number of pixels of one colour.
pub fn check_room(pixels: u64, file_bytes: usize) -> Result<(), Fault> {
    const ALWAYS_ALLOWED: u64 = 4096 * 4096;
    const MOST_PIXELS_PER_BYTE: u64 = 256;
    if pixels > ALWAYS_ALLOWED.max(MOST_PIXELS_PER_BYTE * file_bytes as u64) {
        fail!("promises {pixels} pixels in only {file_bytes} bytes");
    }
    Ok(())
}

fn picture(size: Size, rgba: &[u8]) -> Result<Picture, Fault> {
    Picture::new(size, rgba.as_chunks().0.to_vec())
        .map_err(|error| Fault::new(format!("is damaged: {error}")))
}

/// Basis Universal, which is all that glTF allows in this container.
fn decode_ktx2(bytes: &[u8]) -> Result<Picture, Fault> {
    let bad = |error| Fault::new(format!("is not a readable KTX2 file of Basis Universal: {error:?}"));
    let transcoder = basisu::Transcoder::new(bytes).map_err(bad)?;
    let (width, height) = transcoder.base_dimensions();
    let size = Size::new(width, height);
    check_promise(size, bytes)?;
    picture(
        size,
        &transcoder.transcode(0, basisu::TargetFormat::Rgba32, basisu::DecodeFlags::NONE).map_err(bad)?,
    )
}

fn decode_other(bytes: &[u8]) -> Result<Picture, Fault> {
    let format = match bytes {
        // TGA has no mark, only a header with few valid values.
        [_, 0 | 1, 1..=3 | 9..=11, ..] => ImageFormat::Tga,
        _ => match image::guess_format(bytes) {
            Ok(format @ (ImageFormat::Bmp | ImageFormat::Gif | ImageFormat::Tiff | ImageFormat::WebP)) => {
                format
            }
            _ => fail!("is not a PNG, JPEG, WebP, KTX2, TGA, BMP, TIFF or GIF picture"),
        },
    };
    let bad = |error: image::ImageError| Fault::new(format!("is not a readable {format:?} picture: {error}"));
    let decoder =
        ImageReader::with_format(std::io::Cursor::new(bytes), format).into_decoder().map_err(bad)?;
    let (width, height) = decoder.dimensions();
    let size = Size::new(width, height);
    check_promise(size, bytes)?;
    picture(size, &image::DynamicImage::from_decoder(decoder).map_err(bad)?.into_rgba8())
}
