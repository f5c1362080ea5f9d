//! Paper sizes, and where views stand on them.

use glam::{DVec2, Vec2Swizzles, dvec2};

/// A paper size.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the standard names")]
pub enum Paper {
    #[default]
    A4,
    A3,
    A2,
    A1,
    A0,
    Letter,
}

impl Paper {
    pub(super) fn size_mm(self, is_portrait: bool) -> DVec2 {
        if is_portrait { self.landscape_mm().yx() } else { self.landscape_mm() }
    }

    fn landscape_mm(self) -> DVec2 {
        match self {
            Self::A4 => dvec2(297.0, 210.0),
            Self::A3 => dvec2(420.0, 297.0),
            Self::A2 => dvec2(594.0, 420.0),
            Self::A1 => dvec2(841.0, 594.0),
            Self::A0 => dvec2(1189.0, 841.0),
            Self::Letter => dvec2(279.4, 215.9),
        }
    }
}

/// Where the views stand around the front.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Layout {
    /// The top view is below the front, and the view from the left is to its right.
    FirstAngle,
    /// The top view is above the front, and the view from the right is to its right.
    #[default]
    ThirdAngle,
}
