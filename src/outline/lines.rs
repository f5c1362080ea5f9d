//! Finds the lines of one view.

use rayon::prelude::*;

use super::polyline::Polyline;
use super::segment::{Segment, Wanted};
use super::stage::Stage;
use super::{features, overlap, polyline, specks, visibility};
use crate::camera::{Bounds, Camera, Size};
use crate::scene::Posed;

/// Lines closer than this share of the drawing's size are in the same place.
const TOLERANCE: f64 = 1e-5;

/// Visible and hidden segments, which may overlap.
pub struct Lines {
    pub segments: Vec<Segment>,
    tolerance_px: f64,
}

impl Lines {
    /// Works out what is the same from every camera. Instances that run side by side would each do so for their mesh.
    pub fn prepare(scene: &Posed, wanted: Wanted) {
        if wanted.crease_angle.is_none() {
            return;
        }
        scene.batches().collect::<Vec<_>>().par_iter().for_each(|batch| {
            let shape = batch.portion().shape();
            if wanted.clean || shape.exact.is_some() { _ = shape.real_edges() } else { _ = shape.edges() }
        });
        if !wanted.wireframe {
            scene.crossings();
        }
    }

    pub fn find(scene: &Posed, camera: &Camera, size: Size, wanted: Wanted) -> Self {
        Self::prepare(scene, wanted);
        let stage = Stage::new(scene, camera, size);
        let candidates = features::find(scene, &stage, wanted);
        let extent = Bounds::around(
            candidates.iter().flat_map(|candidate| candidate.ends.map(|end| end.pixel.with_z(0.0))),
        );
        let tolerance_px = TOLERANCE * extent.diagonal().max(1.0);
        let occluders = visibility::Occluders::new(
            scene,
            &stage,
            if wanted.wireframe { &[] } else { &candidates },
            tolerance_px,
        );
        let pieces = candidates
            .par_iter()
            .with_min_len(16)
            .flat_map_iter(|candidate| occluders.cut(candidate, wanted.hidden));
        let mut segments = pieces.collect();
        if wanted.clean {
            specks::remove(&mut segments, extent.diagonal());
        }
        Self { segments, tolerance_px }
    }

    /// The lines as a pen would draw them: no stretch twice, nothing hidden under a visible line, and joined up.
    pub fn into_polylines(self) -> Vec<Polyline> {
        polyline::join(overlap::remove(self.segments, 2.0 * self.tolerance_px), 10.0 * self.tolerance_px)
    }
}
