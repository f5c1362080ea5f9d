//! The usual ways in which one renderer's picture differs from another's.

use std::fmt;

/// What was done to the expected picture to get the actual one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The actual picture is all one colour.
    Blank,
    /// The expected picture is all one colour.
    ExpectedBlank,
    /// Top and bottom are swapped.
    Flipped,
    /// Left and right are swapped.
    Mirrored,
    /// Both are swapped.
    HalfTurn,
    /// Everything has moved.
    Shifted {
        /// Pixels to the right.
        dx: i32,
        /// Pixels down.
        dy: i32,
    },
    /// RGB was taken for BGR.
    RedBlueSwapped,
    /// Encoded values were encoded again.
    SrgbTwice,
    /// Linear values were stored as they were.
    SrgbMissing,
    /// The model is the same, and what is behind it is not.
    Background,
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Blank => "the second picture is blank",
            Self::ExpectedBlank => "the first picture is blank",
            Self::Flipped => "flipped top to bottom",
            Self::Mirrored => "mirrored left to right",
            Self::HalfTurn => "turned by 180°",
            Self::Shifted { dx, dy } => {
                return write!(f, "shifted by ({dx}, {dy}) pixels, counting right and down");
            }
            Self::RedBlueSwapped => "red and blue are swapped",
            Self::SrgbTwice => "sRGB encoding was applied twice",
            Self::SrgbMissing => "sRGB encoding was not applied",
            Self::Background => "only the background changed",
        })
    }
}
