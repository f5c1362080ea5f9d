use glam::UVec2;

use crate::camera::Size;

/// Larger pictures are drawn in regions, which bounds the memory of the multisampled targets.
const MAX_SIDE: u32 = 4096;

/// A rectangle of a picture.
#[derive(Debug, Clone, Copy)]
pub struct Region {
    pub origin: UVec2,
    pub size: Size,
}

impl Region {
    /// Cuts a picture into regions that fit a texture.
    pub fn covering(size: Size, max_texture_side: u32) -> impl Iterator<Item = Self> {
        // Even, so that regions keep the 2×2 blocks that texture levels are chosen in.
        let side = MAX_SIDE.min(max_texture_side) / 2 * 2;
        let spans = move |length: u32| {
            (0..length).step_by(side as usize).map(move |start| (start, side.min(length - start)))
        };
        spans(size.height).flat_map(move |(y, height)| {
            spans(size.width)
                .map(move |(x, width)| Self { origin: UVec2::new(x, y), size: Size::new(width, height) })
        })
    }
}
