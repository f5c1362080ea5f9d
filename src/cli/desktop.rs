//! `monge thumbnail` and `monge install-desktop`

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};
use clap::Args;

use super::status::Status;
use super::terminal;
use crate::job::options::LoadArgs;
use crate::job::progress::Reporter;
use crate::job::{desktop, files};

#[derive(Args)]
#[command(after_help = "Example:\n  monge thumbnail part.3mf part.png --size 128")]
pub struct ThumbnailArgs {
    /// A path or a file: URI
    model: OsString,
    /// It is a PNG, whatever its name
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The side of the square
    #[arg(short, long, value_name = "PIXELS", default_value_t = 256, value_parser = clap::value_parser!(u32).range(1..=4096))]
    size: u32,
    #[command(flatten)]
    load: LoadArgs,
}

pub fn thumbnail(args: &ThumbnailArgs, reporter: &Reporter) -> Result<Status> {
    let picture = desktop::thumbnail(&args.model, args.size, &args.load.options(), reporter)?;
    terminal::save(&args.output, &picture.to_png()).map(|()| Status::Done)
}

#[derive(Args)]
#[command(
    after_help = "Examples:\n  monge install-desktop\n  monge install-desktop --data-dir /usr/local/share"
)]
pub struct DesktopArgs {
    /// Where the files go [default: $XDG_DATA_HOME, or ~/.local/share]
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    /// Take them away again
    #[arg(long)]
    remove: bool,
}

pub fn install(args: &DesktopArgs, program: Option<PathBuf>, reporter: &Reporter) -> Result<Status> {
    let folder = std::path::absolute(args.data_dir.clone().map_or_else(desktop::data_folder, Ok)?)?;
    for (path, text) in desktop::files(&folder, &program.map_or_else(std::env::current_exe, Ok)?)? {
        match (args.remove, path.exists()) {
            (true, true) => {
                std::fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?
            }
            (true, false) => continue,
            (false, _) => files::save(&path, text.as_bytes())?,
        }
        terminal::print(path.display().to_string())?;
    }
    for (tool, below) in [("update-mime-database", "mime"), ("update-desktop-database", "applications")] {
        if !Command::new(tool).arg(folder.join(below)).output().is_ok_and(|output| output.status.success()) {
            reporter.note(format_args!("{tool} did not run, so the desktop may not see the change yet"));
        }
    }
    Ok(Status::Done)
}
