//! Line drawings on a page, in millimetres, and the files that they are saved as.

mod arcs;
mod changes;
mod dxf;
mod files;
mod font;
pub(crate) mod grid;
mod page;
mod path;
mod pdf;
mod pen;
mod raster;
mod scale;
mod sheet;
mod svg;
mod symbols;
mod view;

pub use page::{Drawing, DrawingError};
pub(crate) use page::{MM_PER_INCH, checked_dpi};

pub(crate) use scale::largest_standard;
pub use sheet::{Layout, Paper, Sheet};
pub(crate) use svg::escape;
