//! Sorts a layer's primitives into the tiles that they may touch.

use std::ops::Range;

use glam::{IVec2, USizeVec2};
use rayon::prelude::*;

use super::depth::DepthPlane;
use super::horizon::Horizon;
use super::raster::{Rect, snap};
use super::subpixel::{Coverage, Fragment, spans_samples};
use super::vertex::{OUTSIDE, VertexStage};
use crate::bulk::select;
use crate::camera::Size;
use crate::render::face_runs::in_runs;
use crate::render::frame::Item;

/// A tile's side in pixels. Its samples fit a core's own cache.
pub const TILE: usize = 64;

/// Each task has a list for every tile, so there are only enough to even out the work. Their number must not follow
/// the threads', since it decides which triangles take the way for subpixel ones.
const TASKS: usize = 16;

/// An instance, and some of its primitives.
pub type Run = (u32, Range<u32>);

#[derive(Clone, Copy)]
pub struct Tile {
    /// Counted row by row.
    pub index: usize,
    pub rect: Rect,
}

impl Tile {
    /// How many columns and rows of them a picture has.
    pub fn counts(picture: Rect) -> USizeVec2 {
        picture.max.as_usizevec2() / TILE + 1
    }

    pub fn in_row(picture: Rect, row: usize) -> impl Iterator<Item = Self> {
        let columns = Self::counts(picture).x;
        (0..columns).map(move |column| {
            let min = IVec2::new(column as i32, row as i32) * TILE as i32;
            let max = (min + (TILE as i32 - 1)).min(picture.max);
            Self { index: row * columns + column, rect: Rect { min, max } }
        })
    }

    /// Its share of each row of `band`, with the row's y.
    pub fn rows<T>(self, band: &mut [T], size: Size) -> impl Iterator<Item = (i32, &mut [T])> {
        let columns = self.rect.min.x as usize..self.rect.max.x as usize + 1;
        (self.rect.min.y..)
            .zip(band.chunks_mut(size.width as usize).map(move |row| &mut row[columns.clone()]))
    }
}

/// The bins of each task, in the order of drawing.
pub struct Layer(Vec<Bins>);

pub struct Bins {
    columns: usize,
    /// For each tile.
    items: Vec<Vec<Item>>,
    fragments: Vec<Vec<Fragment>>,
    fragment_count: usize,
}

pub fn runs(instance: u32, range: Range<usize>) -> impl Iterator<Item = Run> {
    in_runs(range).map(move |run| (instance, run))
}

impl Layer {
    pub fn new<R: Clone + Sync>(picture: Rect, runs: Vec<R>, add: impl Fn(&mut Bins, R) + Sync) -> Self {
        let tiles = Tile::counts(picture);
        let bins_of = |runs: &[R]| {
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
        Self(runs.par_chunks(runs.len().div_ceil(TASKS).max(2)).with_max_len(1).map(bins_of).collect())
    }

    pub fn is_empty(&self, tile: usize) -> bool {
        self.0.iter().all(|bins| bins.items[tile].is_empty() && bins.fragments[tile].is_empty())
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
    pub fn add(&mut self, item: Item, pixels: Option<Rect>) {
        let Some(Rect { min, max }) = pixels else { return };
        let first = min.as_usizevec2() / TILE;
        let last = max.as_usizevec2() / TILE;
        for row in first.y..last.y + 1 {
            for column in first.x..last.x + 1 {
                self.items[row * self.columns + column].push(item);
            }
        }
    }

    /// Leaves out the backs of single-sided ones.
    pub fn add_translucent<const SAMPLES: usize>(&mut self, stage: &VertexStage, (instance, run): Run) {
        let faces: Vec<_> = run.collect();
        for (corners, index) in stage.snapped(instance, &faces).into_iter().zip(faces) {
            let item = Item { instance, index };
            if !(stage.is_single_sided(item) && stage.faces_away(item)) {
                self.add_triangle::<SAMPLES>(stage, item, corners);
            }
        }
    }

    #[inline(always)]
    fn add_triangle<const SAMPLES: usize>(&mut self, stage: &VertexStage, item: Item, corners: [IVec2; 3]) {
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
    ///
    /// `behind` is what earlier rounds have drawn, and the least depth of these faces, which are of one primitive.
    pub fn add_opaque<const SAMPLES: usize>(
        &mut self,
        stage: &VertexStage,
        instance: u32,
        faces: &[u32],
        behind: Option<(&Horizon, f32)>,
    ) {
        if faces.is_empty() {
            return;
        }
        // From here on, a face is its place in `faces`.
        let snapped = stage.snapped(instance, faces);
        let corners = |face: usize| snapped[face];
        let item = |face: usize| Item { instance, index: faces[face] };
        let is_solid = stage.cutoff(item(0)).is_none();
        let is_single_sided = stage.is_single_sided(item(0));
        let mut spanning = Vec::new();
        select(
            &mut spanning,
            0..faces.len(),
            #[inline(always)]
            |face| {
                let corners = corners(face);
                is_cut(corners) | spans_samples::<SAMPLES>(corners)
            },
        );

        if let Some((horizon, depth)) = behind {
            spanning.retain(|&face| {
                let corners = corners(face);
                is_cut(corners) || !horizon.hides(stage.picture.sampled_by::<SAMPLES>(corners), depth)
            });
        }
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
                _ => self.add_triangle::<SAMPLES>(stage, item(face), corners(face)),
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
