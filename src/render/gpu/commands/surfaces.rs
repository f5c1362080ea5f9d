//! The draw calls for triangles.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use wgpu::{Buffer, BufferUsages};

use super::builder::Builder;
use super::list::State;
use crate::render::frame::Frame;
use crate::render::gpu::materials;
use crate::render::gpu::meshes::{Chunk, Drawn, VERTEX_BYTES, Vertices};
use crate::render::gpu::programs::{Program, Side, SurfaceOptions};
use crate::render::gpu::software::Kept;
use crate::render::gpu::uniforms::{Draw, Spaces};
use crate::render::settings::Style;
use crate::scene::{Batch, Mesh, Physical, Primitive, Sampler};

/// Which of a portion's faces a step draws.
#[derive(Clone, Copy)]
struct Faces {
    blend: bool,
    are_backs: bool,
}

impl Faces {
    const OPAQUE_FRONTS: Self = Self { blend: false, are_backs: false };
    const OPAQUE_BACKS: Self = Self { blend: false, are_backs: true };

    /// The primitives of a batch that have such faces, each with its index.
    fn primitives<'a>(
        self,
        frame: &'a Frame,
        batch: Batch<'a>,
    ) -> impl Iterator<Item = (usize, &'a Primitive)> {
        batch.portion().primitives().iter().enumerate().filter(move |(_, primitive)| {
            frame.blends(&batch.portion().mesh, primitive) == self.blend
                && !(self.are_backs && primitive.material.is_single_sided)
        })
    }

    fn side(self, builder: &Builder, batch: Batch) -> Side {
        let has_clockwise_fronts = builder.spaces.has_clockwise_fronts(&batch.instances[0]);
        Side { is_back: self.are_backs, is_clockwise: has_clockwise_fronts != self.are_backs }
    }
}

/// The instances of a portion share their calls. Fronts go first, so that most backs fail the depth test unshaded.
pub fn opaque(builder: &mut Builder) {
    let Builder { frame, spaces, help, .. } = *builder;
    let batches = batches(spaces, Faces::OPAQUE_FRONTS);
    let is_culled = |batch: &Batch| help.is_some_and(|help| help.suits(spaces, *batch));
    let upload = || {
        let whole = batches.iter().filter(|batch| !(is_culled(batch) && goes_by_corners(frame, **batch)));
        let mut meshes: Vec<_> = whole.map(|batch| &batch.portion().mesh).collect();
        meshes.dedup_by(|a, b| Arc::ptr_eq(a, b));
        meshes.par_iter().for_each(|mesh| _ = frame.shading(mesh));
        meshes.into_iter().for_each(|mesh| _ = chunks(builder, mesh));
    };
    let to_cull: Vec<_> = batches.iter().copied().filter(is_culled).collect();
    let (_, kept) = rayon::join(upload, || help.map_or_else(Vec::new, |help| help.cull(spaces, &to_cull)));

    let mut backs = Vec::new();
    for &batch in &batches {
        if is_culled(&batch) {
            // Of two backs in one plane, the first must still be drawn first.
            backs.drain(..).for_each(|batch| all_faces(builder, batch, Faces::OPAQUE_BACKS));
            for which in [Faces::OPAQUE_FRONTS, Faces::OPAQUE_BACKS] {
                kept_faces(builder, batch, which, &kept[batch.first..][..batch.instances.len()]);
            }
        } else {
            all_faces(builder, batch, Faces::OPAQUE_FRONTS);
            backs.push(batch);
        }
    }
    backs.into_iter().for_each(|batch| all_faces(builder, batch, Faces::OPAQUE_BACKS));
}

/// Backs go first, which is the better guess where layers are not sorted.
pub fn translucent(builder: &mut Builder) {
    let batches = batches(builder.spaces, Faces { blend: true, are_backs: false });
    for are_backs in [true, false] {
        batches.iter().for_each(|&batch| all_faces(builder, batch, Faces { blend: true, are_backs }));
    }
}

