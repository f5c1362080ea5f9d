//! Blends a tile's translucent triangles, at each sample in the order of their depths there.

use glam::{Vec3, Vec4};

use super::depth::SAME_DEPTH;
use super::film::Film;
use super::twins::Contest;
use super::visibility::{Visibility, lanes, rasterise};
use crate::bulk::grouped;
use crate::picture::srgb;
use crate::render::frame::{Item, SORTED_LAYERS};

/// With more layers than this waiting, those behind each sample's [`SORTED_LAYERS`] are blended at once.
const MOST_WAITING: usize = 1 << 21;

struct SampleLayer {
    /// Four times the cell's slot, plus the lane.
    sample: u32,
    /// Counts the triangles as they are drawn.
    turn: u32,
    depth: f64,
    film: Film,
}

/// A sample with the layers so far.
struct Blend {
    /// Premultiplied.
    light: Vec4,
    /// How much would show of something behind the picture, in each channel.
    clear: Vec3,
}

impl Blend {
    fn on(light: Vec4) -> Self {
        Self { light, clear: Vec3::splat(1.0 - light.w) }
    }

    fn add(&mut self, film: Film) {
        self.light = film.over(self.light);
        self.clear *= 1.0 - film.opacity;
    }

    /// A picture has only one alpha, so tinted glass over nothing gets the colour that makes it right over white.
    fn result(&self) -> Vec4 {
        let least = self.clear.min_element();
        let is_tinted = self.clear.max_element() > least;
        if is_tinted { (self.light.truncate() + self.clear - least).extend(1.0 - least) } else { self.light }
    }
}

/// It works in floats, so that rounding does not add up from layer to layer.
pub fn blend<const SAMPLES: usize>(
    nearest: &Visibility<SAMPLES>,
    items: impl Iterator<Item = Item>,
    colours: &mut [[[u8; 4]; 4]],
) {
    let mut items = items.peekable();
    if items.peek().is_none() {
        return;
    }
    let Visibility { stage, shader, twins, .. } = nearest;
    let colours = colours.as_flattened_mut();
    let mut light: Vec<_> = colours.iter().map(|&sample| Blend::on(srgb::TABLES.decode(sample))).collect();
    let mut layers = Vec::new();
    for (turn, item) in (0..).zip(items) {
        let mut surface = None;
        let mut shade = |pixel| {
            let surface = surface.get_or_insert_with(|| shader.surface(&stage.attributes(item)));
            shader.film(surface, pixel)
        };
        stage.triangles(item, stage.positions(item), |triangle| {
            rasterise::<SAMPLES>(twins.as_layer(item, triangle), nearest.rect, |cell, covered, depths| {
                let slot = Visibility::<SAMPLES>::slot(cell);
                let mut shared = None;
                let opaque = nearest.depths[slot];
                let contest = Contest { item, is_opaque: false, cell, covered, new: depths, old: opaque };
                let is_in_front = covered & (depths + SAME_DEPTH).simd_lt(opaque);
                for lane in lanes(twins.settle(contest, is_in_front, &nearest.owners[slot], &nearest.items)) {
                    let film = match SAMPLES {
                        1 => shade(Visibility::<SAMPLES>::pixel(cell, lane)),
                        _ => *shared.get_or_insert_with(|| shade(cell)),
                    };
                    layers.push(SampleLayer {
                        sample: (4 * slot + lane) as u32,
                        turn,
                        depth: depths.as_array()[lane],
                        film,
                    });
                }
            });
        });
        if layers.len() > MOST_WAITING {
            blend_all_but(SORTED_LAYERS, &mut layers, &mut light);
        }
    }
    blend_all_but(0, &mut layers, &mut light);
    colours.iter_mut().zip(light).for_each(|(sample, light)| *sample = srgb::TABLES.encode(light.result()));
}

/// Blends each sample's layers from the back, and leaves the nearest `kept` of them waiting.
fn blend_all_but(kept: usize, layers: &mut Vec<SampleLayer>, light: &mut [Blend]) {
    let (mut order, groups) =
        grouped(light.len(), layers.iter().zip(0_u32..).map(|(layer, index)| (layer.sample as usize, index)));
    let mut is_blended = vec![false; layers.len()];
    for (range, light) in groups.ranges().zip(light) {
        let layer = |index: &u32| &layers[*index as usize];
        let own = &mut order[range];
        own.sort_unstable_by(|a, b| layer(b).depth.total_cmp(&layer(a).depth));
        // Faces in one plane go down as they were drawn, however their depths were rounded.
        for in_one_plane in own.chunk_by_mut(|a, b| layer(a).depth - layer(b).depth <= SAME_DEPTH) {
            in_one_plane.sort_unstable_by_key(|index| layer(index).turn);
        }
        for index in &own[..own.len().saturating_sub(kept)] {
            light.add(layer(index).film);
            is_blended[*index as usize] = true;
        }
    }
    let mut is_blended = is_blended.into_iter();
    layers.retain(|_| is_blended.next() == Some(false));
}
