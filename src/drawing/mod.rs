//! Line drawings on a page, in millimetres, and the files that they are saved as.

mod annotate;
mod font;
mod pdf;
mod raster;
mod scale;
mod sheet;
mod svg;

use glam::DVec2;
pub(crate) use scale::{ScaleName, largest_standard};
pub use sheet::{Layout, Paper, Sheet};
pub(crate) use svg::escape;

use crate::camera::{Camera, CameraError};
use crate::outline::{Lines, Polyline, Role};
use crate::picture::{Colour, Picture};
use crate::render::{RenderError, Settings, Style};
use crate::scene::Scene;

pub(crate) const MM_PER_INCH: f64 = 25.4;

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
    size_mm: DVec2,
    title: String,
    background: Colour,
    /// From the bottom up.
    groups: Vec<Group>,
}

/// Marks that share a name and a pen. The origin is the page's top left corner, and y runs down.
#[derive(Debug, Clone)]
struct Group {
    name: String,
    pen: Pen,
    /// A closed path ends on its first point.
    paths: Vec<Vec<DVec2>>,
    labels: Vec<font::Label>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Pen {
    colour: Colour,
    /// 0 fills the paths.
    width_mm: f64,
    dashed: bool,
}

impl Pen {
    const fn black(width_mm: f64) -> Self {
        Self { colour: Colour::BLACK, width_mm, dashed: false }
    }

    /// The lengths of a dash and a gap. With round ends they come to ISO 128's 12 and 3 widths.
    fn dashes_mm(&self) -> Option<[f64; 2]> {
        self.dashed.then_some([11.0 * self.width_mm, 4.0 * self.width_mm])
    }
}

impl Group {
    fn new(name: impl Into<String>, pen: Pen, paths: Vec<Vec<DVec2>>) -> Self {
        Self { name: name.into(), pen, paths, labels: Vec::new() }
    }
}

impl Drawing {
    /// One view in the style `Lines` or `Wireframe`. The page is `settings.size` pixels at `dpi`.
    pub fn new(scene: &Scene, camera: &Camera, settings: &Settings, dpi: f64) -> Result<Self, DrawingError> {
        let mm_per_px = MM_PER_INCH / checked_dpi(dpi)?;
        let groups = view_groups(scene, camera, settings, mm_per_px)?;
        Ok(Self {
            size_mm: settings.size.as_dvec2() * mm_per_px,
            title: String::new(),
            background: settings.background,
            groups,
        })
    }

    /// The page's width and height in millimetres.
    pub fn size_mm(&self) -> DVec2 {
        self.size_mm
    }

    /// SVG, with a millimetre as its user unit.
    pub fn to_svg(&self) -> String {
        svg::write(self)
    }

    /// A PDF of one page.
    pub fn to_pdf(&self) -> Vec<u8> {
        pdf::write(self)
    }

    /// The page as pixels.
    pub fn to_picture(&self, dpi: f64) -> Result<Picture, DrawingError> {
        Ok(raster::paint(self, checked_dpi(dpi)? / MM_PER_INCH).map_err(RenderError::from)?)
    }
}

pub(crate) fn checked_dpi(dpi: f64) -> Result<f64, RenderError> {
    let least = 1.0;
    let most = 100_000.0;
    if (least..=most).contains(&dpi) {
        Ok(dpi)
    } else {
        Err(RenderError::OutOfRange { name: "dpi", value: dpi, least, most })
    }
}

/// A view's lines, with a group for each role.
fn view_groups(
    scene: &Scene,
    camera: &Camera,
    settings: &Settings,
    mm_per_px: f64,
) -> Result<Vec<Group>, DrawingError> {
    if settings.style.has_surfaces() {
        return Err(DrawingError::NoVectorForm(settings.style));
    }
    // A page takes no memory for its pixels, so their limit does not apply.
    Settings { size: Settings::default().size, ..*settings }.validate()?;
    let polylines = Lines::find(scene, camera, settings.size, settings.wanted_lines()).into_polylines();
    let heavy_mm = settings.line_width.map_or(0.5, |width_px| width_px * mm_per_px);
    let ink = Settings {
        line_colour: settings.line_colour.or((!settings.background.is_dark()).then_some(Colour::BLACK)),
        ..*settings
    };
    let group = |lines: &[Polyline]| {
        let own = |name: &str, colour: Option<Colour>| {
            colour.map_or(name.to_owned(), |colour| format!("{name}-{}", &colour.to_string()[1..]))
        };
        let (name, colour, width_mm) = match lines[0].role {
            Role::Line(colour) => (own("visible-lines", colour), ink.mark_colour(colour), 0.7 * heavy_mm),
            Role::Point(colour) => {
                (own("points", colour), ink.mark_colour(colour), settings.point_size * mm_per_px)
            }
            Role::Outline => ("visible-outline".to_owned(), ink.ink(), heavy_mm),
            Role::Crease => ("visible-inner".to_owned(), ink.ink(), 0.5 * heavy_mm),
            Role::Hidden => ("hidden".to_owned(), ink.ink(), 0.36 * heavy_mm),
        };
        let paths =
            lines.iter().map(|line| line.points.iter().map(|&point| point * mm_per_px).collect()).collect();
        Group::new(name, Pen { colour, width_mm, dashed: lines[0].role == Role::Hidden }, paths)
    };
    Ok(polylines.chunk_by(|a, b| a.role == b.role).rev().map(group).collect())
}

/// A path less its last point if that closes it, and whether it does.
fn open_part(path: &[DVec2]) -> (&[DVec2], bool) {
    match path {
        [first, _, .., last] if first == last => (&path[..path.len() - 1], true),
        _ => (path, false),
    }
}
