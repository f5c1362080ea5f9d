//! The table of an assembly's parts. As in ISO 7573 it stands on the title block, and reads upward.

use std::collections::HashMap;

use glam::{DVec2, dvec2};

use super::notes::{Layer, Notes};
use super::space::Rect;
use crate::drawing::font::Label;
use crate::drawing::path::Path;
use crate::scene::{Part, Scene};

const ROW_HEIGHT: f64 = 5.5;
const NUMBER_WIDTH: f64 = 11.0;
const LEAST_WIDTH: f64 = 60.0;
/// A column gets this many rows before another is begun.
const USUAL_ROWS: usize = 6;

/// Parts of one shape whose names differ at most by a number.
pub struct Item {
    pub name: String,
    pub ids: Vec<u32>,
}

pub struct PartsList {
    pub items: Vec<Item>,
    /// How many more there was no room for.
    pub left_out: usize,
    pub rect: Rect,
    rows: usize,
}

impl PartsList {
    /// It stands in the lower right corner of `room`.
    pub fn new(scene: &Scene, room: Rect, most_items: usize) -> Self {
        let mut items = items(scene);
        let most_columns = ((room.size().x / LEAST_WIDTH) as usize).max(1);
        let most_rows = ((room.size().y / ROW_HEIGHT) as usize).max(2) - 1;
        let count = items.len().min(most_items).min(most_columns * most_rows);
        let left_out = items.split_off(count).len();
        let columns = count.div_ceil(USUAL_ROWS.min(most_rows)).clamp(1, most_columns);
        let rows = count.div_ceil(columns).max(1);
        let size =
            dvec2((1.5 * LEAST_WIDTH * columns as f64).min(room.size().x), ROW_HEIGHT * (rows + 1) as f64);
        Self { items, left_out, rect: Rect::new(room.high - size, room.high), rows }
    }

    pub fn draw(&self, notes: &mut Notes) {
        let Rect { low, high } = self.rect;
        notes.space.boxes.push(self.rect);
        for y in (0..=self.rows).map(|row| low.y + ROW_HEIGHT * row as f64) {
            notes.draw(Layer::PartsList, Path::line(low.with_y(y), high.with_y(y)));
        }
        let width = self.rect.size().x / self.items.len().div_ceil(self.rows) as f64;
        for (column, items) in self.items.chunks(self.rows).enumerate() {
            let left = low.x + width * column as f64;
            for x in [0.0, NUMBER_WIDTH, 2.0 * NUMBER_WIDTH] {
                notes.draw(Layer::PartsList, Path::line(low.with_x(left + x), high.with_x(left + x)));
            }
            let rows = items
                .iter()
                .zip(column * self.rows + 1..)
                .map(|(item, number)| [number.to_string(), item.ids.len().to_string(), item.name.clone()]);
            for (row, [number, quantity, name]) in
                [["ITEM", "QTY", "PART"].map(str::to_owned)].into_iter().chain(rows).enumerate()
            {
                let start = dvec2(left, high.y - ROW_HEIGHT * row as f64 - 1.5);
                let label = |text: &str, x: f64| {
                    Label::new(text, start + DVec2::X * x, if row == 0 { 2.8 } else { 3.6 })
                };
                notes.write(Layer::Text, label(&number, 0.5 * NUMBER_WIDTH).centred());
                notes.write(
                    Layer::Text,
                    label(&quantity, 1.5 * NUMBER_WIDTH).within(NUMBER_WIDTH - 1.0).centred(),
                );
                notes.write(
                    Layer::Text,
                    label(&name, 2.0 * NUMBER_WIDTH + 2.0).within(width - 2.0 * NUMBER_WIDTH - 4.0),
                );
            }
        }
    }
}

/// In the order of the parts' ids.
fn items(scene: &Scene) -> Vec<Item> {
    let mut items: Vec<Item> = Vec::new();
    let mut by_kind = HashMap::<_, Vec<(f64, usize)>>::new();
    for part in scene.parts().filter(Part::is_visible) {
        let stem = part
            .name()
            .trim_end_matches(|character: char| character.is_ascii_digit() || " _-.:()#".contains(character));
        let area = part.area();
        let alike = by_kind.entry((stem, part.counts().triangles)).or_default();
        match alike.iter().find(|(other, _)| (other - area).abs() <= 1e-4 * area) {
            Some(&(_, index)) => {
                let item = &mut items[index];
                item.ids.push(part.id());
                if item.name != part.name() && !stem.is_empty() {
                    item.name = stem.to_owned();
                }
            }
            None => {
                alike.push((area, items.len()));
                items.push(Item { name: part.name().to_owned(), ids: vec![part.id()] });
            }
        }
    }
    items
}
