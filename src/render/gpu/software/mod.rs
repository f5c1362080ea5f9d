//! Help for software drivers: the one stage that treats them unlike hardware. `Settings::software_help` turns it off.
//!
//! Such a driver sets each triangle up on one thread, at many times the cost of a test of whether it can show. The
//! tests here assume only the subpixel precision that the adapter promises, and the standard positions of samples.
//!
//! [`cull`] takes a draw list and gives a draw list, and [`split`] does likewise with passes.

mod backs;
mod culler;
mod projected;
mod sides;
mod split;

use std::ops::Range;
use std::sync::Arc;

use culler::{Claims, Culler};
use projected::Projected;
use rayon::prelude::*;
pub use split::split;

use super::draw_list::{MeshDraw, Selection, Sides};
use super::view::View;
use crate::camera::Bounds;
use crate::render::face_runs::FaceRun;
use crate::render::footprint::Footprint;
use crate::render::frame::Frame;
use crate::render::precision::Precision;
use crate::scene::{Batch, Mesh, Primitive};

/// Instances that claim their samples side by side, before the next are tested against them.
const INSTANCES_IN_ROUND: usize = 64;
/// With fewer triangles than this there is nothing to win in a mesh that stands once.
const MIN_TRIANGLES: usize = 20_000;
/// Each primitive of a culled instance is a draw of its own, which costs as much as tens of triangles.
const MIN_TRIANGLES_IN_PRIMITIVE: usize = 128;

/// For each primitive of an instance, the opaque triangles that may show anticlockwise in the picture, and those that
/// may show clockwise. Empty if the whole instance is hidden.
type Kept = Vec<[Vec<u32>; 2]>;

/// Leaves out of some opaque draws the triangles that cannot show.
pub fn cull<'a>(
    frame: &Frame,
    view: &View,
    precision: Precision,
    draws: Vec<MeshDraw<'a>>,
) -> Vec<MeshDraw<'a>> {
    let help = Help { frame, view, snap_px: precision.snap_px() };
    let mut batches: Vec<_> =
        draws.iter().map(|draw| draw.batch).filter(|&batch| help.suits(batch)).collect();
    if batches.is_empty() {
        return draws;
    }
    batches.sort_by_key(|batch| batch.first);
    batches.dedup_by_key(|batch| batch.first);
    let kept = help.kept(&batches);

    let mut culled = Vec::new();
    for draw in draws {
        let sides: &[_] =
            if draw.sides == Sides::Both { &[Sides::Fronts, Sides::Backs] } else { &[draw.sides] };
        match help.suits(draw.batch) {
            true => culled.extend(sides.iter().filter_map(|&sides| help.selected(&draw, sides, &kept))),
            false => culled.push(draw),
        }
    }
    culled
}

struct Help<'a> {
    frame: &'a Frame<'a>,
    view: &'a View,
    snap_px: f64,
}

