//! A camera's matrices, and points followed through every space.

use anyhow::Result;
use clap::Args;
use glam::{DMat4, DVec2, DVec3, DVec4, Vec4Swizzles};
use serde_json::{Value, json};

use super::options::{
    CameraOptions, FrameOptions, PictureOptions, ScaleOptions, SceneOptions, ViewOptions, values,
};
use super::plan::{Plan, Shot};
use super::source::Source;
use super::{camera_file, samples};
use crate::camera::{Bounds, Camera, ClipPlane, Ray, Size, Viewport};
use crate::import::Model;

#[derive(Args)]
pub struct ExplainOptions {
    /// Follow a point of the model to its pixel; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    pub point: Vec<DVec4>,
    /// Give the ray under a pixel position, whose centres are at +0.5; may be repeated
    #[arg(long, value_name = "X,Y", value_parser = pixel, allow_hyphen_values = true)]
    pub pixel: Vec<DVec2>,
    /// The picture's size in pixels [default: 1280x960]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    size: Option<Size>,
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

impl ExplainOptions {
    pub fn plan(&self) -> Result<Plan> {
        let picture =
            PictureOptions { size: self.size, scale: self.scale.clone(), ..PictureOptions::default() };
        Plan::new(
            &ViewOptions { camera: self.camera.clone(), scene: self.scene.clone(), picture },
            FrameOptions::default(),
            &[],
        )
    }
}

pub struct Explanation {
    pub name: String,
    pub camera: Camera,
    pub size: Size,
    pub model: DMat4,
    pub points: Vec<Journey>,
    /// Each pixel's ray, and where it meets the model.
    pub rays: Vec<(DVec2, Ray, Option<DVec3>)>,
    pub warnings: Vec<String>,
}

/// A point in each space. `ndc` and `pixel` are not finite in the eye's own plane.
pub struct Journey {
    pub object: DVec3,
    pub world: DVec3,
    pub view: DVec3,
    pub clip: DVec4,
    pub ndc: DVec3,
    /// With the standard depth as z.
    pub pixel: DVec3,
    pub clipped_by: Vec<ClipPlane>,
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
    pub fn vanishing_points(&self) -> [Option<DVec2>; 3] {
        DVec3::AXES.map(|axis| self.camera.vanishing_point(axis, &Viewport::new(self.size)))
    }

    pub fn to_json(&self) -> Value {
        let camera = &self.camera;
        let projection = self.camera.projection();
        let by_axis = |[x, y, z]: [Value; 3]| json!({ "x": x, "y": y, "z": z });
        let ray = |(pixel, ray, hit): &(DVec2, Ray, Option<DVec3>)| {
            json!({
                "pixel": pixel.to_array(),
                "origin": ray.origin.to_array(),
                "direction": ray.direction.to_array(),
                "hit": hit.map(|hit| hit.to_array()),
            })
        };
        let fov = projection.and_then(|projection| projection.fov());
        let window = projection.map(|projection| projection.window());
        let vanishing_points =
            self.vanishing_points().map(|point| json!(point.map(|point| point.to_array())));
        let facts = json!({
            "kind": camera.kind().as_str(),
            "eye": camera.eye().to_array(),
            "fov": fov.map(|fov| fov.y),
            "horizontal_fov": fov.map(|fov| fov.x),
            "window": window.map(|window| [window.left, window.right, window.bottom, window.top]),
            "near": projection.map(|projection| projection.near()),
            "far": projection.map(|projection| projection.far()),
            "vanishing_points": by_axis(vanishing_points),
            "axis_scales": camera.axis_scales().map(|scales| by_axis(scales.to_array().map(Value::from))),
            "points": self.points.iter().map(Journey::to_json).collect::<Vec<_>>(),
            "pixels": self.rays.iter().map(ray).collect::<Vec<_>>(),
            "warnings": self.warnings,
        });
        let fields =
            [camera_file::to_json(&self.name, camera, Some(self.size), self.model), facts].into_iter();
        fields.filter_map(|object| object.as_object().cloned()).flatten().collect()
    }
}

/// One explanation for each of the plan's cameras. With no model, they are fitted to a cube of side 2 and the points.
pub fn explain(
    plan: &Plan,
    model: Option<&Model>,
    points: &[DVec4],
    pixels: &[DVec2],
) -> Result<Vec<Explanation>> {
    let explain_one = |source: &Source| {
        let Shot { camera, settings, .. } = match model {
            Some(model) => plan.shots(source, model)?.swap_remove(0),
            None => {
                let centre = if let Source::Named(view) = source {
                    view.target.unwrap_or_default()
                } else {
                    DVec3::ZERO
                };
                let mut stand_in = Bounds::new(centre - 1.0, centre + 1.0).corners().to_vec();
                stand_in.extend(points.iter().map(|&point| (plan.transform * point).xyz()));
                plan.shots_of(source, &plan.place(samples::house())?, &stand_in[..])?.swap_remove(0)
            }
        };
        let viewport = Viewport::new(settings.size);
        let ray = |&pixel: &DVec2| {
            let ray = camera.ray(pixel, &viewport);
            (pixel, ray, model.and_then(|model| model.scene.pick(ray)))
        };
        Ok(Explanation {
            name: source.name(),
            camera,
            size: settings.size,
            model: plan.transform,
            points: points
                .iter()
                .map(|&point| Journey::new(point, plan.transform, &camera, &viewport))
                .collect(),
            rays: pixels.iter().map(ray).collect(),
            warnings: plan.warnings(source),
        })
    };
    plan.sources.iter().map(explain_one).collect()
}
