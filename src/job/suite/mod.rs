//! A suite of views against stored baselines.

mod file;
mod html;
mod junit;
mod keys;
mod results;
mod run;

pub use file::Suite;
pub use results::{Checked, Status, SuiteResults};
pub use run::SuiteOptions;
