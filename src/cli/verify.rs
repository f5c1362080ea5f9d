//! `monge verify`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::backend::adapters_only;
use super::status::Status;
use super::terminal;
use crate::compare::Tolerance;
use crate::job::options::{FrameOptions, LoadArgs, ToleranceOptions, ViewOptions};
use crate::job::progress::Reporter;
use crate::job::{VerifiedView, Verify};
use crate::render::Verdict;
use crate::wording;

const EXAMPLES: &str = "\
Exit status: 0 all agree, 1 some do not, 2 error or no adapter.

Examples:
  monge verify
  monge verify part.stl --backend gl --style outlined";

#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("backend", adapters_only))]
#[command(mut_arg("projection", |arg| arg.help("Named views; --help lists them [default: every one]")))]
#[command(mut_arg("max_outliers", |arg| arg.help("The share of pixels that may be outliers [default: 0.002]")))]
#[command(mut_arg("max_patch", |arg| arg.help("The most outliers that may touch each other [default: 2, or no limit with --max-outliers]")))]
pub struct VerifyArgs {
    /// Files, folders or patterns [default: built-in scenes]
    #[arg(value_name = "MODEL")]
    models: Vec<PathBuf>,
    /// Where both pictures and a diff go, for a view that fails
    #[arg(short, long, value_name = "DIR", default_value = "monge-verify")]
    output: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    view: ViewOptions,
    #[command(flatten)]
    frames: FrameOptions,
    #[command(flatten)]
    tolerance: ToleranceOptions,
}

pub fn run(args: &VerifyArgs, reporter: &Reporter) -> Result<Status> {
    let verify = Verify {
        models: args.models.clone(),
        backend: args.view.picture.backend.unwrap_or_default(),
        size: args.view.picture.size,
        tolerance: args.tolerance.or(Tolerance::STRICT),
        output: Some(args.output.clone()),
        load: args.load.options(),
        view: args.view.clone(),
        frames: args.frames,
    };
    let mut is_first = true;
    let mut print_row = |view: &VerifiedView| {
        if args.json { Ok(()) } else { terminal::print(row(view, std::mem::take(&mut is_first))) }
    };
    let results = verify.run_with(reporter, &mut print_row)?;
    if args.json {
        terminal::print(results.to_json())?;
    } else if !results.views.is_empty() {
        let passed = results.views.iter().filter(|view| view.verdict == Verdict::Pass).count();
        terminal::print(format!(
            "\n{passed} of {} agree with the CPU reference",
            wording::count(results.views.len(), "view")
        ))?;
    }
    Ok(match results.passed() {
        true => Status::Done,
        false if results.has_error => Status::Failed,
        false => Status::Differ,
    })
}

fn row(view: &VerifiedView, with_heading: bool) -> String {
    let columns = |model: &str, name: &str, adapter: &str| {
        format!("{model:0$}  {name:16} {adapter:1$}", view.model.chars().count().max(8), view.adapter.len())
    };
    let heading =
        format!("{}  colour    depth  excused  outliers  verdict\n", columns("model", "view", "adapter"));
    let [(_, colour), (_, depth), ..] = view.comparisons;
    let outliers = view.comparisons.iter().map(|(_, found)| found.outlier_percent).fold(0.0, f64::max);
    format!(
        "{}{}  {:>2}/255  {:>7.1e}  {:>7}  {outliers:>7.4}%  {}{}{}",
        if with_heading { &heading } else { "" },
        columns(&view.model, &view.view, &view.adapter),
        colour.inlier_error,
        depth.inlier_error,
        view.excused_pixels,
        view.verdict_name(),
        if view.message.is_empty() { "" } else { ": " },
        view.message,
    )
}
