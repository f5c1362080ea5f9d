//! Lines and points as the shaders take them. A point is a segment whose ends are one.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};
use rayon::prelude::*;
use wgpu::{Buffer, BufferUsages, VertexStepMode, vertex_attr_array};

use super::cache::Cache;
use super::meshes::storer;
use super::pipelines::VertexLayout;
use super::staging::Staging;
use crate::geometry::Joint;
use crate::picture::Colour;
use crate::render::frame::Stroke;
use crate::render::gpu::device::Context;
use crate::scene::{Mesh, Portion, Subset};

pub const SEGMENT_LAYOUT: VertexLayout = VertexLayout::of::<Segment>(
    VertexStepMode::Instance,
    &vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Unorm8x4, 3 => Float32, 4 => Uint32],
);
pub const EDGE_LAYOUT: VertexLayout = VertexLayout::of::<Edge>(
    VertexStepMode::Instance,
    &vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Unorm8x4, 3 => Snorm16x4, 4 => Snorm16x4],
);

/// The struct of this name in lines.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Segment {
    ends: [Vec3; 2],
    colour: [u8; 4],
    width_px: f32,
    piece: u32,
}

/// `Segment` in lines.wgsl, where it is sketched.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Edge {
    ends: [Vec3; 2],
    colour: [u8; 4],
    normals: [[i16; 4]; 2],
}

/// As many buffers as it takes, each with the range of segments that it holds.
pub type SegmentBuffers = Arc<[(Range<usize>, Buffer)]>;

#[derive(Default)]
pub struct Segments {
    points: Cache<Mesh, (), SegmentBuffers>,
    wireframes: Cache<Subset, (), SegmentBuffers>,
    /// By whether they hold the edges, or only the lines.
    sketches: Cache<Subset, bool, SegmentBuffers>,
}

impl Segments {
    pub fn forget_dropped(&mut self) {
        self.points.forget_dropped();
        self.wireframes.forget_dropped();
        self.sketches.forget_dropped();
    }

    /// All of a mesh's points.
    pub fn points(&mut self, context: &Context, staging: &mut Staging, mesh: &Arc<Mesh>) -> SegmentBuffers {
        let stored = storer(mesh);
        let point = |point: usize| {
            let vertex = mesh.points()[point];
            let colour = mesh.mark_colour(mesh.primitive_of_point(point), &[vertex]);
            Segment {
                ends: [stored(mesh.positions()[vertex as usize]); 2],
                colour: colour.unwrap_or(Colour::TRANSPARENT).0,
                width_px: 0.0,
                piece: mesh.piece_of(vertex),
            }
        };
        match mesh.pose {
            Some(_) => for_one_frame(context, staging, "points", mesh.points().len(), point),
            None => self.points.get(mesh, (), || lasting(context, "points", mesh.points().len(), point)),
        }
    }

    pub fn wireframe(
        &mut self,
        context: &Context,
        staging: &mut Staging,
        portion: &Portion,
    ) -> SegmentBuffers {
        let stored = storer(&portion.mesh);
        let shape = portion.shape();
        let wire = |wire| Segment { ends: shape.wire(wire).map(&stored), ..Segment::zeroed() };
        match portion.mesh.pose {
            Some(_) => for_one_frame(context, staging, "wireframe", shape.wire_count(), wire),
            None => self
                .wireframes
                .get(&portion.subset, (), || lasting(context, "wireframe", shape.wire_count(), wire)),
        }
    }

    /// The model's own lines, and perhaps the edges among which the shader finds creases and silhouettes.
    pub fn sketch(
        &mut self,
        context: &Context,
        staging: &mut Staging,
        portion: &Portion,
        with_edges: bool,
    ) -> SegmentBuffers {
        let count = portion.counts().lines + if with_edges { portion.shape().edges().count() } else { 0 };
        match portion.mesh.pose {
            Some(_) => for_one_frame(context, staging, "sketch", count, sketched(portion)),
            None => self
                .sketches
                .get(&portion.subset, with_edges, || lasting(context, "sketch", count, sketched(portion))),
        }
    }
}

/// Strokes in pixels, which hold for one camera.
pub fn strokes(context: &Context, staging: &mut Staging, strokes: &[Stroke]) -> SegmentBuffers {
    for_one_frame(context, staging, "strokes", strokes.len(), |index| {
        let Stroke { ends, colour: Colour([red, green, blue, _]), width_px } = strokes[index];
        Segment {
            ends: ends.map(|end| end.as_vec2().extend(0.0)),
            colour: [red, green, blue, 255],
            width_px: width_px as f32,
            piece: 0,
        }
    })
}

/// Gives a portion's lines by their indices, and after them its edges.
fn sketched(portion: &Portion) -> impl Fn(usize) -> Edge + Sync {
    let mesh = &portion.mesh;
    let stored = storer(mesh);
    let always = move |ends: [DVec3; 2], colour: Colour| Edge {
        ends: ends.map(&stored),
        colour: colour.0,
        normals: [[0; 4]; 2],
    };
    let mut lines = Vec::new();
    for primitive in portion.primitives() {
        for line in &mesh.lines()[primitive.lines.clone()] {
            let colour = mesh.mark_colour(primitive, line).unwrap_or(Colour::TRANSPARENT);
            lines.push(always(line.map(|vertex| mesh.positions()[vertex as usize]), colour));
        }
    }
    let shape = portion.shape();
    let triangles = shape.triangles();
    move |index: usize| {
        let Some(index) = index.checked_sub(lines.len()) else { return lines[index] };
        let edge = always(shape.wire(index), Colour::TRANSPARENT);
        let Joint::Pair { faces: [a, b], flipped } = shape.edges().joint(index) else { return edge };
        let normals =
            [triangles.cross(a as usize), triangles.cross(b as usize) * if flipped { -1.0 } else { 1.0 }];
        let snorm =
            |normal: DVec3| (normal.normalize_or_zero().extend(1.0) * 32767.0).as_i16vec4().to_array();
        Edge { normals: normals.map(snorm), ..edge }
    }
}

fn lasting<T: Pod + Send>(
    context: &Context,
    label: &str,
    count: usize,
    segment: impl Fn(usize) -> T + Sync,
) -> SegmentBuffers {
    let upload = |run: Range<usize>| {
        let buffer =
            context.generated(label, BufferUsages::VERTEX, run.len(), |index| segment(run.start + index));
        (run, buffer)
    };
    context.runs(count, size_of::<T>()).map(upload).collect()
}

fn for_one_frame<T: Pod + Send>(
    context: &Context,
    staging: &mut Staging,
    label: &'static str,
    count: usize,
    segment: impl Fn(usize) -> T + Sync,
) -> SegmentBuffers {
    let upload = |run: Range<usize>| {
        let segments: Vec<_> = run.clone().into_par_iter().with_min_len(1 << 12).map(&segment).collect();
        (run, staging.vertices(context, label, &segments))
    };
    context.runs(count, size_of::<T>()).map(upload).collect()
}
