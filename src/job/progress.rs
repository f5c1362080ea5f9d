//! How a job speaks while it runs.

use std::fmt;
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use crate::import::{LoadOptions, Model};
use crate::render::gpu::device::adapter;
use crate::render::{Backend, Renderer};

/// What a job tells its callback, perhaps from another thread.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// The job has this many pictures in all.
    Planned(usize),
    /// This many more are done, or have failed.
    Done(usize),
    /// Something is missing or doubtful, such as a texture that was not found.
    Warning(String),
    /// Something that is worth knowing and no fault.
    Note(String),
    /// A part of the job has failed, and the rest goes on.
    Failure(String),
    /// A stage, such as `load`, has taken this long once more.
    Timed(&'static str, Duration),
}

/// A callback that threads can share.
pub struct Reporter<'a>(Mutex<Box<dyn FnMut(Progress) + Send + 'a>>);

impl<'a> Reporter<'a> {
    pub fn new(callback: impl FnMut(Progress) + Send + 'a) -> Self {
        Self(Mutex::new(Box::new(callback)))
    }

    pub fn report(&self, progress: Progress) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)(progress);
    }

    pub fn warn(&self, text: impl fmt::Display) {
        self.report(Progress::Warning(text.to_string()));
    }

    pub fn note(&self, text: impl fmt::Display) {
        self.report(Progress::Note(text.to_string()));
    }

    pub fn fail(&self, error: &anyhow::Error) {
        self.report(Progress::Failure(format!("{error:#}")));
    }

    pub fn time<T>(&self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.report(Progress::Timed(stage, start.elapsed()));
        result
    }

    /// Loads a model, and reports its warnings.
    pub fn load(&self, path: &Path, options: &LoadOptions) -> Result<Model> {
        let model = self.time("load", || Model::load_with(path, options))?;
        model.warnings.iter().for_each(|warning| self.warn(format_args!("{}: {warning}", path.display())));
        Ok(model)
    }

    /// Lets `change` pose or cut a model from `path`, and reports the warnings that this adds.
    pub fn arrange(
        &self,
        path: &Path,
        model: Model,
        change: impl FnOnce(Model) -> Result<Model>,
    ) -> Result<Model> {
        let known = model.warnings.len();
        let model = self.time("arrange", || change(model)).with_context(|| path.display().to_string())?;
        model.warnings[known..]
            .iter()
            .for_each(|warning| self.warn(format_args!("{}: {warning}", path.display())));
        Ok(model)
    }

    /// Opens a back end, and says so if `auto` had no driver to choose.
    pub fn open_renderer(&self, backend: Backend) -> Result<Renderer> {
        let renderer = self.time("adapter", || Renderer::new(backend))?;
        if backend == Backend::Auto && renderer.backend() == Backend::Cpu && !adapter::has_driver() {
            self.note("no graphics driver found; using the CPU renderer");
        }
        Ok(renderer)
    }

    /// Reports what has gone amiss in a renderer's latest pictures.
    pub fn renderer_warnings(&self, renderer: &mut Renderer) {
        renderer.take_warnings().iter().for_each(|warning| self.warn(warning));
    }
}
