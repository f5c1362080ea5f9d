//! The distance to the nearest surface, on a grid around a scene. Ambient occlusion is read from it.
//!
//! Each node near a surface gets a seed: the point of the surface in its cell that is closest to it. Three passes then
//! hand the seeds on along x, z and y. Along one line of nodes, the squared distance to each seed is a parabola, and their
//! lower envelope takes linear time (Felzenszwalb and Huttenlocher). Since seeds lie on the surface and not on the grid,
//! a slanted face shows no steps.

use glam::{USizeVec3, Vec3};
use half::f16;
use rayon::prelude::*;

use super::scatter::scatter;
use super::table::mix;

/// The grid has about this many nodes, and no more along a side than every adapter takes.
const NODES: f32 = 3e6;
const LONGEST_SIDE: f32 = 256.0;
/// Cells between the scene's box and the grid's edge.
const MARGIN: f32 = 3.0;
/// No reading looks farther than this many cells.
const FARTHEST: f32 = 64.0;
const NO_SEED: u32 = u32::MAX;

pub struct DistanceField {
    pub size: USizeVec3,
    /// A point's place in the grid is this times the point, plus `middle`.
    pub cells_per_unit: f32,
    pub middle: Vec3,
    /// In cells, with x running fastest and z slowest. Squares can be interpolated across a surface.
    pub squared: Vec<f16>,
}

impl std::fmt::Debug for DistanceField {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "DistanceField({})", self.size)
    }
}

impl DistanceField {
    /// The triangles lie in a box of size `extent` around the origin.
    pub fn new(triangles: impl Iterator<Item = [Vec3; 3]> + Clone, extent: Vec3) -> Self {
        let by_side = (LONGEST_SIDE - 2.0 * MARGIN - 2.0) / extent.max_element().max(1e-6);
        let cells_per_unit = by_side.min(libm::cbrtf(NODES / extent.element_product()));
        let size = (extent * cells_per_unit + 2.0 * MARGIN + 2.0).as_usizevec3();
        let middle = (size - 1).as_vec3() / 2.0;

        // With y running slowest, so that the last pass can turn it round.
        let mut nearest = vec![NO_SEED; size.element_product()];
        let mut seeds: Vec<Vec3> = Vec::new();
        scatter(triangles.map(|corners| corners.map(|corner| corner * cells_per_unit + middle)), |point| {
            let node = (point + 0.5).as_uvec3().min(size.as_uvec3() - 1);
            let own = &mut nearest[(node.y as usize * size.z + node.z as usize) * size.x + node.x as usize];
            match seeds.get_mut(*own as usize) {
                Some(seed)
                    if point.distance_squared(node.as_vec3()) < seed.distance_squared(node.as_vec3()) =>
                {
                    *seed = point
                }
                Some(_) => {}
                None => {
                    *own = seeds.len() as u32;
                    seeds.push(point);
                }
            }
        });
        Self { size, cells_per_unit, middle, squared: spread(nearest, &seeds, size) }
    }

    /// Trilinear, at a place within the grid.
    #[inline(always)]
    pub fn squared_at(&self, place: Vec3) -> f32 {
        let corner = place.as_uvec3().min(self.size.as_uvec3() - 2);
        let share = place - corner.as_vec3();
        let corner = corner.as_usizevec3();
        let row = |y: usize, z: usize| {
            let pair =
                &self.squared[((corner.z + z) * self.size.y + corner.y + y) * self.size.x + corner.x..][..2];
            mix(widened(pair[0]), widened(pair[1]), share.x)
        };
        mix(mix(row(0, 0), row(1, 0), share.y), mix(row(0, 1), row(1, 1), share.y), share.z)
    }
}

/// `to_f32` with no branches, for a number that is positive and normal. Zero comes out as 2⁻¹⁵.
#[inline(always)]
fn widened(value: f16) -> f32 {
    const BIAS: u32 = 127 - 15;
    f32::from_bits((u32::from(value.to_bits()) << 13) + (BIAS << 23))
}

