use monge::camera::{Size, Viewport};
use monge::glam::{DVec3, dvec3};
use monge::{ImportError, Model};
use serde_json::{Value, json};

use crate::formats::{quadrants, unlit_front};
use crate::support::*;

/// A unit square as a GLB, with interleaved positions and texture coordinates, after `change`.
pub fn square_glb(change: impl FnOnce(&mut Value)) -> Vec<u8> {
    let vertices = [
        [0.0_f32, 0.0, 0.0, 0.0, 1.0],
        [1.0, 0.0, 0.0, 1.0, 1.0],
        [1.0, 1.0, 0.0, 1.0, 0.0],
        [0.0, 1.0, 0.0, 0.0, 0.0],
    ];
    let vertices = vertices.as_flattened().iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<_>>();
    let png = quadrants();
    let mut binary = [&vertices[..], &[0, 1, 2, 0, 2, 3, 0, 0], &[0, 255, 0, 255].repeat(4), &png].concat();
    let view =
        |offset: usize, length: usize| json!({ "buffer": 0, "byteOffset": offset, "byteLength": length });
    let mut json = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "indices": 2, "material": 0 }] }],
        "materials": [{ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } }],
        "textures": [{ "source": 0, "extras": "any value" }],
        "images": [{ "bufferView": 3, "mimeType": "image/png" }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3" },
            { "bufferView": 0, "byteOffset": 12, "componentType": 5126, "count": 4, "type": "VEC2" },
            { "bufferView": 1, "componentType": 5121, "count": 6, "type": "SCALAR" },
            { "bufferView": 2, "componentType": 5121, "normalized": true, "count": 4, "type": "VEC4" },
        ],
        "bufferViews": [{ "buffer": 0, "byteLength": 80, "byteStride": 20 }, view(80, 6), view(88, 16), view(104, png.len())],
        "buffers": [{ "byteLength": binary.len() }],
    });
    change(&mut json);
    let mut json = json.to_string().into_bytes();
    json.resize(json.len().next_multiple_of(4), b' ');
    binary.resize(binary.len().next_multiple_of(4), 0);
    let word = |number: usize| (number as u32).to_le_bytes();
    [
        b"glTF",
        &word(2),
        &word(28 + json.len() + binary.len()),
        &word(json.len()),
        b"JSON",
        &json[..],
        &word(binary.len()),
        b"BIN\0",
        &binary,
    ]
    .concat()
}

fn square(change: impl FnOnce(&mut Value)) -> Result<Model, ImportError> {
    Model::from_bytes("square.glb", &square_glb(change))
}

#[test]
fn every_primitive_mode() {
    let expected = [(0, 0, 4), (0, 2, 0), (0, 4, 0), (0, 3, 0), (1, 0, 0), (2, 0, 0), (2, 0, 0)];
    for (mode, expected) in expected.into_iter().enumerate() {
        let scene = square(|json| {
            json["meshes"][0]["primitives"][0] = json!({ "attributes": { "POSITION": 0 }, "mode": mode })
        })
        .unwrap()
        .scene;
        assert_eq!((scene.triangle_count(), scene.line_count(), scene.point_count()), expected);
        assert_eq!(scene.area(), expected.0 as f64 / 2.0);
    }
}

#[test]
fn materials() {
    let corners = |change: &dyn Fn(&mut Value)| {
        let picture = unlit_front(&square(change).unwrap());
        [(10, 10), (30, 10), (10, 30), (30, 30)].map(|(x, y)| picture.pixel(x, y))
    };
    let [red, green, blue, white, black] =
        [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255; 4], [0, 0, 0, 255]];
    assert_eq!(corners(&|_| ()), [red, green, blue, white]);
    assert_eq!(
        corners(&|json| json["meshes"][0]["primitives"][0]["attributes"]["COLOR_0"] = json!(3)),
        [black, green, black, green]
    );
    // The extension's matrix takes (u, v) to (u cos + v sin, v cos − u sin).
    let turned =
        json!({ "KHR_texture_transform": { "rotation": std::f64::consts::FRAC_PI_2, "offset": [0, 1] } });
    assert_eq!(
        corners(&|json| json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["extensions"] =
            turned.clone()),
        [blue, red, white, green]
    );
    for (mode, top_left, bottom_right) in
        [("OPAQUE", black, black), ("MASK", black, white), ("BLEND", [137, 137, 137, 255], white)]
    {
        let found = corners(&|json| {
            json["materials"][0]["alphaMode"] = json!(mode);
            json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = json!([0, 0, 0, 0.75]);
        });
        assert_eq!([found[0], found[3]], [top_left, bottom_right], "{mode}");
    }
}

#[test]
fn textured_and_translucent_models_verify() {
    let folder = Folder::new();
    for (index, (mode, filter, wrap)) in
        [("OPAQUE", 9729, 10497), ("MASK", 9728, 33648), ("BLEND", 9729, 33071)].into_iter().enumerate()
    {
        let glb = square_glb(|json| {
            json["materials"][0]["alphaMode"] = json!(mode);
            json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["extensions"] =
                json!({ "KHR_texture_transform": { "scale": [2.3, 31.7] } });
            (json["textures"][0]["sampler"], json["samplers"]) =
                (json!(0), json!([{ "magFilter": filter, "wrapS": wrap }]));
        });
        folder.write(&format!("{index}.glb"), glb);
    }
    for backend in gpu_backends() {
        folder
            .monge(&format!("verify *.glb -p perspective,isometric --size 400x300 --backend {backend}"))
            .exits(0);
    }
}

