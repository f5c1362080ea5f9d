//! What of a page is taken, so that notes can be put where they overlap nothing.

use glam::DVec2;

use crate::drawing::font::Label;
use crate::outline::intervals::{Interval, WHOLE, where_positive};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rect {
    pub low: DVec2,
    pub high: DVec2,
}

impl Rect {
    pub fn new(a: DVec2, b: DVec2) -> Self {
        Self { low: a.min(b), high: a.max(b) }
    }

    pub fn around(middle: DVec2, size: DVec2) -> Self {
        Self::new(middle - size / 2.0, middle + size / 2.0)
    }

    /// For a label that runs along an axis.
    pub fn of_label(label: &Label) -> Self {
        let up = -label.direction.perp() * label.size_mm;
        Self::new(label.origin - up * 0.2, label.origin + label.direction * label.width_mm() + up * 0.78)
    }

    pub fn size(&self) -> DVec2 {
        self.high - self.low
    }

    pub fn middle(&self) -> DVec2 {
        self.low.midpoint(self.high)
    }

    pub fn widened(&self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.low.cmplt(other.high).all() && other.low.cmplt(self.high).all()
    }

    pub fn holds(&self, other: &Self) -> bool {
        self.low.cmple(other.low).all() && other.high.cmple(self.high).all()
    }

    /// The part of a segment that lies within it.
    pub fn clip(&self, [start, end]: [DVec2; 2]) -> Option<Interval> {
        let within = |kept, axis: usize| {
            let above = where_positive(kept, start[axis] - self.low[axis], end[axis] - self.low[axis]);
            where_positive(above, self.high[axis] - start[axis], self.high[axis] - end[axis])
        };
        Some((0..2).fold(WHOLE, within)).filter(|[from, to]| from < to)
    }
}

pub fn do_cross([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> bool {
    let parts = |from: DVec2, to: DVec2, one: DVec2, other: DVec2| {
        (to - from).perp_dot(one - from) * (to - from).perp_dot(other - from) < 0.0
    };
    parts(a, b, c, d) && parts(c, d, a, b)
}

pub struct Space {
    /// Within the frame.
    pub bounds: Rect,
    /// Views, tables and text.
    pub boxes: Vec<Rect>,
    /// Dimension, cutting and leader lines.
    pub lines: Vec<[DVec2; 2]>,
}

impl Space {
    pub fn is_free(&self, rect: Rect) -> bool {
        !self.boxes.iter().any(|other| other.overlaps(&rect))
            && self.lines.iter().all(|&line| rect.clip(line).is_none())
    }
}
