//! A camera with all that a program knows of it: its picture's size, and perhaps a real lens.

use anyhow::{Result, anyhow};
use glam::{DMat4, DVec2, DVec3, DVec4, Vec3Swizzles, Vec4Swizzles};

use super::calls::{Failure, Outcome, noting};
use crate::camera::distortion::Distortion;
use crate::camera::projection::depth_row;
use crate::camera::{Camera, Extrinsics, Intrinsics, Size, Subject, Viewport};
use crate::job::CameraFile;
use crate::picture::check_size;

/// Pixel centres are on whole numbers here, as in OpenCV and in an array's indices.
#[derive(Debug, Clone, Copy)]
pub struct Viewpoint {
    pub camera: Camera,
    pub size: Size,
    pub(super) distortion: Option<Distortion>,
    /// Nobody chose its near and far planes, so they make way for whatever it is pointed at.
    pub fits_depth: bool,
}

impl Viewpoint {
    pub fn new(
        view: DMat4,
        projection: DMat4,
        size: Size,
        coefficients: &[f64],
        fits_depth: bool,
    ) -> Result<Self, Failure> {
        check_size(size)?;
        let is_distorted = coefficients.iter().any(|&coefficient| coefficient != 0.0);
        let distortion = is_distorted.then(|| Distortion::new(coefficients));
        Ok(Self { camera: Camera::new(view, projection)?, size, distortion, fits_depth })
    }

    /// The view and projection matrices for OpenCV's K, by rows, and [R | t].
    pub fn opencv_matrices(
        k: [[f64; 3]; 3],
        pose: [[f64; 4]; 3],
        size: Size,
        depths: [f64; 2],
    ) -> Result<[DMat4; 2], Failure> {
        let [[fx, skew, cx], [_, fy, cy], _] = k;
        let window = Intrinsics { fx, fy, cx, cy }.window(size)?;
        let half = window.half_size();
        let middle = window.centre();
        let sides = DMat4::from_cols(
            DVec4::X / half.x,
            DVec4::new(-skew / fx / half.x, 1.0 / half.y, 0.0, 0.0),
            (middle / half).extend(0.0).extend(-1.0),
            DVec4::ZERO,
        );
        Ok([Extrinsics(pose).view_from_world()?, with_depths(sides, depths)])
    }

    /// A file's model matrix becomes part of the view. `size` is needed where the file has none.
    pub fn from_json(json: &[u8], size: Option<Size>) -> Outcome<Self> {
        noting(|reporter| {
            let file = CameraFile::from_json(json)?;
            file.warnings.iter().for_each(|warning| reporter.warn(warning));
            let size =
                size.or(file.size).ok_or(anyhow!("the camera's file has no size, so it needs --size"))?;
            check_size(size)?;
            Ok(Self {
                camera: file.camera_at(size)?.after(file.world_from_model)?,
                size,
                distortion: None,
                fits_depth: false,
            })
        })
    }

    pub fn to_json(&self) -> String {
        CameraFile::new(self.camera, self.size).to_json()
    }

    pub(super) fn viewport(&self) -> Viewport {
        Viewport::new(self.size).whole_number_centres()
    }

    pub fn project(&self, world: DVec3) -> DVec2 {
        let mut in_view = self.camera.view_from_world().transform_point3(world);
        if let Some(distortion) = &self.distortion {
            in_view = from_opencv(distortion.apply(to_opencv(in_view)));
        }
        self.viewport().pixel(self.camera.clip_from_view().project_point3(in_view)).xy()
    }

    /// Gives the point of the world at a pixel and a depth. It is NaN where the lens has no ray.
    pub fn unprojector(&self) -> impl Fn(DVec2, f64) -> DVec3 + Sync {
        let world_from_view = self.camera.view_from_world().inverse();
        let projector = self.projector();
        move |pixel, depth| {
            let (start, ahead) = projector(pixel);
            world_from_view.transform_point3(start + ahead * depth)
        }
    }

    /// Gives a pixel's projector in view space: its point at a depth of 0, and the step to that at 1.
    pub(super) fn projector(&self) -> impl Fn(DVec2) -> (DVec3, DVec3) + Sync {
        let view_from_clip = self.camera.clip_from_view().inverse();
        let centre = self.camera.centre_in_view();
        move |pixel| {
            let on_near = view_from_clip.project_point3(self.viewport().ndc(pixel.extend(0.0)).with_z(-1.0));
            let along = centre.xyz() - on_near * centre.w;
            let ahead = along / -along.z;
            match &self.distortion {
                Some(distortion) => {
                    (DVec3::ZERO, distortion.undo(to_opencv(ahead)).map_or(DVec3::NAN, from_opencv))
                }
                None => (on_near + ahead * on_near.z, ahead),
            }
        }
    }

    /// The camera for one frame. Where the scene lies between its planes and those are finite, it stays as it is.
    pub(super) fn camera_for(&self, scene: &impl Subject) -> Result<Camera> {
        let view = self.camera.view_from_world();
        let projection = self.camera.clip_from_view();
        let depth_of_farthest = |direction: DVec3| Some(-view.transform_point3(scene.farthest(direction)?).z);
        let back = view.row(2).xyz();
        let reach = self.fits_depth.then(|| depth_of_farthest(back).zip(depth_of_farthest(-back))).flatten();
        let Some(((nearest, farthest), [near, far])) = reach.zip(depths_of(projection)) else {
            return Ok(self.camera);
        };
        let is_behind = farthest <= 0.0 && !self.camera.is_parallel();
        if is_behind || (near <= nearest && farthest <= far && far.is_finite()) {
            return Ok(self.camera);
        }
        let room = 0.05 * (farthest - nearest).max(farthest.abs() * 0.01).max(1e-30);
        let least = if self.camera.is_parallel() { f64::MIN } else { (nearest / 2.0).max(farthest * 1e-5) };
        Ok(Camera::new(view, with_depths(projection, [(nearest - room).max(least), farthest + room]))?)
    }
}

fn to_opencv(in_view: DVec3) -> DVec2 {
    DVec2::new(in_view.x, -in_view.y) / -in_view.z
}

fn from_opencv(point: DVec2) -> DVec3 {
    DVec3::new(point.x, -point.y, -1.0)
}

/// The distances of the near and far planes, if those are square to −z and the matrix has its usual scale.
fn depths_of(projection: DMat4) -> Option<[f64; 2]> {
    match (projection.row(2).to_array(), projection.row(3).to_array()) {
        ([0.0, 0.0, a, b], [0.0, 0.0, -1.0, 0.0]) => Some([b / (a - 1.0), (b / (a + 1.0)).abs()]),
        ([0.0, 0.0, a, b], [0.0, 0.0, 0.0, 1.0]) => Some([(b + 1.0) / a, (b - 1.0) / a]),
        _ => None,
    }
}

/// The inverse. In perspective `far` may be infinite.
fn with_depths(mut projection: DMat4, [near, far]: [f64; 2]) -> DMat4 {
    let row = depth_row(projection.row(3), near, far);
    projection.z_axis.z = row.z;
    projection.w_axis.z = row.w;
    projection
}
