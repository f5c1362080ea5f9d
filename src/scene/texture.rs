use std::sync::{Arc, OnceLock};

use crate::bulk::cached;
use crate::camera::Size;
use crate::picture::{Encoding, Picture};

/// A picture and its mip levels. (0, 0) is its top left corner.
#[derive(Debug)]
pub struct Texture {
    full: Picture,
    /// For each [`Encoding`].
    smaller: [OnceLock<Vec<Picture>>; 3],
    has_alpha: OnceLock<bool>,
}

impl Texture {
    pub fn new(picture: Picture) -> Self {
        Self { full: picture, smaller: Default::default(), has_alpha: OnceLock::new() }
    }

    pub fn of_colour(texel: [u8; 4]) -> Self {
        Self::new(Picture { size: Size::new(1, 1), pixels: vec![texel] })
    }

    /// As wide and as high as any of `layers`, unless that is far more than any has, as with two strips that cross.
    pub fn combined_size(layers: &[&Self]) -> Size {
        let sizes = || layers.iter().map(|layer| layer.full.size);
        let largest = sizes().max_by_key(|size| size.area()).unwrap_or(Size::new(1, 1));
        let around =
            sizes().fold(largest, |all, own| Size::new(all.width.max(own.width), all.height.max(own.height)));
        if around.area() <= (4 * largest.area()).max(1 << 22) { around } else { largest }
    }

    /// One that has at each texel what `combine` makes of the nearest texels of `layers`.
    pub fn combined(layers: &[&Self], combine: impl Fn(&[[u8; 4]]) -> [u8; 4]) -> Self {
        let size = Self::combined_size(layers);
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

    pub fn has_alpha(&self) -> bool {
        *self.has_alpha.get_or_init(|| self.full.pixels.iter().any(|pixel| pixel[3] < 255))
    }

    pub fn picture(&self) -> &Picture {
        &self.full
    }

    #[inline(always)]
    pub fn levels(&self, encoding: Encoding) -> Levels<'_> {
        let halved = |level: &Picture| (level.size.area() > 1).then(|| level.halved(encoding));
        let all = || std::iter::successors(halved(&self.full), halved).collect();
        Levels { full: &self.full, smaller: cached::<Vec<_>>(&self.smaller[encoding as usize], all) }
    }
}

/// From a picture itself down to a single texel.
#[derive(Clone, Copy)]
pub struct Levels<'a> {
    pub full: &'a Picture,
    pub smaller: &'a [Picture],
}

impl<'a> Levels<'a> {
    #[inline(always)]
    pub fn get(self, level: usize) -> &'a Picture {
        level.checked_sub(1).map_or(self.full, |index| &self.smaller[index])
    }
}

/// A texture's file, which is decoded only if a style needs it.
pub struct Deferred {
    name: String,
    bytes: Result<Vec<u8>, String>,
    decode: Decode,
    decoded: OnceLock<Result<Arc<Texture>, String>>,
}

/// An error is worded to follow the file's name.
pub type Decode = fn(&[u8]) -> Result<Arc<Texture>, String>;

impl Deferred {
    /// `bytes` may be the reason why there are none, with the file's name in it.
    pub fn new(name: String, bytes: Result<Vec<u8>, String>, decode: Decode) -> Arc<Self> {
        Arc::new(Self { name, bytes, decode, decoded: OnceLock::new() })
    }

    pub fn is_found(&self) -> bool {
        self.bytes.is_ok()
    }

    #[inline(always)]
    pub fn texture(&self) -> &Result<Arc<Texture>, String> {
        self.decoded.get_or_init(|| {
            let bytes = self.bytes.as_ref().map_err(String::clone)?;
            (self.decode)(bytes).map_err(|cause| format!("{} {cause}", self.name))
        })
    }
}

impl std::fmt::Debug for Deferred {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Deferred({})", self.name)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Sampler {
    pub wrap: [Wrap; 2],
    /// Magnified texels stay square, as pixel art wants.
    pub nearest: bool,
    pub encoding: Encoding,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub enum Wrap {
    #[default]
    Repeat,
    Mirror,
    Clamp,
}
