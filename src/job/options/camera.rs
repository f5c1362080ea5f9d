use std::path::PathBuf;

use clap::Args;
use glam::DVec3;

use super::choices::{NameOrAll, Projections};
use super::values;
use super::values::{Transform, numbers};
use crate::camera::{CameraError, Extrinsics, Intrinsics, ProjectionName, View, Window, screen_fov};

const LENS: &str = "Lens";

const OWN: &str = "For one family of projections";

#[derive(Args, Debug, Clone, Default)]
#[command(next_help_heading = "Camera")]
pub struct CameraOptions {
    /// Named views; --help lists them [default: perspective]
    #[arg(short, long, value_name = "NAME", value_delimiter = ',', value_parser = Projections)]
    pub projection: Vec<NameOrAll>,
    /// The model's up: x, y, z, -y and so on, or X,Y,Z [default: as the file says, z for STL and 3MF, else y]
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
    /// Whether a camera comes from a file or from the model, and not from a named view.
    pub fn is_whole_camera(&self) -> bool {
        self.camera.is_some() || self.camera_index.is_some()
    }

    /// The names of the options that are given, and that adjust a named view.
    pub fn adjustments(&self) -> Result<Vec<&'static str>, CameraError> {
        let given = self.view(ProjectionName::Perspective)?.given();
        Ok(given.into_iter().map(|(name, _)| name).collect())
    }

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

/// A series of pictures.
#[derive(Args, Debug, Clone, Copy, Default)]
pub struct FrameOptions {
    /// N pictures of a full turn, all at one scale
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000), help_heading = "Camera")]
    pub turntable: Option<u32>,
    /// N pictures over the animation, all at one scale
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000), help_heading = "Scene")]
    pub frames: Option<u32>,
}

impl FrameOptions {
    pub fn count(self) -> Option<u32> {
        self.frames.or(self.turntable)
    }
}
