//! The options that several commands share, and that suite files use as keys.

pub mod values;

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use glam::DVec3;
pub use values::closest;
use values::{Transform, numbers};

use super::{terminal, timings};
use crate::camera::{
    CameraError, DepthMode, Extrinsics, Intrinsics, ProjectionName, Size, View, Window, screen_fov,
};
use crate::compare::Tolerance;
use crate::import::{LoadOptions, Model};
use crate::picture::Colour;
use crate::render::{Backend, Hidden, Samples, Settings, Style};

const LENS: &str = "Lens";
const OWN: &str = "For one family of projections";

#[derive(Args, Debug, Clone, Default)]
#[command(next_help_heading = "Camera")]
pub struct CameraOptions {
    /// Named views; --help lists them [default: perspective]
    #[arg(short, long, value_name = "NAME", value_delimiter = ',', value_parser = values::Projections)]
    pub projection: Vec<values::NameOrAll>,
    /// The model's up: x, y, z, -y and so on, or X,Y,Z [default: z for STL, else y]
    #[arg(long, value_name = "AXIS", value_parser = values::up, allow_hyphen_values = true)]
    pub up: Option<DVec3>,
    /// Go around the model: 0 is the front, 90 the right side
    #[arg(long, value_name = "DEG", allow_hyphen_values = true)]
    pub azimuth: Option<f64>,
    /// Go over the model: 0 is level, 90 the top
    #[arg(long, value_name = "DEG", allow_hyphen_values = true)]
    pub elevation: Option<f64>,
    /// Turn the picture anticlockwise
    #[arg(long, value_name = "DEG", allow_hyphen_values = true)]
    pub roll: Option<f64>,
    /// Magnify the picture about its middle
    #[arg(long, value_name = "FACTOR", allow_hyphen_values = true)]
    pub zoom: Option<f64>,
    /// Where the camera stands
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers::<3>, allow_hyphen_values = true)]
    pub eye: Option<[f64; 3]>,
    /// The point in the middle of the picture
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers::<3>, allow_hyphen_values = true)]
    pub target: Option<[f64; 3]>,
    /// From the target to the eye [default: fitted]
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true)]
    pub distance: Option<f64>,
    /// The model matrix, in OpenGL's order: "translate(4,4,0) rotate(30,0,1,0) scale(2) shear(XY,XZ,YX,YZ,ZX,ZY)"
    #[arg(long, value_name = "STEPS", value_parser = values::transform)]
    pub transform: Option<Transform>,
    /// A saved camera, or another engine's view and projection matrices
    #[arg(long, value_name = "FILE.json")]
    pub camera: Option<PathBuf>,
    /// A camera of a glTF file, from 0
    #[arg(long, value_name = "N", conflicts_with = "camera")]
    pub camera_index: Option<usize>,

    /// The vertical field of view [default: 45]
    #[arg(long, value_name = "DEG", allow_hyphen_values = true, help_heading = LENS)]
    pub fov: Option<f64>,
    /// Take the field of view from a real screen
    #[arg(long, value_name = "HEIGHT,DISTANCE", value_parser = numbers::<2>, allow_hyphen_values = true, conflicts_with = "fov", help_heading = LENS)]
    pub screen: Option<[f64; 2]>,
    /// Slide a perspective window, in widths right and heights up
    #[arg(long, value_name = "X,Y", value_parser = numbers::<2>, allow_hyphen_values = true, help_heading = LENS)]
    pub shift: Option<[f64; 2]>,
    /// The near plane's distance [default: fitted]
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true, help_heading = LENS)]
    pub near: Option<f64>,
    /// The far plane's distance, or inf [default: fitted]
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true, help_heading = LENS)]
    pub far: Option<f64>,
    /// The window. frustum: on the near plane; plane: from its point; parallel views: from the target
    #[arg(long, value_name = "L,R,B,T", value_parser = numbers::<4>, allow_hyphen_values = true, help_heading = LENS)]
    pub bounds: Option<[f64; 4]>,

    /// Obliques: λ, how long a unit of depth is drawn
    #[arg(long, value_name = "RATIO", allow_hyphen_values = true, help_heading = OWN)]
    pub ratio: Option<f64>,
    /// Obliques: β, the direction in which depth recedes
    #[arg(long, value_name = "DEG", allow_hyphen_values = true, help_heading = OWN)]
    pub angle: Option<f64>,
    /// Axonometric: the relative lengths of the three axes
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers::<3>, allow_hyphen_values = true, help_heading = OWN)]
    pub axis_scales: Option<[f64; 3]>,
    /// plane: a point of the picture plane
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers::<3>, allow_hyphen_values = true, help_heading = OWN)]
    pub plane_point: Option<[f64; 3]>,
    /// plane: the picture plane's normal
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers::<3>, allow_hyphen_values = true, help_heading = OWN)]
    pub plane_normal: Option<[f64; 3]>,
    /// pinhole: OpenCV's intrinsics, in pixels
    #[arg(long, value_name = "FX,FY,CX,CY", value_parser = numbers::<4>, allow_hyphen_values = true, help_heading = OWN)]
    pub intrinsics: Option<[f64; 4]>,
    /// pinhole: OpenCV's world-to-camera matrix, 12 numbers by rows
    #[arg(long, value_name = "R|t", value_parser = numbers::<12>, allow_hyphen_values = true, help_heading = OWN)]
    pub extrinsics: Option<[f64; 12]>,
}

