//! The viewer's camera: a pose around a point, which turns into the same [`View`] that flags describe.

use glam::{DMat3, DVec2, DVec3, Vec4Swizzles};

use crate::camera::fit::{FILL, slopes};
use crate::camera::pose::Compass;
use crate::camera::{
    Camera, CameraError, Family, Kind, ProjectionName, Size, Subject, View, Viewport, Window, angle,
};

/// A fit leaves this much room, so that the model's corners stay in the window as it turns.
const FIT_MARGIN: f64 = 1.12;
/// A shifted window stretches without bound as the eye nears its picture plane.
const STEEPEST_SHIFT: f64 = 65.0;
pub const FOV_RANGE: std::ops::RangeInclusive<f64> = 5.0..=120.0;
pub const RATIO_RANGE: std::ops::RangeInclusive<f64> = 0.0..=1.5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Orbit {
    pub name: ProjectionName,
    pub up: DVec3,
    pub azimuth: f64,
    pub elevation: f64,
    pub roll: f64,
    pub target: DVec3,
    /// Half the window's height on the plane through the target. Every projection keeps it, and so the model's size.
    pub half_height: f64,
    pub fov: f64,
    pub shift: DVec2,
    pub ratio: f64,
    pub angle: f64,
    pub near: Option<f64>,
    pub far: Option<f64>,
}

impl Orbit {
    pub fn new(name: ProjectionName, up: DVec3) -> Self {
        let (azimuth, elevation) = name.angles();
        let (ratio, angle) = name.obliqueness();
        let target = DVec3::ZERO;
        let shift = DVec2::ZERO;
        Self {
            name,
            up,
            azimuth,
            elevation,
            roll: 0.0,
            target,
            half_height: 1.0,
            fov: View::FOV,
            shift,
            ratio,
            angle,
            near: None,
            far: None,
        }
    }

    /// The orbit that comes closest to any camera, with its target at the depth of `centre`.
    pub fn from_camera(
        name: Option<ProjectionName>,
        camera: &Camera,
        up: DVec3,
        centre: DVec3,
    ) -> Option<Self> {
        use ProjectionName::*;
        let projection = camera.projection()?;
        let compass = Compass::new(up).ok()?;
        let name = name.filter(|name| !name.needs_numbers()).unwrap_or(match camera.kind() {
            Kind::Oblique => Oblique,
            _ if camera.is_parallel() => Orthographic,
            _ => Perspective,
        });
        let world_from_view = camera.view_from_world().inverse();
        let axes = DMat3::from_mat4(world_from_view);
        let window = projection.window();
        let mut depth = -camera.view_from_world().transform_point3(centre).z;
        let mut orbit = Self::new(name, up);
        let mut middle = window.centre() - projection.shear() * depth;
        let mut back = axes.z_axis;
        orbit.half_height = window.half_size().y.abs();
        if !camera.is_parallel() {
            depth = depth.max(projection.near());
            let window = window.scaled(projection.convergence());
            let follows_window = matches!(name, OnePoint | TwoPoint);
            middle = if follows_window { window.centre() * depth } else { DVec2::ZERO };
            back = axes * -middle.extend(-depth);
            orbit.shift = (window.centre() - slopes(middle.extend(-depth))) / (2.0 * window.half_size());
            orbit.fov = 2.0 * angle::atan2(window.half_size().y.abs(), 1.0);
            orbit.half_height = window.half_size().y.abs() * depth;
        }
        orbit.target = world_from_view.transform_point3(middle.extend(-depth));
        (orbit.azimuth, orbit.elevation) = compass.angles(back.normalize());
        if orbit.elevation.abs() > 90.0 - 1e-5 {
            orbit.azimuth = compass.angles(axes.x_axis).0 - 90.0;
        }
        let upright = if name == OnePoint {
            compass.orbit(orbit.facing_side(), 0.0)
        } else {
            compass.orbit(orbit.azimuth, 0.0)
        };
        let right = axes.transpose() * upright.x_axis;
        orbit.roll = Some(angle::atan2(right.y, right.x)).filter(|roll| roll.abs() > 1e-7).unwrap_or(0.0);
        if name.family() == Family::Oblique {
            orbit.ratio = projection.shear().length();
            orbit.angle = angle::atan2(projection.shear().y, projection.shear().x) - orbit.roll;
        }
        Some(orbit)
    }

    pub fn is_perspective(&self) -> bool {
        self.name.family() == Family::Perspective
    }

    /// For one-point views: the azimuth of the front or the back, whichever the eye is nearer to.
    fn facing_side(&self) -> f64 {
        180.0 * (self.azimuth / 180.0).round()
    }

