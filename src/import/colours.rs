//! Colours in formats that do not say what stands for full strength.

use glam::Vec4;

use crate::picture::srgb;

/// Some programs write 0 to 255 whatever is `usual`, which shows only in the `largest` value of all.
pub fn full_strength(largest: f64, usual: f64) -> f64 {
    match largest {
        _ if largest > 255.0 => usual.max(255.0),
        _ if largest > 2.0 => 255.0,
        _ => usual,
    }
}

/// From sRGB that runs to 1 or to 255, to opaque linear colours. NaN stands for white.
pub fn decode_all(colours: &mut [Vec4]) {
    let largest = colours.iter().flat_map(|colour| colour.truncate().to_array()).fold(0.0, f32::max);
    let range = full_strength(largest.into(), if largest > 255.0 { 65535.0 } else { 1.0 }) as f32;
    for colour in colours {
        *colour = if colour.is_nan() {
            Vec4::ONE
        } else {
            (colour.truncate() / range).map(srgb::to_linear).extend(1.0)
        };
    }
}
