//! The values that are one of a set of names.

use std::fmt::Write;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::ErrorKind;

use crate::camera::{DepthMode, ProjectionName};
use crate::drawing::{Layout, Paper};
use crate::import::BackFaces;
use crate::render::{Backend, Hidden, Samples, Style, ToneMap};
use crate::wording::closest;

/// A fixed set of names, in any letter case.
#[derive(Clone)]
pub struct Names<T: 'static>(pub &'static [(&'static str, T)]);

pub const STYLES: Names<Style> = Names(&[
    ("shaded", Style::Shaded),
    ("outlined", Style::Outlined),
    ("lines", Style::Lines),
    ("wireframe", Style::Wireframe),
    ("normals", Style::Normals),
    ("unlit", Style::Unlit),
    ("physical", Style::Physical),
    ("auto", Style::Auto),
]);
pub const BACKENDS: Names<Backend> = Names(&[
    ("auto", Backend::Auto),
    ("gpu", Backend::Gpu),
    ("cpu", Backend::Cpu),
    ("vulkan", Backend::Vulkan),
    ("metal", Backend::Metal),
    ("dx12", Backend::Dx12),
    ("gl", Backend::Gl),
]);
pub const SWITCH: Names<bool> = Names(&[("on", true), ("off", false), ("true", true), ("false", false)]);
pub const SAMPLES: Names<Samples> =
    Names(&[("1", Samples::One), ("4", Samples::Four), ("16", Samples::Sixteen)]);
pub const TONE_MAPS: Names<ToneMap> = Names(&[("neutral", ToneMap::Neutral), ("none", ToneMap::None)]);
pub const DEPTH_MODES: Names<DepthMode> =
    Names(&[("reversed", DepthMode::Reversed), ("standard", DepthMode::Standard)]);
pub const HIDDEN: Names<Hidden> = Names(&[("removed", Hidden::Removed), ("dashed", Hidden::Dashed)]);
pub const UNITS_MM: Names<f64> = Names(crate::wording::UNITS_MM);
pub const BACK_FACES: Names<BackFaces> =
    Names(&[("auto", BackFaces::Auto), ("show", BackFaces::Show), ("hide", BackFaces::Hide)]);
/// Whether stray bits are left out of the fit.
pub const FITS: Names<bool> = Names(&[("all", false), ("bulk", true)]);
pub const LAYOUTS: Names<Layout> =
    Names(&[("first-angle", Layout::FirstAngle), ("third-angle", Layout::ThirdAngle)]);
pub const PAPERS: Names<Paper> = Names(&[
    ("a4", Paper::A4),
    ("a3", Paper::A3),
    ("a2", Paper::A2),
    ("a1", Paper::A1),
    ("a0", Paper::A0),
    ("letter", Paper::Letter),
]);

impl<T: PartialEq> Names<T> {
    pub fn name_of(&self, value: T) -> &'static str {
        self.0.iter().find(|(_, other)| *other == value).map_or("", |(name, _)| name)
    }
}

impl<T: Clone + Send + Sync + 'static> TypedValueParser for Names<T> {
    type Value = T;

    fn parse_ref(
        &self,
        _: &clap::Command,
        arg: Option<&clap::Arg>,
        text: &std::ffi::OsStr,
    ) -> Result<T, clap::Error> {
        choose(arg, text, self.0.iter().cloned())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().map(|(name, _)| PossibleValue::new(name))))
    }
}

/// A projection's name, or `None` for `all`.
pub type NameOrAll = Option<ProjectionName>;

#[derive(Clone)]
pub struct Projections;

impl TypedValueParser for Projections {
    type Value = NameOrAll;

    fn parse_ref(
        &self,
        _: &clap::Command,
        arg: Option<&clap::Arg>,
        text: &std::ffi::OsStr,
    ) -> Result<Self::Value, clap::Error> {
        choose(
            arg,
            text,
            ProjectionName::ALL.iter().map(|&name| (name.as_str(), Some(name))).chain([("all", None)]),
        )
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let named =
            ProjectionName::ALL.iter().map(|name| PossibleValue::new(name.as_str()).help(name.about()));
        Some(Box::new(
            named.chain([PossibleValue::new("all").help("Every one that needs no further numbers")]),
        ))
    }
}

fn choose<T>(
    arg: Option<&clap::Arg>,
    text: &std::ffi::OsStr,
    choices: impl Iterator<Item = (&'static str, T)> + Clone,
) -> Result<T, clap::Error> {
    let text = text.to_string_lossy();
    if let Some((_, value)) = choices.clone().find(|(name, _)| name.eq_ignore_ascii_case(text.trim())) {
        return Ok(value);
    }
    let option = arg.and_then(clap::Arg::get_long).unwrap_or_default();
    let names = choices.map(|(name, _)| name);
    let mut message = format!("invalid value '{text}' for --{option}");
    if let Some(meant) = closest(&text.to_lowercase(), names.clone()) {
        let _ = write!(message, "; did you mean '{meant}'?");
    }
    Err(clap::Error::raw(
        ErrorKind::InvalidValue,
        format!("{message}\n  [possible values: {}]\n", names.collect::<Vec<_>>().join(", ")),
    ))
}
