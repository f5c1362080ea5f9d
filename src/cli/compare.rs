//! `monge compare`

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::status::Status;
use super::terminal;
use crate::compare::diff_picture;
use crate::job::comparison;
use crate::job::json::json_text;
use crate::job::options::ToleranceOptions;
use crate::job::progress::Reporter;
use crate::paths::has_extension;
use crate::picture::Picture;

#[derive(Args)]
#[command(
    after_help = "Exit status: 0 equal, 1 different, 2 error.\n\nExample:\n  monge compare expected.png actual.png --diff diff.png"
)]
pub struct CompareArgs {
    /// The picture that is taken to be right
    #[arg(value_name = "A.png")]
    expected: PathBuf,
    /// The picture to check
    #[arg(value_name = "B.png")]
    actual: PathBuf,
    /// Save a picture of where they differ
    #[arg(long, value_name = "OUT.png")]
    diff: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    tolerance: ToleranceOptions,
}

pub fn run(args: &CompareArgs, reporter: &Reporter) -> Result<Status> {
    let open = |path: &Path| {
        reporter
            .time("load", || Picture::open(path))
            .with_context(|| format!("cannot read {}", path.display()))
    };
    let expected = open(&args.expected)?;
    let actual = open(&args.actual)?;
    let tolerance = args.tolerance.resolve();
    if let Some(path) = &args.diff {
        ensure!(
            has_extension(path, "png"),
            "--diff writes a PNG file, so {} must end in .png",
            path.display()
        );
        let is_input = path.canonicalize().is_ok_and(|path| {
            [&args.expected, &args.actual]
                .iter()
                .any(|input| input.canonicalize().is_ok_and(|input| input == path))
        });
        ensure!(!is_input, "--diff would overwrite {}, one of the pictures compared", path.display());
        if let Ok(diff) = diff_picture(&expected, &actual, &tolerance) {
            terminal::save(path, &diff.to_png())?;
        }
    }
    let json = reporter.time("compare", || comparison::verdict_json(&expected, &actual, &tolerance));
    let equal = json["equal"] == true;
    let text = json["message"].as_str().unwrap_or_default();
    terminal::print(if args.json {
        json_text(&json)
    } else {
        format!("{}: {text}", if equal { "equal" } else { "different" })
    })?;
    Ok(if equal { Status::Done } else { Status::Differ })
}
