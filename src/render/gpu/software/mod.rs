//! Help for software drivers: the one stage that treats them unlike hardware. `Settings::software_help` turns it off.
//!
//! Such a driver sets each triangle up on one thread, at many times the cost of a test of whether it can show. The
//! tests here assume only the subpixel precision that the adapter promises, and the standard positions of samples.

use culler::Culler;
use margins::ROUNDING_PX;
use rayon::prelude::*;

use super::meshes::Drawn;
use super::programs::Side;
use super::uniforms::Spaces;
use crate::render::precision::Precision;
use crate::scene::{Batch, Instance, Portion, Primitive};
mod backs;
mod culler;
mod margins;

#[derive(Clone, Copy)]
pub struct Help {
    margin_px: f32,
}

/// The triangles of a primitive that may show, by their winding in the picture. One that may go either way is in both.
#[derive(Default)]
pub struct Kept([Vec<[u32; 3]>; 2]);

impl Kept {
    pub fn on(&self, side: Side) -> &[[u32; 3]] {
        &self.0[usize::from(side.is_clockwise)]
    }

    pub fn count(&self) -> usize {
        self.0[0].len() + self.0[1].len()
    }
}

impl Help {
    /// A software driver keeps some 250 bytes for each until the pass has been drawn.
    pub const MOST_TRIANGLES_IN_PASS: usize = 1 << 18;
    /// With fewer triangles than this there is nothing to win.
    const LEAST_TRIANGLES: usize = 20_000;

    pub fn new(precision: Precision) -> Self {
        Self { margin_px: precision.snap_px() as f32 + ROUNDING_PX }
    }

    /// Culling projects all of a mesh's vertices, however few the portion uses.
    pub fn suits(&self, batch: Batch) -> bool {
        let Portion { mesh, subset } = batch.portion();
        batch.instances.len() == 1
            && subset.counts.triangles >= Self::LEAST_TRIANGLES.max(mesh.triangles().len() / 4)
    }

    /// For each of an instance's primitives, the opaque triangles that may show.
    pub fn cull(&self, spaces: &Spaces, instance: &Instance, drawn: Drawn) -> Vec<Kept> {
        let frame = spaces.frame;
        let pixel_from_object = spaces.pixel_from_object(instance);
        let culler = Culler::new(
            drawn.mesh,
            pixel_from_object,
            spaces.region.size,
            frame.sample_positions(),
            self.margin_px,
        );
        let keep = |primitive: &Primitive| match frame.blends(primitive) {
            true => Kept::default(),
            false => Kept(culler.keep(primitive).map(|faces| {
                faces.par_iter().with_min_len(1 << 14).map(|&face| drawn.triangle(face as usize)).collect()
            })),
        };
        instance.portion.primitives().iter().map(keep).collect()
    }
}
