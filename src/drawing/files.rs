//! The forms that a drawing is saved in.

use super::page::{Drawing, DrawingError, MM_PER_INCH, checked_dpi};
use super::{pdf, raster, svg};
use crate::picture::Picture;
use crate::render::RenderError;

impl Drawing {
    /// SVG, with a millimetre as its user unit.
    pub fn to_svg(&self) -> String {
        svg::write(self)
    }

    /// A PDF of one page.
    pub fn to_pdf(&self) -> Vec<u8> {
        pdf::write(self)
    }

    /// The page as pixels.
    pub fn to_picture(&self, dpi: f64) -> Result<Picture, DrawingError> {
        Ok(raster::paint(self, checked_dpi(dpi)? / MM_PER_INCH).map_err(RenderError::from)?)
    }
}
