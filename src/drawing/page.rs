//! What is on a page. Lengths are millimetres.

use glam::DVec2;

use super::font;
use super::path::Path;
use super::pen::Pen;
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
    #[error("the paper has no room for so many views, at any scale")]
    NoRoom,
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
    /// The point of the page that is the origin in DXF.
    pub(super) origin_mm: DVec2,
    /// A sheet's, which DXF undoes so that its views measure true.
    pub(super) scale: f64,
    pub(super) warnings: Vec<String>,
}

/// Marks that share a name and a pen. The origin is the page's top left corner, and y runs down.
#[derive(Debug, Clone)]
pub struct Group {
    pub name: String,
    pub pen: Pen,
    pub paths: Vec<Path>,
    pub labels: Vec<font::Label>,
}

impl Group {
    pub fn new(name: impl Into<String>, pen: Pen, paths: Vec<Path>) -> Self {
        Self { name: name.into(), pen, paths, labels: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.paths.is_empty() && self.labels.is_empty()
    }
}

impl Drawing {
    pub(super) fn page(size_mm: DVec2, background: Colour, groups: Vec<Group>) -> Self {
        let origin_mm = size_mm.with_x(0.0);
        Self {
            size_mm,
            title: String::new(),
            background,
            groups,
            origin_mm,
            scale: 1.0,
            warnings: Vec::new(),
        }
    }

    /// The page's width and height in millimetres.
    pub fn size_mm(&self) -> DVec2 {
        self.size_mm
    }

    /// What it had no room for or cannot show, and whether it is empty.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }
}

pub fn checked_dpi(dpi: f64) -> Result<f64, RenderError> {
    checked("dpi", dpi, [1.0, 100_000.0])
}

pub fn checked_unit(unit_mm: f64) -> Result<f64, RenderError> {
    checked("unit_mm", unit_mm, [1e-12, 1e12])
}

fn checked(name: &'static str, value: f64, [least, most]: [f64; 2]) -> Result<f64, RenderError> {
    if (least..=most).contains(&value) {
        Ok(value)
    } else {
        Err(RenderError::OutOfRange { name, value, least, most })
    }
}
