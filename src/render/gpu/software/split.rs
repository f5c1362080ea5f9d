//! Cuts large passes into small ones.

use std::ops::Range;

use wgpu::{LoadOp, PrimitiveTopology, StoreOp};

use crate::render::gpu::passes::{Draw, Pass};

/// A software driver keeps some 250 bytes for each triangle until its pass has been drawn, and can use that room again.
const MAX_ELEMENTS_IN_PASS: u32 = 3 << 15;

pub fn split(passes: Vec<Pass>) -> Vec<Pass> {
    passes.iter().flat_map(split_pass).collect()
}

/// The first part clears, and the last resolves and discards.
fn split_pass(pass: &Pass) -> Vec<Pass> {
    let mut parts = vec![Vec::new()];
    let mut elements = 0;
    for draw in pass.draws.iter().flat_map(split_draw) {
        let own = draw.elements.len() * draw.instances.len();
        if elements > 0 && elements + own > MAX_ELEMENTS_IN_PASS as usize {
            parts.push(Vec::new());
            elements = 0;
        }
        elements += own;
        parts.last_mut().expect("there is always one").push(draw);
    }
    let last = parts.len() - 1;
    let part = |(index, draws): (usize, Vec<Draw>)| {
        let mut part = Pass { draws: draws.into(), ..pass.clone() };
        if index > 0 {
            part.cleared_buffer = None;
            part.colours.iter_mut().for_each(|colour| colour.ops.load = LoadOp::Load);
            part.depth.iter_mut().for_each(|depth| depth.ops.load = LoadOp::Load);
        }
        if index < last {
            for colour in &mut part.colours {
                colour.resolve = None;
                colour.ops.store = StoreOp::Store;
            }
            part.depth.iter_mut().for_each(|depth| depth.ops.store = StoreOp::Store);
        }
        part
    };
    parts.into_iter().enumerate().map(part).collect()
}

/// A strip is cut only between its instances.
fn split_draw(draw: &Draw) -> impl Iterator<Item = Draw> {
    let count = draw.elements.len() as u32;
    let max_elements =
        if draw.state.topology == PrimitiveTopology::TriangleList { MAX_ELEMENTS_IN_PASS } else { count };
    in_steps(draw.instances.clone(), MAX_ELEMENTS_IN_PASS / count.max(1)).flat_map(move |instances| {
        in_steps(draw.elements.clone(), max_elements).map(move |elements| Draw {
            elements,
            instances: instances.clone(),
            ..draw.clone()
        })
    })
}

fn in_steps(range: Range<u32>, step: u32) -> impl Iterator<Item = Range<u32>> {
    let step = step.max(1);
    range.clone().step_by(step as usize).map(move |start| start..range.end.min(start.saturating_add(step)))
}
