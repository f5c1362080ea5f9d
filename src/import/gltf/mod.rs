//! glTF 2.0 and GLB. The `gltf` crate parses the container and the JSON. Its validation is not used, since it
//! rejects quantised and compressed files; every index and range is checked where it is followed.

mod accessor;
mod animation;
mod buffers;
mod deformers;
mod draco;
mod json;
mod lamps;
mod material;
mod mesh;
mod meshopt;
mod nodes;
mod parts;
mod physical;
mod rig;
mod support;
mod textures;

use std::borrow::Cow;

use gltf::json::Root;
use json::{choose, list};
use material::Materials;
use nodes::Walk;
use serde_json::Value;

use super::contents::Contents;
use super::context::Context;
use super::error::{Fault, fail};
use super::head::Head;
use super::text;

pub fn is_likely(head: &Head) -> bool {
    !head.is_binary && head.first_word().starts_with('{')
}

pub fn read(context: &mut Context) -> Result<Contents, Fault> {
    let bytes = context.read_all()?;
    let (json, binary_chunk) = split_container(&bytes)?;
    let mut document: Value = serde_json::from_str(text::without_end_marks(&text::decode(&json)))
        .map_err(|error| Fault::new(format!("is not valid JSON: {error}")))?;
    support::check(context, &document)?;
    tidy(&mut document);
    let Some(sections) = document.as_object_mut() else { fail!("is JSON, but not glTF") };
    // These are read from the plain JSON, where numbers still have double precision and no extension is lost.
    let [nodes, scenes, scene, cameras, animations, skins, extensions, materials, textures] =
        ["nodes", "scenes", "scene", "cameras", "animations", "skins", "extensions", "materials", "textures"]
            .map(|key| sections.remove(key).unwrap_or_default());
    let root: Root = serde_json::from_value(document)
        .map_err(|error| Fault::new(format!("is not valid glTF: {error}")))?;

    let scene = choose(context.options.scene.as_deref(), &scenes, "scene")?.map_or(scene, Value::from);
    let variants = &extensions["KHR_materials_variants"]["variants"];
    let variant = choose(context.options.variant.as_deref(), variants, "variant")?;
    let tree = nodes::Tree::new(&root, &nodes, &scenes, &scene)?;
    let buffers = buffers::Buffers::new(&root, binary_chunk.as_deref());
    let Walk { occurrences, cameras, lamps } = tree.walk(context, &buffers, &cameras)?;
    let mut built =
        parts::build(context, &buffers, Materials::new(&materials, &textures, variant), &tree, &occurrences)?;
    built.scene.surroundings.lamps = lamps::read(context, &extensions, list(&nodes), &lamps)?;
    let rig = rig::read(context, &buffers, list(&nodes), &skins, &animations, &occurrences, &built)?;
    Ok(Contents { scene: built.scene, cameras, rig, ..Contents::default() })
}

/// The crate takes only objects as `extras`, and no integer that is written as `6.0`.
fn tidy(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(tidy),
        Value::Object(fields) => fields.retain(|key, field| {
            tidy(field);
            key != "extras"
        }),
        Value::Number(number) if number.is_f64() => {
            let whole =
                number.as_f64().filter(|number| number.fract() == 0.0 && (0.0..1e15).contains(number));
            if let Some(whole) = whole {
                *number = (whole as u64).into();
            }
        }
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
