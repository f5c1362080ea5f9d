//! The camera maths, in f64.
//!
//! Vectors are columns, spaces are right-handed and a camera looks down its −z axis. Matrices are named
//! `to_from_from`, so that a product reads as a chain. Projections follow OpenGL: the view volume goes to the
//! cube [−1, 1]³ with the near plane at −1, and [`DepthMode`] converts that for wgpu. Angles are degrees.
//!
//! A [`View`] describes a camera as the command line does, and fits whatever it leaves open to a [`Subject`]:
//!
//! ```
//! use monge::camera::{Bounds, ProjectionName, Size, View};
//! use monge::glam::DVec3;
//!
//! let cube = Bounds::new(DVec3::ZERO, DVec3::ONE);
//! let camera = View::new(ProjectionName::Isometric).camera(&cube, Size::new(800, 600))?;
//! let scales = camera.axis_scales().unwrap();
//! assert!(scales.abs_diff_eq(DVec3::splat((2.0_f64 / 3.0).sqrt()), 1e-12));
//! # Ok::<(), monge::camera::CameraError>(())
//! ```

mod analysis;
pub(crate) mod angle;
mod bounds;
mod depth;
mod error;
pub(crate) mod fit;
mod flatten;
mod matrices;
mod named;
mod pinhole;
pub(crate) mod pose;
pub(crate) mod projection;
mod resolve;
mod transform;
mod view;
mod viewport;

pub use analysis::{Kind, angles_from_axis_scales};
pub use angle::{horizontal_fov, screen_fov};
pub use bounds::{Bounds, Subject};
pub use depth::DepthMode;
pub use error::CameraError;
pub use flatten::{flatten_along, flatten_from};
pub use matrices::{Camera, ClipPlane, Ray};
pub use named::{Family, ProjectionName};
pub use pinhole::{Extrinsics, Intrinsics};
pub use pose::look_at;
pub use projection::{Projection, Window};
pub use transform::{MatrixStack, Shear, normal_matrix, parse_transform, rotation};
pub use view::View;
pub use viewport::{Size, Viewport};

use glam::DMat4;

/// A matrix as it is written on paper. glam stores columns.
pub(crate) const fn from_rows(rows: [[f64; 4]; 4]) -> DMat4 {
    let [a, b, c, d] = rows;
    DMat4::from_cols_array_2d(&[
        [a[0], b[0], c[0], d[0]],
        [a[1], b[1], c[1], d[1]],
        [a[2], b[2], c[2], d[2]],
        [a[3], b[3], c[3], d[3]],
    ])
}
