//! What the camera tests share: a cube to look at, closeness, and seeded cases.

pub use monge::camera::ProjectionName::*;
pub use monge::camera::*;
pub use monge::glam::{DMat4, DVec2, DVec3, DVec4, Vec3Swizzles, dvec2, dvec3, dvec4};

pub const SIZE: Size = Size::new(800, 600);
pub const CUBE: Bounds = Bounds { min: DVec3::NEG_ONE, max: DVec3::ONE };
pub const UNIT: Window = Window::new(-1.0, 1.0, -1.0, 1.0);

macro_rules! view {
    ($name:expr $(, $field:ident: $value:expr)*) => {{
        #[allow(unused_mut)]
        let mut view = View::new($name);
        $(view.$field = $value.into();)*
        view
    }};
}

macro_rules! assert_close {
    ($actual:expr, $expected:expr, $within:expr) => {{
        let actual = $actual;
        let expected = $expected;
        assert!(Close::lies_near(actual, expected, $within), "{actual} is not {expected}");
    }};
}

pub trait Close: Sized {
    fn lies_near(self, other: Self, within: f64) -> bool;
}

impl Close for f64 {
    fn lies_near(self, other: f64, within: f64) -> bool {
        (self - other).abs() <= within
    }
}

macro_rules! close_for {
    ($($type:ty),*) => {$(impl Close for $type {
        fn lies_near(self, other: Self, within: f64) -> bool {
            self.abs_diff_eq(other, within)
        }
    })*};
}
close_for!(DVec2, DVec3, DVec4, DMat4);

pub fn camera(view: View) -> Camera {
    view.camera(&CUBE, SIZE).unwrap()
}

pub fn vanishing(camera: &Camera) -> [bool; 3] {
    DVec3::AXES.map(|axis| camera.vanishing_point(axis, &Viewport::new(SIZE)).is_some())
}

pub struct Random(pub fastrand::Rng);

impl Random {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }

    pub fn vector(&mut self, reach: f64) -> DVec3 {
        DVec3::from_array(std::array::from_fn(|_| self.between(-reach, reach)))
    }
}

pub fn cases(seed: u64, mut check: impl FnMut(&mut Random)) {
    let mut random = Random(fastrand::Rng::with_seed(seed));
    (0..200).for_each(|_| check(&mut random));
}
