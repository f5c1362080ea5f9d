//! Notes such as `4× ⌀6.5 THRU`, each on a leader to one of its holes.
//!
//! A note tries several holes, directions and lengths of leader. Its text must lie clear of everything, and its leader
//! must cross no text and no other view. Of those places it takes the nearest, with a price on each line that it crosses.

use glam::{DVec2, dvec2};

use super::notes::{ARROW_LENGTH, Layer, Notes, TEXT_SIZE};
use super::space::{Rect, Space, do_cross};
use super::views::{Elevation, Placed};
use crate::camera::angle;
use crate::drawing::font::Label;
use crate::drawing::scale::rounded;
use crate::drawing::symbols::{COUNTERBORE, DEPTH, DIAMETER};
use crate::geometry::circle::Circle;
use crate::geometry::{Hole, HoleKind, nearest};

const MOST_CALLOUTS: usize = 60;
const HOLES_TRIED: usize = 12;
const LINE_HEIGHT: f64 = 5.2;
/// From the horizontal, each with its price in millimetres of leader.
const ANGLES: [(f64, f64); 5] = [(45.0, 0.0), (60.0, 1.0), (30.0, 1.0), (75.0, 6.0), (15.0, 8.0)];
const PRICE_OF_CROSSING: f64 = 20.0;

/// Holes that are alike and are shown in one view.
struct Callout {
    view: usize,
    lines: Vec<String>,
    /// On the page. A hole that no view shows end-on is a point.
    circles: Vec<Circle>,
}

struct Place {
    price: f64,
    /// From the arrow's tip to the elbow.
    leader: [DVec2; 2],
    text: Rect,
}

/// Gives how many found no room.
pub fn draw(notes: &mut Notes, holes: &[Hole], views: &[(&Elevation, &Placed)], mm_per_unit: f64) -> usize {
    let callouts = gather(holes, views, mm_per_unit);
    let mut left_out = callouts.len().saturating_sub(MOST_CALLOUTS);
    for callout in callouts.iter().take(MOST_CALLOUTS) {
        let count =
            if callout.circles.len() > 1 { format!("{}× ", callout.circles.len()) } else { String::new() };
        let mut labels: Vec<_> =
            callout.lines.iter().map(|line| Label::new(line, DVec2::ZERO, TEXT_SIZE)).collect();
        labels[0].text.insert_str(0, &count);
        let size = dvec2(
            labels.iter().map(Label::width_mm).fold(0.0, f64::max) + 2.0,
            LINE_HEIGHT * labels.len() as f64,
        );
        let in_view = callouts
            .iter()
            .filter(|other| other.view == callout.view)
            .flat_map(|other| other.circles.iter().copied());
        let in_view: Vec<_> = in_view.take(500).collect();
        let Some(Place { leader: [tip, elbow], text, .. }) =
            best_place(&notes.space, callout, views[callout.view].1.rect, &in_view, size)
        else {
            left_out += 1;
            continue;
        };
        notes.line(Layer::Leaders, tip, elbow);
        notes.line(Layer::Leaders, elbow.with_x(text.low.x), elbow.with_x(text.high.x));
        notes.arrow(tip, (elbow - tip).normalize() * ARROW_LENGTH);
        for (row, label) in (1..).zip(labels) {
            notes.write(
                Layer::Callouts,
                Label { origin: text.low + dvec2(1.0, LINE_HEIGHT * f64::from(row) - 1.2), ..label },
            );
        }
    }
    left_out
}

