//! The draw calls for triangles.

use std::ops::Range;
use std::sync::Arc;

use wgpu::{Buffer, BufferUsages};

use super::builder::Builder;
use super::list::State;
use crate::render::frame::Item;
use crate::render::gpu::meshes::{Chunk, Drawn, VERTEX_BYTES, Vertices};
use crate::render::gpu::pipelines::{Program, SurfaceOptions};
use crate::render::gpu::resources::Resources;
use crate::render::gpu::software::{Culler, LEAST_TRIANGLES};
use crate::render::gpu::uniforms::Draw;
use crate::render::settings::Style;
use crate::scene::{Batch, Mesh, Portion, Primitive, Sampler};

/// For each primitive of a portion, the triangles that may show.
type Kept = Vec<Vec<[u32; 3]>>;

/// The instances of a portion share their calls.
pub fn opaque(builder: &mut Builder) {
    for batch in builder.frame.scene.batches().filter(|batch| batch.portion().counts().triangles > 0) {
        let Portion { mesh, subset } = batch.portion();
        // Culling projects all of the mesh's vertices, however few the portion uses.
        let least_culled = LEAST_TRIANGLES.max(mesh.triangles().len() / 4);
        if builder.is_software && batch.instances.len() == 1 && subset.counts.triangles >= least_culled {
            culled(builder, batch);
        } else {
            from_all_vertices(builder, batch, None);
        }
    }
}

fn chunks(builder: &mut Builder, mesh: &Arc<Mesh>) -> Arc<[Chunk]> {
    let drawn = Drawn::new(builder.frame, mesh);
    builder.resources.surfaces.get(mesh, drawn.attributes, || drawn.upload(builder.uploader))
}

fn culled(builder: &mut Builder, batch: Batch) {
    let Builder { frame, spaces, uploader, .. } = *builder;
    let portion = batch.portion();
    let drawn = Drawn::new(frame, &portion.mesh);
    let cull = || {
        let culler = Culler::new(
            &portion.mesh,
            spaces.pixel_from_object(&batch.instances[0]),
            spaces.region.size,
            frame.samples(),
        );
        let keep = |primitive: &Primitive| {
            if frame.blends(primitive) { Vec::new() } else { culler.keep(drawn, primitive) }
        };
        portion.primitives().iter().map(keep).collect::<Kept>()
    };
    // With several vertices to a pixel, most of them need never reach the device.
    let is_crowded = drawn.vertex_count() > 2 * frame.settings.size.area();
    let (_, kept) = rayon::join(|| (!is_crowded).then(|| chunks(builder, &portion.mesh)), cull);
    let corners = 3 * kept.iter().map(Vec::len).sum::<usize>();
    if !is_crowded || corners >= (drawn.vertex_count() / 2).min(uploader.max_buffer_bytes / VERTEX_BYTES) {
        return from_all_vertices(builder, batch, Some(&kept));
    }
    for (primitive, kept) in portion.primitives().iter().zip(&kept).filter(|(_, kept)| !kept.is_empty()) {
        bind(builder, &portion.mesh, primitive, &drawn.upload_corners(uploader, kept), None);
        call(builder, 0..kept.len(), batch);
    }
}

/// Draws from all of the mesh's vertices, which stay on the device for later frames.
fn from_all_vertices(builder: &mut Builder, batch: Batch, kept: Option<&Kept>) {
    let Builder { frame, uploader, .. } = *builder;
    let Portion { mesh, subset } = batch.portion();
    let drawn = Drawn::new(frame, mesh);
    let upload_all =
        || uploader.generated(BufferUsages::INDEX, mesh.triangles().len(), |face| drawn.triangle(face));
    for chunk in &*chunks(builder, mesh) {
        for (index, primitive) in subset.primitives.iter().enumerate() {
            let faces = primitive.triangles.start.max(chunk.faces.start)
                ..primitive.triangles.end.min(chunk.faces.end);
            if faces.is_empty() || frame.blends(primitive) {
                continue;
            }
            let (indices, faces) = match (&chunk.indices, kept) {
                (None, _) => (None, faces.start - chunk.faces.start..faces.end - chunk.faces.start),
                (Some(all), None) => (Some(all.get_or_init(upload_all).clone()), faces),
                (Some(_), Some(kept)) => {
                    (Some(uploader.buffer(BufferUsages::INDEX, &kept[index])), 0..kept[index].len())
                }
            };
            bind(builder, mesh, primitive, &chunk.vertices, indices);
            call(builder, faces, batch);
        }
    }
}

