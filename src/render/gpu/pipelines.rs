//! Shader modules and pipelines, each made when a frame first needs it.

use std::collections::HashMap;

use wgpu::{
    BindGroupLayout, Device, RenderPipeline, ShaderStages, TextureFormat, VertexAttribute, VertexStepMode,
    vertex_attr_array,
};

use super::blit::Blit;
use crate::camera::DepthMode;
use crate::render::frame::{Frame, Output};

pub const SURFACE_SOURCE: &str =
    concat!(include_str!("../../../shaders/common.wgsl"), include_str!("../../../shaders/surface.wgsl"));
pub const STROKE_SOURCE: &str =
    concat!(include_str!("../../../shaders/common.wgsl"), include_str!("../../../shaders/stroke.wgsl"));

pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

/// What all pipelines of one pass have in common.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PassKind {
    pub writes_maps: bool,
    pub samples: u32,
    pub depth_mode: DepthMode,
    pub blends: bool,
}

impl PassKind {
    pub fn of(frame: &Frame) -> Self {
        Self {
            writes_maps: frame.output != Output::Colour,
            samples: frame.samples(),
            depth_mode: frame.settings.depth_mode,
            blends: !frame.translucent.is_empty(),
        }
    }

    pub fn result_format(self) -> TextureFormat {
        if self.writes_maps { TextureFormat::Rgba32Uint } else { TextureFormat::Rgba8UnormSrgb }
    }

    /// In 8 bits, each translucent layer would add its own rounding.
    pub fn drawing_format(self) -> TextureFormat {
        if self.blends { TextureFormat::Rgba16Float } else { self.result_format() }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Program {
    Surface(SurfaceOptions),
    Stroke { has_depth: bool },
}

/// The constants of the same names in surface.wgsl, and which of its entry points to use.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct SurfaceOptions {
    pub painted: bool,
    pub lit: bool,
    pub show_normals: bool,
    pub textured: bool,
    pub nearest: bool,
    pub masked: bool,
    pub blended: bool,
    pub observed: bool,
}

pub struct Pipelines {
    pub uniforms_layout: BindGroupLayout,
    pub texture_layout: BindGroupLayout,
    modules: HashMap<&'static str, wgpu::ShaderModule>,
    built: HashMap<(PassKind, Program), RenderPipeline>,
    blits: HashMap<TextureFormat, Blit>,
}

impl Pipelines {
    pub fn new(device: &Device) -> Self {
        let layout = |visibility, types: [wgpu::BindingType; 2]| {
            let entry = |binding: u32| wgpu::BindGroupLayoutEntry {
                binding,
                visibility,
                ty: types[binding as usize],
                count: None,
            };
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label: None,
                entries: &[entry(0), entry(1)],
            })
        };
        let uniform = |has_dynamic_offset| wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset,
            min_binding_size: None,
        };
        let texture = wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: true },
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        Self {
            uniforms_layout: layout(ShaderStages::VERTEX_FRAGMENT, [uniform(false), uniform(true)]),
            texture_layout: layout(
                ShaderStages::FRAGMENT,
                [texture, wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering)],
            ),
            modules: HashMap::new(),
            built: HashMap::new(),
            blits: HashMap::new(),
        }
    }

    pub fn get(&mut self, device: &Device, pass: PassKind, program: Program) -> RenderPipeline {
        if !self.built.contains_key(&(pass, program)) {
            let pipeline = self.build(device, pass, program);
            self.built.insert((pass, program), pipeline);
        }
        self.built[&(pass, program)].clone()
    }

    pub fn blit(&mut self, device: &Device, format: TextureFormat) -> Blit {
        self.blits.entry(format).or_insert_with(|| Blit::new(device, format)).clone()
    }

    fn build(&mut self, device: &Device, pass: PassKind, program: Program) -> RenderPipeline {
        let Recipe { name, source, buffers, has_pieces, constants, topology, painted, tests_depth, blended } =
            Recipe::new(pass, program);
        let module = self.modules.entry(source).or_insert_with(|| {
            device.create_shader_module(wgpu::ShaderModuleDescriptor {
                label: Some(name),
                source: wgpu::ShaderSource::Wgsl(source.into()),
            })
        });
        let groups = [Some(&self.uniforms_layout), Some(&self.texture_layout)];
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &groups[..if painted { 2 } else { 1 }],
            immediate_size: 0,
        });
        let buffer = |&(step_mode, attributes): &(VertexStepMode, &'static [VertexAttribute])| {
            let array_stride = attributes.iter().map(|attribute| attribute.format.size()).sum();
            Some(wgpu::VertexBufferLayout { array_stride, step_mode, attributes })
        };
        let options = wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
        let depth_compare = match pass.depth_mode {
            _ if !tests_depth => wgpu::CompareFunction::Always,
            DepthMode::Standard => wgpu::CompareFunction::Less,
            DepthMode::Reversed => wgpu::CompareFunction::Greater,
        };
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(name),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(&format!("{name}{}_vertex", if has_pieces { "_piece" } else { "" })),
                compilation_options: options.clone(),
                buffers: &buffers.iter().map(buffer).collect::<Vec<_>>(),
            },
            primitive: wgpu::PrimitiveState { topology, ..Default::default() },
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(tests_depth && !blended),
                depth_compare: Some(depth_compare),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: pass.samples, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(&format!("{name}_{}", if pass.writes_maps { "maps" } else { "colour" })),
                compilation_options: options,
                targets: &[Some(wgpu::ColorTargetState {
                    format: pass.drawing_format(),
                    blend: blended.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
                    write_mask: wgpu::ColorWrites::ALL,
                })],
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}

