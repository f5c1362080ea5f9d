//! From a [`View`] and a subject to a [`Camera`].

use glam::{DMat3, DMat4, DVec2, DVec3};

use super::analysis::direction_from_axis_scales;
use super::angle;
use super::bounds::Subject;
use super::error::{CameraError, positive};
use super::fit::{FILL, Oriented, Swept, slopes};
use super::flatten::{IN_PLANE, lies_in_plane};
use super::matrices::Camera;
use super::named::{Family, ProjectionName};
use super::pose::{Compass, toward_eye, view_from_world};
use super::projection::Projection;
use super::transform::turn;
use super::view::View;
use super::viewport::Size;
use super::window::Window;

/// Which way a camera faces, before its distance is known.
struct Aim {
    /// The camera's right, up and back, as columns.
    axes: DMat3,
    /// From the target toward the eye. It differs from the camera's back where the window is shifted.
    toward_eye: DVec3,
    target: DVec3,
}

impl View {
    /// The default vertical field of view.
    pub(crate) const FOV: f64 = 45.0;

    /// The camera for a picture of `size`. Whatever the view leaves open is fitted tightly to `subject`.
    pub fn camera<S: Subject + ?Sized>(&self, subject: &S, size: Size) -> Result<Camera, CameraError> {
        self.validate()?;
        positive("the picture's width", size.width.into())?;
        positive("the picture's height", size.height.into())?;
        let aim = self.aim(subject.bounds().centre())?;
        let (view_from_world, projection) = match self.projection {
            ProjectionName::Plane => self.onto_plane(subject, size, &aim)?,
            name if name.family() == Family::Perspective => self.central(subject, size, &aim)?,
            _ => self.parallel(subject, size, &aim)?,
        };
        Camera::new(view_from_world, projection.clip_from_view())
    }

    /// Cameras for a full turn about the up axis in `frames` steps, all at one scale.
    ///
    /// ```
    /// use monge::camera::{Bounds, ProjectionName, Size, View};
    /// use monge::glam::DVec3;
    ///
    /// let cube = Bounds::new(-DVec3::ONE, DVec3::ONE);
    /// let cameras = View::new(ProjectionName::Front).turntable(&cube, Size::new(800, 600), 4)?;
    /// assert!(cameras[1].eye().normalize().abs_diff_eq(DVec3::X, 1e-12));
    /// # Ok::<(), monge::camera::CameraError>(())
    /// ```
    pub fn turntable<S: Subject + ?Sized>(
        &self,
        subject: &S,
        size: Size,
        frames: u32,
    ) -> Result<Vec<Camera>, CameraError> {
        let turns = self.turns(subject, frames)?;
        let first = self.camera(&Swept { subject, turns: &turns }, size)?;
        turns.iter().map(|&turn| first.after(turn)).collect()
    }

    /// The picture size that holds `subject`, through a turn of `frames` steps, at the view's true scale.
    pub fn size_at_scale<S: Subject + ?Sized>(&self, subject: &S, frames: u32) -> Result<Size, CameraError> {
        self.validate()?;
        let subject = Swept { subject, turns: &self.turns(subject, frames)? };
        let aim = self.aim(subject.bounds().centre())?;
        let scale = self.true_scale(&aim).ok_or(self.missing("scale"))?;
        let picture =
            Oriented::new(&subject, view_from_world(aim.axes, aim.target)).parallel_picture(self.shear());
        let pixels =
            2.0 * scale * ((picture.centre() - self.parallel_centre(picture)).abs() + picture.half_size());
        // The margin is a whole number of pixels, so that a length of whole pixels starts on a pixel's edge.
        let margin = (pixels.max_element() * (1.0 - FILL) / 2.0).max(8.0).round();
        let size = (pixels - 1e-6).ceil() + 2.0 * margin;
        Ok(Size::new(size.x as u32, size.y as u32))
    }

    /// The model turned against the camera, which is how a greater azimuth looks.
    pub(crate) fn turns<S: Subject + ?Sized>(
        &self,
        subject: &S,
        frames: u32,
    ) -> Result<Vec<DMat4>, CameraError> {
        positive("the number of frames", frames.into())?;
        let up = Compass::new(self.up)?.up;
        let pivot = self.target.unwrap_or_else(|| subject.bounds().centre());
        let step = |frame| DMat4::from_mat3(turn(-360.0 * f64::from(frame) / f64::from(frames), up));
        Ok((0..frames)
            .map(|frame| DMat4::from_translation(pivot) * step(frame) * DMat4::from_translation(-pivot))
            .collect())
    }

