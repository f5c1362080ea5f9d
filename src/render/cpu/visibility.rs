//! Finds what is nearest at each of a tile's samples.

use glam::{DVec3, IVec2, Vec3Swizzles};
use wide::{f64x4, i32x4};

use super::bins::{Layer, TILE, Tile};
use super::depth::{DepthPlane, SAME_DEPTH};
use super::raster::{Rect, cell_side, cover, lane_of, snap};
use super::shade::{Shader, Surface};
use super::twins::{Contest, Twins};
use super::vertex::{Strip, VertexStage};
use crate::render::frame::Item;

pub const NO_OWNER: i32 = -1;

/// A tile's depth buffer. It and the buffers that go with it hold cells, row by row.
pub struct Visibility<'a, const SAMPLES: usize> {
    pub stage: &'a VertexStage<'a>,
    pub shader: Shader<'a>,
    pub twins: Twins<'a>,
    pub rect: Rect,
    /// NDC z.
    pub depths: Vec<f64x4>,
    /// The nearest opaque triangle, as an index into `items`.
    pub owners: Vec<i32x4>,
    pub items: Vec<Item>,
    /// Fetched from the mesh in a loop of their own, in which the processor can wait for many at once.
    positions: Vec<[DVec3; 3]>,
    /// Projected triangles that wait for their turn, each with its index in `items`.
    backs: Vec<(usize, [DVec3; 3])>,
}

/// The depths, owners and items of a tile that is set aside between two rounds.
#[derive(Default)]
pub struct Found {
    depths: Vec<f64x4>,
    owners: Vec<i32x4>,
    items: Vec<Item>,
}

impl Found {
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }
}

impl<'a, const SAMPLES: usize> Visibility<'a, SAMPLES> {
    pub const CELLS_ACROSS: usize = TILE / cell_side::<SAMPLES>() as usize;
    pub const CELLS: usize = Self::CELLS_ACROSS * Self::CELLS_ACROSS;

    pub fn new(stage: &'a VertexStage<'a>) -> Self {
        Self {
            stage,
            shader: Shader::new(stage),
            twins: Twins::new(stage),
            rect: stage.picture,
            depths: Vec::new(),
            owners: Vec::new(),
            items: Vec::new(),
            positions: Vec::new(),
            backs: Vec::new(),
        }
    }

    /// The index of the cell that holds a pixel.
    #[inline(always)]
    pub fn slot(pixel: IVec2) -> usize {
        let cell = pixel.as_usizevec2() % TILE / cell_side::<SAMPLES>() as usize;
        cell.y * Self::CELLS_ACROSS + cell.x
    }

    /// The first pixel of the cell with this index.
    #[inline(always)]
    pub fn cell(&self, slot: usize) -> IVec2 {
        let in_cells = IVec2::new((slot % Self::CELLS_ACROSS) as i32, (slot / Self::CELLS_ACROSS) as i32);
        self.rect.min + in_cells * cell_side::<SAMPLES>()
    }

    /// The pixel that holds one of a cell's samples.
    #[inline(always)]
    pub fn pixel(cell: IVec2, lane: usize) -> IVec2 {
        if SAMPLES == 1 { cell + IVec2::new(lane as i32 & 1, lane as i32 >> 1) } else { cell }
    }

    /// Starts on a tile, from what was found there before.
    pub fn start(&mut self, tile: Tile, found: Found) {
        self.rect = tile.rect;
        if found.is_empty() {
            refill(&mut self.depths, Self::CELLS, f64x4::splat(f64::INFINITY));
            refill(&mut self.owners, Self::CELLS, i32x4::splat(NO_OWNER));
            self.items.clear();
        } else {
            Found { depths: self.depths, owners: self.owners, items: self.items } = found;
        }
    }

    pub fn pause(&mut self) -> Found {
        use std::mem::take;
        Found { depths: take(&mut self.depths), owners: take(&mut self.owners), items: take(&mut self.items) }
    }

