//! Paths and labels as DXF entities.

use glam::DVec2;

use super::records::{Handle, Records, escape};
use crate::camera::angle;
use crate::drawing::font::Label;
use crate::drawing::page::Group;
use crate::drawing::path::{Path, Piece};

/// DXF gives the height of capitals, which is this share of the font's size.
const CAPITAL_HEIGHT: f64 = 0.69;

/// From the page to the file, in which y runs up.
#[derive(Clone, Copy)]
pub struct Placement {
    pub origin_mm: DVec2,
    pub units_per_mm: f64,
}

impl Placement {
    pub fn point(self, page: DVec2) -> DVec2 {
        (page - self.origin_mm) * DVec2::new(1.0, -1.0) * self.units_per_mm
    }

    fn path(self, path: &Path) -> Path {
        Path {
            points: path.points.iter().map(|&point| self.point(point)).collect(),
            sweeps: path.sweeps.iter().map(|sweep| -sweep).collect(),
        }
    }
}

pub fn layer_name(group: &Group) -> String {
    group.name.to_uppercase()
}

struct Layer<'a> {
    records: &'a mut Records,
    name: String,
    owner: Handle,
}

pub fn write(records: &mut Records, group: &Group, placement: Placement, owner: Handle) {
    let mut layer = Layer { records, name: layer_name(group), owner };
    for path in &group.paths {
        if let Some(circle) = path.as_circle() {
            layer
                .entity("CIRCLE", "Circle")
                .point(10, placement.point(circle.centre))
                .number(40, circle.radius * placement.units_per_mm);
        } else if group.pen.width_mm == 0.0 {
            layer.filled(&placement.path(path));
        } else {
            layer.stroked(&placement.path(path));
        }
    }
    group.labels.iter().for_each(|label| layer.text(label, placement));
}

impl Layer<'_> {
    fn entity(&mut self, kind: &str, subclass: &str) -> &mut Records {
        let handle = self.records.new_handle();
        self.records.begin(kind, handle, self.owner).subclass("Entity").pair(8, &self.name).subclass(subclass)
    }

    /// A closed outline stays one polyline, with its arcs as bulges, since a cutter follows it in one go.
    fn stroked(&mut self, path: &Path) {
        let pieces: Vec<_> = path.pieces().collect();
        if path.is_closed() {
            return self.polyline(&pieces, true);
        }
        for run in pieces.chunk_by(|a, b| a.sweep == 0.0 && b.sweep == 0.0) {
            match *run {
                [piece] => self.piece(piece),
                _ => self.polyline(run, false),
            }
        }
    }

    fn piece(&mut self, piece @ Piece { start, end, sweep }: Piece) {
        match piece.arc() {
            Some(arc) => {
                // An arc always runs anticlockwise.
                let ends = if sweep > 0.0 { [start, end] } else { [end, start] };
                let [from, to] = ends
                    .map(|end| angle::atan2(end.y - arc.centre.y, end.x - arc.centre.x).rem_euclid(360.0));
                self.entity("ARC", "Circle")
                    .point(10, arc.centre)
                    .number(40, arc.radius)
                    .subclass("Arc")
                    .number(50, from)
                    .number(51, to)
            }
            None if start == end => self.entity("POINT", "Point").point(10, start),
            None => self.entity("LINE", "Line").point(10, start).point(11, end),
        };
    }

    fn polyline(&mut self, pieces: &[Piece], is_closed: bool) {
        /// Lets the dashes run on through the vertices.
        const CONTINUOUS_PATTERN: u8 = 128;
        let last = pieces.last().filter(|_| !is_closed).map(|piece| piece.end);
        let records = self.entity("LWPOLYLINE", "Polyline");
        records
            .pair(90, pieces.len() + usize::from(!is_closed))
            .pair(70, CONTINUOUS_PATTERN + u8::from(is_closed));
        for piece in pieces {
            records.point(10, piece.start);
            if piece.sweep != 0.0 {
                records.number(42, libm::tan(piece.sweep / 4.0));
            }
        }
        last.into_iter().for_each(|last| _ = records.point(10, last));
    }

    /// As a fan of triangles; what is filled is convex.
    fn filled(&mut self, path: &Path) {
        for piece in path.open_pieces().skip(1) {
            self.entity("SOLID", "Trace")
                .point(10, path.points[0])
                .point(11, piece.start)
                .point(12, piece.end)
                .point(13, piece.end);
        }
    }

    /// It is fitted between its two ends, so that it takes the same room in any font.
    fn text(&mut self, label: &Label, placement: Placement) {
        const FITTED: u8 = 5;
        let end = label.origin + label.direction * label.width_mm();
        if end != label.origin {
            let records = self.entity("TEXT", "Text").point(10, placement.point(label.origin));
            records
                .number(40, CAPITAL_HEIGHT * label.size_mm * placement.units_per_mm)
                .pair(1, escape(&label.text));
            records.number(50, angle::atan2(-label.direction.y, label.direction.x));
            records.pair(72, FITTED).point(11, placement.point(end)).subclass("Text");
        }
    }
}
