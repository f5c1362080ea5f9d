//! A picture in memory.

use std::io;

use crate::camera::Size;

/// The longest side of a picture, in pixels.
pub(crate) const MAX_SIDE: u32 = 32_768;
/// The most pixels in a picture: 1 GiB of them.
pub(crate) const MAX_PIXELS: usize = 1 << 28;

/// Why a picture cannot be made or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PictureError {
    /// A side is 0, or the picture is past the limits.
    #[error(
        "a picture must be 1 to {MAX_SIDE} pixels a side and at most {MAX_PIXELS} pixels in all, got {0}"
    )]
    BadSize(Size),
    /// The pixels given do not fill the size given.
    #[error("{pixels} pixels do not make a picture of {size}")]
    #[allow(missing_docs, reason = "the message explains both")]
    WrongLength { size: Size, pixels: usize },
    /// The bytes are not a sound PNG.
    #[error("not a readable PNG: {0}")]
    BadPng(String),
    /// The file cannot be read.
    #[error(transparent)]
    Io(#[from] io::Error),
}

pub(crate) fn check_size(size: Size) -> Result<(), PictureError> {
    let fits = size.width.max(size.height) <= MAX_SIDE && (1..=MAX_PIXELS).contains(&size.area());
    if fits { Ok(()) } else { Err(PictureError::BadSize(size)) }
}

/// 8-bit sRGB pixels with straight alpha, by rows from the top.
///
/// ```
/// use monge::Picture;
/// use monge::camera::Size;
///
/// let picture = Picture::new(Size::new(2, 1), vec![[255, 0, 0, 255], [0, 0, 255, 128]])?;
/// assert_eq!(Picture::from_png(&picture.to_png())?, picture);
/// # Ok::<(), monge::PictureError>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    pub(crate) size: Size,
    pub(crate) pixels: Vec<[u8; 4]>,
}

impl Picture {
    /// A picture of these RGBA pixels.
    pub fn new(size: Size, pixels: Vec<[u8; 4]>) -> Result<Self, PictureError> {
        check_size(size)?;
        if pixels.len() != size.area() {
            return Err(PictureError::WrongLength { size, pixels: pixels.len() });
        }
        Ok(Self { size, pixels })
    }

    pub(crate) fn from_fn(size: Size, pixel: impl Fn(u32, u32) -> [u8; 4]) -> Self {
        let pixel = &pixel;
        Self {
            size,
            pixels: (0..size.height).flat_map(|y| (0..size.width).map(move |x| pixel(x, y))).collect(),
        }
    }

    /// Its width and height.
    pub fn size(&self) -> Size {
        self.size
    }

    /// All pixels, as RGBA.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// The pixel in column `x` and row `y`. Panics outside the picture.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 4] {
        let width = self.size.width as usize;
        self.pixels[y as usize * width..][..width][x as usize]
    }

    /// Whether every pixel is the same.
    pub fn is_blank(&self) -> bool {
        self.pixels.iter().all(|pixel| *pixel == self.pixels[0])
    }
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Picture({})", self.size)
    }
}
