//! OBJ, STL and PLY as people save them.

#[cfg(unix)]
use monge::LoadOptions;
use monge::camera::ProjectionName::{Front, Isometric};
use monge::camera::Size;
use monge::glam::{DVec3, dvec3};
use monge::{Model, Picture, Style};
use serde_json::{Value, json};

use crate::support::*;

const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n";

fn read(text: impl AsRef<[u8]>) -> Model {
    Model::from_bytes("model", text.as_ref()).unwrap()
}

fn facts(model: &Model) -> (usize, usize, usize, f64) {
    (model.scene.triangle_count(), model.scene.line_count(), model.scene.point_count(), model.scene.area())
}

pub fn unlit_front(model: &Model) -> Picture {
    draw_on_cpu(&model.scene, Front, &plain(40, 40, Style::Unlit))
}

/// Red and green above, blue and white below, each 4 texels a side.
pub fn quadrants() -> Vec<u8> {
    let colours = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255, 255, 255, 0]];
    Picture::new(Size::new(8, 8), (0..64).map(|index| colours[index / 32 * 2 + index % 8 / 4]).collect())
        .unwrap()
        .to_png()
}

#[test]
fn every_sample_gives_what_is_expected() {
    let folder = Folder::new();
    let expected: Value = serde_json::from_str(include_str!("../inputs/expected.json")).unwrap();
    assert_eq!(expected.as_object().unwrap().len(), 34);
    for (name, expected) in expected.as_object().unwrap() {
        let path = in_project("tests/inputs").join(name);
        let run = Run::of(folder.command(MONGE).args(["info", "--json"]).arg(&path));
        if let Some(cause) = expected["error"].as_str() {
            run.exits(2).says(name).says(cause);
            continue;
        }
        let info = run.exits(0).json();
        assert_eq!(
            [&info["triangles"], &info["points"]],
            [&expected["triangles"], expected.get("points").unwrap_or(&json!(0))],
            "{name}"
        );
        assert!((info["area"].as_f64().unwrap() - expected["area"].as_f64().unwrap()).abs() < 1e-9, "{name}");
        let bounds = |json: &Value| serde_json::from_value::<[[f64; 3]; 2]>(json["bounds"].clone()).unwrap();
        assert_eq!(bounds(&info), bounds(expected), "{name}");
        assert!(
            expected["warning"]
                .as_str()
                .map_or(info["warnings"] == json!([]), |word| info["warnings"].to_string().contains(word)),
            "{name}: {info}"
        );

        let model = Model::load(&path).unwrap();
        let bytes = std::fs::read(&path).unwrap();
        if expected["colour"] == "red" {
            assert!(matches!(unlit_front(&model).pixel(10, 28), [150..=255, 0..60, 0..60, 255]), "{name}");
        }
        if name != "escaped-uri.gltf" {
            for misnamed in ["model", "model.obj", "model.stl"] {
                assert_eq!(
                    facts(&Model::from_bytes(misnamed, &bytes).unwrap()),
                    facts(&model),
                    "{name} as {misnamed}"
                );
            }
        }
    }
}

#[test]
fn text_reads_the_same_however_it_was_saved() {
    let utf_16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    for name in ["clean.obj", "two-solids.stl", "ascii-crlf.ply"] {
        let clean = std::fs::read_to_string(in_project("tests/inputs").join(name)).unwrap().replace('\r', "");
        let variants = [
            format!("\u{feff}{clean}").into_bytes(),
            utf_16(&format!("\u{feff}{clean}"), u16::to_be_bytes),
            utf_16(&clean, u16::to_le_bytes),
            [b"# caf\xe9 C:\\\n", clean.as_bytes()].concat(),
            clean.replace('\n', "\r").into(),
            clean.replace('\n', " \r\n\r\n\t ").into(),
            clean.replace(' ', "\t").into(),
            clean.replace(' ', "\u{a0}").into(),
            clean.to_uppercase().into(),
            clean.replace(".5", ",5").into(),
            clean.replace("2.5", "\\\n 2.5").into(),
            clean.replace('\n', " # note\n").into(),
            clean.trim_end().into(),
            format!("{clean}\u{1a}").into(),
        ];
        let picture = |model: &Model| draw_on_cpu(&model.scene, Isometric, &plain(30, 30, Style::Outlined));
        let expected = read(&clean);
        for (index, variant) in variants.iter().map(read).enumerate() {
            assert_eq!(
                (facts(&variant), picture(&variant), variant.warnings),
                ((20, 0, 0, 20.5), picture(&expected), vec![]),
                "{name}, variant {index}"
            );
        }
    }
}

