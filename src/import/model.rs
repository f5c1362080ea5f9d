use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;

use super::contents::{Contents, FileCamera};
use super::context::{Context, InMemory};
use super::error::{Fault, ImportError, fail};
use super::formats;
use super::options::LoadOptions;
use crate::camera::{Camera, CameraError, Size};
use crate::scene::{Animation, Rig, Scene, SceneError};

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
    /// As an FBX file says, +Z for STL, 3MF and STEP, and otherwise +Y.
    pub up: DVec3,
    /// The length of a unit in millimetres: as a 3MF or FBX file says, 1000 for glTF and for converted formats that are
    /// in metres, and otherwise 1.
    pub unit_mm: f64,
    /// What is missing or was left out, such as a texture that was not found.
    pub warnings: Vec<String>,
    /// The files that were read, the model's own first.
    pub files: Vec<PathBuf>,
    cameras: Vec<FileCamera>,
    rig: Arc<Rig>,
}

/// A model that no file holds. Its unit is a millimetre.
impl From<Scene> for Model {
    fn from(scene: Scene) -> Self {
        let up = scene.surroundings.up;
        Self {
            scene,
            up,
            unit_mm: 1.0,
            warnings: Vec::new(),
            files: Vec::new(),
            cameras: Vec::new(),
            rig: Arc::default(),
        }
    }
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

    /// One of the file's cameras, with the aspect of `size`. It takes in at least all that the file says.
    pub fn camera(&self, index: usize, size: Size) -> Option<Result<Camera, CameraError>> {
        self.cameras.get(index).map(|camera| camera.at(size))
    }

    /// The file's animations. Only glTF and FBX have any.
    pub fn animations(&self) -> &[Animation] {
        &self.rig.animations
    }

    /// Puts the scene and the cameras at a moment of one of the [`animations`](Self::animations). Before its start and
    /// past its end, those poses hold. What is hidden, exploded or transformed as a whole stays so.
    ///
    /// ```
    /// let mut model = monge::Model::load("tests/data/arm.gltf")?;
    /// assert_eq!(model.animations()[0].name(), "bend");
    /// model.pose(0, 2.0)?;
    /// assert!((model.scene.bounds().min.x + 1.0).abs() < 1e-6);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn pose(&mut self, animation: usize, seconds: f64) -> Result<(), SceneError> {
        let missing = SceneError::NoSuchAnimation { index: animation, count: self.animations().len() };
        let animation = self.rig.animations.get(animation).ok_or(missing)?;
        if !seconds.is_finite() {
            return Err(SceneError::BadTime(seconds));
        }
        let file_from_joints = self.rig.pose(&mut self.scene, Some((animation, seconds)));
        for camera in &mut self.cameras {
            camera.world_from_node =
                camera.joint.map_or(camera.world_from_node, |joint| file_from_joints[joint]);
        }
        Ok(())
    }

    pub(crate) fn read(path: &Path, in_memory: InMemory, options: &LoadOptions) -> Result<Self, ImportError> {
        Context::new(path, in_memory, options)
            .and_then(Self::parse)
            .map_err(|fault| ImportError { path: path.to_owned(), fault })
    }

    fn parse(mut context: Context) -> Result<Self, Fault> {
        let format = formats::detect(&mut context)?;
        let Contents { mut scene, cameras, rig, up, unit_mm } = (format.read)(&mut context)?;
        if !rig.deformed.is_empty() {
            rig.pose(&mut scene, None);
        }
        context.report_dropped();
        if scene.parts().next().is_none() {
            let cause = context.warnings.last().map(|warning| format!(" ({warning})"));
            fail!("holds no geometry{}", cause.unwrap_or_default());
        }
        if !scene.parts().any(|part| part.is_visible()) {
            fail!("holds no geometry that it marks as visible");
        }
        if scene.posed().has_outliers() {
            let ratio = scene.bounds().diagonal() / scene.posed().bulk().diagonal();
            context.warn(format!("stray bits far away make it {ratio:.0} times the size of its bulk; --fit bulk leaves them out of the fit"));
        }
        let up = up.unwrap_or(format.up);
        scene.set_up(up);
        Ok(Self {
            scene,
            up,
            unit_mm: unit_mm.unwrap_or(format.unit_mm),
            rig: Arc::new(rig),
            warnings: context.warnings,
            files: context.files,
            cameras,
        })
    }
}
