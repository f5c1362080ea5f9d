//! Order-independent transparency (OIT): the choice of its method, and how much room it gets.
//!
//! How many layers a frame has is known only once it is drawn. So each frame sends a count back, which sets the budget
//! of the next. A headless frame that had too little room is drawn again at once, and the window's a moment later.

use super::builder::Builder;
use super::depth_peeling::{self, Peeled};
use super::linked_lists::{self, Bands};
use super::meshes;
use super::pass::Pass;
use crate::render::error::RenderError;
use crate::render::gpu::device::{Context, Download, Oit, Ring};
use crate::render::gpu::resources::targets::Target;

/// What the last translucent frame needed.
#[derive(Clone, Copy, Default)]
pub struct OitBudget {
    /// Of the linked lists, in the fullest band; `None` before the first frame.
    nodes_per_pixel: Option<f64>,
    /// For depth peeling.
    layers: u32,
}

/// The room that a frame had, and where it counts what it needs.
pub enum Demand {
    LinkedLists(Bands),
    DepthPeeling(Peeled),
}

/// A [`Demand`] on its way back from the device.
pub struct Feedback(Demand, Download);

/// Each opaque pass, followed by those that lay the translucent triangles over its picture and write that view's output.
pub fn after(
    builder: &mut Builder,
    opaque: Vec<Pass>,
    outputs: &[Target],
    budget: OitBudget,
) -> (Vec<Pass>, Option<Demand>) {
    let list = meshes::sorted_list(builder, true);
    match builder.context.capabilities.oit {
        Oit::LinkedLists => {
            let (passes, bands) =
                linked_lists::after(builder, opaque, outputs, &list, budget.nodes_per_pixel);
            (passes, Some(Demand::LinkedLists(bands)))
        }
        Oit::DepthPeeling { max_layers, format } => {
            let (passes, peeled) =
                depth_peeling::after(builder, opaque, outputs, list, budget.layers, max_layers, format);
            (passes, Some(Demand::DepthPeeling(peeled)))
        }
    }
}

impl Demand {
    /// Records the copy of the counts, which must follow the frame's passes.
    pub fn download(self, context: &Context, ring: &Ring, encoder: &mut wgpu::CommandEncoder) -> Feedback {
        let download = match &self {
            Self::LinkedLists(bands) => {
                Download::of_buffer(context, ring, encoder, &bands.heads, linked_lists::COUNT_BYTES)
            }
            Self::DepthPeeling(peeled) => {
                Download::of_texture(context, ring, encoder, &peeled.depth_complexity.texture)
            }
        };
        Feedback(self, download)
    }
}

impl OitBudget {
    /// Becomes the most that any of some finished frames needed. Says whether drawing them again would improve one.
    pub fn adapt(&mut self, feedbacks: &[Feedback], warnings: &mut Vec<String>) -> Result<bool, RenderError> {
        if !feedbacks.is_empty() {
            *self = Self::default();
        }
        let mut was_short = false;
        for Feedback(demand, download) in feedbacks {
            was_short |= download.read(|bytes| match demand {
                Demand::LinkedLists(bands) => bands.judge(bytes, &mut self.nodes_per_pixel, warnings),
                Demand::DepthPeeling(peeled) => peeled.judge(bytes, &mut self.layers, warnings),
            })?;
        }
        Ok(was_short)
    }
}
