//! A case's keys, and the command line that they come to.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use clap::Args;
use toml::Value;

use crate::camera::Family;
use crate::job::options::keys::Keys;
use crate::job::options::{CameraOptions, FrameOptions, ToleranceOptions, ViewOptions};
use crate::job::shell::{path_word, shell_word};
use crate::job::source::Source;

const TOLERANCE_KEYS: [&str; 3] = ["tolerance", "max-outliers", "max-patch"];

/// For each option, its words for the command line; none for a flag that is off.
pub type Words = BTreeMap<String, Vec<String>>;

#[derive(Args)]
pub struct CaseOptions {
    #[command(flatten)]
    pub view: ViewOptions,
    #[command(flatten)]
    pub frames: FrameOptions,
    #[command(flatten)]
    pub tolerance: ToleranceOptions,
}

/// The option that a key stands for, and its words, which are known to be sound. Paths are relative to `folder`.
pub fn words_of(key: &str, value: &Value, folder: &Path) -> Result<(String, Vec<String>)> {
    let mut keys = Keys::<CaseOptions>::new();
    let (option, words) = keys.words_of(key, value, Some(folder), &["name", "model"])?;
    keys.parse(&words)?;
    Ok((option, words))
}

/// Two keys are other ways to give an option of the view.
pub fn option_set_by(key: &str) -> &str {
    match key {
        "screen" => "fov",
        "true-axes" => "scale",
        _ => key,
    }
}

/// The `monge render` line for one view. It leaves out the options that the view does not use.
pub fn command(
    model: &Path,
    source: Option<&Source>,
    options: &CameraOptions,
    arguments: &Words,
    output: &str,
) -> String {
    let view = if let Some(Source::Named(view)) = source { Some(view) } else { None };
    let used: Vec<_> = view.iter().flat_map(|view| view.given()).map(|(name, _)| name).collect();
    let given = options.adjustments().unwrap_or_default();
    let is_kept = |key: &str| {
        let key = option_set_by(key);
        let is_unused_scale =
            key == "scale" && view.is_none_or(|view| view.projection.family() == Family::Perspective);
        let is_unused_time = key == "time" && arguments.contains_key("frames");
        key != "projection"
            && !is_unused_time
            && !is_unused_scale
            && !TOLERANCE_KEYS.contains(&key)
            && (used.contains(&key) || !given.contains(&key))
    };
    let mut words = vec!["monge render".to_owned(), path_word(model)];
    words.extend(view.map(|view| format!("-p {}", view.projection)));
    words.extend(
        arguments
            .iter()
            .filter(|(key, _)| is_kept(key))
            .flat_map(|(_, words)| words)
            .map(|word| shell_word(word)),
    );
    words.push(format!("-o {}", shell_word(output)));
    words.join(" ")
}
