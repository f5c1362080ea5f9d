//! A tree over long thin things in a picture.
//!
//! The upright box around a slanting sliver is mostly empty, and those of a fan of slivers all overlap, so a plain tree
//! has to visit them all. Here each node also has a rectangle that lies along what it holds. For the lines of a cone of
//! 200,000 slivers that takes the time from quadratic to nearly linear.

use std::ops::ControlFlow;

use glam::DVec2;

use crate::camera::Bounds;
use crate::geometry::Bvh;

/// A rectangle, in the coordinates of the unit vector `along` and its perpendicular.
#[derive(Clone, Copy, Default)]
struct Slant {
    along: DVec2,
    low: DVec2,
    high: DVec2,
}

impl Slant {
    fn around(along: DVec2, points: impl Iterator<Item = DVec2>) -> Self {
        let empty = Self { along, low: DVec2::INFINITY, high: DVec2::NEG_INFINITY };
        points.map(|point| empty.local(point)).fold(empty, |slant, point| Self {
            along,
            low: slant.low.min(point),
            high: slant.high.max(point),
        })
    }

    #[inline(always)]
    fn local(&self, point: DVec2) -> DVec2 {
        DVec2::new(self.along.dot(point), self.along.perp_dot(point))
    }

    fn corners(self) -> [DVec2; 4] {
        let Self { along, low, high } = self;
        [low, low.with_x(high.x), high, high.with_x(low.x)].map(|corner| along.rotate(corner))
    }

    fn union(self, other: Self) -> Self {
        let longer = if self.high.x - self.low.x >= other.high.x - other.low.x { self } else { other };
        Self::around(longer.along, self.corners().into_iter().chain(other.corners()))
    }
}

pub struct SlantTree {
    bvh: Bvh,
    slants: Vec<Slant>,
}

impl SlantTree {
    /// Each item has a box, whose x and y are in the picture, and corners there.
    pub fn new<const N: usize>(boxes: &[Bounds], corners_of: impl Fn(usize) -> [DVec2; N]) -> Self {
        let bvh = Bvh::new(boxes);
        let of_items = |items: &[u32]| {
            let corners = items.iter().map(|&item| corners_of(item as usize));
            let sides = corners.clone().flat_map(|corners| corners.map(|corner| corner - corners[0]));
            let longest = sides.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
            Slant::around(longest.unwrap_or_default().normalize_or(DVec2::X), corners.flatten())
        };
        Self { slants: bvh.summary(of_items, Slant::union), bvh }
    }

    /// Visits the items that may be within `reach` of a segment, in nodes that `wanted` accepts, lesser z first.
    pub fn search(
        &self,
        ends: [DVec2; 2],
        reach: f64,
        wanted: impl Fn(&Bounds) -> bool,
        visit: impl FnMut(usize) -> ControlFlow<()>,
    ) {
        let is_near = |slant: &Slant| {
            let [start, end] = ends.map(|end| slant.local(end));
            (start.min(end) - reach).cmple(slant.high).all()
                && (start.max(end) + reach).cmpge(slant.low).all()
        };
        self.bvh.search_nodes(|node, bounds| wanted(bounds) && is_near(&self.slants[node]), visit);
    }
}
