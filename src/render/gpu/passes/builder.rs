//! What every pass needs while it is put together.

use std::rc::Rc;
use std::sync::Arc;

use glam::Vec2;
use wgpu::{ColorTargetState, CompareFunction, DepthStencilState, FilterMode, TextureFormat, TextureUsages};

use super::pass::{Draw, DrawState, Pass};
use crate::render::frame::Frame;
use crate::render::gpu::device::{Context, TextureSpec};
use crate::render::gpu::resources::Resources;
use crate::render::gpu::resources::bind_groups::{Binding, Group, Layout, TextureKind};
use crate::render::gpu::resources::pipelines::PipelineKey;
use crate::render::gpu::resources::shaders::Shader;
use crate::render::gpu::resources::skins::PosedSkin;
use crate::render::gpu::resources::targets::{DEPTH_FORMAT, Target};
use crate::render::gpu::view::View;

pub struct Builder<'a> {
    pub context: &'a Context,
    pub resources: &'a mut Resources,
    pub frame: &'a Frame<'a>,
    pub view: &'a View,
    /// Of the targets that the scene is drawn into.
    pub samples: u32,
    /// Each sample position is a pass of its own.
    pub is_jittered: bool,
    /// Otherwise it is the window's, whose thread must not be held up.
    pub may_wait: bool,
    /// By the posed mesh's address, so that each pose is uploaded once.
    pub skins: foldhash::HashMap<usize, Option<PosedSkin>>,
    /// What the picture lacks.
    pub warnings: &'a mut Vec<String>,
}

/// What the pipelines of one pass have in common.
#[derive(Clone)]
pub struct PassFormat {
    view: Option<Arc<Layout>>,
    inputs: Option<Arc<Layout>>,
    pub colours: Vec<ColorTargetState>,
    pub depth: Option<DepthStencilState>,
    samples: u32,
}

impl PassFormat {
    /// With no blending, and no depth test.
    pub fn of(pass: &Pass) -> Self {
        let layout = |group: &Option<Group>| group.as_ref().map(|group| group.layout.clone());
        let mut targets = pass
            .colours
            .iter()
            .map(|colour| &colour.target)
            .chain(pass.depth.iter().map(|depth| &depth.target));
        Self {
            view: layout(&pass.view),
            inputs: layout(&pass.inputs),
            colours: pass.colours.iter().map(|colour| colour.target.spec.format.into()).collect(),
            depth: pass.depth.as_ref().map(|_| depth_state(CompareFunction::Always, false)),
            samples: targets.next().map_or(1, |target| target.spec.samples),
        }
    }

    pub fn blending(mut self, blend: wgpu::BlendState) -> Self {
        self.colours.iter_mut().for_each(|colour| colour.blend = Some(blend));
        self
    }

    /// Fragments that pass the test write their depth.
    pub fn writing_depth(&self, compare: CompareFunction) -> Self {
        Self { depth: Some(depth_state(compare, true)), ..self.clone() }
    }

    /// For triangles with no vertex buffer, of which none is culled.
    pub fn key(&self, shader: Shader, material: Option<&Group>, skin: Option<&Group>) -> PipelineKey {
        let layout = |group: Option<&Group>| group.map(|group| group.layout.clone());
        PipelineKey {
            shader,
            layouts: [self.view.clone(), layout(material), layout(skin), self.inputs.clone()],
            vertex_layouts: Vec::new(),
            primitive: Default::default(),
            depth: self.depth.clone(),
            colours: self.colours.clone(),
            samples: self.samples,
        }
    }
}

fn depth_state(compare: CompareFunction, writes: bool) -> DepthStencilState {
    DepthStencilState {
        format: DEPTH_FORMAT,
        depth_write_enabled: Some(writes),
        depth_compare: Some(compare),
        stencil: Default::default(),
        bias: Default::default(),
    }
}

impl Builder<'_> {
    /// A target of the region's size. Give it no more usages than it needs: on OpenGL an MSAA target that can also be
    /// bound draws nothing.
    pub fn target(
        &mut self,
        label: &'static str,
        format: TextureFormat,
        samples: u32,
        usage: TextureUsages,
    ) -> Target {
        let usage = usage | TextureUsages::RENDER_ATTACHMENT;
        self.resources
            .targets
            .get(self.context, TextureSpec { label, size: self.view.region.size, format, samples, usage })
    }

    pub fn group(&mut self, label: &str, bindings: Vec<(u32, Binding)>) -> Group {
        self.resources.bind_groups.get(&self.context.device, label, bindings)
    }

    pub fn uniform<T: bytemuck::Pod>(&mut self, label: &'static str, value: &T) -> Binding {
        Binding::Uniform(self.resources.staging.uniform(self.context, label, value))
    }

    pub fn sampler(&mut self, filter: FilterMode) -> Binding {
        self.resources.textures.clamping_sampler(self.context, filter)
    }

    /// An opaque pass's depth, as transparent.wgsl reads it.
    pub fn depth_bindings(&mut self, opaque: &Pass) -> Vec<(u32, Binding)> {
        let depth = opaque.depth.as_ref().expect("the opaque pass has a depth buffer").target.view.clone();
        if self.samples > 1 {
            return vec![(0, Binding::Texture(depth, TextureKind::MsaaDepth))];
        }
        vec![(0, Binding::Texture(depth, TextureKind::Target)), (1, self.sampler(FilterMode::Nearest))]
    }

    /// Bind group 0, for each jitter of the view.
    pub fn view_groups(&mut self, jitters_px: &[Vec2]) -> Vec<Group> {
        let Self { context, frame, view, .. } = *self;
        let mut lighting = Vec::new();
        if frame.lighting.is_needed() {
            lighting = self.resources.light.bindings(context, &mut self.resources.staging, frame, view);
            lighting.push((4, self.sampler(FilterMode::Linear)));
        }
        let group = |&jitter_px: &Vec2| {
            let uniform =
                self.uniform("view", &view.uniform(frame, context.capabilities.precision, jitter_px));
            self.group("view", [vec![(0, uniform)], lighting.clone()].concat())
        };
        jitters_px.iter().map(group).collect()
    }

    /// Triangles that the shader makes from the vertex index alone, each over the whole target.
    pub fn fullscreen(
        &mut self,
        format: &PassFormat,
        shader: Shader,
        material: Option<Group>,
        count: u32,
    ) -> Draw {
        let pipeline = self.resources.pipelines.get(format.key(shader, material.as_ref(), None));
        Draw {
            state: Rc::new(DrawState { pipeline, material, ..Default::default() }),
            elements: 0..3 * count,
            instances: 0..1,
        }
    }

    /// Makes a pass one triangle over its whole target.
    pub fn fullscreen_pass(&mut self, pass: Pass, shader: Shader) -> Pass {
        Pass { draws: [self.fullscreen(&PassFormat::of(&pass), shader, None, 1)].into(), ..pass }
    }
}
