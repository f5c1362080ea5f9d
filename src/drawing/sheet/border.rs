//! The frame with its zones and centring marks, after ISO 5457, and the title block.

use glam::{DVec2, dvec2};

use super::notes::{Layer, Notes};
use super::options::Sheet;
use super::paper::Layout;
use super::space::Rect;
use crate::camera::angle;
use crate::drawing::font::Label;
use crate::drawing::path::Path;
use crate::drawing::scale::ScaleName;
use crate::wording::unit_name;

pub const TITLE_BLOCK: DVec2 = dvec2(180.0, 14.0);
/// The left margin is wider, for filing.
const MARGINS: [DVec2; 2] = [dvec2(20.0, 10.0), dvec2(10.0, 10.0)];
const ZONE_LENGTH: f64 = 50.0;
const ZONE_BAND: f64 = 5.0;

pub fn frame(page: DVec2) -> Rect {
    Rect::new(MARGINS[0], page - MARGINS[1])
}

/// Comes last, since the centring marks reach in only where there is room.
pub fn draw_frame(notes: &mut Notes, page: DVec2) {
    let frame = frame(page);
    let band = frame.widened(ZONE_BAND);
    notes.draw(Layer::Frame, Path::rectangle(frame.low, frame.high));
    notes.draw(Layer::Zones, Path::rectangle(band.low, band.high));
    for (along, across) in [(0, 1), (1, 0)] {
        for (edge, outward) in [(frame.low[across], -1.0), (frame.high[across], 1.0)] {
            let point =
                |at: f64, out: f64| DVec2::AXES[along] * at + DVec2::AXES[across] * (edge + outward * out);
            let middle = page[along] / 2.0;
            // Zones are laid off from the middle, and those at the ends take what is left over.
            let each_way = (middle / ZONE_LENGTH).round() as i32;
            let bound = |step: i32| match step {
                _ if step == -each_way => frame.low[along],
                _ if step == each_way => frame.high[along],
                _ => middle + f64::from(step) * ZONE_LENGTH,
            };
            for (index, step) in (-each_way..each_way).enumerate() {
                let centre = point(bound(step).midpoint(bound(step + 1)), ZONE_BAND / 2.0);
                notes.write(
                    Layer::Text,
                    Label::new(&zone_name(along, index), centre + DVec2::Y * 1.25, 3.6).centred(),
                );
                if index > 0 {
                    notes.draw(
                        Layer::Zones,
                        Path::line(point(bound(step), 0.0), point(bound(step), ZONE_BAND)),
                    );
                }
            }
            let is_free = |reach: &f64| {
                notes.space.is_free(Rect::new(point(middle - 1.0, -0.1), point(middle + 1.0, -reach - 1.0)))
            };
            let reach = [10.0, 5.0].into_iter().find(is_free).unwrap_or(0.0);
            notes.draw(Layer::CentringMarks, Path::line(point(middle, -reach), point(middle, ZONE_BAND)));
        }
    }
}

/// Columns have numbers, and rows letters.
fn zone_name(axis: usize, index: usize) -> String {
    if axis == 0 { (index + 1).to_string() } else { letter(index).to_string() }
}

/// I and O are left out, since they look like digits.
pub fn letter(index: usize) -> char {
    const LETTERS: &[u8] = b"ABCDEFGHJKLMNPQRSTUVWXYZ";
    LETTERS[index % LETTERS.len()].into()
}

pub fn draw_title_block(notes: &mut Notes, sheet: &Sheet, scale: f64) {
    let layout = if sheet.layout == Layout::FirstAngle { "First angle" } else { "Third angle" };
    let cells = [
        ("TITLE", sheet.title.clone(), 68.0),
        ("SCALE", ScaleName(scale).to_string(), 22.0),
        ("UNITS", unit_name(sheet.unit_mm), 16.0),
        ("SIZE", format!("{:?}", sheet.paper), 18.0),
        ("PROJECTION", layout.to_owned(), 29.0),
    ];
    let corner = notes.space.bounds.high;
    let mut low = corner - TITLE_BLOCK;
    notes.space.boxes.push(Rect::new(low, corner));
    notes.draw(Layer::TitleBlock, Path::line(low, low.with_x(corner.x)));
    for (heading, value, width) in cells {
        notes.draw(Layer::TitleBlock, Path::line(low, low.with_y(corner.y)));
        notes.write(Layer::Text, Label::new(heading, low + dvec2(2.0, 3.6), 2.6));
        notes.write(Layer::Text, Label::new(&value, low + dvec2(2.0, 10.8), 5.0).within(width - 4.0));
        low.x += width;
    }
    draw_symbol(notes, low.midpoint(corner), sheet.layout);
}

/// A cone's frustum and the view of its narrow end, laid out as the sheet's own views are.
fn draw_symbol(notes: &mut Notes, middle: DVec2, layout: Layout) {
    let side = if layout == Layout::FirstAngle { 1.0 } else { -1.0 };
    let cone = middle - DVec2::X * 5.0 * side;
    let end_view = middle + DVec2::X * 5.0 * side;
    let outline = [(-3.5, -1.75), (3.5, -3.5), (3.5, 3.5), (-3.5, 1.75), (-3.5, -1.75)];
    notes.draw(Layer::Symbol, outline.map(|corner| cone + DVec2::from(corner)).to_vec().into());
    for radius in [1.75, 3.5] {
        let circle = (0..=48).map(|step| end_view + angle::direction(7.5 * f64::from(step)) * radius);
        notes.draw(Layer::Symbol, circle.collect::<Vec<_>>().into());
    }
    notes.draw(Layer::Dimensions, Path::line(middle - DVec2::X * 10.0, middle + DVec2::X * 10.0));
    notes.draw(Layer::Dimensions, Path::line(end_view - DVec2::Y * 4.8, end_view + DVec2::Y * 4.8));
}
