//! The options that stand before a texture's name in an MTL file.

use glam::{Affine2, DVec2, Vec2};

use crate::import::text;
use crate::scene::{Sampler, Wrap};

#[derive(Clone, Copy)]
pub struct Placement {
    scale: DVec2,
    offset: DVec2,
}

impl Placement {
    /// OBJ counts v from the bottom of the picture.
    pub fn of(self, uv: DVec2) -> Vec2 {
        let placed = uv * self.scale + self.offset;
        placed.with_y(1.0 - placed.y).as_vec2()
    }

    /// The same as a matrix.
    pub fn texture_from_uv(self) -> Affine2 {
        let scale = self.scale.as_vec2();
        Affine2::from_cols(Vec2::X * scale.x, Vec2::NEG_Y * scale.y, self.of(DVec2::ZERO))
    }
}

/// Takes the options off the front of a map, and gives the file's name.
pub fn read_map_options(mut map: &str) -> (&str, Sampler, Placement) {
    let mut placement = Placement { scale: DVec2::ONE, offset: DVec2::ZERO };
    let mut sampler = Sampler::default();
    loop {
        let (option, mut rest) = text::keyword(map);
        let mut numbers = Vec::new();
        match option.to_ascii_lowercase().as_str() {
            "-s" | "-o" | "-t" | "-mm" => {
                while let (word, after) = text::keyword(rest)
                    && let (Ok(number), false, ..3) = (text::number(word), after.is_empty(), numbers.len())
                {
                    numbers.push(number);
                    rest = after;
                }
            }
            "-clamp" | "-blendu" | "-blendv" | "-bm" | "-boost" | "-cc" | "-imfchan" | "-texres"
            | "-type" | "-colorspace" => {
                if option.eq_ignore_ascii_case("-clamp") && text::keyword(rest).0.eq_ignore_ascii_case("on") {
                    sampler.wrap = [Wrap::Clamp; 2];
                }
                rest = text::keyword(rest).1;
            }
            _ => return (map, sampler, placement),
        }
        let pair = |default| {
            DVec2::new(
                numbers.first().copied().unwrap_or(default),
                numbers.get(1).copied().unwrap_or(default),
            )
        };
        match option {
            "-s" | "-S" => placement.scale = pair(1.0),
            "-o" | "-O" => placement.offset = pair(0.0),
            _ => {}
        }
        map = rest;
    }
}
