//! Sorts each layer's primitives into the tiles that they may touch.

use std::ops::Range;

use glam::IVec2;
use rayon::prelude::*;

use super::geometry::{Geometry, Ribbon};
use super::raster::{Rect, may_cover, snap};
use crate::render::frame::{Item, Stroke};
use crate::scene::Mesh;

/// A tile's side in pixels. Its samples fit a core's own cache.
pub const TILE: usize = 64;
/// Primitives to a task.
const RUN: usize = 4096;

/// The layers of a frame.
pub struct Layers {
    pub columns: usize,
    pub under: Bins,
    pub opaque: Bins,
    pub points: Bins,
    pub translucent: Bins,
    pub wires: Bins,
    pub over: Bins,
}

/// For each tile, its items in the order of drawing.
#[derive(Default)]
pub struct Bins {
    ends: Vec<usize>,
    items: Vec<Item>,
}

impl Layers {
    pub fn new<const SAMPLES: usize>(geometry: &Geometry) -> Self {
        let (frame, picture) = (geometry.frame, geometry.picture);
        let tiles = picture.max.as_usizevec2() / TILE + 1;
        let triangle = |item| {
            let [a, b, c] = geometry.projected(item);
            if (a.x + b.x + c.x).is_nan() {
                return picture.sampled_around::<SAMPLES>(
                    geometry.clipped(item).as_flattened().iter().map(|corner| snap(corner.truncate())),
                );
            }
            may_cover::<SAMPLES>([snap(a.truncate()), snap(b.truncate()), snap(c.truncate())], picture)
        };
        let ribbon = |ribbon: Option<Ribbon>| picture.sampled_around::<SAMPLES>(ribbon?.strip.into_iter());
        let strokes = |strokes: &[Stroke]| {
            Bins::new(tiles, runs(0, 0..strokes.len()).collect(), |item| {
                ribbon(geometry.stroke(&strokes[item.index as usize]))
            })
        };
        let of_meshes = |drawn: bool, ranges: &dyn Fn(&Mesh) -> Vec<Range<usize>>| {
            let instances = (0..).zip(if drawn { &geometry.instances[..] } else { &[] });
            instances
                .flat_map(|(instance, placed)| {
                    ranges(placed.mesh).into_iter().flat_map(move |range| runs(instance, range))
                })
                .collect()
        };
        let opaque = |mesh: &Mesh| {
            mesh.parts.iter().filter(|part| !frame.blends(part)).map(|part| part.triangles.clone()).collect()
        };
        let points = |mesh: &Mesh| mesh.parts.iter().map(|part| part.points.clone()).collect();
        let wires = |mesh: &Mesh| std::iter::once(0..mesh.edges().len() + mesh.lines.len()).collect();
        let translucent = frame.translucent.iter().map(|item| (item.instance, item.index..item.index + 1));
        Self {
            columns: tiles.x,
            under: strokes(&frame.under),
            opaque: Bins::new(tiles, of_meshes(frame.draws_surfaces(), &opaque), triangle),
            points: Bins::new(tiles, of_meshes(frame.draws_points(), &points), |item| {
                ribbon(geometry.point(item))
            }),
            translucent: Bins::new(tiles, translucent.collect(), triangle),
            wires: Bins::new(tiles, of_meshes(frame.draws_wireframe(), &wires), |item| {
                ribbon(geometry.wire(item))
            }),
            over: strokes(&frame.over),
        }
    }

    pub fn is_empty(&self, tile: usize) -> bool {
        [&self.under, &self.opaque, &self.points, &self.translucent, &self.wires, &self.over]
            .iter()
            .all(|bins| bins.of(tile).is_empty())
    }
}

fn runs(instance: u32, range: Range<usize>) -> impl Iterator<Item = (u32, Range<u32>)> {
    range.clone().step_by(RUN).map(move |start| (instance, start as u32..range.end.min(start + RUN) as u32))
}

impl Bins {
    /// `pixels` gives the pixels in which an item may cover a sample. Most triangles of a dense mesh end there.
    fn new(
        tiles: glam::USizeVec2,
        runs: Vec<(u32, Range<u32>)>,
        pixels: impl Fn(Item) -> Option<Rect> + Sync,
    ) -> Self {
        if runs.is_empty() {
            return Self::default();
        }
        let place = |mut found: Vec<(u32, Item)>, (instance, run): (u32, Range<u32>)| {
            for item in run.map(|index| Item { instance, index }) {
                let Some(rect) = pixels(item) else { continue };
                let tile = |pixel: IVec2| pixel.as_usizevec2() / TILE;
                let (first, last) = (tile(rect.min), tile(rect.max));
                for row in first.y..last.y + 1 {
                    for column in first.x..last.x + 1 {
                        found.push(((row * tiles.x + column) as u32, item));
                    }
                }
            }
            found
        };
        let found: Vec<_> = runs.into_par_iter().fold(Vec::new, place).collect();

        let mut ends = vec![0; tiles.x * tiles.y + 1];
        found.iter().flatten().for_each(|&(tile, _)| ends[tile as usize + 1] += 1);
        (1..ends.len()).for_each(|tile| ends[tile] += ends[tile - 1]);
        let mut items = vec![Item { instance: 0, index: 0 }; ends[ends.len() - 1]];
        for (tile, item) in found.into_iter().flatten() {
            items[ends[tile as usize]] = item;
            ends[tile as usize] += 1;
        }
        Self { ends, items }
    }

    pub fn of(&self, tile: usize) -> &[Item] {
        let Some(&end) = self.ends.get(tile) else { return &[] };
        &self.items[tile.checked_sub(1).map_or(0, |before| self.ends[before])..end]
    }
}
