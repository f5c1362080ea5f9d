//! OIT by per-pixel linked lists. oit_lists.wgsl has their layout.
//!
//! One pass appends each translucent fragment to its pixel's list, and a second sorts and blends the lists. A frame with
//! more fragments than the largest buffer has nodes is drawn in bands of rows.

use std::ops::Range;
use std::rc::Rc;

use glam::{DVec2, DVec3, Vec3Swizzles};
use wgpu::Buffer;

use super::builder::{Builder, PassFormat};
use super::meshes;
use super::pass::{ColourAttachment, Draw, Pass};
use crate::camera::Bounds;
use crate::render::gpu::draw_list::MeshDraw;
use crate::render::gpu::resources::bind_groups::{Binding, TextureKind};
use crate::render::gpu::resources::shaders::Shader;
use crate::render::gpu::resources::targets::Target;

/// Of all of a frame's views together.
const MAX_BANDS: u32 = 1023;
/// A list up to the first length is sorted for each sample, and up to the second once for all. A longer one is blended
/// unsorted. Mesa's software drivers cut a shader's loops short after 65,535 turns.
const MAX_LIST_LENGTH: u32 = 512;
const MAX_SORTED_ONCE: u32 = 2048;
/// The size of `Node`, and of the counts at the start of `Heads`.
const NODE_BYTES: u64 = 32;
pub const COUNT_BYTES: u64 = 4 * (1 + MAX_BANDS as u64);

/// How a frame was cut up.
pub struct Bands {
    pub heads: Buffer,
    node_capacity: u64,
    rows: u32,
    width: u32,
    /// They can be no thinner, nor have more nodes.
    is_at_limit: bool,
}

/// What the passes of every view and band share.
struct Lists<'a> {
    bands: Bands,
    nodes: Buffer,
    blends_overflow: bool,
    draw_list: &'a [MeshDraw<'a>],
    /// They are made for the first pass that needs them.
    draws: Option<Rc<[Draw]>>,
}

/// The passes of [`transparent::after`](super::transparent::after). `nodes_per_pixel` is what the last frame needed.
pub fn after(
    builder: &mut Builder,
    opaque: Vec<Pass>,
    outputs: &[Target],
    draw_list: &[MeshDraw],
    nodes_per_pixel: Option<f64>,
) -> (Vec<Pass>, Bands) {
    let size = builder.view.region.size;
    let max_nodes = builder.context.capabilities.max_storage_bytes / NODE_BYTES;
    let wanted = match nodes_per_pixel {
        Some(density) => density * size.area() as f64,
        None => likely_nodes(builder, draw_list).min(max_nodes as f64),
    };
    let mut storage = |label, size| builder.resources.targets.storage(builder.context, label, size);
    let nodes =
        storage("OIT nodes", NODE_BYTES * (wanted as u64).max(1 << 12).next_power_of_two().min(max_nodes));
    let heads = storage("OIT heads", COUNT_BYTES + 4 * size.area() as u64);
    let node_capacity = nodes.size() / NODE_BYTES;
    let min_rows = size.height.div_ceil(MAX_BANDS / opaque.len() as u32);
    let rows = ((f64::from(size.height) * node_capacity as f64 / wanted) as u32).clamp(min_rows, size.height);
    let is_at_limit = rows == min_rows && node_capacity >= max_nodes;
    let bands = Bands { heads, node_capacity, rows, width: size.width, is_at_limit };
    let mut lists =
        Lists { bands, nodes, blends_overflow: !builder.may_wait || is_at_limit, draw_list, draws: None };

    let mut passes = Vec::new();
    let mut band_index = 0;
    for (opaque, output) in opaque.iter().zip(outputs) {
        passes.push(opaque.clone());
        for start in (0..size.height).step_by(rows as usize) {
            let band = start..size.height.min(start + rows);
            passes.push(lists.append(builder, opaque, band.clone(), band_index));
            passes.push(lists.resolve(builder, opaque, output, band));
            band_index += 1;
        }
    }
    (passes, lists.bands)
}

