//! Draws a run's pictures. The device starts while the first model loads, and while one picture is drawn the one
//! before is read back and earlier ones are encoded.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Mutex, PoisonError};
use std::thread;

use anyhow::{Context, Result};
use indicatif::ProgressBar;

use super::Job;
use super::names::Format;
use crate::cli::options::LoadArgs;
use crate::cli::plan::{Plan, Shot, open_renderer};
use crate::cli::timings::time;
use crate::cli::{camera_file, terminal};
use crate::compare::difference;
use crate::drawing::Drawing;
use crate::import::Model;
use crate::picture::{Picture, PngOptions};
use crate::render::frame::{Frame, Output};
use crate::render::{Backend, Pending, Renderer};

pub struct Failure {
    pub error: anyhow::Error,
    /// How many pictures it cost.
    pub pictures: usize,
}

struct Pipeline<'a> {
    plan: &'a Plan,
    format: Format,
    renderer: Renderer,
    in_flight: Option<(Pending, PathBuf)>,
    encoders: SyncSender<(Picture, PathBuf)>,
    progress: &'a ProgressBar,
    failures: Vec<Failure>,
}

/// `backend` is `None` if nothing needs pixels.
pub fn run(
    plan: &Plan,
    format: Format,
    backend: Option<Backend>,
    load: &LoadArgs,
    work: &[(&Path, Vec<Job>)],
) -> Result<Vec<Failure>> {
    let pictures = work.iter().map(|(_, jobs)| jobs.len()).sum();
    if pictures == 0 {
        return Ok(Vec::new());
    }
    let progress = terminal::progress(pictures);
    let png = PngOptions { dpi: plan.stated_dpi(), compact: false };
    let (encoders, queue) = mpsc::sync_channel(1);
    let queue = Mutex::new(queue);
    let failures = thread::scope(|scope| {
        let renderer = scope.spawn(|| {
            let mut renderer = open_renderer(backend.unwrap_or(Backend::Cpu))?;
            time("shaders", || renderer.warm_up(&plan.settings));
            anyhow::Ok(renderer)
        });
        let encoder_count = rayon::current_num_threads().div_ceil(2).min(pictures).min(8);
        let writers: Vec<_> =
            (0..encoder_count).map(|_| scope.spawn(|| encode(&queue, png, &progress))).collect();
        let mut models =
            work.iter().map(|(path, jobs)| (path, jobs, load_prepared(plan, load, path))).peekable();
        models.peek();

        let mut pipeline = Pipeline {
            plan,
            format,
            renderer: joined(renderer)?,
            in_flight: None,
            encoders,
            progress: &progress,
            failures: Vec::new(),
        };
        for (path, jobs, model) in models {
            match model {
                Ok(model) => pipeline.model(path, &model, jobs),
                Err(error) => pipeline.fail(error, jobs.len()),
            }
        }
        let mut failures = pipeline.finish();
        failures.extend(writers.into_iter().flat_map(joined));
        Ok(failures)
    });
    progress.finish_and_clear();
    failures
}

fn joined<T>(thread: thread::ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn load_prepared(plan: &Plan, load: &LoadArgs, path: &Path) -> Result<Model> {
    let model = plan.place(load.load(path)?)?;
    time("prepare", || Frame::prepare(&model.scene, plan.settings.style));
    Ok(model)
}

fn encode(
    queue: &Mutex<Receiver<(Picture, PathBuf)>>,
    options: PngOptions,
    progress: &ProgressBar,
) -> Vec<Failure> {
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
    let write = |(picture, path): (Picture, PathBuf)| {
        let bytes = time("encode", || picture.to_png_with(options));
        let written = time("write", || terminal::save(&path, &bytes));
        progress.inc(1);
        written.err().map(|error| Failure { error, pictures: 1 })
    };
    std::iter::from_fn(next).filter_map(write).collect()
}

impl Pipeline<'_> {
    fn fail(&mut self, error: anyhow::Error, pictures: usize) {
        self.progress.inc(pictures as u64);
        self.failures.push(Failure { error, pictures });
    }

    fn model(&mut self, path: &Path, model: &Model, jobs: &[Job]) {
        for jobs in jobs.chunk_by(|a, b| a.source == b.source) {
            match time("fit", || self.plan.shots(&self.plan.sources[jobs[0].source], model)) {
                Ok(shots) => {
                    for job in jobs {
                        let started = self.job(model, &shots[job.frame as usize], job);
                        started
                            .unwrap_or_else(|error| self.fail(error.context(path.display().to_string()), 1));
                    }
                }
                Err(error) => self.fail(
                    error.context(format!(
                        "{}, {}",
                        path.display(),
                        self.plan.sources[jobs[0].source].name()
                    )),
                    jobs.len(),
                ),
            }
        }
    }

    /// The picture is written last, so that a run that is resumed can take it as proof of the rest.
    fn job(&mut self, model: &Model, Shot { camera, settings }: &Shot, job: &Job) -> Result<()> {
        if let Some(path) = &job.depth {
            terminal::save(
                path,
                &time("depth", || self.renderer.depth(&model.scene, camera, settings))?.to_npy(),
            )?;
        }
        if let Some(path) = &job.camera {
            let json = camera_file::to_json(
                &self.plan.sources[job.source].name(),
                camera,
                settings.size,
                self.plan.transform,
            );
            terminal::save(path, (terminal::json_text(&json) + "\n").as_bytes())?;
        }
        if self.format != Format::Png {
            let drawing =
                time("hidden lines", || Drawing::new(&model.scene, camera, settings, self.plan.dpi()))?;
            let bytes = time("encode", || {
                if self.format == Format::Svg { drawing.to_svg().into_bytes() } else { drawing.to_pdf() }
            });
            terminal::save(&job.picture, &bytes)?;
            self.progress.inc(1);
            return Ok(());
        }
        let frame = time("hidden lines", || Frame::new(&model.scene, camera, settings, Output::Colour))?;
        let on_cpu = self.renderer.backend() == Backend::Cpu;
        let pending = time(if on_cpu { "CPU frame" } else { "GPU submit" }, || self.renderer.start(&frame))?;
        self.land();
        self.in_flight = Some((pending, job.picture.clone()));
        if on_cpu {
            self.land();
        }
        Ok(())
    }

    /// Takes the picture in flight to the encoders. Only this thread talks to the device, which OpenGL needs.
    fn land(&mut self) {
        let Some((pending, path)) = self.in_flight.take() else { return };
        let picture = match self.renderer.backend() {
            Backend::Cpu => pending.picture(),
            _ => time("GPU frame", || pending.finish_drawing())
                .and_then(|()| time("readback", || pending.picture())),
        };
        match picture.with_context(|| path.display().to_string()) {
            Ok(picture) => {
                if difference(picture.pixels[0], self.plan.settings.background.0) <= 1 && picture.is_blank() {
                    terminal::notice(
                        "warning",
                        format_args!(
                            "{} shows only the background; `monge explain` shows what the camera takes in",
                            path.display()
                        ),
                    );
                }
                self.encoders.send((picture, path)).expect("the queue outlives the pipeline");
            }
            Err(error) => self.fail(error, 1),
        }
    }

    fn finish(mut self) -> Vec<Failure> {
        self.land();
        // The process is about to end, and the system frees a device faster than its driver does.
        std::mem::forget(self.renderer);
        self.failures
    }
}
