//! The draw calls for lines and points.

use std::ops::Range;

use wgpu::Buffer;

use super::builder::Builder;
use super::list::State;
use crate::geometry::cos_crease;
use crate::picture::Colour;
use crate::render::frame::Stroke;
use crate::render::gpu::meshes::{
    Edge, Segment, upload_points, upload_segments, upload_sketch, upload_wireframe,
};
use crate::render::gpu::programs::Program;
use crate::render::gpu::uniforms::Draw;

pub fn points(builder: &mut Builder) {
    let frame = builder.frame;
    for instance in frame.scene.instances.iter().filter(|instance| instance.portion.counts().points > 0) {
        let mesh = instance.mesh();
        let buffers = builder.resources.points.get(mesh, (), || upload_points(builder.uploader, mesh));
        let uniforms = Draw {
            colour: frame.settings.mark_colour(None).to_linear(),
            width_px: frame.settings.point_size as f32,
            ..builder.spaces.marks(instance)
        };
        for primitive in instance.portion.primitives() {
            segments(builder, &buffers, primitive.points.clone(), uniforms, Program::Point);
        }
    }
}

pub fn wireframe(builder: &mut Builder) {
    let frame = builder.frame;
    for instance in &frame.scene.instances {
        let portion = &instance.portion;
        let buffers = builder
            .resources
            .wireframes
            .get(&portion.subset, (), || upload_wireframe(builder.uploader, portion));
        let uniforms = Draw {
            colour: frame.settings.ink().to_linear(),
            width_px: frame.settings.line_width_px() as f32,
            ..builder.spaces.marks(instance)
        };
        segments(builder, &buffers, 0..portion.shape().wire_count(), uniforms, Program::Stroke);
    }
}

/// Lines as the shader finds them. They are drawn a few pixels nearer than they are, to show on their own faces.
pub fn sketch(builder: &mut Builder) {
    /// Each instance takes a call of its own, and past this many a motion is better off without lines.
    const MOST_INSTANCES: usize = 10_000;
    let frame = builder.frame;
    let settings = &frame.settings;
    let with_edges = settings.style.has_outlines();
    let offset = -frame.depth_offset(1.5 + 1.5 * settings.line_width_px(), 0.02);
    for instance in frame.scene.instances.iter().filter(|_| frame.scene.instances.len() <= MOST_INSTANCES) {
        let portion = &instance.portion;
        let buffers = builder
            .resources
            .sketches
            .get(&portion.subset, with_edges, || upload_sketch(builder.uploader, portion, with_edges));
        let uniforms = Draw {
            colour: if with_edges { settings.ink() } else { settings.mark_colour(None) }.to_linear(),
            width_px: settings.line_width_px() as f32,
            depth_offset: builder.spaces.depth_offset(offset, Some(instance)),
            cos_crease: cos_crease(settings.crease_angle),
            ..builder.spaces.marks(instance)
        };
        segments(builder, &buffers, 0..usize::MAX, uniforms, Program::Edge);
    }
}

pub fn strokes(builder: &mut Builder, strokes: &[Stroke]) {
    let buffers = upload_segments(builder.uploader, strokes.len(), |index| {
        let Stroke { ends, colour: Colour([red, green, blue, _]), width_px } = strokes[index];
        Segment {
            ends: ends.map(|end| end.as_vec2().extend(0.0)),
            colour: [red, green, blue, 255],
            width: width_px as f32,
            piece: 0,
        }
    });
    segments(builder, &buffers, 0..strokes.len(), builder.spaces.overlay(), Program::Stroke);
}

/// `wanted` counts through all of `buffers`.
fn segments(
    builder: &mut Builder,
    buffers: &[Buffer],
    wanted: Range<usize>,
    uniforms: Draw,
    program: Program,
) {
    let mut first = 0;
    for buffer in buffers {
        let count = buffer.size() as usize
            / if program == Program::Edge { size_of::<Edge>() } else { size_of::<Segment>() };
        let within = |index: usize| (index.clamp(first, first + count) - first) as u32;
        let own = within(wanted.start)..within(wanted.end);
        first += count;
        if !own.is_empty() {
            let pipeline = builder.pipeline(program);
            builder.bind(State {
                pipeline,
                groups: Vec::new(),
                vertex_buffers: vec![buffer.clone()],
                index_buffer: None,
                uniforms,
            });
            builder.call(0..8, own);
        }
    }
}
