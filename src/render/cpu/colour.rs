//! Draws one tile's layers into its samples, and resolves them.

use glam::{DVec3, IVec2, Vec3};
use wide::i32x4;

use super::backdrop::backdrop;
use super::bins::Tile;
use super::layers::Layers;
use super::raster::{cover, without_lowest_bit};
use super::shade::Surface;
use super::translucent;
use super::vertex::{Attributes, Strip, VertexStage};
use super::visibility::{NO_OWNER, Visibility, refill};
use crate::picture::srgb::Tables;
use crate::picture::{Colour, srgb};
use crate::render::frame::{Item, Stroke};

pub struct Painter<'a, const SAMPLES: usize> {
    nearest: Visibility<'a, SAMPLES>,
    tables: &'static Tables,
    /// What an empty pixel holds.
    clear: [u8; 4],
    /// Premultiplied and stored in 8 bits, as on the GPU.
    colours: Vec<[[u8; 4]; 4]>,
    /// For each item that shows, its index in `surfaces`.
    surface_of: Vec<u32>,
    surfaces: Vec<Surface<'a>>,
    /// Each is fetched from the mesh in a loop of its own, in which the processor can wait for many at once.
    positions: Vec<[DVec3; 3]>,
    normals: Vec<[Vec3; 3]>,
}

impl<'a, const SAMPLES: usize> Painter<'a, SAMPLES> {
    pub fn new(stage: &'a VertexStage<'a>) -> Self {
        Self {
            nearest: Visibility::new(stage),
            tables: &srgb::TABLES,
            clear: srgb::TABLES.encode(srgb::premultiply(stage.frame.settings.background.to_linear())),
            colours: Vec::new(),
            surface_of: Vec::new(),
            surfaces: Vec::new(),
            positions: Vec::new(),
            normals: Vec::new(),
        }
    }

    /// `band` holds the whole rows of the picture that the tile lies in.
    pub fn draw(&mut self, layers: &Layers, tile: Tile, band: &mut [[u8; 4]]) {
        let stage = self.nearest.stage;
        let rows = tile.rows(band, stage.frame.settings.size);
        let has_backdrop = stage.frame.has_backdrop();
        if layers.is_empty(tile.index) && !has_backdrop {
            return rows.for_each(|(_, row)| row.fill(self.clear));
        }
        refill(&mut self.colours, Visibility::<SAMPLES>::CELLS, [self.clear; 4]);
        layers.opaque.find(&mut self.nearest, tile);
        if has_backdrop {
            self.draw_backdrop();
        }

        let stroke = |strokes: &[Stroke], item: Item| stage.stroke(&strokes[item.index as usize]);
        self.draw_over(layers.under.items(tile.index).filter_map(|item| stroke(&stage.frame.under, item)));
        self.shade_owners();
        for point in layers.points.items(tile.index).filter_map(|item| stage.point(item)) {
            let colours = &mut self.colours;
            self.nearest.add_point(&point, |slot, shows| {
                colours[slot] = painted(colours[slot], shows, opaque(point.colour))
            });
        }
        translucent::blend(&self.nearest, layers.translucent.items(tile.index), &mut self.colours);
        self.draw_over(layers.wires.items(tile.index).filter_map(|item| stage.wire(item)));
        self.draw_over(layers.over.items(tile.index).filter_map(|item| stroke(&stage.frame.over, item)));
        rows.for_each(|(y, row)| self.resolve(y, row));
    }

    /// Only where no triangle will cover it.
    fn draw_backdrop(&mut self) {
        for (slot, (owners, colours)) in self.nearest.owners.iter().zip(&mut self.colours).enumerate() {
            if owners.simd_eq(NO_OWNER).any() {
                let cell = self.nearest.cell(slot);
                let colour = |lane| {
                    let pixel = Visibility::<SAMPLES>::pixel(cell, lane);
                    self.tables.encode(backdrop(&self.nearest.shader, pixel, Vec3::ZERO))
                };
                *colours = if SAMPLES == 1 { std::array::from_fn(colour) } else { [colour(0); 4] };
            }
        }
    }

