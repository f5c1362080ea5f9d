//! Centre marks where a hole is seen end-on, and axes where it is seen from the side.

use std::collections::BTreeMap;

use glam::DVec2;

use super::notes::{Layer, Notes};
use super::views::{Elevation, Placed};
use crate::drawing::path::Path;
use crate::geometry::{Hole, HoleKind, Plane};
use crate::render::Hidden;

/// How far they reach beyond the hole.
const OVERSHOOT: f64 = 2.0;

/// `cut` is the view's own plane, if it is a section. Lines that would overlap are drawn as one, and none is drawn in
/// the planes that have a cutting line here.
pub fn draw(
    notes: &mut Notes,
    holes: &[Hole],
    view: &Elevation,
    placed: &Placed,
    cut: Option<Plane>,
    cutting_lines: &[Plane],
    mm_per_unit: f64,
) {
    let shows_all = view.hidden == Hidden::Dashed;
    let mut lines = Lines::default();
    for hole in holes {
        let [mouth, floor] = hole.ends();
        let mut add = |direction: DVec2, half_length: f64| {
            let is_covered = |plane: &Plane| {
                (plane.height(hole.centre) * mm_per_unit).abs() < 0.1
                    && view.on_paper(plane.normal).dot(direction).abs() < 0.01
            };
            if !cutting_lines.iter().any(is_covered) {
                lines.add(placed.on_page(hole.centre), direction, half_length);
            }
        };
        let radius = hole.diameter * mm_per_unit / 2.0;
        if view.is_along(hole.axis) {
            let opens_this_way = hole.kind == HoleKind::Through || hole.axis.dot(view.back) < 0.0;
            let is_seen = match cut {
                Some(plane) => {
                    plane.height(mouth).min(plane.height(floor)) < 0.0
                        && (opens_this_way || plane.height(floor) > 0.0)
                }
                None => shows_all || opens_this_way,
            };
            for direction in DVec2::AXES.into_iter().filter(|_| is_seen) {
                add(direction, radius + OVERSHOOT.min(radius));
            }
        } else if view.is_across(hole.axis)
            && cut.map_or(shows_all, |plane| plane.height(hole.centre).abs() < hole.diameter / 2.0)
        {
            let (direction, length) = (placed.on_page(floor) - placed.on_page(mouth)).normalize_and_length();
            add(direction, length / 2.0 + OVERSHOOT);
        }
    }
    lines.merged().for_each(|[start, end]| notes.draw(Layer::CentreLines, Path::line(start, end)));
}

/// By their rounded direction and offset.
#[derive(Default)]
struct Lines(BTreeMap<[i64; 3], Vec<[DVec2; 2]>>);

impl Lines {
    fn add(&mut self, middle: DVec2, direction: DVec2, half_length: f64) {
        let direction = direction * direction.dot(DVec2::new(0.8, 0.6)).signum();
        let key = [1e3 * direction.x, 1e3 * direction.y, 20.0 * direction.perp_dot(middle) + 0.237]
            .map(|value| value.round() as i64);
        self.0
            .entry(key)
            .or_default()
            .push([middle - direction * half_length, middle + direction * half_length]);
    }

    fn merged(self) -> impl Iterator<Item = [DVec2; 2]> {
        self.0.into_values().flat_map(|mut lines| {
            let direction = lines[0][1] - lines[0][0];
            lines.sort_by(|a, b| a[0].dot(direction).total_cmp(&b[0].dot(direction)));
            lines.dedup_by(|later, earlier| {
                let overlaps = (later[0] - earlier[1]).dot(direction) <= 0.0;
                if overlaps && (later[1] - earlier[1]).dot(direction) > 0.0 {
                    earlier[1] = later[1];
                }
                overlaps
            });
            lines
        })
    }
}
