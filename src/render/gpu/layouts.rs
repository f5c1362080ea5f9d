//! What the shaders' bind groups hold.

use std::collections::HashMap;

use wgpu::{BindGroupLayout, BindingType, BufferBindingType, Device, ShaderStages, TextureViewDimension};

use super::programs::PassKind;
use crate::scene::Slot;

/// The first binding of the lists of layers, and of the light, in a frame's group.
pub const LISTS_BINDING: u32 = 2;
pub const LIGHTING_BINDING: u32 = 4;

type Binding = (ShaderStages, BindingType);

const UNIFORM: Binding = (ShaderStages::VERTEX_FRAGMENT, buffer(BufferBindingType::Uniform, false));
const DRAW: Binding = (ShaderStages::VERTEX_FRAGMENT, buffer(BufferBindingType::Uniform, true));
const LIST: Binding =
    (ShaderStages::FRAGMENT, buffer(BufferBindingType::Storage { read_only: false }, false));
const TEXTURE: Binding = texture(TextureViewDimension::D2);
const VOLUME: Binding = texture(TextureViewDimension::D3);
const SAMPLER: Binding = (ShaderStages::FRAGMENT, BindingType::Sampler(wgpu::SamplerBindingType::Filtering));

pub struct Layouts {
    /// By whether they have lists and light. Each is made when needed, since not every device can have lists.
    frames: HashMap<(bool, bool), BindGroupLayout>,
    pub texture: BindGroupLayout,
    /// With the other groups it comes to 16 textures, which is all that every adapter has.
    pub material: BindGroupLayout,
}

impl Layouts {
    pub fn new(device: &Device) -> Self {
        let maps = Slot::ALL.iter().flat_map(|_| [TEXTURE, SAMPLER]);
        Self {
            frames: HashMap::new(),
            texture: layout(device, (0..).zip([TEXTURE, SAMPLER])),
            material: layout(device, (0..).zip([UNIFORM].into_iter().chain(maps))),
        }
    }

    /// That of a frame's first bind group.
    pub fn frame(&mut self, device: &Device, pass: PassKind) -> &BindGroupLayout {
        self.frames.entry((pass.has_layers, pass.has_lighting)).or_insert_with(|| {
            let lists = (LISTS_BINDING..).zip([LIST; 2]).filter(|_| pass.has_layers);
            let lighting =
                (LIGHTING_BINDING..).zip([UNIFORM, TEXTURE, VOLUME, SAMPLER]).filter(|_| pass.has_lighting);
            layout(device, (0..).zip([UNIFORM, DRAW]).chain(lists).chain(lighting))
        })
    }
}

const fn buffer(ty: BufferBindingType, has_dynamic_offset: bool) -> BindingType {
    BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None }
}

const fn texture(view_dimension: TextureViewDimension) -> Binding {
    let sample_type = wgpu::TextureSampleType::Float { filterable: true };
    (ShaderStages::FRAGMENT, BindingType::Texture { sample_type, view_dimension, multisampled: false })
}

fn layout(device: &Device, bindings: impl Iterator<Item = (u32, Binding)>) -> BindGroupLayout {
    let entry =
        |(binding, (visibility, ty))| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries: Vec<_> = bindings.map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}
