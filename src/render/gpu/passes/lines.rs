//! The draws of lines and points. One serves all instances of a mesh.

use std::ops::Range;
use std::rc::Rc;

use bytemuck::{Pod, Zeroable};
use glam::Vec4;
use wgpu::PrimitiveTopology::TriangleStrip;

use super::builder::{Builder, PassFormat};
use super::pass::{Draw, DrawState};
use crate::geometry::cos_crease;
use crate::picture::Colour;
use crate::render::frame::{Output, Stroke};
use crate::render::gpu::resources::Resources;
use crate::render::gpu::resources::bind_groups::{Binding, Group, TextureKind};
use crate::render::gpu::resources::instances::INSTANCES_PER_ROW;
use crate::render::gpu::resources::pipelines::Pipeline;
use crate::render::gpu::resources::segments::{self, EDGE_LAYOUT, SEGMENT_LAYOUT, SegmentBuffers};
use crate::render::gpu::resources::shaders::Shader;

/// Eight corners, with the first and the last twice, which joins it to its neighbours by degenerate triangles.
const VERTICES_PER_STRIP: u32 = 10;
/// Past this many, a moving view is better off without lines.
const MAX_SKETCHED_TRIANGLES: usize = 10_000_000;
const ALL: Range<usize> = 0..usize::MAX;

/// The struct of this name in lines.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
struct LineStyle {
    colour: Vec4,
    width_px: f32,
    depth_offset: f32,
    cos_crease: f32,
    padding: f32,
}

impl LineStyle {
    fn new(colour: Colour, width_px: f64) -> Self {
        Self { colour: colour.to_linear(), width_px: width_px as f32, ..Self::default() }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// Strokes in pixels.
    Pixels,
    /// A mesh's segments.
    Segments,
    /// A mesh's edges, among which the shader chooses.
    Edges,
}

pub fn strokes(builder: &mut Builder, format: &PassFormat, strokes: &[Stroke]) -> Vec<Draw> {
    if strokes.is_empty() {
        return Vec::new();
    }
    let buffers = segments::strokes(builder.context, &mut builder.resources.staging, strokes);
    Pen::new(builder, format, Source::Pixels, LineStyle::default()).draws(&buffers, ALL, 0..1).collect()
}

pub fn points(builder: &mut Builder, format: &PassFormat) -> Vec<Draw> {
    let Builder { context, frame, view, .. } = *builder;
    if frame.scene.counts.points == 0 {
        return Vec::new();
    }
    let style = LineStyle::new(frame.settings.mark_colour(None), frame.settings.point_size);
    let pen = Pen::new(builder, &format.writing_depth(view.nearer()), Source::Segments, style);
    let Resources { segments, staging, .. } = &mut *builder.resources;
    let mut draws = Vec::new();
    for batch in frame.scene.batches().filter(|batch| batch.portion().counts().points > 0) {
        let buffers = segments.points(context, staging, &batch.portion().mesh);
        for primitive in batch.portion().primitives() {
            draws.extend(pen.draws(&buffers, primitive.points.clone(), batch.indices()));
        }
    }
    draws
}

pub fn wireframe(builder: &mut Builder, format: &PassFormat) -> Vec<Draw> {
    let Builder { context, frame, .. } = *builder;
    let style = LineStyle::new(frame.settings.ink(), frame.settings.line_width_px());
    let pen = Pen::new(builder, format, Source::Segments, style);
    let Resources { segments, staging, .. } = &mut *builder.resources;
    let mut draws = Vec::new();
    for batch in frame.scene.batches() {
        draws.extend(pen.draws(&segments.wireframe(context, staging, batch.portion()), ALL, batch.indices()));
    }
    draws
}

/// Lines as the shader finds them. They are drawn a few pixels nearer than they are, to show on their own faces.
pub fn sketch(builder: &mut Builder, format: &PassFormat) -> Vec<Draw> {
    let Builder { context, frame, view, .. } = *builder;
    let settings = &frame.settings;
    let with_edges = settings.style.has_outlines() && frame.scene.triangle_count() <= MAX_SKETCHED_TRIANGLES;
    let colour = if with_edges { settings.ink() } else { settings.mark_colour(None) };
    let style = LineStyle {
        depth_offset: view.depth_offset(-frame.depth_offset(1.5 + 1.5 * settings.line_width_px(), 0.02)),
        cos_crease: cos_crease(settings.crease_angle),
        ..LineStyle::new(colour, settings.line_width_px())
    };
    let pen = Pen::new(builder, &format.writing_depth(view.nearer()), Source::Edges, style);
    let Resources { segments, staging, .. } = &mut *builder.resources;
    let mut draws = Vec::new();
    for batch in frame.scene.batches() {
        draws.extend(pen.draws(
            &segments.sketch(context, staging, batch.portion(), with_edges),
            ALL,
            batch.indices(),
        ));
    }
    draws
}

/// What all lines of one kind are drawn with.
struct Pen {
    pipeline: Pipeline,
    style: Group,
}

impl Pen {
    fn new(builder: &mut Builder, format: &PassFormat, source: Source, style: LineStyle) -> Self {
        let Builder { context, frame, .. } = *builder;
        let mut bindings = vec![(0, builder.uniform("line style", &style))];
        if source != Source::Pixels {
            let Resources { instances, staging, .. } = &mut *builder.resources;
            let texture = instances.get(context, staging, frame.scene).texture(context, staging);
            bindings.push((1, Binding::Texture(texture, TextureKind::VertexData)));
        }
        let style = builder.group("line style", bindings);
        let shader = Shader::new("lines")
            .flag("IN_PIXELS", source == Source::Pixels)
            .flag("SKETCHED", source == Source::Edges)
            .flag("BUFFERS", frame.output != Output::Colour)
            .number("VERTICES_PER_STRIP", VERTICES_PER_STRIP)
            .number("INSTANCES_PER_ROW", INSTANCES_PER_ROW);
        let mut key = format.key(shader, Some(&style), None);
        key.vertex_layouts.push(if source == Source::Edges { EDGE_LAYOUT } else { SEGMENT_LAYOUT });
        key.primitive.topology = TriangleStrip;
        Self { pipeline: builder.resources.pipelines.get(key), style }
    }

    /// The `wanted` segments, at each of these instances of the scene.
    fn draws(
        &self,
        buffers: &SegmentBuffers,
        wanted: Range<usize>,
        instances: Range<u32>,
    ) -> impl Iterator<Item = Draw> {
        buffers.iter().filter_map(move |(held, buffer)| {
            let within = |index: usize| (index.clamp(held.start, held.end) - held.start) as u32;
            let segments =
                Some(within(wanted.start)..within(wanted.end)).filter(|segments| !segments.is_empty())?;
            let state = DrawState {
                pipeline: self.pipeline.clone(),
                topology: TriangleStrip,
                material: Some(self.style.clone()),
                vertex_buffers: vec![buffer.clone()],
                ..Default::default()
            };
            let elements = VERTICES_PER_STRIP * instances.start + 1..VERTICES_PER_STRIP * instances.end - 1;
            Some(Draw { state: Rc::new(state), elements, instances: segments })
        })
    }
}
