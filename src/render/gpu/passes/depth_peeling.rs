//! OIT by depth peeling, for devices whose fragment stage has no storage. oit_peel.wgsl has the method.

use std::rc::Rc;

use wgpu::{
    BlendComponent, BlendFactor, BlendOperation, BlendState, Color, StoreOp, TextureFormat, TextureUsages,
};

use super::builder::{Builder, PassFormat};
use super::meshes;
use super::pass::{ColourAttachment, DepthAttachment, Draw, Pass};
use crate::camera::Size;
use crate::render::gpu::device::TextureSpec;
use crate::render::gpu::draw_list::MeshDraw;
use crate::render::gpu::resources::bind_groups::{Binding, Group, TextureKind};
use crate::render::gpu::resources::shaders::Shader;
use crate::render::gpu::resources::targets::{DEPTH_FORMAT, Target};

/// A first frame peels this many: two closed panes of glass. A draft peels no more.
const USUAL_LAYERS: u32 = 4;
/// Of the row that the counts of layers are reduced to.
const REDUCED_WIDTH: u32 = 64;
const READ: TextureUsages = TextureUsages::TEXTURE_BINDING;

/// The constants of these names in oit_peel.wgsl.
#[derive(Clone, Copy)]
enum PeelStep {
    Count,
    Find,
    Shade,
    ShadeRest,
}

const fn both(src_factor: BlendFactor, dst_factor: BlendFactor, operation: BlendOperation) -> BlendState {
    let component = BlendComponent { src_factor, dst_factor, operation };
    BlendState { color: component, alpha: component }
}

const ADD: BlendState = both(BlendFactor::One, BlendFactor::One, BlendOperation::Add);
const MAX: BlendState = both(BlendFactor::One, BlendFactor::One, BlendOperation::Max);
/// The target's alpha is the transmittance so far, which keeps its precision as it nears 0.
const UNDER: BlendState = BlendState {
    color: both(BlendFactor::DstAlpha, BlendFactor::One, BlendOperation::Add).color,
    alpha: both(BlendFactor::Zero, BlendFactor::OneMinusSrcAlpha, BlendOperation::Add).alpha,
};

/// How many layers a frame peeled.
pub struct Peeled {
    /// One row, whose largest byte is how many it has.
    pub depth_complexity: Target,
    layers: u32,
    max_layers: u32,
    is_draft: bool,
}

/// What the passes of every view share.
struct Peeler {
    /// They take turns: one has the last layer's depth, and the other gets the next.
    depths: [Target; 2],
    counts: Target,
    /// One, or for tinted glass one for each channel.
    layers: Vec<Target>,
    /// By [`PeelStep`], and by which of `depths` is read.
    inputs: [[Group; 2]; 4],
    near_depth: f32,
    far_depth: f32,
}

/// The passes of [`transparent::after`](super::transparent::after). `last_layers` is what the last frame had.
pub fn after(
    builder: &mut Builder,
    opaque: Vec<Pass>,
    outputs: &[Target],
    mut list: Vec<MeshDraw>,
    last_layers: u32,
    max_layers: u32,
    format: TextureFormat,
) -> (Vec<Pass>, Peeled) {
    let Builder { context, frame, view, .. } = *builder;
    let layers = if last_layers == 0 || frame.is_draft { USUAL_LAYERS } else { last_layers }.min(max_layers);
    let is_tinted = frame.has_tint();
    let peeler = Peeler::new(builder, &opaque[0], is_tinted, format);
    let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC;
    let spec = TextureSpec {
        label: "depth complexity",
        size: Size::new(REDUCED_WIDTH, 1),
        usage,
        ..peeler.counts.spec
    };
    let depth_complexity = builder.resources.targets.get(context, spec);

    // Blending under puts the first draw in front, where the scene has its last.
    list.reverse();
    let mut draws = |step, format: &dyn Fn(PassFormat) -> PassFormat| -> Rc<[Draw]> {
        let format = format(PassFormat::of(&peeler.pass(step, 0, &opaque[0], &Rc::default())));
        meshes::draws(builder, &format, Shader::new("oit_peel").flag("TINTED", is_tinted), &list).into()
    };
    let count = draws(PeelStep::Count, &|format| format.blending(ADD));
    let find = draws(PeelStep::Find, &|format| format.writing_depth(view.nearer()));
    let shade = draws(PeelStep::Shade, &|format| format.blending(UNDER));

    let mut passes = Vec::new();
    for (opaque, output) in opaque.iter().zip(outputs) {
        let is_first_view = passes.is_empty();
        passes.push(opaque.clone());
        passes.push(peeler.pass(PeelStep::Count, 0, opaque, &count));
        passes.push(peeler.reduce(builder, &depth_complexity, is_first_view));
        for layer in 0..layers {
            let step = if layer + 1 < layers { PeelStep::Shade } else { PeelStep::ShadeRest };
            passes.extend([
                peeler.pass(PeelStep::Find, layer, opaque, &find),
                peeler.pass(step, layer, opaque, &shade),
            ]);
        }
        passes.push(peeler.resolve(builder, opaque, output));
    }
    (passes, Peeled { depth_complexity, layers, max_layers, is_draft: frame.is_draft })
}

