//! Options, resolved once into the views that they ask for.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use glam::{DMat4, DVec3};

use super::camera_file::CameraFile;
use super::framed::Framed;
use super::options::{
    CameraOptions, EnvironmentName, FrameOptions, ScaleOptions, SceneOptions, ViewOptions, section_warnings,
};
use super::progress::Reporter;
use super::source::{Source, misnomer, named_views};
use crate::camera::{Camera, Family, Size, Subject, View};
use crate::drawing::{MM_PER_INCH, checked_dpi};
use crate::import::{LoadOptions, Model};
use crate::light::Environment;
use crate::picture::check_size;
use crate::render::{Settings, Style};
use crate::scene::Scene;
use crate::wording;

#[derive(Debug, Clone)]
pub struct Plan {
    pub sources: Vec<Source>,
    pub settings: Settings,
    pub frames: FrameOptions,
    /// The model matrix.
    pub transform: DMat4,
    pub scene: SceneOptions,
    /// A page has no pixels, so their limit does not apply.
    pub is_vector: bool,
    /// Whether a page gets circles and arcs.
    pub arcs: bool,
    pub environment_name: EnvironmentName,
    pub environment: Environment,
    idle_light: Option<String>,
    up: Option<DVec3>,
    /// The size that was asked for, if any.
    size: Option<Size>,
    scale: ScaleOptions,
}

/// One picture's camera and settings.
#[derive(Debug, Clone)]
pub struct Shot {
    /// In the pose that the picture shows.
    pub scene: Scene,
    pub camera: Camera,
    pub settings: Settings,
}

impl Plan {
    /// An option goes to the projections that can use it. One that none can use is an error, unless it is `optional`.
    pub fn new(options: &ViewOptions, frames: FrameOptions, optional: &[String]) -> Result<Self> {
        let ViewOptions { camera, scene, picture } = options;
        ensure!(
            frames.turntable.is_none() || frames.turntable == frames.count(),
            "--turntable and --frames must be the same number"
        );
        let is_optional = |option: &str| optional.iter().any(|other| other == option);
        ensure!(
            frames.frames.is_none() || scene.time.is_none() || is_optional("time"),
            "--frames goes over the whole animation, and cannot use --time"
        );
        let environment_name = picture.light.environment.clone().unwrap_or_default();
        let mut plan = Self {
            sources: Vec::new(),
            settings: picture.settings(),
            frames,
            transform: camera.transform.as_ref().map_or(DMat4::IDENTITY, |transform| transform.matrix),
            scene: scene.clone(),
            is_vector: false,
            arcs: picture.arcs,
            environment: environment_name.open()?,
            environment_name,
            idle_light: picture.idle_light(),
            up: camera.up,
            size: picture.size,
            scale: ScaleOptions { scale: picture.scale.ratio(), ..picture.scale },
        };
        plan.settings.validate()?;
        checked_dpi(plan.dpi())?;
        let has_scale = plan.scale.scale.is_some();
        plan.sources = match (&camera.camera, camera.camera_index) {
            (None, None) => named_views(camera, has_scale, optional)?,
            (Some(path), _) => {
                refuse_adjustments("--camera", camera, has_scale, optional)?;
                let file = CameraFile::read(path)?;
                plan.transform *= file.world_from_model;
                vec![Source::File(Box::new(file), path.clone())]
            }
            (None, Some(index)) => {
                refuse_adjustments("--camera-index", camera, has_scale, optional)?;
                vec![Source::InModel(index)]
            }
        };
        Ok(plan)
    }

    /// The same plan for a picture that must have this size.
    pub fn at_size(&self, size: Size) -> Self {
        Self { settings: Settings { size, ..self.settings }, size: Some(size), ..self.clone() }
    }

    pub fn dpi(&self) -> f64 {
        self.scale.dpi.unwrap_or(96.0)
    }

    /// The dpi that a PNG should record.
    pub fn stated_dpi(&self) -> Option<f64> {
        self.scale.dpi.or(self.scale.scale).map(|_| self.dpi())
    }

    /// Loads a model, and places it.
    pub fn load(&self, path: &Path, options: &LoadOptions, reporter: &Reporter) -> Result<Model> {
        let model = reporter.load(path, &self.scene.load_options(options))?;
        reporter.arrange(path, model, |model| self.place(model))
    }

    /// Poses it, hides and explodes parts, cuts it, and applies the model matrix and the options that stand in for what
    /// a file says.
    pub fn place(&self, mut model: Model) -> Result<Model> {
        self.scene.apply(&mut model)?;
        if self.transform != DMat4::IDENTITY {
            ensure!(
                self.transform.determinant() != 0.0 || model.scene.section().planes.is_empty(),
                "--section cannot cut a model that --transform flattens"
            );
            model.scene.transform(self.transform);
            let bounds = model.scene.uncut().bounds();
            if bounds.is_empty() || !bounds.diagonal().is_finite() {
                bail!("--transform takes the model past the largest number");
            }
        }
        model.warnings.extend(section_warnings(&model.scene)?);
        model.up = self.up.unwrap_or(model.up);
        model.scene.set_up(model.up);
        model.scene.set_environment(self.environment.clone());
        if self.settings.style.for_scene(model.scene.posed()) == Style::Physical {
            let (faults, _) =
                rayon::join(|| model.scene.posed().prepare_maps(), || self.environment.prefiltered());
            model.warnings.extend(faults);
        }
        model.unit_mm = self.scale.units.unwrap_or(model.unit_mm);
        Ok(model)
    }

