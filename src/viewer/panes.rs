//! How the window's picture area is shared out, and what each part draws.

use glam::{DMat4, UVec2};

use crate::camera::{Camera, ProjectionName, Size};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Single,
    Observer,
    FourViews,
}

impl Mode {
    pub const MULTIVIEW: [ProjectionName; 3] =
        [ProjectionName::Top, ProjectionName::Front, ProjectionName::Right];

    /// Each pane's content, origin and size. The main one comes first, and keeps the area's shape in every mode, so
    /// that its camera does not change. Four views stand as on a third-angle sheet.
    pub fn cells(self, area: Size) -> Vec<(Content, UVec2, Size)> {
        let part = |share: f64| (area.as_dvec2() * share).as_uvec2().max(UVec2::ONE);
        let cell = |content, origin, size: UVec2| (content, origin, Size::new(size.x, size.y));
        let whole = part(1.0);
        let half = part(0.5);
        let small = part(0.34);
        let [top, front, right] = Self::MULTIVIEW.map(Content::Along);
        match self {
            Self::Single => vec![cell(Content::Main, UVec2::ZERO, whole)],
            Self::Observer => vec![
                cell(Content::Main, (whole - small).with_x(0) / 2, small),
                cell(Content::Observer, small.with_y(0), (whole - small.with_y(0)).max(UVec2::ONE)),
            ],
            Self::FourViews => vec![
                cell(Content::Main, half.with_y(0), half),
                cell(top, UVec2::ZERO, half),
                cell(front, half.with_x(0), half),
                cell(right, half, half),
            ],
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Main,
    Observer,
    Along(ProjectionName),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pane {
    pub content: Content,
    /// In physical pixels.
    pub origin: UVec2,
    pub size: Size,
    pub camera: Camera,
    /// The projection whose view volume the observer sees.
    pub observed: Option<DMat4>,
}
