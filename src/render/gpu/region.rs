use glam::UVec2;

use crate::camera::Size;

/// Larger pictures are drawn in regions, which bounds the memory of the multisampled targets.
const LONGEST_SIDE: u32 = 4096;

/// A rectangle of a picture.
#[derive(Debug, Clone, Copy)]
pub struct Region {
    pub origin: UVec2,
    pub size: Size,
}

impl Region {
    /// Its two halves, cut at an even row or column. `None` if it is too small to be worth it.
    pub fn halves(self) -> Option<[Self; 2]> {
        let sides = UVec2::new(self.size.width, self.size.height);
        let cut = if sides.x > sides.y { UVec2::X } else { UVec2::Y } * (sides / 4 * 2);
        let region = |origin, sides: UVec2| Self { origin, size: Size::new(sides.x, sides.y) };
        let first = UVec2::select(cut.cmpgt(UVec2::ZERO), cut, sides);
        (sides.max_element() > 32)
            .then(|| [region(self.origin, first), region(self.origin + cut, sides - cut)])
    }

    /// Cuts a picture into regions that fit a texture.
    pub fn covering(size: Size, max_texture_side: u32) -> impl Iterator<Item = Self> {
        // Even, so that regions keep the 2×2 blocks that texture levels are chosen in.
        let side = LONGEST_SIDE.min(max_texture_side) / 2 * 2;
        let spans = move |length: u32| {
            (0..length).step_by(side as usize).map(move |start| (start, side.min(length - start)))
        };
        spans(size.height).flat_map(move |(y, height)| {
            spans(size.width)
                .map(move |(x, width)| Self { origin: UVec2::new(x, y), size: Size::new(width, height) })
        })
    }
}
