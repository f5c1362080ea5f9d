//! The commands' jobs, on models and pictures in memory. What a command prints with `--json` comes back as that text.

use std::path::Path;

use anyhow::{Result, ensure};
use clap::Args;

use super::calls::{Outcome, noting, parse};
use super::document::Document;
use super::viewpoint::Viewpoint;
use crate::compare::diff_picture;
use crate::job::diff::ChangeOptions;
use crate::job::explain::{ExplainOptions, Explanation};
use crate::job::format::{FileFormat, suit_to_format};
use crate::job::info::ModelFacts;
use crate::job::options::{FrameOptions, SceneOptions, ToleranceOptions, ViewOptions};
use crate::job::plan::Plan;
use crate::job::{self, comparison, diff, sheet};
use crate::picture::{Picture, PngOptions};

#[derive(Args)]
struct SeriesOptions {
    #[command(flatten)]
    view: ViewOptions,
    #[command(flatten)]
    frames: FrameOptions,
}

fn format_of(extension: &str) -> Result<FileFormat> {
    FileFormat::of(&Path::new("drawing").with_extension(extension))
}

impl Document {
    /// A camera for each projection and frame that the options ask for, with the scene that it shows.
    pub fn shots(&self, keywords: &str) -> Outcome<Vec<(Viewpoint, Self)>> {
        noting(|reporter| {
            let SeriesOptions { view, frames } = parse(keywords)?;
            let plan = Plan::new(&view, frames, &[])?;
            plan.report_warnings(reporter);
            let model = self.placed(&plan, reporter)?;
            let camera = &view.camera;
            let fits_depth = camera.near.or(camera.far).is_none() && !camera.is_whole_camera();
            let mut all = Vec::new();
            for source in &plan.sources {
                for shot in plan.shots(source, &model)? {
                    let viewpoint = Viewpoint {
                        camera: shot.camera,
                        size: shot.settings.size,
                        distortion: None,
                        fits_depth,
                    };
                    let mut shown = model.clone();
                    shown.scene = shot.scene;
                    all.push((viewpoint, Self::of_model(shown)));
                }
            }
            Ok(all)
        })
    }

    pub fn info(&self, with_holes: bool) -> Outcome<String> {
        noting(|_| {
            let model = self.copy_for(&SceneOptions::default())?;
            let mut facts = ModelFacts::new(&model);
            facts.holes = with_holes.then(|| model.scene.holes());
            Ok(facts.to_json().to_string())
        })
    }

    /// The file that `render` makes under this extension.
    pub fn drawing(&self, keywords: &str, extension: &str) -> Outcome<Vec<u8>> {
        noting(|reporter| {
            let format = format_of(extension)?;
            ensure!(format.is_vector(), "a drawing is a .svg, .pdf or .dxf");
            let mut view: ViewOptions = parse(keywords)?;
            let optional = suit_to_format(&mut view, format)?;
            let mut plan = Plan::new(&view, FrameOptions::default(), &optional)?;
            ensure!(plan.sources.len() == 1, "one drawing has one --projection");
            plan.is_vector = true;
            plan.report_warnings(reporter);
            let model = self.placed(&plan, reporter)?;
            format.draw(&plan, &plan.shots(&plan.sources[0], &model)?[0], model.unit_mm, reporter)
        })
    }

    /// The same for `sheet`. `name` is the title's default.
    pub fn sheet(&self, keywords: &str, extension: &str, name: &str) -> Outcome<Vec<u8>> {
        noting(|reporter| {
            let place = |plan: &Plan| self.placed(plan, reporter);
            Ok(sheet::draw(&parse(keywords)?, format_of(extension)?, name, place, reporter)?.0)
        })
    }

    /// What has changed from this model to a new one.
    pub fn diff(&self, new: &Self, keywords: &str, with_picture: bool) -> Outcome<(String, Option<Picture>)> {
        noting(|reporter| {
            let options: ChangeOptions = parse(keywords)?;
            let arranged = |side: &Self| options.scene.arranged(side.copy_for(&options.scene)?).map(Some);
            let results =
                diff::compare(&options, || Ok([arranged(self)?, arranged(new)?]), with_picture, reporter)?;
            Ok((results.to_json().to_string(), results.picture))
        })
    }
}

/// A list, with an entry for each projection.
pub fn explain(document: Option<&Document>, keywords: &str) -> Outcome<String> {
    noting(|reporter| {
        let options: ExplainOptions = parse(keywords)?;
        let plan = options.plan()?;
        plan.report_warnings(reporter);
        let model = document.map(|document| document.placed(&plan, reporter)).transpose()?;
        let explanations = job::explain::explain(&plan, model.as_ref(), &options.point, &options.pixel)?;
        Ok(explanations.iter().map(Explanation::to_json).collect::<serde_json::Value>().to_string())
    })
}

/// Also gives a picture of where they differ, if they have one size.
pub fn compare_pictures(
    expected: &Picture,
    actual: &Picture,
    keywords: &str,
) -> Outcome<(String, Option<Picture>)> {
    noting(|_| {
        let tolerance = parse::<ToleranceOptions>(keywords)?.resolve();
        let verdict = comparison::verdict_json(expected, actual, &tolerance);
        Ok((verdict.to_string(), diff_picture(expected, actual, &tolerance).ok()))
    })
}

pub fn encode_png(picture: &Picture, dpi: Option<f64>, compact: bool) -> Vec<u8> {
    picture.to_png_with(PngOptions { dpi, compact })
}
