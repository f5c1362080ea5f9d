//! Help for software drivers: the one stage that treats them unlike hardware. `Settings::software_help` turns it off.
//!
//! Such a driver sets each triangle up on one thread, at many times the cost of a test of whether it can show. The
//! tests here assume only the subpixel precision that the adapter promises, and the standard positions of samples.

mod backs;
mod culler;
mod projected;
mod sides;

use std::ops::Range;

use culler::{Claims, Culler};
use projected::Projected;
use rayon::prelude::*;

use super::uniforms::Spaces;
use crate::camera::Bounds;
use crate::render::face_runs::FaceRun;
use crate::render::footprint::Footprint;
use crate::render::frame::Frame;
use crate::render::precision::Precision;
use crate::scene::{Batch, Mesh, Primitive};

/// Instances that claim their samples side by side, before the next are tested against them.
const INSTANCES_IN_ROUND: usize = 64;

#[derive(Clone, Copy)]
pub struct Help {
    snap_px: f64,
}

/// For each primitive of an instance, the opaque triangles that may show anticlockwise in the picture, and those that
/// may show clockwise. Empty if the whole instance is hidden.
pub type Kept = Vec<[Vec<u32>; 2]>;

impl Help {
    /// A software driver keeps some 250 bytes for each until the pass has been drawn, and can use that room again.
    pub const MOST_TRIANGLES_IN_PASS: usize = 1 << 15;
    /// With fewer triangles than this there is nothing to win in a mesh that stands once.
    const LEAST_TRIANGLES: usize = 20_000;
    /// Each primitive of a culled instance is a call of its own, which costs as much as tens of triangles.
    const LEAST_IN_PRIMITIVE: usize = 128;

    pub fn new(precision: Precision) -> Self {
        Self { snap_px: precision.snap_px() }
    }

    /// Whether a frame's triangles are small or deep enough for a test of each sample to pay.
    fn is_crowded(spaces: &Spaces) -> bool {
        spaces.frame.scene.triangle_count()
            >= spaces.region.size.area() * spaces.frame.sample_positions().len() / 4
    }

    /// Whether it culls a batch.
    pub fn suits(&self, spaces: &Spaces, batch: Batch) -> bool {
        let portion = batch.portion();
        let triangles = portion.counts().triangles;
        let is_large = batch.instances.len() == 1 && triangles >= Self::LEAST_TRIANGLES;
        let is_fine = triangles >= Self::LEAST_IN_PRIMITIVE * portion.primitives().len();
        // Culling projects all of a mesh's vertices, however few the portion uses.
        triangles >= portion.mesh.triangles().len() / 4 && (is_large || (is_fine && Self::is_crowded(spaces)))
    }

    /// What is kept of each of the scene's instances. Only those of `batches` are looked at.
    pub fn cull(&self, spaces: &Spaces, batches: &[Batch]) -> Vec<Kept> {
        let chosen: Vec<_> =
            batches.iter().flat_map(|batch| (batch.first..).take(batch.instances.len())).collect();
        let found = match Self::is_crowded(spaces) && !chosen.is_empty() {
            true => self.by_samples(spaces, &chosen),
            false => chosen.par_iter().map(|&index| (index, self.by_sheets(spaces, index))).collect(),
        };
        let mut all = vec![Kept::new(); spaces.frame.scene.instances.len()];
        found.into_iter().for_each(|(index, kept)| all[index] = kept);
        all
    }

    fn by_sheets(&self, spaces: &Spaces, index: usize) -> Kept {
        let instance = &spaces.frame.scene.instances[index];
        let projected = Projected::new(spaces, instance, self.snap_px);
        let size_px = spaces.region.size.as_dvec2().as_vec2();
        let keep = |primitive| {
            backs::by_side(
                &projected,
                size_px,
                opaque(spaces.frame, instance.mesh(), primitive),
                is_solid(primitive),
            )
        };
        instance.portion.primitives().iter().map(keep).collect()
    }

    /// From front to back, so that most of what is hidden is known to be so before it is projected.
    fn by_samples(&self, spaces: &Spaces, chosen: &[usize]) -> Vec<(usize, Kept)> {
        let instances = &spaces.frame.scene.instances;
        let pixel_from_world = spaces.pixel_from_world();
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

        let culler = Culler::new(spaces.region.size, spaces.frame.sample_positions());
        let claims_of = |index: usize| {
            let projected = Projected::new(spaces, &instances[index], self.snap_px);
            let portion = &instances[index].portion;
            let runs = |primitive| match spaces.frame.clusters(portion) {
                Some(clusters) => FaceRun::by_cluster(clusters).collect(),
                None => FaceRun::in_order(opaque(spaces.frame, &portion.mesh, primitive)).collect(),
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
