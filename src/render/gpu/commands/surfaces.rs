//! The draw calls for triangles.

use std::ops::Range;
use std::sync::Arc;

use wgpu::{Buffer, BufferUsages};

use super::{Builder, Command, most_in_pass};
use crate::render::Style;
use crate::render::frame::Item;
use crate::render::gpu::adapter::is_software;
use crate::render::gpu::cull;
use crate::render::gpu::pipelines::{Program, SurfaceOptions};
use crate::render::gpu::uniforms::Draw;
use crate::render::gpu::upload::{Piece, VERTEX_BYTES, Vertices, drawn_triangle, drawn_vertex_count};
use crate::scene::{Instance, Mesh, Part};

/// For each part of a mesh, the triangles that may show.
type Kept = Vec<Vec<[u32; 3]>>;

impl Builder<'_> {
    fn pieces(&mut self, mesh: &Arc<Mesh>) -> Arc<[Piece]> {
        let shading = self.frame.shading(mesh);
        self.gpu.surfaces.get(mesh, shading.is_some(), || self.gpu.uploader.surfaces(mesh, shading))
    }

    /// The instances of a mesh share their calls.
    pub fn opaque(&mut self) {
        for (first, batch) in
            self.frame.scene.batches().filter(|(_, batch)| !batch[0].mesh.triangles.is_empty())
        {
            let mesh = &batch[0].mesh;
            let instances = first as u32..(first + batch.len()) as u32;
            let culls = is_software(&self.gpu.info)
                && batch.len() == 1
                && mesh.triangles.len() >= cull::LEAST_TRIANGLES;
            if culls {
                self.culled(&batch[0], &instances);
            } else {
                self.whole(mesh, None, &instances);
            }
        }
    }

    fn culled(&mut self, instance: &Instance, instances: &Range<u32>) {
        let frame = self.frame;
        let spaces = self.spaces;
        let mesh = &instance.mesh;
        let shading = frame.shading(mesh);
        let cull = || {
            let culler = spaces.culler(instance);
            let keep = |part: &Part| if frame.blends(part) { Vec::new() } else { culler.keep(shading, part) };
            mesh.parts.iter().map(keep).collect::<Kept>()
        };
        // With several vertices to a pixel, most of them need never reach the device.
        let vertices = drawn_vertex_count(mesh, shading);
        let is_crowded = vertices > 2 * frame.settings.size.area();
        let (_, kept) = rayon::join(|| (!is_crowded).then(|| self.pieces(mesh)), cull);
        let corners = 3 * kept.iter().map(Vec::len).sum::<usize>();
        if is_crowded && corners < (vertices / 2).min(self.gpu.uploader.max_buffer_bytes / VERTEX_BYTES) {
            self.sparse(mesh, &kept, instances);
        } else {
            self.whole(mesh, Some(&kept), instances);
        }
    }

    /// Uploads only the corners that this frame needs.
    fn sparse(&mut self, mesh: &Mesh, kept: &Kept, instances: &Range<u32>) {
        for (part, kept) in mesh.parts.iter().zip(kept).filter(|(_, kept)| !kept.is_empty()) {
            let vertices = self.gpu.uploader.corners(mesh, self.frame.shading(mesh), kept);
            self.triangles(mesh, part, &vertices, None, 0..kept.len(), instances);
        }
    }

    /// Draws from all of the mesh's vertices, which stay on the device for later frames.
    fn whole(&mut self, mesh: &Arc<Mesh>, kept: Option<&Kept>, instances: &Range<u32>) {
        let shading = self.frame.shading(mesh);
        for piece in &*self.pieces(mesh) {
            for (index, part) in mesh.parts.iter().enumerate() {
                let faces =
                    part.triangles.start.max(piece.faces.start)..part.triangles.end.min(piece.faces.end);
                if faces.is_empty() || self.frame.blends(part) {
                    continue;
                }
                let uploader = &self.gpu.uploader;
                let upload_all = || {
                    uploader.generated(BufferUsages::INDEX, mesh.triangles.len(), |face| {
                        drawn_triangle(mesh, shading, face)
                    })
                };
                let (indices, faces) = match (&piece.indices, kept) {
                    (None, _) => (None, faces.start - piece.faces.start..faces.end - piece.faces.start),
                    (Some(all), None) => (Some(all.get_or_init(upload_all).clone()), faces),
                    (Some(_), Some(kept)) => {
                        (Some(uploader.buffer(BufferUsages::INDEX, &kept[index])), 0..kept[index].len())
                    }
                };
                self.triangles(mesh, part, &piece.vertices, indices, faces, instances);
            }
        }
    }

    /// As many calls as it takes for each to fit a pass.
    fn triangles(
        &mut self,
        mesh: &Mesh,
        part: &Part,
        vertices: &Vertices,
        indices: Option<Buffer>,
        faces: Range<usize>,
        instances: &Range<u32>,
    ) {
        let most = most_in_pass(self.gpu);
        let together = (most / faces.len().max(1)).max(1);
        for first in instances.clone().step_by(together) {
            let instances = first..instances.end.min(first + together as u32);
            for start in faces.clone().step_by(most) {
                let corners = 3 * start as u32..3 * faces.end.min(start + most) as u32;
                self.surface(mesh, part, vertices, indices.clone(), corners, instances.clone());
            }
        }
    }

    /// One call for each run of the sorted triangles that stays within a part.
    pub fn translucent(&mut self) {
        let frame = self.frame;
        let mesh_of = |item: &Item| &frame.scene.instances[item.instance as usize].mesh;
        for items in self
            .gpu
            .uploader
            .runs(frame.translucent.len(), size_of::<[u32; 3]>())
            .map(|run| &frame.translucent[run])
        {
            let mut indices = Vec::new();
            let first_command = self.commands.len();
            let part_of = |item: &Item| mesh_of(item).part_of(item.index as usize);
            for run in items.chunk_by(|a, b| a.instance == b.instance && std::ptr::eq(part_of(a), part_of(b)))
            {
                let mesh = mesh_of(&run[0]);
                let instance = run[0].instance;
                let pieces = self.pieces(mesh);
                let shading = frame.shading(mesh);
                let piece_of =
                    |item: &Item| pieces.partition_point(|piece| piece.faces.end <= item.index as usize);
                for run in run.chunk_by(|a, b| piece_of(a) == piece_of(b)) {
                    let piece = &pieces[piece_of(&run[0])];
                    let start = indices.len() as u32;
                    indices.extend(run.iter().flat_map(|item| match piece.indices {
                        Some(_) => drawn_triangle(mesh, shading, item.index as usize),
                        None => [0, 1, 2].map(|corner| 3 * (item.index - piece.faces.start as u32) + corner),
                    }));
                    self.surface(
                        mesh,
                        part_of(&run[0]),
                        &piece.vertices,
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
        vertices: &Vertices,
        index_buffer: Option<Buffer>,
        elements: Range<u32>,
        instances: Range<u32>,
    ) {
        let frame = self.frame;
        let gpu = &mut *self.gpu;
        let material = &part.material;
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
        let paint = vertices.paint.as_ref().filter(|_| options.painted);
        self.commands.push(Command {
            pipeline: gpu.pipelines.get(&gpu.uploader.device, self.pass, Program::Surface(options)),
            texture,
            vertex_buffers: [&self.instances, &vertices.geometry].into_iter().chain(paint).cloned().collect(),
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
}