impl Peeler {
    fn new(builder: &mut Builder, opaque: &Pass, is_tinted: bool, format: TextureFormat) -> Self {
        let depths =
            ["peeled depth 0", "peeled depth 1"].map(|label| builder.target(label, DEPTH_FORMAT, 1, READ));
        let labels: &[_] =
            if is_tinted { &["peeled red", "peeled green", "peeled blue"] } else { &["peeled layers"] };
        let opaque_depth = builder.depth_bindings(opaque);
        let inputs = [PeelStep::Count, PeelStep::Find, PeelStep::Shade, PeelStep::ShadeRest].map(|step| {
            let step = builder.uniform("peel step", &[step as u32, 0, 0, 0]);
            depths.each_ref().map(|depth| {
                let own =
                    vec![(2, Binding::Texture(depth.view.clone(), TextureKind::Target)), (3, step.clone())];
                builder.group("depth peeling", [opaque_depth.clone(), own].concat())
            })
        });
        Self {
            counts: builder.target("layer counts", TextureFormat::Rgba8Unorm, 1, READ),
            layers: labels.iter().map(|label| builder.target(label, format, 1, READ)).collect(),
            depths,
            inputs,
            near_depth: builder.view.near_depth(),
            far_depth: builder.view.far_depth(),
        }
    }

    /// Each step reads one of the two depths and has the other attached, since the shader always gives a depth.
    fn pass(&self, step: PeelStep, layer: u32, opaque: &Pass, draws: &Rc<[Draw]>) -> Pass {
        let is_finding = matches!(step, PeelStep::Find);
        let read = (layer as usize + usize::from(!is_finding)) % 2;
        let attached = &self.depths[1 - read];
        let (label, colours, depth) = match step {
            // It also leaves the near plane as the depth before the first layer.
            PeelStep::Count => (
                "count layers",
                vec![ColourAttachment::new(&self.counts, Some(Color::TRANSPARENT))],
                DepthAttachment::cleared(attached, self.near_depth, StoreOp::Store),
            ),
            PeelStep::Find => {
                ("find layer", Vec::new(), DepthAttachment::cleared(attached, self.far_depth, StoreOp::Store))
            }
            PeelStep::Shade | PeelStep::ShadeRest => (
                "shade layer",
                self.layers
                    .iter()
                    .map(|target| ColourAttachment::new(target, (layer == 0).then_some(Color::BLACK)))
                    .collect(),
                DepthAttachment::cleared(attached, self.far_depth, StoreOp::Discard),
            ),
        };
        Pass {
            label,
            colours,
            depth: Some(depth),
            view: opaque.view.clone(),
            inputs: Some(self.inputs[step as usize][read].clone()),
            draws: Rc::clone(draws),
            ..Pass::default()
        }
    }

    fn reduce(&self, builder: &mut Builder, depth_complexity: &Target, clears: bool) -> Pass {
        let pass = Pass {
            label: "reduce layer counts",
            colours: vec![ColourAttachment::new(depth_complexity, clears.then_some(Color::TRANSPARENT))],
            inputs: Some(builder.group(
                "layer counts",
                vec![(0, Binding::Texture(self.counts.view.clone(), TextureKind::Target))],
            )),
            ..Pass::default()
        };
        let shader = Shader::new("oit_depth_complexity").number("REDUCED_WIDTH", REDUCED_WIDTH);
        let draw = builder.fullscreen(
            &PassFormat::of(&pass).blending(MAX),
            shader,
            None,
            self.counts.spec.size.height,
        );
        Pass { draws: [draw].into(), ..pass }
    }

    fn resolve(&self, builder: &mut Builder, opaque: &Pass, output: &Target) -> Pass {
        let targets = [&opaque.colours[0].target].into_iter().chain(&self.layers);
        let bindings = targets.map(|target| Binding::Texture(target.view.clone(), TextureKind::Target));
        let pass = Pass {
            label: "OIT resolve",
            colours: vec![ColourAttachment::new(output, Some(Color::TRANSPARENT))],
            inputs: Some(builder.group("peeled layers", (0..).zip(bindings).collect())),
            ..Pass::default()
        };
        builder.fullscreen_pass(pass, Shader::new("oit_peel_resolve").flag("TINTED", self.layers.len() > 1))
    }
}

impl Peeled {
    /// From the reduced counts, raises how many layers the next frame should peel. Says whether this one peeled too few.
    pub fn judge(&self, counts: &[u8], layers: &mut u32, warnings: &mut Vec<String>) -> bool {
        let Self { max_layers, .. } = *self;
        let found = u32::from(counts.iter().copied().max().unwrap_or(0));
        *layers = found.max(*layers).max(1);
        if found > max_layers {
            warnings.push(format!(
                "a pixel has more than the {max_layers} translucent layers that this adapter sorts by depth peeling, so those behind are blended out of order; the CPU renderer sorts them"
            ));
        }
        !self.is_draft && self.layers < max_layers.min(found)
    }
}
