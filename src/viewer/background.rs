//! Work that is too slow for the event thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};
use std::thread;

/// Makes the window draw again. Any thread may call it.
pub type Wake = Arc<dyn Fn() + Send + Sync>;

/// A value that another thread works out for a key. One runs at a time, so keys that come and go meanwhile are skipped.
///
/// Work that panics gives no value, and is not tried again until another key has had its turn.
pub struct Background<K, V> {
    wake: Wake,
    running: Option<(K, mpsc::Receiver<Option<V>>)>,
    done: Option<(K, Option<V>)>,
}

impl<K: PartialEq, V: Send + 'static> Background<K, V> {
    pub fn new(wake: &Wake) -> Self {
        Self { wake: Arc::clone(wake), running: None, done: None }
    }

    /// The value for `key` if it is ready. Otherwise the work that `prepare` gives is started, as soon as it can be.
    pub fn get<W: FnOnce() -> V + Send + 'static>(
        &mut self,
        key: K,
        prepare: impl FnOnce() -> W,
    ) -> Option<&V> {
        if self.is_running() || self.done.as_ref().is_some_and(|(done, _)| *done == key) {
            return self.ready(&key);
        }
        let (sender, receiver) = mpsc::channel();
        let work = prepare();
        let wake = Arc::clone(&self.wake);
        thread::spawn(move || {
            // The window may have closed meanwhile.
            let _ = sender.send(catch_unwind(AssertUnwindSafe(work)).ok());
            wake();
        });
        self.running = Some((key, receiver));
        None
    }

    pub fn is_running(&mut self) -> bool {
        if let Some((key, receiver)) = self.running.take() {
            match receiver.try_recv() {
                Ok(value) => self.done = Some((key, value)),
                Err(_) => self.running = Some((key, receiver)),
            }
        }
        self.running.is_some()
    }

    /// The value for `key` if it is ready. No work is started.
    pub fn ready(&self, key: &K) -> Option<&V> {
        self.done.as_ref().filter(|(done, _)| done == key)?.1.as_ref()
    }

    /// Whether the work that ended last did so.
    pub fn has_panicked(&self) -> bool {
        matches!(self.done, Some((_, None)))
    }

    /// The value that was worked out last, for any key.
    pub fn latest(&self) -> Option<&V> {
        self.done.as_ref()?.1.as_ref()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_frees_the_slot_and_is_not_repeated() {
        let (sender, woken) = mpsc::channel();
        let wake: Wake = Arc::new(move || sender.send(()).unwrap());
        let mut background = Background::<u32, u32>::new(&wake);
        assert_eq!(background.get(1, || || panic!("on purpose")), None);
        woken.recv().unwrap();
        assert_eq!(background.get(1, || || 10), None);
        assert!(!background.is_running() && background.has_panicked());
        background.get(2, || || 20);
        woken.recv().unwrap();
        assert_eq!(background.get(2, || || 0), Some(&20));
    }
}
