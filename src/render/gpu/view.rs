//! A pass's camera. This is the one place where matrices go from f64 and OpenGL's convention to f32 and wgpu's.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, DVec2, DVec3, DVec4, Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::region::Region;
use crate::camera::{Bounds, Camera, DepthMode, Size, Viewport};
use crate::geometry::cofactors;
use crate::render::footprint::Footprint;
use crate::render::frame::{DIMMED, Frame};
use crate::render::maps::LEAST_FACING;
use crate::render::precision::Precision;
use crate::scene::{Instance, Posed, local_from_world};

/// Turns OpenGL's projection matrix into wgpu's. Tests put wrong ones in its place.
pub type Conversion = fn(DMat4, DepthMode) -> DMat4;

pub fn convert(clip_from_view: DMat4, mode: DepthMode) -> DMat4 {
    mode.wgpu_from_gl() * clip_from_view
}

/// `View` in view.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ViewUniform {
    clip_from_view: Mat4,
    view_from_local: Mat4,
    view_from_local_normal: Mat4,
    clip_from_pixel: Mat4,
    observed_clip_from_fragment: Mat4,
    projector_from_fragment: Mat4,
    distance_from_view: Vec4,
    eye: Vec4,
    background: Vec4,
    key: Vec3,
    head: f32,
    fill: Vec3,
    ambient: f32,
    anchor_high: Vec3,
    dimmed: f32,
    anchor_low: Vec3,
    min_n_dot_v: f32,
    size_px: Vec2,
    jitter_px: Vec2,
    back_face_offset: f32,
    back_face_slopes: f32,
    depth_sign: f32,
    zero: u32,
}

/// A camera on one region of a picture. The shaders' view space is moved to an anchor near what it sees, and shrunk to
/// the scene's size. So the large numbers cancel here, in f64, and the shaders get small ones.
pub struct View {
    pub camera: Camera,
    pub depth_mode: DepthMode,
    pub region: Region,
    /// Of the whole picture.
    size: Size,
    /// In world space.
    pub anchor: DVec3,
    local_from_world: DMat4,
    view_from_anchored: DMat4,
    /// In wgpu's convention, and cropped to the region.
    clip_from_view: DMat4,
}

impl View {
    pub fn new(
        scene: &Posed,
        camera: Camera,
        size: Size,
        region: Region,
        depth_mode: DepthMode,
        conversion: Conversion,
    ) -> Self {
        let anchor = anchor_in_view(scene, &camera);
        Self {
            camera,
            depth_mode,
            region,
            size,
            anchor: camera.view_from_world().inverse().transform_point3(anchor),
            local_from_world: local_from_world(scene.bulk()),
            view_from_anchored: DMat4::from_translation(anchor)
                * DMat4::from_scale(DVec3::splat(scene.bulk().scale())),
            clip_from_view: crop(size, region) * conversion(camera.clip_from_view(), depth_mode),
        }
    }

    /// `jitter_px` moves the picture.
    pub fn uniform(&self, frame: &Frame, precision: Precision, jitter_px: Vec2) -> ViewUniform {
        let fragment_from_clip = Viewport::new(self.region.size).depth_range(-1.0, 1.0).pixel_from_ndc();
        let view_from_fragment = (fragment_from_clip * self.clip_from_view).inverse();
        let eye = self.camera.centre_in_view();
        let projector = |point: DVec4| eye * point.w - point * eye.w;
        let [across, down, corner] =
            [view_from_fragment.x_axis, view_from_fragment.y_axis, view_from_fragment.w_axis].map(projector);
        let (anchor_high, anchor_low) = split(self.local_from_world.transform_point3(self.anchor));
        let observed_clip_from_view = frame.observed_clip_from_view.unwrap_or_default();
        ViewUniform {
            clip_from_view: narrow_projective(self.clip_from_view * self.view_from_anchored),
            view_from_local: DMat4::from_mat3(DMat3::from_mat4(self.camera.view_from_world())).as_mat4(),
            view_from_local_normal: DMat4::from_mat3(normal_matrix(self.camera.view_from_world())).as_mat4(),
            clip_from_pixel: self.clip_from_pixel().as_mat4(),
            observed_clip_from_fragment: narrow_projective(observed_clip_from_view * view_from_fragment),
            projector_from_fragment: (DMat4::from_cols(across, down, DVec4::ZERO, corner) / corner.length())
                .as_mat4(),
            distance_from_view: -self.view_from_anchored.row(2).as_vec4(),
            eye: (self.view_from_anchored.inverse() * eye).normalize_or_zero().as_vec4(),
            background: frame.settings.background.to_linear(),
            key: frame.lights.key,
            head: frame.lights.head,
            fill: frame.lights.fill,
            ambient: frame.lights.ambient,
            anchor_high,
            dimmed: DIMMED,
            anchor_low,
            min_n_dot_v: LEAST_FACING,
            size_px: self.region.size.as_dvec2().as_vec2(),
            jitter_px,
            back_face_offset: self.depth_offset(frame.back_face_offset()),
            back_face_slopes: precision.back_face_slopes() as f32,
            depth_sign: self.depth_sign() as f32,
            zero: 0,
        }
    }

    /// 1 where depth grows away from the eye, and −1 for reversed depth.
    pub fn depth_sign(&self) -> i32 {
        if self.depth_mode == DepthMode::Standard { 1 } else { -1 }
    }

    pub fn near_depth(&self) -> f32 {
        1.0 - self.far_depth()
    }

    pub fn far_depth(&self) -> f32 {
        if self.depth_mode == DepthMode::Standard { 1.0 } else { 0.0 }
    }

