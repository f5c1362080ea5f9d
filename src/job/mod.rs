//! What every front end asks for: camera files, suites, verification and batches.
//!
//! Nothing here prints. A job returns its results, and tells a callback of its [`Progress`] meanwhile.

pub(crate) mod adapters;
pub(crate) mod batch;
mod blank;
mod camera_doubts;
pub(crate) mod camera_file;
pub(crate) mod comparison;
pub(crate) mod desktop;
pub(crate) mod diff;
mod error;
pub(crate) mod explain;
pub(crate) mod files;
mod format;
pub(crate) mod framed;
pub(crate) mod info;
pub(crate) mod json;
#[doc(hidden)]
pub mod live;
pub(crate) mod options;
pub(crate) mod plan;
pub(crate) mod progress;
pub(crate) mod samples;
pub(crate) mod sheet;
pub(crate) mod shell;
pub(crate) mod source;
pub(crate) mod suite;
pub(crate) mod verify;

pub use camera_file::CameraFile;
pub use error::Error;
pub use progress::Progress;
pub use suite::{Checked, Status, Suite, SuiteOptions, SuiteResults};
pub use verify::{VerifiedView, Verify, VerifyResults};
