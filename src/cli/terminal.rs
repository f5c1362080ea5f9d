//! Results go to standard output; notices, progress and errors go to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::sync::OnceLock;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::Value;

use crate::picture::write_atomically;

static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();

/// A reader that has gone, as `head` does, is no error.
pub fn write(bytes: &[u8]) -> Result<()> {
    match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(error).context("cannot write to standard output")
        }
        _ => Ok(()),
    }
}

pub fn print(text: impl Display) -> Result<()> {
    write(format!("{text}\n").as_bytes())
}

/// Writes a file whole or not at all. `-` is standard output.
pub fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    if path == "-" {
        write(bytes)
    } else {
        write_atomically(path, bytes).with_context(|| format!("cannot write {}", path.display()))
    }
}

pub fn notice(label: &str, text: impl Display) {
    let say = || _ = writeln!(io::stderr(), "{label}: {text}");
    PROGRESS.get().map_or_else(say, |bar| bar.suspend(say));
}

pub fn error(error: &anyhow::Error) {
    notice("error", format_args!("{error:#}"));
}

/// A bar that shows only on a terminal, and only for more than one step.
pub fn progress(steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len}  {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = if steps > 1 { ProgressBar::new(steps as u64) } else { ProgressBar::hidden() };
    PROGRESS.get_or_init(|| bar.with_style(style).with_finish(ProgressFinish::AndClear)).clone()
}

/// "1 picture", "2 pictures".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Indented JSON with each list of plain values on one line, so that a matrix reads as one.
pub fn json_text(value: &Value) -> String {
    let block = |open: char, items: Vec<String>, close: char| {
        format!("{open}\n  {}\n{close}", items.join(",\n").replace('\n', "\n  "))
    };
    match value {
        Value::Array(items) if items.iter().all(|item| !item.is_array() && !item.is_object()) => {
            format!("[{}]", items.iter().map(json_text).collect::<Vec<_>>().join(", "))
        }
        Value::Array(items) => block('[', items.iter().map(json_text).collect(), ']'),
        Value::Object(fields) => block(
            '{',
            fields
                .iter()
                .map(|(key, item)| format!("{}: {}", Value::from(key.as_str()), json_text(item)))
                .collect(),
            '}',
        ),
        Value::Number(number) if number.is_f64() && number.as_f64() == Some(0.0) => "0.0".to_owned(),
        _ => value.to_string(),
    }
}

/// To seven figures, without noise from rounding or trailing zeros.
pub fn figure(value: f64) -> String {
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    match rounded.abs() {
        size if size < 1e-14 => "0".to_owned(),
        size if size < 1e-5 || (1e12..f64::INFINITY).contains(&size) => format!("{rounded:e}"),
        // Surveyed coordinates have their interest after the seventh figure.
        size if size >= 1e4 => format!("{}", (value * 1e3).round() / 1e3),
        _ => format!("{rounded}"),
    }
}

pub fn figures(values: &[f64]) -> String {
    format!("({})", values.iter().copied().map(figure).collect::<Vec<_>>().join(", "))
}
