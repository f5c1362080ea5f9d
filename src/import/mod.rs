//! From a file to a [`Scene`](crate::Scene), as real programs save them.

mod colours;
mod contents;
mod context;
mod environment;
mod error;
mod external;
#[cfg(feature = "fbx")]
mod fbx;
mod formats;
mod gltf;
mod head;
mod image;
mod inflate;
mod limits;
mod model;
mod obj;
mod off;
mod options;
mod ply;
mod polygon;
mod references;
pub(crate) mod step;
mod stl;
pub(crate) mod text;
mod three_mf;
mod xyz;

pub use error::ImportError;
#[cfg(feature = "viewer")]
pub(crate) use formats::model_extensions;
pub(crate) use formats::{format_names, has_basic_extension, has_model_extension, has_step_extension};
pub use model::Model;
pub use options::{BackFaces, LoadOptions};
