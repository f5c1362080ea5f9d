//! The list of files, loading off the UI thread, and watching for changes.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use notify::{EventKind, RecommendedWatcher, RecursiveMode, Watcher};
use winit::event_loop::EventLoopProxy;
use winit::window::Window;

use super::background::Wake;
use crate::import::step;
use crate::import::{LoadOptions, Model, has_model_extension, model_extensions};
use crate::job::files;
use crate::job::options::SceneOptions;
use crate::job::plan::Plan;
use crate::job::progress::Reporter;
use crate::paths::has_extension;
use crate::render::Settings;
use crate::render::frame::Frame;

const ENVIRONMENT_EXTENSIONS: [&str; 2] = ["hdr", "exr"];

pub fn is_environment(path: &Path) -> bool {
    ENVIRONMENT_EXTENSIONS.iter().any(|extension| has_extension(path, extension))
}

/// What other threads tell the window.
pub enum Event {
    /// The number of a load, and how it ended.
    Loaded(u64, anyhow::Result<Box<Model>>),
    Changed,
    /// The dialog has closed, with these files chosen.
    Chosen(Vec<PathBuf>),
    /// Work in the background has ended.
    Wake,
}

pub struct Loader {
    files: Vec<PathBuf>,
    /// The file that was asked for last, which may have failed.
    present: usize,
    options: LoadOptions,
    proxy: EventLoopProxy<Event>,
    loads: u64,
    /// How many bytes the load under way has read, and of how many.
    progress: Option<(Arc<AtomicU64>, u64)>,
    watcher: Option<RecommendedWatcher>,
}

impl Loader {
    /// A single file brings the other models of its folder along, for the arrow keys.
    pub fn new(mut files: Vec<PathBuf>, options: LoadOptions, proxy: EventLoopProxy<Event>) -> Self {
        let mut present = 0;
        if let [only] = &files.clone()[..] {
            let folder = only.parent().unwrap_or(Path::new(""));
            let siblings = std::fs::read_dir(Path::new(".").join(folder))
                .into_iter()
                .flatten()
                .flatten()
                .map(|entry| folder.join(entry.file_name()));
            files.extend(siblings.filter(|path| has_model_extension(path) && path != only));
            files.sort();
            present = files.partition_point(|path| path < only);
        }
        Self { files, present, options, proxy, loads: 0, progress: None, watcher: None }
    }

    pub fn wake(&self) -> Wake {
        let proxy = self.proxy.clone();
        Arc::new(move || _ = proxy.send_event(Event::Wake))
    }

    pub fn path(&self) -> Option<&PathBuf> {
        self.files.get(self.present)
    }

    /// False if there is no other file to go to.
    pub fn step(&mut self, step: isize) -> bool {
        self.present = (self.present as isize + step).rem_euclid(self.files.len().max(1) as isize) as usize;
        self.files.len() > 1
    }

    /// Shows the system's dialog, while the window goes on drawing.
    pub fn ask_for_files(&self, window: &Window) {
        let extensions: Vec<_> = model_extensions()
            .chain(step::EXTENSIONS)
            .chain(ENVIRONMENT_EXTENSIONS)
            .flat_map(|extension| [extension.to_owned(), extension.to_uppercase()])
            .collect();
        let present = self.path().and_then(|path| std::path::absolute(path).ok());
        let folder = present.as_deref().and_then(Path::parent).unwrap_or(Path::new("."));
        let dialog =
            rfd::AsyncFileDialog::new().set_title("Open models").set_parent(window).set_directory(folder);
        // macOS wants it opened on this thread.
        let answer = dialog.add_filter("Models and environments", &extensions).pick_files();
        let proxy = self.proxy.clone();
        std::thread::spawn(move || {
            let chosen = pollster::block_on(answer).unwrap_or_default();
            let _ =
                proxy.send_event(Event::Chosen(chosen.iter().map(|file| file.path().to_owned()).collect()));
        });
    }

    /// Takes in a file or folder, and goes to it.
    pub fn add(&mut self, path: PathBuf) -> anyhow::Result<()> {
        for path in files::expand_all(&[path])?.into_iter().rev() {
            self.files.retain(|known| *known != path);
            self.present = self.present.min(self.files.len());
            self.files.insert(self.present, path);
        }
        Ok(())
    }

    pub fn load(&mut self, plan: &Plan, settings: Settings, reporter: &Reporter) {
        let Some(path) = self.path().cloned() else { return };
        self.watch(std::slice::from_ref(&path), reporter);
        self.loads += 1;
        let options = LoadOptions { bytes_read: Arc::default(), ..plan.scene.load_options(&self.options) };
        // The state decides the pose, and what is hidden.
        let mut plan = plan.clone();
        plan.scene = SceneOptions::default();
        plan.settings = settings;
        let proxy = self.proxy.clone();
        let number = self.loads;
        self.progress =
            Some((Arc::clone(&options.bytes_read), path.metadata().map_or(1, |metadata| metadata.len())));
        std::thread::spawn(move || {
            let load = || {
                let model = plan.place(Model::load_with(&path, &options)?)?;
                Frame::prepare_for_orbit(&model.scene, &settings);
                Ok(model)
            };
            // Otherwise the window would show it as loading for ever.
            let model = catch_unwind(AssertUnwindSafe(load)).unwrap_or_else(|_| {
                Err(anyhow::anyhow!("{}: an internal error stopped its loading", path.display()))
            });
            let posed = model.as_ref().ok().map(|model| Arc::clone(model.scene.posed()));
            // The window may have closed meanwhile.
            let _ = proxy.send_event(Event::Loaded(number, model.map(Box::new)));
            if let Some(posed) = posed {
                posed.prepare_for_rays();
                posed.batches().for_each(|batch| _ = batch.portion().rest_shape().is_watertight());
            }
        });
    }

    /// Whether a load that has ended is the latest one.
    pub fn finish(&mut self, number: u64) -> bool {
        self.progress.take_if(|_| number == self.loads).is_some()
    }

    /// The file being loaded, and the share of it that is read.
    pub fn progress(&self) -> Option<(String, f32)> {
        let (read, length) = self.progress.as_ref()?;
        Some((
            self.path()?.file_name()?.to_string_lossy().into_owned(),
            read.load(Ordering::Relaxed) as f32 / (*length).max(1) as f32,
        ))
    }

    /// Watches the files' folders, since editors save by replacing a file.
    pub fn watch(&mut self, files: &[PathBuf], reporter: &Reporter) {
        let real = |file: &PathBuf| file.canonicalize().or_else(|_| std::path::absolute(file)).ok();
        let files: Vec<_> = files.iter().filter_map(real).collect();
        let proxy = self.proxy.clone();
        let watched = files.clone();
        let on_event = move |event: notify::Result<notify::Event>| {
            if event.is_ok_and(|event| {
                !matches!(event.kind, EventKind::Access(_))
                    && event.paths.iter().any(|path| watched.contains(path))
            }) {
                let _ = proxy.send_event(Event::Changed);
            }
        };
        let watcher = notify::recommended_watcher(on_event).and_then(|mut watcher| {
            files
                .iter()
                .filter_map(|file| file.parent())
                .try_for_each(|folder| watcher.watch(folder, RecursiveMode::NonRecursive))
                .map(|()| watcher)
        });
        self.watcher = watcher
            .inspect_err(|error| reporter.warn(format_args!("changes will not be reloaded: {error}")))
            .ok();
    }
}
