//! The verdict on two pictures or buffers, and the likely cause when they differ.

mod buffers;
mod cause;
mod colour;
mod diagnosis;
mod diff;
mod judge;

pub(crate) use buffers::{DEPTH_TOLERANCE, NORMAL_TOLERANCE, compare_depth, compare_ids, compare_normals};
pub use cause::Cause;
pub use colour::compare;
pub use diff::diff_picture;
pub(crate) use judge::difference;
pub use judge::{Area, Comparison, SizeMismatch, Tolerance};
