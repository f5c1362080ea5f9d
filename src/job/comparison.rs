//! A comparison in words and in JSON.

use serde_json::{Value, json};

use crate::compare::{Area, Cause, Comparison, Tolerance, compare};
use crate::picture::Picture;
use crate::wording;

/// Where, how much, and the likely cause.
pub fn describe(comparison: &Comparison) -> String {
    let Comparison { largest_error, outliers, outlier_percent, largest_patch, .. } = *comparison;
    let Some(Area { x, y, width, height }) = comparison.area else {
        return if largest_error == 0.0 {
            "the same in every pixel".to_owned()
        } else {
            format!("no pixel is off by more than {largest_error}/255")
        };
    };
    let cause = comparison.cause.map(|cause| format!("; likely cause: {cause}")).unwrap_or_default();
    let pixels = wording::count(outliers, "pixel");
    format!(
        "{pixels} ({outlier_percent:.4}%) off by up to {largest_error}/255, within {width}x{height} at ({x}, {y}); the largest patch has {largest_patch}{cause}"
    )
}

/// The verdict on two pictures, with their sizes and a message.
pub fn verdict_json(expected: &Picture, actual: &Picture, tolerance: &Tolerance) -> Value {
    let found = compare(expected, actual, tolerance);
    let mut json = to_json(found.as_ref().ok());
    json["sizes"] = json!([expected, actual].map(|picture| [picture.size().width, picture.size().height]));
    json["message"] = json!(found.map_or_else(|mismatch| mismatch.to_string(), |found| describe(&found)));
    json
}

/// `None` stands for pictures of different sizes, which have the same keys.
pub fn to_json(comparison: Option<&Comparison>) -> Value {
    let cause = comparison.and_then(|comparison| comparison.cause);
    let cause_name = cause.map(|cause| match cause {
        Cause::Blank => "blank",
        Cause::ExpectedBlank => "expected-blank",
        Cause::Flipped => "flipped",
        Cause::Mirrored => "mirrored",
        Cause::HalfTurn => "half-turn",
        Cause::Shifted { .. } => "shifted",
        Cause::RedBlueSwapped => "red-blue-swapped",
        Cause::SrgbTwice => "srgb-twice",
        Cause::SrgbMissing => "srgb-missing",
        Cause::Background => "background",
    });
    let area = |Area { x, y, width, height }| json!({ "x": x, "y": y, "width": width, "height": height });
    json!({
        "equal": comparison.is_some_and(|found| found.equal),
        "largest_error": comparison.map(|found| found.largest_error),
        "inlier_error": comparison.map(|found| found.inlier_error),
        "outliers": comparison.map(|found| found.outliers),
        "outlier_percent": comparison.map(|found| found.outlier_percent),
        "largest_patch": comparison.map(|found| found.largest_patch),
        "area": comparison.and_then(|found| found.area).map(area),
        "cause": cause_name,
        "shift": if let Some(Cause::Shifted { dx, dy }) = cause { json!([dx, dy]) } else { Value::Null },
    })
}
