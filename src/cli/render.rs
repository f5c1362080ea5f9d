//! `monge render`

use anyhow::Result;
use clap::Args;

use super::status::Status;
use super::terminal;
use crate::job::batch;
use crate::job::batch::{BatchOptions, BatchResults};
use crate::job::progress::Reporter;
use crate::wording;

const EXAMPLES: &str = "\
Examples:
  monge render part.stl -p isometric --style outlined -o part.png
  monge render part.stl -p cabinet --style lines --scale 1:2 -o part.svg
  monge render plate.stl --section z --hatch off -o plate.dxf
  monge render parts/ -p front,top -o 'out/{model}-{projection}.png'
  monge render gearbox.glb --hide 'cover*' --explode 1 -o parts.png --ids-out parts.npy
  monge render scan.ply --turntable 36 -o 'turn/{frame}.png'
  monge render fox.glb --animation Walk --frames 24 -o walk.gif
  monge render part.3mf -p all --grid --size 400x300 -o views.png";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct RenderArgs {
    #[command(flatten)]
    batch: BatchOptions,
}

pub fn run(args: &RenderArgs, reporter: &Reporter) -> Result<Status> {
    terminal::check_output(&args.batch.output)?;
    let BatchResults { pictures, failures, renderer } = batch::run(&args.batch, &terminal::save, reporter)?;
    // The process is about to end, and the system frees a device faster than its driver does.
    std::mem::forget(renderer);
    failures.iter().for_each(|failure| reporter.fail(&failure.error));
    if !failures.is_empty() && pictures > 1 {
        let lost: usize = failures.iter().map(|failure| failure.pictures).sum();
        terminal::notice("error", format_args!("{lost} of {} failed", wording::count(pictures, "picture")));
    }
    Ok(if failures.is_empty() { Status::Done } else { Status::Failed })
}
