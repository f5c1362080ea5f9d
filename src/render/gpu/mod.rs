//! The wgpu renderer, which serves both the window and offscreen pictures.

#[path = "device/adapter.rs"]
pub mod adapter;
pub mod blit;
#[path = "resources/cache.rs"]
mod cache;
mod commands;
#[path = "renderer.rs"]
mod device;
#[path = "device/health.rs"]
mod health;
mod layers;
mod layouts;
#[path = "resources/lighting.rs"]
mod lighting;
#[path = "device/capabilities.rs"]
mod limits;
#[path = "resources/materials.rs"]
mod materials;
#[path = "resources/meshes.rs"]
mod meshes;
#[path = "resources/pipelines.rs"]
mod pipelines;
mod programs;
#[path = "device/readback.rs"]
mod readback;
mod region;
mod resources;
mod software;
#[path = "resources/targets.rs"]
mod targets;
#[cfg(test)]
mod tests;
#[path = "view.rs"]
mod uniforms;
#[path = "device/context.rs"]
pub mod upload;

pub use device::Gpu;
pub use readback::Readback;
