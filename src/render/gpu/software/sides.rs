//! On which side of a triangle's edges a sample lies, wherever a driver may put the corners.

use glam::{Vec2, Vec3A, Vec3Swizzles};

/// A triangle's three edges, one to a lane. Edge n runs from corner n to the next.
pub struct Edges {
    from: [Vec3A; 2],
    along: [Vec3A; 2],
    /// How much the driver can change the area between an edge and a sample.
    margins: Vec3A,
}

/// A bit for each edge that a sample is sure to be left of, and for each that it is sure to be right of.
#[derive(Clone, Copy, Default)]
pub struct Sides {
    left: u8,
    right: u8,
}

impl Edges {
    #[inline(always)]
    pub fn new([a, b, c]: [Vec3A; 3], margin_px: f32) -> Self {
        let from = [Vec3A::new(a.x, b.x, c.x), Vec3A::new(a.y, b.y, c.y)];
        let along = from.map(|from| from.yzx() - from);
        Self { from, along, margins: (along[0].abs() + along[1].abs() + 4.0 * margin_px) * margin_px }
    }

    #[inline(always)]
    pub fn sides(&self, sample: Vec2) -> Sides {
        let Self { from, along, margins } = *self;
        let areas = (from[0] - sample.x) * along[1] - (from[1] - sample.y) * along[0];
        Sides { left: areas.cmpgt(margins).bitmask() as u8, right: areas.cmplt(-margins).bitmask() as u8 }
    }
}

impl Sides {
    const ALL: u8 = 0b111;

    /// Whether the triangle may cover the sample, in either winding.
    #[inline(always)]
    pub fn may_be_inside(self) -> bool {
        self.left.min(self.right) == 0
    }

    #[inline(always)]
    pub fn must_be_inside(self) -> bool {
        self.left.max(self.right) == Self::ALL
    }

    /// The one edge on which it depends whether the sample is inside, and whether it must then be left of it.
    #[inline(always)]
    pub fn deciding_edge(self) -> Option<(usize, bool)> {
        let doubtful = Self::ALL ^ (self.left | self.right);
        (self.may_be_inside() & doubtful.is_power_of_two())
            .then(|| (doubtful.trailing_zeros() as usize, self.left > 0))
    }
}
