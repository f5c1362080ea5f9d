//! `monge explain`: a camera's matrices, and points followed through every space.

mod text;

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use glam::{DMat4, DVec2, DVec3, DVec4, Vec4Swizzles};
use serde_json::{Value, json};

use super::options::{CameraOptions, LoadArgs, PictureOptions, ScaleOptions, values};
use super::plan::Plan;
use super::{Status, camera_file, samples, terminal};
use crate::camera::{Bounds, Camera, ClipPlane, Ray, Size, Viewport};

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

struct Explanation {
    name: String,
    camera: Camera,
    size: Size,
    model: DMat4,
    points: Vec<Journey>,
    /// Each pixel's ray, and where it meets the model.
    rays: Vec<(DVec2, Ray, Option<DVec3>)>,
    warnings: Vec<String>,
}

/// A point in each space. `ndc` and `pixel` are not finite in the eye's own plane.
struct Journey {
    object: DVec3,
    world: DVec3,
    view: DVec3,
    clip: DVec4,
    ndc: DVec3,
    /// With the standard depth as z.
    pixel: DVec3,
    clipped_by: Vec<ClipPlane>,
}

pub fn run(args: &ExplainArgs) -> Result<Status> {
    let plan = Plan::new(
        &args.camera,
        &PictureOptions { size: args.size, scale: args.scale.clone(), ..PictureOptions::default() },
        None,
        &[],
    )?;
    let model =
        plan.place(args.model.as_deref().map_or_else(|| Ok(samples::house()), |path| args.load.load(path))?)?;
    let centre = args.camera.target.map(DVec3::from).unwrap_or_default();
    let mut stand_in = Bounds::new(centre - 1.0, centre + 1.0).corners().to_vec();
    stand_in.extend(args.point.iter().map(|&point| (plan.transform * point).xyz()));
    plan.print_warnings();

    let mut explanations = Vec::new();
    for source in &plan.sources {
        let shot = if args.model.is_some() {
            plan.shots(source, &model)?
        } else {
            plan.shots_of(source, &model, &stand_in[..])?
        }[0];
        let camera = shot.camera;
        let viewport = Viewport::new(shot.settings.size);
        let ray = |&pixel: &DVec2| {
            let ray = camera.ray(pixel, &viewport);
            (pixel, ray, args.model.as_ref().and_then(|_| model.scene.pick(ray)))
        };
        explanations.push(Explanation {
            name: source.name(),
            camera,
            size: shot.settings.size,
            model: plan.transform,
            points: args
                .point
                .iter()
                .map(|&point| Journey::new(point, plan.transform, &camera, &viewport))
                .collect(),
            rays: args.pixel.iter().map(ray).collect(),
            warnings: plan.warnings(source),
        });
    }
    terminal::print(match &explanations[..] {
        [one] if args.json => terminal::json_text(&one.to_json()),
        several if args.json => terminal::json_text(&several.iter().map(Explanation::to_json).collect()),
        several => several.iter().map(text::describe).collect::<Vec<_>>().join("\n\n"),
    })?;
    Ok(Status::Done)
}

impl Journey {
    fn new(object: DVec4, model: DMat4, camera: &Camera, viewport: &Viewport) -> Self {
        let world = model * object;
        let view = camera.view_from_world() * world;
        let clip = camera.clip_from_view() * view;
        let ndc = clip.xyz() / clip.w;
        // A point on a plane is inside, whichever way it was rounded.
        let mut clipped_by: Vec<_> = ClipPlane::ALL
            .into_iter()
            .filter(|plane| plane.inside_by(clip) < -1e-12 * clip.w.abs())
            .collect();
        if clip.w <= 0.0 {
            // Behind the eye the side planes have crossed, and only the near one says anything.
            clipped_by = vec![ClipPlane::Near];
        }
        Self {
            object: object.xyz(),
            world: world.xyz(),
            view: view.xyz(),
            clip,
            ndc,
            pixel: viewport.pixel(ndc),
            clipped_by,
        }
    }

    fn to_json(&self) -> Value {
        let is_finite = self.ndc.is_finite();
        json!({
            "object": self.object.to_array(),
            "world": self.world.to_array(),
            "view": self.view.to_array(),
            "clip": self.clip.to_array(),
            "ndc": is_finite.then(|| self.ndc.to_array()),
            "pixel": is_finite.then_some([self.pixel.x, self.pixel.y]),
            "depth": is_finite.then_some(self.pixel.z),
            "visible": self.clipped_by.is_empty(),
            "clipped_by": self.clipped_by.iter().map(ClipPlane::to_string).collect::<Vec<_>>(),
        })
    }
}

impl Explanation {
    fn vanishing_points(&self) -> [Option<DVec2>; 3] {
        DVec3::AXES.map(|axis| self.camera.vanishing_point(axis, &Viewport::new(self.size)))
    }

    fn to_json(&self) -> Value {
        let camera = &self.camera;
        let projection = self.camera.projection();
        let by_axis = |[x, y, z]: [Value; 3]| json!({ "x": x, "y": y, "z": z });
        let ray = |(pixel, ray, hit): &(DVec2, Ray, Option<DVec3>)| json!({ "pixel": pixel.to_array(), "origin": ray.origin.to_array(), "direction": ray.direction.to_array(), "hit": hit.map(|hit| hit.to_array()) });
        let fov = projection.and_then(|projection| projection.fov());
        let facts = json!({
            "kind": camera.kind().as_str(),
            "eye": camera.eye().to_array(),
            "fov": fov.map(|fov| fov.y),
            "horizontal_fov": fov.map(|fov| fov.x),
            "window": projection.map(|projection| projection.window()).map(|window| [window.left, window.right, window.bottom, window.top]),
            "near": projection.map(|projection| projection.near()),
            "far": projection.map(|projection| projection.far()),
            "vanishing_points": by_axis(self.vanishing_points().map(|point| json!(point.map(|point| point.to_array())))),
            "axis_scales": camera.axis_scales().map(|scales| by_axis(scales.to_array().map(Value::from))),
            "points": self.points.iter().map(Journey::to_json).collect::<Vec<_>>(),
            "pixels": self.rays.iter().map(ray).collect::<Vec<_>>(),
            "warnings": self.warnings,
        });
        let fields = [camera_file::to_json(&self.name, camera, self.size, self.model), facts].into_iter();
        fields.filter_map(|object| object.as_object().cloned()).flatten().collect()
    }
}
