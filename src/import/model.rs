use std::path::{Path, PathBuf};

use glam::DVec3;

use super::contents::{Contents, FileCamera};
use super::context::{Context, InMemory};
use super::error::{Fault, ImportError, fail};
use super::formats;
use super::options::LoadOptions;
use crate::camera::{Camera, CameraError, Size};
use crate::scene::Scene;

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
    cameras: Vec<FileCamera>,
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
        Self::from_files(&[(name, bytes)])
    }

    /// The same for a model with files beside it, each with its name. The first is the model.
    ///
    /// ```
    /// let obj = b"mtllib paint.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
    /// let model = monge::Model::from_files(&[("flag.obj", obj), ("paint.mtl", b"newmtl red\nKd 1 0 0\n")])?;
    /// assert!(model.warnings.is_empty());
    /// # Ok::<(), monge::ImportError>(())
    /// ```
    pub fn from_files(files: &[(&str, &[u8])]) -> Result<Self, ImportError> {
        let Some((name, _)) = files.first() else { return Self::from_bytes("a list of no files", &[]) };
        Self::read(Path::new(name), files, &LoadOptions::default())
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
        let format = formats::detect(&context)?;
        let Contents { scene, cameras } = (format.read)(&mut context)?;
        context.report_dropped();
        if scene.parts().next().is_none() {
            let cause = context.warnings.last().map(|warning| format!(" ({warning})"));
            fail!("holds no geometry{}", cause.unwrap_or_default());
        }
        Ok(Self {
            scene,
            up: format.up,
            unit_mm: format.unit_mm,
            warnings: context.warnings,
            files: context.files,
            cameras,
        })
    }
}
