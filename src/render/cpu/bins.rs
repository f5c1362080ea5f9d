//! Sorts each layer's primitives into the tiles that they may touch.

use std::ops::Range;

use glam::{IVec2, USizeVec2};
use rayon::prelude::*;

use super::depth::DepthPlane;
use super::raster::{Rect, snap};
use super::subpixel::{Coverage, Fragment, spans_samples};
use super::vertex::{OUTSIDE, Strip, VertexStage};
use crate::bulk::select;
use crate::camera::Size;
use crate::render::frame::{Item, Stroke};
use crate::scene::Portion;

/// A tile's side in pixels. Its samples fit a core's own cache.
pub const TILE: usize = 64;
/// The most primitives in a [`Run`].
const RUN: usize = 1024;

/// Each task has a list for every tile, so there are only enough to even out the work. Their number must not follow
/// the threads', since it decides which triangles take the way for subpixel ones.
const TASKS: usize = 16;

/// An instance, and some of its primitives.
type Run = (u32, Range<u32>);

#[derive(Clone, Copy)]
pub struct Tile {
    /// Counted row by row.
    pub index: usize,
    pub rect: Rect,
}

impl Tile {
    /// Its share of each row of `band`, with the row's y.
    pub fn rows<T>(self, band: &mut [T], size: Size) -> impl Iterator<Item = (i32, &mut [T])> {
        let columns = self.rect.min.x as usize..self.rect.max.x as usize + 1;
        (self.rect.min.y..)
            .zip(band.chunks_mut(size.width as usize).map(move |row| &mut row[columns.clone()]))
    }
}

/// The layers of a frame.
pub struct Layers {
    picture: Rect,
    columns: usize,
    pub under: Layer,
    pub opaque: Layer,
    pub points: Layer,
    pub translucent: Layer,
    pub wires: Layer,
    pub over: Layer,
}

/// The bins of each task, in the order of drawing.
pub struct Layer(Vec<Bins>);

struct Bins {
    columns: usize,
    /// For each tile.
    items: Vec<Vec<Item>>,
    fragments: Vec<Vec<Fragment>>,
    fragment_count: usize,
}

