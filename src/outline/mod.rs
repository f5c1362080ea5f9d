//! The lines of a scene as a camera sees them, with hidden parts found by geometry in f64.
//!
//! Both renderers and the vector formats draw these same lines. None of them tests a line against a depth buffer,
//! so there is no bias to tune, and nothing z-fights or shows through.

mod culling;
mod cuts;
mod features;
mod grid;
mod hatching;
pub mod intervals;
mod lines;
mod overlap;
mod polyline;
mod segment;
mod slants;
mod specks;
mod stage;
mod visibility;

pub use lines::Lines;
pub use polyline::Polyline;
pub use segment::{Role, Wanted};
