//! What changed between two models' files.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use glam::{DMat4, DQuat, DVec3};
use serde_json::{Value, json};

use super::options::choices::{BACKENDS, UNITS_MM};
use super::options::{CameraOptions, LoadArgs, SceneOptions, values};
use super::progress::Reporter;
use super::source::{Source, named_views};
use crate::camera::{Size, View};
use crate::diff::Difference;
use crate::import::Model;
use crate::paths::has_extension;
use crate::picture::{Colour, Picture};
use crate::render::{Backend, Settings};
use crate::scene::Scene;
use crate::wording::unit_name;

#[derive(Args)]
pub struct DiffOptions {
    /// The model as it was; /dev/null stands for none
    old: PathBuf,
    /// The model as it is
    new: PathBuf,
    /// Save a picture of what was added and removed
    #[arg(short, long, value_name = "OUT.png")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    change: ChangeOptions,
    #[command(flatten)]
    load: LoadArgs,
}

/// How two models are compared and shown.
#[derive(Args)]
pub struct ChangeOptions {
    /// The distance that counts as no change [default: rounding, and on curves the depth of their facets]
    #[arg(long, value_name = "LENGTH", value_parser = length, allow_hyphen_values = true)]
    tolerance: Option<f64>,
    /// The models' unit [default: as the new file says, m for glTF, else mm]
    #[arg(long, value_parser = UNITS_MM)]
    units: Option<f64>,
    /// The picture's, in pixels [default: 1280x960]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    size: Option<Size>,
    /// A CSS colour, R,G,B or transparent
    #[arg(long, value_name = "COLOUR", value_parser = values::colour)]
    background: Option<Colour>,
    /// What draws the picture [default: auto]
    #[arg(long, value_parser = BACKENDS)]
    backend: Option<Backend>,
    #[command(flatten)]
    camera: CameraOptions,
    #[command(flatten)]
    pub scene: SceneOptions,
}

fn length(text: &str) -> Result<f64> {
    text.trim()
        .parse()
        .ok()
        .filter(|length: &f64| (0.0..f64::INFINITY).contains(length))
        .context("expected a length of 0 or more")
}

pub struct DiffResults {
    pub difference: Difference,
    pub unit: String,
    /// If one is asked for.
    pub picture: Option<Picture>,
}

pub fn run(options: &DiffOptions, reporter: &Reporter) -> Result<DiffResults> {
    if let Some(path) = &options.output {
        ensure!(has_extension(path, "png"), "the picture is a PNG, so {} must end in .png", path.display());
    }
    let scene = &options.change.scene;
    let load = |path: &Path| {
        let read = || reporter.load(path, &scene.load_options(&options.load.options()));
        (!is_null(path)).then(|| reporter.arrange(path, read()?, |model| scene.arranged(model))).transpose()
    };
    compare(
        &options.change,
        || Ok([load(&options.old)?, load(&options.new)?]),
        options.output.is_some(),
        reporter,
    )
}

/// `load` gives the old model and the new one, arranged as the options say.
pub fn compare(
    options: &ChangeOptions,
    load: impl FnOnce() -> Result<[Option<Model>; 2]>,
    with_picture: bool,
    reporter: &Reporter,
) -> Result<DiffResults> {
    let camera = &options.camera;
    ensure!(
        !camera.is_whole_camera() && camera.transform.is_none(),
        "a diff's picture has a named view, and cannot use --camera, --camera-index or --transform"
    );
    let [Source::Named(asked)] = &named_views(camera, false, &[])?[..] else {
        bail!("a diff has one picture, whose view is named with -p")
    };
    let [mut old, new] = load()?;
    if let (Some(old), Some(new)) = (&mut old, &new) {
        bring_to_conventions_of(old, new).into_iter().for_each(|note| reporter.note(note));
    }
    let latest = new.as_ref().or(old.as_ref()).context("there is no model on either side")?;
    let scenes =
        [&old, &new].map(|model| model.as_ref().map_or_else(Scene::new, |model| model.scene.clone()));
    let difference = reporter.time("diff", || Difference::new(&scenes[0], &scenes[1], options.tolerance));
    let unit = unit_name(options.units.unwrap_or(latest.unit_mm));

    let draw = || {
        let up = camera.up.unwrap_or(latest.up);
        let is_free = camera.projection.is_empty() && asked.given().is_empty();
        let view = if is_free { difference.best_view(up) } else { View { up, ..**asked } };
        let default = Settings::default();
        let settings = Settings {
            size: options.size.unwrap_or(default.size),
            background: options.background.unwrap_or(default.background),
            ..default
        };
        let mut renderer = reporter.open_renderer(options.backend.unwrap_or_default())?;
        let picture = difference.picture(&mut renderer, &view, &settings, &unit)?;
        reporter.renderer_warnings(&mut renderer);
        anyhow::Ok(picture)
    };
    let picture = with_picture.then(|| reporter.time("picture", draw)).transpose()?;
    Ok(DiffResults { difference, unit, picture })
}

/// What git gives for the missing side of a file that was added or deleted.
fn is_null(path: &Path) -> bool {
    path == "/dev/null" || (cfg!(windows) && path.as_os_str().eq_ignore_ascii_case("nul"))
}

/// Formats differ in their unit and their up, and exporters may or may not convert. The old model is converted where
/// that brings its box nearer to the new one's. Says what was done.
fn bring_to_conventions_of(old: &mut Model, new: &Model) -> Vec<String> {
    let mut notes = Vec::new();
    let target = new.scene.bounds();
    let ratio = old.unit_mm / new.unit_mm;
    let size_misfit = |scale: f64| libm::log(scale * old.scene.bounds().scale() / target.scale()).abs();
    if size_misfit(ratio) < size_misfit(1.0) {
        old.scene.transform(DMat4::from_scale(DVec3::splat(ratio)));
        notes.push(format!(
            "the old model is converted from {} to {}",
            unit_name(old.unit_mm),
            unit_name(new.unit_mm)
        ));
    }
    let turn = DMat4::from_quat(DQuat::from_rotation_arc(old.up, new.up));
    let misfit = |matrix: DMat4| {
        let bounds = old.scene.bounds().transformed(matrix);
        bounds.min.distance(target.min) + bounds.max.distance(target.max)
    };
    if misfit(turn) + 0.01 * target.scale() < misfit(DMat4::IDENTITY) / 2.0 {
        old.scene.transform(turn);
        notes.push("the old model is turned, since the two formats differ in which way is up".to_owned());
    }
    notes
}

impl DiffResults {
    pub fn to_json(&self) -> Value {
        let Difference { equal, largest_distance, farthest_point, tolerance, parts, .. } = &self.difference;
        json!({
            "equal": equal,
            "largest_distance": largest_distance,
            "farthest_point": farthest_point.map(|point| point.to_array()),
            "tolerance": tolerance,
            "units": self.unit,
            "parts": { "added": parts.added, "removed": parts.removed, "moved": parts.moved, "changed": parts.changed },
        })
    }
}