#[test]
fn the_node_tree_places_meshes_and_cameras() {
    let model = square(|json| {
        let quarter_turn = [0.0, 0.0, 0.5_f64.sqrt(), 0.5_f64.sqrt()];
        json["nodes"] = json!([
            { "translation": [5412345.125, 0, 0], "children": [1, 2, 3] },
            { "mesh": 0, "rotation": quarter_turn, "scale": [2, 3, 1] },
            { "mesh": 0, "extensions": { "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": 0 } } } },
            { "camera": 0, "translation": [0, 0, 2], "scale": [5, 5, 5] },
            { "mesh": 0, "name": "in no scene" },
        ]);
        json["cameras"] = json!([{ "type": "perspective", "perspective": { "yfov": std::f64::consts::FRAC_PI_2, "znear": 0.1 } }]);
    });
    let model = model.unwrap();
    let size = Size::new(200, 100);
    assert!(
        model.scene.triangle_count() == 10
            && (model.scene.area() - 10.0).abs() < 1e-9
            && model.unit_mm == 1000.0
    );
    assert!(
        model.scene.bounds().min.abs_diff_eq(dvec3(5412342.125, 0.0, 0.0), 1e-8)
            && model.scene.bounds().max.abs_diff_eq(dvec3(5412347.125, 2.0, 0.0), 1e-8)
    );
    let pixel =
        model.camera(0, size).unwrap().unwrap().project(dvec3(5412346.125, 1.0, 0.0), &Viewport::new(size));
    assert!(pixel.abs_diff_eq(dvec3(125.0, 25.0, 0.95), 1e-6) && model.camera(1, size).is_none(), "{pixel}");
}

#[test]
fn a_sparse_accessor_replaces_elements() {
    // Vertex 2 takes the three numbers from byte 44: (1, 0, 1).
    let sparse = json!({ "count": 1, "indices": { "bufferView": 1, "byteOffset": 2, "componentType": 5121 }, "values": { "bufferView": 0, "byteOffset": 44 } });
    assert_eq!(
        square(|json| json["accessors"][0]["sparse"] = sparse).unwrap().scene.bounds().max,
        DVec3::ONE
    );
}

#[test]
fn compressed_files_hold_the_plain_model() {
    let plain = Model::load(in_project("assets/bracket.stl")).unwrap().scene;
    for name in ["bracket-draco.glb", "bracket-meshopt.glb"] {
        let scene = Model::load(in_project("tests/data").join(name)).unwrap().scene;
        // Both were made by the reference encoders. Draco stores positions in 14 bits.
        assert!(
            (scene.area() / plain.area() - 1.0).abs() < 1e-3
                && scene.bounds().max.abs_diff_eq(plain.bounds().max, 0.01),
            "{name}"
        );
        assert_eq!(scene.triangle_count(), plain.triangle_count());
    }
}

#[test]
fn refusals_name_their_cause() {
    let chain = |length: usize, children: fn(usize) -> Value| -> Value {
        (1..=length).map(|next| json!({ "mesh": 0, "children": if next < length { children(next) } else { json!([]) } })).collect()
    };
    for (pointer, value, cause) in [
        ("/extensionsRequired", json!(["EXT_mesh_of_the_future"]), "EXT_mesh_of_the_future"),
        ("/nodes", json!([{ "children": [1] }, { "children": [0] }]), "cycle"),
        ("/nodes", chain(5000, |next| json!([next])), "levels of nodes; the limit is 1000"),
        ("/nodes", chain(60, |next| json!([next, next])), "instances; the limit is 1000000"),
        ("/nodes", json!([{ "mesh": 7 }]), "node 0 names mesh 7 of 1"),
        ("/accessors/2/count", json!(3_000_000_000_u64), "the limit is 200000000"),
        ("/accessors/0/count", json!(90_000_000), "promises 90000000 elements"),
        ("/accessors/0/count", json!(2), "names vertex 2 of 2"),
        ("/buffers/0", json!({ "byteLength": 1, "uri": "https://localhost/a.bin" }), "network"),
        ("/asset/version", json!("1.0"), "glTF 1.0"),
    ] {
        let error = square(|json| {
            json["extensionsRequired"] = json!([]);
            *json.pointer_mut(pointer).unwrap() = value;
        });
        assert!(
            error.as_ref().is_err_and(|error| error.to_string().contains(cause)),
            "{cause}: {:?}",
            error.err()
        );
    }
}

#[test]
fn emission_has_its_own_texture_coordinates() {
    // The positions serve as a second set, in which the texture stands on its head.
    let model = square(|json| {
        json["meshes"][0]["primitives"][0]["attributes"]["TEXCOORD_1"] = json!(0);
        json["materials"][0]["emissiveFactor"] = json!([1, 1, 1]);
        json["materials"][0]["emissiveTexture"] = json!({ "index": 0, "texCoord": 1 });
    });
    assert_eq!(unlit_front(&model.unwrap()).pixel(10, 10), [255, 0, 255, 255]);
}
