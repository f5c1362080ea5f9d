//! The usual mistakes in another engine's matrices.

use glam::{DMat4, DVec4};
use serde_json::Value;

use crate::camera::Projection;
use crate::wording::closest;

/// Other keys are allowed, since engines add their own. But one that stands in for an optional key would go unnoticed.
pub fn misspelt_keys(file: &Value) -> impl Iterator<Item = String> {
    file.as_object().into_iter().flat_map(|object| object.keys()).filter_map(|key| {
        let absent = ["model", "size"].into_iter().filter(|known| file.get(known).is_none());
        closest(&key.to_lowercase(), absent)
            .map(|meant| format!("\"{key}\" is not read; did you mean \"{meant}\"?"))
    })
}

pub fn diagnose(view: DMat4, key: &str, raw: DMat4, projection: DMat4) -> Vec<String> {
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
pub fn transposed_conversion(key: &str, raw: DMat4) -> Option<String> {
    let z = raw.row(2);
    let w = raw.row(3);
    let was = |row: DVec4| {
        !w.abs_diff_eq(row, 1e-9) && (w - z - row).abs().cmple((z.abs() + row.abs()) * 1e-5).all()
    };
    (was(DVec4::NEG_Z) || was(DVec4::W)).then(|| {
        format!("{key} holds the transposed GL-to-wgpu depth conversion (z' = z/2, w' = w + z/2), which sends far to 1/3 and changes the perspective; the right one is z' = (z + w)/2, w' = w")
    })
}
