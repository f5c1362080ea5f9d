//! A scene's instances on the device. They are uploaded when the scene changes, and not when a camera moves.

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec3, Vec4};
use rayon::prelude::*;
use wgpu::{Buffer, BufferUsages, TextureFormat, TextureView, VertexStepMode, vertex_attr_array};

use super::meshes::object_from_stored;
use super::pipelines::VertexLayout;
use super::staging::Staging;
use crate::camera::Size;
use crate::render::gpu::device::{Context, TextureSpec, view_of};
use crate::render::gpu::view::{normal_matrix, split};
use crate::scene::{self, Posed, local_from_world};

/// In their texture. A row is then narrower than 2,048 texels, which every adapter takes.
pub const INSTANCES_PER_ROW: u32 = 256;
/// A window draws a scene and its selection in turn. Each pose of an animation is a new scene, and takes an old buffer.
const MAX_KEPT_SCENES: usize = 3;

pub const INSTANCE_LAYOUT: VertexLayout = VertexLayout::of::<Instance>(
    VertexStepMode::Instance,
    &vertex_attr_array![9 => Float32x4, 10 => Float32x4, 11 => Float32x4, 12 => Float32x4, 13 => Float32x4, 14 => Float32x4, 15 => Uint32x4],
);

/// The struct of this name in instance.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Instance {
    axes: [Vec4; 3],
    normal_axes: [Vec4; 3],
    first_id: u32,
    index: u32,
    is_mirrored: u32,
    padding: u32,
}

impl Instance {
    fn new(local_from_world: DMat4, index: usize, instance: &scene::Instance) -> Self {
        let model = local_from_world * (instance.world_from_object * object_from_stored(instance.mesh()));
        let (high, low) = split(model.w_axis.truncate());
        // Cofactors follow the winding, which a mirror turns inward.
        let normals =
            normal_matrix(instance.world_from_object) * if instance.is_mirrored() { -1.0 } else { 1.0 };
        let column = |axis: DVec3, w: f32| axis.as_vec3().extend(w);
        Self {
            axes: [0, 1, 2].map(|axis| column(model.col(axis).truncate(), high[axis])),
            normal_axes: [0, 1, 2].map(|axis| column(normals.col(axis), low[axis])),
            first_id: instance.first_id,
            index: index as u32,
            is_mirrored: instance.is_mirrored().into(),
            padding: 0,
        }
    }
}

/// Of the scenes that were drawn last, the most recent at the end.
#[derive(Default)]
pub struct Instances(Vec<SceneInstances>);

pub struct SceneInstances {
    scene_id: u64,
    pub buffer: Buffer,
    /// A copy of the buffer for lines and points, with the id of the scene that it holds.
    texture: Option<(wgpu::Texture, TextureView, Option<u64>)>,
}

impl Instances {
    pub fn get(&mut self, context: &Context, staging: &mut Staging, scene: &Posed) -> &mut SceneInstances {
        let entry = match self.0.iter().position(|entry| entry.scene_id == scene.id) {
            Some(index) => self.0.remove(index),
            None => {
                let oldest = (self.0.len() >= MAX_KEPT_SCENES).then(|| self.0.remove(0));
                SceneInstances::new(context, staging, scene, oldest)
            }
        };
        self.0.push_mut(entry)
    }
}

impl SceneInstances {
    fn new(context: &Context, staging: &mut Staging, scene: &Posed, spare: Option<Self>) -> Self {
        let capacity = scene.instances.len().max(1).next_multiple_of(INSTANCES_PER_ROW as usize);
        let size = (capacity * size_of::<Instance>()) as u64;
        let (buffer, texture) = match spare.filter(|spare| spare.buffer.size() == size) {
            Some(spare) => (spare.buffer, spare.texture),
            None => {
                let usage = BufferUsages::VERTEX | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
                (context.empty_buffer("instances", usage, size), None)
            }
        };
        let local_from_world = local_from_world(scene.bulk());
        let numbered = scene.instances.par_iter().with_min_len(1 << 10).enumerate();
        let instances: Vec<_> =
            numbered.map(|(index, instance)| Instance::new(local_from_world, index, instance)).collect();
        staging.write(context, &buffer, bytemuck::cast_slice(&instances));
        Self { scene_id: scene.id, buffer, texture }
    }

    pub fn texture(&mut self, context: &Context, staging: &mut Staging) -> TextureView {
        let (texture, view, scene_id) = self.texture.get_or_insert_with(|| {
            let row_bytes = INSTANCES_PER_ROW * size_of::<Instance>() as u32;
            let size = Size::new(
                row_bytes / size_of::<Vec4>() as u32,
                (self.buffer.size() / u64::from(row_bytes)) as u32,
            );
            let texture = context.texture(TextureSpec::sampled("instances", size, TextureFormat::Rgba32Uint));
            let view = view_of(&texture, "instances");
            (texture, view, None)
        });
        if scene_id.replace(self.scene_id) != Some(self.scene_id) {
            staging.fill_texture(&self.buffer, texture);
        }
        view.clone()
    }
}
