//! Many pictures of many models, on one device.

mod collection;
pub mod names;
mod pipeline;
mod work;

use anyhow::{Result, ensure};
use collection::Collection;
pub use pipeline::{Failure, Save};
pub use work::BatchOptions;

use super::files;
use super::format::{FileFormat, suit_to_format};
use super::plan::Plan;
use super::progress::{Progress, Reporter};
use crate::paths::has_extension;
use crate::render::{Backend, Renderer};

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
        if shows_animation {
            frames.frames = Some(MOVIE_FRAMES);
        } else {
            frames.turntable = Some(MOVIE_FRAMES);
        }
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
