//! Sorts draws by pipeline and then by material, without changing the picture.
//!
//! Of two faces at one depth the first in the scene shows, so draws that touch must keep their order. Each draw gets the
//! lowest round in which it still follows every earlier draw that it touches, and the sort is by round and then by state.
//! A coarse grid over the scene stands in for testing every pair.

use std::hash::Hash;

use foldhash::{HashMap, HashSet};
use glam::USizeVec3;

use super::mesh_draw::MeshDraw;
use crate::camera::Bounds;
use crate::scene::Posed;

const GRID_SIDE: usize = 24;
/// A draw over more cells is taken to touch all.
const MAX_CELLS: usize = 512;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct SortKey {
    round: u32,
    /// The pipeline and the material, each numbered by its first use.
    state: [u32; 2],
}

pub fn sort_by_state<'a, P: Hash + Eq, M: Hash + Eq>(
    scene: &Posed,
    draws: Vec<MeshDraw<'a>>,
    state_of: impl Fn(&MeshDraw) -> (P, M),
) -> Vec<MeshDraw<'a>> {
    let mut pipelines = HashMap::default();
    let mut materials = HashMap::default();
    let numbered =
        |(pipeline, material)| [number(&mut pipelines, pipeline), number(&mut materials, material)];
    let states: Vec<_> = draws.iter().map(state_of).map(numbered).collect();
    let changes = states.chunk_by(PartialEq::eq).count();
    if states.iter().collect::<HashSet<_>>().len() == changes && states.is_sorted_by_key(|state| state[0]) {
        return draws;
    }

    // Each cell has the key of the last draw that touches it, which is the greatest.
    let mut grid = vec![SortKey::default(); GRID_SIDE.pow(3)];
    // The key of the last draw that was taken to touch every cell, and the greatest of all.
    let mut floor = SortKey::default();
    let mut greatest = floor;
    let key_of = |(draw, state): (MeshDraw<'a>, [u32; 2])| {
        let cells = cells_under(scene.bulk(), world_bounds(&draw));
        let last =
            cells.clone().map_or(greatest, |cells| cells.map(|cell| grid[cell]).fold(floor, SortKey::max));
        let key = SortKey { round: last.round + u32::from(state < last.state), state };
        match cells {
            Some(cells) => cells.for_each(|cell| grid[cell] = key),
            None => floor = key,
        }
        greatest = greatest.max(key);
        (key, draw)
    };
    let mut keyed: Vec<_> = draws.into_iter().zip(states).map(key_of).collect();
    keyed.sort_by_key(|(key, _)| *key);
    keyed.into_iter().map(|(_, draw)| draw).collect()
}

fn number<K: Hash + Eq>(numbers: &mut HashMap<K, u32>, key: K) -> u32 {
    let next = numbers.len() as u32;
    *numbers.entry(key).or_insert(next)
}

fn world_bounds(draw: &MeshDraw) -> Bounds {
    let own = draw.batch.portion().primitive_bounds(draw.primitive);
    let placed = draw.batch.instances.iter().map(|instance| own.transformed(instance.world_from_object));
    placed.fold(Bounds::EMPTY, Bounds::union)
}

/// What lies beyond the grid counts as in its outer cells. `None` past [`MAX_CELLS`].
fn cells_under(grid: Bounds, bounds: Bounds) -> Option<impl Iterator<Item = usize> + Clone> {
    let Bounds { min, max } = bounds.widened(1e-5 * grid.scale());
    let cells_per_unit = GRID_SIDE as f64 / (grid.max - grid.min + 1e-3 * grid.scale());
    let [first, last] = [min, max].map(|corner| {
        ((corner - grid.min) * cells_per_unit).as_usizevec3().min(USizeVec3::splat(GRID_SIDE - 1))
    });
    let rows = (first.z..=last.z)
        .flat_map(move |z| (first.y..=last.y).map(move |y| (z * GRID_SIDE + y) * GRID_SIDE));
    let is_small = (last + 1).saturating_sub(first).element_product() <= MAX_CELLS;
    is_small.then(|| rows.flat_map(move |row| row + first.x..=row + last.x))
}