    /// Leaves out what equals the default, so that a command line made from it is short.
    pub fn view(&self, size: Size) -> View {
        let unless = |value: f64, default: f64| ((value - default).abs() > 1e-9).then_some(value);
        let (azimuth, elevation) = self.name.angles();
        let (ratio, angle) = self.name.obliqueness();
        let slant = match self.name {
            ProjectionName::OnePoint => {
                angle::direction(self.azimuth).x.abs() * angle::direction(self.elevation).x
            }
            ProjectionName::TwoPoint => angle::direction(self.elevation).x,
            _ => 1.0,
        };
        let mut view = View {
            up: self.up,
            azimuth: unless(self.azimuth, azimuth),
            elevation: unless(self.elevation, elevation),
            roll: unless(self.roll, 0.0),
            target: Some(self.target),
            distance: self.is_perspective().then(|| self.half_height / (angle::tan(self.fov / 2.0) * slant)),
            fov: unless(self.fov, View::FOV),
            shift: Some(self.shift).filter(|shift| shift.length() > 1e-9),
            bounds: Some(Window::around(DVec2::ZERO, DVec2::new(size.aspect(), 1.0) * self.half_height)),
            ratio: unless(self.ratio, ratio),
            angle: unless(self.angle, angle),
            near: self.near,
            far: self.far,
            ..View::new(self.name)
        };
        view.drop_unused();
        view
    }

    pub fn camera<S: Subject + ?Sized>(&self, subject: &S, size: Size) -> Result<Camera, CameraError> {
        self.view(size).camera(subject, size)
    }

    /// The `half_height` at which the subject just fits around the present target.
    pub fn fitting_height<S: Subject + ?Sized>(&self, subject: &S, size: Size) -> f64 {
        let fitted = View { distance: None, bounds: None, near: None, far: None, ..self.view(size) }
            .camera(subject, size);
        fitted.map_or(self.half_height, |camera| {
            let clip_from_view = camera.clip_from_view();
            (camera.clip_from_world() * self.target.extend(1.0)).w / clip_from_view.y_axis.y
        })
    }

    pub fn fit<S: Subject + ?Sized>(&mut self, subject: &S, size: Size) {
        self.target = subject.bounds().centre();
        self.shift = DVec2::ZERO;
        self.near = None;
        self.far = None;
        self.half_height = FIT_MARGIN * self.fitting_height(subject, size);
    }

    /// Goes to a named view. The size stays, unless the model was all in sight and would not be any more.
    pub fn switch<S: Subject + ?Sized>(&mut self, name: ProjectionName, subject: &S, size: Size) {
        let was_in_sight = self.half_height >= FILL * self.fitting_height(subject, size);
        *self = Self {
            target: self.target,
            half_height: self.half_height,
            fov: self.fov,
            ..Self::new(name, self.up)
        };
        if was_in_sight {
            self.half_height = self.half_height.max(0.95 * self.fitting_height(subject, size));
        }
    }

    /// Views whose name fixes their direction become plain orthographic ones; the rest stay what they are.
    pub fn turn(&mut self, degrees: DVec2) {
        use ProjectionName::*;
        if matches!(self.name.family(), Family::Orthographic | Family::Axonometric) {
            self.name = Orthographic;
        }
        let side = self.facing_side();
        let steepest = if matches!(self.name, OnePoint | TwoPoint) { STEEPEST_SHIFT } else { 90.0 };
        self.azimuth += degrees.x;
        if self.name == OnePoint {
            self.azimuth = self.azimuth.clamp(side - steepest, side + steepest);
        }
        self.azimuth -= 360.0 * (self.azimuth / 360.0).round();
        if self.name != Military {
            self.elevation = (self.elevation + degrees.y).clamp(-steepest, steepest);
        }
    }

    /// The point under a pixel on the plane through the target.
    pub fn on_target_plane(&self, camera: &Camera, size: Size, pixel: DVec2) -> DVec3 {
        let ray = camera.ray(pixel, &Viewport::new(size));
        let normal = camera.view_from_world().row(2).xyz();
        ray.origin + ray.direction * (self.target - ray.origin).dot(normal) / ray.direction.dot(normal)
    }

    /// Moves the picture by some pixels.
    pub fn pan(&mut self, camera: &Camera, size: Size, by: DVec2) {
        self.target +=
            self.on_target_plane(camera, size, DVec2::ZERO) - self.on_target_plane(camera, size, by);
    }

    /// Magnifies about a point, which keeps its place in the picture. An eye closes in on it, and never passes it.
    pub fn zoom(&mut self, about: DVec3, factor: f64, model_size: f64) {
        let least = model_size * if self.is_perspective() { 1e-3 } else { 1e-6 };
        let half_height = (self.half_height / factor)
            .clamp(least.min(self.half_height), (1e3 * model_size).max(self.half_height));
        self.target = about + (self.target - about) * half_height / self.half_height;
        self.half_height = half_height;
    }

    /// Makes `point` the centre of orbit, at the size that it has now.
    pub fn centre_on(&mut self, camera: &Camera, point: DVec3) {
        let w = |point: DVec3| (camera.clip_from_world() * point.extend(1.0)).w;
        self.half_height *= w(point) / w(self.target);
        self.target = point;
    }

    /// λ and β belong to the names cavalier and cabinet, so changing them makes a plain oblique view.
    pub fn set_obliqueness(&mut self, ratio: f64, angle: f64) {
        self.ratio = ratio;
        self.angle = angle;
        if self.name != ProjectionName::Military && (ratio, angle) != self.name.obliqueness() {
            self.name = ProjectionName::Oblique;
        }
    }
}
