//! The opaque triangles of a frame, less those that are out of view or hidden.
//!
//! Where many instances or clusters lie behind each other, they are drawn in rounds from front to back. Each round leaves
//! out what the ones before it have hidden: first by their boxes, and then triangle by triangle. The tiles keep their
//! depths from round to round, and ties go by the order of the scene, so the picture is that of a single round.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::bins::{Layer, TILE, Tile};
use super::candidates::{Candidate, in_view};
use super::horizon::Horizon;
use super::vertex::VertexStage;
use super::visibility::{Found, Visibility};

/// Where each round but the last ends, as a share of the candidates. Most of what is hidden is so after the first few.
const ROUND_ENDS: [f64; 6] = [0.05, 0.11, 0.18, 0.28, 0.42, 0.65];
const LEAST_CANDIDATES_IN_ROUNDS: usize = 32;
/// With fewer triangles, keeping every sample between rounds costs more than it saves.
const LEAST_TRIANGLES_PER_SAMPLE: f64 = 0.2;
/// Where less of a candidate's box is hidden, testing each of its triangles costs more than it saves.
const LEAST_HIDDEN_FOR_TESTS: f64 = 0.4;

pub struct Opaque {
    /// What the rounds before the last have left in each tile. Empty if there is only one.
    earlier: Vec<Mutex<Found>>,
    last: Layer,
}

impl Opaque {
    pub fn new<const SAMPLES: usize>(stage: &VertexStage) -> Self {
        let mut candidates = in_view(stage);
        let triangles: usize = candidates.iter().map(|candidate| candidate.triangles).sum();
        let samples = stage.frame.settings.size.area() * SAMPLES;
        if candidates.len() < LEAST_CANDIDATES_IN_ROUNDS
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

fn binned<const SAMPLES: usize>(
    stage: &VertexStage,
    candidates: &[Candidate],
    horizon: Option<&Horizon>,
) -> Layer {
    let hidden = |candidate: &Candidate| {
        horizon.map_or(0.0, |horizon| horizon.share_hidden(candidate.pixels, candidate.depth))
    };
    let judged = candidates.par_iter().map(|candidate| (candidate, hidden(candidate)));
    let mut shown: Vec<_> = judged.filter(|&(_, hidden)| hidden < 1.0).collect();
    shown.sort_by_key(|(candidate, _)| (candidate.instance, candidate.faces));
    let mut instances: Vec<_> = shown.iter().map(|(candidate, _)| candidate.instance).collect();
    instances.dedup();
    instances.into_par_iter().for_each(|instance| stage.project_vertices(instance));

    let runs = shown.iter().flat_map(|own| own.0.runs(stage).into_iter().map(move |run| (own, run)));
    Layer::new(stage.picture, runs.collect(), |bins, (&(candidate, hidden), run)| {
        let behind =
            horizon.filter(|_| hidden >= LEAST_HIDDEN_FOR_TESTS).map(|horizon| (horizon, candidate.depth));
        bins.add_opaque::<SAMPLES>(stage, candidate.instance, &run.faces(), behind)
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
