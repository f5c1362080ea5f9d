//! Trilinear texture filtering, in linear light.

use glam::{Vec2, Vec4};

use crate::picture::{Picture, srgb};
use crate::scene::{Sampler, Wrap};

/// `per_pixel` is how `uv` changes from one pixel to the next, across and down. `off_texels` is added to the
/// position in each level.
pub fn sample(
    levels: &[&Picture],
    sampler: Sampler,
    uv: Vec2,
    per_pixel: [Vec2; 2],
    off_texels: Vec2,
) -> Vec4 {
    let texels = levels[0].size.as_dvec2().as_vec2();
    let [across, down] = per_pixel.map(|change| (change * texels).length_squared());
    let level = (0.5 * libm::log2f(across.max(down))).max(0.0).min((levels.len() - 1) as f32);
    if level == 0.0 && sampler.nearest {
        return texel(levels[0], sampler, (uv * texels + off_texels).floor());
    }
    let finer = level as usize;
    let share = level.fract();
    let colour = bilinear(levels[finer], sampler, uv, off_texels);
    if share > 0.0 {
        mix(colour, bilinear(levels[finer + 1], sampler, uv, off_texels), share)
    } else {
        colour
    }
}

fn bilinear(level: &Picture, sampler: Sampler, uv: Vec2, off_texels: Vec2) -> Vec4 {
    let position = uv * level.size.as_dvec2().as_vec2() - 0.5 + off_texels;
    let corner = position.floor();
    let share = position - position.floor();
    let row = |y: f32| {
        let at = |x: f32| texel(level, sampler, corner + Vec2::new(x, y));
        mix(at(0.0), at(1.0), share.x)
    };
    mix(row(0.0), row(1.0), share.y)
}

fn mix(a: Vec4, b: Vec4, share: f32) -> Vec4 {
    a + (b - a) * share
}

fn texel(level: &Picture, sampler: Sampler, position: Vec2) -> Vec4 {
    let wrap = |position: f32, length: u32, mode: Wrap| {
        let position = position as i32;
        let length = length as i32;
        match mode {
            Wrap::Repeat => position.rem_euclid(length),
            Wrap::Mirror => {
                position.rem_euclid(2 * length).min(2 * length - 1 - position.rem_euclid(2 * length))
            }
            Wrap::Clamp => position.clamp(0, length - 1),
        }
    };
    let x = wrap(position.x, level.size.width, sampler.wrap[0]);
    let y = wrap(position.y, level.size.height, sampler.wrap[1]);
    srgb::TABLES.decode(level.pixel(x as u32, y as u32))
}