    /// A shot for each frame, or just one. `model` has been through [`place`](Self::place).
    pub fn shots(&self, source: &Source, model: &Model) -> Result<Vec<Shot>> {
        let Some(frames) = self.frames.frames else {
            return self.shots_of(source, model, &self.subject([&model.scene]));
        };
        let animation = self.scene.animation_of(model)?;
        let duration = model.animations()[animation].duration();
        // The end is left out, since in a loop it is the start again.
        let pose = |frame: u32| {
            let mut posed = model.clone();
            posed.pose(animation, duration * f64::from(frame) / f64::from(frames)).map(|()| posed)
        };
        let poses = (0..frames).map(pose).collect::<Result<Vec<_>, _>>()?;
        let subject = self.subject(poses.iter().map(|pose| &pose.scene));
        let shared = self.shots_of(source, model, &subject)?;
        let shot = |(frame, pose): (usize, &Model)| {
            // The file's own camera may move too.
            let own = matches!(source, Source::InModel(_))
                .then(|| self.shots_of(source, pose, &subject))
                .transpose()?;
            let shots = own.as_ref().unwrap_or(&shared);
            Ok(Shot { scene: pose.scene.clone(), ..shots[frame % shots.len()] })
        };
        poses.iter().enumerate().map(shot).collect()
    }

    /// What a camera is fitted to.
    pub fn subject<'a>(&self, scenes: impl IntoIterator<Item = &'a Scene>) -> Framed<'a> {
        Framed::new(scenes, self.scene.fits_bulk == Some(true))
    }

    /// A shot for each frame of the turntable, or just one, fitted to `subject`.
    pub fn shots_of<S: Subject + ?Sized>(
        &self,
        source: &Source,
        model: &Model,
        subject: &S,
    ) -> Result<Vec<Shot>> {
        let frames = self.frames.turntable.unwrap_or(1);
        let mut settings = self.settings;
        let turned = |camera: Camera| {
            let turns = View { up: model.up, ..View::default() }.turns(subject, frames)?;
            if frames == 1 {
                Ok(vec![camera])
            } else {
                turns.into_iter().map(|turn| camera.after(turn)).collect()
            }
        };
        let cameras = match source {
            Source::Named(view) => {
                let scale = self.scale.scale.filter(|_| view.projection.family() != Family::Perspective);
                let pixels_per_unit = scale.map(|scale| scale * model.unit_mm * self.dpi() / MM_PER_INCH);
                let view = View { up: model.up, pixels_per_unit, true_axes: self.scale.true_axes, ..**view };
                if pixels_per_unit.is_some() && self.size.is_none() {
                    settings.size = view.size_at_scale(subject, frames)?;
                    if !(self.is_vector && settings.size.width.max(settings.size.height) < u32::MAX) {
                        check_size(settings.size)
                            .context("the model is too large for this --scale, --dpi and --units")?;
                    }
                }
                if frames == 1 {
                    vec![view.camera(subject, settings.size)?]
                } else {
                    view.turntable(subject, settings.size, frames)?
                }
            }
            Source::File(file, _) => {
                settings.size = self.size.or(file.size).unwrap_or(settings.size);
                turned(file.camera_at(settings.size)?)?
            }
            Source::InModel(index) => match model.camera(*index, settings.size) {
                Some(camera) => turned(camera.with_context(|| format!("camera {index}"))?)?,
                None => bail!(
                    "there is no camera {index}: the model has {}, counted from 0",
                    wording::count(model.camera_count(), "camera")
                ),
            },
        };
        // Once, before the clones that then share it.
        model.scene.posed();
        Ok(cameras.into_iter().map(|camera| Shot { scene: model.scene.clone(), camera, settings }).collect())
    }

    /// What is odd about a camera.
    pub fn warnings(&self, source: &Source) -> Vec<String> {
        match source {
            Source::File(file, _) => file.warnings.clone(),
            Source::Named(view) => misnomer(view, self.up).into_iter().collect(),
            Source::InModel(_) => Vec::new(),
        }
    }

    /// Once for a whole run.
    pub fn report_warnings(&self, reporter: &Reporter) {
        self.idle_light.iter().for_each(|text| reporter.note(text));
        let named = self.sources.iter().filter(|source| !matches!(source, Source::File(..)));
        named.flat_map(|source| self.warnings(source)).for_each(|text| reporter.note(text));
        self.report_doubtful_files(reporter);
    }

    /// Only the warnings about camera files.
    pub fn report_doubtful_files(&self, reporter: &Reporter) {
        let files = self.sources.iter().filter(|source| matches!(source, Source::File(..)));
        files.flat_map(|source| self.warnings(source)).for_each(|text| reporter.warn(text));
    }
}

fn refuse_adjustments(
    flag: &str,
    camera: &CameraOptions,
    has_scale: bool,
    optional: &[String],
) -> Result<()> {
    let given = camera.adjustments()?.into_iter();
    let others = [(!camera.projection.is_empty()).then_some("projection"), has_scale.then_some("scale")];
    match given.chain(others.into_iter().flatten()).find(|&name| !optional.iter().any(|other| other == name))
    {
        Some(option) => bail!("{flag} is a whole camera, and cannot use --{option}"),
        None => Ok(()),
    }
}
