//! The sRGB transfer curve. Light is added and averaged in linear values; pixels are stored encoded.

use std::sync::LazyLock;

use glam::Vec4;

/// A step of this table is a fifth of the smallest 8-bit step.
const STEPS: usize = 1 << 14;

pub static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let mut encoded = Box::new([255; STEPS]);
    let mut start = 0;
    for byte in 0..255 {
        let end = (to_linear((f32::from(byte) + 0.5) / 255.0) * (STEPS - 1) as f32).ceil() as usize;
        encoded[start..end].fill(byte);
        start = end;
    }
    Tables { linear: std::array::from_fn(|byte| to_linear(byte as f32 / 255.0)), encoded }
});

pub struct Tables {
    linear: [f32; 256],
    encoded: Box<[u8; STEPS]>,
}

pub fn to_linear(encoded: f32) -> f32 {
    if encoded <= 0.04045 { encoded / 12.92 } else { libm::powf((encoded + 0.055) / 1.055, 2.4) }
}

pub fn premultiply(colour: Vec4) -> Vec4 {
    colour.with_w(1.0) * colour.w
}

impl Tables {
    #[inline(always)]
    pub fn decode(&self, [red, green, blue, alpha]: [u8; 4]) -> Vec4 {
        let linear = |byte: u8| self.linear[usize::from(byte)];
        Vec4::new(linear(red), linear(green), linear(blue), f32::from(alpha) / 255.0)
    }

    #[inline(always)]
    pub fn encode(&self, linear: Vec4) -> [u8; 4] {
        /// Adding 2²³ rounds to a whole number and leaves it in the low bits, for all four lanes at once.
        const TO_LOW_BITS: f32 = 8_388_608.0;
        let range = Vec4::splat((STEPS - 1) as f32).with_w(255.0);
        let steps = linear.max(Vec4::ZERO).min(Vec4::ONE) * range + TO_LOW_BITS;
        let byte = |step: f32| self.encoded[step.to_bits() as usize % STEPS];
        [byte(steps.x), byte(steps.y), byte(steps.z), steps.w.to_bits() as u8]
    }

    /// Renderers blend and resolve premultiplied colour. Dividing it out in linear light leaves no dark fringe.
    pub fn unpremultiply(&self, pixels: &mut [[u8; 4]]) {
        for pixel in pixels.iter_mut().filter(|pixel| !matches!(pixel[3], 0 | 255)) {
            let linear = self.decode(*pixel);
            *pixel = self.encode((linear / linear.w).with_w(linear.w));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_survives_the_round_trip() {
        for byte in 0..=255 {
            assert_eq!(TABLES.encode(TABLES.decode([byte; 4])), [byte; 4]);
        }
    }

    #[test]
    fn half_the_light_is_188() {
        assert_eq!(TABLES.encode(Vec4::new(0.501, -1.0, 7.0, 0.2)), [188, 0, 255, 51]);
    }
}
