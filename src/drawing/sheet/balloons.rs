//! Item numbers in circles round the pictorial view, each with a leader that ends in a dot on its part, as in ISO 6433.

use glam::{DVec2, DVec3, IVec2, dvec2};
use rayon::prelude::*;

use super::notes::{Layer, Notes, TEXT_SIZE};
use super::parts_list::Item;
use super::space::Rect;
use super::views::Placed;
use crate::camera::Viewport;
use crate::drawing::font::Label;
use crate::drawing::path::Path;
use crate::scene::Scene;

const RADIUS: f64 = 3.6;
/// From the view to the balloons' middles, and from one to the next.
const DISTANCE: f64 = 8.0;
const PITCH: f64 = 9.0;
/// The room that they need round a view.
pub const MARGIN: f64 = DISTANCE + RADIUS + 1.0;
/// Rays along each side of the view, which find where each part shows.
const RAYS: i32 = 120;

/// How many balloons fit round a view of this size.
pub fn capacity(size: DVec2) -> usize {
    slots(Rect::around(DVec2::ZERO, size)).len()
}

/// They stand on `ring`'s sides, which has a slot for each item.
pub fn draw(notes: &mut Notes, items: &[Item], scene: &Scene, view: &Placed, ring: Rect) {
    let anchors = anchors(items, scene, view);
    let mut slots = slots(ring);
    // The nth slot is the nth item's. Swaps that shorten the leaders also undo their crossings.
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (own, anchor) in anchors.iter().enumerate() {
            for other in 0..slots.len() {
                let length = |slot: usize, others_slot: usize| {
                    anchor.distance(slots[slot])
                        + anchors.get(other).map_or(0.0, |anchor| anchor.distance(slots[others_slot]))
                };
                if length(other, own) < length(own, other) - 1e-6 {
                    slots.swap(own, other);
                    has_changed = true;
                }
            }
        }
    }
    for ((&anchor, &slot), number) in anchors.iter().zip(&slots).zip(1..) {
        notes.draw(Layer::Balloons, Path::circle(slot, RADIUS));
        notes.line(Layer::Leaders, slot.move_towards(anchor, RADIUS), anchor);
        notes.draw(Layer::Arrows, Path::circle(anchor, 0.6));
        notes.write(
            Layer::Text,
            Label::new(&format!("{number}"), slot + DVec2::Y * 1.3, TEXT_SIZE).within(1.6 * RADIUS).centred(),
        );
    }
}

fn slots(view: Rect) -> Vec<DVec2> {
    let Rect { low, high } = view.widened(DISTANCE);
    let corners = [low, low.with_x(high.x), high, high.with_x(low.x), low];
    let along_side = |&[start, end]: &[DVec2; 2]| {
        let count = (start.distance(end) / PITCH).floor();
        (0..count as u32).map(move |index| start.lerp(end, f64::from(index) / count))
    };
    corners.array_windows().flat_map(along_side).collect()
}

/// For each item, a point of the page that lies well within what is seen of it.
fn anchors(items: &[Item], scene: &Scene, view: &Placed) -> Vec<DVec2> {
    let viewport = Viewport::new(view.size_px);
    let part_at = |pixel: DVec2| scene.hit(view.camera.ray(pixel, &viewport)).map_or(0, |hit| hit.part);
    let cell = |index: i32| IVec2::new(index % RAYS, index / RAYS);
    let pixel = |index: i32| (cell(index).as_dvec2() + 0.5) / f64::from(RAYS) * view.size_px.as_dvec2();
    scene.posed().prepare_for_rays();
    let seen: Vec<_> = (0..RAYS * RAYS).into_par_iter().map(|index| part_at(pixel(index))).collect();
    let clearance = |index: i32| {
        let is_same = |offset: IVec2| {
            let other = cell(index) + offset;
            (0..RAYS).contains(&other.x)
                && seen.get((other.y * RAYS + other.x) as usize) == Some(&seen[index as usize])
        };
        (1..=3)
            .take_while(|&reach| (0..9).all(|step| is_same((IVec2::new(step % 3, step / 3) - 1) * reach)))
            .count()
    };
    let anchor = |item: &Item| {
        let own = (0..RAYS * RAYS).filter(|&index| item.ids.binary_search(&seen[index as usize]).is_ok());
        // Of equal places, the one nearest to the view's border has the shortest leader.
        let outward = |index: i32| {
            ((cell(index).as_dvec2() * 2.0 + 1.0 - f64::from(RAYS)).abs() * dvec2(1.0, 0.9)).max_element()
                as u32
        };
        match own.max_by_key(|&index| (clearance(index), outward(index))) {
            Some(index) => view.pixel_on_page(pixel(index)),
            None => view.on_page(scene.part(item.ids[0]).map_or(DVec3::ZERO, |part| part.bounds().centre())),
        }
    };
    items.iter().map(anchor).collect()
}