    /// Adds the tile's share of some opaque triangles.
    pub fn add(&mut self, opaque: &Layer, tile: Tile) {
        let mut items = std::mem::take(&mut self.items);
        let first = items.len();
        items.extend(opaque.items(tile.index));
        self.find_owners(&items, first);
        self.add_fragments(opaque, tile.index, &mut items);
        self.items = items;
    }

    /// The greatest depth among a pixel's samples.
    #[inline(always)]
    pub fn farthest(&self, pixel: IVec2) -> f64 {
        let depths = self.depths[Self::slot(pixel)].to_array();
        match SAMPLES {
            1 => depths[lane_of(pixel)],
            _ => depths.into_iter().fold(f64::NEG_INFINITY, f64::max),
        }
    }

    /// Calls `visit(slot, mask)` with the samples at which a point is the nearest so far.
    pub fn add_point(&mut self, point: &Strip, mut visit: impl FnMut(usize, i32x4)) {
        let depth = f64x4::splat(point.depth);
        for &triangle in point.corners.array_windows() {
            cover::<SAMPLES>(triangle, self.rect, |cell, margins| {
                let slot = Self::slot(cell);
                let wins = f64x4::from_i32x4(margins).simd_ge(f64x4::ZERO) & depth.simd_lt(self.depths[slot]);
                self.depths[slot] = wins.select(depth, self.depths[slot]);
                visit(slot, narrowed(wins));
            });
        }
    }

    /// Each triangle from `first` on claims the samples at which it is the nearest so far. Those that are turned away come
    /// last, when most of them are seen to be hidden before they are set up.
    fn find_owners(&mut self, items: &[Item], first: usize) {
        let stage = self.stage;
        let mut positions = std::mem::take(&mut self.positions);
        let mut backs = std::mem::take(&mut self.backs);
        positions.clear();
        positions.extend(items[first..].iter().map(|&item| stage.positions(item)));
        for ((owner, &item), &corners) in (first..).zip(&items[first..]).zip(&positions) {
            stage.triangles(
                item,
                corners,
                #[inline(always)]
                |triangle| {
                    if stage.is_back_face(item, triangle) {
                        backs.push((owner, triangle))
                    } else {
                        self.claim(items, owner, triangle)
                    }
                },
            );
        }
        for (owner, triangle) in backs.drain(..) {
            if !self.hides(triangle) {
                self.claim(items, owner, triangle);
            }
        }
        self.positions = positions;
        self.backs = backs;
    }

    /// Whether every sample in a projected triangle's box is nearer than all of it, and by more than a tie.
    #[inline(always)]
    fn hides(&self, [a, b, c]: [DVec3; 3]) -> bool {
        let Rect { min, max } = self.rect.sampled_by::<SAMPLES>([snap(a.xy()), snap(b.xy()), snap(c.xy())]);
        let nearest = a.min(b).min(c).z - 2.0 * self.twins.widest_gap;
        let side = cell_side::<SAMPLES>();
        let hides_row = |y: i32| {
            let cells = Self::slot(IVec2::new(min.x, y))..Self::slot(IVec2::new(max.x, y)) + 1;
            self.depths[cells]
                .iter()
                .fold(f64x4::splat(-1.0), |all, &depths| all.fast_max(depths))
                .simd_lt(nearest)
                .all()
        };
        !(Rect { min, max }).has_pixels() || (min.y / side..max.y / side + 1).all(|row| hides_row(row * side))
    }

