//! Finds vertices that have the same position.

use std::collections::HashMap;
use std::ops::Add;

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use crate::bulk::{grouped, mix};

/// Positions to a task.
const RUN: usize = 1 << 19;

/// A position that can be looked up by its bits.
pub trait Position: Copy + Default + Send + Sync + Add<Output = Self> {
    fn bits(self) -> [u64; 3];

    /// With 0 for −0, so that equal positions have equal bits.
    #[inline(always)]
    fn plain(self) -> Self {
        self + Self::default()
    }

    #[inline(always)]
    fn hash(self) -> u32 {
        let [x, y, z] = self.bits();
        mix(mix(mix(z) ^ y) ^ x) as u32
    }

    #[inline(always)]
    fn is(self, other: Self) -> bool {
        let a = self.bits();
        let b = other.bits();
        (a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]) == 0
    }
}

impl Position for DVec3 {
    #[inline(always)]
    fn bits(self) -> [u64; 3] {
        bytemuck::cast(self)
    }
}

impl Position for Vec3 {
    #[inline(always)]
    fn bits(self) -> [u64; 3] {
        [u64::from(self.x.to_bits()) | u64::from(self.y.to_bits()) << 32, self.z.to_bits().into(), 0]
    }
}

/// For each position, the index of the first one that equals it.
pub fn first_occurrences<P: Position>(positions: &[P]) -> Vec<u32> {
    let repeats = repeated_hashes(positions);
    // Positions are compared in a loop of their own, in which the processor can wait for many at once.
    let at = |index: u32| positions[index as usize].plain();
    let mistaken_in = |repeats: &Vec<(u32, u32)>| {
        repeats
            .iter()
            .filter(|&&(index, first)| !at(index).is(at(first)))
            .map(|&(index, _)| index)
            .collect::<Vec<_>>()
    };
    let mistaken: Vec<_> = repeats.par_iter().map(mistaken_in).collect();

    let mut firsts: Vec<_> = (0..positions.len() as u32).collect();
    let mut seen = HashMap::new();
    repeats.iter().flatten().for_each(|&(index, first)| firsts[index as usize] = first);
    for index in mistaken.into_iter().flatten() {
        firsts[index as usize] = *seen.entry(at(index).bits()).or_insert(index);
    }
    firsts
}

/// A position's hash, and its index.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Entry {
    hash: u32,
    index: u32,
}

impl Entry {
    const FREE: Self = Self { hash: 0, index: u32::MAX };

    /// Whether this slot of a table is neither free nor that of `hash`. One comparison stands for the two, since
    /// which of them ends a search is as good as random.
    #[inline(always)]
    fn holds_other_than(self, hash: u32) -> bool {
        (Self::FREE.index - self.index).min(self.hash ^ hash) != 0
    }
}

/// Lists of the indices whose hash came before, each with the first that had it.
fn repeated_hashes<P: Position>(positions: &[P]) -> Vec<Vec<(u32, u32)>> {
    // Buckets by hash are independent, and each one's table fits the cache.
    let buckets = (positions.len() >> 14).next_power_of_two().min(256);
    let bucket_of = |hash: u32| hash as usize & (buckets - 1);
    let sort_run = |(run, positions): (usize, &[P])| {
        let hashes: Vec<_> = positions.iter().map(|position| position.plain().hash()).collect();
        let entries = hashes.iter().zip((run * RUN) as u32..);
        grouped(buckets, entries.map(|(&hash, index)| (bucket_of(hash), Entry { hash, index })))
    };
    let runs: Vec<_> = positions.par_chunks(RUN).enumerate().map(sort_run).collect();

    let repeats_in = |table: &mut Vec<Entry>, bucket: usize| {
        let entries = runs.iter().map(|(run, groups)| &run[groups.range(bucket)]);
        let length: usize = entries.clone().map(<[_]>::len).sum();
        // No search starts in the last sixth of the slots, so none runs off the end.
        let first_slot = |hash: u32| ((u64::from(hash) * 5 * length as u64) >> 32) as usize;
        table.clear();
        table.resize(6 * length, Entry::FREE);
        let table = &mut table[..];
        let mut repeats = vec![(0, 0); length];
        let mut count = 0;
        entries.flatten().for_each(|&Entry { hash, index }| {
            let mut slot = first_slot(hash);
            while table[slot].holds_other_than(hash) {
                slot += 1;
            }
            let first = index.min(table[slot].index);
            table[slot] = Entry { hash, index: first };
            repeats[count] = (index, first);
            count += usize::from(first != index);
        });
        repeats[..count].to_vec()
    };
    (0..buckets).into_par_iter().map_init(Vec::new, repeats_in).collect()
}

/// For each item, how many before it are kept: its index once the others are gone.
fn ranks(kept: impl Iterator<Item = bool>) -> Vec<u32> {
    kept.scan(0, |next, kept| Some(std::mem::replace(next, *next + u32::from(kept)))).collect()
}

/// Keeps the first of each set of equal positions, and gives the new index for each old one.
pub fn merge<P: Position>(positions: &mut Vec<P>) -> Vec<u32> {
    let mut indices = first_occurrences(positions);
    let mut kept = 0;
    for old in 0..indices.len() {
        let first = std::mem::replace(&mut indices[old], kept as u32) as usize;
        positions[kept] = positions[old];
        indices[old] = indices[first];
        kept += usize::from(first == old);
    }
    positions.truncate(kept);
    indices
}

/// The vertices that some lists of indices use, in order. The lists are changed to count through those.
///
/// It takes time by the length of the lists, however many vertices they leave out.
pub fn compact<const N: usize>(mut lists: [&mut [u32]; N]) -> Vec<u32> {
    let indices = || lists.iter().flat_map(|list| list.iter().copied());
    let (Some(first), Some(last)) = (indices().min(), indices().max()) else { return Vec::new() };
    let span = (last - first) as usize + 1;
    if span > 8 * indices().count() {
        let mut used: Vec<_> = indices().collect();
        used.sort_unstable();
        used.dedup();
        for index in lists.iter_mut().flat_map(|list| list.iter_mut()) {
            *index = used.partition_point(|used| used < index) as u32;
        }
        return used;
    }
    let mut is_used = vec![false; span];
    indices().for_each(|index| is_used[(index - first) as usize] = true);
    if first > 0 || is_used.contains(&false) {
        let renumbered = ranks(is_used.iter().copied());
        for list in &mut lists {
            list.iter_mut().for_each(|index| *index = renumbered[(*index - first) as usize]);
        }
    }
    (first..=last).zip(is_used).filter_map(|(vertex, is_used)| is_used.then_some(vertex)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_with_one_hash_are_told_apart() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut positions: Vec<_> =
            (0..300_000).map(|index| Vec3::new(index as f32, random.f32(), 0.0)).collect();
        let hashes: std::collections::HashSet<_> = positions.iter().map(|position| position.hash()).collect();
        assert!(hashes.len() < positions.len(), "no two share a hash, so this tests nothing");
        positions.extend(positions.clone().iter().map(|position| position.with_z(-0.0)));
        assert!(first_occurrences(&positions).into_iter().eq((0..300_000).chain(0..300_000)));
    }
}
