//! Sorting, filtering, hashing and caching for lists of millions, where the general routines are too slow.

use std::ops::Range;
use std::sync::OnceLock;

/// Where each group lies in a list that is sorted by group.
pub struct Groups {
    /// Followed by the list's length, twice.
    starts: Vec<u32>,
}

impl Groups {
    #[inline(always)]
    pub fn range(&self, group: usize) -> Range<usize> {
        self.starts[group] as usize..self.starts[group + 1] as usize
    }

    pub fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        (0..self.starts.len() - 2).map(|group| self.range(group))
    }
}

/// A stable counting sort of (group, item) pairs, where each group is below `groups`.
#[inline(always)]
pub fn grouped<T: bytemuck::Zeroable>(
    groups: usize,
    entries: impl Iterator<Item = (usize, T)> + Clone,
) -> (Vec<T>, Groups) {
    let mut starts = vec![0; groups + 2];
    entries.clone().for_each(|(group, _)| starts[group + 2] += 1);
    (2..starts.len()).for_each(|group| starts[group] += starts[group - 1]);
    let mut sorted = bytemuck::zeroed_vec(starts[groups + 1] as usize);
    // Filling a group moves its start to that of the next, where it belongs.
    entries.for_each(|(group, item)| {
        sorted[starts[group + 1] as usize] = item;
        starts[group + 1] += 1;
    });
    (sorted, Groups { starts })
}

/// Makes `kept` the items that pass. It does not branch on the test, whose outcome may be as good as random.
#[inline(always)]
pub fn select<T: Copy + Default>(
    kept: &mut Vec<T>,
    items: impl ExactSizeIterator<Item = T>,
    passes: impl Fn(T) -> bool,
) {
    kept.resize(items.len(), T::default());
    let slots = &mut kept[..];
    let mut count = 0;
    for item in items {
        slots[count] = item;
        count += usize::from(passes(item));
    }
    kept.truncate(count);
}

#[inline(always)]
pub fn picked<T: Copy>(items: &[T], indices: &[u32]) -> Vec<T> {
    indices.iter().map(|&index| items[index as usize]).collect()
}

#[inline(always)]
pub fn at_corners<T: Copy>(items: &[T], [a, b, c]: [u32; 3]) -> [T; 3] {
    [items[a as usize], items[b as usize], items[c as usize]]
}

/// The items at the corners of some triangles. In so short a loop the processor can wait for many at once: on a mesh in
/// random order it is three times as fast as fetching each where it is used.
#[inline(always)]
pub fn gathered<T: Copy>(items: &[T], triangles: &[[u32; 3]]) -> Vec<[T; 3]> {
    triangles.iter().map(|&triangle| at_corners(items, triangle)).collect()
}

/// Spreads every bit over all others. A product moves information only upward, so its upper half is folded down.
#[inline(always)]
pub fn mix(bits: u64) -> u64 {
    let product = u128::from(bits) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// `get_or_init` for work that is itself parallel. A rayon worker that waits inside `get_or_init` takes on other
/// tasks, and would deadlock on one that wants the same cell.
pub fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = make();
        cell.get_or_init(|| value)
    })
}

/// How many vertices a task owns, where each task reads every triangle and so there must be few of them.
pub fn vertices_to_a_task(vertices: usize) -> usize {
    let share = vertices.div_ceil(rayon::current_num_threads().min(8));
    share.max(vertices.clamp(1, 1 << 12))
}