    /// `owner` is the triangle's index among `items`.
    fn claim(&mut self, items: &[Item], owner: usize, triangle: [DVec3; 3]) {
        let Self { stage, shader, twins, rect, depths, owners, .. } = self;
        let depths = &mut depths[..];
        let owners = &mut owners[..];
        let item = items[owner];
        let mask = stage.cutoff(item).map(|cutoff| (shader.surface(&stage.attributes(item)), cutoff));
        rasterise::<SAMPLES>(
            triangle,
            *rect,
            #[inline(always)]
            |cell, mut covered, new| {
                if let Some((surface, cutoff)) = mask.as_ref().filter(|_| covered.any()) {
                    covered &= Self::alphas(surface, cell).simd_ge(f64::from(*cutoff));
                }
                let depth = &mut depths[Self::slot(cell)];
                let old_owner = &mut owners[Self::slot(cell)];
                let wins = covered & (new + SAME_DEPTH).simd_lt(*depth);
                let contest = Contest { item, is_opaque: true, cell, covered, new, old: *depth };
                let wins = twins.settle(contest, wins, old_owner, items);
                *depth = wins.select(new, *depth);
                *old_owner = narrowed(wins).select(i32x4::splat(owner as i32), *old_owner);
            },
        );
    }

    #[cold]
    #[inline(never)]
    fn alphas(surface: &Surface, cell: IVec2) -> f64x4 {
        let alpha = |lane| f64::from(surface.albedo(Self::pixel(cell, lane)).w);
        if SAMPLES == 1 { f64x4::from_array(std::array::from_fn(alpha)) } else { f64x4::splat(alpha(0)) }
    }

    /// The same for the fragments of subpixel triangles, which join `items`.
    fn add_fragments(&mut self, layer: &Layer, tile: usize, items: &mut Vec<Item>) {
        let depths: &mut [f64] = bytemuck::cast_slice_mut(&mut self.depths);
        let owners: &mut [i32] = bytemuck::cast_slice_mut(&mut self.owners);
        layer.fragments(tile).for_each(|fragment| {
            if SAMPLES == 1 || items.last() != Some(&fragment.item) {
                items.push(fragment.item);
            }
            let sample = 4 * Self::slot(fragment.pixel.as_ivec2()) + usize::from(fragment.lane);
            let depth = &mut depths[sample];
            let owner = &mut owners[sample];
            let gap = (fragment.depth - *depth).abs();
            let wins = if gap <= self.twins.widest_gap {
                let pair = [fragment.item, items[*owner as usize]];
                self.twins.first_shows(pair, [fragment.depth, *depth], fragment.pixel.as_ivec2())
            } else {
                fragment.depth < *depth
            };
            (*depth, *owner) = std::hint::select_unpredictable(
                wins,
                (fragment.depth, items.len() as i32 - 1),
                (*depth, *owner),
            );
        });
    }
}

/// Calls `visit(cell, covered, depths)` for the cells that a triangle may touch.
#[inline(always)]
pub fn rasterise<const SAMPLES: usize>(
    [a, b, c]: [DVec3; 3],
    rect: Rect,
    mut visit: impl FnMut(IVec2, f64x4, f64x4),
) {
    let plane = DepthPlane::new([a, b, c]);
    let depths = plane.at_cells::<SAMPLES>(rect.min);
    cover::<SAMPLES>(
        [snap(a.xy()), snap(b.xy()), snap(c.xy())],
        rect,
        #[inline(always)]
        |cell, margins| visit(cell, f64x4::from_i32x4(margins).simd_ge(f64x4::ZERO), depths(cell)),
    );
}

/// A mask of 64-bit lanes as one of 32-bit lanes.
#[inline(always)]
fn narrowed(mask: f64x4) -> i32x4 {
    let [a, _, b, _, c, _, d, _]: [i32; 8] = bytemuck::cast(mask);
    i32x4::from_array([a, b, c, d])
}

/// The lanes in which a mask is set.
pub fn lanes(mask: f64x4) -> impl Iterator<Item = usize> {
    let bits = mask.to_bitmask();
    (0..4).filter(move |lane| bits >> lane & 1 == 1)
}

pub fn refill<T: Clone>(buffer: &mut Vec<T>, length: usize, value: T) {
    buffer.clear();
    buffer.resize(length, value);
}