/// As many calls as it takes for each to fit a pass.
fn call(builder: &mut Builder, faces: Range<usize>, batch: Batch) {
    let most = builder.most_triangles_in_pass();
    let together = (most / faces.len().max(1)).max(1);
    let end = batch.first + batch.instances.len();
    for first in (batch.first..end).step_by(together) {
        for start in faces.clone().step_by(most) {
            builder.call(
                3 * start as u32..3 * faces.end.min(start + most) as u32,
                first as u32..end.min(first + together) as u32,
            );
        }
    }
}

/// One call for each run of the sorted triangles that stays within a primitive.
pub fn translucent(builder: &mut Builder) {
    let Builder { frame, uploader, .. } = *builder;
    let mesh_of = |item: &Item| frame.scene.instances[item.instance as usize].mesh();
    let primitive_of = |item: &Item| mesh_of(item).primitive_of_face(item.index as usize);
    for items in
        uploader.runs(frame.translucent.len(), size_of::<[u32; 3]>()).map(|run| &frame.translucent[run])
    {
        let mut indices = Vec::new();
        let first_state = builder.states.len();
        for run in
            items.chunk_by(|a, b| a.instance == b.instance && std::ptr::eq(primitive_of(a), primitive_of(b)))
        {
            let mesh = mesh_of(&run[0]);
            let chunks = chunks(builder, mesh);
            let drawn = Drawn::new(frame, mesh);
            let chunk_of =
                |item: &Item| chunks.partition_point(|chunk| chunk.faces.end <= item.index as usize);
            for run in run.chunk_by(|a, b| chunk_of(a) == chunk_of(b)) {
                let chunk = &chunks[chunk_of(&run[0])];
                let start = indices.len() as u32;
                indices.extend(run.iter().flat_map(|item| match chunk.indices {
                    Some(_) => drawn.triangle(item.index as usize),
                    None => [0, 1, 2].map(|corner| 3 * (item.index - chunk.faces.start as u32) + corner),
                }));
                bind(builder, mesh, primitive_of(&run[0]), &chunk.vertices, None);
                builder.call(start..indices.len() as u32, run[0].instance..run[0].instance + 1);
            }
        }
        let indices = uploader.buffer(BufferUsages::INDEX, &indices);
        builder.states[first_state..].iter_mut().for_each(|state| state.index_buffer = Some(indices.clone()));
    }
}

fn bind(
    builder: &mut Builder,
    mesh: &Mesh,
    primitive: &Primitive,
    vertices: &Vertices,
    index_buffer: Option<Buffer>,
) {
    let Builder { frame, uploader, .. } = *builder;
    let Resources { pipelines, textures, white, .. } = &mut *builder.resources;
    let material = &primitive.material;
    let (texture, sampler) = material
        .texture
        .as_ref()
        .map_or((&*white, Sampler::default()), |(texture, sampler)| (texture, *sampler));
    let options = SurfaceOptions {
        painted: mesh.is_painted(primitive),
        lit: frame.needs_normals() && !material.unlit,
        show_normals: frame.settings.style == Style::Normals,
        textured: material.texture.is_some(),
        nearest: sampler.nearest,
        masked: material.alpha.cutoff().is_some() && !frame.blends(primitive),
        blended: frame.blends(primitive),
        observed: frame.observed_clip_from_view.is_some(),
    };
    let upload = || uploader.texture(&pipelines.texture_layout, texture, sampler);
    let texture = options.painted.then(|| textures.get(texture, sampler, upload));
    let paint = vertices.paint.as_ref().filter(|_| options.painted);
    let vertex_buffers = [&builder.instances, &vertices.geometry]
        .into_iter()
        .chain(paint)
        .chain(&vertices.pieces)
        .cloned()
        .collect();
    let uniforms = Draw {
        colour: frame.base_colour(mesh, primitive),
        alpha_cutoff: material.alpha.cutoff().unwrap_or(0.0),
        ..Draw::default()
    };
    let pipeline = builder.pipeline(Program::Surface(options));
    builder.bind(State { pipeline, texture, vertex_buffers, index_buffer, uniforms });
}
