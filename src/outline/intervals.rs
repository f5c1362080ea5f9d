//! Parts of a segment, by the parameter that runs from 0 at one end to 1 at the other.

/// Empty unless the first number is below the second.
pub type Interval = [f64; 2];

pub const WHOLE: Interval = [0.0, 1.0];

/// The part of `interval` where a linear function is not negative, given its values at 0 and 1.
#[inline]
pub fn where_positive([from, to]: Interval, at_start: f64, at_end: f64) -> Interval {
    match (at_start >= 0.0, at_end >= 0.0) {
        (true, true) => [from, to],
        (true, false) => [from, to.min(at_start / (at_start - at_end))],
        (false, true) => [from.max(at_start / (at_start - at_end)), to],
        (false, false) => [1.0, 0.0],
    }
}

/// Disjoint intervals in order.
#[derive(Debug, Clone)]
pub struct Intervals(pub Vec<Interval>);

impl Intervals {
    pub fn whole() -> Self {
        Self(vec![WHOLE])
    }

    /// Takes `[from, to]` away, and with it what that leaves shorter than `shortest`.
    pub fn remove(&mut self, [from, to]: Interval, shortest: f64) {
        if from >= to {
            return;
        }
        let first = self.0.partition_point(|kept| kept[1] <= from);
        let end = self.0.partition_point(|kept| kept[0] < to);
        if first < end {
            let rest = [[self.0[first][0], from], [to, self.0[end - 1][1]]];
            self.0.splice(first..end, rest.into_iter().filter(|[from, to]| to - from > shortest));
        }
    }

    /// What is in neither set.
    pub fn outside(sets: [&Self; 2], shortest: f64) -> Self {
        let mut rest = Self::whole();
        sets.iter().flat_map(|set| &set.0).for_each(|&interval| rest.remove(interval, shortest));
        rest
    }
}
