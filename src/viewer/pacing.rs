//! Knows when the device has finished a frame's pictures and how long it took, without ever waiting for it.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// When the device finished all that had been submitted. It is filled in by a later poll.
#[derive(Default)]
pub struct Fence(Arc<OnceLock<Instant>>);

impl Fence {
    pub fn after_submissions(queue: &wgpu::Queue) -> Self {
        let fence = Self::default();
        let signal = Arc::clone(&fence.0);
        queue.on_submitted_work_done(move || _ = signal.set(Instant::now()));
        fence
    }

    pub fn passed_at(&self) -> Option<Instant> {
        self.0.get().copied()
    }
}

/// How long the device worked on pictures. It cannot start them before the last present is through, and that may have
/// waited for vsync.
pub fn device_time(submitted: Instant, last_present_done: Option<Instant>, done: Instant) -> Duration {
    done.saturating_duration_since(last_present_done.map_or(submitted, |presented| presented.max(submitted)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wait_for_vsync_is_not_counted() {
        let start = Instant::now();
        let at = |ms| start + Duration::from_millis(ms);
        assert_eq!(device_time(at(2), Some(at(33)), at(37)), Duration::from_millis(4));
        assert_eq!(device_time(at(40), Some(at(33)), at(47)), Duration::from_millis(7));
    }
}
