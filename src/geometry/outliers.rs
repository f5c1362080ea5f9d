//! Finds the bulk of a model whose bounds are set by a few distant outliers.
//!
//! Tolerances and grids that took their scale from such bounds would be far too coarse for the rest.

use glam::DVec3;

use crate::camera::Bounds;

/// About this many elements are enough to say where the bulk is.
pub const SAMPLE_COUNT: usize = 2048;
/// The bulk is worth telling apart where the whole is this many times its size.
const MIN_RATIO: f64 = 20.0;
/// The share of the weight that may be outliers.
const MAX_OUTLIER_SHARE: f64 = 0.02;

/// A triangle, weighed by its area, or a point.
#[derive(Clone, Copy)]
pub struct Element {
    bounds: Bounds,
    weight: f64,
}

impl Element {
    pub fn triangle([a, b, c]: [DVec3; 3]) -> Self {
        Self { bounds: Bounds::around([a, b, c]), weight: (b - a).cross(c - a).length() }
    }

    pub fn point(position: DVec3) -> Self {
        Self { bounds: Bounds::new(position, position), weight: 1.0 }
    }
}

/// The box around `all` but the outliers; `None` if there are none. `whole` is the box around all.
pub fn bulk_bounds(
    whole: Bounds,
    mut sample: Vec<Element>,
    all: impl Iterator<Item = Element>,
) -> Option<Bounds> {
    let max_diagonal = whole.diagonal() / MIN_RATIO;
    if is_spread_over(&sample, whole, max_diagonal) {
        return None;
    }
    let core = trimmed_bounds(&mut sample).filter(|core| core.diagonal() < max_diagonal)?;
    let reach = core.widened(core.diagonal());
    let mut bulk = Bounds::EMPTY;
    let mut inlier_weight = 0.0;
    let mut outlier_weight = 0.0;
    for Element { bounds, weight } in all {
        if reach.union(bounds) == reach {
            inlier_weight += weight;
            bulk = bulk.union(bounds);
        } else {
            outlier_weight += weight;
        }
    }
    let is_small = bulk.diagonal() > 0.0 && bulk.diagonal() < max_diagonal;
    (is_small && outlier_weight <= MAX_OUTLIER_SHARE * inlier_weight).then_some(bulk)
}

/// Adds lines and points, which have no area to be weighed by, to the bulk of some triangles. One of them is an outlier if
/// it is far off and small, and there are few such. `None` if that leaves out too little to matter.
pub fn bulk_with_marks(
    whole: Bounds,
    surfaces: Bounds,
    triangle_count: usize,
    marks: impl Iterator<Item = Bounds>,
) -> Option<Bounds> {
    let is_small =
        |bounds: &Bounds| bounds.diagonal() > 0.0 && bounds.diagonal() < whole.diagonal() / MIN_RATIO;
    let reach = Some(surfaces).filter(is_small)?.widened(surfaces.diagonal());
    let mut bulk = surfaces;
    let mut outlier_count = 0.0;
    for mark in marks {
        if mark.touches(&reach) || mark.diagonal() > surfaces.diagonal() {
            bulk = bulk.union(mark);
        } else {
            outlier_count += 1.0;
        }
    }
    (is_small(&bulk) && outlier_count <= MAX_OUTLIER_SHARE * triangle_count as f64).then_some(bulk)
}

/// The median of a few of `positions`, if half of them huddle in a small part of `whole`.
pub fn huddle_centre(positions: &[DVec3], whole: Bounds) -> Option<DVec3> {
    const COUNT: usize = 16;
    positions.first()?;
    let sample: [DVec3; COUNT] = std::array::from_fn(|index| positions[index * positions.len() / COUNT]);
    let by_axis = [0, 1, 2].map(|axis| {
        let mut coordinates = sample.map(|position| position[axis]);
        coordinates.sort_unstable_by(f64::total_cmp);
        coordinates
    });
    let quartile = |quarters: usize| DVec3::from(by_axis.map(|sorted| sorted[quarters * (COUNT - 1) / 4]));
    (quartile(1).distance(quartile(3)) < whole.diagonal() / MIN_RATIO).then(|| quartile(2))
}

/// Whether much weight lies on both sides of a slab of this width, which settles the usual case without sorting.
fn is_spread_over(sample: &[Element], whole: Bounds, width: f64) -> bool {
    let axis = (whole.max - whole.min).max_position();
    let total: f64 = sample.iter().map(|element| element.weight).sum();
    let moment: f64 = sample.iter().map(|element| element.weight * element.bounds.centre()[axis]).sum();
    let mean = moment / total;
    let is_heavy = |reaches: &dyn Fn(&Bounds) -> bool| {
        let beyond = sample.iter().filter(|element| reaches(&element.bounds));
        beyond.map(|element| element.weight).sum::<f64>() > MAX_OUTLIER_SHARE * total
    };
    is_heavy(&|bounds| bounds.min[axis] < mean - width / 2.0)
        && is_heavy(&|bounds| bounds.max[axis] > mean + width / 2.0)
}

/// The box that leaves out a little of the weight at each end of each axis.
fn trimmed_bounds(sample: &mut [Element]) -> Option<Bounds> {
    let total: f64 = sample.iter().map(|element| element.weight).sum();
    let mut end = |reach: &dyn Fn(&Bounds) -> f64| {
        sample.sort_unstable_by(|a, b| reach(&b.bounds).total_cmp(&reach(&a.bounds)));
        let mut beyond = 0.0;
        let last = sample.iter().find(|element| {
            beyond += element.weight;
            beyond > MAX_OUTLIER_SHARE * total
        })?;
        Some(reach(&last.bounds))
    };
    let mut corners = [DVec3::ZERO; 2];
    for axis in [0, 1, 2] {
        corners[0][axis] = -end(&|bounds| -bounds.min[axis])?;
        corners[1][axis] = end(&|bounds| bounds.max[axis])?;
    }
    Some(Bounds::around(corners))
}
