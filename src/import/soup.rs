//! Makes an indexed mesh of triangles that each come with three positions of their own.

use glam::DVec3;
use rayon::prelude::*;

use crate::geometry::weld::{
    Position, {self},
};
use crate::scene::MeshBuilder;

/// Triangles to a task. Its corners can be counted in 16 bits, and stay in a core's own cache.
const BATCH: usize = 1 << 14;
/// How many triangles to add at a time, so that each thread has work.
pub const CHUNK: usize = 8 * BATCH;

#[derive(Default)]
pub struct Soup<P> {
    /// Few of a batch's own are repeats, but batches repeat each other's.
    vertices: Vec<P>,
    /// Their indices count from their batch's first vertex.
    triangles: Vec<[u32; 3]>,
    /// Where each batch starts among the vertices. All but the last hold `BATCH` triangles.
    batches: Vec<usize>,
    /// For each task, room for a batch's corners.
    scratch: [Vec<P>; CHUNK / BATCH],
}

impl<P: Position + Into<DVec3>> Soup<P> {
    pub fn with_capacity(triangles: usize) -> Self {
        Self {
            vertices: Vec::with_capacity(triangles),
            triangles: Vec::with_capacity(triangles),
            ..Self::default()
        }
    }

    pub fn triangle_count(&self) -> usize {
        self.triangles.len()
    }

    /// Every call but the last must bring [`CHUNK`] facets.
    pub fn add<F: Sync>(&mut self, facets: &[F], corners: impl Fn(&F) -> [P; 3] + Sync) {
        let start = self.triangles.len();
        debug_assert!(start.is_multiple_of(BATCH));
        self.triangles.resize(start + facets.len(), [0; 3]);
        let batches = facets.par_chunks(BATCH).zip(self.triangles[start..].par_chunks_mut(BATCH));
        let distinct: Vec<_> = batches
            .zip(&mut self.scratch)
            .map(|((facets, triangles), scratch)| {
                drop_repeats(facets.iter().map(&corners), triangles, scratch)
            })
            .collect();
        for vertices in distinct {
            self.batches.push(self.vertices.len());
            self.vertices.extend_from_slice(vertices);
        }
    }

    pub fn finish(mut self) -> MeshBuilder {
        let renumbered = weld::merge(&mut self.vertices);
        self.triangles.par_chunks_mut(BATCH).zip(self.batches).for_each(|(batch, start)| {
            batch
                .as_flattened_mut()
                .iter_mut()
                .for_each(|index| *index = renumbered[start + *index as usize]);
        });
        MeshBuilder {
            positions: self.vertices.into_par_iter().map(Into::into).collect(),
            triangles: self.triangles,
            is_welded: true,
            ..MeshBuilder::default()
        }
    }
}

/// A batch's positions less most repeats. `triangles` gets indices into them.
///
/// Each slot remembers only its last position. That misses a few repeats, and leaves no branch to mispredict.
fn drop_repeats<'a, P: Position>(
    facets: impl Iterator<Item = [P; 3]>,
    triangles: &mut [[u32; 3]],
    vertices: &'a mut Vec<P>,
) -> &'a [P] {
    const SLOTS: usize = 1 << 13;
    vertices.resize(3 * triangles.len(), P::default());
    let vertices = &mut vertices[..];
    let mut last_seen = [0_u16; SLOTS];
    let mut count = 0;
    let mut index_of = |corner: P| {
        let slot = &mut last_seen[corner.hash() as usize % SLOTS];
        vertices[usize::from(count)] = corner;
        *slot = std::hint::select_unpredictable(vertices[usize::from(*slot)].is(corner), *slot, count);
        count += u16::from(*slot == count);
        u32::from(*slot)
    };
    facets
        .zip(triangles)
        .for_each(|([a, b, c], triangle)| *triangle = [index_of(a), index_of(b), index_of(c)]);
    &vertices[..count.into()]
}
