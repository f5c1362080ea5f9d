//! `monge compare`, and the wording of a comparison for the commands that make one.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use serde_json::{Value, json};

use super::options::ToleranceOptions;
use super::render::names::Format;
use super::timings::time;
use super::{Status, terminal};
use crate::compare::{Area, Cause, Comparison, compare, diff_picture};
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

pub fn run(args: &CompareArgs) -> Result<Status> {
    let open = |path: &Path| {
        time("load", || Picture::open(path)).with_context(|| format!("cannot read {}", path.display()))
    };
    let expected = open(&args.expected)?;
    let actual = open(&args.actual)?;
    let tolerance = args.tolerance.resolve();
    if let Some(path) = &args.diff {
        ensure!(
            path != "-" && Format::of(path).is_ok_and(|format| format == Format::Png),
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
    let (equal, text, mut json) = match time("compare", || compare(&expected, &actual, &tolerance)) {
        Ok(comparison) => (comparison.equal, describe(&comparison), to_json(Some(&comparison))),
        Err(mismatch) => (false, mismatch.to_string(), to_json(None)),
    };
    json["sizes"] = json!([&expected, &actual].map(|picture| [picture.size().width, picture.size().height]));
    json["message"] = json!(text);
    terminal::print(if args.json {
        terminal::json_text(&json)
    } else {
        format!("{}: {text}", if equal { "equal" } else { "different" })
    })?;
    Ok(if equal { Status::Done } else { Status::Differ })
}

/// Where, how much, and the likely cause.
pub fn describe(comparison: &Comparison) -> String {
    let Comparison { largest_error, outliers, outlier_percent, largest_patch, .. } = *comparison;
    let Some(Area { x, y, width, height }) = comparison.area else {
        return if largest_error == 0.0 {
            "the same in every pixel".to_owned()
        } else {
            format!("no pixel is off by more than {largest_error}/255")
        };
    };
    let cause = comparison.cause.map(|cause| format!("; likely cause: {cause}")).unwrap_or_default();
    let pixels = terminal::count(outliers, "pixel");
    format!(
        "{pixels} ({outlier_percent:.4}%) off by up to {largest_error}/255, within {width}x{height} at ({x}, {y}); the largest patch has {largest_patch}{cause}"
    )
}

/// `None` stands for pictures of different sizes, which have the same keys.
pub fn to_json(comparison: Option<&Comparison>) -> Value {
    let cause = comparison.and_then(|comparison| comparison.cause);
    let cause_name = cause.map(|cause| match cause {
        Cause::Blank => "blank",
        Cause::ExpectedBlank => "expected-blank",
        Cause::Flipped => "flipped",
        Cause::Mirrored => "mirrored",
        Cause::HalfTurn => "half-turn",
        Cause::Shifted { .. } => "shifted",
        Cause::RedBlueSwapped => "red-blue-swapped",
        Cause::SrgbTwice => "srgb-twice",
        Cause::SrgbMissing => "srgb-missing",
        Cause::Background => "background",
    });
    json!({
        "equal": comparison.is_some_and(|found| found.equal),
        "largest_error": comparison.map(|found| found.largest_error),
        "inlier_error": comparison.map(|found| found.inlier_error),
        "outliers": comparison.map(|found| found.outliers),
        "outlier_percent": comparison.map(|found| found.outlier_percent),
        "largest_patch": comparison.map(|found| found.largest_patch),
        "area": comparison.and_then(|found| found.area).map(|Area { x, y, width, height }| json!({ "x": x, "y": y, "width": width, "height": height })),
        "cause": cause_name,
        "shift": if let Some(Cause::Shifted { dx, dy }) = cause { json!([dx, dy]) } else { Value::Null },
    })
}
