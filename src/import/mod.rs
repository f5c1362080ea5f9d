//! From a file to a [`Scene`]: OBJ, STL, PLY and glTF, as real programs save them.

mod colours;
mod context;
mod error;
mod format;
mod gltf;
mod image;
mod limits;
mod obj;
mod ply;
mod polygon;
mod soup;
mod stl;
pub(crate) mod text;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use context::{Context, InMemory};
pub use error::ImportError;
use error::{Fault, fail};
use format::Format;
pub(crate) use format::has_model_extension;
use glam::DVec3;

use crate::camera::{Camera, CameraError, Size};
use crate::scene::Scene;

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

/// A scene and what its file says about it.
///
/// ```
/// let house = monge::Model::load("assets/house.obj")?;
/// assert!(house.scene.triangle_count() > 0 && house.warnings.is_empty());
/// # Ok::<(), monge::ImportError>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Model {
    /// The geometry, in the file's own world coordinates.
    pub scene: Scene,
    /// The format's custom: +Z for STL, and otherwise +Y.
    pub up: DVec3,
    /// The length of a unit in millimetres: 1000 for glTF, and 1 for the formats that do not say.
    pub unit_mm: f64,
    /// What is missing or was left out, such as a texture that was not found.
    pub warnings: Vec<String>,
    /// The files that were read, the model's own first.
    pub files: Vec<PathBuf>,
    cameras: Vec<gltf::FileCamera>,
}

impl Model {
    /// Loads a model, whose format is told from its content.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ImportError> {
        Self::load_with(path, &LoadOptions::default())
    }

    /// Loads a model with options.
    pub fn load_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, ImportError> {
        Self::read(path.as_ref(), &[], options)
    }

    /// Reads a model from memory, and no file at all. `name` is for messages, and its extension is a hint.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, ImportError> {
        Self::from_memory(&[(name, bytes)])
    }

    /// The first of `files` is the model, and the rest are what it may refer to.
    pub(crate) fn from_memory(files: InMemory) -> Result<Self, ImportError> {
        Self::read(Path::new(files[0].0), files, &LoadOptions::default())
    }

    /// How many cameras the file has. Only glTF has any.
    pub fn camera_count(&self) -> usize {
        self.cameras.len()
    }

    /// One of the file's cameras, with its own vertical extent and the aspect of `size`.
    pub fn camera(&self, index: usize, size: Size) -> Option<Result<Camera, CameraError>> {
        self.cameras.get(index).map(|camera| camera.at(size))
    }

    fn read(path: &Path, in_memory: InMemory, options: &LoadOptions) -> Result<Self, ImportError> {
        Context::new(path, in_memory, options)
            .and_then(Self::parse)
            .map_err(|fault| ImportError { path: path.to_owned(), fault })
    }

    fn parse(mut context: Context) -> Result<Self, Fault> {
        let format = format::detect(&context)?;
        let single = |context: &mut Context, read: fn(&mut Context) -> Result<_, Fault>| {
            read(context).map(|mesh| (Scene::from(context.finish_mesh(mesh)), Vec::new()))
        };
        let (scene, cameras) = match format {
            Format::Obj => single(&mut context, obj::read),
            Format::TextStl => single(&mut context, stl::read_text),
            Format::BinaryStl => single(&mut context, stl::read_binary),
            Format::Ply => single(&mut context, ply::read),
            Format::Gltf => gltf::read(&mut context),
        }?;
        context.report_dropped();
        if scene.instances.iter().all(|instance| instance.mesh.positions.is_empty()) {
            fail!(
                "holds no geometry{}",
                context.warnings.last().map(|warning| format!(" ({warning})")).unwrap_or_default()
            );
        }
        Ok(Self {
            scene,
            up: if matches!(format, Format::TextStl | Format::BinaryStl) { DVec3::Z } else { DVec3::Y },
            unit_mm: if matches!(format, Format::Gltf) { 1000.0 } else { 1.0 },
            warnings: context.warnings,
            files: context.files,
            cameras,
        })
    }
}
