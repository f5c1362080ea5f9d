//! Options by name and value, as suite files and Python give them. They go through the flags' own parser, so they cannot
//! drift apart from those.

use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use clap::{Arg, ArgAction, Args, Command};
use toml::Value;

use super::light::EnvironmentName;
use crate::wording::closest;

/// The keys of one struct of options.
pub struct Keys<T> {
    command: Command,
    options: PhantomData<T>,
}

#[derive(Debug, thiserror::Error)]
#[error("unknown key '{key}'{}", meant.as_ref().map(|meant| format!("; did you mean '{meant}'?")).unwrap_or_default())]
pub struct UnknownKey {
    pub key: String,
    pub meant: Option<String>,
}

impl<T: Args> Keys<T> {
    pub fn new() -> Self {
        let command = T::augment_args(Command::new("options").no_binary_name(true).disable_help_flag(true));
        Self { command, options: PhantomData }
    }

    /// An error is the first paragraph of clap's, without its talk of usage.
    pub fn parse<'a>(&mut self, words: impl IntoIterator<Item = &'a String>) -> Result<T> {
        let matches = self.command.try_get_matches_from_mut(words);
        matches.and_then(|matches| T::from_arg_matches(&matches)).map_err(|error| {
            let message = error.to_string();
            let first = message.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
            anyhow!("{}", first.split_whitespace().collect::<Vec<_>>().join(" "))
        })
    }

    /// The option that a key stands for, and its words. Paths are relative to `folder`, and `others` are further keys that
    /// may have been meant.
    pub fn words_of(
        &self,
        key: &str,
        value: &Value,
        folder: Option<&Path>,
        others: &[&str],
    ) -> Result<(String, Vec<String>)> {
        let is_named = |arg: &&Arg| {
            arg.get_long() == Some(key) || arg.get_all_aliases().is_some_and(|aliases| aliases.contains(&key))
        };
        let Some((arg, option)) =
            self.command.get_arguments().find(is_named).and_then(|arg| Some((arg, arg.get_long()?)))
        else {
            let known = self.command.get_arguments().filter_map(Arg::get_long).chain(others.iter().copied());
            let meant = closest(&key.to_lowercase(), known).map(str::to_owned);
            return Err(UnknownKey { key: key.to_owned(), meant }.into());
        };
        let is_path = |text: &str| {
            arg.get_value_parser().type_id() == std::any::TypeId::of::<PathBuf>()
                || (option == "environment"
                    && matches!(EnvironmentName::parse(text), Ok(EnvironmentName::File(_))))
        };
        let word = |value: &Value| match (option_text(value), folder) {
            (text, Some(folder)) if is_path(&text) => {
                format!("--{option}={}", folder.join(portable(&text)).display())
            }
            (text, _) => format!("--{option}={text}"),
        };
        // The numbers of one plane are one value, although the option may be repeated.
        let takes_list =
            arg.get_value_names().is_some_and(|names| names.iter().any(|name| name.contains(',')));
        let is_one_list = |items: &[Value]| {
            takes_list && items.first().is_some_and(|item| item.is_integer() || item.is_float())
        };
        let words = match (arg.get_action(), value) {
            (ArgAction::SetTrue, Value::Boolean(is_on)) => {
                Vec::from_iter(is_on.then(|| format!("--{option}")))
            }
            (ArgAction::Append, Value::Array(items))
                if arg.get_value_delimiter().is_none() && !is_one_list(items) =>
            {
                items.iter().map(word).collect()
            }
            _ => vec![word(value)],
        };
        Ok((option.to_owned(), words))
    }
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
