//! A hash table of positions, which threads can search while one of them adds to it.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Mutex, PoisonError, RwLock};

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use crate::bulk::mix;

/// A position that can be looked up by its bits. −0 counts as 0.
pub trait Position: bytemuck::Pod + Default + Send + Sync + Into<DVec3> {
    /// Whether only equal positions have equal keys.
    const KEY_IS_WHOLE: bool;

    fn key(self) -> [u32; 3];
}

impl Position for Vec3 {
    const KEY_IS_WHOLE: bool = true;

    #[inline(always)]
    fn key(self) -> [u32; 3] {
        bytemuck::cast(self + 0.0)
    }
}

impl Position for DVec3 {
    const KEY_IS_WHOLE: bool = false;

    #[inline(always)]
    fn key(self) -> [u32; 3] {
        bits(self).map(|bits| mix(bits) as u32)
    }
}

#[inline(always)]
fn bits(position: DVec3) -> [u64; 3] {
    bytemuck::cast(position + 0.0)
}

#[derive(Clone, Copy, Default)]
pub struct Hashed<P> {
    position: P,
    pub hash: u32,
}

impl<P: Position> Hashed<P> {
    #[inline(always)]
    pub fn new(position: P) -> Self {
        Self { position, hash: hash(position.key()) }
    }

    /// Which of a few equal shares it falls in. That has next to no bearing on its place in a table.
    #[inline(always)]
    pub fn share_of(&self, shares: usize) -> usize {
        (self.hash as usize % 256) * shares / 256
    }

    /// Whether it has the very same bits, so that −0 is not 0. It does not branch.
    #[inline(always)]
    pub fn is(&self, other: &Self) -> bool {
        let [a, b]: [&[u32]; 2] =
            [self, other].map(|hashed| bytemuck::cast_slice(std::slice::from_ref(&hashed.position)));
        a.iter().zip(b).fold(0, |differing, (a, b)| differing | (a ^ b)) == 0
    }
}

#[inline(always)]
fn hash([x, y, z]: [u32; 3]) -> u32 {
    mix(mix(u64::from(x) << 32 | u64::from(y)) ^ u64::from(z)) as u32
}

/// Numbers the distinct positions in the order in which they are first added.
pub struct Welder {
    distinct: Mutex<Vec<DVec3>>,
    /// With linear probing, and at most three quarters full. It is locked for writing only to grow.
    slots: RwLock<Vec<Slot>>,
}

#[derive(Default)]
struct Slot {
    key: [AtomicU32; 3],
    /// One more than its position's number, so that 0 is free. It is stored after the key.
    ordinal: AtomicU32,
}

impl Default for Welder {
    fn default() -> Self {
        Self::expecting(0)
    }
}

impl Welder {
    /// Stands for a position that has no number yet.
    pub const UNKNOWN: u32 = u32::MAX;

    /// It grows if many more distinct positions come.
    pub fn expecting(count: usize) -> Self {
        Self {
            distinct: Mutex::new(Vec::with_capacity(count)),
            slots: RwLock::new(free_slots(2 * count + 16)),
        }
    }

    pub fn into_distinct(self) -> Vec<DVec3> {
        self.distinct.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// The numbers of those that have been added. It does not wait for a thread that is adding others.
    pub fn known(&self, positions: &[Hashed<Vec3>]) -> Vec<u32> {
        let slots = self.slots.read().unwrap_or_else(PoisonError::into_inner);
        let number = |(at, &Hashed { position, hash }): (usize, &Hashed<Vec3>)| {
            look_ahead(&slots, positions, at);
            search(&slots, hash, position.key(), |_| true).unwrap_or(Self::UNKNOWN)
        };
        positions.iter().enumerate().map(number).collect()
    }

    /// The number of each position.
    pub fn add<P: Position>(&self, positions: &[Hashed<P>]) -> Vec<u32> {
        let mut distinct = self.distinct.lock().unwrap_or_else(PoisonError::into_inner);
        self.make_room(distinct.len() + positions.len());
        let slots = self.slots.read().unwrap_or_else(PoisonError::into_inner);
        let number = |(at, &Hashed { position, hash }): (usize, &Hashed<P>)| {
            look_ahead(&slots, positions, at);
            let is_same =
                |number: u32| P::KEY_IS_WHOLE || bits(distinct[number as usize]) == bits(position.into());
            search(&slots, hash, position.key(), is_same).unwrap_or_else(|free| {
                distinct.push(position.into());
                free.fill(position.key(), distinct.len() as u32);
                distinct.len() as u32 - 1
            })
        };
        positions.iter().enumerate().map(number).collect()
    }

    fn make_room(&self, count: usize) {
        if 4 * count <= 3 * self.slots.read().unwrap_or_else(PoisonError::into_inner).len() {
            return;
        }
        let mut slots = self.slots.write().unwrap_or_else(PoisonError::into_inner);
        let larger: Vec<_> = std::iter::repeat_with(Slot::default).take(3 * count).collect();
        for slot in slots.iter().filter(|slot| slot.ordinal.load(Relaxed) > 0) {
            if let Err(free) = search(&larger, hash(slot.key()), slot.key(), |_| false) {
                free.fill(slot.key(), slot.ordinal.load(Relaxed));
            }
        }
        *slots = larger;
    }
}

impl Slot {
    #[inline(always)]
    fn key(&self) -> [u32; 3] {
        self.key.each_ref().map(|word| word.load(Relaxed))
    }

    #[inline(always)]
    fn fill(&self, key: [u32; 3], ordinal: u32) {
        self.key.iter().zip(key).for_each(|(to, word)| to.store(word, Relaxed));
        self.ordinal.store(ordinal, Release);
    }
}

/// All cores share the page faults, which the first searches would take one by one.
fn free_slots(count: usize) -> Vec<Slot> {
    (0..count).into_par_iter().with_min_len(1 << 16).map(|_| Slot::default()).collect()
}

#[inline(always)]
fn home(slots: &[Slot], hash: u32) -> usize {
    ((u64::from(hash) * slots.len() as u64) >> 32) as usize
}

/// A slot has come from memory by the time that 32 others have been searched. A search often runs on for two more.
#[inline(always)]
fn look_ahead<P>(slots: &[Slot], positions: &[Hashed<P>], at: usize) {
    if let Some(later) = positions.get(at + 32) {
        let home = home(slots, later.hash);
        prefetch(&slots[home]);
        prefetch(&slots[(home + 2).min(slots.len() - 1)]);
    }
}

/// The first number with this key that passes the test, or else the free slot where one would go.
#[inline(always)]
fn search(slots: &[Slot], hash: u32, key: [u32; 3], passes: impl Fn(u32) -> bool) -> Result<u32, &Slot> {
    let mut at = home(slots, hash);
    while let Some(number) = slots[at].ordinal.load(Acquire).checked_sub(1) {
        let [x, y, z] = slots[at].key();
        if (x ^ key[0]) | (y ^ key[1]) | (z ^ key[2]) == 0 && passes(number) {
            return Ok(number);
        }
        at = if at + 1 == slots.len() { 0 } else { at + 1 };
    }
    Err(&slots[at])
}

/// Starts to bring a slot into the cache, and does not wait for it. That welds a scan in two thirds of the time that
/// any safe way takes.
#[inline(always)]
fn prefetch(slot: &Slot) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and the instruction changes nothing that a program can see.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(slot).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    slot.ordinal.load(Relaxed);
}