impl Help<'_> {
    /// Whether a frame's triangles are small or deep enough for a test of each sample to pay.
    fn is_crowded(&self) -> bool {
        self.frame.scene.triangle_count()
            >= self.view.region.size.area() * self.frame.sample_positions().len() / 4
    }

    /// Whether it culls a batch.
    fn suits(&self, batch: Batch) -> bool {
        let portion = batch.portion();
        let triangles = portion.counts().triangles;
        let is_large = batch.instances.len() == 1 && triangles >= MIN_TRIANGLES;
        let is_fine = triangles >= MIN_TRIANGLES_IN_PRIMITIVE * portion.primitives().len();
        // Culling projects all of a mesh's vertices, however few the portion uses.
        triangles >= portion.mesh.triangles().len() / 4 && (is_large || (is_fine && self.is_crowded()))
    }

    /// One side of a draw, with the triangles that are kept of it. `None` if there are none.
    fn selected<'a>(&self, draw: &MeshDraw<'a>, sides: Sides, kept: &[Kept]) -> Option<MeshDraw<'a>> {
        let has_clockwise_fronts = self.view.front_face(&draw.batch.instances[0]) == wgpu::FrontFace::Cw;
        let winding = usize::from(has_clockwise_fronts != (sides == Sides::Backs));
        let mut faces = Vec::new();
        let mut ranges = Vec::new();
        for instance in draw.batch.indices() {
            let start = faces.len();
            if let Some(windings) = kept[instance as usize].get(draw.primitive) {
                faces.extend_from_slice(&windings[winding]);
            }
            ranges.push(start..faces.len());
        }
        // With a vertex or more to a pixel, most of them then never reach the device, nor need a normal.
        let is_sparse = ranges.len() == 1 && self.frame.is_dense(draw.mesh());
        let selection = (!faces.is_empty()).then(|| Arc::new(Selection { faces, ranges, is_sparse }))?;
        Some(MeshDraw { sides, selection: Some(selection), ..*draw })
    }

    /// What is kept of each of the scene's instances. Only those of `batches` are looked at.
    fn kept(&self, batches: &[Batch]) -> Vec<Kept> {
        let chosen: Vec<_> =
            batches.iter().flat_map(|batch| (batch.first..).take(batch.instances.len())).collect();
        let found = match self.is_crowded() {
            true => self.by_samples(&chosen),
            false => chosen.par_iter().map(|&index| (index, self.by_sheets(index))).collect(),
        };
        let mut all = vec![Kept::new(); self.frame.scene.instances.len()];
        found.into_iter().for_each(|(index, kept)| all[index] = kept);
        all
    }

    fn by_sheets(&self, index: usize) -> Kept {
        let instance = &self.frame.scene.instances[index];
        let projected = Projected::new(self.view, instance, self.snap_px);
        let size_px = self.view.region.size.as_dvec2().as_vec2();
        let keep = |primitive| {
            backs::by_side(
                &projected,
                size_px,
                opaque(self.frame, instance.mesh(), primitive),
                is_solid(primitive),
            )
        };
        instance.portion.primitives().iter().map(keep).collect()
    }

    /// From front to back, so that most of what is hidden is known to be so before it is projected.
    fn by_samples(&self, chosen: &[usize]) -> Vec<(usize, Kept)> {
        let instances = &self.frame.scene.instances;
        let pixel_from_world = self.view.pixel_from_world();
        let boxed = |&index: &usize| {
            let instance = &instances[index];
            (
                index,
                Footprint::new(
                    instance.portion.shape().bounds,
                    pixel_from_world * instance.world_from_object,
                )
                .bounds(),
            )
        };
        let mut boxes: Vec<_> = chosen.par_iter().with_min_len(256).map(boxed).collect();
        let nearness = |bounds: Option<Bounds>| bounds.map_or(f64::INFINITY, |bounds| bounds.max.z);
        boxes.sort_by(|a, b| nearness(b.1).total_cmp(&nearness(a.1)));

        let culler = Culler::new(self.view.region.size, self.frame.sample_positions());
        let claims_of = |index: usize| {
            let projected = Projected::new(self.view, &instances[index], self.snap_px);
            let portion = &instances[index].portion;
            let runs = |primitive| match self.frame.clusters(portion) {
                Some(clusters) => FaceRun::by_cluster(clusters).collect(),
                None => FaceRun::in_order(opaque(self.frame, &portion.mesh, primitive)).collect(),
            };
            let claim = |primitive| culler.claim(&projected, runs(primitive), is_solid(primitive));
            portion.primitives().iter().map(claim).collect::<Vec<Claims>>()
        };
        let mut claims = Vec::new();
        for round in boxes.chunks(INSTANCES_IN_ROUND) {
            let shown =
                round.par_iter().filter(|(_, bounds)| !bounds.is_some_and(|bounds| culler.hides(bounds)));
            claims.par_extend(shown.map(|&(index, _)| (index, claims_of(index))));
        }
        let kept = |claims: Vec<Claims>| claims.into_iter().map(|claims| culler.kept(claims)).collect();
        claims.into_par_iter().map(|(index, claims)| (index, kept(claims))).collect()
    }
}

fn opaque(frame: &Frame, mesh: &Mesh, primitive: &Primitive) -> Range<usize> {
    if frame.blends(mesh, primitive) { 0..0 } else { primitive.triangles.clone() }
}

/// Whether its faces hide what is behind them. Either winding may be the side of a single-sided one that is not drawn.
fn is_solid(primitive: &Primitive) -> bool {
    primitive.material.alpha.cutoff().is_none() && !primitive.material.is_single_sided
}
