use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};

use super::results::{VerifiedView, VerifyResults};
use super::views::{NamedView, cut_views, numbered_views, views_from_within, views_of_materials};
use crate::camera::Size;
use crate::compare::{Tolerance, diff_picture};
use crate::import::{LoadOptions, Model};
use crate::job::error::Error;
use crate::job::options::{FrameOptions, ViewOptions};
use crate::job::plan::{Plan, Shot};
use crate::job::progress::{Progress, Reporter};
use crate::job::source::Source;
use crate::job::{comparison, files, samples};
use crate::paths;
use crate::render::test_scene::test_scene;
use crate::render::{Backend, Renderer, Style, Verdict, Verification};

/// What `monge verify` does: an adapter against the CPU reference, in every named view. Start from
/// [`Verify::default`]. For one scene and camera there is [`Verification`].
///
/// ```
/// use monge::camera::Size;
/// use monge::job::Verify;
///
/// let mut verify = Verify::default();
/// verify.models.push("assets/bracket.stl".into());
/// verify.size = Some(Size::new(640, 480));
/// match verify.run(|_| {}) {
///     Ok(results) => assert!(results.passed() && results.views.len() == 22),
///     Err(error) => assert!(error.to_string().starts_with("no graphics adapter")),
/// }
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Verify {
    /// Files, folders or patterns. With none, it takes built-in scenes.
    pub models: Vec<PathBuf>,
    /// `Auto` stands for any adapter, software ones too.
    pub backend: Backend,
    /// Of the pictures; 1280x960 by default.
    pub size: Option<Size>,
    /// How far the two may be apart, beyond what the API allows; [`Tolerance::STRICT`] by default.
    pub tolerance: Tolerance,
    /// A folder for both pictures and a diff of each view that fails.
    pub output: Option<PathBuf>,
    /// For the models.
    pub load: LoadOptions,
    pub(crate) view: ViewOptions,
    pub(crate) frames: FrameOptions,
}

impl Default for Verify {
    fn default() -> Self {
        Self {
            models: Vec::new(),
            backend: Backend::default(),
            size: None,
            tolerance: Tolerance::STRICT,
            output: None,
            load: LoadOptions::default(),
            view: ViewOptions::default(),
            frames: FrameOptions::default(),
        }
    }
}

struct Run<'a, 'r> {
    verify: &'a Verify,
    plan: Plan,
    /// No camera option is given, so views with numbers of our own can be added.
    is_free: bool,
    renderer: Renderer,
    reporter: &'a Reporter<'r>,
    on_view: &'a mut dyn FnMut(&VerifiedView) -> Result<()>,
    results: VerifyResults,
}

impl Verify {
    /// A model that cannot be loaded is reported as a [`Progress::Failure`], and the others still run.
    pub fn run(&self, on_progress: impl FnMut(Progress) + Send) -> Result<VerifyResults, Error> {
        self.run_with(&Reporter::new(on_progress), &mut |_| Ok(())).map_err(Error)
    }

    /// `on_view` gets each view as soon as it is done.
    pub(crate) fn run_with(
        &self,
        reporter: &Reporter,
        on_view: &mut dyn FnMut(&VerifiedView) -> Result<()>,
    ) -> Result<VerifyResults> {
        let backend = match self.backend {
            Backend::Cpu => {
                bail!("verify checks a wgpu adapter against the CPU renderer, so it cannot use --backend cpu")
            }
            Backend::Auto => Backend::Gpu,
            backend => backend,
        };
        let mut options = self.view.clone();
        options.picture.size = self.size;
        let camera = &mut options.camera;
        let takes_all = camera.projection.is_empty() && !camera.is_whole_camera();
        if takes_all {
            camera.projection.push(None);
        }
        let is_adjusted = !camera.adjustments()?.is_empty() || options.picture.scale.scale.is_some();
        let plan = Plan::new(&options, self.frames, &[])?;
        plan.report_doubtful_files(reporter);
        let models = files::expand_all(&self.models)?;
        let mut renderer = reporter.open_renderer(backend)?;
        // An adapter whose shaders fail must fail here, and not be passed over.
        renderer.fallback = None;
        let is_free = takes_all && !is_adjusted;
        let mut run = Run {
            verify: self,
            plan,
            is_free,
            renderer,
            reporter,
            on_view,
            results: VerifyResults::default(),
        };

        for path in &models {
            let model = run.plan.load(path, &self.load, reporter);
            if let Err(error) = model.and_then(|model| run.model(&paths::stem(path), &model, Vec::new())) {
                reporter.fail(&error);
                run.results.has_error = true;
            }
        }
        if models.is_empty() {
            run.built_in_scenes()?;
        }
        if run.results.has_unseen_model {
            reporter.fail(&anyhow!("a model is blank in every view, so nothing of it was checked"));
        }
        Ok(run.results)
    }
}

