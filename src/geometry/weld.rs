//! Finds vertices that have the same position, and those that are in use.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use glam::DVec3;
use rayon::prelude::*;

use super::welder::{Hashed, Welder};
use crate::bulk::{picked, select};

/// For each position, the index of the first one that equals it.
pub fn first_occurrences(positions: &[DVec3]) -> Vec<u32> {
    const RUN: usize = 1 << 12;
    // Equal positions have one hash, so each task can weld a share of the hashes by itself.
    let tasks = (positions.len() >> 16).clamp(1, rayon::current_num_threads().min(8));
    let firsts: Vec<_> = positions.iter().map(|_| AtomicU32::new(0)).collect();
    (0..tasks).into_par_iter().for_each(|task| {
        let welder = Welder::expecting(positions.len() * 3 / 4 / tasks);
        let mut first_of_number = Vec::new();
        let mut own = Vec::new();
        for (start, some) in (0..).step_by(RUN).zip(positions.chunks(RUN)) {
            let hashed: Vec<_> = some.iter().copied().map(Hashed::new).collect();
            select(&mut own, 0..some.len() as u32, |at| hashed[at as usize].share_of(tasks) == task);
            for (&at, number) in own.iter().zip(welder.add(&picked(&hashed, &own))) {
                let vertex = start + at;
                first_of_number.extend((number as usize == first_of_number.len()).then_some(vertex));
                firsts[vertex as usize].store(first_of_number[number as usize], Relaxed);
            }
        }
    });
    firsts.into_iter().map(AtomicU32::into_inner).collect()
}

/// Looks a vertex up in [`first_occurrences`], or in an empty list for vertices that are welded already.
#[inline(always)]
pub fn first_of(firsts: &[u32], vertex: u32) -> u32 {
    firsts.get(vertex as usize).copied().unwrap_or(vertex)
}

/// For each item, how many before it are kept: its index once the others are gone.
fn ranks(kept: impl Iterator<Item = bool>) -> Vec<u32> {
    kept.scan(0, |next, kept| Some(std::mem::replace(next, *next + u32::from(kept)))).collect()
}

/// The vertices that some lists of indices use, in order. The lists are changed to count through those.
///
/// It takes time by the length of the lists, however many vertices they leave out.
pub fn compact<const N: usize>(mut lists: [&mut [u32]; N]) -> Vec<u32> {
    let indices = || lists.iter().flat_map(|list| list.iter().copied());
    let count: usize = lists.iter().map(|list| list.len()).sum();
    if count == 0 {
        return Vec::new();
    }
    let (first, last) =
        indices().fold((u32::MAX, 0), |(first, last), index| (first.min(index), last.max(index)));
    let span = (last - first) as usize + 1;
    if span > 8 * count {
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
    use crate::geometry::welder::Position;

    #[test]
    fn positions_with_one_key_are_told_apart() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut positions: Vec<_> = (0..300_000).map(|_| DVec3::new(random.f64(), 1.0, 0.0)).collect();
        let keys: std::collections::HashSet<_> = positions.iter().map(|position| position.key()).collect();
        assert!(keys.len() < positions.len(), "no two share a key, so this tests nothing");
        positions.extend(positions.clone().iter().map(|position| position.with_z(-0.0)));
        let expected: Vec<_> = (0..300_000).chain(0..300_000).collect();
        assert!(first_occurrences(&positions) == expected);

        let welder = Welder::default();
        let hashed: Vec<_> = positions.into_iter().map(Hashed::new).collect();
        let numbers: Vec<_> = hashed.chunks(1000).flat_map(|some| welder.add(some)).collect();
        assert!(numbers == expected, "a table that grows loses positions");
    }
}
