//! `monge verify`

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;
use glam::{DVec3, dvec3};
use serde_json::{Value, json};

use super::options::values::BACKENDS;
use super::options::{self, CameraOptions, LoadArgs, PictureOptions, ToleranceOptions, TurntableOption};
use super::plan::{Plan, Shot, Source, open_renderer};
use super::{Status, compare, inputs, samples, terminal};
use crate::camera::pose::Compass;
use crate::camera::{Intrinsics, ProjectionName, View, Window};
use crate::compare::{Tolerance, diff_picture};
use crate::import::Model;
use crate::render::reference::{Verdict, Verification};
use crate::render::{Backend, Renderer};

const EXAMPLES: &str = "\
Exit status: 0 all agree, 1 some do not, 2 error or no adapter.

Examples:
  monge verify
  monge verify part.stl --backend gl --style outlined";

#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("backend", options::adapters_only))]
#[command(mut_arg("projection", |arg| arg.help("Named views; --help lists them [default: every one]")))]
pub struct VerifyArgs {
    /// Files, folders or patterns [default: built-in scenes]
    #[arg(value_name = "MODEL")]
    models: Vec<PathBuf>,
    /// Where both pictures and a diff go, for a view that fails
    #[arg(short, long, value_name = "DIR", default_value = "monge-verify")]
    output: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    camera: CameraOptions,
    #[command(flatten)]
    turntable: TurntableOption,
    #[command(flatten)]
    picture: PictureOptions,
    #[command(flatten)]
    tolerance: ToleranceOptions,
}

struct Run<'a> {
    args: &'a VerifyArgs,
    plan: Plan,
    /// No camera option is given, so views with numbers of our own can be added.
    is_free: bool,
    renderer: Renderer,
    tolerance: Tolerance,
    rows: Vec<Value>,
    passed: usize,
    /// Every view of some model was blank.
    has_unseen_model: bool,
}

pub fn run(args: &VerifyArgs) -> Result<Status> {
    let backend = match args.picture.backend.unwrap_or_default() {
        Backend::Cpu => {
            bail!("verify checks a wgpu adapter against the CPU renderer, so it cannot use --backend cpu")
        }
        Backend::Auto => Backend::Gpu,
        backend => backend,
    };
    let mut camera = args.camera.clone();
    let takes_all = camera.projection.is_empty() && camera.camera.is_none() && camera.camera_index.is_none();
    if takes_all {
        camera.projection.push(None);
    }
    let plan = Plan::new(&camera, &args.picture, args.turntable.turntable, &[])?;
    let is_free = takes_all
        && camera.view(ProjectionName::Perspective)?.given().is_empty()
        && args.picture.scale.scale.is_none();
    let models = inputs::expand_all(&args.models)?;
    let mut run = Run {
        args,
        plan,
        is_free,
        renderer: open_renderer(backend)?,
        tolerance: args.tolerance.resolve(),
        rows: Vec::new(),
        passed: 0,
        has_unseen_model: false,
    };

    let mut status = Status::Done;
    for path in &models {
        if let Err(error) =
            args.load.load(path).and_then(|model| run.model(&inputs::stem(path), model, true, Vec::new()))
        {
            terminal::error(&error);
            status = Status::Failed;
        }
    }
    if models.is_empty() {
        run.built_in_scenes()?;
    }
    if run.has_unseen_model {
        terminal::notice("error", "a model is blank in every view, so nothing of it was checked");
        status = status.max(Status::Differ);
    }
    let passed = run.passed;
    let total = run.rows.len();
    if args.json {
        let passed = passed == total && status == Status::Done;
        terminal::print(terminal::json_text(&json!({ "passed": passed, "views": run.rows })))?;
    } else if total > 0 {
        terminal::print(format!(
            "\n{passed} of {} agree with the CPU reference",
            terminal::count(total, "view")
        ))?;
    }
    Ok(status.max(if passed == total { Status::Done } else { Status::Differ }))
}

/// The three views that need numbers, with some that show the model.
fn numbered_views(model: &Model, plan: &Plan) -> Result<Vec<(String, View)>> {
    let bounds = model.scene.bounds();
    let compass = Compass::new(model.up)?;
    let size = plan.settings.size.as_dvec2();
    let near = bounds.scale() / 2.0;
    let aspect = plan.settings.size.aspect();
    let views = [
        View {
            bounds: Some(Window::new(-0.2 * aspect, 0.6 * aspect, -0.5, 0.3).scaled(near)),
            near: Some(near),
            ..View::new(ProjectionName::Frustum)
        },
        View {
            eye: Some(bounds.centre() + compass.orbit(25.0, 20.0).z_axis * 2.0 * bounds.scale()),
            plane_point: Some(bounds.centre()),
            plane_normal: Some(compass.orbit(5.0, 35.0).z_axis),
            ..View::new(ProjectionName::Plane)
        },
        View {
            intrinsics: Some(Intrinsics {
                fx: 1.1 * size.y,
                fy: 1.2 * size.y,
                cx: 0.45 * size.x,
                cy: 0.53 * size.y,
            }),
            ..View::new(ProjectionName::Pinhole)
        },
    ];
    Ok(views.map(|view| (view.projection.to_string(), view)).to_vec())
}

