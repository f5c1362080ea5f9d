//! What a camera does to the three world axes, and the reverse: the camera for given axis lengths.

use std::fmt;

use glam::{DVec3, Vec3Swizzles, Vec4Swizzles};

use super::angle;
use super::error::{CameraError, finite};
use super::matrices::Camera;
use super::viewport::{Size, Viewport};

/// The classical class of a camera, measured from its matrices.
///
/// ```
/// use monge::camera::{Bounds, Kind, ProjectionName, Size, View};
/// use monge::glam::DVec3;
///
/// let mut view = View::new(ProjectionName::Isometric);
/// view.elevation = Some(30.0);
/// assert_eq!(view.camera(&Bounds::new(DVec3::ZERO, DVec3::ONE), Size::new(800, 600))?.kind(), Kind::Dimetric);
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Perspective in which one world axis has a vanishing point.
    OnePoint,
    /// Perspective in which two have.
    TwoPoint,
    /// Perspective in which all three have.
    ThreePoint,
    /// Orthographic along a world axis.
    Multiview,
    /// Orthographic, with three equal axis scales.
    Isometric,
    /// Orthographic, with two equal axis scales.
    Dimetric,
    /// Orthographic, with three different axis scales.
    Trimetric,
    /// Parallel projectors that meet the picture plane at a slant.
    Oblique,
}

impl Kind {
    /// Its one word, which JSON promises to keep.
    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::OnePoint => "one-point",
            Self::TwoPoint => "two-point",
            Self::ThreePoint => "three-point",
            Self::Multiview => "multiview",
            Self::Isometric => "isometric",
            Self::Dimetric => "dimetric",
            Self::Trimetric => "trimetric",
            Self::Oblique => "oblique",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::OnePoint => "one-point perspective",
            Self::TwoPoint => "two-point perspective",
            Self::ThreePoint => "three-point perspective",
            Self::Multiview => "orthographic, along an axis",
            Self::Isometric => "orthographic, isometric",
            Self::Dimetric => "orthographic, dimetric",
            Self::Trimetric => "orthographic, trimetric",
            Self::Oblique => "oblique parallel",
        })
    }
}

impl Camera {
    /// How long a unit along each world axis is on the picture plane; `None` in perspective.
    pub fn axis_scales(&self) -> Option<DVec3> {
        let projector = self.centre_in_view().xyz();
        let scale = |axis| {
            let in_view = self.view_from_world().transform_vector3(axis);
            (in_view - projector * (in_view.z / projector.z)).xy().length()
        };
        self.is_parallel().then(|| DVec3::AXES.map(scale).into())
    }

    /// Which classical projection this is.
    pub fn kind(&self) -> Kind {
        /// Angles that are typed to three decimals still count as the exact ones.
        const SAME: f64 = 2e-5;
        let Some(scales) = self.axis_scales() else {
            let viewport = Viewport::new(Size::new(1, 1));
            return match DVec3::AXES.iter().filter_map(|&axis| self.vanishing_point(axis, &viewport)).count()
            {
                3 => Kind::ThreePoint,
                2 => Kind::TwoPoint,
                _ => Kind::OnePoint,
            };
        };
        match (scales - scales.yzx()).abs().cmplt(DVec3::splat(SAME)).bitmask().count_ones() {
            _ if self.centre_in_view().xy().length() > SAME => Kind::Oblique,
            _ if scales.min_element() < SAME => Kind::Multiview,
            0 => Kind::Trimetric,
            1 => Kind::Dimetric,
            _ => Kind::Isometric,
        }
    }
}

/// The azimuth and elevation of the axonometric view whose right, up and front axes have these relative lengths.
///
/// ```
/// let (azimuth, elevation) = monge::camera::angles_from_axis_scales([1.0, 1.0, 0.5].into())?;
/// assert!((azimuth - 20.705).abs() < 1e-3 && (elevation - 19.471).abs() < 1e-3);
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
pub fn angles_from_axis_scales(lengths: DVec3) -> Result<(f64, f64), CameraError> {
    let back = direction_from_axis_scales(lengths)?;
    Ok((angle::atan2(back.x, back.z), angle::asin(back.y)))
}

/// An axis with scale s makes an angle with the line of sight whose cosine is √(1 − s²), and the s² sum to 2.
pub(super) fn direction_from_axis_scales(lengths: DVec3) -> Result<DVec3, CameraError> {
    finite("axis-scales", &lengths.to_array())?;
    let cosines_squared = 1.0 - 2.0 * lengths * lengths / lengths.length_squared();
    if lengths.min_element() < 0.0 || !cosines_squared.cmpge(DVec3::splat(-1e-12)).all() {
        return Err(CameraError::ImpossibleAxisScales(lengths));
    }
    Ok(cosines_squared.max(DVec3::ZERO).map(f64::sqrt).normalize())
}
