//! Dimensions after ISO 129-1, and the lines that show where sections are cut.

use glam::{DVec2, DVec3};

use super::notes::{ARROW_LENGTH, Layer, Notes, TEXT_SIZE};
use super::space::Rect;
use super::views::Placed;
use crate::drawing::font::Label;
use crate::geometry::Plane;

/// How far a cutting line reaches beyond its view.
pub const CUTTING_REACH: f64 = 7.5;

/// Measures from `start` to `end`, on the left hand of someone who walks that way on the page. It stands `margin`
/// farther out than usual.
pub fn draw_dimension(notes: &mut Notes, [start, end]: [DVec2; 2], margin: f64, text: &str) {
    let (along, length) = (end - start).normalize_and_length();
    if length < 1e-6 {
        return;
    }
    let out = -along.perp();
    let offset = out * (7.0 + margin);
    // Where the arrows do not fit between the extension lines, they point in from outside.
    let is_roomy = length > 3.0 * ARROW_LENGTH;
    let inward = if is_roomy { along } else { -along };
    let overhang = along * if is_roomy { 0.0 } else { 1.6 * ARROW_LENGTH };
    notes.line(Layer::Dimensions, start + offset - overhang, end + offset + overhang);
    for (point, toward_tail) in [(start, inward), (end, -inward)] {
        notes.line(Layer::Dimensions, point + out * 1.2, point + offset + out * 1.5);
        notes.arrow(point + offset, toward_tail * ARROW_LENGTH);
    }
    let label = Label::new(text, DVec2::ZERO, TEXT_SIZE);
    let lift = out * if length > label.width_mm() + 2.0 { 1.1 } else { 2.4 };
    notes.write(
        Layer::Text,
        Label { origin: start.midpoint(end) + offset + lift, direction: along, ..label }.centred(),
    );
}

/// `plane` is in world space, and `near` is any point of the model. The arrows point the way that the section looks.
pub fn draw_cutting_line(notes: &mut Notes, view: &Placed, plane: Plane, near: DVec3, letter: char) {
    const WIDE_END: f64 = 5.0;
    const SHAFT: f64 = 7.0;
    let foot = near - plane.normal * plane.height(near);
    let point = view.on_page(foot);
    let toward_eye = (view.on_page(foot + plane.normal) - point).normalize_or_zero();
    let along = toward_eye.perp();
    let reach: Rect = view.rect.widened(CUTTING_REACH);
    let long = [-1.0, 1.0].map(|side| point + along * side * reach.size().length());
    let Some(within) = reach.clip(long) else { return };
    let [start, end] = within.map(|share| long[0].lerp(long[1], share));
    notes.line(Layer::CuttingLines, start, end);
    for (outer, inward) in [(start, along), (end, -along)] {
        notes.line(Layer::CuttingEnds, outer, outer + inward * WIDE_END);
        let tip = outer + inward * 2.0;
        notes.line(Layer::Leaders, tip, tip + toward_eye * SHAFT);
        notes.arrow(tip, toward_eye * 1.4 * ARROW_LENGTH);
        let middle = tip + toward_eye * (SHAFT + 3.0);
        notes.write(Layer::Text, Label::new(&letter.to_string(), middle + DVec2::Y * 1.8, 5.2).centred());
    }
}
