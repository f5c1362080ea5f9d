//! The opaque triangles of a frame, less those of instances that are out of view or hidden.
//!
//! Where many instances lie behind each other, they are drawn in rounds from front to back. Each round leaves out what
//! the ones before it have hidden: whole instances by their boxes, and then single triangles. The tiles keep their
//! depths from round to round, and ties go by the order of the scene, so the picture is that of a single round.

use std::sync::{Mutex, PoisonError};

use glam::{DVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::bins::{Layer, TILE, Tile, runs};
use super::horizon::Horizon;
use super::raster::Rect;
use super::twins::Twins;
use super::vertex::VertexStage;
use super::visibility::{Found, Visibility};
use crate::camera::Bounds;
use crate::render::footprint::Footprint;

/// Where each round but the last ends, as a share of the instances. Most of what is hidden is so after the first few.
const ROUND_ENDS: [f64; 6] = [0.05, 0.11, 0.18, 0.28, 0.42, 0.65];
const LEAST_INSTANCES_IN_ROUNDS: usize = 32;
/// With fewer triangles, keeping every sample between rounds costs more than it saves.
const LEAST_TRIANGLES_PER_SAMPLE: f64 = 0.2;

pub struct Opaque {
    /// What the rounds before the last have left in each tile. Empty if there is only one.
    earlier: Vec<Mutex<Found>>,
    last: Layer,
}

/// An instance that is in view.
struct Candidate {
    instance: u32,
    pixels: Rect,
    /// Nothing of it is nearer in NDC z, nor can win a tie with anything that is.
    depth: f32,
}

impl Opaque {
    pub fn new<const SAMPLES: usize>(stage: &VertexStage) -> Self {
        let mut candidates = in_view(stage);
        let triangles_of = |candidate: &Candidate| {
            stage.instances[candidate.instance as usize].instance.portion.counts().triangles
        };
        let triangles: usize = candidates.iter().map(triangles_of).sum();
        let samples = stage.frame.settings.size.area() * SAMPLES;
        if candidates.len() < LEAST_INSTANCES_IN_ROUNDS
            || (triangles as f64) < LEAST_TRIANGLES_PER_SAMPLE * samples as f64
        {
            return Self { earlier: Vec::new(), last: binned::<SAMPLES>(stage, &candidates, None) };
        }

        candidates.sort_by(|a, b| a.depth.total_cmp(&b.depth));
        let mut earlier: Vec<_> =
            (0..Tile::counts(stage.picture).element_product()).map(|_| Found::default()).collect();
        let mut horizon = Horizon::open(stage.picture);
        let mut start = 0;
        for end in ROUND_ENDS.map(|share| (share * candidates.len() as f64) as usize) {
            let layer = binned::<SAMPLES>(stage, &candidates[start..end], Some(&horizon));
            draw::<SAMPLES>(stage, &layer, &mut earlier, &mut horizon);
            start = end;
        }
        let last = binned::<SAMPLES>(stage, &candidates[start..], Some(&horizon));
        Self { earlier: earlier.into_iter().map(Mutex::new).collect(), last }
    }

    pub fn is_empty(&self, tile: usize) -> bool {
        let is_untouched = |found: &Mutex<Found>| found.lock().is_ok_and(|found| found.is_empty());
        self.last.is_empty(tile) && self.earlier.get(tile).is_none_or(is_untouched)
    }

    /// Finds the nearest triangle at each of a tile's samples. It can be asked once for each tile.
    pub fn find<const SAMPLES: usize>(&self, nearest: &mut Visibility<SAMPLES>, tile: Tile) {
        let take =
            |found: &Mutex<Found>| std::mem::take(&mut *found.lock().unwrap_or_else(PoisonError::into_inner));
        nearest.start(tile, self.earlier.get(tile.index).map(take).unwrap_or_default());
        nearest.add(&self.last, tile);
    }
}

fn in_view(stage: &VertexStage) -> Vec<Candidate> {
    /// With room for rounding.
    const VIEW: Bounds = Bounds { min: DVec3::splat(-1.001), max: DVec3::splat(1.001) };
    let tie = Twins::new(stage).widest_gap;
    let candidate = |instance: usize| {
        let placed = &stage.instances[instance];
        let footprint = Footprint::new(placed.instance, placed.clip_from_object);
        let Bounds { min, max } = footprint.bounds().unwrap_or(VIEW);
        let [a, b] = [min, max].map(|ndc| stage.project(ndc.extend(1.0)).xy());
        let [min_px, max_px] = [a.min(b) - 1.0, a.max(b) + 1.0].map(|pixel| pixel.as_ivec2());
        (placed.instance.portion.counts().triangles > 0 && !footprint.misses(VIEW)).then_some(Candidate {
            instance: instance as u32,
            pixels: Rect { min: min_px.max(stage.picture.min), max: max_px.min(stage.picture.max) },
            depth: ((min.z - 2.0 * tie) as f32).next_down(),
        })
    };
    let count = if stage.frame.draws_surfaces() { stage.instances.len() } else { 0 };
    (0..count).into_par_iter().with_min_len(256).filter_map(candidate).collect()
}

fn binned<const SAMPLES: usize>(
    stage: &VertexStage,
    candidates: &[Candidate],
    horizon: Option<&Horizon>,
) -> Layer {
    let may_show = |candidate: &&Candidate| {
        horizon.is_none_or(|horizon| !horizon.hides(candidate.pixels, candidate.depth))
    };
    let mut shown: Vec<_> = candidates.par_iter().filter(may_show).collect();
    shown.par_iter().for_each(|candidate| stage.project_vertices(candidate.instance));
    shown.sort_by_key(|candidate| candidate.instance);

    let runs_of = |&&Candidate { instance, .. }: &&Candidate| {
        let primitives = stage.instances[instance as usize].instance.portion.primitives().iter();
        let opaque = primitives.filter(|primitive| !stage.frame.blends(primitive));
        opaque.flat_map(move |primitive| runs(instance, primitive.triangles.clone()))
    };
    let depth_of = |instance| shown[shown.partition_point(|other| other.instance < instance)].depth;
    Layer::new(stage.picture, shown.iter().flat_map(runs_of).collect(), |bins, run| {
        let behind = horizon.map(|horizon| (horizon, depth_of(run.0)));
        bins.add_opaque::<SAMPLES>(stage, run, behind)
    })
}

/// Adds a round to the tiles, and to the horizon.
fn draw<const SAMPLES: usize>(
    stage: &VertexStage,
    layer: &Layer,
    tiles: &mut [Found],
    horizon: &mut Horizon,
) {
    let rows = tiles.par_chunks_mut(Tile::counts(stage.picture).x);
    let bands = horizon.depths.par_chunks_mut(horizon.width * TILE);
    rows.zip(bands).enumerate().with_max_len(1).for_each(|(row, (tiles, band))| {
        let mut nearest = Visibility::<SAMPLES>::new(stage);
        for (tile, found) in Tile::in_row(stage.picture, row).zip(tiles) {
            if layer.is_empty(tile.index) {
                continue;
            }
            nearest.start(tile, std::mem::take(found));
            nearest.add(layer, tile);
            for (y, row) in tile.rows(band, stage.frame.settings.size) {
                for (x, depth) in (tile.rect.min.x..).zip(row) {
                    *depth = (nearest.farthest((x, y).into()) as f32).next_up();
                }
            }
            *found = nearest.pause();
        }
    });
}
