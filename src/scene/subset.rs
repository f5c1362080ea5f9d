//! Some of a mesh's pieces, as runs of its own triangles, lines and points.
//!
//! The parts of an OBJ or STL file are pieces of one mesh. Files often cut one smooth surface into several, and as
//! meshes of their own they would show seams in shading and lines. A subset also draws from the mesh's own buffers,
//! so hiding or moving a piece uploads no vertices.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::primitive::{Counts, Primitive};
use crate::bulk::cached;
use crate::camera::Bounds;
use crate::geometry::{Shape, Topology, weld};

#[derive(Debug)]
pub struct Subset {
    /// In order; empty for the whole mesh.
    pub pieces: Vec<u32>,
    /// In the mesh's order.
    pub primitives: Vec<Primitive>,
    pub counts: Counts,
    /// A copy of its geometry alone, in which the cuts to the other pieces are boundaries.
    shape: OnceLock<Box<Shape>>,
    /// Those of its pieces that are not closed, where others are.
    pub(super) open_pieces: OnceLock<Arc<Subset>>,
    pub(super) primitive_bounds: OnceLock<Vec<Bounds>>,
}

impl Subset {
    pub fn new(pieces: Vec<u32>, primitives: Vec<Primitive>) -> Self {
        let counts = primitives.iter().map(Primitive::counts).sum();
        Self {
            pieces,
            primitives,
            counts,
            shape: OnceLock::new(),
            open_pieces: OnceLock::new(),
            primitive_bounds: OnceLock::new(),
        }
    }

    pub fn is_whole(&self) -> bool {
        self.pieces.is_empty()
    }

    pub fn has(&self, piece: u32) -> bool {
        self.is_whole() || self.pieces.binary_search(&piece).is_ok()
    }

    /// Splits a whole mesh's subset by piece. `piece_of` has each vertex's.
    pub fn split(&self, topology: &Topology, piece_of: &[u32]) -> Vec<Self> {
        let count = piece_of.iter().max().map_or(0, |&last| last as usize + 1);
        let mut by_piece = vec![Vec::new(); count];
        for whole in &self.primitives {
            let empty =
                Primitive { triangles: 0..0, lines: 0..0, points: 0..0, material: whole.material.clone() };
            for (piece, triangles) in
                runs(&whole.triangles, |face| piece_of[topology.triangles[face][0] as usize])
            {
                by_piece[piece].push(Primitive { triangles, ..empty.clone() });
            }
            for (piece, lines) in runs(&whole.lines, |line| piece_of[topology.lines[line][0] as usize]) {
                by_piece[piece].push(Primitive { lines, ..empty.clone() });
            }
            for (piece, points) in runs(&whole.points, |point| piece_of[topology.points[point] as usize]) {
                by_piece[piece].push(Primitive { points, ..empty.clone() });
            }
        }
        (0..).zip(by_piece).map(|(piece, primitives)| Self::new(vec![piece], primitives)).collect()
    }

    /// What a whole mesh's subset has of these pieces, in runs that are as long as they can be.
    pub fn restricted_to(&self, pieces: Vec<u32>, topology: &Topology, piece_of: &[u32]) -> Self {
        let wanted: HashSet<_> = pieces.iter().copied().collect();
        let mut is_wanted = Vec::with_capacity(piece_of.len());
        for same in piece_of.chunk_by(PartialEq::eq) {
            is_wanted.extend(std::iter::repeat_n(u32::from(wanted.contains(&same[0])), same.len()));
        }
        let primitives = self.split(topology, &is_wanted).pop().map(|wanted| wanted.primitives);
        Self::new(pieces, primitives.filter(|_| is_wanted.contains(&1)).unwrap_or_default())
    }

    /// `whole` is the mesh's shape.
    pub fn shape<'a>(&'a self, whole: &'a Shape) -> &'a Shape {
        if self.is_whole() { whole } else { cached::<Box<_>>(&self.shape, || Box::new(self.extract(whole))) }
    }

    fn extract(&self, whole: &Shape) -> Shape {
        let mut triangles = Vec::with_capacity(self.counts.triangles);
        let mut lines = Vec::new();
        let mut points = Vec::new();
        for primitive in &self.primitives {
            triangles.extend_from_slice(&whole.topology.triangles[primitive.triangles.clone()]);
            lines.extend_from_slice(&whole.topology.lines[primitive.lines.clone()]);
            points.extend_from_slice(&whole.topology.points[primitive.points.clone()]);
        }
        let used = weld::compact([triangles.as_flattened_mut(), lines.as_flattened_mut(), &mut points]);
        let positions = used.iter().map(|&vertex| whole.positions[vertex as usize]).collect();
        Shape::new(positions, Arc::new(Topology::new(triangles, lines, points, false)))
    }
}

/// Cuts a range wherever `key` changes.
fn runs(range: &Range<usize>, key: impl Fn(usize) -> u32) -> impl Iterator<Item = (usize, Range<usize>)> {
    let mut rest = range.clone();
    std::iter::from_fn(move || {
        let start = rest.clone().next()?;
        let own = key(start);
        rest.start = rest.clone().find(|&index| key(index) != own).unwrap_or(rest.end);
        Some((own as usize, start..rest.start))
    })
}
