//! A sheet from a model's file.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::Args;

use super::batch::names::{Placeholders, fill};
use super::format::FileFormat;
use super::options::choices::{HIDDEN, LAYOUTS, PAPERS, SWITCH};
use super::options::{
    CameraOptions, FrameOptions, LoadArgs, PictureOptions, ScaleOptions, SceneOptions, ViewOptions,
};
use super::plan::Plan;
use super::progress::Reporter;
use super::source::Source;
use crate::camera::{ProjectionName, View};
use crate::drawing::{Layout, Paper, Sheet};
use crate::import::Model;
use crate::paths;
use crate::picture::{Colour, PngOptions};
use crate::render::Hidden;

#[derive(Args)]
pub struct SheetOptions {
    /// The model's file
    model: PathBuf,
    /// A .pdf, .svg, .dxf or .png
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    page: PageOptions,
}

/// All that decides what a sheet looks like.
#[derive(Args)]
#[command(next_help_heading = None)]
pub struct PageOptions {
    /// The page's size [default: a4]
    #[arg(long, value_parser = PAPERS)]
    paper: Option<Paper>,
    /// Stand the paper on its short side
    #[arg(long)]
    portrait: bool,
    /// Where the views stand around the front [default: third-angle]
    #[arg(long, value_parser = LAYOUTS)]
    layout: Option<Layout>,
    /// For the title block [default: the model's name]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,
    /// What becomes of hidden edges in front, top and side [default: dashed]
    #[arg(long, value_name = "HOW", value_parser = HIDDEN)]
    hidden: Option<Hidden>,
    /// Faces that meet at more than this get a line [default: 30]
    #[arg(long, value_name = "DEG", allow_hyphen_values = true)]
    crease_angle: Option<f64>,
    /// Draw shallow real edges, and no facets or specks [default: on]
    #[arg(long, value_name = "on|off", value_parser = SWITCH, hide_possible_values = true)]
    clean_lines: Option<bool>,
    /// Centre lines and callouts for holes [default: on]
    #[arg(long, value_name = "on|off", value_parser = SWITCH, hide_possible_values = true)]
    holes: Option<bool>,
    /// A list of the parts, with balloons [default: on with --explode]
    #[arg(long, value_name = "on|off", value_parser = SWITCH, hide_possible_values = true)]
    parts_list: Option<bool>,
    /// A sheet always has circles and arcs
    #[arg(long, hide = true)]
    arcs: bool,
    #[command(flatten)]
    scale: ScaleOptions,
    #[command(flatten)]
    camera: CameraOptions,
    #[command(flatten)]
    scene: SceneOptions,
}

/// The name of the sheet's file, and what it holds.
pub fn make(options: &SheetOptions, reporter: &Reporter) -> Result<(PathBuf, Vec<u8>)> {
    let model = &paths::stem(&options.model);
    let load = |plan: &Plan| plan.load(&options.model, &options.load.options(), reporter);
    let (bytes, pictorial) = draw(&options.page, FileFormat::of(&options.output)?, model, load, reporter)?;
    Ok((fill(&options.output, Placeholders { model, projection: pictorial.as_str(), frame: 0 })?, bytes))
}

/// A sheet's file, and the name of its pictorial view. `load` gives the model as a plan places it.
pub fn draw(
    options: &PageOptions,
    format: FileFormat,
    name: &str,
    load: impl FnOnce(&Plan) -> Result<Model>,
    reporter: &Reporter,
) -> Result<(Vec<u8>, ProjectionName)> {
    ensure!(!format.is_movie(), "a sheet is a .pdf, .svg, .dxf or .png");
    ensure!(
        options.scene.fits_bulk != Some(true),
        "a sheet measures the whole model, and cannot use --fit bulk"
    );
    let mut camera = options.camera.clone();
    if camera.projection.is_empty() && camera.axis_scales.is_none() && !camera.is_whole_camera() {
        camera.projection.push(Some(ProjectionName::Isometric));
    }
    let scale = ScaleOptions { units: options.scale.units, ..ScaleOptions::default() };
    let picture = PictureOptions { scale, ..PictureOptions::default() };
    let plan = Plan::new(
        &ViewOptions { camera, scene: options.scene.clone(), picture },
        FrameOptions::default(),
        &[],
    )?;
    let [Source::Named(pictorial)] = &plan.sources[..] else {
        bail!("a sheet has one pictorial view, named with -p")
    };
    View { pixels_per_unit: options.scale.true_axes.then_some(1.0), ..**pictorial }.validate()?;
    plan.report_warnings(reporter);
    let model = load(&plan)?;

    let default = Sheet::default();
    let sheet = Sheet {
        paper: options.paper.unwrap_or(default.paper),
        portrait: options.portrait,
        layout: options.layout.unwrap_or(default.layout),
        scale: options.scale.scale,
        unit_mm: model.unit_mm,
        pictorial: View { up: model.up, true_axes: options.scale.true_axes, ..**pictorial },
        hidden: options.hidden.unwrap_or(default.hidden),
        crease_angle: options.crease_angle.unwrap_or(default.crease_angle),
        clean_lines: options.clean_lines.unwrap_or(default.clean_lines),
        holes: options.holes.unwrap_or(default.holes),
        parts_list: options.parts_list,
        title: options.title.clone().unwrap_or_else(|| name.to_owned()),
        background: if format == FileFormat::Png { Colour::WHITE } else { default.background },
    };
    let drawing = reporter.time("hidden lines", || sheet.draw(&model.scene))?;
    let dpi = options.scale.dpi.unwrap_or(200.0);
    drawing.warnings().iter().for_each(|warning| reporter.warn(warning));
    let bytes = match format {
        _ if format.is_vector() => format.encode(&drawing, model.unit_mm)?,
        _ => drawing.to_picture(dpi)?.to_png_with(PngOptions { dpi: Some(dpi), compact: true }),
    };
    Ok((bytes, pictorial.projection))
}
