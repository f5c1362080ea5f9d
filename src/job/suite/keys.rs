//! A case's keys. They go through the options' own parser, so they cannot drift apart from the flags.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use clap::{ArgAction, CommandFactory, Parser};
use toml::Value;

use crate::camera::{Family, ProjectionName};
use crate::job::options::{CameraOptions, EnvironmentName, FrameOptions, ToleranceOptions, ViewOptions};
use crate::job::shell::{path_word, shell_word};
use crate::job::source::Source;
use crate::wording::closest;

const TOLERANCE_KEYS: [&str; 3] = ["tolerance", "max-outliers", "max-patch"];

/// For each option, its words for the command line; none for a flag that is off.
pub type Words = BTreeMap<String, Vec<String>>;

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
pub struct CaseOptions {
    #[command(flatten)]
    pub view: ViewOptions,
    #[command(flatten)]
    pub frames: FrameOptions,
    #[command(flatten)]
    pub tolerance: ToleranceOptions,
}

impl CaseOptions {
    /// An error is the first paragraph of clap's, without its talk of usage.
    pub fn from_words<'a>(words: impl IntoIterator<Item = &'a String>) -> Result<Self> {
        Self::try_parse_from(words).map_err(|error| {
            let message = error.to_string();
            let first = message.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
            anyhow!("{}", first.split_whitespace().collect::<Vec<_>>().join(" "))
        })
    }
}

/// The option that a key stands for, and its words. Paths are relative to `folder`.
pub fn words_of(key: &str, value: &Value, folder: &Path) -> Result<(String, Vec<String>)> {
    let command = CaseOptions::command();
    let is_named = |arg: &&clap::Arg| {
        arg.get_long() == Some(key) || arg.get_all_aliases().is_some_and(|aliases| aliases.contains(&key))
    };
    let Some((arg, option)) =
        command.get_arguments().find(is_named).and_then(|arg| Some((arg, arg.get_long()?)))
    else {
        let known = command.get_arguments().filter_map(clap::Arg::get_long).chain(["name", "model"]);
        let hint = closest(&key.to_lowercase(), known).map(|meant| format!("; did you mean '{meant}'?"));
        bail!("unknown key '{key}'{}", hint.unwrap_or_default());
    };
    let is_path = arg.get_value_parser().type_id() == std::any::TypeId::of::<PathBuf>();
    let names_a_file = |text: &str| {
        option == "environment" && matches!(EnvironmentName::parse(text), Ok(EnvironmentName::File(_)))
    };
    let word = |value: &Value| match option_text(value) {
        text if is_path || names_a_file(&text) => {
            format!("--{option}={}", folder.join(portable(&text)).display())
        }
        text => format!("--{option}={text}"),
    };
    // The numbers of one plane are one value, although the option may be repeated.
    let takes_list = arg.get_value_names().is_some_and(|names| names.iter().any(|name| name.contains(',')));
    let is_one_list = |items: &[Value]| {
        takes_list && items.first().is_some_and(|item| item.is_integer() || item.is_float())
    };
    let words = match (arg.get_action(), value) {
        (ArgAction::SetTrue, Value::Boolean(is_on)) => Vec::from_iter(is_on.then(|| format!("--{option}"))),
        (ArgAction::Append, Value::Array(items))
            if arg.get_value_delimiter().is_none() && !is_one_list(items) =>
        {
            items.iter().map(word).collect()
        }
        _ => vec![word(value)],
    };
    CaseOptions::from_words(&words)?;
    Ok((option.to_owned(), words))
}

/// A suite written on Windows works elsewhere.
pub fn portable(path: &str) -> PathBuf {
    path.replace('\\', "/").into()
}

/// A value as the command line writes it.
pub fn option_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(option_text).collect::<Vec<_>>().join(","),
        other => other.to_string(),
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
    let given =
        options.view(ProjectionName::Perspective).map(|everything| everything.given()).unwrap_or_default();
    let is_kept = |key: &str| {
        let key = if key == "screen" { "fov" } else { key };
        let is_unused_scale =
            key == "scale" && view.is_some_and(|view| view.projection.family() == Family::Perspective);
        key != "projection"
            && !is_unused_scale
            && !TOLERANCE_KEYS.contains(&key)
            && (used.contains(&key) || given.iter().all(|(name, _)| *name != key))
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
