//! glTF 2.0 and GLB. The `gltf` crate parses the container and the JSON. Its validation is not used, since it
//! rejects quantised and compressed files; every index and range is checked where it is followed.

mod accessor;
mod buffers;
mod draco;
mod json;
mod material;
mod mesh;
mod meshopt;
mod nodes;
mod parts;

use std::borrow::Cow;

use gltf::json::Root;
use nodes::Walk;
use serde_json::Value;

use super::contents::Contents;
use super::context::Context;
use super::error::{Fault, excerpt, fail};
use super::head::Head;
use super::text;

const SUPPORTED_EXTENSIONS: [&str; 8] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "KHR_draco_mesh_compression",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_texture_transform",
];

pub fn is_likely(head: &Head) -> bool {
    !head.is_binary && head.first_word().starts_with('{')
}

pub fn read(context: &mut Context) -> Result<Contents, Fault> {
    let bytes = context.read_all()?;
    let (json, binary_chunk) = split_container(&bytes)?;
    let mut document: Value = serde_json::from_str(text::without_end_marks(&text::decode(&json)))
        .map_err(|error| Fault::new(format!("is not valid JSON: {error}")))?;
    check_support(&document)?;
    drop_extras(&mut document);
    let Some(sections) = document.as_object_mut() else { fail!("is JSON, but not glTF") };
    // The node tree is read from the plain JSON, where its numbers still have double precision.
    let [nodes, scenes, scene, cameras, ..] =
        ["nodes", "scenes", "scene", "cameras", "animations", "skins", "extensions"]
            .map(|key| sections.remove(key).unwrap_or_default());
    let root: Root = serde_json::from_value(document)
        .map_err(|error| Fault::new(format!("is not valid glTF: {error}")))?;

    let tree = nodes::Tree::new(&root, &nodes, &scenes, &scene)?;
    let buffers = buffers::Buffers::new(&root, binary_chunk.as_deref());
    let Walk { occurrences, cameras } = tree.walk(context, &buffers, &cameras)?;
    Ok(Contents { scene: parts::build(context, &buffers, &tree, &occurrences)?, cameras })
}

/// `extras` may be any value, and the crate takes only objects.
fn drop_extras(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(drop_extras),
        Value::Object(fields) => fields.retain(|key, field| {
            drop_extras(field);
            key != "extras"
        }),
        _ => {}
    }
}

type Chunk<'a> = Cow<'a, [u8]>;

fn split_container(bytes: &[u8]) -> Result<(Chunk<'_>, Option<Chunk<'_>>), Fault> {
    if !bytes.starts_with(b"glTF") {
        return Ok((bytes.into(), None));
    }
    let word = |index: usize| bytes.as_chunks().0.get(index).map(|&word| u32::from_le_bytes(word) as usize);
    let length = match (word(1), word(2)) {
        (Some(2), Some(length)) if (20..=bytes.len()).contains(&length) => length,
        (Some(2), Some(length)) => fail!("promises {length} bytes and ends at byte {}", bytes.len()),
        (Some(version), Some(_)) => fail!("is GLB version {version}, and only version 2 is read"),
        _ => fail!("ends at byte {}, within the GLB header", bytes.len()),
    };
    match gltf::Glb::from_slice(&bytes[..length]) {
        Ok(glb) => Ok((glb.json, glb.bin)),
        // A chunk of an unknown type is to be ignored, and the JSON before it is sound.
        Err(gltf::Error::Binary(gltf::binary::Error::UnknownChunkType(_))) if bytes[16..20] == *b"JSON" => {
            Ok((bytes[20..][..word(3).unwrap_or(0)].into(), None))
        }
        Err(error) => fail!("is not a sound GLB file: {error}"),
    }
}

fn check_support(document: &Value) -> Result<(), Fault> {
    match document["asset"]["version"].as_str() {
        Some(version) if version.starts_with('2') => {}
        Some(version) => fail!("is glTF {}, and only version 2 is read", excerpt(version)),
        None => fail!("is JSON, but not glTF 2: it has no asset.version"),
    }
    let required = document["extensionsRequired"].as_array().into_iter().flatten().filter_map(Value::as_str);
    match &required.filter(|name| !SUPPORTED_EXTENSIONS.contains(name)).map(excerpt).collect::<Vec<_>>()[..] {
        [] => Ok(()),
        names => fail!("requires an extension that is not supported: {}", names.join(", ")),
    }
}
