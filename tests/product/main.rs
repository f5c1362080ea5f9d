//! The library's pictures and the real binary, as their users meet them.

#![allow(clippy::disallowed_methods, reason = "no baseline depends on this code")]

mod batch;
mod check;
mod commands;
mod compare;
mod dense;
mod drawing;
mod formats;
mod gltf;
mod hostile;
mod library;
mod lines;
#[path = "../support/needs.rs"]
mod needs;
mod parts;
mod pictures;
mod rays;
mod reference;
mod support;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window;