/// The most common first.
fn gather(holes: &[Hole], views: &[(&Elevation, &Placed)], mm_per_unit: f64) -> Vec<Callout> {
    let counterbores: Vec<_> = holes.iter().filter(|hole| hole.kind == HoleKind::Counterbore).collect();
    let mut callouts: Vec<Callout> = Vec::new();
    for hole in holes.iter().filter(|hole| hole.kind != HoleKind::Counterbore) {
        let mut steps = vec![hole];
        let mut next = 0;
        while let Some(&step) = steps.get(next) {
            let is_new =
                |wider: &&Hole| wider.part == step.part && wider.leads_to(step) && !steps.contains(wider);
            steps.extend(counterbores.iter().copied().filter(is_new).collect::<Vec<_>>());
            next += 1;
        }
        let end_on = views.iter().position(|(view, _)| view.is_along(hole.axis));
        let view =
            end_on.or_else(|| views.iter().position(|(view, _)| view.is_across(hole.axis))).unwrap_or(0);
        let (elevation, placed) = views[view];
        let widest_in_sight =
            steps.iter().rev().find(|step| step.axis.dot(elevation.back) < 0.0).unwrap_or(&hole);
        let radius = if end_on.is_some() { widest_in_sight.diameter * mm_per_unit / 2.0 } else { 0.0 };
        let circle = Circle { centre: placed.on_page(hole.centre), radius };
        let lines = describe(&steps);
        match callouts
            .iter_mut()
            .take(4 * MOST_CALLOUTS)
            .find(|callout| callout.view == view && callout.lines == lines)
        {
            Some(callout) => callout.circles.push(circle),
            None => callouts.push(Callout { view, lines, circles: vec![circle] }),
        }
    }
    callouts.sort_by_key(|callout| std::cmp::Reverse(callout.circles.len()));
    callouts
}

/// A line for a hole, and one for each counterbore above it. Depths count from the outermost mouth.
fn describe(steps: &[&Hole]) -> Vec<String> {
    let line = |step: &&Hole| {
        let [mouth, floor] = step.ends();
        let mouths = steps
            .iter()
            .filter(|other| other.kind != HoleKind::Through && other.axis.dot(step.axis) > 0.0)
            .map(|other| other.ends()[0]);
        let depth = mouths.chain([mouth]).map(|mouth| (floor - mouth).dot(step.axis)).fold(0.0, f64::max);
        let diameter = rounded(step.diameter);
        match step.kind {
            HoleKind::Through => format!("{DIAMETER}{diameter} THRU"),
            HoleKind::Blind => format!("{DIAMETER}{diameter} {DEPTH}{}", rounded(depth)),
            HoleKind::Counterbore => format!("{COUNTERBORE} {DIAMETER}{diameter} {DEPTH}{}", rounded(depth)),
        }
    };
    steps.iter().map(line).collect()
}

fn best_place(
    space: &Space,
    callout: &Callout,
    view: Rect,
    in_view: &[Circle],
    size: DVec2,
) -> Option<Place> {
    let mut outermost = callout.circles.clone();
    outermost.sort_by(|a, b| b.centre.distance(view.middle()).total_cmp(&a.centre.distance(view.middle())));
    let quadrants = [dvec2(1.0, -1.0), dvec2(-1.0, -1.0), DVec2::ONE, dvec2(-1.0, 1.0)];
    let directions = quadrants
        .into_iter()
        .flat_map(|signs| ANGLES.map(|(degrees, price)| (angle::direction(degrees) * signs, price)));
    let along = |circle: &Circle, (direction, price): (DVec2, f64)| {
        let tip = circle.centre + direction * circle.radius;
        let (leader, text) =
            (3..80).map(|step| tip + direction * 2.5 * f64::from(step)).find_map(|elbow| {
                // The first line stands on the leader's shoulder, and any others hang below it.
                let low = elbow - dvec2(if direction.x > 0.0 { 0.0 } else { size.x }, LINE_HEIGHT);
                let text = Rect::new(low, low + size);
                (space.bounds.holds(&text.widened(2.0)) && space.is_free(text.widened(1.5)))
                    .then_some(([tip, elbow], text))
            })?;
        let is_blocked =
            space.boxes.iter().any(|other| !other.holds(&view) && other.widened(0.5).clip(leader).is_some());
        let passes_over = |other: &&Circle| {
            let nearest =
                nearest::on_segment(leader.map(|end| end.extend(0.0)), other.centre.extend(0.0)).truncate();
            other.centre.distance(circle.centre) > 0.01 && nearest.distance(other.centre) < other.radius + 0.5
        };
        let crossings = space.lines.iter().filter(|&&line| do_cross(line, leader)).count()
            + in_view.iter().filter(passes_over).count();
        let price = price + leader[0].distance(leader[1]) + PRICE_OF_CROSSING * crossings as f64;
        (!is_blocked).then_some(Place { price, leader, text })
    };
    let places = outermost
        .iter()
        .take(HOLES_TRIED)
        .flat_map(|circle| directions.clone().filter_map(|direction| along(circle, direction)));
    places.min_by(|a, b| a.price.total_cmp(&b.price))
}
