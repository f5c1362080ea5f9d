//! The forms that a drawing is saved in.

use super::page::{Drawing, DrawingError, MM_PER_INCH, checked_dpi, checked_unit};
use super::{arcs, dxf, pdf, raster, svg};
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

    /// DXF of AutoCAD 2000, with a layer for each kind of line, and with circles and arcs. Its unit is `unit_mm`
    /// millimetres long. A parallel view keeps the model's origin, and a sheet is enlarged until its views are true to size.
    pub fn to_dxf(&self, unit_mm: f64) -> Result<String, DrawingError> {
        Ok(dxf::write(&self.clone().with_arcs(), checked_unit(unit_mm)?))
    }

    /// The same drawing with circles and arcs, wherever a run of short lines stands for one.
    #[must_use]
    pub fn with_arcs(mut self) -> Self {
        arcs::recover(&mut self.groups);
        self
    }

    /// The page as pixels.
    pub fn to_picture(&self, dpi: f64) -> Result<Picture, DrawingError> {
        Ok(raster::paint(self, checked_dpi(dpi)? / MM_PER_INCH).map_err(RenderError::from)?)
    }
}
