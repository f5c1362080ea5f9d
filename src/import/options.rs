use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

/// How to load a model. Start from [`LoadOptions::default`].
///
/// ```
/// let mut options = monge::LoadOptions::default();
/// options.confine = Some("docs".into());
/// assert!(monge::Model::load_with("assets/house.obj", &options).is_err());
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// For untrusted models: refuse any file outside this folder, also one that a link leads to.
    pub confine: Option<PathBuf>,
    /// How far into the model's file the reading is, for another thread to show.
    pub(crate) bytes_read: Arc<AtomicU64>,
}
