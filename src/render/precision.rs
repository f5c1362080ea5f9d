//! What a graphics API promises of its rasteriser and its texture filter.

/// Each is a number of fractional bits. No API says how it rounds to them, so the error may be a whole last bit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Precision {
    pub subpixel_bits: u32,
    pub subtexel_bits: u32,
    pub mipmap_bits: u32,
    /// The subpixel bits that it is likely to have, where it promises fewer.
    pub likely_subpixel_bits: u32,
}

impl Precision {
    /// The least that Vulkan allows. OpenGL asks for as many subpixel bits, and Metal names no number.
    pub const LEAST: Self = Self { subpixel_bits: 4, subtexel_bits: 4, mipmap_bits: 4, ..Self::EIGHT_BITS };
    /// Direct3D's, and the CPU renderer's grid.
    pub const EIGHT_BITS: Self =
        Self { subpixel_bits: 8, subtexel_bits: 8, mipmap_bits: 8, likely_subpixel_bits: 8 };

    /// How far a vertex may be moved in x and in y.
    pub fn snap_px(self) -> f64 {
        last_bit(self.subpixel_bits)
    }

    pub fn texels(self) -> f64 {
        last_bit(self.subtexel_bits)
    }

    pub fn mip_levels(self) -> f64 {
        last_bit(self.mipmap_bits)
    }

    /// How many times its steepest slope of depth a back face is pushed away by. It and a front face in its plane may
    /// each be moved in both x and y. The push also moves the line where it cuts another face, so it is no greater than
    /// is likely to be needed.
    pub fn back_face_slopes(self) -> f64 {
        4.0 * last_bit(self.likely_subpixel_bits)
    }
}

/// More than 8 bits are not counted on, since the CPU renderer has no more.
fn last_bit(bits: u32) -> f64 {
    1.0 / f64::from(1 << bits.min(8))
}
