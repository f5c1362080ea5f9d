//! Draws one tile's layers into its samples, and resolves them.

use glam::{DVec3, I64Vec2, Vec4};

use super::bins::{Layers, TILE};
use super::geometry::{Geometry, Ribbon};
use super::raster::{Rect, cover, sample_position};
use super::shade::{Barycentrics, Shader, Surface};
use crate::picture::srgb::{self, Tables};
use crate::render::frame::{Item, Output};

const NO_OWNER: u32 = u32::MAX;
/// Depths this close differ only by rounding. Without it, faces in one plane would show through each other.
const SAME_DEPTH: f64 = 1e-13;

pub struct Tile<'a, const SAMPLES: usize> {
    geometry: &'a Geometry<'a>,
    shader: Shader<'a>,
    tables: &'static Tables,
    /// What an empty pixel holds.
    clear: [u8; 4],
    rect: Rect,
    /// NDC z. Like the other buffers it is indexed by [`slot`].
    depths: Vec<[f64; SAMPLES]>,
    /// The nearest opaque triangle, as an index into `surfaces`.
    owners: Vec<[u32; SAMPLES]>,
    /// Premultiplied and stored in 8 bits, as on the GPU.
    colours: Vec<[[u8; 4]; SAMPLES]>,
    surfaces: Vec<Surface<'a>>,
}

#[inline]
fn slot(x: i64, y: i64) -> usize {
    y as usize % TILE * TILE + x as usize % TILE
}

/// A triangle's depth at the samples of any pixel.
struct DepthPlane<const SAMPLES: usize> {
    plane: DVec3,
    offsets: [f64; SAMPLES],
    range: [f64; 2],
}

impl<const SAMPLES: usize> DepthPlane<SAMPLES> {
    #[inline]
    fn new(plane: DVec3, range: [f64; 2]) -> Self {
        let offset = |sample| plane.dot((sample_position::<SAMPLES>(sample).as_dvec2() / 256.0).extend(1.0));
        Self { plane, offsets: std::array::from_fn(offset), range }
    }

    /// Snapping can take a sliver to samples where its plane is far off, so depth is kept within its corners'.
    #[inline]
    fn at(&self, x: i64, y: i64) -> [f64; SAMPLES] {
        let (corner, [least, greatest]) = (self.plane.x * x as f64 + self.plane.y * y as f64, self.range);
        std::array::from_fn(|sample| {
            let depth = corner + self.offsets[sample];
            let depth = if depth > least { depth } else { least };
            if depth < greatest { depth } else { greatest }
        })
    }
}

