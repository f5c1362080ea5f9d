use std::fmt;
use std::ops::Range;

use super::material::Material;
use crate::wording;

/// A run of a mesh's triangles, lines and points that has one material.
#[derive(Debug, Clone)]
pub struct Primitive {
    pub material: Material,
    pub triangles: Range<usize>,
    pub lines: Range<usize>,
    pub points: Range<usize>,
}

impl Primitive {
    pub fn counts(&self) -> Counts {
        Counts { triangles: self.triangles.len(), lines: self.lines.len(), points: self.points.len() }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Counts {
    pub triangles: usize,
    pub lines: usize,
    pub points: usize,
}

impl Counts {
    /// Each count with its noun.
    pub fn named(self) -> [(usize, &'static str); 3] {
        [(self.triangles, "triangle"), (self.lines, "line"), (self.points, "point")]
    }
}

impl std::iter::Sum for Counts {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts.fold(Self::default(), |sum, more| Self {
            triangles: sum.triangles + more.triangles,
            lines: sum.lines + more.lines,
            points: sum.points + more.points,
        })
    }
}

/// Such as "12 triangles, 1 line".
impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let present = self.named().into_iter().filter(|&(count, _)| count > 0);
        f.write_str(&present.map(|(count, noun)| wording::count(count, noun)).collect::<Vec<_>>().join(", "))
    }
}
