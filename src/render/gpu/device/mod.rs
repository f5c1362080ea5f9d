//! An adapter and its device: finding one, what it can do, whether it still works, and reading back from it.

pub mod adapter;
mod capabilities;
mod context;
#[cfg(any(windows, target_os = "linux"))]
pub mod gl_bindings;
mod health;
mod readback;
#[cfg(any(windows, target_os = "linux"))]
pub mod spirv;

pub use capabilities::{Capabilities, Oit};
pub use context::{Blank, Context, TextureSpec, extent, view_of};
pub use health::Health;
pub use readback::{Download, Readback, Ring};