impl CameraOptions {
    /// Every option that is given, whether or not `projection` can use it.
    pub fn view(&self, projection: ProjectionName) -> Result<View, CameraError> {
        Ok(View {
            azimuth: self.azimuth,
            elevation: self.elevation,
            roll: self.roll,
            zoom: self.zoom,
            eye: self.eye.map(DVec3::from),
            target: self.target.map(DVec3::from),
            distance: self.distance,
            fov: self.screen.map(|[height, distance]| screen_fov(height, distance)).transpose()?.or(self.fov),
            shift: self.shift.map(Into::into),
            near: self.near,
            far: self.far,
            bounds: self.bounds.map(|[left, right, bottom, top]| Window { left, right, bottom, top }),
            ratio: self.ratio,
            angle: self.angle,
            axis_scales: self.axis_scales.map(DVec3::from),
            plane_point: self.plane_point.map(DVec3::from),
            plane_normal: self.plane_normal.map(DVec3::from),
            intrinsics: self.intrinsics.map(|[fx, fy, cx, cy]| Intrinsics { fx, fy, cx, cy }),
            extrinsics: self
                .extrinsics
                .map(|numbers| Extrinsics(std::array::from_fn(|row| numbers.as_chunks().0[row]))),
            ..View::new(projection)
        })
    }
}

#[derive(Args, Debug, Clone, Default)]
#[command(next_help_heading = "Picture")]
pub struct PictureOptions {
    /// In pixels [default: 1280x960]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    pub size: Option<Size>,
    /// outlined is shaded with creases and silhouettes; lines is those alone [default: shaded]
    #[arg(long, value_parser = values::STYLES)]
    pub style: Option<Style>,
    /// A CSS colour, R,G,B or transparent
    #[arg(long, value_name = "COLOUR", value_parser = values::colour)]
    pub background: Option<Colour>,
    /// For whatever has no colour of its own
    #[arg(long, alias = "color", value_parser = values::colour)]
    pub colour: Option<Colour>,
    /// Samples to a pixel [default: 4]
    #[arg(long, value_name = "N", value_parser = values::SAMPLES)]
    pub samples: Option<Samples>,
    /// gpu is any wgpu adapter, software ones too; auto always gives a picture [default: auto]
    #[arg(long, value_parser = values::BACKENDS)]
    pub backend: Option<Backend>,
    /// The GPU's depth convention [default: reversed]
    #[arg(long, value_name = "MODE", value_parser = values::DEPTH_MODES)]
    pub depth_mode: Option<DepthMode>,

    /// How wide edges are [default: 1.5; in SVG and PDF, 0.5 mm]
    #[arg(long, value_name = "PIXELS", allow_hyphen_values = true, help_heading = "Lines")]
    pub line_width: Option<f64>,
    /// The colour of edges [default: dark, or light on a dark background]
    #[arg(long, alias = "line-color", value_name = "COLOUR", value_parser = values::colour, help_heading = "Lines")]
    pub line_colour: Option<Colour>,
    /// Faces that meet at more than this get a line [default: 30]
    #[arg(long, value_name = "DEG", allow_hyphen_values = true, help_heading = "Lines")]
    pub crease_angle: Option<f64>,
    /// What becomes of edges behind a surface [default: removed]
    #[arg(long, value_name = "HOW", value_parser = values::HIDDEN, help_heading = "Lines")]
    pub hidden: Option<Hidden>,
    /// The diameter of a point cloud's points [default: 4]
    #[arg(long, value_name = "PIXELS", allow_hyphen_values = true, help_heading = "Lines")]
    pub point_size: Option<f64>,