impl Layers {
    pub fn new<const SAMPLES: usize>(stage: &VertexStage) -> Self {
        let frame = stage.frame;
        let picture = stage.picture;
        let tiles = picture.max.as_usizevec2() / TILE + 1;
        let strips = |runs, strip: &(dyn Fn(Item) -> Option<Strip> + Sync)| {
            Layer::new(tiles, runs, |bins, (instance, run)| {
                for item in run.map(|index| Item { instance, index }) {
                    bins.add(
                        item,
                        strip(item)
                            .and_then(|strip| picture.sampled_around::<SAMPLES>(strip.corners.into_iter())),
                    );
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
        let triangles = |portion: &Portion, blend: bool| {
            portion
                .primitives()
                .iter()
                .filter(|primitive| frame.blends(primitive) == blend)
                .map(|primitive| primitive.triangles.clone())
                .collect()
        };
        let points = |portion: &Portion| {
            portion.primitives().iter().map(|primitive| primitive.points.clone()).collect()
        };
        let wires = |portion: &Portion| std::iter::once(0..portion.shape().wire_count()).collect();
        Self {
            picture,
            columns: tiles.x,
            under: strokes(&frame.under),
            opaque: Layer::new(
                tiles,
                of_meshes(frame.draws_surfaces(), &|portion| triangles(portion, false)),
                |bins, run| bins.add_opaque::<SAMPLES>(stage, run),
            ),
            points: strips(of_meshes(frame.draws_points(), &points), &|item| stage.point(item)),
            translucent: Layer::new(
                tiles,
                of_meshes(frame.draws_surfaces(), &|portion| triangles(portion, true)),
                |bins, (instance, run)| {
                    let items = run.map(|index| Item { instance, index });
                    let shown =
                        items.filter(|&item| !(stage.is_single_sided(item) && stage.faces_away(item)));
                    shown.for_each(|item| bins.add_triangle::<SAMPLES>(stage, item))
                },
            ),
            wires: strips(of_meshes(frame.draws_wireframe(), &wires), &|item| stage.wire(item)),
            over: strokes(&frame.over),
        }
    }

    pub fn tiles_in_row(&self, row: usize) -> impl Iterator<Item = Tile> {
        (0..self.columns).map(move |column| {
            let min = IVec2::new(column as i32, row as i32) * TILE as i32;
            let max = (min + (TILE as i32 - 1)).min(self.picture.max);
            Tile { index: row * self.columns + column, rect: Rect { min, max } }
        })
    }

    pub fn is_empty(&self, tile: usize) -> bool {
        let layers = [&self.under, &self.opaque, &self.points, &self.translucent, &self.wires, &self.over];
        layers.iter().all(|layer| layer.items(tile).next().is_none())
            && self.opaque.fragments(tile).next().is_none()
    }
}

fn runs(instance: u32, range: Range<usize>) -> impl Iterator<Item = Run> {
    range.clone().step_by(RUN).map(move |start| (instance, start as u32..range.end.min(start + RUN) as u32))
}

impl Layer {
    fn new(tiles: USizeVec2, runs: Vec<Run>, add: impl Fn(&mut Bins, Run) + Sync) -> Self {
        let bins_of = |runs: &[Run]| {
            let count = tiles.element_product();
            let mut bins = Bins {
                columns: tiles.x,
                items: vec![Vec::new(); count],
                fragments: vec![Vec::new(); count],
                fragment_count: 0,
            };
            runs.iter().for_each(|run| add(&mut bins, run.clone()));
            bins
        };
        Self(runs.par_chunks(runs.len().div_ceil(TASKS).max(2)).map(bins_of).collect())
    }

    pub fn items(&self, tile: usize) -> impl Iterator<Item = Item> {
        self.0.iter().flat_map(move |bins| &bins.items[tile]).copied()
    }

    pub fn fragments(&self, tile: usize) -> impl Iterator<Item = &Fragment> {
        self.0.iter().flat_map(move |bins| &bins.fragments[tile])
    }
}

/// Whether any corner is [`OUTSIDE`]. That has every bit set, and no other position is negative.
#[inline(always)]
fn is_cut([a, b, c]: [IVec2; 3]) -> bool {
    a.x | b.x | c.x == OUTSIDE.x
}

impl Bins {
    /// `pixels` are those in which the item may cover a sample.
    #[inline(always)]
    fn add(&mut self, item: Item, pixels: Option<Rect>) {
        let Some(Rect { min, max }) = pixels else { return };
        let first = min.as_usizevec2() / TILE;
        let last = max.as_usizevec2() / TILE;
        for row in first.y..last.y + 1 {
            for column in first.x..last.x + 1 {
                self.items[row * self.columns + column].push(item);
            }
        }
    }

    #[inline(always)]
    fn add_triangle<const SAMPLES: usize>(&mut self, stage: &VertexStage, item: Item) {
        let corners = stage.snapped(item.instance)(item.index);
        let pixels = if is_cut(corners) {
            let pieces = stage.clipped(item);
            stage
                .picture
                .sampled_around::<SAMPLES>(pieces.as_flattened().iter().map(|corner| snap(corner.truncate())))
        } else {
            Some(stage.picture.sampled_by::<SAMPLES>(corners)).filter(Rect::has_pixels)
        };
        self.add(item, pixels);
    }

    /// Most triangles of a dense mesh end here, by covering no sample. Which ones is as good as random, so each step is
    /// a loop of its own that does not branch on it.
    fn add_opaque<const SAMPLES: usize>(&mut self, stage: &VertexStage, (instance, run): Run) {
        let corners = stage.snapped(instance);
        let item = |index| Item { instance, index };
        let is_solid = stage.cutoff(item(run.start)).is_none();
        let is_single_sided = stage.is_single_sided(item(run.start));
        let mut spanning = Vec::new();
        select(
            &mut spanning,
            run,
            #[inline(always)]
            |face| {
                let corners = corners(face);
                is_cut(corners) | spans_samples::<SAMPLES>(corners)
            },
        );

        if is_single_sided {
            spanning.retain(|&face| !stage.faces_away(item(face)));
        }

        // A fragment for each sample takes far more room than its triangle, so surfaces that lie many deep go the long way.
        let has_room = self.fragment_count < (self.fragments.len() * TILE * TILE * SAMPLES / 4).max(1 << 17);
        let mut small = vec![Default::default(); spanning.len()];
        let mut count = 0;
        for face in spanning {
            let is_plain = is_solid && !is_cut(corners(face));
            match is_plain.then(|| Coverage::of::<SAMPLES>(corners(face), stage.picture)).flatten() {
                Some(coverage) if has_room || coverage.is_empty() => {
                    small[count] = (face, coverage);
                    count += usize::from(!coverage.is_empty());
                }
                _ => self.add_triangle::<SAMPLES>(stage, item(face)),
            }
        }
        let positions: Vec<_> = small[..count].iter().map(|&(face, _)| stage.positions(item(face))).collect();
        let planes: Vec<_> = (positions.iter().zip(&small))
            .map(|(&positions, &(face, _))| {
                let [a, b, c] = stage.in_clip_space(item(face), positions);
                DepthPlane::new([stage.project(a), stage.project(b), stage.project(c)])
            })
            .collect();
        for (&(face, coverage), plane) in small.iter().zip(&planes) {
            coverage.fragments::<SAMPLES>(item(face), plane, |fragment| {
                let tile = fragment.pixel.as_usizevec2() / TILE;
                self.fragments[tile.y * self.columns + tile.x].push(fragment);
                self.fragment_count += 1;
            });
        }
    }
}