impl Run<'_, '_> {
    fn built_in_scenes(&mut self) -> Result<()> {
        self.model("house", &self.plan.place(samples::house())?, Vec::new())?;
        self.model("bracket", &self.plan.place(samples::bracket())?, cut_views())?;
        self.own_views("rails", &self.plan.place(samples::rails())?, views_from_within())?;
        self.materials()
    }

    /// Glass, textures and skins. Unless a style is asked for, the last views are lit physically.
    fn materials(&mut self) -> Result<()> {
        let model = self.plan.place(Model::from(test_scene()))?;
        let [plain, physical] = views_of_materials();
        self.own_views("materials", &model, plain)?;
        let style = self.plan.settings.style;
        self.plan.settings.style = self.verify.view.picture.asked_style().unwrap_or(Style::Physical);
        let checked = self.own_views("materials", &model, physical);
        self.plan.settings.style = style;
        checked
    }

    /// The planned views, those that need numbers, and some `more`.
    fn model(&mut self, name: &str, model: &Model, more: Vec<NamedView>) -> Result<()> {
        let views_before = self.results.views.len();
        for source in self.plan.sources.clone() {
            self.source(name, model, &source.name(), &source)?;
        }
        if self.is_free {
            self.own_views(name, model, [numbered_views(model, &self.plan)?, more].concat())?;
        }
        self.results.has_unseen_model |= self.results.views.len() == views_before;
        Ok(())
    }

    fn own_views(&mut self, name: &str, model: &Model, views: Vec<NamedView>) -> Result<()> {
        for (view_name, view) in if self.is_free { views } else { Vec::new() } {
            self.source(name, model, &view_name, &Source::Named(Box::new(view)))?;
        }
        Ok(())
    }

    fn source(&mut self, name: &str, model: &Model, view: &str, source: &Source) -> Result<()> {
        for (frame, shot) in self.plan.shots(source, model)?.iter().enumerate() {
            let view = self.plan.frames.count().map_or(view.to_owned(), |_| format!("{view}-{frame:03}"));
            self.view(name, view, shot)?;
        }
        Ok(())
    }

    fn view(&mut self, name: &str, view: String, shot: &Shot) -> Result<()> {
        let found = Verification::new(
            &mut self.renderer,
            &shot.scene,
            &shot.camera,
            &shot.settings,
            &self.verify.tolerance,
        )?;
        self.reporter.renderer_warnings(&mut self.renderer);
        let message = match found.verdict() {
            Verdict::Pass => String::new(),
            // A flat model has views of ours that are edge-on.
            Verdict::Blank if self.is_free => {
                self.reporter
                    .note(format_args!("{name} shows nothing in the view {view}, which is left out"));
                return Ok(());
            }
            Verdict::Blank => "the view shows nothing, so it checks nothing".to_owned(),
            Verdict::Fail => what_differs(&found) + &self.keep_evidence(&format!("{name}-{view}"), &found)?,
        };
        let verified = VerifiedView {
            model: name.to_owned(),
            view,
            verdict: found.verdict(),
            message,
            adapter: self.renderer.description(),
            backend: self.renderer.backend(),
            comparisons: found.comparisons(),
            excused_pixels: found.excused_pixels,
        };
        (self.on_view)(&verified)?;
        self.results.views.push(verified);
        self.reporter.report(Progress::Done(1));
        Ok(())
    }

    /// Gives the words that point to it.
    fn keep_evidence(&self, stem: &str, found: &Verification) -> Result<String> {
        let Some(folder) = &self.verify.output else { return Ok(String::new()) };
        let diff = diff_picture(&found.reference, &found.unexcused, &self.verify.tolerance)?;
        let path = |suffix: &str| folder.join(format!("{stem}-{suffix}.png"));
        for (suffix, picture) in [("cpu", &found.reference), ("gpu", &found.tested), ("diff", &diff)] {
            files::save(&path(suffix), &picture.to_png())?;
        }
        Ok(format!("; see {}", path("diff").display()))
    }
}

fn what_differs(found: &Verification) -> String {
    if !found.colour.equal {
        return comparison::describe(&found.colour);
    }
    let names: Vec<_> =
        found.comparisons().into_iter().filter(|(_, found)| !found.equal).map(|(name, _)| name).collect();
    format!("there is a difference in {}", names.join(" and "))
}
