//! A wgpu adapter against the CPU reference, view by view.

mod results;
mod run;
mod views;

pub use results::{VerifiedView, VerifyResults};
pub use run::Verify;
