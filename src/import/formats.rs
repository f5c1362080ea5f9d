//! The table of formats. A file's content tells which it has, and its extension only settles what that leaves open.

use std::path::Path;

use glam::DVec3;

use super::contents::Contents;
use super::context::Context;
use super::error::{Fault, fail};
#[cfg(feature = "fbx")]
use super::fbx::read as read_fbx;
use super::head::Head;
use super::{external, gltf, inflate, obj, off, ply, step, stl, three_mf, xyz};
use crate::paths::{has_extension, without_gz};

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
    Format {
        name: "3MF",
        extensions: &["3mf"],
        up: DVec3::Z,
        unit_mm: 1.0,
        is_certain: |head| head.bytes.starts_with(b"PK\x03\x04"),
        is_likely: |_| false,
        read: three_mf::read,
    },
    Format {
        name: "FBX",
        extensions: &["fbx"],
        up: DVec3::Y,
        unit_mm: 10.0,
        is_certain: |head| {
            head.bytes.starts_with(b"Kaydara FBX Binary")
                || head.keywords().any(|word| word.starts_with("fbxheaderextension:"))
        },
        is_likely: |_| false,
        read: read_fbx,
    },
    Format {
        name: "OFF",
        extensions: &["off"],
        up: DVec3::Y,
        unit_mm: 1.0,
        is_certain: |_| false,
        is_likely: off::is_likely,
        read: off::read,
    },
    Format {
        name: "XYZ",
        extensions: &["xyz"],
        up: DVec3::Y,
        unit_mm: 1.0,
        is_certain: |_| false,
        is_likely: xyz::is_likely,
        read: xyz::read,
    },
    Format {
        name: "STEP",
        // It needs another program, so a folder gives such files only where it has no others.
        extensions: &[],
        up: DVec3::Z,
        unit_mm: 1.0,
        is_certain: step::is_certain,
        is_likely: step::is_likely,
        read: step::read,
    },
];

/// OBJ, STL, PLY and glTF, which come first in the table.
const BASIC_FORMATS: usize = 4;

const CONVERTED: Format = Format {
    name: "converted",
    extensions: &[],
    up: DVec3::Y,
    unit_mm: 1.0,
    is_certain: |_| false,
    is_likely: |_| false,
    read: external::read,
};

#[cfg(not(feature = "fbx"))]
fn read_fbx(_: &mut Context) -> Result<Contents, Fault> {
    fail!("is an FBX file, and this build lacks the feature `fbx`")
}

/// Whether a file has the extension of one of the [`BASIC_FORMATS`], and is not compressed.
pub fn has_basic_extension(path: &Path) -> bool {
    FORMATS[..BASIC_FORMATS]
        .iter()
        .flat_map(|format| format.extensions)
        .any(|known| has_extension(path, known))
}

/// Those of every format that is read, in lower case.
pub fn model_extensions() -> impl Iterator<Item = &'static str> {
    FORMATS.iter().flat_map(|format| format.extensions).copied()
}

/// Whether a file has the extension of a format that is read.
pub fn has_model_extension(path: &Path) -> bool {
    let path = without_gz(path);
    model_extensions().any(|known| has_extension(&path, known))
}

pub fn has_step_extension(path: &Path) -> bool {
    step::EXTENSIONS.iter().any(|known| has_extension(&without_gz(path), known))
}

/// Such as "OBJ, STL or PLY".
pub fn format_names() -> String {
    let names: Vec<_> = FORMATS.iter().map(|format| format.name).collect();
    format!("{} or {}", names[..names.len() - 1].join(", "), names[names.len() - 1])
}

/// A file in gzip is unpacked first.
pub fn detect(context: &mut Context) -> Result<&'static Format, Fault> {
    let mut head = Head::read(context)?;
    if head.bytes.starts_with(b"\x1f\x8b") && !stl::has_its_binary_length(&head) {
        context.replace_bytes(inflate::gunzip(&context.read_all()?)?);
        head = Head::read(context)?;
    }
    let format = of_content(&head)?;
    let options = &context.options;
    if format.name != "glTF" && (options.scene.is_some() || options.variant.is_some()) {
        fail!("has no scenes or variants to choose from; only glTF has them");
    }
    Ok(format)
}

fn of_content(head: &Head) -> Result<&'static Format, Fault> {
    // Other formats come in a zip, as 3MF does, or in STEP's syntax. NFF has lines that pass for OBJ's.
    let is_ambiguous =
        head.bytes.starts_with(b"PK\x03\x04") || step::is_certain(head) || has_extension(&head.path, "nff");
    if is_ambiguous && external::takes(&head.path) {
        return Ok(&CONVERTED);
    }
    if let Some(format) = FORMATS.iter().find(|format| (format.is_certain)(head)) {
        return Ok(format);
    }
    if head.text.starts_with("version https://git-lfs") {
        fail!("is a Git LFS pointer, not the model; run `git lfs pull`");
    }
    if head.bytes.starts_with(b"\x1f\x8b") {
        fail!("is in gzip twice; unpack it first");
    }
    if ["<!doctype", "<html>", "<html"].contains(&head.first_word()) {
        fail!("is a web page, not the model; download the raw file");
    }
    let likely = FORMATS.iter().find(|format| (format.is_likely)(head));
    likely
        .or(external::takes(&head.path).then_some(&CONVERTED))
        .ok_or_else(|| Fault::new(format!("is not an {} file", format_names())))
}
