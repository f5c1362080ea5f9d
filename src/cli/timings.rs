//! The time spent in each stage, summed over pictures and threads. Stages overlap, so they may exceed the total.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::terminal;

static STAGES: Mutex<Vec<(&str, Duration)>> = Mutex::new(Vec::new());

pub fn time<T>(stage: &'static str, work: impl FnOnce() -> T) -> T {
    let (start, result) = (Instant::now(), work());
    let mut stages = STAGES.lock().unwrap_or_else(PoisonError::into_inner);
    match stages.iter_mut().find(|(name, _)| *name == stage) {
        Some((_, total)) => *total += start.elapsed(),
        None => stages.push((stage, start.elapsed())),
    }
    result
}

pub fn report() {
    for (stage, total) in STAGES.lock().unwrap_or_else(PoisonError::into_inner).iter() {
        terminal::notice("timing", format_args!("{stage:<13}{:>10.1} ms", total.as_secs_f64() * 1e3));
    }
}
