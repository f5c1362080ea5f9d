//! Line drawings on a page, in millimetres, and the files that they are saved as.

mod annotate;
mod files;
mod font;
pub(crate) mod grid;
mod page;
mod paper;
mod pdf;
mod raster;
mod scale;
mod sheet;
mod svg;
mod view;

pub use page::{Drawing, DrawingError};
pub(crate) use page::{MM_PER_INCH, checked_dpi};
pub use paper::{Layout, Paper};
pub(crate) use scale::largest_standard;
pub use sheet::Sheet;
pub(crate) use svg::escape;
