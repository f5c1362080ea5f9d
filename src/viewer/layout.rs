//! How the window is shared between the pictures and the panel.

use crate::camera::Size;

/// In points.
pub const PANEL_WIDTH: f64 = 276.0;
/// The share of a narrow window's height that the panel gets.
const SHARE_BELOW: f64 = 0.4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dock {
    Right,
    Below,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Layout {
    /// What the panes share, from the top left corner, in pixels.
    pub pictures: Size,
    pub dock: Option<Dock>,
}

impl Layout {
    /// The panel goes below the pictures where it would leave them too narrow.
    pub fn new(window: Size, pixels_per_point: f64, has_panel: bool) -> Self {
        let panel_width = (PANEL_WIDTH * pixels_per_point) as u32;
        let width_beside = window.width.saturating_sub(panel_width);
        let height_above = window.height - (f64::from(window.height) * SHARE_BELOW) as u32;
        let (dock, pictures) = match has_panel {
            false => (None, window),
            true if width_beside >= panel_width.min(height_above) => {
                (Some(Dock::Right), Size { width: width_beside, ..window })
            }
            true => (Some(Dock::Below), Size { height: height_above, ..window }),
        };
        Self { dock, pictures: Size::new(pictures.width.max(1), pictures.height.max(1)) }
    }
}