impl<'a, const SAMPLES: usize> Tile<'a, SAMPLES> {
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
            surfaces: Vec::new(),
        }
    }

    /// `band` holds the whole rows of the picture that this tile lies in.
    pub fn draw(&mut self, layers: &Layers, column: usize, row: usize, band: &mut [[u8; 4]]) {
        let (geometry, frame, tile) = (self.geometry, self.geometry.frame, row * layers.columns + column);
        let min = I64Vec2::new(column as i64, row as i64) * TILE as i64;
        self.rect = Rect { min, max: (min + (TILE as i64 - 1)).min(geometry.picture.max) };
        let columns = min.x as usize..self.rect.max.x as usize + 1;
        let rows = band.chunks_mut(frame.settings.size.width as usize).map(|row| &mut row[columns.clone()]);
        if layers.is_empty(tile) {
            return rows.for_each(|row| row.fill(self.clear));
        }

        self.reset();
        layers
            .under
            .of(tile)
            .iter()
            .for_each(|item| self.ribbon(geometry.stroke(&frame.under[item.index as usize]), false));
        layers.opaque.of(tile).iter().for_each(|&item| self.opaque(item));
        if frame.output == Output::Colour {
            self.shade_owners();
        }
        layers.points.of(tile).iter().for_each(|&item| self.ribbon(geometry.point(item), true));
        layers.translucent.of(tile).iter().for_each(|&item| self.translucent(item));
        layers.wires.of(tile).iter().for_each(|&item| self.ribbon(geometry.wire(item), false));
        layers
            .over
            .of(tile)
            .iter()
            .for_each(|item| self.ribbon(geometry.stroke(&frame.over[item.index as usize]), false));

        for (y, row) in (min.y..).zip(rows) {
            match frame.output {
                Output::Colour => row
                    .iter_mut()
                    .zip(&self.colours[slot(0, y)..])
                    .for_each(|(pixel, samples)| *pixel = self.resolve(samples)),
                Output::Distance => {
                    (min.x..).zip(row).for_each(|(x, pixel)| *pixel = self.distance(x, y).to_le_bytes())
                }
            }
        }
    }

    fn reset(&mut self) {
        fn refill<T: Clone>(buffer: &mut Vec<T>, value: T) {
            buffer.clear();
            buffer.resize(TILE * TILE, value);
        }
        refill(&mut self.depths, [f64::INFINITY; SAMPLES]);
        refill(&mut self.owners, [NO_OWNER; SAMPLES]);
        refill(&mut self.colours, [self.clear; SAMPLES]);
        self.surfaces.clear();
    }

    /// Claims the samples at which the triangle is the nearest so far. Of two at one depth, the first keeps it.
    fn opaque(&mut self, item: Item) {
        let corners = self.geometry.clip_corners(item);
        let (polygon, barycentrics) =
            (self.geometry.polygon(&corners), Barycentrics::new(self.geometry, &corners));
        let plane = DepthPlane::<SAMPLES>::new(
            barycentrics.depth_plane(&corners, polygon.depth_range[0]),
            polygon.depth_range,
        );
        let cutoff = self.geometry.instances[item.instance as usize]
            .mesh
            .part_of(item.index as usize)
            .material
            .alpha
            .cutoff();
        let mask = cutoff.map(|cutoff| (self.shader.surface(item, &barycentrics), cutoff));
        let (owner, mut owns_any) = (self.surfaces.len() as u32, false);
        for triangle in polygon.triangles() {
            cover::<SAMPLES>(triangle, self.rect, |x, y, covered| {
                if mask.as_ref().is_some_and(|(surface, cutoff)| surface.albedo(x, y).w < *cutoff) {
                    return;
                }
                let (new, depths, owners) =
                    (plane.at(x, y), &mut self.depths[slot(x, y)], &mut self.owners[slot(x, y)]);
                for sample in 0..SAMPLES {
                    let wins = covered[sample] & (new[sample] + SAME_DEPTH < depths[sample]);
                    depths[sample] = if wins { new[sample] } else { depths[sample] };
                    owners[sample] = if wins { owner } else { owners[sample] };
                    owns_any |= wins;
                }
            });
        }
        if owns_any {
            self.surfaces.push(self.shader.surface(item, &barycentrics));
        }
    }

    fn shade_owners(&mut self) {
        for y in self.rect.min.y..self.rect.max.y + 1 {
            for x in self.rect.min.x..self.rect.max.x + 1 {
                let (owners, colours) = (&self.owners[slot(x, y)], &mut self.colours[slot(x, y)]);
                for sample in 0..SAMPLES {
                    let Some(surface) = self.surfaces.get(owners[sample] as usize) else { continue };
                    colours[sample] =
                        match owners[..sample].iter().position(|&earlier| earlier == owners[sample]) {
                            Some(earlier) => colours[earlier],
                            None => self.tables.encode(self.shader.colour(surface, x, y).with_w(1.0)),
                        };
                }
            }
        }
    }

    fn translucent(&mut self, item: Item) {
        let corners = self.geometry.clip_corners(item);
        let (polygon, barycentrics) =
            (self.geometry.polygon(&corners), Barycentrics::new(self.geometry, &corners));
        let plane = DepthPlane::<SAMPLES>::new(
            barycentrics.depth_plane(&corners, polygon.depth_range[0]),
            polygon.depth_range,
        );
        let surface = self.shader.surface(item, &barycentrics);
        for triangle in polygon.triangles() {
            cover::<SAMPLES>(triangle, self.rect, |x, y, covered| {
                let (new, colour) =
                    (plane.at(x, y), srgb::premultiply(self.shader.colour(&surface, x, y).min(Vec4::ONE)));
                for sample in (0..SAMPLES)
                    .filter(|&sample| covered[sample] && new[sample] < self.depths[slot(x, y)][sample])
                {
                    let stored = &mut self.colours[slot(x, y)][sample];
                    *stored = self.tables.encode(colour + self.tables.decode(*stored) * (1.0 - colour.w));
                }
            });
        }
    }

    fn ribbon(&mut self, ribbon: Option<Ribbon>, has_depth: bool) {
        let Some(Ribbon { strip, colour, depth }) = ribbon else { return };
        let [red, green, blue, _] = colour.0;
        for &triangle in strip.array_windows() {
            cover::<SAMPLES>(triangle, self.rect, |x, y, covered| {
                let (depths, colours) = (&mut self.depths[slot(x, y)], &mut self.colours[slot(x, y)]);
                for sample in (0..SAMPLES).filter(|&sample| covered[sample]) {
                    if !has_depth || depth < depths[sample] {
                        colours[sample] = [red, green, blue, 255];
                        depths[sample] = if has_depth { depth } else { depths[sample] };
                    }
                }
            });
        }
    }

    #[inline]
    fn resolve(&self, samples: &[[u8; 4]; SAMPLES]) -> [u8; 4] {
        if *samples == [samples[0]; SAMPLES] {
            return samples[0];
        }
        self.tables
            .encode(samples.iter().map(|&sample| self.tables.decode(sample)).sum::<Vec4>() / SAMPLES as f32)
    }

    fn distance(&self, x: i64, y: i64) -> f32 {
        let depth = self.depths[slot(x, y)][0];
        if depth.is_finite() { self.shader.distance(x, y, depth) as f32 } else { f32::INFINITY }
    }
}