impl Run<'_> {
    fn built_in_scenes(&mut self) -> Result<()> {
        let inside = |name: &str, projection, eye: DVec3, target: DVec3, near, far| {
            (
                name.to_owned(),
                View {
                    eye: Some(eye),
                    target: Some(target),
                    near: Some(near),
                    far: Some(far),
                    ..View::new(projection)
                },
            )
        };
        let middle = dvec3(40.0, 25.0, 25.0);
        let cut = vec![
            inside(
                "near-plane-cut",
                ProjectionName::Perspective,
                dvec3(110.0, -70.0, 85.0),
                middle,
                113.0,
                141.0,
            ),
            inside("parallel-cut", ProjectionName::Orthographic, dvec3(46.0, 14.0, 32.0), middle, -7.0, 23.0),
        ];
        // The ground and the rails run on behind the eye.
        let among = vec![
            inside(
                "behind-the-eye",
                ProjectionName::Perspective,
                dvec3(0.3, 1.2, -10.0),
                dvec3(0.0, 0.7, -30.0),
                0.1,
                200.0,
            ),
            inside(
                "infinite-far",
                ProjectionName::TwoPoint,
                dvec3(1.4, 0.9, -5.0),
                dvec3(-1.0, 0.2, -14.0),
                0.5,
                f64::INFINITY,
            ),
        ];
        self.model("house", samples::house(), true, Vec::new())?;
        self.model("bracket", samples::bracket(), true, cut)?;
        self.model("rails", samples::rails(), false, among)
    }

    fn model(
        &mut self,
        name: &str,
        model: Model,
        in_planned_views: bool,
        mut extra: Vec<(String, View)>,
    ) -> Result<()> {
        let model = self.plan.place(model)?;
        let mut sources: Vec<_> = self
            .plan
            .sources
            .iter()
            .filter(|_| in_planned_views)
            .map(|source| (source.name(), source.clone()))
            .collect();
        if self.is_free {
            if in_planned_views {
                extra.splice(..0, numbered_views(&model, &self.plan)?);
            }
            sources.extend(extra.into_iter().map(|(name, view)| (name, Source::Named(Box::new(view)))));
        }
        let rows_before = self.rows.len();
        for (view, source) in sources {
            for (frame, shot) in self.plan.shots(&source, &model)?.iter().enumerate() {
                let view =
                    if self.plan.frames.is_some() { format!("{view}-{frame:03}") } else { view.clone() };
                self.view(name, &view, &model, shot)?;
            }
        }
        self.has_unseen_model |= self.rows.len() == rows_before && in_planned_views;
        Ok(())
    }

    fn view(&mut self, name: &str, view: &str, model: &Model, shot: &Shot) -> Result<()> {
        let result = Verification::new(
            &mut self.renderer,
            &model.scene,
            &shot.camera,
            &shot.settings,
            &self.tolerance,
        )?;
        let Verification { colour, depth, .. } = &result;
        let adapter = self.renderer.description();
        let stem = self.args.output.join(format!("{name}-{view}"));
        let (verdict, remark) = match result.verdict() {
            Verdict::Pass => ("pass", String::new()),
            // A flat model has views of ours that are edge-on.
            Verdict::Blank if self.is_free => {
                terminal::notice(
                    "note",
                    format_args!("{name} shows nothing in the view {view}, which is left out"),
                );
                return Ok(());
            }
            Verdict::Blank => ("blank", ": the view shows nothing, so it checks nothing".to_owned()),
            Verdict::Fail => {
                self.save(&stem, &result)?;
                let what = if colour.equal { "depth differs".to_owned() } else { compare::describe(colour) };
                ("fail", format!(": {what}; see {}-diff.png", stem.display()))
            }
        };
        if !self.args.json {
            let name_width = name.chars().count().max(8);
            let adapter_width = adapter.len();
            if self.rows.is_empty() {
                terminal::print(format!(
                    "{:name_width$}  {:16} {:adapter_width$}  colour    depth  outliers  verdict",
                    "model", "view", "adapter"
                ))?;
            }
            let outliers = colour.outlier_percent.max(depth.outlier_percent);
            let errors =
                format!("{:>2}/255  {:>7.1e}  {outliers:>7.4}%", colour.inlier_error, depth.inlier_error);
            terminal::print(format!("{name:name_width$}  {view:16} {adapter}  {errors}  {verdict}{remark}"))?;
        }
        self.passed += usize::from(result.verdict() == Verdict::Pass);
        let backend = BACKENDS.name_of(self.renderer.backend());
        let colour = compare::to_json(Some(colour));
        let depth = compare::to_json(Some(depth));
        self.rows.push(json!({ "model": name, "view": view, "adapter": adapter, "backend": backend, "verdict": verdict, "colour": colour, "depth": depth }));
        Ok(())
    }

    fn save(&self, stem: &Path, result: &Verification) -> Result<()> {
        let diff = diff_picture(&result.reference, &result.tested, &self.tolerance)?;
        for (suffix, picture) in [("cpu", &result.reference), ("gpu", &result.tested), ("diff", &diff)] {
            terminal::save(Path::new(&format!("{}-{suffix}.png", stem.display())), &picture.to_png())?;
        }
        Ok(())
    }
}
