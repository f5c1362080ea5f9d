//! From a file to a [`Scene`](crate::Scene): OBJ, STL, PLY and glTF, as real programs save them.

mod colours;
mod contents;
mod context;
mod error;
mod formats;
mod gltf;
mod head;
mod image;
mod limits;
mod model;
mod obj;
mod options;
mod ply;
mod polygon;
mod soup;
mod stl;
pub(crate) mod text;

pub use error::ImportError;
#[cfg(feature = "viewer")]
pub(crate) use formats::model_extensions;
pub(crate) use formats::{format_names, has_model_extension};
pub use model::Model;
pub use options::LoadOptions;
