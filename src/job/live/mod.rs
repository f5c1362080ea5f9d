//! Jobs on a model that stays in memory, for the Python package. That is built with this very version of the crate, so
//! none of this is part of the API.
//!
//! Options come as a JSON object of keywords, and each job gives its notices with its result.

#![allow(missing_docs, reason = "it is no part of the API")]

mod calls;
mod document;
mod easel;
mod jobs;
mod viewpoint;
mod warp;

pub use calls::{Failure, FailureKind, Outcome};
pub use document::{Document, NodeFacts, set_python};
pub use easel::{Easel, Layers, Outputs};
pub use jobs::{compare_pictures, encode_png, explain};
pub use viewpoint::Viewpoint;