impl Lists<'_> {
    fn append(&mut self, builder: &mut Builder, opaque: &Pass, band: Range<u32>, band_index: u32) -> Pass {
        let size = builder.view.region.size;
        let uniform =
            builder.uniform("OIT band", &[band.start, band.end, band_index, self.blends_overflow.into()]);
        let inputs = [builder.depth_bindings(opaque), self.bindings(), vec![(4, uniform)]].concat();
        // Each view starts with empty lists, and the counts of earlier ones stay.
        let cleared = if band_index == 0 { 0 } else { COUNT_BYTES }..COUNT_BYTES + 4 * size.area() as u64;
        let pass = Pass {
            label: "OIT append",
            cleared_buffer: (band.start == 0).then(|| (self.bands.heads.clone(), cleared)),
            colours: vec![ColourAttachment::new(&opaque.colours[0].target, None)],
            view: opaque.view.clone(),
            inputs: Some(builder.group("OIT append", inputs)),
            // With MSAA, Mesa 22 scissors half a pixel off. So the shader has the last word on the band's edges.
            rows: Some(band.start.saturating_sub(1)..size.height.min(band.end + 1)),
            ..Pass::default()
        };
        let draws = self.draws.get_or_insert_with(|| {
            let format = PassFormat::of(&pass).blending(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
            let shader = shader(builder, "oit_append").flag("LINKED_LISTS", true);
            meshes::draws(builder, &format, shader, self.draw_list).into()
        });
        Pass { draws: Rc::clone(draws), ..pass }
    }

    fn resolve(&self, builder: &mut Builder, opaque: &Pass, output: &Target, band: Range<u32>) -> Pass {
        let kind = if builder.samples > 1 { TextureKind::MsaaColour } else { TextureKind::Target };
        let colour = vec![(0, Binding::Texture(opaque.colours[0].target.view.clone(), kind))];
        let pass = Pass {
            label: "OIT resolve",
            colours: vec![ColourAttachment::new(
                output,
                (band.start == 0).then_some(wgpu::Color::TRANSPARENT),
            )],
            view: opaque.view.clone(),
            inputs: Some(builder.group("OIT resolve", [colour, self.bindings()].concat())),
            rows: Some(band),
            ..Pass::default()
        };
        let shader = shader(builder, "oit_resolve")
            .number("MAX_LIST_LENGTH", MAX_LIST_LENGTH)
            .number("MAX_SORTED_ONCE", MAX_SORTED_ONCE)
            .number("RUN_COUNT", MAX_SORTED_ONCE.ilog2() + 1);
        builder.fullscreen_pass(pass, shader)
    }

    /// Those of oit_lists.wgsl.
    fn bindings(&self) -> Vec<(u32, Binding)> {
        vec![(2, Binding::Storage(self.bands.heads.clone())), (3, Binding::Storage(self.nodes.clone()))]
    }
}

fn shader(builder: &Builder, name: &'static str) -> Shader {
    Shader::new(name).flag("MULTISAMPLED", builder.samples > 1).number("MAX_BANDS", MAX_BANDS)
}

/// A first guess: four for each pixel of the box around what is translucent.
fn likely_nodes(builder: &Builder, list: &[MeshDraw]) -> f64 {
    let pixel_from_world = builder.view.pixel_from_world();
    let size = builder.view.region.size.as_dvec2();
    let in_picture = |corner: DVec3| {
        let pixel = pixel_from_world * corner.extend(1.0);
        let ends = if pixel.w > 0.0 { [pixel.truncate().xy() / pixel.w; 2] } else { [DVec2::ZERO, size] };
        ends.map(|end| end.clamp(DVec2::ZERO, size).extend(0.0))
    };
    let corners =
        list.iter().flat_map(|draw| draw.batch.instances).flat_map(|instance| instance.reach().corners());
    let Bounds { min, max } = Bounds::around(corners.flat_map(in_picture));
    4.0 * (max - min).xy().max(DVec2::ONE).element_product()
}

impl Bands {
    /// From the counts at the start of `Heads`, raises what the next frame should plan for. Says whether this one ran out of
    /// nodes that it could have had.
    pub fn judge(
        &self,
        counts: &[u8],
        nodes_per_pixel: &mut Option<f64>,
        warnings: &mut Vec<String>,
    ) -> bool {
        let mut counts = counts.chunks(4).map(bytemuck::pod_read_unaligned::<u32>);
        let unsorted_length = counts.next().unwrap_or(0);
        let fullest = u64::from(counts.max().unwrap_or(0));
        // Headroom, since the view moves, and since thinner bands differ more from one another.
        let density = 1.5 * fullest as f64 / (f64::from(self.rows) * f64::from(self.width));
        *nodes_per_pixel = Some(nodes_per_pixel.map_or(density, |other| other.max(density)));
        let has_overflowed = fullest > self.node_capacity;
        if has_overflowed && !self.is_at_limit {
            return true;
        }
        if has_overflowed {
            warnings.push("this adapter has no room for all translucent layers, so some are blended out of order; the CPU renderer sorts them".to_owned());
        } else if unsorted_length > 0 {
            warnings.push(format!(
                "a pixel has more than the {MAX_LIST_LENGTH} translucent layers that a GPU sorts, so they may be blended out of order; the CPU renderer sorts them"
            ));
        }
        false
    }
}
