//! Cameras as JSON: those that Monge saves, and the bare matrices of another engine.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use glam::{DMat4, DVec2, DVec4};
use serde_json::{Value, json};

use super::camera_doubts::{diagnose, misspelt_keys, transposed_conversion};
use super::error::Error;
use super::files;
use super::json::json_text;
use crate::camera::rows::{from_rows, to_rows};
use crate::camera::{Camera, CameraError, DepthMode, ProjectionName, Size, Viewport};
use crate::import::text;
use crate::picture::check_size;

const VERSION: u64 = 1;

/// The keys that a projection matrix may stand under, and the depth convention of each.
const CONVENTIONS: [(&str, Option<DepthMode>); 3] = [
    ("projection_gl", None),
    ("projection_wgpu", Some(DepthMode::Standard)),
    ("projection_wgpu_reversed", Some(DepthMode::Reversed)),
];

/// A camera as the window and `--cameras-out` save it, or another engine's two matrices.
///
/// ```
/// use monge::camera::{Bounds, ProjectionName, Size, View};
/// use monge::glam::DVec3;
/// use monge::job::CameraFile;
///
/// let size = Size::new(640, 480);
/// let camera = View::new(ProjectionName::TwoPoint).camera(&Bounds::new(DVec3::ZERO, DVec3::ONE), size)?;
/// # let folder = tempfile::tempdir()?;
/// let path = folder.path().join("camera.json");
/// CameraFile::new(camera, size).save(&path)?;
/// assert_eq!(CameraFile::read(&path)?.camera_at(size)?, camera);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CameraFile {
    /// Its view and projection matrices.
    pub camera: Camera,
    /// The model matrix that goes with it.
    pub world_from_model: DMat4,
    /// The size of its picture, if the file gives one.
    pub size: Option<Size>,
    /// The named view that it was made from, if any.
    pub name: Option<ProjectionName>,
    /// Mistakes that the matrices seem to hold. They are used as they are all the same.
    pub warnings: Vec<String>,
}