    /// Shades each pixel once for each triangle that shows in it.
    fn shade_owners(&mut self) {
        let items = &self.nearest.items;
        refill(&mut self.surface_of, items.len() + 1, 0);
        for owners in &self.nearest.owners {
            owners.as_array().iter().for_each(|&owner| self.surface_of[(owner - NO_OWNER) as usize] = 1);
        }
        let mut showing = items.to_vec();
        let mut count = 0;
        for (&item, surface) in items.iter().zip(&mut self.surface_of[1..]) {
            showing[count as usize] = item;
            count += std::mem::replace(surface, count);
        }
        let stage = self.nearest.stage;
        let showing = &showing[..count as usize];
        self.positions.clear();
        self.positions.extend(showing.iter().map(|&item| stage.positions(item)));
        self.normals.clear();
        self.normals.extend(showing.iter().map(|&item| stage.normals(item)));
        self.surfaces.clear();
        for ((&item, &positions), &normals) in showing.iter().zip(&self.positions).zip(&self.normals) {
            self.surfaces.push(self.nearest.shader.surface(&Attributes { item, positions, normals }));
        }

        for (slot, (owners, colours)) in self.nearest.owners.iter().zip(&mut self.colours).enumerate() {
            let cell = self.nearest.cell(slot);
            let mut left = owners.simd_gt(NO_OWNER).to_bitmask();
            while left != 0 {
                let lane = left.trailing_zeros() as usize % 4;
                let owner = owners.as_array()[lane];
                let surface = &self.surfaces[self.surface_of[(owner - NO_OWNER) as usize] as usize];
                let colour = self.tables.encode(
                    self.nearest.shader.colour(surface, Visibility::<SAMPLES>::pixel(cell, lane)).with_w(1.0),
                );
                if SAMPLES == 1 {
                    colours[lane] = colour;
                    left = without_lowest_bit(left);
                } else {
                    let same = owners.simd_eq(owner);
                    *colours = painted(*colours, same, colour);
                    left &= !same.to_bitmask();
                }
            }
        }
    }

    /// Draws with no test of depth.
    fn draw_over(&mut self, strips: impl Iterator<Item = Strip>) {
        for Strip { corners, colour, .. } in strips {
            for &triangle in corners.array_windows() {
                cover::<SAMPLES>(triangle, self.nearest.rect, |cell, margins| {
                    let cell = &mut self.colours[Visibility::<SAMPLES>::slot(cell)];
                    *cell = painted(*cell, margins.simd_gt(-1), opaque(colour));
                });
            }
        }
    }

    fn resolve(&self, y: i32, row: &mut [[u8; 4]]) {
        let cells = &self.colours[Visibility::<SAMPLES>::slot(IVec2::new(0, y))..]
            [..Visibility::<SAMPLES>::CELLS_ACROSS];
        if SAMPLES == 1 {
            let first_lane = y as usize % 2 * 2;
            let samples = cells.iter().flat_map(|cell| &cell[first_lane..first_lane + 2]);
            return row.iter_mut().zip(samples).for_each(|(pixel, sample)| *pixel = *sample);
        }
        for (pixel, &[a, b, c, d]) in row.iter_mut().zip(cells) {
            let decode = |sample| self.tables.decode(sample);
            *pixel = if (a == b) & (a == c) & (a == d) {
                a
            } else {
                self.tables.encode((decode(a) + decode(b) + decode(c) + decode(d)) * 0.25)
            };
        }
    }
}

fn opaque(Colour([red, green, blue, _]): Colour) -> [u8; 4] {
    [red, green, blue, 255]
}

#[inline(always)]
fn painted(cell: [[u8; 4]; 4], mask: i32x4, colour: [u8; 4]) -> [[u8; 4]; 4] {
    bytemuck::cast(mask.select(i32x4::splat(i32::from_ne_bytes(colour)), bytemuck::cast(cell)))
}
