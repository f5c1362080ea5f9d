//! One entry of a draw list.

use std::ops::Range;
use std::sync::Arc;

use crate::scene::{Batch, Mesh, Primitive};

/// One primitive, at instances in a row that are all mirrored or all not.
#[derive(Clone)]
pub struct MeshDraw<'a> {
    pub batch: Batch<'a>,
    /// An index into the portion's.
    pub primitive: usize,
    pub sides: Sides,
    /// `None` for all of the primitive's triangles.
    pub selection: Option<Arc<Selection>>,
}

/// The faces that are not culled.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sides {
    Both,
    Fronts,
    /// With a depth bias, so that of two faces in one plane the one that faces the eye shows.
    Backs,
}

/// Some of a primitive's triangles, for one frame.
pub struct Selection {
    pub faces: Vec<u32>,
    /// For each instance, its part of `faces`.
    pub ranges: Vec<Range<usize>>,
    /// They are so few of the mesh's that only their corners are worth uploading.
    pub is_sparse: bool,
}

impl<'a> MeshDraw<'a> {
    pub fn mesh(&self) -> &'a Arc<Mesh> {
        &self.batch.portion().mesh
    }

    pub fn primitive(&self) -> &'a Primitive {
        &self.batch.portion().primitives()[self.primitive]
    }
}
