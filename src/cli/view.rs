//! `monge view`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::backend::adapters_only;
use super::status::Status;
use super::terminal;
use crate::job::options::{LoadArgs, ViewOptions};
use crate::job::progress::Reporter;

#[derive(Args)]
#[command(
    after_help = "Press H in the window for its keys.\n\nExample:\n  monge view part.stl -p cabinet --style outlined"
)]
#[command(mut_arg("backend", adapters_only))]
#[command(mut_arg("size", |arg| arg.help("The window's, in pixels [default: 1200x800, times the display's scale]")))]
pub struct ViewArgs {
    /// Files, folders or patterns
    #[arg(value_name = "MODEL")]
    models: Vec<PathBuf>,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    view: ViewOptions,
}

#[cfg(feature = "viewer")]
pub fn run(args: ViewArgs, reporter: Reporter<'static>) -> Result<Status> {
    let host = crate::viewer::Host { reporter, print: |line| terminal::print(line) };
    crate::viewer::run(&args.models, args.load.options(), &args.view, host).map(|()| Status::Done)
}

#[cfg(not(feature = "viewer"))]
pub fn run(_: ViewArgs, _: Reporter<'static>) -> Result<Status> {
    anyhow::bail!(
        "this build has no window; use `monge render MODEL -o OUT.png`, or build with the feature `viewer`"
    )
}
