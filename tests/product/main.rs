//! The library's pictures and the real binary, as their users meet them.

#![allow(clippy::disallowed_methods, reason = "no baseline depends on this code")]

mod batch;
mod check;
mod commands;
mod compare;
mod dense;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod desktop;
mod drawing;
#[cfg(target_os = "linux")]
#[path = "../support/drivers.rs"]
mod drivers;
mod formats;
mod gltf;
mod hostile;
mod library;
mod lines;
mod more_formats;
mod motion;
#[path = "../support/needs.rs"]
mod needs;
mod order;
#[cfg(target_os = "linux")]
mod other_drivers;
mod parts;
mod pictures;
mod rays;
mod reference;
mod reported;
mod support;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window;
