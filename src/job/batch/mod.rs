//! Many pictures of many models, on one device.

mod collection;
pub mod names;
mod pipeline;
mod work;

use anyhow::{Result, ensure};
use collection::Collection;
use names::FileFormat;
pub use pipeline::{Failure, Save};
pub use work::BatchOptions;

use super::files;
use super::options::Background;
use super::options::ViewOptions;
use super::plan::Plan;
use super::progress::{Progress, Reporter};
use crate::camera::ProjectionName;
use crate::drawing::DrawingError;
use crate::paths::has_extension;
use crate::picture::Colour;
use crate::render::{Backend, Renderer, Style};

/// For a movie that is given no number.
const MOVIE_FRAMES: u32 = 48;

pub struct BatchResults {
    pub pictures: usize,
    pub failures: Vec<Failure>,
    /// Still open, if any picture was drawn.
    pub renderer: Option<Renderer>,
}

/// It goes on past a bad model. An error is returned only for what stops the whole run, before any work.
pub fn run(options: &BatchOptions, save: Save, reporter: &Reporter) -> Result<BatchResults> {
    let format = FileFormat::of(&options.output)?;
    let mut view = options.view.clone();
    let optional = suit_to_format(&mut view, format)?;
    for (map, path) in options.maps() {
        let is_npy = has_extension(path, "npy");
        ensure!(is_npy, "--{}-out writes NumPy's format, so {} must end in .npy", map.name(), path.display());
    }
    let collection = Collection::new(format, options.fps, options.grid)?;
    let mut frames = options.frames;
    if format.is_movie() && frames.count().is_none() {
        let shows_animation = view.scene.animation.is_some() && view.scene.time.is_none();
        *if shows_animation { &mut frames.frames } else { &mut frames.turntable } = Some(MOVIE_FRAMES);
    }
    let mut plan = Plan::new(&view, frames, &optional)?;
    plan.is_vector = format.is_vector();
    let mut models = files::expand_all(&options.models)?;
    models.sort();
    let work = work::list(options, &plan, collection, &models)?;
    plan.report_warnings(reporter);

    let pictures = work.iter().map(|(_, tasks)| tasks.len()).sum();
    if pictures == 0 {
        return Ok(BatchResults { pictures, failures: Vec::new(), renderer: None });
    }
    reporter.report(Progress::Planned(pictures));
    let needs_pixels = !format.is_vector() || options.maps().next().is_some();
    let backend = if needs_pixels { view.picture.backend.unwrap_or_default() } else { Backend::Cpu };
    let run = pipeline::Run { plan: &plan, format, collection, load: options.load.options(), save, reporter };
    let (renderer, failures) = run.all(backend, &work)?;
    Ok(BatchResults { pictures, failures, renderer: Some(renderer) })
}

/// Fills in a format's defaults, and refuses what it cannot hold. Gives the options that were not asked for.
pub fn suit_to_format(view: &mut ViewOptions, format: FileFormat) -> Result<Vec<String>> {
    if format.is_vector() {
        let style = *view.picture.style.get_or_insert(Style::Lines);
        ensure!(!style.has_surfaces(), DrawingError::NoVectorForm(style));
        let background = *view.picture.background.get_or_insert(Background::Colour(Colour::TRANSPARENT));
        ensure!(
            background != Background::Environment,
            "a drawing cannot have the environment as its background"
        );
    }
    ensure!(format.is_vector() || !view.picture.arcs, "--arcs is for drawings: .svg, .pdf or .dxf");
    Ok(if format == FileFormat::Dxf { default_to_full_size(view) } else { Vec::new() })
}

/// DXF is a view from the top at 1:1, unless other options say otherwise. Gives the options that were not asked for.
fn default_to_full_size(view: &mut ViewOptions) -> Vec<String> {
    let camera = &mut view.camera;
    let is_whole_camera = camera.camera.is_some() || camera.camera_index.is_some();
    if camera.projection.is_empty()
        && !is_whole_camera
        && camera.view(ProjectionName::Top).is_ok_and(|view| view.given().is_empty())
    {
        camera.projection.push(Some(ProjectionName::Top));
    }
    let is_told = view.picture.scale.ratio().is_some() || is_whole_camera || camera.bounds.is_some();
    if is_told {
        return Vec::new();
    }
    view.picture.scale.scale = Some(1.0);
    vec!["scale".to_owned()]
}
