//! Turns a frame's layers into draw calls.

use std::ops::Range;
use std::sync::Arc;

use wgpu::{BindGroup, Buffer, BufferUsages, RenderPipeline};

use super::adapter::is_software;
use super::pipelines::{PassKind, Program, SurfaceOptions};
use super::targets::Targets;
use super::uniforms::{Draw, Instance, Spaces};
use super::upload::{Marks, Piece, Segment, drawn_triangle};
use super::{Gpu, cull};
use crate::picture::Colour;
use crate::render::Style;
use crate::render::frame::{Frame, Item, Stroke};
use crate::scene::{Mesh, Part};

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
        let (mut rest, mut is_first) = (&self.commands[..], true);
        while is_first || !rest.is_empty() {
            let mut corners = 0;
            let fitting = rest.iter().take_while(|command| {
                corners += command.elements.len();
                corners <= 3 * self.most_in_pass
            });
            let (first_index, (now, later)) =
                (self.commands.len() - rest.len(), rest.split_at(fitting.count().max(1).min(rest.len())));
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
    fn pieces(&mut self, mesh: &Arc<Mesh>) -> Arc<[Piece]> {
        let with_normals = self.frame.needs_normals();
        self.gpu.surfaces.get(mesh, with_normals, || self.gpu.uploader.surfaces(mesh, with_normals))
    }

    /// One call for each part of each mesh, however many instances it has.
    fn opaque(&mut self) {
        let frame = self.frame;
        for (first, batch) in frame.scene.batches().filter(|(_, batch)| !batch[0].mesh.triangles.is_empty()) {
            let (mesh, instances) = (&batch[0].mesh, first as u32..(first + batch.len()) as u32);
            let shading = frame.shading(mesh);
            let spaces = self.spaces;
            let culls = is_software(&self.gpu.info)
                && batch.len() == 1
                && mesh.triangles.len() >= cull::LEAST_TRIANGLES;
            let cull = || {
                let culler = spaces.culler(&batch[0]);
                let keep = |part: &Part| {
                    culler.keep(
                        shading,
                        if frame.blends(part) { 0..0 } else { part.triangles.clone() },
                        part.material.alpha.cutoff().is_none(),
                    )
                };
                Some(mesh.parts.iter().map(keep).collect::<Vec<_>>())
            };
            let (pieces, kept) =
                if culls { rayon::join(|| self.pieces(mesh), cull) } else { (self.pieces(mesh), None) };
            for (piece, (index, part)) in
                pieces.iter().flat_map(|piece| mesh.parts.iter().enumerate().map(move |part| (piece, part)))
            {
                let faces =
                    part.triangles.start.max(piece.faces.start)..part.triangles.end.min(piece.faces.end);
                if faces.is_empty() || frame.blends(part) {
                    continue;
                }
                let uploader = &self.gpu.uploader;
                let upload_all = || {
                    uploader.generated(BufferUsages::INDEX, mesh.triangles.len(), |face| {
                        drawn_triangle(mesh, shading, face)
                    })
                };
                let (indices, faces) = match (&piece.indices, &kept) {
                    (None, _) => (None, faces.start - piece.faces.start..faces.end - piece.faces.start),
                    (Some(all), None) => (Some(all.get_or_init(upload_all).clone()), faces),
                    (Some(_), Some(kept)) => {
                        let kept = &kept[index];
                        let count = kept.iter().map(Vec::len).sum();
                        (Some(uploader.buffer_in_pieces(BufferUsages::INDEX, count, kept)), 0..count)
                    }
                };
                for start in faces.clone().step_by(most_in_pass(self.gpu)) {
                    let corners = 3 * start as u32..3 * faces.end.min(start + most_in_pass(self.gpu)) as u32;
                    self.surface(mesh, part, piece, indices.clone(), corners, instances.clone());
                }
            }
        }
    }

    /// One call for each run of the sorted triangles that stays within a part.
    fn translucent(&mut self) {
        let frame = self.frame;
        let mesh_of = |item: &Item| &frame.scene.instances[item.instance as usize].mesh;
        for items in self
            .gpu
            .uploader
            .runs(frame.translucent.len(), size_of::<[u32; 3]>())
            .map(|run| &frame.translucent[run])
        {
            let (mut indices, first_command) = (Vec::new(), self.commands.len());
            let part_of = |item: &Item| mesh_of(item).part_of(item.index as usize);
            for run in items.chunk_by(|a, b| a.instance == b.instance && std::ptr::eq(part_of(a), part_of(b)))
            {
                let (mesh, instance) = (mesh_of(&run[0]), run[0].instance);
                let (pieces, shading) = (self.pieces(mesh), frame.shading(mesh));
                let piece_of =
                    |item: &Item| pieces.partition_point(|piece| piece.faces.end <= item.index as usize);
                for run in run.chunk_by(|a, b| piece_of(a) == piece_of(b)) {
                    let (piece, start) = (&pieces[piece_of(&run[0])], indices.len() as u32);
                    indices.extend(run.iter().flat_map(|item| match piece.indices {
                        Some(_) => drawn_triangle(mesh, shading, item.index as usize),
                        None => [0, 1, 2].map(|corner| 3 * (item.index - piece.faces.start as u32) + corner),
                    }));
                    self.surface(
                        mesh,
                        part_of(&run[0]),
                        piece,
                        None,
                        start..indices.len() as u32,
                        instance..instance + 1,
                    );
                }
            }
            let indices = self.gpu.uploader.buffer(BufferUsages::INDEX, &indices);
            self.commands[first_command..]
                .iter_mut()
                .for_each(|command| command.index_buffer = Some(indices.clone()));
        }
    }

    fn surface(
        &mut self,
        mesh: &Mesh,
        part: &Part,
        piece: &Piece,
        index_buffer: Option<Buffer>,
        elements: Range<u32>,
        instances: Range<u32>,
    ) {
        let (frame, gpu, material) = (self.frame, &mut *self.gpu, &part.material);
        let (texture, sampler) = material
            .texture
            .as_ref()
            .map_or((&gpu.white, Default::default()), |(texture, sampler)| (texture, *sampler));
        let options = SurfaceOptions {
            painted: mesh.is_painted(part),
            lit: frame.needs_normals() && !material.unlit,
            show_normals: frame.settings.style == Style::Normals,
            textured: material.texture.is_some(),
            nearest: sampler.nearest,
            masked: material.alpha.cutoff().is_some() && !frame.blends(part),
            blended: frame.blends(part),
            observed: frame.observed_clip_from_view.is_some(),
        };
        let upload = || gpu.uploader.texture(&gpu.pipelines.texture_layout, texture, sampler);
        let texture = options.painted.then(|| gpu.textures.get(texture, sampler, upload));
        let paint = piece.paint.as_ref().filter(|_| options.painted);
        self.commands.push(Command {
            pipeline: gpu.pipelines.get(&gpu.uploader.device, self.pass, Program::Surface(options)),
            texture,
            vertex_buffers: [&self.instances, &piece.vertices].into_iter().chain(paint).cloned().collect(),
            index_buffer,
            elements,
            instances,
            uniforms: Draw {
                colour: frame.base_colour(mesh, part),
                alpha_cutoff: material.alpha.cutoff().unwrap_or(0.0),
                ..Draw::default()
            },
        });
    }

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
