//! A frame's primitives, layer by layer and tile by tile.

use std::ops::Range;

use super::bins::{Layer, Run, runs};
use super::opaque::Opaque;
use super::vertex::{Strip, VertexStage};
use crate::render::frame::{Item, Stroke};
use crate::scene::Portion;

pub struct Layers {
    pub under: Layer,
    pub opaque: Opaque,
    pub points: Layer,
    pub translucent: Layer,
    pub wires: Layer,
    pub over: Layer,
}

impl Layers {
    pub fn new<const SAMPLES: usize>(stage: &VertexStage) -> Self {
        let frame = stage.frame;
        let picture = stage.picture;
        let strips = |runs: Vec<Run>, strip: &(dyn Fn(Item) -> Option<Strip> + Sync)| {
            let pixels = |strip: Strip| picture.sampled_around::<SAMPLES>(strip.corners.into_iter());
            Layer::new(picture, runs, |bins, (instance, run)| {
                for item in run.map(|index| Item { instance, index }) {
                    bins.add(item, strip(item).and_then(pixels));
                }
            })
        };
        let strokes = |strokes: &[Stroke]| {
            strips(runs(0, 0..strokes.len()).collect(), &|item| stage.stroke(&strokes[item.index as usize]))
        };
        let of_meshes = |drawn: bool, ranges: &dyn Fn(&Portion) -> Vec<Range<usize>>| {
            let instances = (0..).zip(if drawn { &stage.instances[..] } else { &[] });
            instances
                .flat_map(|(instance, placed)| {
                    ranges(&placed.instance.portion).into_iter().flat_map(move |range| runs(instance, range))
                })
                .collect()
        };
        let blended = |portion: &Portion| {
            let primitives =
                portion.primitives().iter().filter(|primitive| frame.blends(&portion.mesh, primitive));
            primitives.map(|primitive| primitive.triangles.clone()).collect()
        };
        let points = |portion: &Portion| {
            portion.primitives().iter().map(|primitive| primitive.points.clone()).collect()
        };
        let wires = |portion: &Portion| std::iter::once(0..portion.shape().wire_count()).collect();
        Self {
            under: strokes(&frame.under),
            opaque: Opaque::new::<SAMPLES>(stage),
            points: strips(of_meshes(frame.draws_points(), &points), &|item| stage.point(item)),
            translucent: Layer::new(picture, of_meshes(frame.draws_surfaces(), &blended), |bins, run| {
                bins.add_translucent::<SAMPLES>(stage, run)
            }),
            wires: strips(of_meshes(frame.draws_wireframe(), &wires), &|item| stage.wire(item)),
            over: strokes(&frame.over),
        }
    }

    pub fn is_empty(&self, tile: usize) -> bool {
        let others = [&self.under, &self.points, &self.translucent, &self.wires, &self.over];
        self.opaque.is_empty(tile) && others.iter().all(|layer| layer.is_empty(tile))
    }
}