fn spread(mut nearest: Vec<u32>, seeds: &[Vec3], size: USizeVec3) -> Vec<f16> {
    let start = |x: usize, y: usize, z: usize| USizeVec3::new(x, y, z).as_vec3();
    nearest.par_chunks_mut(size.x * size.z).enumerate().for_each(|(y, slab)| {
        let mut envelope = Envelope::new(seeds);
        for (z, row) in slab.chunks_mut(size.x).enumerate() {
            envelope.build(row.iter().copied(), start(0, y, z), 0);
            envelope.each_nearest(size.x, |x, seed| row[x] = seed);
        }
        for x in 0..size.x {
            envelope.build(slab[x..].iter().copied().step_by(size.x), start(x, y, 0), 2);
            envelope.each_nearest(size.z, |z, seed| slab[z * size.x + x] = seed);
        }
    });
    let mut squared = vec![f16::from_f32(FARTHEST * FARTHEST); nearest.len()];
    squared.par_chunks_mut(size.x * size.y).enumerate().for_each(|(z, slab)| {
        let mut envelope = Envelope::new(seeds);
        for x in 0..size.x {
            envelope.build(
                nearest[z * size.x + x..].iter().copied().step_by(size.x * size.z),
                start(x, 0, z),
                1,
            );
            envelope.each_nearest(size.y, |y, seed| {
                let found = seeds[seed as usize].distance_squared(start(x, y, z));
                slab[y * size.x + x] = f16::from_f32(found.min(FARTHEST * FARTHEST));
            });
        }
    });
    squared
}

/// Which seed is nearest, along one line of nodes.
struct Envelope<'a> {
    seeds: &'a [Vec3],
    arcs: Vec<Parabola>,
}

struct Parabola {
    seed: u32,
    /// Where along the line it is lowest, and its value at 0.
    vertex: f32,
    at_start: f32,
    /// It is the lowest of all from here to where the next one is.
    from: f32,
}

impl<'a> Envelope<'a> {
    fn new(seeds: &'a [Vec3]) -> Self {
        Self { seeds, arcs: Vec::new() }
    }

    /// The candidates are in their order along the line, which runs from `start` along an axis.
    #[inline(always)]
    fn build(&mut self, candidates: impl Iterator<Item = u32>, start: Vec3, axis: usize) {
        self.arcs.clear();
        for seed in candidates.filter(|&seed| seed != NO_SEED) {
            let point = self.seeds[seed as usize];
            let mut new = Parabola {
                seed,
                vertex: point[axis],
                at_start: point.distance_squared(start),
                from: f32::MIN,
            };
            while let Some(last) = self.arcs.last() {
                let crossing = (new.at_start - last.at_start) / (2.0 * (new.vertex - last.vertex));
                if crossing > last.from {
                    new.from = crossing;
                    break;
                }
                self.arcs.pop();
            }
            self.arcs.push(new);
        }
    }

    #[inline(always)]
    fn each_nearest(&self, nodes: usize, mut visit: impl FnMut(usize, u32)) {
        let mut rest = &self.arcs[..];
        if rest.is_empty() {
            return;
        }
        for node in 0..nodes {
            while rest.get(1).is_some_and(|next| next.from <= node as f32) {
                rest = &rest[1..];
            }
            visit(node, rest[0].seed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_distance_to_a_slanted_triangle_is_that_to_its_plane() {
        let corners = [Vec3::new(0.5, -0.05, -0.5), Vec3::new(-0.5, 0.02, -0.4), Vec3::new(0.1, 0.05, 0.5)];
        let normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalize();
        let field = DistanceField::new([corners].into_iter(), Vec3::new(1.0, 0.1, 1.0));
        let middle = corners.iter().sum::<Vec3>() / 3.0 * field.cells_per_unit + field.middle;
        for cells in [2.5, -4.0, 9.0] {
            let found = field.squared_at(middle + normal * cells).sqrt();
            // Too little would darken an open surface. Too much only moves a shade by a tenth of a cell.
            assert!((-0.01..0.1).contains(&(found - cells.abs())), "{found} at {cells}");
        }
    }
}
