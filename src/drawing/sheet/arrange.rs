//! Where the views stand. They make two rows: the front and the side in one, and the top and the pictorial view in the
//! other. Sections join whichever row lets the scale be largest, and the pictorial view then goes where
//! it has most room.

use glam::{DVec2, dvec2};

use super::paper::Layout;
use super::space::Rect;

/// The room that a view needs to its left and above, for dimensions, and to its right and below, for its caption.
const BEFORE: DVec2 = dvec2(13.0, 14.0);
const AFTER: DVec2 = dvec2(4.0, 10.0);
/// A thin part must still leave the pictorial view this much.
const LEAST_PICTORIAL: f64 = 25.0;

#[derive(Debug, Clone, Copy)]
pub struct Cell {
    /// At full size.
    pub size: DVec2,
    /// Further room on each side, for the ends of cutting lines.
    pub margin: DVec2,
}

impl Cell {
    fn outer(&self, scale: f64) -> DVec2 {
        self.size * scale + 2.0 * self.margin + BEFORE + AFTER
    }
}

/// The front, the top, the side, and then the sections.
pub struct Arrangement {
    cells: Vec<Cell>,
    area: Rect,
    layout: Layout,
    has_pictorial: bool,
}

#[derive(Default)]
struct Rows {
    /// Indices of cells: those of the front's row, and those of the top's.
    cells: [Vec<usize>; 2],
    /// The row that ends with the pictorial view.
    pictorial: usize,
}

impl Arrangement {
    pub fn new(mut cells: Vec<Cell>, area: Rect, layout: Layout, has_pictorial: bool) -> Self {
        // The top stays in line with the front.
        let margin_x = cells[0].margin.x.max(cells[1].margin.x);
        cells[..2].iter_mut().for_each(|cell| cell.margin.x = margin_x);
        Self { cells, area, layout, has_pictorial }
    }

    pub fn fits(&self, scale: f64) -> bool {
        self.rows(scale).is_some()
    }

    /// No view could be drawn at more than this.
    pub fn upper_limit(&self) -> f64 {
        (self.area.size() / self.cells[0].size.max(self.cells[1].size)).min_element()
    }

    /// The rows that leave most room for the pictorial view, of those that fit.
    fn rows(&self, scale: f64) -> Option<Rows> {
        let sections = 3..self.cells.len();
        let with = |in_front_row: usize, pictorial: usize| {
            let front = [0, 2].into_iter().chain(sections.clone().take(in_front_row)).collect();
            Rows {
                cells: [front, [1].into_iter().chain(sections.clone().skip(in_front_row)).collect()],
                pictorial,
            }
        };
        // The pictorial view leaves its usual place only to a section.
        let all = (0..=sections.len())
            .flat_map(|count| (usize::from(count == sections.len())..2).map(move |row| with(count, row)));
        let least = self.has_pictorial.then_some(DVec2::splat(LEAST_PICTORIAL));
        let fit = |rows: &Rows| {
            let [front, top] = self.row_sizes(rows, scale, least);
            dvec2(front.x.max(top.x), front.y + top.y).cmple(self.area.size() + 1e-7).all()
        };
        let room = |rows: &Rows| self.room_in_row(rows, scale).min_element();
        all.filter(fit).max_by(|a, b| room(a).total_cmp(&room(b)))
    }

    fn row_sizes(&self, rows: &Rows, scale: f64, pictorial: Option<DVec2>) -> [DVec2; 2] {
        self.outer_sizes(rows, scale, pictorial).map(|sizes| {
            sizes.into_iter().fold(DVec2::ZERO, |row, cell| dvec2(row.x + cell.x, row.y.max(cell.y)))
        })
    }

    fn outer_sizes(&self, rows: &Rows, scale: f64, pictorial: Option<DVec2>) -> [Vec<DVec2>; 2] {
        let mut sizes = rows
            .cells
            .each_ref()
            .map(|row| row.iter().map(|&cell| self.cells[cell].outer(scale)).collect::<Vec<_>>());
        sizes[rows.pictorial].extend(pictorial.map(|size| size + BEFORE + AFTER));
        sizes
    }

    fn room_in_row(&self, rows: &Rows, scale: f64) -> DVec2 {
        let sizes = self.row_sizes(rows, scale, None);
        self.area.size() - dvec2(sizes[rows.pictorial].x, sizes[1 - rows.pictorial].y) - BEFORE - AFTER
    }

    pub fn room_for_pictorial(&self, scale: f64) -> DVec2 {
        self.rows(scale).map_or(DVec2::ZERO, |rows| self.room_in_row(&rows, scale))
    }

    /// The middle of each cell, and then that of the pictorial view if it has this size. Spare room is shared out evenly.
    pub fn middles(&self, scale: f64, pictorial: Option<DVec2>) -> Vec<DVec2> {
        let rows = self.rows(scale).unwrap_or_default();
        let outer = self.outer_sizes(&rows, scale, pictorial);
        let sizes = self.row_sizes(&rows, scale, pictorial);
        let spare_x = [0, 1].map(|row| self.area.size().x - sizes[row].x);
        let first_gap =
            (spare_x[0] / (outer[0].len() + 1) as f64).min(spare_x[1] / (outer[1].len() + 1) as f64);
        let gap_y = (self.area.size().y - sizes[0].y - sizes[1].y) / 3.0;

        let mut middles = vec![DVec2::ZERO; self.cells.len() + 1];
        let mut y = self.area.low.y + gap_y;
        for row in if self.layout == Layout::FirstAngle { [0, 1] } else { [1, 0] } {
            let gap_x = (spare_x[row] - first_gap) / outer[row].len() as f64;
            let mut x = self.area.low.x + first_gap;
            for (cell, size) in rows.cells[row].iter().copied().chain([self.cells.len()]).zip(&outer[row]) {
                middles[cell] = dvec2(x + size.x / 2.0, y + sizes[row].y / 2.0) + (BEFORE - AFTER) / 2.0;
                x += size.x + gap_x;
            }
            y += sizes[row].y + gap_y;
        }
        middles
    }
}
