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
pub(crate) mod bounds;
mod depth;
#[cfg(feature = "job")]
pub(crate) mod distortion;
mod error;
pub(crate) mod fit;
mod flatten;
mod fov;
mod matrices;
mod named;
mod pinhole;
pub(crate) mod pose;
pub(crate) mod projection;
mod resolve;
pub(crate) mod rows;
pub(crate) mod transform;
mod view;
mod viewport;
mod window;

pub use analysis::{Kind, angles_from_axis_scales};
pub use bounds::{Bounds, Subject};
pub use depth::DepthMode;
pub use error::CameraError;
pub use flatten::{flatten_along, flatten_from};
pub use fov::{horizontal_fov, screen_fov};
pub use matrices::{Camera, ClipPlane, Ray};
pub use named::{Family, ProjectionName};
pub use pinhole::{Extrinsics, Intrinsics};
pub use pose::look_at;
pub use projection::Projection;
pub use transform::{MatrixStack, Shear, normal_matrix, parse_transform, rotation};
pub use view::View;
pub use viewport::{Size, Viewport};
pub use window::Window;
