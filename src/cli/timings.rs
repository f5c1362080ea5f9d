//! The time spent in each stage, summed over pictures and threads. Stages overlap, so they may exceed the total.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::terminal;

/// Each stage's name, time and number of runs.
static STAGES: Mutex<Vec<(&str, Duration, u32)>> = Mutex::new(Vec::new());

pub fn add(stage: &'static str, took: Duration) {
    let mut stages = STAGES.lock().unwrap_or_else(PoisonError::into_inner);
    match stages.iter_mut().find(|(name, ..)| *name == stage) {
        Some((_, total, runs)) => {
            *total += took;
            *runs += 1;
        }
        None => stages.push((stage, took, 1)),
    }
}

pub fn report() {
    for (stage, total, runs) in STAGES.lock().unwrap_or_else(PoisonError::into_inner).iter() {
        let runs = if *runs > 1 { format!(" in {runs} runs") } else { String::new() };
        terminal::notice("timing", format_args!("{stage:<13}{:>10.1} ms{runs}", total.as_secs_f64() * 1e3));
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak_kb = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse::<f64>().ok());
    if let Some(peak_kb) = peak_kb {
        terminal::notice("timing", format_args!("{:<13}{:>10.1} MB", "peak memory", peak_kb / 1024.0));
    }
}
