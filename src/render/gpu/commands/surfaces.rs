//! The draw calls for triangles.

use std::ops::Range;
use std::sync::Arc;

use wgpu::{Buffer, BufferUsages};

use super::builder::Builder;
use super::list::State;
use crate::render::frame::Frame;
use crate::render::gpu::materials;
use crate::render::gpu::meshes::{Chunk, Drawn, VERTEX_BYTES, Vertices};
use crate::render::gpu::programs::{Program, Side, SurfaceOptions};
use crate::render::gpu::software::{Help, Kept};
use crate::render::gpu::uniforms::Draw;
use crate::render::settings::Style;
use crate::scene::{Batch, Mesh, Physical, Portion, Primitive, Sampler};

/// Which of a portion's faces a step draws.
#[derive(Clone, Copy)]
struct Faces {
    blend: bool,
    are_backs: bool,
}

impl Faces {
    const OPAQUE_FRONTS: Self = Self { blend: false, are_backs: false };
    const OPAQUE_BACKS: Self = Self { blend: false, are_backs: true };

    fn are_in(self, primitive: &Primitive) -> bool {
        !(self.are_backs && primitive.material.is_single_sided)
    }

    fn side(self, builder: &Builder, batch: Batch) -> Side {
        let has_clockwise_fronts = builder.spaces.has_clockwise_fronts(&batch.instances[0]);
        Side { is_back: self.are_backs, is_clockwise: has_clockwise_fronts != self.are_backs }
    }
}

/// The instances of a portion share their calls. Fronts go first, so that most backs fail the depth test unshaded.
pub fn opaque(builder: &mut Builder) {
    let mut backs = Vec::new();
    for batch in batches(builder.frame) {
        match builder.help.filter(|help| help.suits(batch)) {
            Some(help) => {
                // Of two backs in one plane, the first must still be drawn first.
                backs
                    .drain(..)
                    .for_each(|batch| from_all_vertices(builder, batch, Faces::OPAQUE_BACKS, None));
                culled(builder, batch, help);
            }
            None => {
                from_all_vertices(builder, batch, Faces::OPAQUE_FRONTS, None);
                backs.push(batch);
            }
        }
    }
    backs.into_iter().for_each(|batch| from_all_vertices(builder, batch, Faces::OPAQUE_BACKS, None));
}

/// Backs go first, which is the better guess where layers are not sorted.
pub fn translucent(builder: &mut Builder) {
    for are_backs in [true, false] {
        batches(builder.frame)
            .for_each(|batch| from_all_vertices(builder, batch, Faces { blend: true, are_backs }, None));
    }
}

fn batches<'a>(frame: &Frame<'a>) -> impl Iterator<Item = Batch<'a>> + use<'a> {
    frame
        .scene
        .batches()
        .filter(|batch| batch.portion().counts().triangles > 0)
        .flat_map(Batch::by_handedness)
}

fn culled(builder: &mut Builder, batch: Batch, help: Help) {
    let Builder { frame, spaces, uploader, .. } = *builder;
    let portion = batch.portion();
    let drawn = Drawn::new(frame, &portion.mesh);
    // With several vertices to a pixel, most of them need never reach the device.
    let is_crowded = drawn.vertex_count() > 2 * frame.settings.size.area();
    let upload = || (!is_crowded).then(|| chunks(builder, &portion.mesh));
    let (_, kept) = rayon::join(upload, || help.cull(spaces, &batch.instances[0], drawn));
    let corners = 3 * kept.iter().map(Kept::count).sum::<usize>();
    let both = [Faces::OPAQUE_FRONTS, Faces::OPAQUE_BACKS];
    if !is_crowded || corners >= (drawn.vertex_count() / 2).min(uploader.max_buffer_bytes / VERTEX_BYTES) {
        return both.into_iter().for_each(|faces| from_all_vertices(builder, batch, faces, Some(&kept)));
    }
    for (primitive, kept) in portion.primitives().iter().zip(&kept) {
        let sides = both.map(|faces| faces.are_in(primitive).then(|| faces.side(builder, batch)));
        for side in sides.into_iter().flatten().filter(|&side| !kept.on(side).is_empty()) {
            bind(builder, batch, primitive, side, &drawn.upload_corners(uploader, kept.on(side)), None);
            call(builder, 0..kept.on(side).len(), batch);
        }
    }
}

