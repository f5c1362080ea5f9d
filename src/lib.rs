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
//! | `render` | scenes of named parts, file formats, both renderers, environments, sections, holes, comparison and drawings |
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
mod atomic;
#[cfg(all(test, feature = "render"))]
#[path = "../tests/support/backends.rs"]
mod backends;
#[cfg(feature = "render")]
mod bulk;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "render")]
mod compare;
#[cfg(feature = "render")]
mod diff;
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
#[cfg(feature = "render")]
mod light;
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
pub use {
    compare::{Area, Cause, Comparison, SizeMismatch, Tolerance, compare, diff_picture},
    diff::{Difference, PartChanges},
    drawing::{Drawing, DrawingError, Layout, Paper, Sheet},
    geometry::{Hole, HoleKind, Plane},
    import::{BackFaces, ImportError, LoadOptions, Model},
    light::Environment,
    picture::{Buffers, Colour, DepthMap, IdMap, NormalMap, Picture, PictureError},
    render::{
        Backend, Hidden, RenderError, Renderer, Samples, Settings, Style, ToneMap, Verdict, Verification,
    },
    scene::{
        Animation, Hit, Material, Mesh, MeshBuilder, MeshError, NodeId, Part, Scene, SceneError, Section,
        SectionFacts,
    },
};

/// The `monge` binary, and no part of the API. Its code is here so that what it shares with the library stays private.
/// It must be called before the program starts any thread.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub fn run_command_line() -> std::process::ExitCode {
    cli::main(std::env::args_os().collect(), None).into()
}

/// The same for the script that the Python package installs, whose path is the first word.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub fn run_script(words: Vec<std::ffi::OsString>) -> u8 {
    let script = words.first().and_then(|path| std::path::absolute(path).ok());
    cli::main(words, script)
}