#[test]
fn obj_elements() {
    assert_eq!(facts(&read(format!("{SQUARE}l 1 2 3 4 1\np 1 3\nf 1/1 2/2 3"))), (1, 4, 2, 0.5));
    assert_eq!(facts(&read(format!("{SQUARE}g parts\\\nf 1 2 3"))), (1, 0, 0, 0.5));
    assert_eq!(facts(&read(SQUARE)), (0, 0, 4, 0.0));
    assert_eq!(facts(&read(format!("f 1 2 3\ng later\n{SQUARE}f -4 -2 -1"))), (2, 0, 0, 1.0));
    // A dart, from each of its corners.
    for face in ["1 2 3 4", "2 3 4 1", "3 4 1 2", "4 1 2 3"] {
        assert_eq!(read(format!("v 0 0 0\nv 2 1 0\nv 4 0 0\nv 2 3 0\nf {face}")).scene.area(), 4.0);
    }
    let dropped = read(format!("{SQUARE}v nan 0 0\nv 1.#INF 0 0\nf 1 2 3\nf 1 2 5\nf 1 2 6"));
    assert_eq!((facts(&dropped), dropped.scene.bounds().max), ((1, 0, 0, 0.5), dvec3(1.0, 1.0, 0.0)));
    assert_eq!(dropped.warnings, ["dropped 2 triangles with NaN or infinite coordinates"]);
    for (text, line) in [
        ("v 0 0 0\n\nv 1 2.3.4 0", 3),
        ("v 0 0", 1),
        ("v 0 0 0\nf 1 0 1", 2),
        ("v 0 0 0\nf 1 -2 1", 2),
        ("v 0 0 0\nf 1 x 1", 2),
    ] {
        assert_eq!(Model::from_bytes("bad.obj", text.as_bytes()).unwrap_err().line(), Some(line), "{text}");
    }
}

#[test]
fn a_star_of_ten_thousand_corners() {
    let corner = |index: u32| {
        monge::glam::DVec2::from_angle(std::f64::consts::TAU * f64::from(index) / 1e4)
            * f64::from(2 + index % 2)
    };
    let text: String =
        (0..10_000).map(corner).map(|corner| format!("v {} {} 0\n", corner.x, corner.y)).collect();
    let (triangles, .., area) =
        facts(&read(text + "f " + &(1..=10_000).map(|index| format!("{index} ")).collect::<String>()));
    assert!(
        triangles == 9998 && (area - 3e4 * (std::f64::consts::TAU / 1e4).sin()).abs() < 1e-9,
        "{triangles} {area}"
    );
}

#[test]
fn smoothing_groups_decide_over_the_angle() {
    // A roof whose two sides meet at 90°, or at 11°.
    let tones = |rise: f64, first: &str, second: &str| {
        let roof = read(format!(
            "v -1 0 0\nv 0 0 {rise}\nv 0 2 {rise}\nv -1 2 0\nv 1 0 0\nv 1 2 0\n{first}\nf 1 2 3 4\n{second}\nf 2 5 6 3"
        ));
        let picture = draw_on_cpu(&roof.scene, Front, &plain(40, 40, Style::Normals));
        (3..37).map(|x| picture.pixel(x, 20)[0]).collect::<std::collections::HashSet<_>>().len()
    };
    assert_eq!([tones(1.0, "", ""), tones(0.1, "s off", ""), tones(0.1, "s 1", "s 2")], [2, 2, 2]);
    assert!(tones(1.0, "s 1", "") > 10 && tones(0.1, "", "") > 10);
}

