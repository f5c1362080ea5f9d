use super::paper::{Layout, Paper};
use crate::camera::{ProjectionName, View};
use crate::picture::Colour;
use crate::render::{Hidden, Settings};

/// What goes on a sheet. Start from [`Sheet::default`].
///
/// Front, top and side show the scene whole and assembled. Each plane of its section adds a view, and only the pictorial
/// view is exploded.
///
/// ```
/// let model = monge::Model::load("assets/bracket.stl")?;
/// let mut sheet = monge::Sheet::default();
/// sheet.title = "Bracket".into();
/// sheet.pictorial.up = model.up;
/// assert!(sheet.draw(&model.scene)?.to_pdf().starts_with(b"%PDF"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sheet {
    /// A4 by default.
    pub paper: Paper,
    /// Stands the paper on its short side.
    pub portrait: bool,
    /// Third angle by default.
    pub layout: Layout,
    /// Paper length over real length; by default the largest standard scale that fits.
    pub scale: Option<f64>,
    /// The length of the model's unit, which dimensions are given in; 1 by default.
    pub unit_mm: f64,
    /// The fourth view, isometric by default. Its `up` holds for all four.
    pub pictorial: View,
    /// For front, top and side; dashed by default.
    pub hidden: Hidden,
    /// As in [`Settings`].
    pub crease_angle: f64,
    /// As in [`Settings`], but on by default.
    pub clean_lines: bool,
    /// Centre lines and callouts for holes; on by default.
    pub holes: bool,
    /// A list of the parts, with balloons on the pictorial view. By default an exploded scene has one.
    pub parts_list: Option<bool>,
    /// For the title block.
    pub title: String,
    /// Clear by default, so that a plotter has nothing to trace.
    pub background: Colour,
}

impl Default for Sheet {
    fn default() -> Self {
        Self {
            paper: Paper::default(),
            portrait: false,
            layout: Layout::default(),
            scale: None,
            unit_mm: 1.0,
            pictorial: View::new(ProjectionName::Isometric),
            hidden: Hidden::Dashed,
            crease_angle: Settings::default().crease_angle,
            clean_lines: true,
            holes: true,
            parts_list: None,
            title: String::new(),
            background: Colour::TRANSPARENT,
        }
    }
}