/// The projection matrix under each of its keys.
pub fn projections(camera: &Camera) -> [(&'static str, DMat4); 3] {
    CONVENTIONS.map(|(key, mode)| {
        (key, mode.map_or(camera.clip_from_view(), |mode| mode.wgpu_from_gl() * camera.clip_from_view()))
    })
}

/// Without a size there is no viewport, and there are no intrinsics.
pub fn to_json(name: &str, camera: &Camera, size: Option<Size>, world_from_model: DMat4) -> Value {
    let mut file = json!({
        "version": VERSION,
        "name": name,
        "size": size.map(|size| [size.width, size.height]),
        "model": to_rows(world_from_model),
        "view": to_rows(camera.view_from_world()),
    });
    for (key, matrix) in projections(camera) {
        file[key] = json!(to_rows(matrix));
    }
    file["viewport"] = json!(size.map(|size| to_rows(Viewport::new(size).pixel_from_ndc())));
    let opencv = size.and_then(|size| camera.to_opencv(size));
    file["intrinsics"] =
        json!(opencv.map(|(lens, _)| [[lens.fx, 0.0, lens.cx], [0.0, lens.fy, lens.cy], [0.0, 0.0, 1.0]]));
    file["extrinsics"] = json!(opencv.map(|(_, pose)| pose.0));
    file
}

pub fn to_text(name: &str, camera: &Camera, size: Option<Size>, world_from_model: DMat4) -> String {
    json_text(&to_json(name, camera, size, world_from_model)) + "\n"
}

impl CameraFile {
    /// A camera for pictures of this size.
    pub fn new(camera: Camera, size: Size) -> Self {
        Self { camera, world_from_model: DMat4::IDENTITY, size: Some(size), name: None, warnings: Vec::new() }
    }

    /// Reads a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).with_context(|| format!("cannot read the camera {}", path.display()));
        bytes.and_then(|bytes| Self::parse(&bytes).with_context(|| path.display().to_string())).map_err(Error)
    }

    /// Reads what a file would hold.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::parse(json.as_ref()).map_err(Error)
    }

    /// What its file holds.
    pub fn to_json(&self) -> String {
        to_text(
            self.name.map_or("camera", |name| name.as_str()),
            &self.camera,
            self.size,
            self.world_from_model,
        )
    }

    /// Writes a file, whole or not at all, and makes its folder.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        files::save(path.as_ref(), self.to_json().as_bytes()).map_err(Error)
    }

    fn parse(bytes: &[u8]) -> Result<Self> {
        let file: Value =
            serde_json::from_str(text::without_end_marks(&text::decode(bytes))).context("not valid JSON")?;
        ensure!(file.is_object(), "a camera is one JSON object, with \"view\" and \"projection_gl\"");
        match &file["version"] {
            Value::Null => {}
            version if version.as_f64() == Some(VERSION as f64) => {}
            version => bail!("this camera has version {version}, and this release reads version {VERSION}"),
        }
        let view = matrix(&file, "view")?.context("there is no \"view\" matrix")?;
        let mut given = Vec::new();
        for (key, mode) in CONVENTIONS {
            given.extend(
                matrix(&file, key)?
                    .map(|raw| (key, raw, mode.map_or(raw, |mode| mode.wgpu_from_gl().inverse() * raw))),
            );
        }
        let Some(&(key, raw, projection)) = given.first() else {
            bail!(
                "there is no projection matrix; its key names its depth range: projection_gl, projection_wgpu or projection_wgpu_reversed"
            )
        };
        let mut warnings = diagnose(view, key, raw, projection);
        warnings.extend(misspelt_keys(&file));
        let largest = projection.to_cols_array().iter().fold(0.0, |largest, entry| entry.abs().max(largest));
        for (other, ..) in given.iter().filter(|(_, _, other)| !other.abs_diff_eq(projection, 1e-4 * largest))
        {
            warnings.push(format!("{other} is not {key} converted, and {key} is the one used"));
        }
        warnings.extend(given[1..].iter().filter_map(|&(key, raw, _)| transposed_conversion(key, raw)));
        let camera = Camera::new(view, projection).map_err(|error| {
            anyhow!([error.to_string()].into_iter().chain(warnings.clone()).collect::<Vec<_>>().join("; "))
        })?;

        let size: Option<[f64; 2]> =
            serde_json::from_value(file["size"].clone()).ok().context("\"size\" must be [width, height]")?;
        let size = size.map(|[width, height]| Size::new(width.round() as u32, height.round() as u32));
        size.map(check_size).transpose()?;
        let model = matrix(&file, "model")?.unwrap_or_default();
        ensure!(
            model.row(3) == DVec4::W,
            "the \"model\" matrix must end in the row 0, 0, 0, 1; is it transposed?"
        );
        Ok(Self {
            camera,
            world_from_model: model,
            size,
            name: file["name"].as_str().and_then(|name| name.parse().ok()),
            warnings,
        })
    }

    /// A camera that knows its size shows more at another aspect. Bare matrices stretch, as in their own engine.
    pub fn camera_at(&self, size: Size) -> Result<Camera, CameraError> {
        let ratio = self.size.unwrap_or(size).aspect() / size.aspect();
        let squeeze = DVec2::new(ratio, 1.0 / ratio).min(DVec2::ONE);
        Camera::new(
            self.camera.view_from_world(),
            DMat4::from_scale(squeeze.extend(1.0)) * self.camera.clip_from_view(),
        )
    }
}

/// Four rows of four numbers, or the sixteen in one list.
fn matrix(file: &Value, key: &str) -> Result<Option<DMat4>> {
    let Some(value) = file.get(key).filter(|value| !value.is_null()) else { return Ok(None) };
    let nested = serde_json::from_value(value.clone()).map(from_rows);
    let flat =
        || serde_json::from_value(value.clone()).map(|entries| DMat4::from_cols_array(&entries).transpose());
    nested.or_else(|_| flat()).map(Some).map_err(|_| anyhow!("\"{key}\" must be four rows of four numbers"))
}
