//! Tells a file's format from its content. The extension only settles what the content leaves open.

use std::io::Read;
use std::path::Path;

use super::context::Context;
use super::error::{Fault, fail};
use super::{stl, text};

#[derive(Debug, Clone, Copy)]
pub enum Format {
    Obj,
    TextStl,
    BinaryStl,
    Ply,
    Gltf,
}

/// Whether a file has the extension of a format that is read.
pub fn has_model_extension(path: &Path) -> bool {
    ["obj", "stl", "ply", "gltf", "glb"].iter().any(|known| has_extension(path, known))
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

pub fn detect(context: &Context) -> Result<Format, Fault> {
    let mut head = Vec::new();
    context.open()?.take(1 << 14).read_to_end(&mut head)?;
    let stl_length = stl::promised_count(&head).map(stl::binary_length);
    if head.starts_with(b"glTF") && stl_length != Some(context.length) {
        return Ok(Format::Gltf);
    }
    let start = text::decode(&head).to_lowercase();
    let is_binary = start.trim_end_matches(['\0', '\u{1a}', '\u{fffd}']).contains(|c| c < '\t');
    let mut keywords = start
        .split(['\n', '\r'])
        .filter_map(|line| line.split_whitespace().next())
        .filter(|word| !word.starts_with('#'));
    let first = keywords.clone().next().unwrap_or_default();
    Ok(match first {
        _ if stl_length == Some(context.length) => Format::BinaryStl,
        "ply" if start.contains("format") => Format::Ply,
        _ if start.starts_with("version https://git-lfs") => {
            fail!("is a Git LFS pointer, not the model; run `git lfs pull`")
        }
        _ if head.starts_with(b"PK\x03\x04") || head.starts_with(b"\x1f\x8b") => {
            fail!("is a compressed archive; unpack it first")
        }
        _ if is_binary => {
            // Without its extension, a binary STL must be nearly as long as it says.
            let nearly = stl_length
                .is_some_and(|length| length > 84 && (length..length + 1024).contains(&context.length));
            if nearly || has_extension(context.path, "stl") {
                Format::BinaryStl
            } else {
                return Err(unknown());
            }
        }
        "<!doctype" | "<html>" | "<html" => fail!("is a web page, not the model; download the raw file"),
        _ if first.starts_with('{') => Format::Gltf,
        _ if first.starts_with("solid") || keywords.clone().any(|word| word == "facet") => Format::TextStl,
        "" => Format::Obj,
        _ if keywords.any(|word| ["v", "vt", "vn", "mtllib"].contains(&word))
            || has_extension(context.path, "obj") =>
        {
            Format::Obj
        }
        _ => return Err(unknown()),
    })
}

fn unknown() -> Fault {
    Fault::new("is not an OBJ, STL, PLY or glTF file")
}
