//! Finds the lines of one view.

use rayon::prelude::*;

use super::polyline::Polyline;
use super::segment::{Segment, Wanted};
use super::stage::Stage;
use super::{features, overlap, polyline, visibility};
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
    pub fn find(scene: &Posed, camera: &Camera, size: Size, wanted: Wanted) -> Self {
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
        Self { segments: pieces.collect(), tolerance_px }
    }

    /// The lines as a pen would draw them: no stretch twice, nothing hidden under a visible line, and joined up.
    pub fn into_polylines(self) -> Vec<Polyline> {
        polyline::join(overlap::remove(self.segments, 2.0 * self.tolerance_px), 10.0 * self.tolerance_px)
    }
}
