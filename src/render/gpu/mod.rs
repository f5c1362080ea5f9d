//! The wgpu renderer, which serves both the window and offscreen pictures.

pub mod adapter;
pub mod blit;
mod cache;
mod commands;
mod device;
mod health;
mod layers;
mod layouts;
mod lighting;
mod limits;
mod materials;
mod meshes;
mod pipelines;
mod programs;
mod readback;
mod region;
mod resources;
mod software;
mod targets;
#[cfg(test)]
mod tests;
mod uniforms;
pub mod upload;

pub use device::Gpu;
pub use readback::Readback;
