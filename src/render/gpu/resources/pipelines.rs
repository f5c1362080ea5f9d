//! Shader modules and pipelines, each made when a frame first needs it.

use std::collections::HashMap;

use wgpu::{Device, RenderPipeline, TextureFormat};

#[cfg(feature = "wgpu")]
use super::blit::Blit;
use super::layouts::Layouts;
use super::programs::{BufferLayout, PassKind, Program, Recipe, prelude};
use crate::camera::DepthMode;
use crate::render::precision::Precision;

pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

pub struct Pipelines {
    pub layouts: Layouts,
    precision: Precision,
    modules: HashMap<&'static str, wgpu::ShaderModule>,
    built: HashMap<(PassKind, Program), RenderPipeline>,
    #[cfg(feature = "wgpu")]
    blits: HashMap<TextureFormat, Blit>,
}

impl Pipelines {
    pub fn new(device: &Device, precision: Precision) -> Self {
        Self {
            layouts: Layouts::new(device),
            precision,
            modules: HashMap::new(),
            built: HashMap::new(),
            #[cfg(feature = "wgpu")]
            blits: HashMap::new(),
        }
    }

    fn build(&mut self, device: &Device, pass: PassKind, program: Program) -> RenderPipeline {
        let recipe = Recipe::new(pass, program);
        let frame_layout = self.layouts.frame(device, pass).clone();
        let groups =
            [&frame_layout, &self.layouts.texture, &self.layouts.texture, &self.layouts.material].map(Some);
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &groups[..=recipe.more_groups],
            immediate_size: 0,
        });
        let depth_stencil = Some(self.depth_state(pass, &recipe));
        let module = self.modules.entry(recipe.source).or_insert_with(|| {
            let source = [prelude(device.adapter_info().backend), recipe.source].concat();
            device.create_shader_module(wgpu::ShaderModuleDescriptor {
                label: None,
                source: wgpu::ShaderSource::Wgsl(source.into()),
            })
        });
        let buffer = |&(step_mode, attributes): &BufferLayout| {
            let array_stride = attributes.iter().map(|attribute| attribute.format.size()).sum();
            Some(wgpu::VertexBufferLayout { array_stride, step_mode, attributes })
        };
        let options = wgpu::PipelineCompilationOptions { constants: &recipe.constants, ..Default::default() };
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(&recipe.fragment_stage),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(&recipe.vertex_stage),
                compilation_options: options.clone(),
                buffers: &recipe.buffers.iter().map(buffer).collect::<Vec<_>>(),
            },
            primitive: recipe.primitive,
            depth_stencil,
            multisample: wgpu::MultisampleState { count: pass.samples, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(&recipe.fragment_stage),
                compilation_options: options,
                targets: &[Some(wgpu::ColorTargetState {
                    format: pass.format(),
                    blend: recipe.blend,
                    write_mask: if recipe.is_invisible {
                        wgpu::ColorWrites::empty()
                    } else {
                        wgpu::ColorWrites::ALL
                    },
                })],
            }),
            multiview_mask: None,
            cache: None,
        })
    }

    fn depth_state(&self, pass: PassKind, recipe: &Recipe) -> wgpu::DepthStencilState {
        /// Last bits of depth, for two triangles that interpolate the same corners in another order.
        const BIAS_STEPS: i32 = 4;
        let (nearer, away) = match pass.depth_mode {
            DepthMode::Standard => (wgpu::CompareFunction::Less, 1),
            DepthMode::Reversed => (wgpu::CompareFunction::Greater, -1),
        };
        let slope_scale = (f64::from(away) * self.precision.back_face_slopes()) as f32;
        let bias = wgpu::DepthBiasState { constant: away * BIAS_STEPS, slope_scale, clamp: 0.0 };
        wgpu::DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(recipe.writes_depth),
            depth_compare: Some(if recipe.tests_depth { nearer } else { wgpu::CompareFunction::Always }),
            stencil: Default::default(),
            bias: if recipe.has_depth_bias { bias } else { Default::default() },
        }
    }

    pub fn get(&mut self, device: &Device, pass: PassKind, program: Program) -> RenderPipeline {
        if !self.built.contains_key(&(pass, program)) {
            let pipeline = self.build(device, pass, program);
            self.built.insert((pass, program), pipeline);
        }
        self.built[&(pass, program)].clone()
    }

    #[cfg(feature = "wgpu")]
    pub fn blit(&mut self, device: &Device, format: TextureFormat) -> Blit {
        self.blits.entry(format).or_insert_with(|| Blit::new(device, format)).clone()
    }
}
