//! Reads one tile's distances, ids and normals off its depth buffer.

use glam::{IVec2, Vec3};
use wide::i32x4;

use super::bins::Tile;
use super::layers::Layers;
use super::raster::lane_of;
use super::visibility::Visibility;
use crate::render::maps::Texel;

/// `band` holds the whole rows of the picture that the tile lies in.
pub fn measure(nearest: &mut Visibility<1>, layers: &Layers, tile: Tile, band: &mut [Texel]) {
    let stage = nearest.stage;
    let rows = tile.rows(band, stage.frame.settings.size);
    if layers.is_empty(tile.index) {
        return rows.for_each(|(_, row)| row.fill(Texel::EMPTY));
    }
    layers.opaque.find(nearest, tile);
    let first_point = nearest.items.len();
    let mut owners = std::mem::take(&mut nearest.owners);
    for item in layers.points.items(tile.index) {
        let Some(point) = stage.point(item) else { continue };
        let owner = i32x4::splat(nearest.items.len() as i32);
        nearest.items.push(item);
        nearest.add_point(&point, |slot, shows| owners[slot] = shows.select(owner, owners[slot]));
    }

    let shader = &nearest.shader;
    let mut last_surface = None;
    let mut texel_at = |pixel: IVec2| {
        let slot = Visibility::<1>::slot(pixel);
        let lane = lane_of(pixel);
        let owner = usize::try_from(owners[slot].as_array()[lane]).ok()?;
        let item = nearest.items[owner];
        let is_point = owner >= first_point;
        let normal = match (stage.frame.needs_normals(), is_point) {
            (false, _) => Vec3::ZERO,
            (true, true) => shader.toward_eye(pixel),
            (true, false) => {
                last_surface.take_if(|(last, _)| *last != owner);
                let (_, surface) =
                    last_surface.get_or_insert_with(|| (owner, shader.surface(&stage.attributes(item))));
                shader.normal(surface, pixel)
            }
        };
        let depth = nearest.depths[slot].as_array()[lane];
        Some(Texel {
            distance: shader.distance(pixel, depth) as f32,
            id: if is_point { stage.id_of_point(item) } else { stage.id_of_triangle(item) },
            normal,
        })
    };
    for (y, row) in rows {
        for (x, texel) in (tile.rect.min.x..).zip(row) {
            *texel = texel_at(IVec2::new(x, y)).unwrap_or(Texel::EMPTY);
        }
    }
    nearest.owners = owners;
}
