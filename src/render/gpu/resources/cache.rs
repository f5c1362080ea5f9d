use std::hash::Hash;
use std::sync::{Arc, Weak};

use foldhash::HashMap;

/// Values made from shared things, found again by the thing's address. The weak pointer keeps it from reuse.
pub struct Cache<T, K, V>(HashMap<(usize, K), (Weak<T>, V)>);

impl<T, K, V> Default for Cache<T, K, V> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<T, K: Hash + Eq, V: Clone> Cache<T, K, V> {
    pub fn get(&mut self, source: &Arc<T>, key: K, make: impl FnOnce() -> V) -> V {
        self.0
            .entry((Arc::as_ptr(source).addr(), key))
            .or_insert_with(|| (Arc::downgrade(source), make()))
            .1
            .clone()
    }

    #[cfg(test)]
    pub fn values(&self) -> impl Iterator<Item = &V> {
        self.0.values().map(|(_, value)| value)
    }

    pub fn has(&self, source: &Arc<T>, key: K) -> bool {
        self.0.contains_key(&(Arc::as_ptr(source).addr(), key))
    }

    /// Says whether there were any.
    pub fn forget_dropped(&mut self) -> bool {
        let count = self.0.len();
        self.0.retain(|_, (source, _)| source.strong_count() > 0);
        self.0.len() < count
    }
}

/// Values that are dropped once they have gone unused for some frames.
pub struct Recent<K, V> {
    entries: HashMap<K, (V, u64)>,
    frame: u64,
}

impl<K, V> Default for Recent<K, V> {
    fn default() -> Self {
        Self { entries: HashMap::default(), frame: 0 }
    }
}

impl<K: Hash + Eq, V> Recent<K, V> {
    /// Enough for a window's panes to take turns.
    const MAX_UNUSED_FRAMES: u64 = 32;

    pub fn get(&mut self, key: K, make: impl FnOnce(&K) -> V) -> &V {
        let (value, last_used) = self.entries.entry(key).or_insert_with_key(|key| (make(key), 0));
        *last_used = self.frame;
        value
    }

    pub fn begin_frame(&mut self, is_valid: impl Fn(&V) -> bool) {
        self.frame += 1;
        self.entries.retain(|_, (value, last_used)| {
            self.frame - *last_used <= Self::MAX_UNUSED_FRAMES && is_valid(value)
        });
    }
}
