//! Makes an indexed mesh of triangles that each come with three positions of their own.
//!
//! In most files a repeat comes soon. A [`Batch`] drops those, on any thread, and a [`Welder`] numbers what is left.

use std::hint::select_unpredictable;

use glam::Vec3;

use crate::bulk::select;
use crate::geometry::welder::{Hashed, Position, Welder};
use crate::scene::MeshBuilder;

/// The most triangles in a batch. Its corners can be counted in 16 bits, and stay in a core's own cache.
pub const BATCH: usize = 1 << 13;

#[derive(Default)]
pub struct Batch<P> {
    /// Only the first `count` are in use.
    vertices: Vec<Hashed<P>>,
    count: u16,
    triangles: Vec<[u16; 3]>,
}

/// `triangles` are in the welder's numbers.
pub fn welded_mesh(welder: Welder, triangles: Vec<[u32; 3]>) -> MeshBuilder {
    MeshBuilder { positions: welder.into_distinct(), triangles, is_welded: true, ..MeshBuilder::default() }
}

impl Batch<Vec3> {
    /// The numbers of its [`vertices`](Self::vertices). `add` gives those that the welder does not know yet.
    pub fn numbers(&self, welder: &Welder, add: impl FnOnce(&[Hashed<Vec3>]) -> Vec<u32>) -> Vec<u32> {
        let vertices = self.vertices();
        // In a file that is in order a batch has few vertices, and most are new.
        if vertices.len() <= 2 * self.triangles.len() {
            return add(vertices);
        }
        let mut numbers = welder.known(vertices);
        let mut unknown = Vec::new();
        select(&mut unknown, 0..numbers.len(), |at| numbers[at] == Welder::UNKNOWN);
        let added = add(&unknown.iter().map(|&at| vertices[at]).collect::<Vec<_>>());
        unknown.into_iter().zip(added).for_each(|(at, number)| numbers[at] = number);
        numbers
    }
}

impl<P: Position> Batch<P> {
    pub fn vertices(&self) -> &[Hashed<P>] {
        &self.vertices[..self.count.into()]
    }

    /// `numbers` are those of its [`vertices`](Self::vertices).
    pub fn triangles(&self, numbers: &[u32]) -> impl Iterator<Item = [u32; 3]> {
        self.triangles.iter().map(|triangle| triangle.map(|index| numbers[usize::from(index)]))
    }

    /// Each slot remembers only its last position. That misses a few repeats, and leaves no branch to mispredict.
    pub fn fill(&mut self, facets: impl ExactSizeIterator<Item = [P; 3]>) {
        const SLOTS: usize = 1 << 13;
        self.vertices.resize(3 * facets.len(), Hashed::default());
        let vertices = &mut self.vertices[..];
        let mut last_seen = [0_u16; SLOTS];
        let mut count = 0;
        self.triangles.resize(facets.len(), [0; 3]);
        for (triangle, corners) in self.triangles.iter_mut().zip(facets) {
            for (index, corner) in triangle.iter_mut().zip(corners) {
                let corner = Hashed::new(corner);
                let slot = &mut last_seen[corner.hash as usize % SLOTS];
                vertices[usize::from(count)] = corner;
                *slot = select_unpredictable(vertices[usize::from(*slot)].is(&corner), *slot, count);
                count += u16::from(*slot == count);
                *index = *slot;
            }
        }
        self.count = count;
    }
}
