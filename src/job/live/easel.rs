//! A renderer, with what is worth keeping from one frame to the next.

use std::time::SystemTime;

use anyhow::{Result, ensure};
use clap::Args;
use glam::Vec3;

use super::calls::{Outcome, noting, parse};
use super::document::Document;
use super::viewpoint::Viewpoint;
use super::warp::Warp;
use crate::camera::Camera;
use crate::job::blank;
use crate::job::options::choices::BACKENDS;
use crate::job::options::{EnvironmentName, FrameOptions, PictureOptions, ViewOptions};
use crate::job::plan::{Plan, Shot};
use crate::light::Environment;
use crate::picture::Picture;
use crate::render::{Backend, Maps, RenderError, Renderer, Settings};
use crate::scene::Scene;

pub struct Easel {
    renderer: Renderer,
    /// The last one, with when its file was changed.
    environment: Option<(EnvironmentName, Option<SystemTime>, Environment)>,
    warp: Option<Warp>,
}

#[derive(Debug, Clone, Copy)]
pub struct Outputs {
    pub colour: bool,
    pub depth: bool,
    pub ids: bool,
    pub normals: bool,
}

/// Each list is by rows from the top.
pub struct Layers {
    pub colour: Option<Vec<[u8; 4]>>,
    pub depth: Option<Vec<f32>>,
    pub ids: Option<Vec<u32>>,
    pub normals: Option<Vec<Vec3>>,
    /// The scene as it was drawn, and the camera.
    pub shown: Document,
    pub viewpoint: Viewpoint,
    /// What a PNG of it should record.
    pub dpi: Option<f64>,
}

#[derive(Args)]
struct BackendOption {
    #[arg(long, value_parser = BACKENDS)]
    backend: Option<Backend>,
}

impl Easel {
    pub fn open(keywords: &str) -> Outcome<Self> {
        noting(|reporter| {
            let mut renderer = Renderer::new(parse::<BackendOption>(keywords)?.backend.unwrap_or_default())?;
            reporter.renderer_warnings(&mut renderer);
            Ok(Self { renderer, environment: None, warp: None })
        })
    }

    /// The options that are left to choose once a scene is posed and has a camera.
    pub fn picture_options() -> Vec<String> {
        let command = PictureOptions::augment_args(clap::Command::new("picture"));
        let names = command.get_arguments().filter_map(clap::Arg::get_long);
        names.filter(|name| !["scale", "true-axes"].contains(name)).map(str::to_owned).collect()
    }

