//! The description of a view that flags, suite files and the viewer share.

use glam::{DVec2, DVec3};

use super::error::{CameraError, finite, positive};
use super::named::{Family, ProjectionName};
use super::pinhole::{Extrinsics, Intrinsics};
use super::window::Window;

/// A camera as a person describes it. What is given is kept; what is `None` is fitted or takes its default.
///
/// ```
/// use monge::camera::{Bounds, ProjectionName, Size, View};
/// use monge::glam::DVec3;
///
/// let mut view = View::new(ProjectionName::Cabinet);
/// view.angle = Some(30.0);
/// let camera = view.camera(&Bounds::new(DVec3::ZERO, DVec3::ONE), Size::new(800, 600))?;
/// assert!(camera.axis_scales().unwrap().abs_diff_eq(DVec3::new(1.0, 1.0, 0.5), 1e-12));
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// The named view that the other fields adjust.
    pub projection: ProjectionName,
    /// The model's up direction; +Y by default.
    pub up: DVec3,
    /// 0 is the front, and 90 the right side.
    pub azimuth: Option<f64>,
    /// 0 is level, and 90 the top.
    pub elevation: Option<f64>,
    /// Turns the picture anticlockwise.
    pub roll: Option<f64>,
    /// Magnifies the picture about its middle.
    pub zoom: Option<f64>,
    /// Where the camera stands.
    pub eye: Option<DVec3>,
    /// The point in the middle of the picture.
    pub target: Option<DVec3>,
    /// From the target to the eye.
    pub distance: Option<f64>,
    /// The vertical field of view; 45 by default.
    pub fov: Option<f64>,
    /// Slides a perspective window, in widths to the right and heights upward.
    pub shift: Option<DVec2>,
    /// The distance of the near plane.
    pub near: Option<f64>,
    /// The distance of the far plane, which may be infinite in perspective.
    pub far: Option<f64>,
    /// The window: on the near plane for `frustum`, from the plane's point for `plane`, else from the target.
    pub bounds: Option<Window>,
    /// λ: how long a unit of depth is drawn in an oblique view.
    pub ratio: Option<f64>,
    /// β: the direction in which depth recedes in an oblique view, anticlockwise from the right.
    pub angle: Option<f64>,
    /// The relative lengths of the world's x, y and z axes in an axonometric view.
    pub axis_scales: Option<DVec3>,
    /// A point of the picture plane, for `plane`.
    pub plane_point: Option<DVec3>,
    /// The normal of the picture plane, for `plane`.
    pub plane_normal: Option<DVec3>,
    /// The lens of `pinhole`.
    pub intrinsics: Option<Intrinsics>,
    /// The pose of `pinhole`.
    pub extrinsics: Option<Extrinsics>,
    /// True scale in a parallel view: the pixels that one unit covers on the picture plane.
    pub pixels_per_unit: Option<f64>,
    /// With true scale, enlarges an axonometric view until its longest axis has full length.
    pub true_axes: bool,
}

/// Pairs of options that would set the same thing twice.
const CONFLICTS: &[(&str, &[&str])] = &[
    ("eye", &["azimuth", "elevation", "distance", "axis-scales"]),
    ("extrinsics", &["eye", "target", "azimuth", "elevation", "distance", "roll"]),
    ("axis-scales", &["azimuth", "elevation"]),
    ("scale", &["bounds", "zoom"]),
];

impl Default for View {
    fn default() -> Self {
        Self::new(ProjectionName::Perspective)
    }
}

impl View {
    /// A named view with nothing adjusted.
    pub const fn new(projection: ProjectionName) -> Self {
        Self {
            projection,
            up: DVec3::Y,
            azimuth: None,
            elevation: None,
            roll: None,
            zoom: None,
            eye: None,
            target: None,
            distance: None,
            fov: None,
            shift: None,
            near: None,
            far: None,
            bounds: None,
            ratio: None,
            angle: None,
            axis_scales: None,
            plane_point: None,
            plane_normal: None,
            intrinsics: None,
            extrinsics: None,
            pixels_per_unit: None,
            true_axes: false,
        }
    }