/// Those with such faces, less the instances that are out of view where that saves more than the calls between them cost.
fn batches<'a>(spaces: &Spaces<'a>, which: Faces) -> Vec<Batch<'a>> {
    const LEAST_TRIANGLES_LEFT_OUT: usize = 256;
    let in_view = |batch: Batch<'a>| match batch.portion().counts().triangles {
        0 => Vec::new(),
        1..LEAST_TRIANGLES_LEFT_OUT => vec![batch],
        _ => batch.those_that(|instance| !spaces.is_out_of_view(instance)),
    };
    let has_faces = |&batch: &Batch| which.primitives(spaces.frame, batch).next().is_some();
    spaces.frame.scene.batches().filter(has_faces).flat_map(Batch::by_handedness).flat_map(in_view).collect()
}

/// Whether a culled batch gets a vertex for each corner that is kept. With a vertex or more to a pixel, most of them
/// then never reach the device, nor need a normal.
fn goes_by_corners(frame: &Frame, batch: Batch) -> bool {
    batch.instances.len() == 1 && frame.is_dense(&batch.portion().mesh)
}

fn kept_faces(builder: &mut Builder, batch: Batch, which: Faces, kept: &[Kept]) {
    let Builder { frame, uploader, .. } = *builder;
    let mesh = &batch.portion().mesh;
    let drawn = Drawn::new(frame, mesh);
    let side = which.side(builder, batch);
    for (index, primitive) in which.primitives(frame, batch) {
        let of_instances = kept
            .iter()
            .map(|kept| kept.get(index).map_or(&[][..], |sides| &sides[usize::from(side.is_clockwise)]));
        let lists: Vec<_> = of_instances.collect();
        let faces = lists.concat();
        if faces.is_empty() {
            continue;
        }
        if goes_by_corners(frame, batch) {
            for run in uploader.runs(faces.len(), 3 * VERTEX_BYTES) {
                let vertices = drawn.upload_corners(uploader, &faces[run.clone()]);
                bind(builder, batch, primitive, side, &vertices, None);
                call(builder, 0..run.len(), batch);
            }
            continue;
        }
        let chunks = chunks(builder, mesh);
        if chunks[0].indices.is_none() || faces.len() * size_of::<[u32; 3]>() > uploader.max_buffer_bytes {
            whole_primitive(builder, batch, primitive, side);
            continue;
        }
        let triangle = drawn.triangles();
        let indices = uploader.generated(BufferUsages::INDEX, faces.len(), |at| triangle(faces[at] as usize));
        bind(builder, batch, primitive, side, &chunks[0].vertices, Some(indices));
        let mut start = 0;
        for (place, count) in lists.iter().map(|list| list.len()).enumerate() {
            let one = Batch { first: batch.first + place, instances: &batch.instances[place..=place] };
            call(builder, start..start + count, one);
            start += count;
        }
    }
}

fn all_faces(builder: &mut Builder, batch: Batch, which: Faces) {
    let side = which.side(builder, batch);
    for (_, primitive) in which.primitives(builder.frame, batch) {
        whole_primitive(builder, batch, primitive, side);
    }
}

/// Draws from the mesh's own buffers, which stay on the device for later frames.
fn whole_primitive(builder: &mut Builder, batch: Batch, primitive: &Primitive, side: Side) {
    let Builder { frame, uploader, .. } = *builder;
    let mesh = &batch.portion().mesh;
    let upload_all = || {
        uploader.generated(BufferUsages::INDEX, mesh.triangles().len(), Drawn::new(frame, mesh).triangles())
    };
    for chunk in &*chunks(builder, mesh) {
        let start = primitive.triangles.start.max(chunk.faces.start);
        let end = primitive.triangles.end.min(chunk.faces.end);
        if start < end {
            let indices = chunk.indices.as_ref().map(|all| all.get_or_init(upload_all).clone());
            bind(builder, batch, primitive, side, &chunk.vertices, indices);
            call(builder, start - chunk.faces.start..end - chunk.faces.start, batch);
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
        masked: material.alpha.cutoff().is_some() && !frame.blends(mesh, primitive),
        blended: frame.blends(mesh, primitive),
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
