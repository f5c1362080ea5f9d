//! Turns a frame's layers into draw calls.

mod builder;
mod list;
mod marks;
mod surfaces;

pub use builder::Builder;
use list::{Commands, State};

use super::layers::Layers;
use super::programs::Program;
use super::uniforms::Draw;

pub fn build(mut builder: Builder, layers: Option<&Layers>) -> Commands {
    let frame = builder.frame;
    marks::strokes(&mut builder, &frame.under);
    if frame.draws_surfaces() || frame.sketches_lines {
        surfaces::opaque(&mut builder);
    }
    if frame.draws_points() {
        marks::points(&mut builder);
    }
    if layers.is_some() {
        // Each of these three steps reads what the one before has stored.
        builder.end_pass();
        surfaces::translucent(&mut builder);
        builder.end_pass();
        let pipeline = builder.pipeline(Program::Resolve);
        builder.bind(State {
            pipeline,
            textures: None,
            vertex_buffers: Vec::new(),
            index_buffer: None,
            uniforms: Draw::default(),
        });
        builder.call(0..4, 0..1);
    } else if frame.draws_surfaces() {
        surfaces::translucent(&mut builder);
    }
    if frame.draws_wireframe() {
        marks::wireframe(&mut builder);
    }
    if frame.sketches_lines {
        marks::sketch(&mut builder);
    }
    marks::strokes(&mut builder, &frame.over);
    builder.finish(layers)
}
