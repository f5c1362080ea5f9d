//! Disjoint sets, whose members may each be turned over against their set.

/// An item's set, as the least item in it, and whether the item is turned against that one.
#[derive(Clone, Copy, PartialEq)]
pub struct Membership {
    pub set: u32,
    pub is_flipped: bool,
}

/// Each item links toward the root of its set.
pub struct Sets(Vec<Membership>);

impl Sets {
    pub fn new(items: usize) -> Self {
        Self((0..items as u32).map(|set| Membership { set, is_flipped: false }).collect())
    }

    pub fn find(&mut self, item: u32) -> Membership {
        let mut found = Membership { set: item, is_flipped: false };
        loop {
            let parent = self.0[found.set as usize];
            if parent.set == found.set {
                return found;
            }
            // Linking to the grandparent halves the path for the next search.
            let grandparent = self.0[parent.set as usize];
            let link =
                Membership { set: grandparent.set, is_flipped: parent.is_flipped != grandparent.is_flipped };
            self.0[found.set as usize] = link;
            found = Membership { set: link.set, is_flipped: found.is_flipped != link.is_flipped };
        }
    }

    pub fn set_of(&mut self, item: u32) -> usize {
        self.find(item).set as usize
    }

    pub fn join(&mut self, items: [u32; 2]) {
        self.join_turned(items, false);
    }

    /// False if the two are in one set already and say otherwise there, as faces of a Klein bottle do.
    pub fn join_turned(&mut self, items: [u32; 2], are_opposed: bool) -> bool {
        let [a, b] = items.map(|item| self.find(item));
        let is_flipped = a.is_flipped ^ b.is_flipped ^ are_opposed;
        if a.set == b.set {
            return !is_flipped;
        }
        self.0[a.set.max(b.set) as usize] = Membership { set: a.set.min(b.set), is_flipped };
        true
    }
}
