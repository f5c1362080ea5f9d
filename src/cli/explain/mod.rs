//! `monge explain`: a camera's matrices, and points followed through every space.

mod text;

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::status::Status;
use super::terminal;
use crate::job::explain::{ExplainOptions, Explanation, explain};
use crate::job::json::json_text;
use crate::job::options::LoadArgs;
use crate::job::progress::Reporter;

const EXAMPLES: &str = "\
With no model, whatever the options leave open is fitted to a cube of side 2 and the points given.

Examples:
  monge explain --eye 0,2,5 --target 0,0,0 --near 0.1 --far 100 --point 1,0,0
  monge explain part.stl -p two-point --pixel 640,480
  monge explain --camera engine.json";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct ExplainArgs {
    /// The model that the camera is fitted to
    model: Option<PathBuf>,
    /// Print JSON; that of one projection is a camera file
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: ExplainOptions,
    #[command(flatten)]
    load: LoadArgs,
}

pub fn run(args: &ExplainArgs, reporter: &Reporter) -> Result<Status> {
    let plan = args.options.plan()?;
    let model =
        args.model.as_ref().map(|path| plan.load(path, &args.load.options(), reporter)).transpose()?;
    plan.report_warnings(reporter);
    terminal::print(match &explain(&plan, model.as_ref(), &args.options.point, &args.options.pixel)?[..] {
        [one] if args.json => json_text(&one.to_json()),
        several if args.json => json_text(&several.iter().map(Explanation::to_json).collect()),
        several => several.iter().map(text::describe).collect::<Vec<_>>().join("\n\n"),
    })?;
    Ok(Status::Done)
}
