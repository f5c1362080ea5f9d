//! Finds vertices that have the same position.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

/// Positions to a task.
const RUN: usize = 1 << 16;

/// A position that can be looked up by its bits. −0 is taken for 0.
pub trait Position: Copy + Send + Sync {
    fn bits(self) -> [u64; 3];

    #[inline(always)]
    fn hash(self) -> u32 {
        // Multiplying moves information only upward, and round coordinates have theirs at the top: fold it down.
        let mix =
            |hash: u64, bits: u64| (hash ^ bits ^ (hash ^ bits) >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let [x, y, z] = self.bits();
        (mix(mix(mix(0, x), y), z) >> 32) as u32
    }

    #[inline(always)]
    fn is(self, other: Self) -> bool {
        let (a, b) = (self.bits(), other.bits());
        (a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]) == 0
    }
}

impl Position for DVec3 {
    #[inline(always)]
    fn bits(self) -> [u64; 3] {
        [(self.x + 0.0).to_bits(), (self.y + 0.0).to_bits(), (self.z + 0.0).to_bits()]
    }
}

impl Position for Vec3 {
    #[inline(always)]
    fn bits(self) -> [u64; 3] {
        [
            u64::from((self.x + 0.0).to_bits()) << 32 | u64::from((self.y + 0.0).to_bits()),
            (self.z + 0.0).to_bits().into(),
            0,
        ]
    }
}

/// A hash table of indices into a list of positions that the caller keeps, at 4 bytes a slot.
pub struct Table {
    /// 0 is empty. The low bits hold an index plus one, and the rest some of the hash, which saves most looks at the list.
    slots: Vec<u32>,
    index_mask: u32,
}

impl Table {
    /// Every index must be below `list_length`, and there must be fewer entries than slots.
    pub fn new(slots: usize, list_length: usize) -> Self {
        Self { slots: vec![0; slots], index_mask: ((list_length + 1).next_power_of_two() - 1) as u32 }
    }

    /// The index of an equal position in `known`, or else `index`, which is then remembered for `position`.
    /// `position` is only fetched where the hashes agree.
    #[inline(always)]
    pub fn find_or_insert<P: Position>(
        &mut self,
        hash: u32,
        position: impl Fn() -> P,
        known: &[P],
        index: u32,
    ) -> u32 {
        let (mut slot, tag) = (
            ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize,
            hash.rotate_right(16) & !self.index_mask,
        );
        loop {
            let (entry, found) = (self.slots[slot], (self.slots[slot] & self.index_mask).wrapping_sub(1));
            if entry == 0 {
                self.slots[slot] = tag | (index + 1);
                return index;
            }
            if entry & !self.index_mask == tag && known[found as usize].is(position()) {
                return found;
            }
            slot = if slot + 1 == self.slots.len() { 0 } else { slot + 1 };
        }
    }
}

/// For each position, the index of the first one that equals it.
pub fn first_occurrences<P: Position>(positions: &[P]) -> Vec<u32> {
    // Equal positions have equal hashes, so shares by hash are independent, and each one's table fits the cache.
    let shares = (positions.len() >> 14).next_power_of_two().min(256);
    let sort_run = |(run, positions): (usize, &[P])| {
        let mut sorted = vec![Vec::with_capacity(positions.len() / shares * 9 / 8); shares];
        for (index, &position) in ((run * RUN) as u32..).zip(positions) {
            sorted[position.hash() as usize & (shares - 1)].push((position.hash(), index));
        }
        sorted
    };
    let runs: Vec<_> = positions.par_chunks(RUN).enumerate().map(sort_run).collect();
    let repeats_in = |share: usize| {
        let mut table =
            Table::new(3 * runs.iter().map(|run| run[share].len()).sum::<usize>() + 1, positions.len());
        let with_first = |&(hash, index): &(u32, u32)| {
            (index, table.find_or_insert(hash, || positions[index as usize], positions, index))
        };
        runs.iter()
            .flat_map(|run| &run[share])
            .map(with_first)
            .filter(|(index, first)| index != first)
            .collect::<Vec<_>>()
    };
    let repeats: Vec<_> = (0..shares).into_par_iter().map(repeats_in).collect();
    let mut firsts: Vec<u32> = (0..positions.len() as u32).collect();
    repeats.iter().flatten().for_each(|&(index, first)| firsts[index as usize] = first);
    firsts
}

/// For each item, how many before it are kept: its index once the others are gone.
pub fn ranks(kept: impl Iterator<Item = bool>) -> Vec<u32> {
    kept.scan(0, |next, kept| Some(std::mem::replace(next, *next + u32::from(kept)))).collect()
}

/// Keeps the first of each set of equal positions, and gives the new index for each old one.
pub fn merge<P: Position>(positions: &mut Vec<P>) -> Vec<u32> {
    let (mut indices, mut kept) = (first_occurrences(positions), 0);
    for old in 0..indices.len() {
        let first = indices[old] as usize;
        if first == old {
            (positions[kept], indices[old]) = (positions[old], kept as u32);
            kept += 1;
        } else {
            indices[old] = indices[first];
        }
    }
    positions.truncate(kept);
    indices
}
