//! Draws one tile's layers into its samples, and resolves them.

use glam::{DVec3, IVec2, Vec3Swizzles, Vec4};
use wide::{f64x4, i32x4};

use super::bins::{Layer, Layers, TILE};
use super::depth::{DepthPlane, SAME_DEPTH};
use super::geometry::{Attributes, Geometry, Ribbon};
use super::raster::{Rect, cell_side, cover, snap};
use super::shade::{Shader, Surface};
use crate::picture::srgb::{self, Tables};
use crate::render::frame::{Item, Output, Stroke};

const NO_OWNER: i32 = -1;

pub struct Tile<'a, const SAMPLES: usize> {
    geometry: &'a Geometry<'a>,
    shader: Shader<'a>,
    tables: &'static Tables,
    /// What an empty pixel holds.
    clear: [u8; 4],
    rect: Rect,
    /// NDC z. Like the other buffers it holds cells, row by row.
    depths: Vec<f64x4>,
    /// The nearest opaque triangle, as an index into the tile's items.
    owners: Vec<i32x4>,
    /// Premultiplied and stored in 8 bits, as on the GPU.
    colours: Vec<[[u8; 4]; 4]>,
    /// For each item that shows, its index in `surfaces`.
    surface_of: Vec<u32>,
    surfaces: Vec<Surface<'a>>,
    /// Fetched from the mesh in loops of their own, in which the processor can wait for many at once.
    positions: Vec<[DVec3; 3]>,
    attributes: Vec<Attributes>,
}

