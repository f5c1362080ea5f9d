//! A suite of views against stored baselines.

mod file;
mod html;
mod junit;
mod keys;
mod results;
mod run;

pub use file::Suite;
pub use results::{Checked, Outcome, SuiteResults};
pub use run::SuiteOptions;
