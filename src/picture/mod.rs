//! Colour, depth, id and normal buffers, and the files that they are saved as.

mod buffers;
mod colour;
mod halving;
#[cfg(feature = "job")]
pub(crate) mod movie;
mod npy;
#[cfg(feature = "job")]
mod palette;
mod png;
mod rgba;
pub(crate) mod srgb;

pub use buffers::{Buffers, DepthMap, IdMap, NormalMap};
pub use colour::Colour;
pub(crate) use halving::Encoding;
pub(crate) use png::PngOptions;
pub(crate) use rgba::check_size;
pub use rgba::{Picture, PictureError};
