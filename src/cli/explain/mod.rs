//! `monge explain`: a camera's matrices, and points followed through every space.

mod text;

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use glam::{DVec2, DVec4};

use super::status::Status;
use super::terminal;
use crate::camera::Size;
use crate::job::explain::{Explanation, explain};
use crate::job::json::json_text;
use crate::job::options::{
    CameraOptions, FrameOptions, LoadArgs, PictureOptions, ScaleOptions, SceneOptions, ViewOptions, values,
};
use crate::job::plan::Plan;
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
    /// Follow a point of the model to its pixel; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    point: Vec<DVec4>,
    /// Give the ray under a pixel position, whose centres are at +0.5; may be repeated
    #[arg(long, value_name = "X,Y", value_parser = pixel, allow_hyphen_values = true)]
    pixel: Vec<DVec2>,
    /// The picture's size in pixels [default: 1280x960]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    size: Option<Size>,
    /// Print JSON; that of one projection is a camera file
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    camera: CameraOptions,
    #[command(flatten)]
    scene: SceneOptions,
    #[command(flatten)]
    scale: ScaleOptions,
}

/// Three numbers, or four in homogeneous coordinates.
fn point(text: &str) -> Result<DVec4, String> {
    let point = match values::list(text)?[..] {
        [x, y, z] => DVec4::new(x, y, z, 1.0),
        [x, y, z, w] => DVec4::new(x, y, z, w) / w,
        _ => DVec4::NAN,
    };
    Some(point)
        .filter(|point| point.is_finite())
        .ok_or("expected three finite numbers, or four with a w that is not 0".to_owned())
}

fn pixel(text: &str) -> Result<DVec2, String> {
    Some(DVec2::from(values::numbers(text)?))
        .filter(|pixel| pixel.is_finite())
        .ok_or("expected two finite numbers".to_owned())
}

pub fn run(args: &ExplainArgs, reporter: &Reporter) -> Result<Status> {
    let picture = PictureOptions { size: args.size, scale: args.scale.clone(), ..PictureOptions::default() };
    let plan = Plan::new(
        &ViewOptions { camera: args.camera.clone(), scene: args.scene.clone(), picture },
        FrameOptions::default(),
        &[],
    )?;
    let model =
        args.model.as_ref().map(|path| plan.load(path, &args.load.options(), reporter)).transpose()?;
    plan.report_warnings(reporter);
    terminal::print(match &explain(&plan, model.as_ref(), &args.point, &args.pixel)?[..] {
        [one] if args.json => json_text(&one.to_json()),
        several if args.json => json_text(&several.iter().map(Explanation::to_json).collect()),
        several => several.iter().map(text::describe).collect::<Vec<_>>().join("\n\n"),
    })?;
    Ok(Status::Done)
}
