//! Colours in formats that do not say what stands for full strength.

/// Some programs write 0 to 255 whatever is `usual`, which shows only in the `largest` value of all.
pub fn full_strength(largest: f64, usual: f64) -> f64 {
    match largest {
        _ if largest > 255.0 => usual.max(255.0),
        _ if largest > 2.0 => 255.0,
        _ => usual,
    }
}
