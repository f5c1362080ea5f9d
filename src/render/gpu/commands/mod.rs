//! Turns a frame's layers into draw calls.

mod surfaces;

use std::ops::Range;

use wgpu::{BindGroup, Buffer, BufferUsages, RenderPipeline};

use super::Gpu;
use super::adapter::is_software;
use super::pipelines::{PassKind, Program};
use super::targets::Targets;
use super::uniforms::{Draw, Instance, Spaces};
use super::upload::{Marks, Segment};
use crate::picture::Colour;
use crate::render::frame::{Frame, Stroke};

/// The distance between one draw's uniforms and the next, which every adapter accepts.
const DRAW_STRIDE: usize = 256;

/// The most triangles in a pass. A software driver keeps some 250 bytes for each until the pass has been drawn.
fn most_in_pass(gpu: &Gpu) -> usize {
    if is_software(&gpu.info) { 1 << 18 } else { 1 << 30 }
}

struct Command {
    pipeline: RenderPipeline,
    texture: Option<BindGroup>,
    vertex_buffers: Vec<Buffer>,
    index_buffer: Option<Buffer>,
    elements: Range<u32>,
    instances: Range<u32>,
    uniforms: Draw,
}

/// A pass's draw calls, in order.
pub struct Commands {
    commands: Vec<Command>,
    uniforms: BindGroup,
    most_in_pass: usize,
}

struct Builder<'a> {
    gpu: &'a mut Gpu,
    frame: &'a Frame<'a>,
    spaces: &'a Spaces<'a>,
    pass: PassKind,
    instances: Buffer,
    commands: Vec<Command>,
}

impl Commands {
    pub fn new(gpu: &mut Gpu, frame: &Frame, spaces: &Spaces, pass: PassKind) -> Self {
        let instances: Vec<Instance> =
            frame.scene.instances.iter().map(|instance| spaces.instance(instance)).collect();
        let instances = gpu.uploader.buffer(BufferUsages::VERTEX, &instances);
        let mut builder = Builder { gpu, frame, spaces, pass, instances, commands: Vec::new() };
        builder.strokes(&frame.under);
        if frame.draws_surfaces() {
            builder.opaque();
        }
        if frame.draws_points() {
            builder.marks(Marks::Points);
        }
        builder.translucent();
        if frame.draws_wireframe() {
            builder.marks(Marks::Wireframe);
        }
        builder.strokes(&frame.over);

        let commands = builder.commands;
        let mut draws = vec![0; DRAW_STRIDE * commands.len().max(1)];
        for (slot, command) in draws.chunks_mut(DRAW_STRIDE).zip(&commands) {
            slot[..size_of::<Draw>()].copy_from_slice(bytemuck::bytes_of(&command.uniforms));
        }
        let camera = gpu.uploader.buffer(BufferUsages::UNIFORM, &[spaces.camera()]);
        let draws = gpu.uploader.buffer::<u8>(BufferUsages::UNIFORM, &draws);
        let one_draw = wgpu::BufferBinding {
            buffer: &draws,
            offset: 0,
            size: wgpu::BufferSize::new(size_of::<Draw>() as u64),
        };
        let resources = [camera.as_entire_binding(), wgpu::BindingResource::Buffer(one_draw)];
        Self {
            commands,
            most_in_pass: most_in_pass(gpu),
            uniforms: gpu.uploader.bind_group(&gpu.pipelines.uniforms_layout, resources),
        }
    }

    /// One pass, unless a software driver would have too many triangles in it.
    pub fn record(self, encoder: &mut wgpu::CommandEncoder, targets: &Targets, background: Colour) {
        let mut rest = &self.commands[..];
        let mut is_first = true;
        while is_first || !rest.is_empty() {
            let mut corners = 0;
            let fitting = rest.iter().take_while(|command| {
                corners += command.elements.len() * command.instances.len();
                corners <= 3 * self.most_in_pass
            });
            let first_index = self.commands.len() - rest.len();
            let (now, later) = rest.split_at(fitting.count().max(1).min(rest.len()));
            self.draw(
                &mut targets.begin(encoder, is_first.then_some(background), later.is_empty()),
                first_index,
                now,
            );
            (rest, is_first) = (later, false);
        }
    }

    fn draw(&self, pass: &mut wgpu::RenderPass, first_index: usize, commands: &[Command]) {
        for (index, command) in (first_index..).zip(commands) {
            pass.set_pipeline(&command.pipeline);
            pass.set_bind_group(0, &self.uniforms, &[(index * DRAW_STRIDE) as u32]);
            if let Some(texture) = &command.texture {
                pass.set_bind_group(1, texture, &[]);
            }
            for (slot, buffer) in (0..).zip(&command.vertex_buffers) {
                pass.set_vertex_buffer(slot, buffer.slice(..));
            }
            match &command.index_buffer {
                Some(indices) => {
                    pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
                    pass.draw_indexed(command.elements.clone(), 0, command.instances.clone());
                }
                None => pass.draw(command.elements.clone(), command.instances.clone()),
            }
        }
    }
}

impl Builder<'_> {
    fn marks(&mut self, marks: Marks) {
        let settings = &self.frame.settings;
        let (colour, width_px) = match marks {
            Marks::Points => (settings.mark_colour(None), settings.point_size),
            Marks::Wireframe => (settings.ink(), settings.line_width_px()),
        };
        for instance in self
            .frame
            .scene
            .instances
            .iter()
            .filter(|instance| marks == Marks::Wireframe || !instance.mesh.points.is_empty())
        {
            let buffers =
                self.gpu.marks.get(&instance.mesh, marks, || self.gpu.uploader.marks(&instance.mesh, marks));
            let uniforms =
                Draw { colour: colour.to_linear(), width_px: width_px as f32, ..self.spaces.marks(instance) };
            self.segments(&buffers, uniforms, marks == Marks::Points);
        }
    }

    fn strokes(&mut self, strokes: &[Stroke]) {
        let segment = |stroke: &Stroke| {
            let [red, green, blue, _] = stroke.colour.0;
            Segment {
                ends: stroke.ends.map(|end| end.as_vec2().extend(0.0)),
                colour: [red, green, blue, 255],
                width: stroke.width_px as f32,
            }
        };
        let buffers = self.gpu.uploader.segments(&strokes.iter().map(segment).collect::<Vec<_>>());
        self.segments(&buffers, self.spaces.overlay(), false);
    }

    fn segments(&mut self, buffers: &[Buffer], uniforms: Draw, has_depth: bool) {
        for buffer in buffers {
            self.commands.push(Command {
                pipeline: self.gpu.pipelines.get(
                    &self.gpu.uploader.device,
                    self.pass,
                    Program::Stroke { has_depth },
                ),
                texture: None,
                vertex_buffers: vec![buffer.clone()],
                index_buffer: None,
                elements: 0..8,
                instances: 0..(buffer.size() / size_of::<Segment>() as u64) as u32,
                uniforms,
            });
        }
    }
}
