use glam::DVec3;

use super::named::ProjectionName;
use super::window::Window;

/// Why a camera cannot exist. Messages call the fields of a [`View`](super::View) by their command-line flags.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its documentation")]
pub enum CameraError {
    #[error("{name} must be a finite number, got {value}")]
    NotFinite { name: &'static str, value: f64 },
    #[error("{name} must be above 0, got {value}")]
    NotPositive { name: &'static str, value: f64 },
    #[error("near must be above 0 in a perspective view, got {0}")]
    NearNotPositive(f64),
    #[error("far must be beyond near, got near {near} and far {far}")]
    EmptyDepthRange { near: f64, far: f64 },
    #[error("far cannot be inf in a parallel view, whose depth is linear; give a number")]
    InfiniteParallelFar,
    #[error("the window is empty: its bounds are {}, {}, {}, {}", .0.left, .0.right, .0.bottom, .0.top)]
    EmptyWindow(Window),
    #[error("fov must be between 0 and 180 degrees, got {0}")]
    FovOutOfRange(f64),
    #[error("the eye and the target are the same point, {0}")]
    EyeOnTarget(DVec3),
    #[error("the eye {0} lies in the plane")]
    EyeInPlane(DVec3),
    #[error("the direction {0} lies in the plane")]
    DirectionInPlane(DVec3),
    #[error("{0} must not be the zero vector")]
    ZeroVector(&'static str),
    #[error(
        "no view has the axis scales {0}: none may be negative, nor its square above the sum of the other two"
    )]
    ImpossibleAxisScales(DVec3),
    #[error(
        "the extrinsics do not start with a rotation: its rows must be perpendicular unit vectors, right-handed"
    )]
    NotARotation,
    #[error("the {0} matrix has no inverse")]
    Singular(&'static str),
    #[error("the {projection} projection cannot use --{option}")]
    UnusedOption { projection: ProjectionName, option: &'static str },
    #[error("the {projection} projection needs --{option}")]
    MissingOption { projection: ProjectionName, option: &'static str },
    #[error("--{0} and --{1} set the same thing; give one of them")]
    ConflictingOptions(&'static str, &'static str),
    #[error("the {projection} projection cannot look along {direction}; orthographic and perspective can")]
    WrongDirection { projection: ProjectionName, direction: DVec3 },
    #[error(
        "{0} is a perspective view, where size shrinks with distance, so it has no true scale; use a parallel one"
    )]
    ScaleInPerspective(ProjectionName),
    #[error("no projection is called '{0}'")]
    UnknownProjection(String),
    #[error("cannot read the transform at '{at}': {expected}")]
    BadTransform { at: String, expected: &'static str },
    #[error("pop without a push")]
    EmptyStack,
}

pub(super) fn finite(name: &'static str, values: &[f64]) -> Result<(), CameraError> {
    match values.iter().find(|value| !value.is_finite()) {
        Some(&value) => Err(CameraError::NotFinite { name, value }),
        None => Ok(()),
    }
}

pub(super) fn positive(name: &'static str, value: f64) -> Result<f64, CameraError> {
    finite(name, &[value])?;
    if value > 0.0 { Ok(value) } else { Err(CameraError::NotPositive { name, value }) }
}

pub(super) fn unit(name: &'static str, vector: DVec3) -> Result<DVec3, CameraError> {
    finite(name, &vector.to_array())?;
    vector.try_normalize().ok_or(CameraError::ZeroVector(name))
}

impl std::str::FromStr for ProjectionName {
    type Err = CameraError;

    fn from_str(text: &str) -> Result<Self, CameraError> {
        let found = Self::ALL.iter().find(|name| name.as_str().eq_ignore_ascii_case(text));
        found.copied().ok_or_else(|| CameraError::UnknownProjection(text.to_owned()))
    }
}
