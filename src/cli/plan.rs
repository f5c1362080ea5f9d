//! Options, resolved once into the views that they ask for.

use anyhow::{Context, Result, bail};
use glam::{DMat4, DVec3};

use super::camera_file::CameraFile;
use super::options::{CameraOptions, PictureOptions, ScaleOptions};
use super::{terminal, timings};
use crate::camera::{Camera, CameraError, Family, Kind, ProjectionName, Size, Subject, View};
use crate::drawing::{MM_PER_INCH, checked_dpi};
use crate::import::Model;
use crate::picture::check_size;
use crate::render::gpu::adapter;
use crate::render::{Backend, Renderer, Settings};

/// Where a camera comes from.
#[derive(Debug, Clone)]
pub enum Source {
    Named(Box<View>),
    File(Box<CameraFile>),
    InModel(usize),
}

impl Source {
    /// What stands for `{projection}`.
    pub fn name(&self) -> String {
        match self {
            Self::Named(view) => view.projection.to_string(),
            Self::File(_) => "camera".to_owned(),
            Self::InModel(index) => format!("camera-{index}"),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Plan {
    pub sources: Vec<Source>,
    pub settings: Settings,
    pub frames: Option<u32>,
    /// The model matrix.
    pub transform: DMat4,
    /// A page has no pixels, so their limit does not apply.
    pub is_vector: bool,
    up: Option<DVec3>,
    /// The size that was asked for, if any.
    size: Option<Size>,
    scale: ScaleOptions,
}

/// One picture's camera and settings.
#[derive(Debug, Clone, Copy)]
pub struct Shot {
    pub camera: Camera,
    pub settings: Settings,
}

impl Plan {
    /// An option goes to the projections that can use it. One that none can use is an error, unless it is `optional`.
    pub fn new(
        camera: &CameraOptions,
        picture: &PictureOptions,
        frames: Option<u32>,
        optional: &[String],
    ) -> Result<Self> {
        let mut plan = Self {
            sources: Vec::new(),
            settings: picture.settings(),
            frames,
            transform: camera.transform.as_ref().map_or(DMat4::IDENTITY, |transform| transform.matrix),
            is_vector: false,
            up: camera.up,
            size: picture.size,
            scale: ScaleOptions { scale: picture.scale.ratio(), ..picture.scale },
        };
        plan.settings.validate()?;
        checked_dpi(plan.dpi())?;
        plan.sources = match (&camera.camera, camera.camera_index) {
            (None, None) => named_views(camera, plan.scale.scale.is_some(), optional)?,
            (file, index) => {
                let given =
                    camera.view(ProjectionName::Perspective)?.given().into_iter().map(|(name, _)| name);
                let others = [
                    (!camera.projection.is_empty()).then_some("projection"),
                    plan.scale.scale.map(|_| "scale"),
                ];
                if let Some(option) = given
                    .chain(others.into_iter().flatten())
                    .find(|&name| !optional.iter().any(|other| other == name))
                {
                    bail!(
                        "--camera{} is a whole camera, and cannot use --{option}",
                        if index.is_some() { "-index" } else { "" }
                    );
                }
                let file = file.as_deref().map(CameraFile::read).transpose()?;
                plan.transform *= file.as_ref().map_or(DMat4::IDENTITY, |file| file.model);
                vec![file.map_or(Source::InModel(index.unwrap_or(0)), |file| Source::File(Box::new(file)))]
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

    /// Applies the model matrix and the options that stand in for what a file says.
    pub fn place(&self, mut model: Model) -> Result<Model> {
        if self.transform != DMat4::IDENTITY {
            model.scene.transform(self.transform);
            if model.scene.bounds().is_empty() || !model.scene.bounds().diagonal().is_finite() {
                bail!("--transform takes the model past the largest number");
            }
        }
        model.up = self.up.unwrap_or(model.up);
        model.unit_mm = self.scale.units.unwrap_or(model.unit_mm);
        Ok(model)
    }

    /// A shot for each frame of the turntable, or just one. `model` has been through [`place`](Self::place).
    pub fn shots(&self, source: &Source, model: &Model) -> Result<Vec<Shot>> {
        self.shots_of(source, model, &model.scene)
    }

    /// The same, fitted to something else than the model.
    pub fn shots_of<S: Subject + ?Sized>(
        &self,
        source: &Source,
        model: &Model,
        subject: &S,
    ) -> Result<Vec<Shot>> {
        let frames = self.frames.unwrap_or(1);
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
            Source::File(file) => {
                settings.size = self.size.or(file.size).unwrap_or(settings.size);
                turned(file.camera_at(settings.size)?)?
            }
            Source::InModel(index) => match model.camera(*index, settings.size) {
                Some(camera) => turned(camera.with_context(|| format!("camera {index}"))?)?,
                None => bail!(
                    "there is no camera {index}: the model has {}, counted from 0",
                    terminal::count(model.camera_count(), "camera")
                ),
            },
        };
        Ok(cameras.into_iter().map(|camera| Shot { camera, settings }).collect())
    }

    /// What is odd about a camera.
    pub fn warnings(&self, source: &Source) -> Vec<String> {
        match source {
            Source::File(file) => file.warnings.clone(),
            Source::Named(view) => misnomer(view, self.up).into_iter().collect(),
            Source::InModel(_) => Vec::new(),
        }
    }

    /// Once for a whole run.
    pub fn print_warnings(&self) {
        for source in &self.sources {
            let label = if matches!(source, Source::File(_)) { "warning" } else { "note" };
            self.warnings(source).iter().for_each(|text| terminal::notice(label, text));
        }
    }
}

/// The projections that `-p` names, or that the other options imply.
pub fn projections(options: &CameraOptions, true_scale: bool) -> Vec<ProjectionName> {
    let suits = |name: ProjectionName| {
        let aimed_elsewhere = name.is_along_axis() && options.eye.is_some() && options.target.is_some();
        !(name.needs_numbers() || aimed_elsewhere || (true_scale && name.family() == Family::Perspective))
    };
    let mut names = Vec::new();
    for chosen in &options.projection {
        let listed =
            ProjectionName::ALL.iter().filter(|&&name| chosen.map_or(suits(name), |chosen| chosen == name));
        names.extend(listed.filter(|name| !names.contains(*name)).collect::<Vec<_>>());
    }
    if names.is_empty() {
        names.push(match options.axis_scales {
            Some([x, y, z]) if x == y && y == z => ProjectionName::Isometric,
            Some([x, y, z]) if x == y || y == z || z == x => ProjectionName::Dimetric,
            Some(_) => ProjectionName::Trimetric,
            None if options.intrinsics.is_some() => ProjectionName::Pinhole,
            None => ProjectionName::Perspective,
        });
    }
    names
}

fn named_views(options: &CameraOptions, true_scale: bool, optional: &[String]) -> Result<Vec<Source>> {
    let everything = options.view(ProjectionName::Perspective)?;
    let names = projections(options, true_scale);
    let mut views: Vec<_> = names.iter().map(|&projection| View { projection, ..everything }).collect();
    let dropped: Vec<_> = views.iter_mut().map(View::drop_unused).collect();
    let is_unused = |option: &&&str| {
        dropped.iter().all(|list| list.contains(option)) && !optional.iter().any(|other| other == **option)
    };
    if let Some(&option) = dropped[0].iter().find(is_unused) {
        let option = if option == "fov" && options.screen.is_some() { "screen" } else { option };
        return Err(CameraError::UnusedOption { projection: names[0], option }.into());
    }
    let needs_scale = true_scale && !optional.iter().any(|option| option == "scale");
    for view in &views {
        View { pixels_per_unit: needs_scale.then_some(1.0), ..*view }.validate()?;
    }
    Ok(views.into_iter().map(|view| Source::Named(Box::new(view))).collect())
}

/// Angles that are given are kept, even where they make a view something else than its name says.
fn misnomer(view: &View, up: Option<DVec3>) -> Option<String> {
    let (azimuth, elevation) = view.projection.angles();
    let (promised, angles) = match view.projection {
        ProjectionName::Isometric => (Kind::Isometric, format!("an azimuth of {azimuth} plus quarter turns")),
        ProjectionName::Dimetric | ProjectionName::PixelArt => {
            (Kind::Dimetric, format!("an azimuth of ±{azimuth:.3} plus quarter turns"))
        }
        ProjectionName::ThreePoint => (Kind::ThreePoint, format!("by default an azimuth of {azimuth}")),
        _ => return None,
    };
    // An eye without a target looks at the model, which is not known yet.
    let kind = View { up: up.unwrap_or(view.up), ..*view }
        .camera(&[DVec3::ZERO][..], Size::new(1, 1))
        .ok()
        .filter(|_| view.eye.is_none() || view.target.is_some())?
        .kind();
    (kind != promised).then(|| {
        format!("this view is {kind}; {} has {angles} and an elevation of ±{elevation:.3}", view.projection)
    })
}

/// Opens a back end, and says so if `auto` had no driver to choose.
pub fn open_renderer(backend: Backend) -> Result<Renderer> {
    let renderer = timings::time("adapter", || Renderer::new(backend))?;
    if backend == Backend::Auto && renderer.backend() == Backend::Cpu && !adapter::has_driver() {
        terminal::notice("note", "no graphics driver found; using the CPU renderer");
    }
    Ok(renderer)
}
