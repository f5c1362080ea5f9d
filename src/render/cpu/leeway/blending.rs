//! Ranges of colour, and what becomes of them behind translucent sheets.

use glam::Vec4;

use super::candidates::Candidate;
use super::sheets::Sheet;

/// Bounds for each channel of a linear colour.
#[derive(Debug, Clone, Copy)]
pub struct ColourRange {
    pub least: Vec4,
    pub most: Vec4,
}

impl ColourRange {
    pub fn exactly(colour: Vec4) -> Self {
        Self { least: colour, most: colour }
    }

    pub fn union(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), most: self.most.max(other.most) }
    }

    pub fn mean(ranges: impl ExactSizeIterator<Item = Self>) -> Self {
        let share = 1.0 / ranges.len() as f32;
        let add = |sum: Self, range: Self| Self {
            least: sum.least + range.least * share,
            most: sum.most + range.most * share,
        };
        ranges.fold(Self::exactly(Vec4::ZERO), add)
    }

    pub fn map(self, change: impl Fn(Vec4) -> Vec4) -> Self {
        Self { least: change(self.least), most: change(self.most) }
    }

    /// Both are premultiplied.
    fn over(self, behind: Self) -> Self {
        Self {
            least: self.least + behind.least * (1.0 - self.most.w),
            most: (self.most + behind.most * (1.0 - self.least.w)).min(Vec4::ONE),
        }
    }
}

/// A translucent sheet, or several whose order is open.
#[derive(Clone, Copy)]
pub struct Pane {
    colour: ColourRange,
    depth: [f64; 2],
    /// How many times it may be blended in.
    least_layers: usize,
    most_layers: usize,
}

impl Pane {
    pub fn new(sheet: &Sheet, colour: impl Fn(&Candidate) -> ColourRange) -> Self {
        let first = sheet.candidates[0];
        let may_fold = sheet
            .candidates
            .iter()
            .any(|other| other.is_clockwise.is_none() || other.is_clockwise != first.is_clockwise);
        Self {
            colour: sheet.candidates[1..]
                .iter()
                .map(|other| colour(other))
                .fold(colour(first), ColourRange::union),
            depth: sheet.depth(),
            least_layers: sheet.is_sure.into(),
            most_layers: if sheet.is_sure && !may_fold { 1 } else { sheet.candidates.len() },
        }
    }

    fn merge(&mut self, other: Self) {
        self.colour = self.colour.union(other.colour);
        self.depth = [self.depth[0].min(other.depth[0]), self.depth[1].max(other.depth[1])];
        self.least_layers += other.least_layers;
        self.most_layers += other.most_layers;
    }
}

/// What a colour at some depth may look like through the panes in front of it.
pub fn seen_through(panes: &[Pane], mut behind: ColourRange, [nearest, farthest]: [f64; 2]) -> ColourRange {
    let mut in_front: Vec<_> = panes.iter().copied().filter(|pane| pane.depth[0] <= farthest).collect();
    in_front.iter_mut().filter(|pane| pane.depth[1] >= nearest).for_each(|pane| pane.least_layers = 0);
    in_front.sort_by(|a, b| b.depth[1].total_cmp(&a.depth[1]));
    in_front.dedup_by(|nearer, farther| {
        (nearer.depth[1] >= farther.depth[0]).then(|| farther.merge(*nearer)).is_some()
    });
    for pane in in_front {
        for layer in 0..pane.most_layers {
            let blended = pane.colour.over(behind);
            behind = if layer < pane.least_layers { blended } else { blended.union(behind) };
        }
    }
    behind
}
