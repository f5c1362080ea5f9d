//! Widths, colours and line types. Lengths are millimetres.

use super::path::Path;
use crate::picture::Colour;

/// ISO 128-2's types 01, 02 and 04.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LineType {
    Continuous,
    Dashed,
    /// Long dashes and dots, for axes and cutting planes.
    Chain,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pen {
    pub colour: Colour,
    /// 0 fills the paths.
    pub width_mm: f64,
    pub line_type: LineType,
    /// Stretches the pattern on each path, so that it begins and ends with a whole dash.
    pub fits_dashes: bool,
}

impl LineType {
    /// Dashes and gaps in turn, in widths of the line. With round ends they come to ISO 128's 12, 24, 3 and a dot.
    pub fn pattern(self) -> &'static [f64] {
        match self {
            Self::Continuous => &[],
            Self::Dashed => &[11.0, 4.0],
            Self::Chain => &[23.0, 4.0, 0.01, 4.0],
        }
    }
}

impl Pen {
    pub const fn black(width_mm: f64) -> Self {
        Self { colour: Colour::BLACK, width_mm, line_type: LineType::Continuous, fits_dashes: true }
    }

    pub fn pattern_mm(&self) -> Vec<f64> {
        self.line_type.pattern().iter().map(|widths| widths * self.width_mm).collect()
    }

    /// The dashes and gaps along a path; empty where it is continuous.
    pub fn dashes_mm(&self, path: &Path) -> Vec<f64> {
        let pattern = self.pattern_mm();
        let Some(&dash) = pattern.first().filter(|_| self.fits_dashes) else { return pattern };
        let period: f64 = pattern.iter().sum();
        let length = path.length();
        let last_dash = if path.is_closed() { 0.0 } else { dash };
        let room = (length - last_dash) / period;
        let periods = match self.line_type {
            // With an even number a long dash lies in the middle, where centre lines cross.
            LineType::Chain => 2.0 * (room / 2.0).round(),
            _ => room.round().max(if length > 0.8 * dash { 1.0 } else { 0.0 }),
        };
        if periods < 1.0 {
            return Vec::new();
        }
        let stretch = length / (periods * period + last_dash);
        pattern.iter().map(|part| part * stretch).collect()
    }
}
