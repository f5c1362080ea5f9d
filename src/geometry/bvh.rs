//! A bounding volume hierarchy over anything that has a box.

use std::ops::ControlFlow;

use glam::DVec3;
use rayon::prelude::*;

use crate::camera::Bounds;

/// Halves with fewer items than this are arranged on one thread.
const LEAST_IN_TASK: usize = 1000;

/// A balanced tree, stored without pointers: a node's items are split in the middle, and node n has the children
/// 2n + 1 and 2n + 2.
#[derive(Debug)]
pub struct Bvh {
    boxes: Vec<Bounds>,
    items: Vec<u32>,
    most_in_leaf: usize,
}

#[derive(Clone, Copy)]
struct Node<'a> {
    index: usize,
    items: &'a [u32],
}

impl Node<'_> {
    fn children(self) -> [Self; 2] {
        let (low, high) = self.items.split_at(self.items.len() / 2);
        [Self { index: 2 * self.index + 1, items: low }, Self { index: 2 * self.index + 2, items: high }]
    }
}

impl Bvh {
    pub fn new(boxes: &[Bounds]) -> Self {
        Self::with_leaves_of(4, boxes.len(), |item| boxes[item])
    }

    pub fn with_leaves_of(
        most_in_leaf: usize,
        count: usize,
        box_of: impl Fn(usize) -> Bounds + Sync,
    ) -> Self {
        let centre = |item: usize| (box_of(item).centre(), item as u32);
        let mut centres: Vec<_> =
            (0..count).into_par_iter().with_min_len(LEAST_IN_TASK).map(centre).collect();
        arrange(&mut centres, most_in_leaf);
        let items: Vec<_> = centres.iter().map(|&(_, item)| item).collect();
        drop(centres);
        let mut boxes = vec![Bounds::EMPTY; 2 * count.div_ceil(most_in_leaf).next_power_of_two()];
        let around =
            |items: &[u32]| items.iter().fold(Bounds::EMPTY, |all, &item| all.union(box_of(item as usize)));
        summarise(&mut boxes, Node { index: 0, items: &items }, most_in_leaf, &around, &Bounds::union);
        Self { boxes, items, most_in_leaf }
    }

    fn root(&self) -> Node<'_> {
        Node { index: 0, items: &self.items }
    }

    /// Calls `visit` with the items of each leaf whose box `wanted` accepts, lesser z first, until it breaks.
    pub fn search(&self, wanted: impl Fn(&Bounds) -> bool, visit: impl FnMut(usize) -> ControlFlow<()>) {
        self.search_nodes(|_, bounds| wanted(bounds), visit);
    }

    /// The same, where `wanted` also gets the node's index into a [`summary`](Self::summary).
    pub fn search_nodes(
        &self,
        wanted: impl Fn(usize, &Bounds) -> bool,
        mut visit: impl FnMut(usize) -> ControlFlow<()>,
    ) {
        let _ = self.descend(self.root(), &wanted, &mut visit);
    }

    /// A value for each node: a leaf's from its items, and any other's from its two children's.
    pub fn summary<T: Copy + Default>(
        &self,
        of_items: impl Fn(&[u32]) -> T,
        join: impl Fn(T, T) -> T,
    ) -> Vec<T> {
        let mut values = vec![T::default(); self.boxes.len()];
        summarise(&mut values, self.root(), self.most_in_leaf, &of_items, &join);
        values
    }

    /// The items, with those that are near each other together.
    pub fn items(&self) -> &[u32] {
        &self.items
    }

    /// The items that may touch `region`.
    pub fn near(&self, region: Bounds, mut visit: impl FnMut(usize)) {
        self.search(
            |bounds| bounds.touches(&region),
            |item| {
                visit(item);
                ControlFlow::Continue(())
            },
        );
    }

    /// Whether any of those passes a test.
    pub fn any_near(&self, region: Bounds, mut passes: impl FnMut(usize) -> bool) -> bool {
        let mut visit = |item| if passes(item) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        self.descend(self.root(), &|_, bounds| bounds.touches(&region), &mut visit).is_break()
    }

    /// The least of all items' costs, with what goes with it, by branch and bound.
    ///
    /// Nothing in a box may cost less than `lower_bound` says. `cost` also gets the least that is known so far.
    pub fn least<T>(
        &self,
        lower_bound: impl Fn(&Bounds) -> f64,
        mut cost: impl FnMut(usize, f64) -> Option<(f64, T)>,
    ) -> Option<(f64, T)> {
        let mut least = f64::INFINITY;
        let mut best = None;
        let mut waiting = Vec::with_capacity(32);
        waiting.push((f64::NEG_INFINITY, self.root()));
        while let Some((bound, node)) = waiting.pop() {
            if bound >= least {
                continue;
            }
            if node.items.len() > self.most_in_leaf {
                let [low, high] = node.children();
                let a = (lower_bound(&self.boxes[low.index]), low);
                let b = (lower_bound(&self.boxes[high.index]), high);
                for child in if a.0 <= b.0 { [b, a] } else { [a, b] } {
                    if child.0 < least {
                        waiting.push(child);
                    }
                }
                continue;
            }
            for &item in node.items {
                if let Some(found) = cost(item as usize, least).filter(|found| found.0 < least) {
                    least = found.0;
                    best = Some(found);
                }
            }
        }
        best
    }

    fn descend(
        &self,
        node: Node,
        wanted: &impl Fn(usize, &Bounds) -> bool,
        visit: &mut impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if !wanted(node.index, &self.boxes[node.index]) {
            return ControlFlow::Continue(());
        }
        if node.items.len() <= self.most_in_leaf {
            return node.items.iter().try_for_each(|&item| visit(item as usize));
        }
        let [mut first, mut second] = node.children();
        if self.boxes[second.index].min.z < self.boxes[first.index].min.z {
            std::mem::swap(&mut first, &mut second);
        }
        self.descend(first, wanted, visit)?;
        self.descend(second, wanted, visit)
    }
}

/// Splits at the median along the widest axis, which a sample of the centres stands for.
fn arrange(centres: &mut [(DVec3, u32)], most_in_leaf: usize) {
    if centres.len() <= most_in_leaf {
        return;
    }
    let sample = centres.iter().step_by(centres.len().div_ceil(32));
    let spread = Bounds::around(sample.map(|&(centre, _)| centre));
    let axis = (spread.max - spread.min).max_position();
    let middle = centres.len() / 2;
    centres.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (low, high) = centres.split_at_mut(middle);
    if middle > LEAST_IN_TASK {
        rayon::join(|| arrange(low, most_in_leaf), || arrange(high, most_in_leaf));
    } else {
        arrange(low, most_in_leaf);
        arrange(high, most_in_leaf);
    }
}

fn summarise<T: Copy>(
    values: &mut [T],
    node: Node,
    most_in_leaf: usize,
    of_items: &impl Fn(&[u32]) -> T,
    join: &impl Fn(T, T) -> T,
) -> T {
    values[node.index] = if node.items.len() <= most_in_leaf {
        of_items(node.items)
    } else {
        let [low, high] = node.children().map(|child| summarise(values, child, most_in_leaf, of_items, join));
        join(low, high)
    };
    values[node.index]
}