/// Calls `visit(cell, covered, depths)` for the cells that a triangle may touch.
#[inline(always)]
fn rasterise<const SAMPLES: usize>(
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
fn lanes(mask: f64x4) -> impl Iterator<Item = usize> {
    let bits = mask.to_bitmask();
    (0..4).filter(move |lane| bits >> lane & 1 == 1)
}

impl<'a, const SAMPLES: usize> Tile<'a, SAMPLES> {
    const CELLS_ACROSS: usize = TILE / cell_side::<SAMPLES>() as usize;

    pub fn new(geometry: &'a Geometry<'a>) -> Self {
        let clear = match geometry.frame.output {
            Output::Colour => {
                srgb::TABLES.encode(srgb::premultiply(geometry.frame.settings.background.to_linear()))
            }
            Output::Distance => f32::INFINITY.to_le_bytes(),
        };
        Self {
            geometry,
            shader: Shader::new(geometry),
            tables: &srgb::TABLES,
            clear,
            rect: geometry.picture,
            depths: Vec::new(),
            owners: Vec::new(),
            colours: Vec::new(),
            surface_of: Vec::new(),
            surfaces: Vec::new(),
            positions: Vec::new(),
            attributes: Vec::new(),
        }
    }

    /// The index of the cell that holds a pixel.
    #[inline(always)]
    fn slot(pixel: IVec2) -> usize {
        let cell = pixel.as_usizevec2() % TILE / cell_side::<SAMPLES>() as usize;
        cell.y * Self::CELLS_ACROSS + cell.x
    }

    /// The pixel that holds one of a cell's samples.
    #[inline(always)]
    fn pixel(cell: IVec2, lane: usize) -> IVec2 {
        if SAMPLES == 1 { cell + IVec2::new(lane as i32 & 1, lane as i32 >> 1) } else { cell }
    }

    /// `band` holds the whole rows of the picture that this tile lies in.
    pub fn draw(&mut self, layers: &Layers, column: usize, row: usize, band: &mut [[u8; 4]]) {
        let geometry = self.geometry;
        let frame = self.geometry.frame;
        let tile = row * layers.columns + column;
        let min = IVec2::new(column as i32, row as i32) * TILE as i32;
        self.rect = Rect { min, max: (min + (TILE as i32 - 1)).min(geometry.picture.max) };
        let columns = min.x as usize..self.rect.max.x as usize + 1;
        let rows = band.chunks_mut(frame.settings.size.width as usize).map(|row| &mut row[columns.clone()]);
        if layers.is_empty(tile) {
            return rows.for_each(|row| row.fill(self.clear));
        }

        let cells = Self::CELLS_ACROSS * Self::CELLS_ACROSS;
        refill(&mut self.depths, cells, f64x4::splat(f64::INFINITY));
        refill(&mut self.owners, cells, i32x4::splat(NO_OWNER));
        refill(&mut self.colours, cells, [self.clear; 4]);
        let stroke = |strokes: &[Stroke], item: Item| geometry.stroke(&strokes[item.index as usize]);
        layers.under.items(tile).for_each(|item| self.ribbon(stroke(&frame.under, item), false));
        let mut items: Vec<_> = layers.opaque.items(tile).collect();
        self.find_owners(&items);
        self.add_specks(&layers.opaque, tile, &mut items);
        if frame.output == Output::Colour {
            self.shade_owners(&items);
        }
        layers.points.items(tile).for_each(|item| self.ribbon(geometry.point(item), true));
        self.blend(&layers.translucent.items(tile).collect::<Vec<_>>());
        layers.wires.items(tile).for_each(|item| self.ribbon(geometry.wire(item), false));
        layers.over.items(tile).for_each(|item| self.ribbon(stroke(&frame.over, item), false));
        (min.y..).zip(rows).for_each(|(y, row)| self.resolve(y, row));
    }

    /// Each triangle claims the samples at which it is the nearest so far. Of two at one depth, the first keeps it.
    fn find_owners(&mut self, items: &[Item]) {
        let geometry = self.geometry;
        let rect = self.rect;
        let depths = &mut self.depths[..];
        let owners = &mut self.owners[..];
        let mut claim = |owner: i32, cell: IVec2, covered: f64x4, new: f64x4| {
            let depth = &mut depths[Self::slot(cell)];
            let old_owner = &mut owners[Self::slot(cell)];
            let wins = covered & (new + SAME_DEPTH).simd_lt(*depth);
            (*depth, *old_owner) =
                (wins.select(new, *depth), narrowed(wins).select(i32x4::splat(owner), *old_owner));
        };
        self.positions.clear();
        self.positions.extend(items.iter().map(|&item| geometry.positions(item)));
        for ((owner, &item), &corners) in (0..).zip(items).zip(&self.positions) {
            let Some(cutoff) = geometry.cutoff(item) else {
                geometry.triangles(
                    item,
                    corners,
                    #[inline(always)]
                    |triangle| {
                        rasterise::<SAMPLES>(
                            triangle,
                            rect,
                            #[inline(always)]
                            |cell, covered, new| claim(owner, cell, covered, new),
                        )
                    },
                );
                continue;
            };
            let surface = self.shader.surface(&geometry.attributes(item));
            geometry.triangles(item, corners, |triangle| {
                rasterise::<SAMPLES>(triangle, rect, |cell, covered, new| {
                    if covered.any() {
                        let alpha = |lane| f64::from(surface.albedo(Self::pixel(cell, lane)).w);
                        let alphas = if SAMPLES == 1 {
                            f64x4::from_array(std::array::from_fn(alpha))
                        } else {
                            f64x4::splat(alpha(0))
                        };
                        claim(owner, cell, covered & alphas.simd_ge(f64::from(cutoff)), new);
                    }
                });
            });
        }
    }

    /// The same for specks, whose triangles join `items`. They come out of turn, so a tie is settled by their order.
    fn add_specks(&mut self, layer: &Layer, tile: usize, items: &mut Vec<Item>) {
        let depths: &mut [f64] = bytemuck::cast_slice_mut(&mut self.depths);
        let owners: &mut [i32] = bytemuck::cast_slice_mut(&mut self.owners);
        layer.specks(tile).for_each(|speck| {
            if SAMPLES == 1 || items.last() != Some(&speck.item) {
                items.push(speck.item);
            }
            let sample = 4 * Self::slot(speck.pixel.as_ivec2()) + usize::from(speck.lane);
            let depth = &mut depths[sample];
            let owner = &mut owners[sample];
            let is_tie = (speck.depth - *depth).abs() <= SAME_DEPTH;
            let wins = if is_tie { speck.item < items[*owner as usize] } else { speck.depth < *depth };
            (*depth, *owner) = std::hint::select_unpredictable(
                wins,
                (speck.depth, items.len() as i32 - 1),
                (*depth, *owner),
            );
        });
    }

    fn shade_owners(&mut self, items: &[Item]) {
        refill(&mut self.surface_of, items.len() + 1, 0);
        for owners in &self.owners {
            owners.as_array().iter().for_each(|&owner| self.surface_of[(owner - NO_OWNER) as usize] = 1);
        }
        let mut showing = items.to_vec();
        let mut count = 0;
        for (&item, surface) in items.iter().zip(&mut self.surface_of[1..]) {
            showing[count as usize] = item;
            count += std::mem::replace(surface, count);
        }
        self.attributes.clear();
        self.attributes.extend(showing[..count as usize].iter().map(|&item| self.geometry.attributes(item)));
        self.surfaces.clear();
        self.surfaces.extend(self.attributes.iter().map(|attributes| self.shader.surface(attributes)));

        for (slot, (owners, colours)) in self.owners.iter().zip(&mut self.colours).enumerate() {
            let cell = self.rect.min
                + IVec2::new((slot % Self::CELLS_ACROSS) as i32, (slot / Self::CELLS_ACROSS) as i32)
                    * cell_side::<SAMPLES>();
            let mut left = owners.simd_gt(NO_OWNER).to_bitmask();
            while left != 0 {
                let lane = left.trailing_zeros() as usize % 4;
                let owner = owners.as_array()[lane];
                let surface = &self.surfaces[self.surface_of[(owner - NO_OWNER) as usize] as usize];
                let colour =
                    self.tables.encode(self.shader.colour(surface, Self::pixel(cell, lane)).with_w(1.0));
                if SAMPLES == 1 {
                    (colours[lane], left) = (colour, left & (left - 1));
                } else {
                    let same = owners.simd_eq(owner);
                    (*colours, left) = (painted(*colours, same, colour), left & !same.to_bitmask());
                }
            }
        }
    }

    /// Blends in floats, so that rounding does not add up from layer to layer.
    fn blend(&mut self, items: &[Item]) {
        if items.is_empty() {
            return;
        }
        let mut light: Vec<_> =
            self.colours.iter().map(|cell| cell.map(|sample| self.tables.decode(sample))).collect();
        for &item in items {
            let surface = self.shader.surface(&self.geometry.attributes(item));
            let shade = |pixel| srgb::premultiply(self.shader.colour(&surface, pixel).min(Vec4::ONE));
            self.geometry.triangles(item, self.geometry.positions(item), |triangle| {
                rasterise::<SAMPLES>(triangle, self.rect, |cell, covered, new| {
                    let mut shared = None;
                    for lane in lanes(covered & (new + SAME_DEPTH).simd_lt(self.depths[Self::slot(cell)])) {
                        let colour = if SAMPLES == 1 {
                            shade(Self::pixel(cell, lane))
                        } else {
                            *shared.get_or_insert_with(|| shade(cell))
                        };
                        let behind = &mut light[Self::slot(cell)][lane];
                        *behind = colour + *behind * (1.0 - colour.w);
                    }
                });
            });
        }
        self.colours
            .iter_mut()
            .zip(light)
            .for_each(|(cell, light)| *cell = light.map(|sample| self.tables.encode(sample)));
    }

    fn ribbon(&mut self, ribbon: Option<Ribbon>, has_depth: bool) {
        let Some(Ribbon { strip, colour, depth }) = ribbon else { return };
        let [red, green, blue, _] = colour.0;
        for &triangle in strip.array_windows() {
            cover::<SAMPLES>(triangle, self.rect, |cell, margins| {
                let mut shows = margins.simd_gt(-1);
                let slot = Self::slot(cell);
                if has_depth {
                    let wins = f64x4::from_i32x4(margins).simd_ge(f64x4::ZERO)
                        & f64x4::splat(depth).simd_lt(self.depths[slot]);
                    (self.depths[slot], shows) =
                        (wins.select(f64x4::splat(depth), self.depths[slot]), narrowed(wins));
                }
                self.colours[slot] = painted(self.colours[slot], shows, [red, green, blue, 255]);
            });
        }
    }

    fn resolve(&self, y: i32, row: &mut [[u8; 4]]) {
        let first = Self::slot(IVec2::new(0, y));
        let lane = |x: usize| y as usize % 2 * 2 + x % 2;
        if self.geometry.frame.output == Output::Distance {
            for (x, pixel) in row.iter_mut().enumerate() {
                let depth = self.depths[first + x / 2].as_array()[lane(x)];
                let distance = if depth.is_finite() {
                    self.shader.distance(IVec2::new(self.rect.min.x + x as i32, y), depth)
                } else {
                    depth
                };
                *pixel = (distance as f32).to_le_bytes();
            }
        } else if SAMPLES == 1 {
            let pairs = self.colours[first..][..Self::CELLS_ACROSS]
                .iter()
                .flat_map(|cell| &cell[lane(0)..lane(0) + 2]);
            row.iter_mut().zip(pairs).for_each(|(pixel, sample)| *pixel = *sample);
        } else {
            for (pixel, &[a, b, c, d]) in row.iter_mut().zip(&self.colours[first..]) {
                let decode = |sample| self.tables.decode(sample);
                *pixel = if (a == b) & (a == c) & (a == d) {
                    a
                } else {
                    self.tables.encode((decode(a) + decode(b) + decode(c) + decode(d)) * 0.25)
                };
            }
        }
    }
}

#[inline(always)]
fn painted(cell: [[u8; 4]; 4], mask: i32x4, colour: [u8; 4]) -> [[u8; 4]; 4] {
    bytemuck::cast(mask.select(i32x4::splat(i32::from_ne_bytes(colour)), bytemuck::cast(cell)))
}

fn refill<T: Clone>(buffer: &mut Vec<T>, length: usize, value: T) {
    buffer.clear();
    buffer.resize(length, value);
}
