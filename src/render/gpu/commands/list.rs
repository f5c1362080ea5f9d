//! A frame's draw calls, and the passes that they are recorded in.

use std::ops::Range;

use wgpu::{BindGroup, Buffer, RenderPipeline};

use crate::picture::Colour;
use crate::render::gpu::targets::Targets;
use crate::render::gpu::uniforms::Draw;

/// The distance between one state's uniforms and the next, which every adapter accepts.
pub const DRAW_STRIDE: usize = 256;

/// All that is bound for some calls.
#[derive(PartialEq)]
pub struct State {
    pub pipeline: RenderPipeline,
    /// Those after the frame's own.
    pub groups: Vec<BindGroup>,
    pub vertex_buffers: Vec<Buffer>,
    pub index_buffer: Option<Buffer>,
    pub uniforms: Draw,
}

pub struct Call {
    /// Calls that differ in this cannot share a pass.
    pub pass: u32,
    /// An index into the states.
    pub state: usize,
    pub elements: Range<u32>,
    pub instances: Range<u32>,
}

pub struct Commands {
    pub states: Vec<State>,
    /// In order.
    pub calls: Vec<Call>,
    pub uniforms: BindGroup,
    pub most_triangles_in_pass: usize,
}

impl Commands {
    /// In as few passes as the calls and the limit on triangles allow.
    pub fn record(&self, encoder: &mut wgpu::CommandEncoder, targets: &Targets, background: Colour) {
        let mut rest = &self.calls[..];
        let mut clear_to = Some(background);
        while clear_to.is_some() || !rest.is_empty() {
            let mut corners = 0;
            let fitting = rest.iter().take_while(|call| {
                corners += call.elements.len() * call.instances.len();
                corners <= 3 * self.most_triangles_in_pass && call.pass == rest[0].pass
            });
            let (now, later) = rest.split_at(fitting.count().max(1).min(rest.len()));
            self.draw(&mut targets.begin(encoder, clear_to.take(), later.is_empty()), now);
            rest = later;
        }
    }

    fn draw(&self, pass: &mut wgpu::RenderPass, calls: &[Call]) {
        for calls in calls.chunk_by(|a, b| a.state == b.state) {
            let state = &self.states[calls[0].state];
            pass.set_pipeline(&state.pipeline);
            pass.set_bind_group(0, &self.uniforms, &[(calls[0].state * DRAW_STRIDE) as u32]);
            for (index, group) in (1..).zip(&state.groups) {
                pass.set_bind_group(index, group, &[]);
            }
            for (slot, buffer) in (0..).zip(&state.vertex_buffers) {
                pass.set_vertex_buffer(slot, buffer.slice(..));
            }
            if let Some(indices) = &state.index_buffer {
                pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            }
            for call in calls {
                match state.index_buffer {
                    Some(_) => pass.draw_indexed(call.elements.clone(), 0, call.instances.clone()),
                    None => pass.draw(call.elements.clone(), call.instances.clone()),
                }
            }
        }
    }
}
