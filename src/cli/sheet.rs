//! `monge sheet`

use anyhow::Result;
use clap::Args;

use super::status::Status;
use super::terminal;
use crate::job::progress::Reporter;
use crate::job::sheet::{SheetOptions, make};

const EXAMPLES: &str = "\
The camera options are for the pictorial view.

Examples:
  monge sheet part.stl -o part.pdf
  monge sheet part.stl --section -y -o section.pdf
  monge sheet gearbox.glb --explode 1 --paper a3 -o assembly.pdf
  monge sheet part.stl --paper a3 --layout first-angle -p cabinet --title 'Motor bracket' -o part.svg";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("projection", |arg| arg.help("The pictorial view; --help lists the names [default: isometric]")))]
pub struct SheetArgs {
    #[command(flatten)]
    sheet: SheetOptions,
}

pub fn run(args: &SheetArgs, reporter: &Reporter) -> Result<Status> {
    terminal::check_output(&args.sheet.output)?;
    let (path, bytes) = make(&args.sheet, reporter)?;
    terminal::save(&path, &bytes).map(|()| Status::Done)
}