#[test]
fn mtl_colours_opacity_and_textures() {
    let folder = Folder::new();
    folder.write("tex/Four Colours.png", quadrants());
    folder.write("in/beside.png", quadrants());
    folder.write("in/photo.jpg", include_bytes!("../data/quadrants.jpg"));
    folder.write("in/first.mtl", "newmtl Material #24\nKd 0 1 0\n");
    let with = |material: &str| {
        folder.write("in/second one.mtl", format!("newmtl Material #25\n{material}\n"));
        Model::load(folder.write(
            "in/a.obj",
            format!("mtllib first.mtl second one.mtl\n{SQUARE}usemtl Material #25\nf 1/1 2/2 3/3 4/4"),
        ))
        .unwrap()
    };
    for (material, top_left) in [
        ("Kd 0.5", [128, 128, 128, 255]),
        ("Kd 255 128 0", [255, 128, 0, 255]),
        ("map_Kd file:///C:/exporter/besid%65.png", [255, 0, 0, 255]),
        ("KD 1 0,2 0 # orange", [255, 51, 0, 255]),
        ("Kd 0 0 0\nd 0.5", [188, 188, 188, 255]),
        ("Kd 0 0 0\nTr 0.75", [225, 225, 225, 255]),
        ("map_Kd ..\\TEX\\four colours.PNG", [255, 0, 0, 255]),
        ("map_Kd -bm 1 -o 0.5 0 -clamp off C:\\Users\\exporter\\beside.png", [0, 255, 0, 255]),
        ("map_Kd -s 1 -1 1 /home/exporter/beside.png", [0, 0, 255, 255]),
        ("map_Kd photo.jpg", [255, 0, 0, 255]),
    ] {
        let model = with(material);
        assert_eq!(model.warnings, [""; 0], "{material}");
        assert_colour(unlit_front(&model).pixel(10, 10), top_left);
    }
    let absolute = folder.path("tex/Four Colours.png").display().to_string();
    for (name, cause) in [
        ("gone.png", "is missing"),
        (&absolute, "is missing"),
        ("http://localhost/beside.png", "network"),
        ("first.mtl", "is not a PNG"),
        ("../tex", "folder"),
    ] {
        let model = with(&format!("Kd 0 0 1\nmap_Kd {name}"));
        assert!(
            model.warnings.len() == 1
                && model.warnings[0].contains(name)
                && model.warnings[0].contains(cause),
            "{:?}",
            model.warnings
        );
        assert_eq!(middle(&unlit_front(&model)), [0, 0, 255, 255]);
    }
}

#[test]
#[cfg(unix)]
fn confinement_holds_through_links_and_only_files_are_read() {
    let folder = Folder::new();
    let mut options = LoadOptions::default();
    options.confine = Some(folder.path("safe"));
    let naming = |library: &str| folder.write("safe/a.obj", format!("mtllib {library}\n{SQUARE}f 1 2 3"));
    folder.write("safe/own.mtl", "");
    std::os::unix::fs::symlink(folder.path("house.mtl"), folder.path("safe/link.mtl")).unwrap();
    assert!(Model::load_with(naming("../safe/own.mtl"), &options).is_ok());
    for library in ["../house.mtl", "link.mtl"] {
        assert_eq!(Model::load(naming(library)).unwrap().files.len(), 2);
        assert!(Model::load_with(naming(library), &options).unwrap_err().to_string().contains("outside"));
    }
    folder.monge("info cube.obj --confine safe").exits(2).says("outside");
    folder.shell("mkfifo safe/pipe.mtl").exits(0);
    assert!(Model::load(naming("pipe.mtl")).unwrap().warnings[0].contains("not a regular file"));
}