    /// Clears the options that the projection cannot use, and returns their names.
    pub(crate) fn drop_unused(&mut self) -> Vec<&'static str> {
        use ProjectionName::*;
        let name = self.projection;
        let central = name.family() == Family::Perspective;
        let oblique = name.family() == Family::Oblique;
        let has_fov = central && !name.needs_numbers();
        let orbits = !name.is_along_axis() && name != Plane;

        let mut dropped = Vec::new();
        macro_rules! keep {
            ($($field:ident $flag:literal if $usable:expr;)*) => {$(
                if !$usable && self.$field.take().is_some() {
                    dropped.push($flag);
                }
            )*};
        }
        keep! {
            azimuth "azimuth" if orbits;
            elevation "elevation" if orbits && name != Military;
            distance "distance" if name != Plane;
            target "target" if name != Plane || self.bounds.is_none();
            zoom "zoom" if name != Pinhole;
            fov "fov" if has_fov;
            shift "shift" if has_fov;
            bounds "bounds" if !central || matches!(name, Frustum | Plane);
            ratio "ratio" if oblique;
            angle "angle" if oblique && name != Military;
            axis_scales "axis-scales" if name == Orthographic || name.family() == Family::Axonometric;
            plane_point "plane-point" if name == Plane;
            plane_normal "plane-normal" if name == Plane;
            intrinsics "intrinsics" if name == Pinhole;
            extrinsics "extrinsics" if name == Pinhole;
        }
        dropped
    }

    /// Refuses options that do not belong together, and numbers that no camera has.
    pub(crate) fn validate(&self) -> Result<(), CameraError> {
        let projection = self.projection;
        if let Some(option) = self.clone().drop_unused().first() {
            return Err(CameraError::UnusedOption { projection, option });
        }
        if self.pixels_per_unit.is_some() && projection.family() == Family::Perspective {
            return Err(CameraError::ScaleInPerspective(projection));
        }
        let given = self.given();
        let is_given = |option: &str| given.iter().any(|(name, _)| *name == option);
        for (first, others) in CONFLICTS.iter().filter(|(first, _)| is_given(first)) {
            if let Some(second) = others.iter().find(|other| is_given(other)) {
                return Err(CameraError::ConflictingOptions(first, second));
            }
        }
        if let Some(near) =
            self.near.filter(|&near| near <= 0.0 && projection.family() == Family::Perspective)
        {
            return Err(CameraError::NearNotPositive(near));
        }
        for (name, numbers) in &given {
            match (*name, &numbers[..]) {
                ("far", [f64::INFINITY]) => {}
                ("zoom" | "distance" | "scale", &[value]) => drop(positive(name, value)?),
                _ => finite(name, numbers)?,
            }
        }
        Ok(())
    }

    /// The options that are set, by their flags, as the lists of numbers that the flags take.
    pub(crate) fn given(&self) -> Vec<(&'static str, Vec<f64>)> {
        let one = |value: Option<f64>| value.map(|value| vec![value]);
        let three = |value: Option<DVec3>| value.map(|value| value.to_array().to_vec());
        [
            ("azimuth", one(self.azimuth)),
            ("elevation", one(self.elevation)),
            ("roll", one(self.roll)),
            ("zoom", one(self.zoom)),
            ("eye", three(self.eye)),
            ("target", three(self.target)),
            ("distance", one(self.distance)),
            ("fov", one(self.fov)),
            ("shift", self.shift.map(|shift| vec![shift.x, shift.y])),
            ("near", one(self.near)),
            ("far", one(self.far)),
            ("bounds", self.bounds.map(|w| vec![w.left, w.right, w.bottom, w.top])),
            ("ratio", one(self.ratio)),
            ("angle", one(self.angle)),
            ("axis-scales", three(self.axis_scales)),
            ("plane-point", three(self.plane_point)),
            ("plane-normal", three(self.plane_normal)),
            ("intrinsics", self.intrinsics.map(|k| vec![k.fx, k.fy, k.cx, k.cy])),
            ("extrinsics", self.extrinsics.map(|rows| rows.0.concat())),
            ("scale", one(self.pixels_per_unit)),
        ]
        .into_iter()
        .filter_map(|(name, numbers)| Some((name, numbers?)))
        .collect()
    }
}
