//! An environment as surfaces of each roughness reflect it.
//!
//! Each value is the mean of the radiance, weighted by a lobe around one direction. Random samples would leave speckles
//! around a sun, and a sum over all texels takes seconds. So the sphere is a quadtree, as in Barnes and Hut's method for
//! gravity. A cell over which the lobe hardly changes counts as one light at its centre of energy, and any other is
//! opened. That takes a few hundred terms for each value, and loses no energy however small a sun is.

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::table::{Table, on_octahedron};

/// Level 0 is the environment itself, and level n is for a roughness of n over this.
pub const ROUGHEST: usize = 12;
/// The level for diffuse light: irradiance over π.
pub const IRRADIANCE: usize = ROUGHEST + 1;

/// Of the levels from 1. Each is odd, which puts nodes on the octahedron's edges.
const SIDES: [usize; IRRADIANCE] = [257, 129, 97, 65, 49, 33, 33, 25, 25, 17, 17, 17, 33];
/// Cells along a side at the bottom of the tree.
const LEAVES: usize = 256;
/// A cell's radius in radians, times the number of cells along a side.
const CELL_RADIUS: f32 = 2.4;
/// A cell is opened if its radius is more than this share of the angle over which the lobe changes.
const OPENING: f32 = 0.3;
/// Wider lobes, in radians, open cells as this one does.
const WIDEST_LOBE: f32 = 0.2;
/// Those get much of their light from far off their middle, so there too no cell's radius is more than this.
const WIDE_LOBE_CELL_RADIUS: f32 = 0.1;

pub struct Prefiltered {
    /// Octahedral, in units of `brightness`.
    pub levels: Vec<Table>,
    /// The mean radiance. Taking it out keeps any environment within the range of half floats.
    pub brightness: f32,
}

#[derive(Clone, Copy)]
struct Cell {
    /// Radiance times solid angle, and in w the solid angle.
    energy: Vec4,
    centre: Vec3,
    centre_of_energy: Vec3,
}

/// Its layers from the root down, each by rows.
struct Tree(Vec<Vec<Cell>>);

/// Four directions that lie close together, and go through the tree as one.
struct Bundle {
    /// Their x, y and z.
    axes: [Vec4; 3],
    middle: Vec3,
    radius: f32,
    /// The angle within which the lobe is about even.
    lobe_width: f32,
    sums: [Vec4; 4],
}

impl Prefiltered {
    /// `radiance` is octahedral, with 1 in w, and its side is one more than a multiple of [`LEAVES`].
    pub fn new(radiance: Table) -> Self {
        let tree = Tree::new(&radiance);
        let total = tree.0[0][0].energy;
        let brightness = (total.xyz().element_sum() / (3.0 * total.w)).max(1e-20);
        let level = |level: usize| {
            let side = SIDES[level - 1];
            let roughness = level as f32 / ROUGHEST as f32;
            let alpha = roughness * roughness;
            match level {
                IRRADIANCE => tree.convolve(side, WIDEST_LOBE, |cosine| cosine),
                _ => tree.convolve(side, (1.5 * alpha).min(WIDEST_LOBE), |cosine| glossy_lobe(cosine, alpha)),
            }
        };
        let filtered: Vec<_> = (1..=IRRADIANCE).into_par_iter().map(level).collect();
        let levels = [radiance].into_iter().chain(filtered).map(|table| table.stored(1.0 / brightness));
        Self { levels: levels.collect(), brightness }
    }

    pub fn uniform(radiance: Vec3) -> Self {
        let level = |_| Table::from_fn(2, |_| radiance.extend(1.0)).stored(1.0);
        Self { levels: (0..=IRRADIANCE).map(level).collect(), brightness: 1.0 }
    }
}

/// A multiple of what a GGX surface reflects straight back, of light that comes at this cosine to its normal.
#[inline(always)]
fn glossy_lobe(cosine: Vec4, alpha: f32) -> Vec4 {
    let alpha_squared = alpha * alpha;
    let spread = (1.0 - cosine) + (1.0 + cosine) * alpha_squared;
    let masking = (cosine * cosine * (1.0 - alpha_squared) + alpha_squared).sqrt();
    cosine * alpha_squared / (spread * spread * (cosine + masking))
}

impl Tree {
    fn new(radiance: &Table) -> Self {
        let leaves = (0..LEAVES * LEAVES)
            .into_par_iter()
            .with_min_len(LEAVES)
            .map(|index| Cell::leaf(radiance, index));
        let mut layers: Vec<Vec<Cell>> = vec![leaves.collect()];
        for depth in (0..LEAVES.ilog2() as usize).rev() {
            let below = &layers[0];
            let parent = |index: usize| Cell::joined(children(depth, index).map(|child| below[child]));
            layers.insert(0, (0..1 << (2 * depth)).map(parent).collect());
        }
        Self(layers)
    }

