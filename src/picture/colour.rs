use std::fmt;

use glam::Vec4;

use super::srgb;

/// An sRGB colour with straight alpha, as red, green, blue and alpha. It prints as CSS writes it in hex.
///
/// ```
/// assert_eq!(monge::Colour::rgb(255, 128, 0).to_string(), "#ff8000");
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Colour(pub [u8; 4]);

impl Colour {
    /// No colour at all.
    pub const TRANSPARENT: Self = Self([0; 4]);
    /// Opaque white.
    pub const WHITE: Self = Self::rgb(255, 255, 255);
    /// Opaque black.
    pub const BLACK: Self = Self::rgb(0, 0, 0);

    /// An opaque colour.
    pub const fn rgb(red: u8, green: u8, blue: u8) -> Self {
        Self([red, green, blue, 255])
    }

    pub(crate) fn to_linear(self) -> Vec4 {
        srgb::TABLES.decode(self.0)
    }

    pub(crate) fn from_linear(linear: Vec4) -> Self {
        Self(srgb::TABLES.encode(linear))
    }

    /// Whether light lines show on it better than dark ones.
    pub(crate) fn is_dark(self) -> bool {
        let [red, green, blue, alpha] = self.to_linear().to_array();
        alpha > 0.5 && 0.2126 * red + 0.7152 * green + 0.0722 * blue < 0.15
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [red, green, blue, alpha] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")?;
        if alpha < 255 { write!(f, "{alpha:02x}") } else { Ok(()) }
    }
}
