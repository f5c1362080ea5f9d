//! Which triangles a view draws, and in what order. A draw list names no resource of the device.

mod mesh_draw;
mod sorting;

use std::sync::Arc;

pub use mesh_draw::{MeshDraw, Selection, Sides};
use rayon::prelude::*;
pub use sorting::sort_by_state;

use super::view::View;
use crate::render::frame::Frame;
use crate::scene::{Batch, Instance, Portion, Primitive};

/// The opaque or the translucent triangles in view, in the order of the scene.
pub fn visible<'a>(frame: &Frame<'a>, view: &View, are_blended: bool) -> Vec<MeshDraw<'a>> {
    /// An instance with fewer costs less to draw than the draw call that leaving it out may add.
    const MIN_CULLED_TRIANGLES: usize = 256;
    let mut draws = Vec::new();
    for batch in frame.scene.batches() {
        let Portion { mesh, subset } = batch.portion();
        let is_wanted = |(_, primitive): &(usize, &Primitive)| {
            !primitive.triangles.is_empty() && frame.blends(mesh, primitive) == are_blended
        };
        let primitives: Vec<_> = subset.primitives.iter().enumerate().filter(is_wanted).collect();
        let in_frustum = |batch: Batch<'a>| match subset.counts.triangles {
            _ if primitives.is_empty() => Vec::new(),
            0..MIN_CULLED_TRIANGLES => vec![batch],
            _ => batch.those_that(|instance| !view.is_outside_frustum(instance)),
        };
        for batch in batch.by_handedness().flat_map(in_frustum) {
            draws.extend(primitives.iter().map(|&(index, primitive)| MeshDraw {
                batch,
                primitive: index,
                sides: if primitive.material.is_single_sided { Sides::Fronts } else { Sides::Both },
                selection: None,
            }));
        }
    }
    draws
}

/// Gives back faces draws of their own, wherever one may tie with a front face. Those go last, so that most fail the depth
/// test unshaded.
///
/// A watertight mesh that is seen from outside hides its own back faces, and stays one draw. They are still not culled,
/// since a surface that passes through itself may be inside out in places.
pub fn separate_backs<'a>(
    frame: &Frame,
    view: &View,
    draws: Vec<MeshDraw<'a>>,
    is_watertight: impl Fn(&Portion) -> bool + Sync,
) -> Vec<MeshDraw<'a>> {
    let mut portions: Vec<_> =
        draws.iter().filter(|draw| draw.sides == Sides::Both).map(|draw| draw.batch.portion()).collect();
    let address = |portion: &Portion| Arc::as_ptr(&portion.subset).addr();
    portions.sort_unstable_by_key(|portion| address(portion));
    portions.dedup_by_key(|portion| address(portion));
    let is_closed = |portion: &&&Portion| is_solid(frame, portion) && is_watertight(portion);
    let closed: Vec<_> = portions.par_iter().filter(is_closed).map(|portion| address(portion)).collect();

    let mut separated = Vec::new();
    for draw in draws {
        if draw.sides != Sides::Both {
            separated.push(draw);
            continue;
        }
        let is_closed = closed.binary_search(&address(draw.batch.portion())).is_ok();
        let shows_inside = |instance: &Instance| !is_closed || view.reaches_past_near_plane(instance);
        for (batch, shows_inside) in draw.batch.runs_by(shows_inside) {
            let sides: &[_] = if shows_inside { &[Sides::Fronts, Sides::Backs] } else { &[Sides::Both] };
            separated.extend(sides.iter().map(|&sides| MeshDraw { batch, sides, ..draw.clone() }));
        }
    }
    separated.sort_by_key(|draw| draw.sides == Sides::Backs);
    separated
}

/// Whether nothing shows through its faces.
fn is_solid(frame: &Frame, portion: &Portion) -> bool {
    let is_solid = |primitive: &Primitive| {
        primitive.material.alpha.cutoff().is_none() && !frame.blends(&portion.mesh, primitive)
    };
    portion.primitives().iter().all(is_solid)
}
