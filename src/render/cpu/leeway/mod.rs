//! What else than the CPU renderer's own result a graphics API allows at a pixel.
//!
//! An API may move each vertex by a last subpixel bit, and works in f32. So a triangle may cover any sample that lies
//! within that room of it, with the depth and attributes of any point that near. Those triangles are the sample's
//! candidates. One of them is ruled out only where another surface is sure to be in front of it.
//!
//! In a dense mesh every sample is near some edge, and no one triangle is sure of it. But triangles that share an edge
//! move together. If each edge near the sample has a triangle on both sides, their sheet has its rim far away, and
//! rounding cannot change whether it covers the sample an odd number of times. So a hole is never excused.

mod blending;
mod candidates;
mod ranges;
mod sensitivity;
mod sheets;

use blending::{ColourRange, Pane, seen_through};
use candidates::Candidate;
use glam::IVec2;
use ranges::Ranger;
use rayon::prelude::*;
use sheets::{sheets, unhidden};

use super::vertex::VertexStage;
use crate::render::frame::Frame;
use crate::render::maps::Texel;
use crate::render::precision::Precision;

pub struct Leeway<'a> {
    stage: VertexStage<'a>,
    precision: Precision,
}

impl<'a> Leeway<'a> {
    pub fn new(frame: &'a Frame<'a>, precision: Precision) -> Self {
        Self { stage: VertexStage::new(frame), precision }
    }

    /// For each of `pixels`, which are in the order of rows: the least and the most light that it may hold,
    /// premultiplied.
    pub fn colours(&self, pixels: &[IVec2]) -> Vec<ColourRange> {
        let ranger = Ranger::new(&self.stage, self.precision);
        self.at_pixels(pixels, |pixel, samples| {
            let background = ranger.backdrop(pixel);
            let of_sample = |candidates: &&[Candidate]| {
                let (translucent, opaque): (Vec<_>, Vec<_>) =
                    candidates.iter().partition(|candidate| candidate.blends);
                let colour = |candidate: &Candidate| ranger.colour(candidate, pixel);
                let panes: Vec<_> =
                    sheets(&translucent).iter().map(|sheet| Pane::new(sheet, colour)).collect();
                let (may_show, may_be_empty) =
                    unhidden(&opaque, |candidate| ranger.is_solid(candidate, pixel));
                let shown =
                    may_show.iter().map(|candidate| seen_through(&panes, colour(candidate), candidate.depth));
                let empty = may_be_empty.then(|| seen_through(&panes, background, [f64::MAX; 2]));
                shown.chain(empty).reduce(ColourRange::union).unwrap_or(background)
            };
            ColourRange::mean(samples.iter().map(of_sample))
        })
    }

    /// Whether each of `pixels` may hold what `texel_at` gives.
    pub fn allow_texels(&self, pixels: &[IVec2], texel_at: impl Fn(IVec2) -> Texel + Sync) -> Vec<bool> {
        let ranger = Ranger::new(&self.stage, self.precision);
        self.at_pixels(pixels, |pixel, samples| {
            let candidates: Vec<_> = samples[0].iter().collect();
            let (may_show, may_be_empty) =
                unhidden(&candidates, |candidate| ranger.is_solid(candidate, pixel));
            match texel_at(pixel) {
                texel if texel.distance == f32::INFINITY => may_be_empty && texel.id == 0,
                texel => may_show.iter().any(|candidate| ranger.may_give(candidate, pixel, texel)),
            }
        })
    }

    /// Calls `judge` for each pixel, with the candidates of each of its samples.
    fn at_pixels<T: Send>(
        &self,
        pixels: &[IVec2],
        judge: impl Fn(IVec2, &[&[Candidate]]) -> T + Sync,
    ) -> Vec<T> {
        /// Pixels at a time, which bounds the memory for their candidates.
        const RUN: usize = 1 << 15;
        let samples = self.stage.frame.samples() as usize;
        let of_run = |pixels: &[IVec2]| {
            let found = candidates::find(&self.stage, self.precision, pixels);
            let of_sample = |sample: usize| {
                let start = |sample: usize| found.partition_point(|candidate| candidate.sample < sample);
                &found[start(sample)..start(sample + 1)]
            };
            let of_pixel = |(index, &pixel): (usize, &IVec2)| {
                judge(pixel, &(samples * index..samples * (index + 1)).map(of_sample).collect::<Vec<_>>())
            };
            pixels.par_iter().enumerate().map(of_pixel).collect::<Vec<_>>()
        };
        pixels.chunks(RUN).flat_map(of_run).collect()
    }
}
