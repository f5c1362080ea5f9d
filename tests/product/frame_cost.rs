//! What one more frame asks of a hardware GPU, counted on the stand-in driver.

use std::collections::HashMap;
use std::ops::Index;

use monge::glam::DVec3;
use serde_json::{Value, json};

use crate::drivers::stand_in;
use crate::support::*;

/// By the names that the stand-in gives them.
#[derive(Debug)]
struct Costs(HashMap<String, f64>);

impl Index<&str> for Costs {
    type Output = f64;

    fn index(&self, name: &str) -> &f64 {
        self.0.get(name).unwrap_or(&0.0)
    }
}

/// The difference between 4 frames and 8, for each. `words` end in the option that takes their number.
fn cost_of_a_frame(folder: &Folder, words: &str) -> Option<Costs> {
    let driver = stand_in()?;
    let mut costs = HashMap::new();
    for (frames, sign) in [(4, -1.0), (8, 1.0)] {
        let mut render = folder.command(MONGE);
        render.args(format!("render {words} {frames} --backend vulkan -o out/{{frame}}.png").split(' '));
        Run::of(
            render.env("VK_ICD_FILENAMES", &driver).env_remove("VK_DRIVER_FILES").env("STAND_IN", "count"),
        )
        .exits(0);
        for (name, amount) in folder.text("calls.txt").lines().filter_map(|line| line.rsplit_once(' ')) {
            *costs.entry(name.to_owned()).or_default() += sign * amount.parse::<f64>().unwrap() / 4.0;
        }
    }
    let costs = Costs(costs);
    assert!(costs["draws"] >= 1.0 && costs["bytes"] > 0.0, "nothing was counted: {costs:?}");
    assert!(costs["images"] == 0.0 && costs["buffers"] <= 2.0 && costs["submissions"] <= 2.0, "{costs:?}");
    Some(costs)
}

/// Writes cubes.gltf: unit cubes on a grid, which take the materials in turn. With `are_distinct`, no two share a mesh.
fn write_cubes(folder: &Folder, count: usize, materials: &[Value], are_distinct: bool) {
    let corners = monge::camera::Bounds::new(DVec3::ZERO, DVec3::ONE).corners();
    let positions = corners.iter().flat_map(|corner| corner.as_vec3().to_array()).flat_map(f32::to_le_bytes);
    let indices = BOX_FACES.iter().flat_map(|&[a, b, c, d]| [a, b, c, a, c, d]).flat_map(u32::to_le_bytes);
    folder.write("cubes.bin", positions.chain(indices).collect::<Vec<_>>());
    let mesh_count = if are_distinct { count } else { materials.len() };
    let mesh = |index: usize| json!({ "primitives": [{ "attributes": { "POSITION": 0 }, "indices": 1, "material": index % materials.len() }] });
    let node = |index: usize| json!({ "mesh": index % mesh_count, "translation": [3 * (index % 5), 3 * (index / 5 % 5), 3 * (index / 25)] });
    let gltf = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": Vec::from_iter(0..count) }],
        "nodes": Vec::from_iter((0..count).map(node)),
        "meshes": Vec::from_iter((0..mesh_count).map(mesh)),
        "materials": materials,
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": 8, "type": "VEC3" },
            { "bufferView": 0, "byteOffset": 96, "componentType": 5125, "count": 36, "type": "SCALAR" },
        ],
        "bufferViews": [{ "buffer": 0, "byteLength": 240 }],
        "buffers": [{ "uri": "cubes.bin", "byteLength": 240 }],
    });
    folder.write("cubes.gltf", gltf.to_string());
}

fn opaque() -> Value {
    json!({ "doubleSided": true })
}

#[test]
fn glass_at_4k_makes_no_images_and_draws_each_triangle_once() {
    let folder = Folder::new();
    let glass = json!({ "doubleSided": true, "alphaMode": "BLEND", "pbrMetallicRoughness": { "baseColorFactor": [0, 0.4, 1, 0.4] } });
    write_cubes(&folder, 8, &[opaque(), glass], false);
    let Some(costs) = cost_of_a_frame(&folder, "cubes.gltf --size 3840x2160 --turntable") else { return };
    // And one for the resolve.
    assert_eq!(costs["triangles"], 8.0 * 12.0 + 1.0);
}

#[test]
fn orbiting_many_instances_uploads_only_the_camera() {
    let folder = Folder::new();
    write_cubes(&folder, 20_000, &[opaque()], false);
    for style in ["shaded", "wireframe"] {
        let words = format!("cubes.gltf --style {style} --size 64x48 --turntable");
        let Some(costs) = cost_of_a_frame(&folder, &words) else { return };
        assert!(costs["bytes"] < 1024.0 && costs["draws"] == 1.0, "{style}: {costs:?}");
    }
}

#[test]
fn a_closed_mesh_is_submitted_once_from_outside_and_twice_where_its_inside_shows() {
    let folder = Folder::new();
    let open: Vec<_> = folder.text("cube.obj").lines().map(str::to_owned).collect();
    folder.write("open.obj", open[..open.len() - 1].join("\n"));
    for (words, triangles) in
        [("cube.obj", 12.0), ("cube.obj --eye 50,50,60 --target 50,50,50", 24.0), ("open.obj", 20.0)]
    {
        let Some(costs) = cost_of_a_frame(&folder, &format!("{words} --size 64x48 --turntable")) else {
            return;
        };
        assert_eq!(costs["triangles"], triangles, "{words}");
    }
}

#[test]
fn draws_are_sorted_by_pipeline() {
    let folder = Folder::new();
    let unlit = json!({ "doubleSided": true, "extensions": { "KHR_materials_unlit": {} } });
    write_cubes(&folder, 100, &[opaque(), unlit], true);
    let Some(costs) = cost_of_a_frame(&folder, "cubes.gltf --size 64x48 --turntable") else { return };
    assert!(
        costs["draws"] == 100.0 && costs["pipeline binds"] == 2.0 && costs["bytes"] < 1024.0,
        "{costs:?}"
    );
}

#[test]
fn a_pose_uploads_its_bones_and_no_vertices() {
    let folder = Folder::new();
    folder.write("arm.gltf", include_str!("../data/arm.gltf"));
    for animation in ["0", "1", "2", "3"] {
        let words = format!("arm.gltf --animation {animation} --size 64x48 --frames");
        let Some(costs) = cost_of_a_frame(&folder, &words) else { return };
        // A mesh that is uploaded again would be a buffer of its own.
        assert!(costs["buffers"] == 1.0 && costs["bytes"] < 4096.0, "{animation}: {costs:?}");
    }
}
