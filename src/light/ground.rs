//! The soft shadow that a scene casts on the ground beneath it, under a wide light overhead.
//!
//! The scene is sliced into level slabs, and each slab is a bitmap of where it holds a surface. Seen from one direction
//! of the light, the shadow is all those bitmaps laid over each other, each shifted by its height. A row of a bitmap is
//! two machine words, so hundreds of directions are cheap, and their mean has no noise.

use std::f32::consts::TAU;

use glam::{IVec2, Vec2, Vec3, Vec3Swizzles, Vec4};
use rayon::prelude::*;

use super::scatter::scatter;
use super::table::{Table, smoothstep};

const SIDE: usize = 256;
const DIRECTIONS: usize = 256;
/// The tangent of the angle from straight up to the light's rim.
const WIDEST_SLOPE: f32 = 1.4;
/// The shadow's alpha where it is darkest.
const STRENGTH: f32 = 0.75;

/// One bit for each node of a row, from the lowest.
type Row = [u128; 2];

/// The box of a scene, along the ground's two axes and up.
#[derive(Debug, Clone, Copy)]
pub struct Footing {
    pub least: Vec3,
    pub most: Vec3,
}

pub struct GroundShadow {
    /// The corner of the square that it lies in, and the square's side.
    pub corner: Vec3,
    pub side: f32,
    /// In x. It falls to 0 before the edge.
    pub alpha: Table,
}

impl std::fmt::Debug for GroundShadow {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "GroundShadow({}, {})", self.corner, self.side)
    }
}

impl GroundShadow {
    /// The triangles have z up, and the ground is at the bottom of their box.
    pub fn new(triangles: impl Iterator<Item = [Vec3; 3]> + Clone, footing: Footing) -> Self {
        let extent = footing.most - footing.least;
        let size = extent.max_element().max(1e-6);
        let reach = (WIDEST_SLOPE * extent.z).clamp(0.04 * size, 0.25 * size);
        let side = extent.xy().max_element() + 2.0 * reach;
        let middle = (footing.least + footing.most).xy() / 2.0;
        let corner = (middle - side / 2.0).extend(footing.least.z);

        // Slabs are so thin that no direction shifts two neighbours by more than a node.
        let nodes_per_unit = Vec3::new(1.0, 1.0, WIDEST_SLOPE) * (SIDE - 1) as f32 / side;
        let slabs = slice(triangles.map(|corners| corners.map(|point| (point - corner) * nodes_per_unit)));
        let hidden = soft_share_hidden(&slabs);
        let alpha = |place: Vec2| {
            let node = (place * (SIDE - 1) as f32).round().as_usizevec2();
            let outside = (((place - 0.5) * side).abs() - extent.xy() / 2.0).max(Vec2::ZERO).length();
            Vec4::X * STRENGTH * hidden[node.y * SIDE + node.x] * (1.0 - smoothstep(0.0, reach, outside))
        };
        Self { corner, side, alpha: Table::from_fn(SIDE, alpha).stored(1.0) }
    }
}

/// A point marks two slabs, or light would slip between the steps of a slanted surface.
fn slice(triangles: impl Iterator<Item = [Vec3; 3]> + Clone) -> Vec<[Row; SIDE]> {
    let mut slabs = Vec::new();
    scatter(triangles, |point| {
        let node = (point + 0.5).as_usizevec3().min([SIDE - 1, SIDE - 1, 4 * SIDE].into());
        slabs.resize(slabs.len().max(node.z + 2), [[0; 2]; SIDE]);
        for slab in &mut slabs[node.z..node.z + 2] {
            slab[node.y][node.x / 128] |= 1 << (node.x % 128);
        }
    });
    slabs
}

/// What is high up casts a faint copy of itself for each direction, so it is blurred more than what is near the ground.
fn soft_share_hidden(slabs: &[[Row; SIDE]]) -> Vec<f32> {
    const LOW_SLABS: usize = 24;
    let low = share_hidden(&slabs[..slabs.len().min(LOW_SLABS)]);
    let high = share_hidden(slabs).iter().zip(&low).map(|(all, low)| all - low).collect();
    let blur = |values, times| (0..2 * times).fold(values, |values, _| blurred(values));
    blur(low, 1).iter().zip(blur(high, 10)).map(|(low, high)| (low + high).min(1.0)).collect()
}

/// For each node, the share of the light's directions that the scene hides.
fn share_hidden(slabs: &[[Row; SIDE]]) -> Vec<f32> {
    let rows_of = |slab: &[Row; SIDE]| (0..).zip(*slab).filter(|(_, row)| *row != [0; 2]).collect();
    let filled: Vec<Vec<(i32, Row)>> = slabs.iter().map(rows_of).collect();
    let cast = |direction: usize| {
        let shift_per_slab = spiral(direction);
        let mut shadow = [[0; 2]; SIDE];
        for (height, rows) in filled.iter().enumerate() {
            let shift: IVec2 = (shift_per_slab * height as f32).round().as_ivec2();
            for &(y, row) in rows {
                if let Some(covered) = shadow.get_mut((y + shift.y) as usize) {
                    let [low, high] = shifted(row, shift.x);
                    *covered = [covered[0] | low, covered[1] | high];
                }
            }
        }
        shadow
    };
    let shadows: Vec<[Row; SIDE]> = (0..DIRECTIONS).into_par_iter().map(cast).collect();
    let share = |index: usize| {
        let is_hidden =
            |shadow: &&[Row; SIDE]| shadow[index / SIDE][index % SIDE / 128] >> (index % 128) & 1 == 1;
        shadows.iter().filter(is_hidden).count() as f32 / DIRECTIONS as f32
    };
    (0..SIDE * SIDE).into_par_iter().with_min_len(SIDE).map(share).collect()
}

/// Points in the unit disc, as a sunflower's seeds lie but closer toward the middle.
fn spiral(index: usize) -> Vec2 {
    const GOLDEN_TURN: f32 = 0.381_966;
    let (sine, cosine) = libm::sincosf(TAU * (GOLDEN_TURN * index as f32).fract());
    Vec2::new(cosine, sine) * libm::powf((index as f32 + 0.5) / DIRECTIONS as f32, 0.7)
}

#[inline(always)]
fn shifted([low, high]: Row, by: i32) -> Row {
    let moved = |bits: u128, by: i32| {
        if by >= 0 { bits.unbounded_shl(by as u32) } else { bits.unbounded_shr(by.unsigned_abs()) }
    };
    [moved(low, by) | moved(high, by + 128), moved(high, by) | moved(low, by - 128)]
}

/// Smooths along the rows, and swaps them with the columns.
fn blurred(values: Vec<f32>) -> Vec<f32> {
    const BINOMIAL: [f32; 9] = [1.0, 8.0, 28.0, 56.0, 70.0, 56.0, 28.0, 8.0, 1.0];
    let smoothed = |index: usize| {
        let row = &values[index % SIDE * SIDE..][..SIDE];
        let tap = |(step, weight): (usize, f32)| {
            row[(index / SIDE + step).saturating_sub(4).min(SIDE - 1)] * weight
        };
        BINOMIAL.into_iter().enumerate().map(tap).sum::<f32>() / 256.0
    };
    (0..values.len()).map(smoothed).collect()
}
