//! 3MF, FBX, OFF, XYZ, gzip, and what a converter opens.

use std::io::{Cursor, Write};

use monge::glam::{DVec3, dvec3};
use monge::{Model, Picture};

use crate::formats::{quadrants, unlit_front};
use crate::support::*;

pub const SQUARE: &str = r#"<mesh><vertices><vertex x="0" y="0" z="0"/><vertex x="1" y="0" z="0"/><vertex x="1" y="1" z="0"/>
<vertex x="0" y="1" z="0"/></vertices><triangles><triangle v1="0" v2="1" v3="2" p1="0" p2="1" p3="2"/>
<triangle v1="0" v2="2" v3="3" p1="0" p2="2" p3="3"/></triangles></mesh>"#;
const OFF: &[u8] = b"OFF4 1 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n4 0 1 2 3 255 0 0\n";
const XYZ: &[u8] = b"x,y,z,r,g,b\n0,0,0,255,0,0\n1,2,3,255,0,0\n";

pub fn package(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(
            *name,
            zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::STORE),
        )
        .unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn three_mf() -> Vec<u8> {
    let root = r#"<model unit="inch"><resources><object id="1" name="pair"><components>
    <component objectid="3" p:path="/3D/A.model" transform="2 0 0 0 2 0 0 0 2 0 0 0"/></components></object></resources>
    <build><item objectid="1" transform="1 0 0 0 1 0 0 0 1 5 0 0"/></build></model>"#;
    let other = format!(
        r#"<model><resources><m:texture2d id="1" path="/3D/t.png"/><m:texture2dgroup id="2" texid="1"><m:tex2coord u="0" v="0"/>
        <m:tex2coord u="1" v="0"/><m:tex2coord u="1" v="1"/><m:tex2coord u="0" v="1"/></m:texture2dgroup>
        <object id="3" name="a &amp; b" pid="2" pindex="0">{SQUARE}</object></resources></model>"#
    );
    package(&[
        ("3D/3dmodel.model", root.as_bytes()),
        ("3D/a.model", other.as_bytes()),
        ("3D/t.png", &quadrants()),
    ])
}

/// For the tests of damaged files.
pub fn samples() -> Vec<(String, Vec<u8>)> {
    let all = [
        ("a.3mf", three_mf()),
        ("a.off", OFF.into()),
        ("a.xyz", XYZ.into()),
        ("a.off.gz", gzip(OFF)),
        ("a.fbx", include_bytes!("../data/square.fbx").into()),
    ];
    all.map(|(name, bytes)| (name.to_owned(), bytes)).into()
}

#[test]
fn a_3mf_package_keeps_its_tree_unit_and_texture() {
    let model = Model::from_bytes("a", &three_mf()).unwrap();
    assert_eq!((model.unit_mm, model.up, model.scene.bounds().max), (25.4, DVec3::Z, dvec3(7.0, 2.0, 0.0)));
    assert_eq!(model.scene.part(1).unwrap().path(), "pair/a & b");
    let picture = unlit_front(&model);
    assert_eq!([picture.pixel(10, 10), picture.pixel(10, 30)], [RED.0, BLUE.0]);
}

#[test]
fn off_xyz_and_gzip() {
    for bytes in [OFF.to_vec(), gzip(OFF)] {
        let model = Model::from_bytes("a", &bytes).unwrap();
        assert_eq!((model.scene.area(), middle(&unlit_front(&model))), (1.0, RED.0));
    }
    let cloud = Model::from_bytes("a.xyz.gz", &gzip(XYZ)).unwrap();
    assert_eq!((cloud.scene.point_count(), cloud.scene.bounds().max), (2, dvec3(1.0, 2.0, 3.0)));
    assert!(unlit_front(&cloud).pixels().contains(&RED.0));
}

#[test]
fn ply_with_integers_of_64_bits() {
    let header = "ply\nformat binary_big_endian 1.0\nelement vertex 3\nproperty int64 x\nproperty int64 y\nproperty int64 z\n\
                  element face 1\nproperty list uint64 int64 vertex_indices\nend_header\n";
    let body = [0_i64, 0, 0, -(1 << 40), 0, 0, 0, 1, 0, 3, 0, 1, 2].map(i64::to_be_bytes);
    let model = Model::from_bytes("a", &[header.as_bytes(), body.as_flattened()].concat()).unwrap();
    assert_eq!(model.scene.bounds().min.x, -(2.0_f64.powi(40)));
}

