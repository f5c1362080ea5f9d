//! The style `physical`. Each file mirrors the shader of its name, function by function.
//!
//! All vectors are glam's scalar ones, and its matrices' products are too, so the bytes are the same on every processor.

mod environment;
mod finish;
mod reflection;

pub use environment::Sky;
pub use finish::{Basis, coverage, finish_at};
pub use reflection::lit;
