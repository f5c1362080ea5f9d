//! The named views, as one table.

use std::fmt;

use super::angle;

/// The four families of planar projection.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Projectors meet in the eye.
    Perspective,
    /// Projectors are perpendicular to the picture plane.
    Orthographic,
    /// Orthographic, from a direction chosen for its axis scales.
    Axonometric,
    /// Parallel projectors at a slant to the picture plane.
    Oblique,
}

macro_rules! named_views {
    ($($variant:ident $name:literal $family:ident $angles:expr, $about:literal;)*) => {
        /// A named view. It parses from, and prints as, its name on the command line.
        ///
        /// ```
        /// use monge::camera::{Family, ProjectionName};
        ///
        /// let name: ProjectionName = "Pixel-Art".parse()?;
        /// assert_eq!((name.family(), name.angles()), (Family::Axonometric, (45.0, 30.0)));
        /// # Ok::<(), monge::camera::CameraError>(())
        /// ```
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum ProjectionName {
            $(#[doc = $about] $variant,)*
        }

        impl ProjectionName {
            /// Every name, family by family.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name on the command line.
            pub const fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            /// What it is, in a line.
            pub const fn about(self) -> &'static str {
                match self { $(Self::$variant => $about),* }
            }

            /// Its family.
            pub const fn family(self) -> Family {
                match self { $(Self::$variant => Family::$family),* }
            }

            /// The azimuth and elevation that it has unless told otherwise.
            pub fn angles(self) -> (f64, f64) {
                match self { $(Self::$variant => $angles),* }
            }
        }
    };
}

named_views! {
    Perspective "perspective" Perspective (30.0, 20.0), "The eye looks straight at the target";
    OnePoint "one-point" Perspective (32.0, 22.0), "The picture plane is parallel to the front";
    TwoPoint "two-point" Perspective (35.0, 20.0), "The picture plane is vertical, so verticals stay vertical";
    ThreePoint "three-point" Perspective (40.0, 35.0), "The picture plane cuts all three axes";
    Frustum "frustum" Perspective (30.0, 20.0), "Off-axis perspective, as glFrustum makes it";
    Plane "plane" Perspective (0.0, 0.0), "Central projection from the eye onto any plane";
    Pinhole "pinhole" Perspective (30.0, 20.0), "A camera given by OpenCV's intrinsics";
    Orthographic "orthographic" Orthographic (30.0, 20.0), "Orthographic from any direction, as glOrtho makes it";
    Front "front" Orthographic (0.0, 0.0), "True lengths, from the front";
    Back "back" Orthographic (180.0, 0.0), "True lengths, from behind";
    Left "left" Orthographic (-90.0, 0.0), "True lengths, from the left";
    Right "right" Orthographic (90.0, 0.0), "True lengths, from the right";
    Top "top" Orthographic (0.0, 90.0), "True lengths, from above";
    Bottom "bottom" Orthographic (0.0, -90.0), "True lengths, from below";
    Isometric "isometric" Axonometric (45.0, asin_of_root(3.0)), "Three equal axes, 120° apart";
    Dimetric "dimetric" Axonometric (asin_of_root(8.0), asin_of_root(9.0)), "Axes of 1 : 1 : ½, after ISO 5456-3";
    Trimetric "trimetric" Axonometric (30.0, 20.0), "Three different axis scales";
    PixelArt "pixel-art" Axonometric (45.0, 30.0), "The games' dimetric, with ground edges of slope ½";
    Oblique "oblique" Oblique (0.0, 0.0), "A true front, with depth at any ratio and angle";
    Cavalier "cavalier" Oblique (0.0, 0.0), "A true front, with full depth at 45°";
    Cabinet "cabinet" Oblique (0.0, 0.0), "A true front, with half depth at 45°";
    Military "military" Oblique (45.0, 90.0), "A true plan, with heights upright";
}

/// asin(1/√n)
fn asin_of_root(n: f64) -> f64 {
    angle::asin(1.0 / n.sqrt())
}

impl ProjectionName {
    /// Whether it has no meaning without further numbers, as `frustum`, `plane` and `pinhole` have none.
    pub const fn needs_numbers(self) -> bool {
        matches!(self, Self::Frustum | Self::Plane | Self::Pinhole)
    }

    /// Whether it is one of the six views along an axis.
    pub(crate) const fn is_along_axis(self) -> bool {
        matches!(self, Self::Front | Self::Back | Self::Left | Self::Right | Self::Top | Self::Bottom)
    }

    /// λ and β unless told otherwise. Military looks down, and what is deeper lies lower in the picture.
    pub(crate) const fn obliqueness(self) -> (f64, f64) {
        match self {
            Self::Oblique => (0.75, 45.0),
            Self::Cavalier => (1.0, 45.0),
            Self::Cabinet => (0.5, 45.0),
            Self::Military => (1.0, -90.0),
            _ => (0.0, 0.0),
        }
    }
}

impl fmt::Display for ProjectionName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.as_str())
    }
}
