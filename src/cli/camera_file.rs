//! Cameras as JSON: those that Monge saves, and the bare matrices of another engine.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use glam::{DMat4, DVec2, DVec4};
use serde_json::{Value, json};

use super::options::closest;
use crate::camera::{Camera, CameraError, DepthMode, Projection, ProjectionName, Size, Viewport, from_rows};
use crate::import::text;
use crate::picture::check_size;

const VERSION: u64 = 1;

/// The keys that a projection matrix may stand under, and the depth convention of each.
const CONVENTIONS: [(&str, Option<DepthMode>); 3] = [
    ("projection_gl", None),
    ("projection_wgpu", Some(DepthMode::Standard)),
    ("projection_wgpu_reversed", Some(DepthMode::Reversed)),
];

#[derive(Debug, Clone)]
pub struct CameraFile {
    pub path: PathBuf,
    pub camera: Camera,
    pub model: DMat4,
    pub size: Option<Size>,
    pub name: Option<ProjectionName>,
    /// Mistakes that the matrices seem to hold. They are used as they are all the same.
    pub warnings: Vec<String>,
}

pub fn rows(matrix: DMat4) -> [[f64; 4]; 4] {
    matrix.transpose().to_cols_array_2d()
}

/// The projection matrix under each of its keys.
pub fn projections(camera: &Camera) -> [(&'static str, DMat4); 3] {
    CONVENTIONS.map(|(key, mode)| {
        (key, mode.map_or(camera.clip_from_view(), |mode| mode.wgpu_from_gl() * camera.clip_from_view()))
    })
}

pub fn to_json(name: &str, camera: &Camera, size: Size, model: DMat4) -> Value {
    let mut file = json!({ "version": VERSION, "name": name, "size": [size.width, size.height], "model": rows(model), "view": rows(camera.view_from_world()) });
    for (key, matrix) in projections(camera) {
        file[key] = json!(rows(matrix));
    }
    file["viewport"] = json!(rows(Viewport::new(size).pixel_from_ndc()));
    let opencv = camera.to_opencv(size);
    file["intrinsics"] =
        json!(opencv.map(|(lens, _)| [[lens.fx, 0.0, lens.cx], [0.0, lens.fy, lens.cy], [0.0, 0.0, 1.0]]));
    file["extrinsics"] = json!(opencv.map(|(_, pose)| pose.0));
    file
}

impl CameraFile {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes =
            std::fs::read(path).with_context(|| format!("cannot read the camera {}", path.display()))?;
        Self::parse(path, &bytes).with_context(|| path.display().to_string())
    }

    fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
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
            path: path.to_owned(),
            camera,
            model,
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

/// Other keys are allowed, since engines add their own. But one that stands in for an optional key would go unnoticed.
fn misspelt_keys(file: &Value) -> impl Iterator<Item = String> {
    file.as_object().into_iter().flat_map(|object| object.keys()).filter_map(|key| {
        let absent = ["model", "size"].into_iter().filter(|known| file.get(known).is_none());
        closest(&key.to_lowercase(), absent)
            .map(|meant| format!("\"{key}\" is not read; did you mean \"{meant}\"?"))
    })
}

/// Four rows of four numbers, or the sixteen in one list.
fn matrix(file: &Value, key: &str) -> Result<Option<DMat4>> {
    let Some(value) = file.get(key).filter(|value| !value.is_null()) else { return Ok(None) };
    let nested = serde_json::from_value(value.clone()).map(from_rows);
    let flat =
        || serde_json::from_value(value.clone()).map(|entries| DMat4::from_cols_array(&entries).transpose());
    nested.or_else(|_| flat()).map(Some).map_err(|_| anyhow!("\"{key}\" must be four rows of four numbers"))
}

fn diagnose(view: DMat4, key: &str, raw: DMat4, projection: DMat4) -> Vec<String> {
    const BY_ROWS: &str = "matrices are read by rows, and OpenGL, glam and GLM store columns";
    let mut warnings = Vec::new();
    if !view.row(3).abs_diff_eq(DVec4::W, 1e-6) {
        let verdict =
            if view.w_axis.abs_diff_eq(DVec4::W, 1e-6) { "looks transposed" } else { "is not affine" };
        warnings.push(format!("the view matrix {verdict}: its last row is not 0, 0, 0, 1; {BY_ROWS}"));
    }
    let is_last_row = |row: DVec4| [DVec4::NEG_Z, DVec4::Z, DVec4::W].contains(&row);
    let negated_z = DMat4::from_diagonal(DVec4::new(1.0, 1.0, -1.0, 1.0));
    if let Some(warning) = transposed_conversion(key, raw) {
        warnings.push(warning);
    } else if !is_last_row(raw.row(3)) && is_last_row(raw.w_axis) {
        warnings.push(format!(
            "{key} looks transposed: its last column is what its last row should be; {BY_ROWS}"
        ));
    } else if raw.row(3) == DVec4::Z {
        warnings.push(format!(
            "{key} is left-handed: it looks down +z. Pictures are right, but distances come out negative"
        ));
    } else if Projection::from_matrix(projection).is_none()
        && Projection::from_matrix(negated_z * projection).is_some()
    {
        let meant = if key.ends_with("reversed") { "projection_wgpu" } else { "projection_wgpu_reversed" };
        warnings
            .push(format!("the depth of {key} runs backwards, so far things hide near ones; is it {meant}?"));
    } else if projection.row(3) == DVec4::NEG_Z && (projection.row(3) - projection.row(2)).z < -1e-6 {
        warnings.push(format!(
            "{key} has its far plane behind the eye; is its depth range the one that its key says?"
        ));
    }
    warnings
}

/// With z′ = z/2 and w′ = w + z/2, the last row less the third is the w that OpenGL's matrix had.
fn transposed_conversion(key: &str, raw: DMat4) -> Option<String> {
    let z = raw.row(2);
    let w = raw.row(3);
    let was = |row: DVec4| {
        !w.abs_diff_eq(row, 1e-9) && (w - z - row).abs().cmple((z.abs() + row.abs()) * 1e-5).all()
    };
    (was(DVec4::NEG_Z) || was(DVec4::W)).then(|| {
        format!("{key} holds the transposed GL-to-wgpu depth conversion (z' = z/2, w' = w + z/2), which sends far to 1/3 and changes the perspective; the right one is z' = (z + w)/2, w' = w")
    })
}
