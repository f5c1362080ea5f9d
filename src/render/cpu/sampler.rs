//! Trilinear texture filtering, in linear light.

use glam::{IVec2, Vec2, Vec4};

use crate::light::mix;
use crate::picture::{Picture, srgb};
use crate::scene::{Levels, Sampler, Wrap};

/// `per_pixel` is how `uv` changes from one pixel to the next, across and down. `off_texels` is added to the
/// position in each level.
#[inline(always)]
pub fn sample(levels: Levels, sampler: Sampler, uv: Vec2, per_pixel: [Vec2; 2], off_texels: Vec2) -> Vec4 {
    let texels = size(levels.full).as_vec2();
    let footprint = (per_pixel[0] * texels).length_squared().max((per_pixel[1] * texels).length_squared());
    let level =
        if footprint > 1.0 { (0.5 * libm::log2f(footprint)).min(levels.smaller.len() as f32) } else { 0.0 };
    if level == 0.0 && sampler.nearest {
        let position = (uv * texels + off_texels).floor().as_ivec2();
        let [x, y] = [0, 1].map(|axis| wrapped(position[axis], size(levels.full)[axis], sampler.wrap[axis]));
        return sampler.encoding.decode(&srgb::TABLES, levels.full.pixel(x, y));
    }
    let finer = level as usize;
    let share = level - finer as f32;
    let colour = bilinear(levels.get(finer), sampler, uv, off_texels);
    if share > 0.0 {
        mix(colour, bilinear(levels.get(finer + 1), sampler, uv, off_texels), share)
    } else {
        colour
    }
}

#[inline(always)]
fn size(level: &Picture) -> IVec2 {
    IVec2::new(level.size.width as i32, level.size.height as i32)
}

fn bilinear(level: &Picture, sampler: Sampler, uv: Vec2, off_texels: Vec2) -> Vec4 {
    let size = size(level);
    let position = uv * size.as_vec2() - 0.5 + off_texels;
    // Four lanes take a few instructions, where `f32::floor` is a call on plain x86-64.
    let floor = Vec4::new(position.x, position.y, 0.0, 0.0).floor().truncate().truncate();
    let share = position - floor;
    let corner = floor.as_ivec2();
    let pair = |axis: usize| {
        let wrap = |position| wrapped(position, size[axis], sampler.wrap[axis]);
        [wrap(corner[axis]), wrap(corner[axis].saturating_add(1))]
    };
    let [left, right] = pair(0);
    let [top, bottom] = pair(1);
    let tables = &*srgb::TABLES;
    let texel = |x, y| sampler.encoding.decode(tables, level.pixel(x, y));
    let row = |y| mix(texel(left, y), texel(right, y), share.x);
    mix(row(top), row(bottom), share.y)
}

#[inline(always)]
fn wrapped(position: i32, length: i32, mode: Wrap) -> u32 {
    let within = match mode {
        _ if (0..length).contains(&position) => position,
        Wrap::Repeat => position.rem_euclid(length),
        Wrap::Mirror => position.rem_euclid(2 * length).min(2 * length - 1 - position.rem_euclid(2 * length)),
        Wrap::Clamp => position.clamp(0, length - 1),
    };
    within as u32
}
