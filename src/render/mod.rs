//! From a scene and a camera to a picture, on wgpu or on the CPU. The two renderers share only the [`frame`].

mod backend;
mod cpu;
mod error;
mod face_runs;
mod footprint;
pub(crate) mod frame;
pub(crate) mod gpu;
#[cfg(feature = "wgpu")]
mod interop;
pub(crate) mod lighting;
mod maps;
mod precision;
mod renderer;
mod settings;
#[cfg(any(test, feature = "job"))]
pub(crate) mod test_scene;
mod verification;

pub use backend::Backend;
pub use error::RenderError;
pub(crate) use maps::{Maps, Texel};
pub(crate) use renderer::Pending;
pub use renderer::Renderer;
pub use settings::{Hidden, Samples, Settings, Style, ToneMap};
pub use verification::{Verdict, Verification};