#[test]
fn bombs_are_refused() {
    let error = |bytes: &[u8]| Model::from_bytes("a", bytes).unwrap_err().to_string();
    assert!(error(&gzip(&vec![b' '; 1 << 20]).repeat(4000)).contains("past the limit"));
    let of_model = |model: String| error(&package(&[("3D/3dmodel.model", model.as_bytes())]));
    assert!(of_model(r#"<!DOCTYPE a [<!ENTITY a "aa">]><model/>"#.into()).contains("DOCTYPE"));
    let level = |id: u32| {
        format!(
            r#"<object id="{id}"><components>{}</components></object>"#,
            format!(r#"<component objectid="{}"/>"#, id - 1).repeat(10)
        )
    };
    let nested = |first: &str| {
        format!(
            r#"<model><object id="0">{first}</object>{}<item objectid="30"/></model>"#,
            (1..=30).map(level).collect::<String>()
        )
    };
    assert!(of_model(nested(SQUARE)).contains("the limit is 1000000"));
    assert!(of_model(nested(r#"<component objectid="30"/>"#)).contains("cycle"));
}

#[cfg(feature = "fbx")]
#[test]
fn fbx_has_pivots_geometry_transforms_and_animation() {
    // The unit square is moved by 1 in x, and then turned by 90° about (1, 0, 0). Its take lifts it by 4 in a second.
    let mut model = Model::load("tests/data/square.fbx").unwrap();
    let bounds = model.scene.bounds();
    assert!(
        bounds.min.abs_diff_eq(DVec3::ZERO, 1e-9) && bounds.max.abs_diff_eq(dvec3(1.0, 1.0, 0.0), 1e-9),
        "{bounds:?}"
    );
    assert_eq!((model.up, model.unit_mm, model.scene.part(1).unwrap().name()), (DVec3::Z, 1000.0, "plate"));
    assert_eq!(middle(&unlit_front(&model)), RED.0);
    let marked = format!("\u{feff}{}", include_str!("../data/square.fbx").replace('\n', "\r"));
    assert_eq!(Model::from_bytes("a", marked.as_bytes()).unwrap().scene.bounds(), bounds);
    model.pose(0, 0.5).unwrap();
    assert!((model.scene.bounds().max.z - 2.0).abs() < 1e-6);
}

#[test]
fn a_converter_opens_collada_unless_reading_is_confined() {
    if !has_tool("assimp") {
        return;
    }
    let folder = Folder::new();
    folder.shell("assimp export cube.obj cube.dae && mv cube.dae './-a b.dae'").exits(0);
    assert_eq!(folder.shell("monge info --json -- '-a b.dae'").exits(0).json()["area"], 60_000.0);
    folder.shell("monge info --confine . -- '-a b.dae'").exits(2).says("confined");
    Run::of(folder.command(MONGE).args(["info", "./-a b.dae"]).env("PATH", ""))
        .exits(2)
        .says("Collada")
        .says("assimp-utils");
}

#[test]
fn textures_in_every_format() {
    let picture = image::DynamicImage::from(
        image::RgbaImage::from_raw(
            8,
            8,
            Picture::from_png(&quadrants()).unwrap().pixels().as_flattened().to_vec(),
        )
        .unwrap(),
    );
    let encoded = [
        image::ImageFormat::Bmp,
        image::ImageFormat::Gif,
        image::ImageFormat::Tga,
        image::ImageFormat::Tiff,
        image::ImageFormat::WebP,
    ]
    .map(|format| {
        let mut bytes = Cursor::new(Vec::new());
        picture.write_to(&mut bytes, format).unwrap();
        bytes.into_inner()
    });
    let basis: [&[u8]; 2] =
        [include_bytes!("../data/quadrants-uastc.ktx2"), include_bytes!("../data/quadrants-etc1s.ktx2")];
    let obj = b"mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4";
    let load =
        |mtl: &[u8], texture: &[u8]| Model::from_files(&[("a.obj", obj), ("a.mtl", mtl), ("t", texture)]);
    for texture in encoded.iter().map(Vec::as_slice).chain(basis) {
        for mtl in [&b"newmtl a\nmap_Kd t"[..], b"newmtl a\nKd 0 0 0\nKe 1 1 1\nmap_Ke t"] {
            let picture = unlit_front(&load(mtl, texture).unwrap());
            assert_colour(picture.pixel(10, 10), RED.0);
            assert_colour(picture.pixel(10, 30), BLUE.0);
        }
        // A damaged one costs only itself.
        for length in 0..texture.len() {
            assert_eq!(load(b"newmtl a\nmap_Kd t", &texture[..length]).unwrap().scene.area(), 1.0);
        }
    }
}

#[test]
fn stl_with_viscams_colours() {
    let facet = |corners: [f32; 9], attribute: u16| {
        [&[0; 12], bytemuck::cast_slice(&corners), &attribute.to_le_bytes()].concat()
    };
    let lower = facet([0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0, 0.0], 0xfc00);
    let upper = facet([0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0], 0x801f);
    let picture = unlit_front(
        &Model::from_bytes("a", &[&[0; 80][..], &[2, 0, 0, 0], &lower, &upper].concat()).unwrap(),
    );
    assert_eq!([picture.pixel(30, 30), picture.pixel(10, 10)], [RED.0, BLUE.0]);
}
