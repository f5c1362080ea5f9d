//! The lines of a scene as a camera sees them, with hidden parts found by geometry in f64.
//!
//! Both renderers and the vector formats draw these same lines. None of them tests a line against a depth buffer,
//! so there is no bias to tune, and nothing z-fights or shows through.

mod features;
mod grid;
pub mod intervals;
mod overlap;
mod polyline;
mod visibility;

use glam::DVec2;
pub use polyline::Polyline;
use rayon::prelude::*;

use crate::camera::{Bounds, Camera, Size};
use crate::picture::Colour;
use crate::scene::Scene;

/// Lines closer than this share of the drawing's size are in the same place.
const TOLERANCE: f64 = 1e-5;

/// What a line stands for. Where two coincide, the earlier kind is the one drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// A line of the model's own, in its colour if it has one.
    Line(Option<Colour>),
    /// A point of the model's own.
    Point(Option<Colour>),
    /// A silhouette or a boundary: the surface is seen on one side of it only.
    Outline,
    /// A crease between two faces that are both seen.
    Crease,
    /// An outline, crease or line behind a surface.
    Hidden,
}

/// A straight piece of line, in pixels.
#[derive(Debug, Clone, Copy)]
pub struct Segment {
    pub ends: [DVec2; 2],
    pub role: Role,
}

/// Which lines to look for. The model's own lines are always among them.
#[derive(Debug, Clone, Copy)]
pub struct Wanted {
    /// Creases sharper than this many degrees, with silhouettes and boundaries; `None` for no edges.
    pub crease_angle: Option<f64>,
    pub points: bool,
    pub hidden: bool,
    /// Every edge, with nothing hidden.
    pub wireframe: bool,
}

/// Visible and hidden segments, which may overlap.
pub struct Lines {
    pub segments: Vec<Segment>,
    tolerance_px: f64,
}

impl Lines {
    pub fn find(scene: &Scene, camera: &Camera, size: Size, wanted: Wanted) -> Self {
        let stage = features::Stage::new(scene, camera, size);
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
