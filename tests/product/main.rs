//! The library's pictures and the real binary, as their users meet them.

#![allow(clippy::disallowed_methods, reason = "no baseline depends on this code")]

#[path = "../support/backends.rs"]
mod backends;
mod batch;
mod check;
mod commands;
mod compare;
mod crowds;
mod cues;
mod dense;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod desktop;
mod diff;
mod drawing;
#[cfg(target_os = "linux")]
#[path = "../support/drivers.rs"]
mod drivers;
mod dxf;
mod formats;
#[cfg(target_os = "linux")]
mod frame_cost;
mod gltf;
mod holes;
mod hostile;
mod library;
mod light;
mod lines;
mod materials;
mod more_formats;
mod motion;
#[path = "../support/needs.rs"]
mod needs;
mod odd_files;
mod order;
#[cfg(target_os = "linux")]
mod other_drivers;
mod outliers;
mod parts;
mod pictures;
mod rays;
mod real_edges;
mod reference;
mod reported;
mod sections;
mod sheets;
mod solids;
mod support;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window;

use monge::{Backend, Renderer};
