//! The one place where matrices go from f64 and OpenGL's convention to f32 and wgpu's.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, DVec2, DVec3, DVec4, Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::meshes::object_from_stored;
use super::region::Region;
use crate::camera::Bounds;
use crate::camera::{DepthMode, Viewport};
use crate::geometry::cofactors;
use crate::render::footprint::Footprint;
use crate::render::frame::{DIMMED, Frame};
use crate::render::maps::{LEAST_FACING, Texel};
use crate::scene;

/// Turns OpenGL's projection matrix into wgpu's. Tests put wrong ones in its place.
pub type Conversion = fn(DMat4, DepthMode) -> DMat4;

pub fn convert(clip_from_view: DMat4, mode: DepthMode) -> DMat4 {
    mode.wgpu_from_gl() * clip_from_view
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Camera {
    clip_from_view: Mat4,
    view_from_world: Mat4,
    observed_clip_from_fragment: Mat4,
    projector_from_fragment: Mat4,
    distance_from_view: Vec4,
    background: Vec4,
    key: Vec3,
    head: f32,
    fill: Vec3,
    ambient: f32,
    half_size_px: Vec2,
    dimmed: f32,
    least_facing: f32,
    samples: u32,
    depth_is_reversed: u32,
    padding: [f32; 2],
}

#[repr(C)]
#[derive(Clone, Copy, Default, PartialEq, Pod, Zeroable)]
pub struct Draw {
    pub clip_from_object: Mat4,
    pub distance_from_object: Vec4,
    pub eye_in_object: Vec4,
    pub colour: Vec4,
    pub emission: Vec4,
    pub alpha_cutoff: f32,
    pub width_px: f32,
    pub first_id: u32,
    pub depth_offset: f32,
    pub cos_crease: f32,
    pub tangent_sign: f32,
    pub bitangent_sign: f32,
    pub padding: f32,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Instance {
    world_from_object_rows: [[f32; 4]; 3],
    view_from_normal: [f32; 9],
    first_id: u32,
}

/// What `texel` in common.wgsl writes.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct StoredTexel {
    distance: f32,
    id: u32,
    octahedral: [f32; 2],
}

impl StoredTexel {
    pub fn decode(&self, has_normal: bool) -> Texel {
        let flat = Vec2::from(self.octahedral);
        let z = 1.0 - flat.abs().element_sum();
        let unfolded = flat - flat.signum() * (-z).max(0.0);
        let normal = if has_normal && self.id != 0 { unfolded.extend(z).normalize() } else { Vec3::ZERO };
        Texel { distance: self.distance, id: self.id, normal }
    }
}

/// A frame's spaces as the shaders see them: moved to an anchor at the scene's front and shrunk to its size.
/// The large numbers cancel here, in f64, and the shaders get small ones.
pub struct Spaces<'a> {
    pub frame: &'a Frame<'a>,
    pub region: Region,
    /// In world space.
    pub anchor: DVec3,
    near_world_from_world: DMat4,
    view_from_near_view: DMat4,
    /// In wgpu's convention, and cropped to the region.
    clip_from_view: DMat4,
    /// −1 if the projection mirrors, which changes the winding of every triangle.
    normal_sign: f64,
}

impl<'a> Spaces<'a> {
    pub fn new(frame: &'a Frame<'a>, region: Region, conversion: Conversion) -> Self {
        let camera = frame.camera;
        let bounds = frame.scene.bounds();
        let in_view = bounds.transformed(camera.view_from_world());
        let front = if camera.is_parallel() { in_view.max.z } else { in_view.max.z.min(0.0) };
        let anchor = if bounds.is_empty() {
            DVec3::ZERO
        } else {
            DVec3::ZERO.clamp(in_view.min, in_view.max).with_z(front)
        };
        let from_near =
            |origin| DMat4::from_translation(origin) * DMat4::from_scale(DVec3::splat(bounds.scale()));
        let to_near = |origin: DVec3| {
            DMat4::from_scale(DVec3::splat(1.0 / bounds.scale())) * DMat4::from_translation(-origin)
        };
        let in_world = camera.view_from_world().inverse().transform_point3(anchor);
        Self {
            frame,
            region,
            anchor: in_world,
            near_world_from_world: to_near(in_world),
            view_from_near_view: from_near(anchor),
            clip_from_view: crop(frame, region)
                * conversion(camera.clip_from_view(), frame.settings.depth_mode),
            normal_sign: -camera.clip_from_view().determinant().signum(),
        }
    }

    pub fn camera(&self) -> Camera {
        let frame = self.frame;
        let lights = self.frame.lights;
        let fragment_from_clip = Viewport::new(self.region.size).depth_range(-1.0, 1.0).pixel_from_ndc();
        let view_from_fragment = (fragment_from_clip * self.clip_from_view).inverse();
        let centre = frame.camera.centre_in_view();
        let projector = |point: DVec4| centre * point.w - point * centre.w;
        let [across, down, corner] =
            [view_from_fragment.x_axis, view_from_fragment.y_axis, view_from_fragment.w_axis].map(projector);
        Camera {
            clip_from_view: narrow_projective(self.clip_from_view * self.view_from_near_view),
            view_from_world: DMat4::from_mat3(DMat3::from_mat4(frame.camera.view_from_world())).as_mat4(),
            observed_clip_from_fragment: narrow_projective(
                frame.observed_clip_from_view.unwrap_or_default() * view_from_fragment,
            ),
            projector_from_fragment: (DMat4::from_cols(across, down, DVec4::ZERO, corner) / corner.length())
                .as_mat4(),
            distance_from_view: -self.view_from_near_view.row(2).as_vec4(),
            background: frame.settings.background.to_linear(),
            key: lights.key,
            head: lights.head,
            fill: lights.fill,
            ambient: lights.ambient,
            half_size_px: self.region.size.as_dvec2().as_vec2() / 2.0,
            dimmed: DIMMED,
            least_facing: LEAST_FACING,
            samples: frame.samples(),
            depth_is_reversed: (frame.settings.depth_mode == DepthMode::Reversed).into(),
            padding: [0.0; 2],
        }
    }

