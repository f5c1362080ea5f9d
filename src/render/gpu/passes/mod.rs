//! A frame as a list of passes.
//!
//! 1. The opaque pass draws the background, opaque triangles, points and lines. Or the buffers pass takes its place.
//! 2. Order-independent transparency (OIT) gathers what is translucent, by linked lists or by depth peeling.
//! 3. Its resolve lays that over the opaque colour.
//!
//! Where OIT cannot read MSAA targets, those passes run once for each sample position with a jittered camera, and a last
//! one averages the four pictures (the accumulation buffer of Haeberli and Akeley 1990).

mod background;
pub mod buffers;
mod builder;
mod depth_peeling;
mod lines;
mod linked_lists;
mod meshes;
mod opaque;
mod pass;
mod transparent;

use builder::Builder;
use glam::Vec2;
use pass::ColourAttachment;
pub use pass::{Draw, Pass};
pub use transparent::{Demand, Feedback, OitBudget};
use wgpu::TextureUsages;

use super::device::Context;
use super::resources::Resources;
use super::resources::bind_groups::{Binding, TextureKind};
use super::resources::shaders::Shader;
use super::resources::targets::{COLOUR_FORMAT, Target};
use super::view::View;
use crate::render::frame::{Frame, Output};

/// One region of a frame.
pub struct Passes {
    pub list: Vec<Pass>,
    /// The finished picture, with one sample a pixel.
    pub result: Target,
    /// Says afterwards how much room the translucent layers needed.
    pub demand: Option<Demand>,
}

pub struct Options<'a> {
    pub budget: OitBudget,
    /// It is headless: slow work may be done on the spot, and it is drawn again, unseen, if the budget was too small.
    pub may_wait: bool,
    /// Rewrites the opaque draw list, before it becomes draws.
    pub cull: opaque::Cull<'a>,
    pub warnings: &'a mut Vec<String>,
}

pub fn build<'a>(
    context: &'a Context,
    resources: &'a mut Resources,
    frame: &'a Frame<'a>,
    view: &'a View,
    options: Options<'a>,
) -> Passes {
    let Options { budget, may_wait, cull, warnings } = options;
    let capabilities = context.capabilities;
    let is_translucent = frame.has_translucency();
    let is_jittered =
        frame.samples() > 1 && (!capabilities.has_msaa || (is_translucent && !capabilities.reads_msaa));
    let samples = if is_jittered { 1 } else { frame.samples() };
    let builder = &mut Builder {
        context,
        resources,
        frame,
        view,
        samples,
        is_jittered,
        may_wait,
        skins: Default::default(),
        warnings,
    };
    if frame.output != Output::Colour {
        let (pass, result) = buffers::pass(builder, cull);
        return Passes { list: vec![pass], result, demand: None };
    }

    let result = builder.target("picture", COLOUR_FORMAT, 1, TextureUsages::COPY_SRC);
    let (jitters_px, outputs) = match is_jittered {
        true => (
            frame.sample_positions().iter().map(|&position| 0.5 - position).collect(),
            sample_targets(builder),
        ),
        false => (vec![Vec2::ZERO], vec![result.clone()]),
    };
    let views = builder.view_groups(&jitters_px);
    let opaque = opaque::passes(builder, &views, &outputs, is_translucent, cull);
    let (mut list, demand) = match is_translucent {
        true => transparent::after(builder, opaque, &outputs, budget),
        false => (opaque, None),
    };
    if is_jittered {
        list.push(average(builder, &outputs, &result));
    }
    Passes { list, result, demand }
}

fn sample_targets(builder: &mut Builder) -> Vec<Target> {
    let labels = ["sample 0", "sample 1", "sample 2", "sample 3"];
    labels.map(|label| builder.target(label, COLOUR_FORMAT, 1, TextureUsages::TEXTURE_BINDING)).to_vec()
}

fn average(builder: &mut Builder, samples: &[Target], result: &Target) -> Pass {
    let bindings = samples.iter().map(|sample| Binding::Texture(sample.view.clone(), TextureKind::Target));
    let pass = Pass {
        label: "resolve jittered samples",
        colours: vec![ColourAttachment::new(result, Some(wgpu::Color::TRANSPARENT))],
        inputs: Some(builder.group("jittered samples", (0..).zip(bindings).collect())),
        ..Pass::default()
    };
    builder.fullscreen_pass(pass, Shader::new("resolve"))
}
