//! Sound files that are easily taken for something else.

use monge::camera::ProjectionName::*;
use monge::camera::Size;
use monge::{Model, Picture, Style};
use serde_json::json;

use crate::more_formats::{SQUARE, package};
use crate::support::*;

const SQUARE_OBJ: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvn 0 0 1\n";

fn front(model: &Model, style: Style) -> Picture {
    draw_on_cpu(&model.scene, Front, &plain(40, 40, style))
}

fn png(size: Size, colour: [u8; 4]) -> Vec<u8> {
    Picture::new(size, vec![colour; size.area()]).unwrap().to_png()
}

/// A square with one material, and the other files beside it.
fn square_in(material: &str, others: &[(&str, &[u8])]) -> Model {
    let obj = format!("mtllib ./a.mtl\n{SQUARE_OBJ}usemtl m\nf 1/1 2/1 3/1 4/1\n");
    let mtl = format!("newmtl m\nKd 1 1 1\n{material}\n");
    Model::from_files(&[&[("a.obj", obj.as_bytes()), ("a.mtl", mtl.as_bytes())], others].concat()).unwrap()
}

#[test]
fn files_in_memory_are_found_by_any_path_and_case() {
    let [red, blue] = [RED, BLUE].map(|colour| png(Size::new(1, 1), colour.0));
    for (reference, expected) in [(r"C:\maps\PAINT.PNG", RED), (r".\b\paint.png", BLUE)] {
        let model =
            square_in(&format!("map_Kd {reference}"), &[("a/paint.png", &red), ("b/paint.png", &blue)]);
        assert_eq!(model.warnings, [""; 0]);
        assert_eq!(middle(&front(&model, Style::Unlit)), expected.0);
    }
}

#[test]
fn a_missing_map_leaves_its_number() {
    let lit = |material| front(&square_in(material, &[]), Style::Physical);
    assert!(lit("Pm 0\nPr 0.3\nmap_Pm gone.png\nmap_Pr gone.png") == lit("Pm 0\nPr 0.3"));
    assert!(lit("Pm 1\nPr 1") != lit("Pm 0\nPr 0.3"));
}

#[test]
fn two_strips_that_cross_make_no_huge_texture() {
    let folder = Folder::new();
    folder.write("wide.png", png(Size::new(16_384, 1), RED.0));
    folder.write("high.png", png(Size::new(1, 16_384), [255; 4]));
    folder.write("a.mtl", "newmtl m\nKd 1 1 1\nmap_Kd wide.png\nmap_d high.png\n");
    folder.write("a.obj", format!("mtllib a.mtl\n{SQUARE_OBJ}usemtl m\nf 1/1 2/1 3/1 4/1\n"));
    // Their product is a gigabyte.
    let limit = if cfg!(target_os = "linux") { "ulimit -d 900000; RAYON_NUM_THREADS=2" } else { "" };
    folder
        .shell(&format!("{limit} monge render a.obj -p front --style unlit --backend cpu -o a.png"))
        .exits(0);
    assert_eq!(middle(&folder.picture("a.png")), RED.0);
}

#[test]
fn hidden_back_faces_go_by_the_winding_whatever_the_normals_say() {
    let folder = Folder::new();
    folder.write("a.obj", format!("{SQUARE_OBJ}f 4//1 3//1 2//1 1//1\n"));
    folder.monge("render a.obj -p front,back --back-faces hide --backend cpu -o {projection}.png").exits(0);
    assert_eq!(["front.png", "back.png"].map(|name| folder.picture(name).is_blank()), [true, false]);
}

#[test]
fn a_plys_alpha_has_a_range_of_its_own() {
    for (colours, alpha, opaque) in [("uchar", "float", 1), ("float", "float", 1), ("uchar", "ushort", 65535)]
    {
        let channels = ["red", "green", "blue"].map(|name| format!("property {colours} {name}\n")).concat();
        let rows = ["0 0", "1 0", "1 1", "0 1"].map(|place| format!("{place} 0 255 0 0 {opaque}\n")).concat();
        let ply = format!(
            "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n{channels}\
             property {alpha} alpha\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n{rows}4 0 1 2 3\n"
        );
        let model = Model::from_bytes("a.ply", ply.as_bytes()).unwrap();
        assert_eq!(middle(&front(&model, Style::Unlit)), RED.0, "{colours}, {alpha}");
    }
}

#[test]
fn slices_after_an_object_are_left_out() {
    let document = format!(
        r#"<model><resources><object id="1">{SQUARE}</object><s:slicestack id="2"><s:slice ztop="1"><s:vertices>
        <s:vertex x="0" y="0"/></s:vertices></s:slice></s:slicestack></resources><build><item objectid="1"/></build></model>"#
    );
    let model = Model::from_bytes("a.3mf", &package(&[("3D/3dmodel.model", document.as_bytes())])).unwrap();
    assert_eq!(model.scene.area(), 1.0);
    assert!(model.warnings.contains(&"its slicestack is left out".to_owned()), "{:?}", model.warnings);
}

#[test]
fn a_large_mesh_may_have_a_morph_target_with_no_data() {
    const VERTICES: usize = (1 << 20) + 2;
    let mut bytes = bytemuck::cast_slice(&[0_u32, 1, 2]).to_vec();
    bytes.extend_from_slice(bytemuck::cast_slice(&[0_f32, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 1.0, 0.0]));
    bytes.resize(12 + 12 * VERTICES, 0);
    let vectors = json!({ "componentType": 5126, "type": "VEC3", "count": VERTICES, "min": [0, 0, 0], "max": [2, 1, 0] });
    let mut positions = vectors.clone();
    positions["bufferView"] = json!(1);
    let primitive = json!({ "indices": 0, "attributes": { "POSITION": 1 }, "targets": [{ "POSITION": 2 }] });
    let document = json!({
        "asset": { "version": "2.0" },
        "buffers": [{ "uri": "a.bin", "byteLength": bytes.len() }],
        "bufferViews": [{ "buffer": 0, "byteLength": 12 }, { "buffer": 0, "byteOffset": 12, "byteLength": 12 * VERTICES }],
        "accessors": [{ "bufferView": 0, "componentType": 5125, "type": "SCALAR", "count": 3 }, positions, vectors],
        "meshes": [{ "primitives": [primitive] }],
        "nodes": [{ "mesh": 0 }],
        "scenes": [{ "nodes": [0] }],
    });
    let model = Model::from_files(&[("a.gltf", document.to_string().as_bytes()), ("a.bin", &bytes)]).unwrap();
    assert_eq!(model.scene.area(), 1.0);
}

#[test]
fn ifc_is_no_step_and_nff_no_obj() {
    let folder = Folder::new();
    folder.write("a.ifc", "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('IFC2X3'));\nENDSEC;\n");
    let view = "v\nfrom 0 0 5\nat 0 0 0\nup 0 1 0\nangle 45\nhither 1\nresolution 64 64\n";
    folder.write("a.nff", format!("{view}f 1 0 0 1 0 0 0 1\np 3\n0 0 0\n2 0 0\n0 1 0\n"));
    for (name, format) in [("a.ifc", "IFC"), ("a.nff", "NFF")] {
        Run::of(folder.command(MONGE).args(["info", name]).env("PATH", ""))
            .exits(2)
            .says(format)
            .says("assimp");
    }
    if has_tool("assimp") {
        assert_eq!(folder.monge("info a.nff --json").exits(0).json()["area"], 1.0);
    }
}