    pub fn backend(&self) -> &'static str {
        BACKENDS.name_of(self.renderer.backend())
    }

    pub fn description(&self) -> String {
        self.renderer.description()
    }

    /// With no viewpoint, the options choose a camera.
    pub fn render(
        &mut self,
        document: &Document,
        viewpoint: Option<Viewpoint>,
        keywords: &str,
        outputs: Outputs,
    ) -> Outcome<Layers> {
        noting(|reporter| {
            let plan = self.plan(parse(keywords)?, viewpoint.as_ref())?;
            plan.report_warnings(reporter);
            let model = document.placed(&plan, reporter)?;
            let shot = match &viewpoint {
                Some(viewpoint) => Shot {
                    camera: viewpoint.camera_for(&model.scene)?,
                    scene: model.scene.clone(),
                    settings: plan.settings,
                },
                None => plan.shots(&plan.sources[0], &model)?.swap_remove(0),
            };
            let own = Viewpoint {
                camera: shot.camera,
                size: shot.settings.size,
                distortion: None,
                fits_depth: false,
            };
            let viewpoint = viewpoint.unwrap_or(own);
            let (picture, maps) = self.through_lens(&shot, &viewpoint, outputs)?;
            reporter.renderer_warnings(&mut self.renderer);
            let is_empty = shot.scene.posed().instances.is_empty();
            if let Some(cause) = picture
                .as_ref()
                .and_then(|picture| blank::cause_if_blank(picture, &shot))
                .filter(|_| !is_empty)
            {
                reporter.warn(format_args!("the picture shows only the background, because {cause}"));
            }
            Ok(Layers {
                colour: picture.map(|picture| picture.pixels),
                depth: maps.as_ref().filter(|_| outputs.depth).map(|maps| maps.depth().distances),
                ids: maps.as_ref().filter(|_| outputs.ids).map(|maps| maps.ids().ids),
                normals: maps.as_ref().filter(|_| outputs.normals).map(|maps| maps.normals().normals),
                shown: Document::of_model(model),
                viewpoint,
                dpi: plan.stated_dpi(),
            })
        })
    }

    fn plan(&mut self, mut options: ViewOptions, viewpoint: Option<&Viewpoint>) -> Result<Plan> {
        ensure!(options.picture.backend.is_none(), "--backend is chosen when a renderer is made");
        if let Some(viewpoint) = viewpoint {
            let camera = &options.camera;
            let given = camera.adjustments()?.into_iter();
            let others = [
                (!camera.projection.is_empty()).then_some("projection"),
                camera.camera_index.map(|_| "camera-index"),
                options.picture.scale.ratio().map(|_| "scale"),
                options.picture.size.filter(|&size| size != viewpoint.size).map(|_| "size"),
            ];
            let refused = given.chain(others.into_iter().flatten()).next();
            ensure!(
                refused.is_none(),
                "a camera is given, so --{} cannot be used",
                refused.unwrap_or_default()
            );
            options.picture.size = Some(viewpoint.size);
        }
        // A plan would read the environment's file anew.
        options.picture.style = options.picture.asked_style();
        let name = options.picture.light.environment.take().unwrap_or_default();
        let mut plan = Plan::new(&options, FrameOptions::default(), &[])?;
        ensure!(plan.sources.len() == 1, "one picture has one --projection");
        plan.environment = self.environment(name)?;
        Ok(plan)
    }

    fn environment(&mut self, name: EnvironmentName) -> Result<Environment> {
        let changed = match &name {
            EnvironmentName::File(path) => path.metadata().and_then(|metadata| metadata.modified()).ok(),
            _ => None,
        };
        let known = self.environment.take().filter(|known| known.0 == name && known.1 == changed);
        let environment = known.map_or_else(|| name.open(), |known| Ok(known.2))?;
        self.environment = Some((name, changed, environment.clone()));
        Ok(environment)
    }

    fn through_lens(
        &mut self,
        shot: &Shot,
        viewpoint: &Viewpoint,
        outputs: Outputs,
    ) -> Result<(Option<Picture>, Option<Maps>)> {
        if viewpoint.distortion.is_none() {
            return Ok(draw(&mut self.renderer, &shot.scene, &shot.camera, &shot.settings, outputs)?);
        }
        let known = self.warp.take().filter(|warp| warp.is_for(viewpoint));
        let warp = self.warp.insert(known.map_or_else(|| Warp::new(viewpoint), Ok)?);
        let (camera, settings) = warp.ideal(&shot.camera, &shot.settings)?;
        let outputs = Outputs { normals: outputs.normals || outputs.depth, ..outputs };
        let (picture, maps) = draw(&mut self.renderer, &shot.scene, &camera, &settings, outputs)?;
        Ok((picture.map(|picture| warp.picture(&picture, &shot.settings)), maps.map(|maps| warp.maps(&maps))))
    }
}

fn draw(
    renderer: &mut Renderer,
    scene: &Scene,
    camera: &Camera,
    settings: &Settings,
    outputs: Outputs,
) -> Result<(Option<Picture>, Option<Maps>), RenderError> {
    let picture = |renderer: &mut Renderer| {
        outputs.colour.then(|| renderer.render(scene, camera, settings)).transpose()
    };
    let maps = |renderer: &mut Renderer| {
        let are_wanted = outputs.depth || outputs.ids || outputs.normals;
        are_wanted.then(|| renderer.maps(scene, camera, settings, outputs.normals)).transpose()
    };
    if renderer.backend() != Backend::Cpu {
        return Ok((picture(renderer)?, maps(renderer)?));
    }
    // Side by side, each fills the gaps in which the other has work for only one core.
    let (picture, maps) = rayon::join(|| picture(renderer), || maps(&mut Renderer::new(Backend::Cpu)?));
    Ok((picture?, maps?))
}
