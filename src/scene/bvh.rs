//! A bounding volume hierarchy over anything that has a box.

use std::ops::ControlFlow;

use crate::camera::Bounds;

const LEAF: usize = 4;

/// A balanced tree, stored without pointers: a node's items are split in the middle, and node n has the children
/// 2n + 1 and 2n + 2.
pub struct Bvh {
    nodes: Vec<Bounds>,
    items: Vec<u32>,
}

impl Bvh {
    pub fn new(boxes: &[Bounds]) -> Self {
        let mut centres: Vec<_> =
            (0..).zip(boxes).map(|(item, bounds)| (bounds.centre().to_array(), item)).collect();
        arrange(&mut centres);
        let items: Vec<u32> = centres.iter().map(|&(_, item)| item).collect();
        let mut nodes = vec![Bounds::EMPTY; 2 * items.len().div_ceil(LEAF).next_power_of_two()];
        enclose(&mut nodes, 0, &items, boxes);
        Self { nodes, items }
    }

    /// Calls `visit` with the items of each leaf whose box `wanted` accepts, lesser z first, until it breaks.
    pub fn search(&self, wanted: impl Fn(&Bounds) -> bool, mut visit: impl FnMut(usize) -> ControlFlow<()>) {
        let _ = self.descend(0, &self.items, &wanted, &mut visit);
    }

    /// The items that may touch `region`.
    pub fn near(&self, region: Bounds, mut visit: impl FnMut(usize)) {
        let touches =
            |bounds: &Bounds| bounds.min.cmple(region.max).all() && region.min.cmple(bounds.max).all();
        self.search(touches, |item| {
            visit(item);
            ControlFlow::Continue(())
        });
    }

    fn descend(
        &self,
        node: usize,
        items: &[u32],
        wanted: &impl Fn(&Bounds) -> bool,
        visit: &mut impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if !wanted(&self.nodes[node]) {
            return ControlFlow::Continue(());
        }
        if items.len() <= LEAF {
            return items.iter().try_for_each(|&item| visit(item as usize));
        }
        let (low, high) = items.split_at(items.len() / 2);
        let mut first = (2 * node + 1, low);
        let mut second = (2 * node + 2, high);
        if self.nodes[second.0].min.z < self.nodes[first.0].min.z {
            std::mem::swap(&mut first, &mut second);
        }
        self.descend(first.0, first.1, wanted, visit)?;
        self.descend(second.0, second.1, wanted, visit)
    }
}

fn arrange(centres: &mut [([f64; 3], u32)]) {
    if centres.len() <= LEAF {
        return;
    }
    let spread =
        Bounds::around(centres.iter().step_by(centres.len().div_ceil(32)).map(|&(centre, _)| centre.into()));
    let axis = (spread.max - spread.min).max_position();
    let middle = centres.len() / 2;
    centres.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (low, high) = centres.split_at_mut(middle);
    if middle > 1000 {
        rayon::join(|| arrange(low), || arrange(high));
    } else {
        arrange(low);
        arrange(high);
    }
}

fn enclose(nodes: &mut [Bounds], node: usize, items: &[u32], boxes: &[Bounds]) -> Bounds {
    nodes[node] = if items.len() <= LEAF {
        items.iter().fold(Bounds::EMPTY, |all, &item| all.union(boxes[item as usize]))
    } else {
        let (low, high) = items.split_at(items.len() / 2);
        enclose(nodes, 2 * node + 1, low, boxes).union(enclose(nodes, 2 * node + 2, high, boxes))
    };
    nodes[node]
}