    fn convolve(&self, side: usize, lobe_width: f32, lobe: impl Fn(Vec4) -> Vec4 + Sync) -> Table {
        let mut values = vec![Vec4::ZERO; side * side];
        values.par_chunks_mut(2 * side).enumerate().for_each(|(pair, rows)| {
            let last_row = rows.len() / side - 1;
            for column in (0..side).step_by(2) {
                let nodes =
                    [0, 1, 2, 3].map(|lane| ((column + lane % 2).min(side - 1), (lane / 2).min(last_row)));
                let directions =
                    nodes.map(|(x, y)| on_octahedron(Table::place(side, x, 2 * pair + y)).normalize());
                let mut bundle = Bundle::new(directions, lobe_width);
                (0..self.0[2].len()).for_each(|index| self.gather(&mut bundle, &lobe, 2, index));
                for ((x, y), sum) in nodes.into_iter().zip(bundle.sums) {
                    rows[y * side + x] = sum / sum.w;
                }
            }
        });
        Table { side, values }
    }

    #[inline(always)]
    fn gather(&self, bundle: &mut Bundle, lobe: &impl Fn(Vec4) -> Vec4, depth: usize, index: usize) {
        let cell = &self.0[depth][index];
        let radius = CELL_RADIUS / (1 << depth) as f32;
        let cosine = cell.centre.dot(bundle.middle);
        if cosine < -radius - bundle.radius {
            return;
        }
        let reach = radius / OPENING;
        let is_near = 2.0 - 2.0 * cosine < (reach + bundle.radius) * (reach + bundle.radius);
        let is_coarse = bundle.lobe_width >= WIDEST_LOBE && radius > WIDE_LOBE_CELL_RADIUS;
        if is_coarse || is_near && reach > bundle.lobe_width && depth + 1 < self.0.len() {
            return self.open(bundle, lobe, depth, index);
        }
        let [x, y, z] = bundle.axes;
        let toward = cell.centre_of_energy;
        let weights = lobe((x * toward.x + y * toward.y + z * toward.z).max(Vec4::ZERO).min(Vec4::ONE));
        for (sum, weight) in bundle.sums.iter_mut().zip(weights.to_array()) {
            *sum += cell.energy * weight;
        }
    }

    fn open(&self, bundle: &mut Bundle, lobe: &impl Fn(Vec4) -> Vec4, depth: usize, index: usize) {
        for child in children(depth, index) {
            self.gather(bundle, lobe, depth + 1, child);
        }
    }
}

/// Their indices in the next layer down.
#[inline(always)]
fn children(depth: usize, index: usize) -> [usize; 4] {
    let side = 1 << depth;
    let first = (index >> depth) * 4 * side + (index & (side - 1)) * 2;
    [first, first + 1, first + 2 * side, first + 2 * side + 1]
}

impl Cell {
    fn leaf(radiance: &Table, index: usize) -> Self {
        let span = (radiance.side - 1) / LEAVES;
        let column = index % LEAVES;
        let row = index / LEAVES;
        // The trapezoid rule, by which nodes on the cell's edge count half.
        let weight = |step: usize| if step.is_multiple_of(span) { 0.5 } else { 1.0 } / span as f32;
        let mut mean = Vec4::ZERO;
        for down in 0..=span {
            let values = &radiance.values[(row * span + down) * radiance.side + column * span..][..=span];
            (0..).zip(values).for_each(|(across, &value)| mean += value * weight(across) * weight(down));
        }
        let point = on_octahedron((Vec2::new(column as f32, row as f32) + 0.5) / LEAVES as f32);
        let (centre, distance) = point.normalize_and_length();
        let solid_angle = 4.0 / (LEAVES * LEAVES) as f32 / (distance * distance * distance);
        Self { energy: mean * solid_angle, centre, centre_of_energy: centre }
    }

    fn joined(cells: [Self; 4]) -> Self {
        let energy = cells.iter().fold(Vec4::ZERO, |sum, cell| sum + cell.energy);
        let centre = cells.iter().map(|cell| cell.centre * cell.energy.w).sum::<Vec3>().normalize_or(Vec3::Y);
        let share = |cell: &Self| cell.energy.xyz().element_sum() / energy.xyz().element_sum();
        let moment: Vec3 = cells.iter().map(|cell| cell.centre_of_energy * share(cell)).sum();
        Self { energy, centre, centre_of_energy: moment.normalize_or(centre) }
    }
}

impl Bundle {
    fn new(directions: [Vec3; 4], lobe_width: f32) -> Self {
        let middle = directions.iter().sum::<Vec3>().normalize();
        Self {
            axes: [0, 1, 2].map(|axis| Vec4::from_array(directions.map(|direction| direction[axis]))),
            middle,
            radius: directions.iter().map(|direction| direction.distance(middle)).fold(0.0, f32::max),
            lobe_width,
            sums: [Vec4::ZERO; 4],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::table::octahedral;
    use super::*;

    /// Under a radiance of 1 + d·a, the irradiance over π at a normal n is 1 + ⅔ n·a.
    #[test]
    fn a_linear_sky_gives_its_closed_form() {
        let slope = Vec3::new(0.5, 0.7, -0.4);
        let sky = Table::from_fn(257, |place| {
            Vec3::splat(1.0 + on_octahedron(place).normalize().dot(slope)).extend(1.0)
        });
        let Prefiltered { levels, brightness } = Prefiltered::new(sky);
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let normal = (Vec3::new(random.f32(), random.f32(), random.f32()) - 0.5).normalize();
            let found = levels[IRRADIANCE].at(octahedral(normal)).x * brightness;
            assert!((found - (1.0 + 2.0 / 3.0 * normal.dot(slope))).abs() < 0.01, "{found} at {normal}");
        }
    }
}
