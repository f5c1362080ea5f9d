//! Turns a frame's layers into draw calls.

mod builder;
mod list;
mod marks;
mod surfaces;

pub use builder::Builder;
use list::{Commands, State};

use super::layers::Layers;
use super::programs::{Program, Resolve};
use super::resources::Resources;
use super::uniforms::Draw;

pub fn build(mut builder: Builder, layers: Option<&Layers>) -> Commands {
    let frame = builder.frame;
    if frame.has_backdrop() {
        backdrop(&mut builder);
    }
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
        let steps: &[_] = match (frame.has_tint(), frame.settings.is_opaque()) {
            (false, _) => &[Resolve::Over],
            (true, true) => &[Resolve::Filter, Resolve::Add],
            (true, false) => &[Resolve::Filter, Resolve::Tint, Resolve::Add],
        };
        steps.iter().for_each(|&step| over_the_screen(&mut builder, Program::Resolve(step), Vec::new()));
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

fn backdrop(builder: &mut Builder) {
    let shadow = match &builder.frame.lighting.ground {
        Some(ground) => {
            let Resources { light, pipelines, .. } = &mut *builder.resources;
            light.shadow(builder.uploader, &pipelines.layouts.texture, &ground.shadow)
        }
        None => builder.resources.texture(builder.uploader, None).group,
    };
    over_the_screen(builder, Program::Backdrop, vec![shadow]);
}

fn over_the_screen(builder: &mut Builder, program: Program, groups: Vec<wgpu::BindGroup>) {
    let pipeline = builder.pipeline(program);
    builder.bind(State {
        pipeline,
        groups,
        vertex_buffers: Vec::new(),
        index_buffer: None,
        uniforms: Draw::default(),
    });
    builder.call(0..4, 0..1);
}
