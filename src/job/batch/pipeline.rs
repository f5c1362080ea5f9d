//! Draws a batch's pictures. The device starts while the first model loads, and while one picture is drawn the one
//! before is read back and earlier ones are encoded.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Mutex, PoisonError};
use std::thread;

use anyhow::{Context, Result};

use super::collection::Collection;
use super::work::{Map, Task};
use crate::import::{LoadOptions, Model};
use crate::job::format::FileFormat;
use crate::job::plan::{Plan, Shot};
use crate::job::progress::{Progress, Reporter};
use crate::job::{blank, camera_file};
use crate::picture::{Picture, PngOptions};
use crate::render::frame::{Frame, Output};
use crate::render::{Backend, Pending, Renderer};

/// Stores a file. The front end says how, since `-` may stand for its standard output.
pub type Save<'a> = &'a (dyn Fn(&Path, &[u8]) -> Result<()> + Sync);

pub struct Failure {
    pub error: anyhow::Error,
    /// How many pictures it cost.
    pub pictures: usize,
}

/// What all threads of a batch share.
pub struct Run<'a, 'r> {
    pub plan: &'a Plan,
    pub format: FileFormat,
    pub collection: Option<Collection>,
    pub load: LoadOptions,
    pub save: Save<'a>,
    pub reporter: &'a Reporter<'r>,
}

/// The thread that draws. Only it talks to the device, which OpenGL needs.
struct Drawer<'a, 'r> {
    run: &'a Run<'a, 'r>,
    renderer: Renderer,
    in_flight: Option<(Pending, PathBuf, Shot)>,
    /// The pictures of a movie or a grid, so far.
    collected: Vec<Picture>,
    encoders: SyncSender<(Picture, PathBuf)>,
    failures: Vec<Failure>,
}

impl Run<'_, '_> {
    pub fn all(&self, backend: Backend, work: &[(&Path, Vec<Task>)]) -> Result<(Renderer, Vec<Failure>)> {
        let pictures: usize = work.iter().map(|(_, tasks)| tasks.len()).sum();
        let (encoders, queue) = mpsc::sync_channel(1);
        let queue = Mutex::new(queue);
        thread::scope(|scope| {
            let renderer = scope.spawn(|| {
                let mut renderer = self.reporter.open_renderer(backend)?;
                self.reporter.time("shaders", || renderer.warm_up(&self.plan.settings));
                anyhow::Ok(renderer)
            });
            let encoder_count = rayon::current_num_threads().div_ceil(2).min(pictures).min(8);
            let writers: Vec<_> = (0..encoder_count).map(|_| scope.spawn(|| self.encode(&queue))).collect();
            let mut models =
                work.iter().map(|(path, tasks)| (path, tasks, self.load_prepared(path))).peekable();
            models.peek();

            let mut drawer = Drawer {
                run: self,
                renderer: joined(renderer)?,
                in_flight: None,
                collected: Vec::new(),
                encoders,
                failures: Vec::new(),
            };
            for (path, tasks, model) in models {
                match model {
                    Ok(model) => match self.collection {
                        Some(collection) => drawer.collect(collection, path, &model, tasks),
                        None => drawer.model(path, &model, tasks),
                    },
                    Err(error) => drawer.fail(error, tasks.len()),
                }
                self.reporter.renderer_warnings(&mut drawer.renderer);
            }
            drawer.land();
            self.reporter.renderer_warnings(&mut drawer.renderer);
            let Drawer { renderer, encoders, mut failures, .. } = drawer;
            drop(encoders);
            failures.extend(writers.into_iter().flat_map(joined));
            Ok((renderer, failures))
        })
    }

    fn load_prepared(&self, path: &Path) -> Result<Model> {
        let model = self.plan.load(path, &self.load, self.reporter)?;
        self.reporter.time("prepare", || Frame::prepare_all(&model.scene, &self.plan.settings));
        Ok(model)
    }

    fn encode(&self, queue: &Mutex<Receiver<(Picture, PathBuf)>>) -> Vec<Failure> {
        let options = PngOptions { dpi: self.plan.stated_dpi(), compact: false };
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
        let write = |(picture, path): (Picture, PathBuf)| {
            let bytes = self.reporter.time("encode", || picture.to_png_with(options));
            let written = self.reporter.time("write", || (self.save)(&path, &bytes));
            self.reporter.report(Progress::Done(1));
            written.err().map(|error| Failure { error, pictures: 1 })
        };
        std::iter::from_fn(next).filter_map(write).collect()
    }
}

