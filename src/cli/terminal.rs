//! Results go to standard output; notices, progress and errors go to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::sync::OnceLock;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};

use crate::job::files;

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
    if path == "-" { write(bytes) } else { files::save(path, bytes) }
}

pub fn check_output(path: &Path) -> Result<()> {
    let is_terminal = path == "-" && io::IsTerminal::is_terminal(&io::stdout());
    ensure!(!is_terminal, "-o - writes a PNG to standard output; send it to a file or a pipe");
    Ok(())
}

pub fn notice(label: &str, text: impl Display) {
    let say = || _ = writeln!(io::stderr(), "{label}: {text}");
    PROGRESS.get().map_or_else(say, |bar| bar.suspend(say));
}

/// Starts a bar, which shows only on a terminal and only for more than one step.
pub fn start_progress(steps: usize) {
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len}  {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    if steps > 1 {
        PROGRESS.get_or_init(|| ProgressBar::new(steps as u64).with_style(style));
    }
}

/// The bar goes away after its last step.
pub fn advance_progress(steps: usize) {
    let Some(bar) = PROGRESS.get() else { return };
    bar.inc(steps as u64);
    if Some(bar.position()) >= bar.length() {
        bar.finish_and_clear();
    }
}
