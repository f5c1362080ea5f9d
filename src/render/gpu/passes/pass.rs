//! A render pass as plain data, and its recording.

use std::ops::Range;
use std::rc::Rc;

use wgpu::{Buffer, CommandEncoder, LoadOp, Operations, StoreOp};

use crate::render::gpu::resources::bind_groups::Group;
use crate::render::gpu::resources::pipelines::Pipeline;
use crate::render::gpu::resources::targets::Target;

/// Each has its own camera and targets.
#[derive(Clone, Default)]
pub struct Pass {
    pub label: &'static str,
    /// Bytes that are zeroed first.
    pub cleared_buffer: Option<(Buffer, Range<u64>)>,
    pub colours: Vec<ColourAttachment>,
    pub depth: Option<DepthAttachment>,
    /// Bind group 0: the camera and the light.
    pub view: Option<Group>,
    /// Bind group 3: what it reads of earlier passes.
    pub inputs: Option<Group>,
    /// Only these are drawn.
    pub rows: Option<Range<u32>>,
    pub draws: Rc<[Draw]>,
}

#[derive(Clone)]
pub struct ColourAttachment {
    pub target: Target,
    /// Where its MSAA samples are resolved to.
    pub resolve: Option<Target>,
    pub ops: Operations<wgpu::Color>,
}

impl ColourAttachment {
    /// It is stored. With no colour to clear it to, it keeps what it has.
    pub fn new(target: &Target, clear: Option<wgpu::Color>) -> Self {
        let ops = Operations { load: clear.map_or(LoadOp::Load, LoadOp::Clear), store: StoreOp::Store };
        Self { target: target.clone(), resolve: None, ops }
    }
}

#[derive(Clone)]
pub struct DepthAttachment {
    pub target: Target,
    pub ops: Operations<f32>,
}

impl DepthAttachment {
    pub fn cleared(target: &Target, depth: f32, store: StoreOp) -> Self {
        Self { target: target.clone(), ops: Operations { load: LoadOp::Clear(depth), store } }
    }
}

#[derive(Clone)]
pub struct Draw {
    pub state: Rc<DrawState>,
    /// Indices, or without an index buffer vertices.
    pub elements: Range<u32>,
    pub instances: Range<u32>,
}

/// All that a draw binds.
#[derive(Default)]
pub struct DrawState {
    pub pipeline: Pipeline,
    pub topology: wgpu::PrimitiveTopology,
    /// Bind groups 1 and 2.
    pub material: Option<Group>,
    pub skin: Option<Group>,
    pub vertex_buffers: Vec<Buffer>,
    pub index_buffer: Option<Buffer>,
}

impl Pass {
    /// Its pipelines must be compiled.
    pub fn record(&self, encoder: &mut CommandEncoder) {
        if let Some((buffer, bytes)) = &self.cleared_buffer {
            encoder.clear_buffer(buffer, bytes.start, Some(bytes.end - bytes.start));
        }
        let mut pass = self.begin(encoder);
        if let Some(rows) = &self.rows {
            pass.set_scissor_rect(
                0,
                rows.start,
                self.colours[0].target.spec.size.width,
                rows.end - rows.start,
            );
        }
        for (index, group) in [(0, &self.view), (3, &self.inputs)] {
            group.iter().for_each(|group| pass.set_bind_group(index, &group.group, &[]));
        }
        let mut bound = &DrawState::default();
        for Draw { state, elements, instances } in &*self.draws {
            state.bind_changes(&mut pass, bound);
            bound = state;
            match state.index_buffer {
                Some(_) => pass.draw_indexed(elements.clone(), 0, instances.clone()),
                None => pass.draw(elements.clone(), instances.clone()),
            }
        }
    }

    fn begin<'a>(&self, encoder: &'a mut CommandEncoder) -> wgpu::RenderPass<'a> {
        let colours = self.colours.iter().map(|ColourAttachment { target, resolve, ops }| {
            Some(wgpu::RenderPassColorAttachment {
                view: &target.view,
                depth_slice: None,
                resolve_target: resolve.as_ref().map(|resolve| &resolve.view),
                ops: *ops,
            })
        });
        let depth = self.depth.as_ref().map(|DepthAttachment { target, ops }| {
            wgpu::RenderPassDepthStencilAttachment {
                view: &target.view,
                depth_ops: Some(*ops),
                stencil_ops: None,
            }
        });
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some(self.label),
            color_attachments: &colours.collect::<Vec<_>>(),
            depth_stencil_attachment: depth,
            ..Default::default()
        })
    }
}

impl DrawState {
    fn bind_changes(&self, pass: &mut wgpu::RenderPass, bound: &Self) {
        if self.pipeline != bound.pipeline {
            pass.set_pipeline(
                self.pipeline.get().expect("pipelines are compiled before passes are recorded"),
            );
        }
        for (index, group, bound) in [(1, &self.material, &bound.material), (2, &self.skin, &bound.skin)] {
            if let Some(group) = group.as_ref().filter(|_| group != bound) {
                pass.set_bind_group(index, &group.group, &[]);
            }
        }
        for (slot, buffer) in self.vertex_buffers.iter().enumerate() {
            if bound.vertex_buffers.get(slot) != Some(buffer) {
                pass.set_vertex_buffer(slot as u32, buffer.slice(..));
            }
        }
        if let Some(indices) = self.index_buffer.as_ref().filter(|_| self.index_buffer != bound.index_buffer)
        {
            pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
        }
    }
}