#[test]
fn coordinates_keep_their_precision() {
    let corners = ["512345.001 5412345.002 0", "512345.004 5412345.002 0", "512345.001 5412345.006 0"];
    let stl = format!(
        "solid a facet normal 0 0 1 outer loop vertex {} endloop endfacet endsolid",
        corners.join(" vertex ")
    );
    let header = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\nelement face 1\nproperty list uchar int vertex_index\nend_header";
    for text in [
        stl,
        format!("{header}\n{}\n3 0 1 2", corners.join("\n")),
        format!("v {}\nf 1 2 3", corners.join("\nv ")),
    ] {
        assert_eq!(read(text).scene.bounds().max, dvec3(512345.004, 5412345.006, 0.0));
    }
}

#[test]
fn ply_elements_in_any_order_and_type() {
    let header = "ply\nformat binary_big_endian 1.0\nelement camera 1\nproperty list char float view.point\nelement face 1\n\
        property list ushort uint vertex_indices\nproperty ushort red\nproperty ushort green\nproperty ushort blue\nelement vertex 4\n\
        property char z\nproperty short x\nproperty uchar y\nelement edge 1\nproperty uchar vertex1\nproperty uchar vertex2\nend_header\n";
    let face =
        [&[0, 4][..], &[0_u32, 1, 2, 3].map(u32::to_be_bytes).concat(), &[255, 255, 128, 128, 0, 0]].concat();
    let model = read(
        [
            header.as_bytes(),
            &[1, 0, 0, 0, 0],
            &face,
            &[255, 255, 254, 0, 255, 0, 2, 0, 255, 0, 2, 3, 255, 255, 254, 3],
            &[0, 1],
        ]
        .concat(),
    );
    assert_eq!((facts(&model), model.scene.bounds().min), ((2, 1, 0, 12.0), dvec3(-2.0, 0.0, -1.0)));
    assert_eq!(middle(&unlit_front(&model)), [255, 128, 0, 255]);
}

#[test]
fn ply_colours_from_0_to_255_in_any_type() {
    for kind in ["uchar", "ushort", "float"] {
        let properties = ["float x", "float y", "float z"]
            .map(str::to_owned)
            .into_iter()
            .chain(["red", "green", "blue"].map(|name| format!("{kind} {name}")));
        let header: String = properties.map(|property| format!("property {property}\n")).collect();
        let picture = unlit_front(&read(format!(
            "ply\nformat ascii 1.0\nelement vertex 2\n{header}end_header\n0 0 0 255 128 0\n1 0 0 1 1 1"
        )));
        assert_eq!(
            [picture.pixel(2, 20), picture.pixel(37, 20)],
            [[255, 128, 0, 255], [1, 1, 1, 255]],
            "{kind}"
        );
    }
}

#[test]
fn points_and_lines_are_drawn_in_their_colours_and_hidden_by_surfaces() {
    let model = read(
        "v -1 -1 0\nv 1 -1 0\nv 0 1 0\nv 0 0 1 1 0 0\nv 0 -0.5 -1 0 1 0\nv -1 0.5 -1 0 0 1\nv 1 0.5 -1 0 0 1\nf 1 2 3\np 4 5\nl 6 7",
    );
    for mut renderer in renderers() {
        for style in [Style::Unlit, Style::Lines] {
            let mut settings = plain(40, 40, style);
            settings.line_width = Some(3.0);
            let picture = draw(&mut renderer, &model.scene, monge::camera::View::new(Front), &settings);
            assert_eq!(
                [(20, 20), (20, 29), (5, 11), (20, 11)].map(|(x, y)| picture.pixel(x, y)),
                [[255, 0, 0, 255], [255; 4], [0, 0, 255, 255], [255; 4]]
            );
        }
    }
    assert_eq!(model.up, DVec3::Y);
}
