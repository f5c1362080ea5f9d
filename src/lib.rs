//! Every classical planar projection, exact and checked.
//!
//! [`camera`] is the maths, and is all that is built with no default features. The feature `render` adds the way
//! from a file to a picture or a drawing:
//!
//! ```
//! # #[cfg(feature = "render")] {
//! use monge::camera::{ProjectionName, View};
//! use monge::{Backend, Model, Renderer, Settings, Style};
//!
//! let model = Model::load("assets/house.obj")?;
//! let mut settings = Settings::default();
//! settings.style = Style::Outlined;
//! let camera = View::new(ProjectionName::Isometric).camera(&model.scene, settings.size)?;
//! let picture = Renderer::new(Backend::Auto)?.render(&model.scene, &camera, &settings)?;
//! assert_eq!(picture.size(), settings.size);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Feature | Adds |
//! |---|---|
//! | `render` | scenes of named parts, file formats, both renderers, comparison and drawings |
//! | `fbx` | FBX files, through a library in C |
//! | `job` | camera files, suites and verification, as the command line has them |
//! | `wgpu` | drawing into a texture of the caller's own device |
//! | `cli`, `viewer` | the `monge` binary, and its window |

#![warn(missing_docs)]
// Some crate-private helpers serve only the command line or the window. The full build still reports dead code.
#![cfg_attr(not(feature = "viewer"), allow(dead_code, unused_imports))]

pub mod camera;
pub use glam;
/// The version of wgpu that [`Renderer::on_device`] takes. Unlike the rest of the API, it moves on with wgpu.
#[cfg(feature = "wgpu")]
pub use wgpu;

#[cfg(feature = "render")]
mod bulk;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "render")]
mod compare;
#[cfg(feature = "render")]
mod drawing;
#[cfg(all(test, feature = "render", target_os = "linux"))]
#[path = "../tests/support/drivers.rs"]
mod drivers;
#[cfg(feature = "render")]
mod geometry;
#[cfg(feature = "render")]
mod import;
#[cfg(feature = "job")]
pub mod job;
#[cfg(all(test, feature = "render"))]
#[path = "../tests/support/needs.rs"]
mod needs;
#[cfg(feature = "render")]
mod outline;
#[cfg(feature = "render")]
mod paths;
#[cfg(feature = "render")]
mod picture;
#[cfg(feature = "render")]
mod render;
#[cfg(feature = "render")]
mod scene;
#[cfg(feature = "viewer")]
mod viewer;
#[cfg(feature = "render")]
mod wording;

#[cfg(feature = "render")]
pub use compare::Area;
#[cfg(feature = "render")]
pub use compare::Cause;
#[cfg(feature = "render")]
pub use compare::Comparison;
#[cfg(feature = "render")]
pub use compare::SizeMismatch;
#[cfg(feature = "render")]
pub use compare::Tolerance;
#[cfg(feature = "render")]
pub use compare::compare;
#[cfg(feature = "render")]
pub use compare::diff_picture;
#[cfg(feature = "render")]
pub use drawing::Drawing;
#[cfg(feature = "render")]
pub use drawing::DrawingError;
#[cfg(feature = "render")]
pub use drawing::Layout;
#[cfg(feature = "render")]
pub use drawing::Paper;
#[cfg(feature = "render")]
pub use drawing::Sheet;
#[cfg(feature = "render")]
pub use import::BackFaces;
#[cfg(feature = "render")]
pub use import::ImportError;
#[cfg(feature = "render")]
pub use import::LoadOptions;
#[cfg(feature = "render")]
pub use import::Model;
#[cfg(feature = "render")]
pub use picture::Buffers;
#[cfg(feature = "render")]
pub use picture::Colour;
#[cfg(feature = "render")]
pub use picture::DepthMap;
#[cfg(feature = "render")]
pub use picture::IdMap;
#[cfg(feature = "render")]
pub use picture::NormalMap;
#[cfg(feature = "render")]
pub use picture::Picture;
#[cfg(feature = "render")]
pub use picture::PictureError;
#[cfg(feature = "render")]
pub use render::Backend;
#[cfg(feature = "render")]
pub use render::Hidden;
#[cfg(feature = "render")]
pub use render::RenderError;
#[cfg(feature = "render")]
pub use render::Renderer;
#[cfg(feature = "render")]
pub use render::Samples;
#[cfg(feature = "render")]
pub use render::Settings;
#[cfg(feature = "render")]
pub use render::Style;
#[cfg(feature = "render")]
pub use render::Verdict;
#[cfg(feature = "render")]
pub use render::Verification;
#[cfg(feature = "render")]
pub use scene::Animation;
#[cfg(feature = "render")]
pub use scene::Hit;
#[cfg(feature = "render")]
pub use scene::Material;
#[cfg(feature = "render")]
pub use scene::Mesh;
#[cfg(feature = "render")]
pub use scene::MeshBuilder;
#[cfg(feature = "render")]
pub use scene::MeshError;
#[cfg(feature = "render")]
pub use scene::NodeId;
#[cfg(feature = "render")]
pub use scene::Part;
#[cfg(feature = "render")]
pub use scene::Scene;
#[cfg(feature = "render")]
pub use scene::SceneError;

/// The `monge` binary, and no part of the API. Its code is here so that what it shares with the library stays private.
/// It must be called before the program starts any thread.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub fn run_command_line() -> std::process::ExitCode {
    cli::main()
}
