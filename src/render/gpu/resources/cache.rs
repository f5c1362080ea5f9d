use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Weak};

/// Values made from shared things, found again by the thing's address. The weak pointer keeps it from reuse.
pub struct Cache<T, K, V>(HashMap<(usize, K), (Weak<T>, V)>);

impl<T, K, V> Default for Cache<T, K, V> {
    fn default() -> Self {
        Self(HashMap::new())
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

    pub fn forget_dropped(&mut self) {
        self.0.retain(|_, (source, _)| source.strong_count() > 0);
    }
}