/// Draws from all of the mesh's vertices, which stay on the device for later frames.
fn from_all_vertices(builder: &mut Builder, batch: Batch, which: Faces, kept: Option<&[Kept]>) {
    let Builder { frame, uploader, .. } = *builder;
    let Portion { mesh, subset } = batch.portion();
    let drawn = Drawn::new(frame, mesh);
    let upload_all =
        || uploader.generated(BufferUsages::INDEX, mesh.triangles().len(), |face| drawn.triangle(face));
    let primitives = subset
        .primitives
        .iter()
        .enumerate()
        .filter(|(_, primitive)| frame.blends(primitive) == which.blend && which.are_in(primitive));
    let side = which.side(builder, batch);
    for (index, primitive) in primitives {
        for chunk in &*chunks(builder, mesh) {
            let faces = primitive.triangles.start.max(chunk.faces.start)
                ..primitive.triangles.end.min(chunk.faces.end);
            let (indices, faces) = match (&chunk.indices, kept.map(|kept| kept[index].on(side))) {
                _ if faces.is_empty() => continue,
                (None, _) => (None, faces.start - chunk.faces.start..faces.end - chunk.faces.start),
                (Some(all), None) => (Some(all.get_or_init(upload_all).clone()), faces),
                (Some(_), Some([])) => continue,
                (Some(_), Some(kept)) => (Some(uploader.buffer(BufferUsages::INDEX, kept)), 0..kept.len()),
            };
            bind(builder, batch, primitive, side, &chunk.vertices, indices);
            call(builder, faces, batch);
        }
    }
}

fn chunks(builder: &mut Builder, mesh: &Arc<Mesh>) -> Arc<[Chunk]> {
    let drawn = Drawn::new(builder.frame, mesh);
    builder.resources.surfaces.get(mesh, drawn.attributes, || drawn.upload(builder.uploader))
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

fn bind(
    builder: &mut Builder,
    batch: Batch,
    primitive: &Primitive,
    side: Side,
    vertices: &Vertices,
    index_buffer: Option<Buffer>,
) {
    let Builder { frame, uploader, .. } = *builder;
    let mesh = &batch.portion().mesh;
    let material = &primitive.material;
    let [base, emission] = [&material.texture, &material.emission_texture]
        .map(|own| own.as_ref().map(|(texture, sampler)| (texture, *sampler)));
    let is_nearest = |own: Option<(_, Sampler)>| own.is_some_and(|(_, sampler)| sampler.nearest);
    let options = SurfaceOptions {
        painted: mesh.is_painted(primitive),
        lit: frame.needs_normals() && !material.unlit,
        show_normals: frame.settings.style == Style::Normals,
        textured: material.texture.is_some(),
        nearest: is_nearest(base),
        emission_textured: material.emission_texture.is_some(),
        emission_nearest: is_nearest(emission),
        masked: material.alpha.cutoff().is_some() && !frame.blends(primitive),
        blended: frame.blends(primitive),
        observed: frame.observed_clip_from_view.is_some(),
        invisible: !frame.draws_surfaces(),
        detail: frame.is_detailed(primitive).then(|| materials::options(frame, mesh, primitive)),
    };
    let mut groups = Vec::new();
    if options.painted || options.detail.is_some() {
        groups.extend([base, emission].map(|own| builder.resources.texture(uploader, own).group));
    }
    if let Some(detail) = options.detail {
        let physical = if detail.physical { material.physical() } else { Physical::plain() };
        groups.push(materials::bound(uploader, builder.resources, physical));
    }
    let mapping = vertices.mapping.as_ref().filter(|_| options.detail.is_some_and(|detail| detail.maps != 0));
    let paint = vertices.paint.as_ref().filter(|_| options.painted);
    let vertex_buffers = [&builder.instances, &vertices.geometry]
        .into_iter()
        .chain(paint)
        .chain(mapping)
        .chain(&vertices.pieces)
        .cloned()
        .collect();
    let uniforms = Draw {
        colour: frame.base_colour(mesh, primitive),
        emission: material.emission.extend(0.0),
        alpha_cutoff: material.alpha.cutoff().unwrap_or(0.0),
        depth_offset: if side.is_back { builder.back_face_offset } else { 0.0 },
        tangent_sign: if side.is_back { -1.0 } else { 1.0 },
        bitangent_sign: if batch.instances[0].is_mirrored() { -1.0 } else { 1.0 },
        ..Draw::default()
    };
    let pipeline = builder.pipeline(Program::Surface(options, side));
    builder.bind(State { pipeline, groups, vertex_buffers, index_buffer, uniforms });
}
