//! The opaque pass: the background, opaque triangles, points and lines.

use std::rc::Rc;

use wgpu::{StoreOp, TextureUsages};

use super::builder::{Builder, PassFormat};
use super::pass::{ColourAttachment, DepthAttachment, Draw, Pass};
use super::{background, lines, meshes};
use crate::picture::srgb;
use crate::render::frame::Output;
use crate::render::gpu::draw_list::{self, MeshDraw};
use crate::render::gpu::resources::bind_groups::Group;
use crate::render::gpu::resources::meshes::MeshSource;
use crate::render::gpu::resources::shaders::Shader;
use crate::render::gpu::resources::targets::{COLOUR_FORMAT, DEPTH_FORMAT, Target};
use crate::scene::Portion;

/// A draw list in, a draw list out.
pub type Cull<'a> = &'a dyn Fn(Vec<MeshDraw<'a>>) -> Vec<MeshDraw<'a>>;

/// For one picture of more triangles, finding out whether they are watertight costs more than it saves.
const MAX_TRIANGLES_EXAMINED_AT_ONCE: usize = 100_000;

/// A pass for each view, which leaves its picture in that view's output. If it `is_read_later`, it keeps its colour and
/// depth in targets of its own instead.
pub fn passes<'a>(
    builder: &mut Builder<'a>,
    views: &[Group],
    outputs: &[Target],
    is_read_later: bool,
    cull: Cull<'a>,
) -> Vec<Pass> {
    let (usage, store) = match is_read_later {
        true => (TextureUsages::TEXTURE_BINDING, StoreOp::Store),
        false => (TextureUsages::empty(), StoreOp::Discard),
    };
    let depth = builder.target("depth", DEPTH_FORMAT, builder.samples, usage);
    let own_colour = (is_read_later || builder.samples > 1)
        .then(|| builder.target("opaque colour", COLOUR_FORMAT, builder.samples, usage));
    let [r, g, b, a] = srgb::premultiply(builder.frame.settings.background.to_linear()).as_dvec4().to_array();
    let pass = |(view, output): (&Group, &Target)| {
        let mut colour =
            ColourAttachment::new(own_colour.as_ref().unwrap_or(output), Some(wgpu::Color { r, g, b, a }));
        if own_colour.is_some() && !is_read_later {
            colour.resolve = Some(output.clone());
            colour.ops.store = StoreOp::Discard;
        }
        Pass {
            label: "opaque",
            colours: vec![colour],
            depth: Some(DepthAttachment::cleared(&depth, builder.view.far_depth(), store)),
            view: Some(view.clone()),
            ..Pass::default()
        }
    };
    let mut passes: Vec<_> = views.iter().zip(outputs).map(pass).collect();
    let draws: Rc<[Draw]> = draws(builder, &PassFormat::of(&passes[0]), cull).into();
    passes.iter_mut().for_each(|pass| pass.draws = Rc::clone(&draws));
    passes
}

fn draws<'a>(builder: &mut Builder<'a>, format: &PassFormat, cull: Cull<'a>) -> Vec<Draw> {
    let frame = builder.frame;
    let mut draws = Vec::from_iter(background::draw(builder, format));
    draws.extend(lines::strokes(builder, format, &frame.under));
    if frame.draws_surfaces() || frame.sketches_lines {
        draws.extend(triangles(builder, format, cull));
    }
    if frame.draws_points() {
        draws.extend(lines::points(builder, format));
    }
    if frame.draws_wireframe() {
        draws.extend(lines::wireframe(builder, format));
    }
    if frame.sketches_lines {
        draws.extend(lines::sketch(builder, format));
    }
    // Their depth is the near plane's, which keeps translucent faces off them.
    draws.extend(lines::strokes(builder, &format.writing_depth(wgpu::CompareFunction::Always), &frame.over));
    draws
}

/// The draws of the opaque triangles.
pub fn triangles<'a>(builder: &mut Builder<'a>, format: &PassFormat, cull: Cull<'a>) -> Vec<Draw> {
    let Builder { frame, view, .. } = *builder;
    let list = cull(meshes::sorted_list(builder, false));
    // On a coarse subpixel grid, a back face without its bias would show along silhouettes.
    let has_fine_grid = builder.context.capabilities.precision.likely_subpixel_bits >= 8;
    let is_small = frame.scene.triangle_count() <= MAX_TRIANGLES_EXAMINED_AT_ONCE;
    let (uploaded, may_wait) = (&builder.resources.meshes, builder.may_wait);
    let is_watertight = |portion: &Portion| {
        let mesh = &portion.mesh;
        let is_drawn_again = mesh.pose.is_some() || uploaded.has(MeshSource::new(frame, mesh));
        let shape = portion.rest_shape();
        let can_ask = shape.knows_if_watertight() || is_small || (may_wait && is_drawn_again);
        has_fine_grid && can_ask && shape.is_watertight()
    };
    let list = draw_list::separate_backs(frame, view, list, is_watertight);

    let mut format = format.writing_depth(view.nearer());
    if !frame.draws_surfaces() {
        // They only hide lines.
        format.colours[0].write_mask = wgpu::ColorWrites::empty();
    }
    meshes::draws(
        builder,
        &format,
        Shader::new("opaque").flag("BUFFERS", frame.output != Output::Colour),
        &list,
    )
}
