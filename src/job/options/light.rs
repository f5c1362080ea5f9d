use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;

use super::choices::{SWITCH, TONE_MAPS};
use super::values;
use crate::light::Environment;
use crate::picture::Colour;
use crate::render::ToneMap;

#[derive(Args, Debug, Clone, Default)]
#[command(next_help_heading = "Light")]
pub struct LightOptions {
    /// What lights the style physical: studio, an .hdr or .exr file, or a colour [default: studio]
    #[arg(long, value_name = "WHAT", value_parser = EnvironmentName::parse)]
    pub environment: Option<EnvironmentName>,
    /// Turn it anticlockwise, as seen from above
    #[arg(long, value_name = "DEG", allow_hyphen_values = true)]
    pub environment_rotation: Option<f64>,
    /// Each stop doubles the light [default: 0]
    #[arg(long, value_name = "STOPS", allow_hyphen_values = true)]
    pub exposure: Option<f64>,
    /// neutral is Khronos's PBR Neutral; none clips [default: neutral]
    #[arg(long, value_name = "HOW", value_parser = TONE_MAPS)]
    pub tone_map: Option<ToneMap>,
    /// Darken corners and hollows, in any lit style [default: off]
    #[arg(long, value_name = "on|off", value_parser = SWITCH, hide_possible_values = true)]
    pub occlusion: Option<bool>,
    /// A soft shadow on the ground, in any lit style [default: off]
    #[arg(long, value_name = "on|off", value_parser = SWITCH, hide_possible_values = true)]
    pub shadow: Option<bool>,
}

impl LightOptions {
    /// The first option given that only an environment's light has a use for.
    pub fn for_environment(&self) -> Option<&'static str> {
        let given = [
            ("environment", self.environment.is_some()),
            ("environment-rotation", self.environment_rotation.is_some()),
            ("exposure", self.exposure.is_some()),
            ("tone-map", self.tone_map.is_some()),
        ];
        given.into_iter().find(|&(_, is_given)| is_given).map(|(name, _)| name)
    }
}

#[derive(Debug, Clone, PartialEq, Default)]
pub enum EnvironmentName {
    #[default]
    Studio,
    Uniform(Colour),
    File(PathBuf),
}

impl EnvironmentName {
    /// Whatever is not `studio` or a colour is a path.
    pub fn parse(text: &str) -> Result<Self, String> {
        match values::colour(text) {
            _ if text.trim().eq_ignore_ascii_case("studio") => Ok(Self::Studio),
            _ if text.is_empty() => Err("expected studio, a colour, or an .hdr or .exr file".to_owned()),
            Ok(colour) => Ok(Self::Uniform(colour)),
            Err(_) => Ok(Self::File(text.into())),
        }
    }

    pub fn open(&self) -> Result<Environment> {
        match self {
            Self::Studio => Ok(Environment::studio()),
            Self::Uniform(colour) => Ok(Environment::uniform(*colour)),
            Self::File(path) => Environment::open(path).context(match path.extension() {
                Some(_) => "cannot read the environment",
                None => "the environment is not studio, a colour or a file that can be read",
            }),
        }
    }
}

impl std::fmt::Display for EnvironmentName {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Studio => f.write_str("studio"),
            Self::Uniform(colour) => colour.fmt(f),
            Self::File(path) => path.display().fmt(f),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Background {
    Colour(Colour),
    Environment,
}

impl Background {
    pub fn parse(text: &str) -> Result<Self, String> {
        if text.trim().eq_ignore_ascii_case("environment") {
            Ok(Self::Environment)
        } else {
            values::colour(text).map(Self::Colour)
        }
    }
}