    #[command(flatten)]
    pub scale: ScaleOptions,
}

#[derive(Args, Debug, Clone, Default)]
#[command(next_help_heading = "True scale")]
pub struct ScaleOptions {
    /// Paper length to real length in parallel views, such as 1:2
    #[arg(long, value_name = "A:B", value_parser = values::scale)]
    pub scale: Option<f64>,
    /// The model's unit [default: m for glTF, else mm]
    #[arg(long, value_parser = values::UNITS_MM)]
    pub units: Option<f64>,
    /// Pixels to an inch of paper [default: 96; for a sheet, 200]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub dpi: Option<f64>,
    /// Draw axonometric axes at full length, as a draughtsman does
    #[arg(long)]
    pub true_axes: bool,
}

impl ScaleOptions {
    /// Paper length over real length. `--true-axes` alone means 1:1.
    pub fn ratio(&self) -> Option<f64> {
        self.scale.or(self.true_axes.then_some(1.0))
    }
}

impl PictureOptions {
    pub fn settings(&self) -> Settings {
        let default = Settings::default();
        // Hidden edges look odd without the visible ones.
        let implied_style = if self.hidden == Some(Hidden::Dashed) { Style::Outlined } else { default.style };
        Settings {
            size: self.size.unwrap_or(default.size),
            samples: self.samples.unwrap_or(default.samples),
            background: self.background.unwrap_or(default.background),
            style: self.style.unwrap_or(implied_style),
            depth_mode: self.depth_mode.unwrap_or(default.depth_mode),
            colour: self.colour,
            line_colour: self.line_colour,
            line_width: self.line_width,
            point_size: self.point_size.unwrap_or(default.point_size),
            crease_angle: self.crease_angle.unwrap_or(default.crease_angle),
            hidden: self.hidden.unwrap_or(default.hidden),
        }
    }
}

/// `--backend` for the commands that cannot use the CPU renderer.
pub fn adapters_only(backend: clap::Arg) -> clap::Arg {
    backend
        .hide_possible_values(true)
        .help("gpu, which is any wgpu adapter, or vulkan, metal, dx12 or gl [default: gpu]")
}

#[derive(Args, Debug, Clone, Default)]
pub struct TurntableOption {
    /// N pictures of a full turn, all at one scale
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000), help_heading = "Camera")]
    pub turntable: Option<u32>,
}

#[derive(Args, Debug, Clone, Default)]
#[command(next_help_heading = "Tolerance")]
pub struct ToleranceOptions {
    /// A pixel is an outlier if a channel differs by more than this, of 255 [default: 2]
    #[arg(long, value_name = "N")]
    pub tolerance: Option<u8>,
    /// The share of pixels that may be outliers [default: 0.05]
    #[arg(long, value_name = "PERCENT", value_parser = values::percent)]
    pub max_outliers: Option<f64>,
    /// The most outliers that may touch each other [default: 8, or no limit with --max-outliers]
    #[arg(long, value_name = "PIXELS")]
    pub max_patch: Option<usize>,
}

impl ToleranceOptions {
    pub fn resolve(&self) -> Tolerance {
        let default = Tolerance::default();
        Tolerance {
            channel: self.tolerance.unwrap_or(default.channel),
            outlier_percent: self.max_outliers.unwrap_or(default.outlier_percent),
            patch: self.max_patch.unwrap_or(if self.max_outliers.is_some() {
                usize::MAX
            } else {
                default.patch
            }),
        }
    }
}

#[derive(Args, Debug, Clone, Default)]
pub struct LoadArgs {
    /// For untrusted models: read no file outside DIR, links included
    #[arg(long, value_name = "DIR")]
    pub confine: Option<PathBuf>,
}

impl LoadArgs {
    pub fn options(&self) -> LoadOptions {
        LoadOptions { confine: self.confine.clone(), ..LoadOptions::default() }
    }

    /// Loads a model and prints its warnings.
    pub fn load(&self, path: &Path) -> Result<Model> {
        let model = timings::time("load", || Model::load_with(path, &self.options()))?;
        model
            .warnings
            .iter()
            .for_each(|warning| terminal::notice("warning", format_args!("{}: {warning}", path.display())));
        Ok(model)
    }
}
