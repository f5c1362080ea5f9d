//! The table of formats. A file's content tells which it has, and its extension only settles what that leaves open.

use std::path::Path;

use glam::DVec3;

use super::contents::Contents;
use super::context::Context;
use super::error::{Fault, fail};
use super::head::Head;
use super::{gltf, obj, ply, stl};
use crate::paths::has_extension;

pub struct Format {
    name: &'static str,
    extensions: &'static [&'static str],
    /// The format's custom, where a file does not say.
    pub up: DVec3,
    pub unit_mm: f64,
    /// Whether a file has a mark that no other kind of file has.
    is_certain: fn(&Head) -> bool,
    /// Whether a file that no format is certain of looks like this one.
    is_likely: fn(&Head) -> bool,
    pub read: fn(&mut Context) -> Result<Contents, Fault>,
}

/// The first that a file suits is taken.
const FORMATS: &[Format] = &[
    Format {
        name: "OBJ",
        extensions: &["obj"],
        up: DVec3::Y,
        unit_mm: 1.0,
        is_certain: |_| false,
        is_likely: |head| obj::is_likely(head) && !stl::is_likely_text(head) && !gltf::is_likely(head),
        read: obj::read,
    },
    Format {
        name: "STL",
        extensions: &["stl"],
        up: DVec3::Z,
        unit_mm: 1.0,
        is_certain: stl::has_its_binary_length,
        is_likely: |head| {
            stl::is_likely_binary(head) || (stl::is_likely_text(head) && !gltf::is_likely(head))
        },
        read: stl::read,
    },
    Format {
        name: "PLY",
        extensions: &["ply"],
        up: DVec3::Y,
        unit_mm: 1.0,
        is_certain: |head| head.first_word() == "ply" && head.text.contains("format"),
        is_likely: |_| false,
        read: ply::read,
    },
    Format {
        name: "glTF",
        extensions: &["gltf", "glb"],
        up: DVec3::Y,
        unit_mm: 1000.0,
        is_certain: |head| head.bytes.starts_with(b"glTF"),
        is_likely: gltf::is_likely,
        read: gltf::read,
    },
];

/// Those of every format that is read, in lower case.
pub fn model_extensions() -> impl Iterator<Item = &'static str> {
    FORMATS.iter().flat_map(|format| format.extensions).copied()
}

/// Whether a file has the extension of a format that is read.
pub fn has_model_extension(path: &Path) -> bool {
    model_extensions().any(|known| has_extension(path, known))
}

/// "OBJ, STL, PLY or glTF".
pub fn format_names() -> String {
    let names: Vec<_> = FORMATS.iter().map(|format| format.name).collect();
    format!("{} or {}", names[..names.len() - 1].join(", "), names[names.len() - 1])
}

pub fn detect(context: &Context) -> Result<&'static Format, Fault> {
    let head = Head::read(context)?;
    if let Some(format) = FORMATS.iter().find(|format| (format.is_certain)(&head)) {
        return Ok(format);
    }
    if head.text.starts_with("version https://git-lfs") {
        fail!("is a Git LFS pointer, not the model; run `git lfs pull`");
    }
    if head.bytes.starts_with(b"PK\x03\x04") || head.bytes.starts_with(b"\x1f\x8b") {
        fail!("is a compressed archive; unpack it first");
    }
    if ["<!doctype", "<html>", "<html"].contains(&head.first_word()) {
        fail!("is a web page, not the model; download the raw file");
    }
    let likely = FORMATS.iter().find(|format| (format.is_likely)(&head));
    likely.ok_or_else(|| Fault::new(format!("is not an {} file", format_names())))
}
