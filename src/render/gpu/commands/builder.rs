//! What the layers need while they add their calls.

use std::ops::Range;

use wgpu::{Buffer, BufferUsages, RenderPipeline};

use super::list::{Call, Commands, DRAW_STRIDE, State};
use crate::render::frame::Frame;
use crate::render::gpu::pipelines::{PassKind, Program};
use crate::render::gpu::resources::Resources;
use crate::render::gpu::uniforms::{Draw, Spaces};
use crate::render::gpu::upload::Uploader;

pub struct Builder<'a> {
    pub uploader: &'a Uploader,
    pub resources: &'a mut Resources,
    pub frame: &'a Frame<'a>,
    pub spaces: &'a Spaces<'a>,
    pub is_software: bool,
    /// The matrices and ids of the frame's instances.
    pub instances: Buffer,
    pub states: Vec<State>,
    calls: Vec<Call>,
}

impl<'a> Builder<'a> {
    pub fn new(
        uploader: &'a Uploader,
        resources: &'a mut Resources,
        frame: &'a Frame,
        spaces: &'a Spaces,
        is_software: bool,
    ) -> Self {
        let all = &frame.scene.instances;
        let instances =
            uploader.generated(BufferUsages::VERTEX, all.len(), |index| spaces.instance(&all[index]));
        Self {
            uploader,
            resources,
            frame,
            spaces,
            is_software,
            instances,
            states: Vec::new(),
            calls: Vec::new(),
        }
    }

    /// A software driver keeps some 250 bytes for each until the pass has been drawn.
    pub fn most_triangles_in_pass(&self) -> usize {
        if self.is_software { 1 << 18 } else { 1 << 30 }
    }

    pub fn pipeline(&mut self, program: Program) -> RenderPipeline {
        self.resources.pipelines.get(&self.uploader.device, PassKind::of(self.frame), program)
    }

    /// Sets the state for the calls that follow.
    pub fn bind(&mut self, state: State) {
        if self.states.last() != Some(&state) {
            self.states.push(state);
        }
    }

    pub fn call(&mut self, elements: Range<u32>, instances: Range<u32>) {
        self.calls.push(Call { state: self.states.len() - 1, elements, instances });
    }

    pub fn finish(self) -> Commands {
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
        let bindings = [camera.as_entire_binding(), wgpu::BindingResource::Buffer(one_draw)];
        Commands {
            uniforms: self.uploader.bind_group(&self.resources.pipelines.uniforms_layout, bindings),
            most_triangles_in_pass: self.most_triangles_in_pass(),
            states: self.states,
            calls: self.calls,
        }
    }
}