fn joined<T>(thread: thread::ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

impl Drawer<'_, '_> {
    fn fail(&mut self, error: anyhow::Error, pictures: usize) {
        self.run.reporter.report(Progress::Done(pictures));
        self.failures.push(Failure { error, pictures });
    }

    fn collect(&mut self, collection: Collection, path: &Path, model: &Model, tasks: &[Task]) {
        let Run { plan, save, reporter, .. } = self.run;
        for tasks in tasks.chunk_by(|a, b| a.picture == b.picture) {
            // Before an animation's poses are made, which take room of their own.
            if let Err(error) = Collection::check_room(plan.settings.size.area(), tasks.len()) {
                self.fail(error, tasks.len());
                continue;
            }
            self.model(path, model, tasks);
            self.land();
            let pictures = std::mem::take(&mut self.collected);
            if pictures.len() == tasks.len() {
                let bytes = reporter.time("encode", || collection.encode(&pictures, plan, model));
                let saved = bytes.and_then(|bytes| save(&tasks[0].picture, &bytes));
                self.failures.extend(saved.err().map(|error| Failure { error, pictures: tasks.len() }));
            }
        }
    }

    fn model(&mut self, path: &Path, model: &Model, tasks: &[Task]) {
        let Run { plan, collection, reporter, .. } = self.run;
        let mut left = tasks.len();
        let count = tasks.len();
        for tasks in tasks.chunk_by(|a, b| a.source == b.source) {
            left -= tasks.len();
            let source = &plan.sources[tasks[0].source];
            let shots = match reporter.time("fit", || plan.shots(source, model)) {
                Ok(shots) => shots,
                Err(error) => {
                    self.fail(error.context(format!("{}, {}", path.display(), source.name())), tasks.len());
                    continue;
                }
            };
            // A scale or a camera file may have set the size.
            if collection.is_some()
                && let Err(error) = Collection::check_room(shots[0].settings.size.area(), count)
            {
                return self.fail(error, tasks.len() + left);
            }
            for task in tasks {
                if let Err(error) = self.task(&shots[task.frame as usize], task, model.unit_mm) {
                    self.fail(error.context(path.display().to_string()), 1);
                }
            }
        }
    }

    /// The picture is written last, so that a run that is resumed can take it as proof of the rest.
    fn task(&mut self, shot: &Shot, task: &Task, unit_mm: f64) -> Result<()> {
        let Run { plan, format, save, reporter, .. } = self.run;
        let Shot { scene, camera, settings } = shot;
        if !task.maps.is_empty() {
            let with_normals = task.maps.iter().any(|(map, _)| *map == Map::Normals);
            let maps =
                reporter.time("depth", || self.renderer.maps(scene, camera, settings, with_normals))?;
            task.maps.iter().try_for_each(|(map, path)| save(path, &map.to_npy(&maps)))?;
        }
        if let Some(path) = &task.camera {
            let name = plan.sources[task.source].name();
            save(path, camera_file::to_text(&name, camera, Some(settings.size), plan.transform).as_bytes())?;
        }
        if format.is_vector() {
            save(&task.picture, &format.draw(plan, shot, unit_mm, reporter)?)?;
            reporter.report(Progress::Done(1));
            return Ok(());
        }
        let frame = reporter.time("hidden lines", || Frame::new(scene, camera, settings, Output::Colour))?;
        let on_cpu = self.renderer.backend() == Backend::Cpu;
        let pending =
            reporter.time(if on_cpu { "CPU frame" } else { "GPU submit" }, || self.renderer.start(&frame))?;
        self.land();
        self.in_flight = Some((pending, task.picture.clone(), shot.clone()));
        if on_cpu {
            self.land();
        }
        Ok(())
    }

    /// Takes the picture in flight to the encoders.
    fn land(&mut self) {
        let Run { collection, reporter, .. } = self.run;
        let Some((pending, path, shot)) = self.in_flight.take() else { return };
        let picture = match self.renderer.backend() {
            Backend::Cpu => pending.picture(),
            _ => reporter
                .time("GPU frame", || pending.finish_drawing())
                .and_then(|()| reporter.time("readback", || pending.picture())),
        };
        // A device may fail only once it draws. The renderer then goes on to the next.
        let picture = picture.or_else(|_| self.renderer.render(&shot.scene, &shot.camera, &shot.settings));
        match picture.with_context(|| path.display().to_string()) {
            Ok(picture) => {
                if let Some(cause) = blank::cause_if_blank(&picture, &shot) {
                    reporter
                        .warn(format_args!("{} shows only the background, because {cause}", path.display()));
                }
                if collection.is_some() {
                    self.collected.push(picture);
                    reporter.report(Progress::Done(1));
                } else {
                    self.encoders.send((picture, path)).expect("the queue outlives the drawer");
                }
            }
            Err(error) => self.fail(error, 1),
        }
    }
}
