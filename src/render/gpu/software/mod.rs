//! Help for software drivers.

mod backs;
mod culler;
mod margins;

pub use culler::{Culler, LEAST_TRIANGLES};
