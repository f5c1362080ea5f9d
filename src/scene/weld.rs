//! Finds vertices that have the same position.

use glam::{DVec3, Vec3};

/// A position that can be looked up. −0 and 0 hash alike, since they are equal.
pub trait Position: Copy + PartialEq + Send + Sync {
    fn bits(self) -> [u64; 3];

    #[inline]
    fn hash(self) -> u64 {
        // Multiplying moves information only upward, and round coordinates have theirs at the top: fold it down.
        let mix =
            |hash: u64, bits: u64| (hash ^ bits ^ (hash ^ bits) >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.bits().into_iter().fold(0, mix)
    }
}

impl Position for DVec3 {
    #[inline]
    fn bits(self) -> [u64; 3] {
        (self + 0.0).to_array().map(f64::to_bits)
    }
}

impl Position for Vec3 {
    #[inline]
    fn bits(self) -> [u64; 3] {
        (self + 0.0).to_array().map(|coordinate| coordinate.to_bits().into())
    }
}

/// A hash table of indices into a list of positions that the caller keeps, at 4 bytes a slot.
pub struct Table {
    /// An index plus one, so that 0 is an empty slot.
    slots: Vec<u32>,
    shift: u32,
}

impl Table {
    pub fn new(most_entries: usize) -> Self {
        let length = (most_entries + most_entries / 2).max(2).next_power_of_two();
        Self { slots: vec![0; length], shift: 64 - length.ilog2() }
    }

    /// The index of an equal position in `known`, or else `index`, which is then remembered for it.
    #[inline]
    pub fn find_or_insert<P: Position>(&mut self, position: P, known: &[P], index: u32) -> u32 {
        let mut slot = (position.hash() >> self.shift) as usize;
        loop {
            match self.slots[slot].checked_sub(1) {
                Some(found) if known[found as usize].bits() == position.bits() => return found,
                Some(_) => slot = (slot + 1) & (self.slots.len() - 1),
                None => {
                    self.slots[slot] = index + 1;
                    return index;
                }
            }
        }
    }
}

/// For each position, the index of the first one that equals it.
pub fn first_occurrences<P: Position>(positions: &[P]) -> Vec<u32> {
    let mut table = Table::new(positions.len());
    (0..).zip(positions).map(|(index, &position)| table.find_or_insert(position, positions, index)).collect()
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
