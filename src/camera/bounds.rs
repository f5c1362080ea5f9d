use glam::{DMat4, DVec3};

/// A box along the axes.
///
/// ```
/// use monge::camera::Bounds;
/// use monge::glam::{DVec3, dvec3};
///
/// let bounds = Bounds::around([DVec3::ZERO, dvec3(2.0, -3.0, 6.0)]);
/// assert_eq!((bounds.centre(), bounds.diagonal()), (dvec3(1.0, -1.5, 3.0), 7.0));
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds {
    /// The corner with the smallest coordinates.
    pub min: DVec3,
    /// The corner with the largest coordinates.
    pub max: DVec3,
}

impl Bounds {
    /// Holds nothing; its union with another box is that box.
    pub const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    /// The box with these two opposite corners.
    pub fn new(a: DVec3, b: DVec3) -> Self {
        Self { min: a.min(b), max: a.max(b) }
    }

    /// The smallest box around `points`.
    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| bounds.union(Self { min: point, max: point }))
    }

    /// The smallest box around both.
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// Whether it holds no point at all.
    pub fn is_empty(&self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    /// The middle, or the origin if the box is empty.
    pub fn centre(&self) -> DVec3 {
        if self.is_empty() { DVec3::ZERO } else { self.min.midpoint(self.max) }
    }

    /// The length from corner to corner, which is what "the model's size" means throughout.
    pub fn diagonal(&self) -> f64 {
        if self.is_empty() { 0.0 } else { self.min.distance(self.max) }
    }

    /// The eight corners. Bits 0, 1 and 2 of the index choose the larger x, y and z.
    pub fn corners(&self) -> [DVec3; 8] {
        std::array::from_fn(|i| {
            DVec3::select(glam::BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), self.max, self.min)
        })
    }

    /// The box around this one after an affine transform.
    #[must_use]
    pub fn transformed(&self, matrix: DMat4) -> Self {
        if self.is_empty() {
            *self
        } else {
            Self::around(self.corners().map(|corner| matrix.transform_point3(corner)))
        }
    }

    #[inline(always)]
    pub(crate) fn touches(&self, other: &Self) -> bool {
        self.min.cmple(other.max).all() & other.min.cmple(self.max).all()
    }

    pub(crate) fn widened(&self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// 0 for a point within it.
    #[inline(always)]
    pub(crate) fn distance_squared(&self, point: DVec3) -> f64 {
        (self.min - point).max(point - self.max).max(DVec3::ZERO).length_squared()
    }

    /// How far rounding to f32, or to six digits, may have moved a point in it.
    pub(crate) fn rounding(&self) -> f64 {
        let reach = self.min.abs().max(self.max.abs()).max_element();
        // Coordinates that are far larger than the box can only have been stored as f64.
        (1e-6 * self.scale()).max((1.2e-7 * reach).min(1e-4 * self.scale()))
    }

    /// A length to scale margins and tolerances by, which is above 0 even for a single point.
    pub(crate) fn scale(&self) -> f64 {
        Some(self.diagonal()).filter(|&diagonal| diagonal > 0.0).unwrap_or(1.0)
    }
}

/// Something that a camera can be fitted to. A tight fit needs only its outermost points.
///
/// ```
/// use monge::camera::{Size, Subject, View};
/// use monge::glam::DVec3;
///
/// struct UnitBall;
/// impl Subject for UnitBall {
///     fn farthest(&self, direction: DVec3) -> Option<DVec3> {
///         Some(direction.normalize())
///     }
/// }
/// let camera = View::default().camera(&UnitBall, Size::new(800, 600))?;
/// assert!((camera.eye().length() - 2.863).abs() < 1e-3);
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
pub trait Subject {
    /// The point that lies farthest along `direction`, or `None` if there are no points.
    fn farthest(&self, direction: DVec3) -> Option<DVec3>;

    /// The smallest box around it.
    fn bounds(&self) -> Bounds {
        Bounds::around(
            DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).filter_map(|axis| self.farthest(axis)),
        )
    }
}

impl Subject for Bounds {
    fn farthest(&self, direction: DVec3) -> Option<DVec3> {
        (!self.is_empty()).then(|| DVec3::select(direction.cmpgt(DVec3::ZERO), self.max, self.min))
    }
}

impl Subject for [DVec3] {
    fn farthest(&self, direction: DVec3) -> Option<DVec3> {
        farthest_of(self.iter().copied(), direction)
    }
}

pub(crate) fn farthest_of(points: impl Iterator<Item = DVec3>, direction: DVec3) -> Option<DVec3> {
    points
        .map(|point| (point.dot(direction), point))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, point)| point)
}