/// Where programs differ.
struct Recipe {
    /// The start of its entry points' names.
    name: &'static str,
    source: &'static str,
    buffers: Vec<(VertexStepMode, &'static [VertexAttribute])>,
    has_pieces: bool,
    constants: Vec<(&'static str, f64)>,
    topology: wgpu::PrimitiveTopology,
    painted: bool,
    tests_depth: bool,
    blended: bool,
}

impl Recipe {
    fn new(pass: PassKind, program: Program) -> Self {
        const SURFACE_BUFFERS: &[(VertexStepMode, &[VertexAttribute])] = &[
            (
                VertexStepMode::Instance,
                &vertex_attr_array![2 => Float32x4, 3 => Float32x4, 4 => Float32x4, 5 => Float32x3, 6 => Float32x3, 7 => Float32x3, 10 => Uint32],
            ),
            (VertexStepMode::Vertex, &vertex_attr_array![0 => Float32x3, 1 => Float32x3]),
            (VertexStepMode::Vertex, &vertex_attr_array![8 => Float32x4, 9 => Float32x2]),
            (VertexStepMode::Vertex, &vertex_attr_array![11 => Uint32]),
        ];
        const STROKE_BUFFERS: &[(VertexStepMode, &[VertexAttribute])] = &[(
            VertexStepMode::Instance,
            &vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Unorm8x4, 3 => Float32, 4 => Uint32],
        )];
        match program {
            Program::Surface(SurfaceOptions {
                painted,
                lit,
                show_normals,
                textured,
                nearest,
                masked,
                blended,
                observed,
            }) => {
                let constants = [
                    ("LIT", lit),
                    ("SHOW_NORMALS", show_normals),
                    ("TEXTURED", textured),
                    ("NEAREST", nearest),
                    ("MASKED", masked),
                    ("BLENDED", blended),
                    ("OBSERVED", observed),
                ];
                Self {
                    name: if painted { "painted" } else { "plain" },
                    source: SURFACE_SOURCE,
                    buffers: SURFACE_BUFFERS
                        .iter()
                        .zip([true, true, painted, pass.writes_maps])
                        .filter_map(|(&buffer, is_used)| is_used.then_some(buffer))
                        .collect(),
                    has_pieces: pass.writes_maps,
                    constants: constants.map(|(name, value)| (name, f64::from(value))).to_vec(),
                    topology: wgpu::PrimitiveTopology::TriangleList,
                    painted,
                    tests_depth: true,
                    blended,
                }
            }
            Program::Stroke { has_depth } => Self {
                name: "stroke",
                source: STROKE_SOURCE,
                buffers: STROKE_BUFFERS.to_vec(),
                has_pieces: false,
                constants: Vec::new(),
                topology: wgpu::PrimitiveTopology::TriangleStrip,
                painted: false,
                tests_depth: has_depth,
                blended: false,
            },
        }
    }
}
