//! `monge sheet`

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use super::options::{CameraOptions, LoadArgs, PictureOptions, ScaleOptions, values};
use super::plan::{Plan, Source};
use super::render::names::{Format, Subject, fill};
use super::timings::time;
use super::{Status, inputs, terminal};
use crate::camera::{ProjectionName, View};
use crate::drawing::{Layout, Paper, Sheet};
use crate::picture::{Colour, PngOptions};
use crate::render::Hidden;

const EXAMPLES: &str = "\
The camera options are for the pictorial view.

Examples:
  monge sheet part.stl -o part.pdf
  monge sheet part.stl --paper a3 --layout first-angle -p cabinet --title 'Motor bracket' -o part.svg";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("projection", |arg| arg.help("The pictorial view; --help lists the names [default: isometric]")))]
pub struct SheetArgs {
    /// The model's file
    model: PathBuf,
    /// A .pdf, .svg or .png
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The page's size [default: a4]
    #[arg(long, value_parser = values::PAPERS)]
    paper: Option<Paper>,
    /// Stand the paper on its short side
    #[arg(long)]
    portrait: bool,
    /// Where the views stand around the front [default: third-angle]
    #[arg(long, value_parser = values::LAYOUTS)]
    layout: Option<Layout>,
    /// For the title block [default: the model's name]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,
    /// What becomes of hidden edges in front, top and side [default: dashed]
    #[arg(long, value_name = "HOW", value_parser = values::HIDDEN)]
    hidden: Option<Hidden>,
    /// Faces that meet at more than this get a line [default: 30]
    #[arg(long, value_name = "DEG", allow_hyphen_values = true)]
    crease_angle: Option<f64>,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    scale: ScaleOptions,
    #[command(flatten)]
    camera: CameraOptions,
}

pub fn run(args: &SheetArgs) -> Result<Status> {
    let format = Format::of(&args.output)?;
    let mut camera = args.camera.clone();
    if camera.projection.is_empty() && camera.axis_scales.is_none() && camera.camera.is_none() {
        camera.projection.push(Some(ProjectionName::Isometric));
    }
    let scale = ScaleOptions { units: args.scale.units, ..ScaleOptions::default() };
    let plan = Plan::new(&camera, &PictureOptions { scale, ..PictureOptions::default() }, None, &[])?;
    let [Source::Named(pictorial)] = &plan.sources[..] else {
        bail!("a sheet has one pictorial view, named with -p")
    };
    View { pixels_per_unit: args.scale.true_axes.then_some(1.0), ..**pictorial }.validate()?;
    plan.print_warnings();
    let model = plan.place(args.load.load(&args.model)?)?;

    let default = Sheet::default();
    let sheet = Sheet {
        paper: args.paper.unwrap_or(default.paper),
        portrait: args.portrait,
        layout: args.layout.unwrap_or(default.layout),
        scale: args.scale.scale,
        unit_mm: model.unit_mm,
        pictorial: View { up: model.up, true_axes: args.scale.true_axes, ..**pictorial },
        hidden: args.hidden.unwrap_or(default.hidden),
        crease_angle: args.crease_angle.unwrap_or(default.crease_angle),
        title: args.title.clone().unwrap_or_else(|| inputs::stem(&args.model)),
        background: if format == Format::Png { Colour::WHITE } else { default.background },
    };
    let drawing = time("hidden lines", || sheet.draw(&model.scene))?;
    let dpi = args.scale.dpi.unwrap_or(200.0);
    let bytes = match format {
        Format::Svg => drawing.to_svg().into_bytes(),
        Format::Pdf => drawing.to_pdf(),
        Format::Png => drawing.to_picture(dpi)?.to_png_with(PngOptions { dpi: Some(dpi), compact: true }),
    };
    let subject =
        Subject { model: &inputs::stem(&args.model), projection: pictorial.projection.as_str(), frame: 0 };
    terminal::save(&fill(&args.output, subject)?, &bytes).map(|()| Status::Done)
}