    fn missing(&self, option: &'static str) -> CameraError {
        CameraError::MissingOption { projection: self.projection, option }
    }

    fn aim(&self, subject_centre: DVec3) -> Result<Aim, CameraError> {
        use ProjectionName::*;
        let name = self.projection;
        let compass = Compass::new(self.up)?;
        let (azimuth, elevation) = name.angles();
        let named = compass.orbit(self.azimuth.unwrap_or(azimuth), self.elevation.unwrap_or(elevation));
        let mut target = self.target.unwrap_or(subject_centre);

        let sight = match (self.eye, self.axis_scales) {
            _ if name == Plane => compass.facing(self.plane()?.2),
            (Some(eye), _) if name.is_along_axis() && self.target.is_none() => {
                target = eye + (target - eye).project_onto_normalized(named.z_axis);
                named
            }
            (Some(eye), _) => compass.facing(toward_eye(eye, target)?),
            (None, Some(lengths)) => {
                let octant = (compass.right + compass.up + compass.front).signum();
                compass.facing(direction_from_axis_scales(lengths)? * octant)
            }
            (None, None) => named,
        };
        let toward_eye = sight.z_axis;
        let level = sight.x_axis.cross(compass.up);
        // A picture plane that the line of sight lies in shows nothing, so the next best one stands in for it.
        let facing_first = |normals: &[DVec3]| {
            let normal = normals.iter().find(|normal| normal.dot(toward_eye).abs() > IN_PLANE);
            normal.map_or(sight, |&normal| compass.facing(normal * normal.dot(toward_eye).signum()))
        };
        let axes = match name {
            OnePoint => facing_first(&[compass.front, compass.right]),
            TwoPoint => facing_first(&[level]),
            Military => DMat3::from_cols(sight.x_axis, -level, compass.up),
            _ if name.is_along_axis() => named,
            _ => sight,
        };
        let agreement = toward_eye.dot(axes.z_axis);
        if agreement <= IN_PLANE || (name.is_along_axis() && agreement < 1.0 - 1e-9) {
            return Err(CameraError::WrongDirection {
                projection: name,
                direction: DVec3::ZERO - toward_eye,
            });
        }
        Ok(Aim { axes: axes * turn(-self.roll.unwrap_or(0.0), DVec3::Z), toward_eye, target })
    }

    fn zoomed(&self, window: Window) -> Window {
        self.zoom.map_or(window, |zoom| Window::around(window.centre(), window.half_size() / zoom))
    }

    fn central<S: Subject + ?Sized>(
        &self,
        subject: &S,
        size: Size,
        aim: &Aim,
    ) -> Result<(DMat4, Projection), CameraError> {
        let back = aim.axes.transpose() * aim.toward_eye;
        let mut least_distance = 0.0;
        let window = match self.projection {
            ProjectionName::Pinhole => self.intrinsics.ok_or(self.missing("intrinsics"))?.window(size)?,
            ProjectionName::Frustum => {
                let bounds = self.bounds.ok_or(self.missing("bounds"))?;
                least_distance = self.near.ok_or(self.missing("near"))?;
                Projection::frustum(bounds, least_distance, f64::INFINITY)?
                    .window()
                    .scaled(1.0 / least_distance)
            }
            name => {
                let half_size = Window::from_fov(self.fov.unwrap_or(Self::FOV), size.aspect())?.half_size();
                let shifts_to_target = matches!(name, ProjectionName::OnePoint | ProjectionName::TwoPoint);
                let centre = if shifts_to_target { slopes(-back) } else { DVec2::ZERO };
                Window::around(centre + 2.0 * half_size * self.shift.unwrap_or_default(), half_size)
            }
        };
        let view = match self.extrinsics {
            Some(extrinsics) => extrinsics.view_from_world()?,
            None => {
                let around_target = Oriented::new(subject, view_from_world(aim.axes, aim.target));
                let eye = self.eye.unwrap_or_else(|| {
                    let mut eye = match (self.distance, self.target) {
                        (Some(distance), _) => return aim.target + aim.toward_eye * distance,
                        (None, Some(_)) => around_target.eye_on_line(window, DVec3::ZERO, back),
                        (None, None) if self.projection.needs_numbers() => around_target.eye(window),
                        (None, None) => around_target.eye_near_line(window, back),
                    };
                    eye += back * ((around_target.front() + 1.01 * least_distance - eye.z) / back.z).max(0.0);
                    aim.target + aim.axes * eye
                });
                view_from_world(aim.axes, eye)
            }
        };
        let (near, far) = Oriented::new(subject, view).depth_range(Some(0.0), self.near, self.far);
        Ok((view, Projection::central(self.zoomed(window), 1.0, near, far)?))
    }