    pub fn instance(&self, instance: &scene::Instance) -> Instance {
        let model =
            self.near_world_from_world * (instance.world_from_object * object_from_stored(instance.mesh()));
        let normals =
            cofactors(self.frame.camera.view_from_world() * instance.world_from_object).to_cols_array();
        let scale = self.normal_sign
            / normals.iter().fold(f64::MIN_POSITIVE, |largest, entry| largest.max(entry.abs()));
        Instance {
            world_from_object_rows: [0, 1, 2].map(|row| model.row(row).as_vec4().to_array()),
            view_from_normal: normals.map(|entry| (entry * scale) as f32),
            first_id: instance.first_id,
        }
    }

    /// To the region's pixels, and to a nearness that is 1 at the near plane and 0 at the far one.
    pub fn pixel_from_world(&self) -> DMat4 {
        let (at_minus_one, at_one) = match self.frame.settings.depth_mode {
            DepthMode::Reversed => (-1.0, 1.0),
            DepthMode::Standard => (2.0, 0.0),
        };
        let pixel_from_clip =
            Viewport::new(self.region.size).depth_range(at_minus_one, at_one).pixel_from_ndc();
        pixel_from_clip * self.clip_from_view * self.frame.camera.view_from_world()
    }

    /// Whether an instance lies wholly outside the region's view volume.
    pub fn is_out_of_view(&self, instance: &scene::Instance) -> bool {
        // With room for rounding.
        let view = Bounds::new(DVec3::new(-1.001, -1.001, -0.001), DVec3::splat(1.001));
        let view_from_object = self.frame.camera.view_from_world() * instance.world_from_object;
        Footprint::new(instance.portion.shape().bounds, self.clip_from_view * view_from_object).misses(view)
    }

    /// From (x, y, 1) in the region to the same in the whole picture's NDC.
    pub fn ndc_from_fragment(&self) -> DMat3 {
        let scale = DVec2::new(2.0, -2.0) / self.frame.settings.size.as_dvec2();
        DMat3::from_translation(self.region.origin.as_dvec2() * scale + DVec2::new(-1.0, 1.0))
            * DMat3::from_scale(scale)
    }

    /// Whether the front faces of an instance are wound clockwise in the picture.
    pub fn has_clockwise_fronts(&self, instance: &scene::Instance) -> bool {
        instance.is_mirrored() != (self.normal_sign < 0.0)
    }

    /// One of [`Frame::depth_offset`], for the shaders' own clip space: that of surfaces, or of an instance's marks.
    pub fn depth_offset(&self, offset: f64, marks_of: Option<&scene::Instance>) -> f32 {
        let view_from_shader =
            marks_of.map_or(self.view_from_near_view, |instance| self.view_from_stored(instance));
        let in_wgpu = self.frame.settings.depth_mode.wgpu_from_gl().z_axis.z * offset;
        (in_wgpu / projective_scale(self.clip_from_view * view_from_shader)) as f32
    }

    fn view_from_stored(&self, instance: &scene::Instance) -> DMat4 {
        self.frame.camera.view_from_world() * instance.world_from_object * object_from_stored(instance.mesh())
    }

    /// The matrices for an instance's lines and points.
    pub fn marks(&self, instance: &scene::Instance) -> Draw {
        let view_from_stored = self.view_from_stored(instance);
        Draw {
            clip_from_object: narrow_projective(self.clip_from_view * view_from_stored),
            distance_from_object: -view_from_stored.row(2).as_vec4(),
            first_id: instance.first_id,
            eye_in_object: (view_from_stored.inverse() * self.frame.camera.centre_in_view())
                .normalize_or_zero()
                .as_vec4(),
            ..Draw::default()
        }
    }

    /// The matrix for strokes that are given in pixels, halfway through the depth range.
    pub fn overlay(&self) -> Draw {
        let ndc_from_pixel = Viewport::new(self.frame.settings.size).pixel_from_ndc().inverse();
        let mut clip_from_pixel = crop(self.frame, self.region) * ndc_from_pixel;
        clip_from_pixel.w_axis.z = 0.5;
        Draw { clip_from_object: clip_from_pixel.as_mat4(), width_px: 1.0, ..Draw::default() }
    }
}

/// Stretches the region's part of clip space over the whole of it.
fn crop(frame: &Frame, region: Region) -> DMat4 {
    let viewport = Viewport::new(region.size).offset(region.origin.as_dvec2());
    viewport.pixel_from_ndc().inverse() * Viewport::new(frame.settings.size).pixel_from_ndc()
}

/// Any positive multiple of a projective matrix is as good, so take the one that keeps w near 1.
fn narrow_projective(matrix: DMat4) -> Mat4 {
    (matrix / projective_scale(matrix)).as_mat4()
}

fn projective_scale(matrix: DMat4) -> f64 {
    let w_row = matrix.row(3);
    w_row.xyz().length().max(w_row.w.abs())
}