    /// The depth test that the nearer fragment passes.
    pub fn nearer(&self) -> wgpu::CompareFunction {
        match self.depth_mode {
            DepthMode::Standard => wgpu::CompareFunction::Less,
            DepthMode::Reversed => wgpu::CompareFunction::Greater,
        }
    }

    /// To the region's pixels, and to a nearness that is 1 at the near plane and 0 at the far one.
    pub fn pixel_from_world(&self) -> DMat4 {
        let (at_minus_one, at_one) = match self.depth_mode {
            DepthMode::Reversed => (-1.0, 1.0),
            DepthMode::Standard => (2.0, 0.0),
        };
        let pixel_from_clip =
            Viewport::new(self.region.size).depth_range(at_minus_one, at_one).pixel_from_ndc();
        pixel_from_clip * self.clip_from_view * self.camera.view_from_world()
    }

    /// Whether an instance lies wholly outside the region's view volume.
    pub fn is_outside_frustum(&self, instance: &Instance) -> bool {
        // With room for rounding.
        let frustum = Bounds::new(DVec3::new(-1.001, -1.001, -0.001), DVec3::splat(1.001));
        let view_from_object = self.camera.view_from_world() * instance.world_from_object;
        Footprint::new(instance.portion.shape().bounds, self.clip_from_view * view_from_object)
            .misses(frustum)
    }

    /// Whether any of an instance lies on the eye's side of the near plane.
    pub fn reaches_past_near_plane(&self, instance: &Instance) -> bool {
        let clip_from_world = self.camera.clip_from_world();
        let plane = clip_from_world.row(2) + clip_from_world.row(3);
        instance.portion.shape().farthest_beyond(&instance.world_from_object, -plane.xyz(), plane.w).is_some()
    }

    /// From (x, y, 1) in the region to the same in the whole picture's NDC.
    pub fn ndc_from_fragment(&self) -> DMat3 {
        let scale = DVec2::new(2.0, -2.0) / self.size.as_dvec2();
        DMat3::from_translation(self.region.origin.as_dvec2() * scale + DVec2::new(-1.0, 1.0))
            * DMat3::from_scale(scale)
    }

    /// The winding in the picture of an instance's front faces. A mirror turns it, in the model or in the projection.
    pub fn front_face(&self, instance: &Instance) -> wgpu::FrontFace {
        let is_turned = instance.is_mirrored() != (self.camera.clip_from_view().determinant() > 0.0);
        if is_turned { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw }
    }

    /// One of [`Frame::depth_offset`], for the shaders' own clip space.
    pub fn depth_offset(&self, offset: f64) -> f32 {
        let in_wgpu = self.depth_mode.wgpu_from_gl().z_axis.z * offset;
        (in_wgpu / projective_scale(self.clip_from_view * self.view_from_anchored)) as f32
    }

    /// For strokes that are given in the whole picture's pixels. They lie on the near plane.
    fn clip_from_pixel(&self) -> DMat4 {
        let mut matrix = crop(self.size, self.region) * Viewport::new(self.size).pixel_from_ndc().inverse();
        matrix.w_axis.z = self.near_depth().into();
        matrix
    }
}

/// The point of the picture's central projector that is level with the front of the scene's bulk, kept within the view
/// volume and the scene's box.
fn anchor_in_view(scene: &Posed, camera: &Camera) -> DVec3 {
    if scene.bounds().is_empty() {
        return DVec3::ZERO;
    }
    let [bulk, whole] =
        [scene.bulk(), scene.bounds()].map(|bounds| bounds.transformed(camera.view_from_world()));
    let view_from_clip = camera.clip_from_view().inverse();
    let [near, far] = [DVec3::NEG_Z, DVec3::Z].map(|ndc| view_from_clip.project_point3(ndc));
    let eye = camera.centre_in_view();
    let toward_eye = eye.xyz() - near * eye.w;
    // An infinite far plane may come out behind the eye.
    let z = bulk.max.z.min(near.z).max(if far.z < near.z { far.z } else { f64::NEG_INFINITY });
    let on_projector = near + toward_eye * ((z - near.z) / toward_eye.z);
    if on_projector.is_finite() { on_projector.clamp(whole.min, whole.max) } else { bulk.centre() }
}

/// A multiple of the matrix that takes normals along with `matrix`, whose largest entry is 1 in size.
pub fn normal_matrix(matrix: DMat4) -> DMat3 {
    let normals = cofactors(matrix);
    let largest =
        normals.to_cols_array().iter().fold(f64::MIN_POSITIVE, |largest, entry| largest.max(entry.abs()));
    normals / largest
}

/// A point as the sum of two in f32.
pub fn split(point: DVec3) -> (Vec3, Vec3) {
    let high = point.as_vec3();
    (high, (point - high.as_dvec3()).as_vec3())
}

/// Stretches the region's part of clip space over the whole of it.
fn crop(size: Size, region: Region) -> DMat4 {
    let viewport = Viewport::new(region.size).offset(region.origin.as_dvec2());
    viewport.pixel_from_ndc().inverse() * Viewport::new(size).pixel_from_ndc()
}

/// Any positive multiple of a projective matrix is as good, so take the one that keeps w near 1.
fn narrow_projective(matrix: DMat4) -> Mat4 {
    (matrix / projective_scale(matrix)).as_mat4()
}

fn projective_scale(matrix: DMat4) -> f64 {
    let w_row = matrix.row(3);
    w_row.xyz().length().max(w_row.w.abs())
}
