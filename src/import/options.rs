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
    /// Which of a glTF file's scenes to read, by name or by index from 0; by default its own choice.
    pub scene: Option<String>,
    /// The same for its variants of materials; by default none.
    pub variant: Option<String>,
    /// Which faces show from behind.
    pub back_faces: BackFaces,
    /// For STEP: the most degrees that a curve turns from one facet to the next, from 1 to 45; by default 8.
    pub tessellation: Option<f64>,
    /// How far into the model's file the reading is, for another thread to show.
    pub(crate) bytes_read: Arc<AtomicU64>,
}

/// Whether a face is drawn when it is seen from behind.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum BackFaces {
    /// As a glTF material's `doubleSided` says, and otherwise yes.
    #[default]
    Auto,
    /// Always.
    Show,
    /// Never.
    Hide,
}
