//! What is on a page. Lengths are millimetres.

use glam::DVec2;

use super::font;
use super::scale::ScaleName;
use crate::camera::CameraError;
use crate::picture::Colour;
use crate::render::{RenderError, Style};

pub const MM_PER_INCH: f64 = 25.4;

/// Why there is no drawing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its documentation")]
pub enum DrawingError {
    #[error("the style {} has no vector form; lines and wireframe have one", format!("{:?}", .0).to_lowercase())]
    NoVectorForm(Style),
    #[error("at {} the views do not fit the paper; the largest standard scale that fits is {}", ScaleName(*asked), ScaleName(*largest))]
    TooLarge { asked: f64, largest: f64 },
    #[error(transparent)]
    Camera(#[from] CameraError),
    #[error(transparent)]
    Settings(#[from] RenderError),
}

/// Lines and text on a page of a real size.
///
/// ```
/// use monge::camera::{ProjectionName, View};
/// use monge::{Drawing, Model, Settings, Style};
///
/// let model = Model::load("assets/bracket.stl")?;
/// let mut view = View::new(ProjectionName::Cabinet);
/// view.up = model.up;
/// view.pixels_per_unit = Some(10.0); // At 254 dpi, 10 pixels are a millimetre: full size.
/// let mut settings = Settings::default();
/// settings.style = Style::Lines;
/// settings.size = view.size_at_scale(&model.scene, 1)?;
/// let drawing = Drawing::new(&model.scene, &view.camera(&model.scene, settings.size)?, &settings, 254.0)?;
/// assert!(drawing.to_svg().contains("visible-outline"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Drawing {
    pub(super) size_mm: DVec2,
    pub(super) title: String,
    pub(super) background: Colour,
    /// From the bottom up.
    pub(super) groups: Vec<Group>,
}

/// Marks that share a name and a pen. The origin is the page's top left corner, and y runs down.
#[derive(Debug, Clone)]
pub struct Group {
    pub name: String,
    pub pen: Pen,
    /// A closed path ends on its first point.
    pub paths: Vec<Vec<DVec2>>,
    pub labels: Vec<font::Label>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pen {
    pub colour: Colour,
    /// 0 fills the paths.
    pub width_mm: f64,
    pub dashed: bool,
}

impl Pen {
    pub const fn black(width_mm: f64) -> Self {
        Self { colour: Colour::BLACK, width_mm, dashed: false }
    }

    /// The lengths of a dash and a gap. With round ends they come to ISO 128's 12 and 3 widths.
    pub fn dashes_mm(&self) -> Option<[f64; 2]> {
        self.dashed.then_some([11.0 * self.width_mm, 4.0 * self.width_mm])
    }
}

impl Group {
    pub fn new(name: impl Into<String>, pen: Pen, paths: Vec<Vec<DVec2>>) -> Self {
        Self { name: name.into(), pen, paths, labels: Vec::new() }
    }
}

impl Drawing {
    /// The page's width and height in millimetres.
    pub fn size_mm(&self) -> DVec2 {
        self.size_mm
    }
}

pub fn checked_dpi(dpi: f64) -> Result<f64, RenderError> {
    let least = 1.0;
    let most = 100_000.0;
    if (least..=most).contains(&dpi) {
        Ok(dpi)
    } else {
        Err(RenderError::OutOfRange { name: "dpi", value: dpi, least, most })
    }
}

/// A path less its last point if that closes it, and whether it does.
pub fn open_part(path: &[DVec2]) -> (&[DVec2], bool) {
    match path {
        [first, _, .., last] if first == last => (&path[..path.len() - 1], true),
        _ => (path, false),
    }
}
