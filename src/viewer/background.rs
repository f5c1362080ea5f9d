//! Work that is too slow for the event thread.

use std::sync::{Arc, mpsc};
use std::thread;

/// Makes the window draw again. Any thread may call it.
pub type Wake = Arc<dyn Fn() + Send + Sync>;

/// A value that another thread works out for a key. One runs at a time, so keys that come and go meanwhile are skipped.
pub struct Background<K, V> {
    wake: Wake,
    running: Option<(K, mpsc::Receiver<V>)>,
    done: Option<(K, V)>,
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
        if let Some((running, receiver)) = self.running.take() {
            match receiver.try_recv() {
                Ok(value) => self.done = Some((running, value)),
                Err(_) => self.running = Some((running, receiver)),
            }
        }
        if self.ready(&key).is_some() {
            return self.ready(&key);
        }
        if self.running.is_none() {
            let (sender, receiver) = mpsc::channel();
            let work = prepare();
            let wake = Arc::clone(&self.wake);
            thread::spawn(move || {
                // The window may have closed meanwhile.
                let _ = sender.send(work());
                wake();
            });
            self.running = Some((key, receiver));
        }
        None
    }

    /// The value for `key` if it is ready. No work is started.
    pub fn ready(&self, key: &K) -> Option<&V> {
        self.done.as_ref().filter(|(done, _)| done == key).map(|(_, value)| value)
    }

    /// The value that was worked out last, for any key.
    pub fn latest(&self) -> Option<&V> {
        self.done.as_ref().map(|(_, value)| value)
    }
}
