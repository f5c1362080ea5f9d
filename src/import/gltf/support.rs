//! Which versions and extensions a file may ask for.

use serde_json::Value;

use super::json::list;
use crate::import::context::Context;
use crate::import::error::{Fault, excerpt, fail};

const READ: [&str; 19] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_clearcoat",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];

/// An extension with one of these in its name leaves the geometry as it is.
const LOOK_WORDS: [&str; 12] = [
    "_material",
    "_light",
    "_texture",
    "_technique",
    "_environment",
    "_animation",
    "_audio",
    "_interactivity",
    "_physics",
    "_xmp",
    "_selectability",
    "_hoverability",
];

pub fn check(context: &mut Context, document: &Value) -> Result<(), Fault> {
    match document["asset"]["version"].as_str() {
        Some(version) if version.starts_with('2') => {}
        Some(version) => fail!("is glTF {}, and only version 2 is read", excerpt(version)),
        None => fail!("is JSON, but not glTF 2: it has no asset.version"),
    }
    let required = list(&document["extensionsRequired"]).iter().filter_map(Value::as_str);
    let unread = required.filter(|name| !READ.contains(name)).map(excerpt);
    let (of_look, others): (Vec<_>, Vec<_>) =
        unread.partition(|name| LOOK_WORDS.iter().any(|word| name.contains(word)));
    if !others.is_empty() {
        fail!("requires an extension that is not supported: {}", others.join(", "));
    }
    of_look.iter().for_each(|name| warn_of(context, name));
    Ok(())
}

/// Warns of a material's extensions that are not read, whether or not the file requires them.
pub fn check_material(context: &mut Context, material: &Value) {
    let names = material["extensions"].as_object().into_iter().flatten().map(|(name, _)| name.as_str());
    names.filter(|name| !READ.contains(name)).for_each(|name| warn_of(context, &excerpt(name)));
}

fn warn_of(context: &mut Context, extension: &str) {
    context.warn(format!("it is shown without {extension}"));
}
