use glam::{DMat4, DVec3, DVec4};

/// The points p for which `normal` · p = `offset`. A section takes away the side that the normal points to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Plane {
    /// Of any length but 0.
    pub normal: DVec3,
    /// The distance from the origin, times the normal's length.
    pub offset: f64,
}

impl Plane {
    /// The plane `normal` · p = `offset`.
    pub const fn new(normal: DVec3, offset: f64) -> Self {
        Self { normal, offset }
    }

    /// The same plane with a unit normal; `None` if it is no plane.
    pub(crate) fn normalised(self) -> Option<Self> {
        let normal = self.normal.try_normalize()?;
        let offset = self.offset / self.normal.length();
        offset.is_finite().then_some(Self { normal, offset })
    }

    /// How far a point is beyond it, in lengths of the normal.
    #[inline(always)]
    pub(crate) fn height(&self, point: DVec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    /// The same plane in another space, with a unit normal.
    pub(crate) fn in_space(self, own_from_other: DMat4) -> Self {
        let row: DVec4 = own_from_other.transpose() * self.normal.extend(-self.offset);
        let plane = Self::new(row.truncate(), -row.w);
        // A matrix that flattens everything along the normal leaves all points at one height.
        plane.normalised().unwrap_or(plane)
    }
}
