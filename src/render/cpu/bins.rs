//! Sorts each layer's primitives into the tiles that they may touch.

use std::ops::Range;

use glam::{IVec2, USizeVec2};
use rayon::prelude::*;

use super::depth::DepthPlane;
use super::geometry::{Geometry, OUTSIDE, Ribbon};
use super::raster::{Rect, snap};
use super::specks::{Coverage, Speck, spans_samples};
use crate::bulk::select;
use crate::render::frame::{Item, Stroke};
use crate::scene::Mesh;

/// A tile's side in pixels. Its samples fit a core's own cache.
pub const TILE: usize = 64;
/// The most primitives in a [`Run`].
const RUN: usize = 1024;

/// Each task has a list for every tile, so there are only enough to even out the work. Their number must not follow
/// the threads', since it decides which triangles become specks.
const TASKS: usize = 16;

/// An instance, and some of its primitives.
type Run = (u32, Range<u32>);

/// The layers of a frame.
pub struct Layers {
    pub columns: usize,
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
    specks: Vec<Vec<Speck>>,
    speck_count: usize,
}

impl Layers {
    pub fn new<const SAMPLES: usize>(geometry: &Geometry) -> Self {
        let frame = geometry.frame;
        let picture = geometry.picture;
        let tiles = picture.max.as_usizevec2() / TILE + 1;
        let ribbons = |runs, ribbon: &(dyn Fn(Item) -> Option<Ribbon> + Sync)| {
            Layer::new(tiles, runs, |bins, (instance, run)| {
                for item in run.map(|index| Item { instance, index }) {
                    bins.add(
                        item,
                        ribbon(item)
                            .and_then(|ribbon| picture.sampled_around::<SAMPLES>(ribbon.strip.into_iter())),
                    );
                }
            })
        };
        let strokes = |strokes: &[Stroke]| {
            ribbons(runs(0, 0..strokes.len()).collect(), &|item| {
                geometry.stroke(&strokes[item.index as usize])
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
        let wires = |mesh: &Mesh| std::iter::once(0..mesh.wire_count()).collect();
        Self {
            columns: tiles.x,
            under: strokes(&frame.under),
            opaque: Layer::new(tiles, of_meshes(frame.draws_surfaces(), &opaque), |bins, run| {
                bins.add_opaque::<SAMPLES>(geometry, run)
            }),
            points: ribbons(of_meshes(frame.draws_points(), &points), &|item| geometry.point(item)),
            translucent: Layer::new(
                tiles,
                runs(0, 0..frame.translucent.len()).collect(),
                |bins, (_, run)| {
                    run.for_each(|index| {
                        bins.add_triangle::<SAMPLES>(geometry, frame.translucent[index as usize])
                    })
                },
            ),
            wires: ribbons(of_meshes(frame.draws_wireframe(), &wires), &|item| geometry.wire(item)),
            over: strokes(&frame.over),
        }
    }

    pub fn is_empty(&self, tile: usize) -> bool {
        let layers = [&self.under, &self.opaque, &self.points, &self.translucent, &self.wires, &self.over];
        layers.iter().all(|layer| layer.items(tile).next().is_none())
            && self.opaque.specks(tile).next().is_none()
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
                specks: vec![Vec::new(); count],
                speck_count: 0,
            };
            runs.iter().for_each(|run| add(&mut bins, run.clone()));
            bins
        };
        Self(runs.par_chunks(runs.len().div_ceil(TASKS).max(2)).map(bins_of).collect())
    }

    pub fn items(&self, tile: usize) -> impl Iterator<Item = Item> {
        self.0.iter().flat_map(move |bins| &bins.items[tile]).copied()
    }

    pub fn specks(&self, tile: usize) -> impl Iterator<Item = &Speck> {
        self.0.iter().flat_map(move |bins| &bins.specks[tile])
    }
}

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
    fn add_triangle<const SAMPLES: usize>(&mut self, geometry: &Geometry, item: Item) {
        let corners = geometry.snapped(item.instance)(item.index);
        let pixels = if is_cut(corners) {
            let pieces = geometry.clipped(item);
            geometry
                .picture
                .sampled_around::<SAMPLES>(pieces.as_flattened().iter().map(|corner| snap(corner.truncate())))
        } else {
            Some(geometry.picture.sampled_by::<SAMPLES>(corners)).filter(Rect::has_pixels)
        };
        self.add(item, pixels);
    }

    /// Most triangles of a dense mesh end here, by covering no sample. Which ones is as good as random, so each step is
    /// a loop of its own that does not branch on it.
    fn add_opaque<const SAMPLES: usize>(&mut self, geometry: &Geometry, (instance, run): Run) {
        let corners = geometry.snapped(instance);
        let item = |index| Item { instance, index };
        let is_solid = geometry.cutoff(item(run.start)).is_none();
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

        // A speck for each sample takes far more room than its triangle, so surfaces that lie many deep go the long way.
        let has_room = self.speck_count < (self.specks.len() * TILE * TILE * SAMPLES / 4).max(1 << 17);
        let mut small = vec![Default::default(); spanning.len()];
        let mut count = 0;
        for face in spanning {
            let is_plain = is_solid && !is_cut(corners(face));
            match is_plain.then(|| Coverage::of::<SAMPLES>(corners(face), geometry.picture)).flatten() {
                Some(coverage) if has_room || coverage.is_empty() => {
                    (small[count], count) = ((face, coverage), count + usize::from(!coverage.is_empty()))
                }
                _ => self.add_triangle::<SAMPLES>(geometry, item(face)),
            }
        }
        let positions: Vec<_> =
            small[..count].iter().map(|&(face, _)| geometry.positions(item(face))).collect();
        let planes: Vec<_> = (positions.iter().zip(&small))
            .map(|(&positions, &(face, _))| {
                let [a, b, c] = geometry.in_clip_space(item(face), positions);
                DepthPlane::new([geometry.project(a), geometry.project(b), geometry.project(c)])
            })
            .collect();
        for (&(face, coverage), plane) in small.iter().zip(&planes) {
            coverage.specks::<SAMPLES>(item(face), plane, |speck| {
                let tile = speck.pixel.as_usizevec2() / TILE;
                self.specks[tile.y * self.columns + tile.x].push(speck);
                self.speck_count += 1;
            });
        }
    }
}
