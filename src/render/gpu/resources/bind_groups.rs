//! Bind groups, found again by what they bind. Each layout follows from its group, so it has no slot that goes unused.

use std::sync::Arc;

use foldhash::HashMap;
use wgpu::{
    BindGroupLayout, BindGroupLayoutEntry, BindingResource, BindingType, Buffer, BufferBindingType, Device,
    Sampler, SamplerBindingType, ShaderStages, TextureSampleType, TextureView, TextureViewDimension,
};

use super::cache::Recent;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Binding {
    Uniform(Buffer),
    /// The fragment stage reads and writes it.
    Storage(Buffer),
    Texture(TextureView, TextureKind),
    Sampler(Sampler, SamplerBindingType),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum TextureKind {
    Filtered,
    Volume,
    /// An earlier pass's colour or depth, with one sample to a pixel.
    Target,
    MsaaColour,
    MsaaDepth,
    /// Raw numbers for the vertex stage.
    VertexData,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    pub layout: BindGroupLayout,
    pub entries: Vec<BindGroupLayoutEntry>,
}

#[derive(Clone, PartialEq)]
pub struct Group {
    pub layout: Arc<Layout>,
    pub group: wgpu::BindGroup,
}

#[derive(Default)]
pub struct BindGroups {
    layouts: HashMap<Vec<BindGroupLayoutEntry>, Arc<Layout>>,
    groups: Recent<Vec<(u32, Binding)>, Group>,
}

impl BindGroups {
    /// `bindings` come with their numbers, in order.
    pub fn get(&mut self, device: &Device, label: &str, bindings: Vec<(u32, Binding)>) -> Group {
        self.groups.get(bindings, |bindings| create(&mut self.layouts, device, label, bindings)).clone()
    }

    /// One that the caller keeps.
    pub fn create(&mut self, device: &Device, label: &str, bindings: &[(u32, Binding)]) -> Group {
        create(&mut self.layouts, device, label, bindings)
    }

    pub fn begin_frame(&mut self, forgets_all: bool) {
        self.groups.begin_frame(|_| !forgets_all);
    }
}

fn create(
    layouts: &mut HashMap<Vec<BindGroupLayoutEntry>, Arc<Layout>>,
    device: &Device,
    label: &str,
    bindings: &[(u32, Binding)],
) -> Group {
    debug_assert!(bindings.is_sorted_by_key(|(number, _)| number));
    let label = Some(label);
    let layout = layouts
        .entry(bindings.iter().map(|(number, binding)| binding.layout_entry(*number)).collect())
        .or_insert_with_key(|entries| {
            let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries });
            Arc::new(Layout { layout, entries: entries.clone() })
        });
    let entries: Vec<_> = bindings.iter().map(|(number, binding)| binding.entry(*number)).collect();
    let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label,
        layout: &layout.layout,
        entries: &entries,
    });
    Group { layout: Arc::clone(layout), group }
}

impl Binding {
    fn entry(&self, binding: u32) -> wgpu::BindGroupEntry<'_> {
        let resource = match self {
            Self::Uniform(buffer) | Self::Storage(buffer) => buffer.as_entire_binding(),
            Self::Texture(view, _) => BindingResource::TextureView(view),
            Self::Sampler(sampler, _) => BindingResource::Sampler(sampler),
        };
        wgpu::BindGroupEntry { binding, resource }
    }

    fn layout_entry(&self, binding: u32) -> BindGroupLayoutEntry {
        let buffer = |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        let (visibility, ty) = match *self {
            Self::Uniform(_) => (ShaderStages::VERTEX_FRAGMENT, buffer(BufferBindingType::Uniform)),
            Self::Storage(_) => {
                (ShaderStages::FRAGMENT, buffer(BufferBindingType::Storage { read_only: false }))
            }
            Self::Texture(_, kind @ TextureKind::VertexData) => (ShaderStages::VERTEX, kind.binding_type()),
            Self::Texture(_, kind) => (ShaderStages::FRAGMENT, kind.binding_type()),
            Self::Sampler(_, ty) => (ShaderStages::FRAGMENT, BindingType::Sampler(ty)),
        };
        BindGroupLayoutEntry { binding, visibility, ty, count: None }
    }
}

impl TextureKind {
    fn binding_type(self) -> BindingType {
        BindingType::Texture {
            sample_type: match self {
                Self::Filtered | Self::Volume => TextureSampleType::Float { filterable: true },
                Self::Target | Self::MsaaColour => TextureSampleType::Float { filterable: false },
                Self::MsaaDepth => TextureSampleType::Depth,
                Self::VertexData => TextureSampleType::Uint,
            },
            view_dimension: if self == Self::Volume {
                TextureViewDimension::D3
            } else {
                TextureViewDimension::D2
            },
            multisampled: matches!(self, Self::MsaaColour | Self::MsaaDepth),
        }
    }
}
