//! What the layers need while they add their calls.

use std::ops::Range;

use wgpu::{Buffer, BufferUsages, RenderPipeline};

use super::list::{Call, Commands, DRAW_STRIDE, State};
use crate::render::frame::Frame;
use crate::render::gpu::layers::Layers;
use crate::render::gpu::layouts::{LIGHTING_BINDING, LISTS_BINDING};
use crate::render::gpu::lighting::BoundLighting;
use crate::render::gpu::programs::{PassKind, Program};
use crate::render::gpu::resources::Resources;
use crate::render::gpu::software::Help;
use crate::render::gpu::uniforms::{Draw, Spaces};
use crate::render::gpu::upload::Uploader;

pub struct Builder<'a> {
    pub uploader: &'a Uploader,
    pub resources: &'a mut Resources,
    pub frame: &'a Frame<'a>,
    pub spaces: &'a Spaces<'a>,
    kind: PassKind,
    pub help: Option<Help>,
    pub back_face_offset: f32,
    /// The matrices and ids of the frame's instances.
    pub instances: Buffer,
    pass: u32,
    states: Vec<State>,
    calls: Vec<Call>,
}

impl<'a> Builder<'a> {
    pub fn new(
        uploader: &'a Uploader,
        resources: &'a mut Resources,
        spaces: &'a Spaces,
        kind: PassKind,
        help: Option<Help>,
    ) -> Self {
        let frame = spaces.frame;
        let all = &frame.scene.instances;
        let instances =
            uploader.generated(BufferUsages::VERTEX, all.len(), |index| spaces.instance(&all[index]));
        let back_face_offset = spaces.depth_offset(frame.back_face_offset(), None);
        Self {
            uploader,
            resources,
            frame,
            spaces,
            kind,
            help,
            instances,
            back_face_offset,
            states: Vec::new(),
            calls: Vec::new(),
            pass: 0,
        }
    }

    pub fn most_triangles_in_pass(&self) -> usize {
        self.help.map_or(1 << 30, |_| Help::MOST_TRIANGLES_IN_PASS)
    }

    pub fn end_pass(&mut self) {
        self.pass += 1;
    }

    pub fn pipeline(&mut self, program: Program) -> RenderPipeline {
        self.resources.pipelines.get(&self.uploader.device, self.kind, program)
    }

    /// Sets the state for the calls that follow.
    pub fn bind(&mut self, state: State) {
        if self.states.last() != Some(&state) {
            self.states.push(state);
        }
    }

    pub fn call(&mut self, elements: Range<u32>, instances: Range<u32>) {
        self.calls.push(Call { pass: self.pass, state: self.states.len() - 1, elements, instances });
    }

    pub fn finish(self, layers: Option<&Layers>) -> Commands {
        let mut draws = vec![0; DRAW_STRIDE * self.states.len().max(1)];
        for (slot, state) in draws.chunks_mut(DRAW_STRIDE).zip(&self.states) {
            slot[..size_of::<Draw>()].copy_from_slice(bytemuck::bytes_of(&state.uniforms));
        }
        let camera = self.uploader.buffer(BufferUsages::UNIFORM, &[self.spaces.camera()]);
        let draws = self.uploader.buffer::<u8>(BufferUsages::UNIFORM, &draws);
        let one_draw = wgpu::BufferBinding {
            buffer: &draws,
            offset: 0,
            size: wgpu::BufferSize::new(size_of::<Draw>() as u64),
        };
        let lighting = self.kind.has_lighting.then(|| self.resources.light.bind(self.uploader, self.spaces));
        let bindings = [camera.as_entire_binding(), wgpu::BindingResource::Buffer(one_draw)];
        let lists = layers
            .into_iter()
            .flat_map(|layers| [layers.pixels.as_entire_binding(), layers.layers.as_entire_binding()]);
        let all = (0..)
            .zip(bindings)
            .chain((LISTS_BINDING..).zip(lists))
            .chain((LIGHTING_BINDING..).zip(lighting.iter().flat_map(BoundLighting::resources)));
        let layout = self.resources.pipelines.layouts.frame(&self.uploader.device, self.kind);
        Commands {
            uniforms: self.uploader.bind_group(layout, all),
            most_triangles_in_pass: self.most_triangles_in_pass(),
            states: self.states,
            calls: self.calls,
        }
    }
}
