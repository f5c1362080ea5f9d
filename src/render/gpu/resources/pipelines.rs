//! Render pipelines. A frame first names those that it needs, and any thread may then compile the new ones.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use wgpu::{Device, RenderPipeline, VertexAttribute, VertexStepMode};

use super::bind_groups::Layout;
use super::shaders::Shader;
use crate::render::gpu::device::Context;
#[cfg(any(windows, target_os = "linux"))]
use crate::render::gpu::device::{gl_bindings, spirv};

/// Of one vertex buffer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct VertexLayout {
    stride: u64,
    step_mode: VertexStepMode,
    attributes: &'static [VertexAttribute],
}

impl VertexLayout {
    /// For a buffer of `T`.
    pub const fn of<T>(step_mode: VertexStepMode, attributes: &'static [VertexAttribute]) -> Self {
        Self { stride: size_of::<T>() as u64, step_mode, attributes }
    }
}

/// All that a pipeline is made from.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct PipelineKey {
    pub shader: Shader,
    /// Of the view, the material, the skin and the pass.
    pub layouts: [Option<Arc<Layout>>; 4],
    pub vertex_layouts: Vec<VertexLayout>,
    pub primitive: wgpu::PrimitiveState,
    pub depth: Option<wgpu::DepthStencilState>,
    pub colours: Vec<wgpu::ColorTargetState>,
    pub samples: u32,
}

impl PipelineKey {
    #[cfg(any(windows, target_os = "linux"))]
    fn layout_entries(&self) -> [&[wgpu::BindGroupLayoutEntry]; 4] {
        self.layouts.each_ref().map(|layout| layout.as_ref().map_or(&[][..], |layout| &layout.entries))
    }
}

/// A pipeline that may not be compiled yet.
#[derive(Clone, Default)]
pub struct Pipeline(Arc<OnceLock<RenderPipeline>>);

impl Pipeline {
    pub fn get(&self) -> Option<&RenderPipeline> {
        self.0.get()
    }
}

impl PartialEq for Pipeline {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[derive(Default)]
pub struct Pipelines(HashMap<PipelineKey, Pipeline>);

impl Pipelines {
    pub fn get(&mut self, key: PipelineKey) -> Pipeline {
        self.0.entry(key).or_default().clone()
    }

    /// The work of compiling those that have been asked for; `None` if all are ready.
    pub fn missing(&self, context: &Context) -> Option<Compilation> {
        let missing = self.0.iter().filter(|(_, pipeline)| pipeline.get().is_none());
        let missing: Vec<_> = missing.map(|(key, pipeline)| (key.clone(), pipeline.clone())).collect();
        (!missing.is_empty()).then(|| Compilation { context: context.clone(), missing })
    }

    #[cfg(test)]
    pub fn keys(&self) -> impl Iterator<Item = &PipelineKey> {
        self.0.keys()
    }
}

pub struct Compilation {
    context: Context,
    missing: Vec<(PipelineKey, Pipeline)>,
}

impl Compilation {
    /// A failure goes to the device's error handler.
    #[expect(clippy::mutable_key_type, reason = "layouts are hashed by their identity")]
    pub fn run(self) {
        let mut modules = HashMap::default();
        for (key, pipeline) in &self.missing {
            let module = modules.entry((&key.shader, &key.layouts)).or_insert_with(|| self.module(key));
            pipeline.0.get_or_init(|| self.link(key, module));
        }
    }

    fn module(&self, key: &PipelineKey) -> wgpu::ShaderModule {
        let Context { device, capabilities, .. } = &self.context;
        let label = key.shader.label();
        let wgsl = key.shader.wgsl();
        match capabilities.needs_array_sample_mask && wgsl.contains("@builtin(sample_mask)") {
            #[cfg(any(windows, target_os = "linux"))]
            true => spirv::module_with_array_mask(device, &label, &wgsl, &key.layout_entries()),
            _ => device.create_shader_module(wgpu::ShaderModuleDescriptor {
                label: Some(&label),
                source: wgpu::ShaderSource::Wgsl(wgsl.into()),
            }),
        }
    }

    fn link(&self, key: &PipelineKey, module: &wgpu::ShaderModule) -> RenderPipeline {
        let Context { device, capabilities, .. } = &self.context;
        match capabilities.needs_slots_assigned {
            #[cfg(any(windows, target_os = "linux"))]
            true => gl_bindings::with_assigned_slots(device, &key.layout_entries(), || {
                compile(device, key, module)
            }),
            _ => compile(device, key, module),
        }
    }
}

fn compile(device: &Device, key: &PipelineKey, module: &wgpu::ShaderModule) -> RenderPipeline {
    let label = key.shader.label();
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label: Some(&label),
        bind_group_layouts: &key
            .layouts
            .each_ref()
            .map(|layout| layout.as_ref().map(|layout| &layout.layout)),
        immediate_size: 0,
    });
    let buffer = |&VertexLayout { stride, step_mode, attributes }: &VertexLayout| {
        Some(wgpu::VertexBufferLayout { array_stride: stride, step_mode, attributes })
    };
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some(&label),
        layout: Some(&layout),
        vertex: wgpu::VertexState {
            module,
            entry_point: Some("vertex_main"),
            compilation_options: Default::default(),
            buffers: &key.vertex_layouts.iter().map(buffer).collect::<Vec<_>>(),
        },
        primitive: key.primitive,
        depth_stencil: key.depth.clone(),
        multisample: wgpu::MultisampleState { count: key.samples, ..Default::default() },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some("fragment_main"),
            compilation_options: Default::default(),
            targets: &key.colours.iter().cloned().map(Some).collect::<Vec<_>>(),
        }),
        multiview_mask: None,
        cache: None,
    })
}
