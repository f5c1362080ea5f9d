use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;

use super::choices::{BACK_FACES, FITS};
use super::parts::PartOptions;
use super::section::{SectionOptions, section_warnings};
use crate::import::{BackFaces, LoadOptions, Model, step};
use crate::job::shell::shell_word;
use crate::wording;

/// What of a file is shown, and in which pose.
#[derive(Args, Debug, Clone, Default)]
#[command(next_help_heading = "Scene")]
pub struct SceneOptions {
    /// One of a glTF file's scenes; indices count from 0
    #[arg(long, value_name = "NAME|INDEX")]
    pub scene: Option<String>,
    /// One of a glTF file's variants of materials
    #[arg(long, value_name = "NAME|INDEX")]
    pub variant: Option<String>,
    /// Pose the model by this animation [default: with --time or --frames, the first]
    #[arg(long, value_name = "NAME|INDEX")]
    pub animation: Option<String>,
    /// The moment of that animation [default: 0]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_hyphen_values = true)]
    pub time: Option<f64>,
    /// Whether faces show from behind; auto follows a glTF material's doubleSided [default: auto]
    #[arg(long, value_name = "HOW", value_parser = BACK_FACES)]
    pub back_faces: Option<BackFaces>,
    /// STEP: the most that a curve turns from one facet to the next [default: 8]
    #[arg(long, value_name = "DEG", value_parser = tessellation)]
    pub tessellation: Option<f64>,
    /// What the camera takes in; bulk leaves out stray bits far away [default: all]
    #[arg(long = "fit", value_name = "WHAT", value_parser = FITS)]
    pub fits_bulk: Option<bool>,
    #[command(flatten)]
    pub parts: PartOptions,
    #[command(flatten)]
    pub section: SectionOptions,
}

fn seconds(text: &str) -> Result<f64> {
    let seconds: f64 = text.trim().parse().ok().context("expected a number of seconds")?;
    ensure!(seconds.is_finite(), "expected a finite number of seconds");
    Ok(seconds)
}

fn tessellation(text: &str) -> Result<f64> {
    let degrees = text.trim().parse().ok().filter(|degrees| step::TESSELLATIONS.contains(degrees));
    degrees.context("expected an angle from 1 to 45 degrees")
}

impl SceneOptions {
    pub fn load_options(&self, others: &LoadOptions) -> LoadOptions {
        LoadOptions {
            scene: self.scene.clone().or(others.scene.clone()),
            variant: self.variant.clone().or(others.variant.clone()),
            back_faces: self.back_faces.unwrap_or(others.back_faces),
            tessellation: self.tessellation.or(others.tessellation),
            ..others.clone()
        }
    }

    pub fn asks_for_pose(&self) -> bool {
        self.animation.is_some() || self.time.is_some()
    }

    /// The index of the animation that is named, or else of the first.
    pub fn animation_of(&self, model: &Model) -> Result<usize> {
        let names: Vec<_> = model.animations().iter().map(|animation| animation.name()).collect();
        ensure!(!names.is_empty(), "the model has no animation");
        let wanted = self.animation.as_deref().map(|wanted| wording::choose(wanted, &names, "animation"));
        wanted.unwrap_or(Ok(0)).map_err(|error| anyhow!("the model {error}"))
    }

    /// Poses a model, hides and explodes its parts, and cuts it.
    pub fn apply(&self, model: &mut Model) -> Result<()> {
        if self.asks_for_pose() {
            model.pose(self.animation_of(model)?, self.time.unwrap_or(0.0))?;
        }
        self.parts.apply(&mut model.scene)?;
        self.section.apply(&mut model.scene)
    }

    /// The same, with the warnings that the section calls for.
    pub fn arranged(&self, mut model: Model) -> Result<Model> {
        self.apply(&mut model)?;
        model.warnings.extend(section_warnings(&model.scene)?);
        Ok(model)
    }

    /// As words of a shell's command line.
    pub fn words(&self) -> Vec<String> {
        let values = [
            ("scene", self.scene.clone()),
            ("variant", self.variant.clone()),
            ("animation", self.animation.clone()),
            ("time", self.time.map(|time| time.to_string())),
            ("tessellation", self.tessellation.map(|degrees| degrees.to_string())),
            ("fit", self.fits_bulk.map(|is_bulk| FITS.name_of(is_bulk).to_owned())),
            ("back-faces", self.back_faces.map(|how| BACK_FACES.name_of(how).to_owned())),
        ];
        let given = values
            .into_iter()
            .filter_map(|(option, value)| Some(format!("--{option} {}", shell_word(&value?))));
        given.chain(self.parts.words()).chain(self.section.words()).collect()
    }
}
