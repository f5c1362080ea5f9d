//! The wgpu renderer, which serves both the window and offscreen pictures.
//!
//! A frame is a list of [`passes`] over [`resources`] that last. What the [`device`] can do picks each pass's variant.

#[cfg(any(feature = "wgpu", feature = "viewer"))]
pub mod blit;
pub mod device;
mod draw_list;
#[cfg(feature = "wgpu")]
mod interop;
mod passes;
mod region;
mod renderer;
mod resources;
mod software;
#[cfg(test)]
mod tests;
mod view;

pub use device::Readback;
pub use renderer::Gpu;
#[cfg(feature = "viewer")]
pub use {passes::Feedback, renderer::Drawn, resources::pipelines::Compilation};