    /// The eye, the plane's point, and its unit normal on the eye's side.
    fn plane(&self) -> Result<(DVec3, DVec3, DVec3), CameraError> {
        let point = self.plane_point.ok_or(self.missing("plane-point"))?;
        let normal = self.plane_normal.ok_or(self.missing("plane-normal"))?;
        let eye = self.eye.ok_or(self.missing("eye"))?;
        if lies_in_plane(eye - point, point, normal)? {
            return Err(CameraError::EyeInPlane(eye));
        }
        Ok((eye, point, normal.normalize() * normal.dot(eye - point).signum()))
    }

    fn onto_plane<S: Subject + ?Sized>(
        &self,
        subject: &S,
        size: Size,
        aim: &Aim,
    ) -> Result<(DMat4, Projection), CameraError> {
        let (eye, point, _) = self.plane()?;
        let view = view_from_world(aim.axes, eye);
        let point = view.transform_point3(point);
        let subject = Oriented::new(subject, view);
        let window = match self.bounds {
            Some(bounds) => Window::around(bounds.checked()?.centre() + point.truncate(), bounds.half_size()),
            None => {
                // Geometry that reaches behind the eye has an endless picture, which nothing fits.
                let picture = subject.central_picture().ok_or(self.missing("bounds"))?;
                let target =
                    self.target.map(|target| view.transform_point3(target)).filter(|target| target.z < 0.0);
                let centre = target.map_or(picture.centre(), slopes) * -point.z;
                subject.window_around(picture.scaled(-point.z), centre, size.aspect())
            }
        };
        let (near, far) = subject.depth_range(Some(0.0), self.near, self.far);
        Ok((view, Projection::central(self.zoomed(window), -point.z, near, far)?))
    }

    fn shear(&self) -> DVec2 {
        let (ratio, angle) = self.projection.obliqueness();
        angle::direction(self.angle.unwrap_or(angle) + self.roll.unwrap_or(0.0)) * self.ratio.unwrap_or(ratio)
    }

    fn true_scale(&self, aim: &Aim) -> Option<f64> {
        let least_cosine = aim.axes.z_axis.abs().min_element();
        let longest_axis = if self.true_axes { (1.0 - least_cosine * least_cosine).sqrt() } else { 1.0 };
        Some(self.pixels_per_unit? / longest_axis)
    }

    /// A pose that is given keeps its target in the middle; otherwise the subject's picture goes there.
    fn parallel_centre(&self, picture: Window) -> DVec2 {
        if self.eye.is_some() || self.target.is_some() { DVec2::ZERO } else { picture.centre() }
    }

    fn parallel<S: Subject + ?Sized>(
        &self,
        subject: &S,
        size: Size,
        aim: &Aim,
    ) -> Result<(DMat4, Projection), CameraError> {
        let around_target = Oriented::new(subject, view_from_world(aim.axes, aim.target));
        let window = self.bounds.unwrap_or_else(|| {
            let picture = around_target.parallel_picture(self.shear());
            let centre = self.parallel_centre(picture);
            match self.true_scale(aim) {
                Some(scale) => Window::around(centre, size.as_dvec2() / (2.0 * scale)),
                None => around_target.window_around(picture, centre, size.aspect()),
            }
        });
        let distance = match self.eye {
            Some(eye) => (eye - aim.target).dot(aim.axes.z_axis),
            None => {
                self.distance.unwrap_or_else(|| around_target.front().max(0.0) + subject.bounds().scale())
            }
        };
        let view = view_from_world(aim.axes, aim.target + aim.axes.z_axis * distance);
        let (near, far) = Oriented::new(subject, view).depth_range(None, self.near, self.far);
        Ok((view, Projection::oblique(self.zoomed(window), distance, self.shear(), near, far)?))
    }
}
