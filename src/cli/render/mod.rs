//! `monge render`: works out every picture of a run, and hands them to the pipeline.

pub mod names;
mod pipeline;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Args;
use names::{Claims, Format, Subject};

use super::options::values::{self, Shard};
use super::options::{CameraOptions, LoadArgs, PictureOptions, TurntableOption};
use super::plan::Plan;
use super::{Status, inputs, terminal};
use crate::drawing::DrawingError;
use crate::picture::Colour;
use crate::render::Style;

const EXAMPLES: &str = "\
Examples:
  monge render part.stl -p isometric --style outlined -o part.png
  monge render part.stl -p cabinet --style lines --scale 1:2 -o part.svg
  monge render parts/ -p front,top -o 'out/{model}-{projection}.png'
  monge render scan.ply --turntable 36 -o 'turn/{frame}.png'";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct RenderArgs {
    /// Files, folders or patterns
    #[arg(value_name = "MODEL", required = true)]
    models: Vec<PathBuf>,
    /// A .png, .svg or .pdf, or - for a PNG on standard output. It may hold {model}, {projection} and {frame}
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Also save each pixel's distance from the eye, for NumPy
    #[arg(long, value_name = "FILE.npy")]
    depth_out: Option<PathBuf>,
    /// Also save each picture's camera: in a folder, or under a .json name with placeholders
    #[arg(long, value_name = "WHERE")]
    cameras_out: Option<PathBuf>,
    /// Leave out pictures that are already there
    #[arg(long)]
    skip_existing: bool,
    /// Make only this run's share of the pictures, I from 1
    #[arg(long, value_name = "I/N", value_parser = values::shard)]
    shard: Option<Shard>,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    camera: CameraOptions,
    #[command(flatten)]
    turntable: TurntableOption,
    #[command(flatten)]
    picture: PictureOptions,
}

/// One picture and the files that go with it.
struct Job {
    /// An index into the plan's sources.
    source: usize,
    frame: u32,
    picture: PathBuf,
    depth: Option<PathBuf>,
    camera: Option<PathBuf>,
}

impl Job {
    fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.picture].into_iter().chain(&self.depth).chain(&self.camera)
    }
}

pub fn run(args: &RenderArgs) -> Result<Status> {
    let format = Format::of(&args.output)?;
    let mut picture = args.picture.clone();
    if format != Format::Png {
        let style = *picture.style.get_or_insert(Style::Lines);
        ensure!(!style.has_surfaces(), DrawingError::NoVectorForm(style));
        picture.background.get_or_insert(Colour::TRANSPARENT);
    }
    if let Some(path) = &args.depth_out {
        ensure!(
            has_extension(path, "npy"),
            "--depth-out writes NumPy's format, so {} must end in .npy",
            path.display()
        );
    }
    let mut plan = Plan::new(&args.camera, &picture, args.turntable.turntable, &[])?;
    plan.is_vector = format != Format::Png;
    let mut models = inputs::expand_all(&args.models)?;
    models.sort();
    let work = jobs(args, &plan, &models)?;
    plan.print_warnings();

    let total = work.iter().map(|(_, jobs)| jobs.len()).sum();
    let backend =
        (format == Format::Png || args.depth_out.is_some()).then(|| picture.backend.unwrap_or_default());
    let failures = pipeline::run(&plan, format, backend, &args.load, &work)?;
    failures.iter().for_each(|failure| terminal::error(&failure.error));
    if !failures.is_empty() && total > 1 {
        let lost: usize = failures.iter().map(|failure| failure.pictures).sum();
        terminal::notice("error", format_args!("{lost} of {} failed", terminal::count(total, "picture")));
    }
    Ok(if failures.is_empty() { Status::Done } else { Status::Failed })
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// This run's pictures, model by model. Names are checked over all shards.
fn jobs<'a>(args: &RenderArgs, plan: &Plan, models: &'a [PathBuf]) -> Result<Vec<(&'a Path, Vec<Job>)>> {
    let shard = args.shard.unwrap_or(Shard::WHOLE);
    let stems: Vec<_> = models.iter().map(|model| inputs::stem(model)).collect();
    let projections: Vec<_> = plan.sources.iter().map(|source| source.name()).collect();
    let mut claims = Claims::default();
    let mut work = Vec::new();
    let mut pictures = 0..;
    for (index, (path, model)) in models.iter().zip(&stems).enumerate() {
        let mut jobs = Vec::new();
        for (source, projection) in projections.iter().enumerate() {
            for (frame, number) in (0..plan.frames.unwrap_or(1)).zip(&mut pictures) {
                let subject = Subject { model, projection, frame };
                let fill = |template: &Option<PathBuf>| {
                    template.as_deref().map(|template| names::fill(template, subject)).transpose()
                };
                let picture = names::fill(&args.output, subject)?;
                let named_after_picture = |folder: PathBuf| folder.join(inputs::stem(&picture) + ".json");
                let camera = fill(&args.cameras_out)?
                    .map(|path| if has_extension(&path, "json") { path } else { named_after_picture(path) });
                let job = Job { source, frame, depth: fill(&args.depth_out)?, camera, picture };
                job.outputs().try_for_each(|output| claims.claim(output, path, subject))?;
                // Whole models are dealt out where there are enough, so that each is loaded once.
                let is_ours = shard.has(if models.len() >= shard.count { index } else { number });
                if is_ours && !(args.skip_existing && job.outputs().all(|output| output.is_file())) {
                    jobs.push(job);
                }
            }
        }
        work.extend((!jobs.is_empty()).then_some((path.as_path(), jobs)));
    }
    Ok(work)
}
