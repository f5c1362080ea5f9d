//! Situations from other viewers' bug reports.

use monge::Picture;
use serde_json::Value;

use crate::support::*;

fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

#[test]
fn each_gives_what_is_expected_on_every_back_end() {
    let folder = Folder::new();
    for entry in in_project("tests/reported").read_dir().unwrap().flatten() {
        std::fs::copy(entry.path(), folder.path(entry.file_name().to_str().unwrap())).unwrap();
    }
    let all: Value = serde_json::from_str(&folder.text("expected.json")).unwrap();
    for (name, expected) in all.as_object().unwrap() {
        let info = folder.monge(&format!("info {name} --json")).exits(0).json();
        assert!(expected["warns"] != true || info["warnings"][0].is_string(), "{name}");
        let is_near = |a: f64, b: f64| (a - b).abs() < 1e-3;
        for key in ["triangles", "area"].into_iter().filter(|key| expected[key].is_number()) {
            assert!(is_near(info[key].as_f64().unwrap(), expected[key].as_f64().unwrap()), "{name}: {info}");
        }
        if expected["size"].is_array() {
            assert!(
                numbers(&info["size"])
                    .into_iter()
                    .zip(numbers(&expected["size"]))
                    .all(|(a, b)| is_near(a, b)),
                "{name}: {info}"
            );
        }
        for backend in gpu_backends().iter().map(String::as_str).chain(["cpu"]) {
            check_pictures(name, expected, |words| {
                folder
                    .monge(&format!(
                        "render {words} --up y --size 200x200 --background white --backend {backend} -o o.png"
                    ))
                    .exits(0);
                folder.picture("o.png")
            });
        }
    }
}

fn check_pictures(name: &str, expected: &Value, render: impl Fn(&str) -> Picture) {
    let unlit = |view: &str| render(&format!("{name} {view} --style unlit"));
    let at = |picture: &Picture, place: &Value| {
        picture.pixel(place[0].as_u64().unwrap() as u32, place[1].as_u64().unwrap() as u32)
    };
    let is_like = |pixel: [u8; 4], colour: &Value, room: f64| {
        pixel.into_iter().zip(numbers(colour)).all(|(a, b)| (f64::from(a) - b).abs() <= room)
    };
    for (key, value) in expected.as_object().unwrap() {
        let holds = match key.as_str() {
            "pixels" | "back_pixels" => {
                let picture = unlit(if key == "pixels" { "-p front" } else { "-p back" });
                value.as_array().unwrap().iter().all(|pixel| is_like(at(&picture, pixel), &pixel[2], 2.0))
            }
            "redder" => {
                matches!(at(&unlit("-p front"), value), [red, _, blue, _] if red.saturating_sub(blue) > 50)
            }
            "no_colour" => !unlit("-p trimetric").pixels().iter().any(|&pixel| is_like(pixel, value, 60.0)),
            "same_as" => {
                let style = expected["style"].as_str().unwrap_or("shaded");
                let [own, other] = [name, value.as_str().unwrap()]
                    .map(|name| render(&format!("{name} -p isometric --style {style}")));
                own == other
                    || (style == "lines"
                        && monge::compare(&own, &other, &Default::default()).unwrap().outliers <= 1)
            }
            "uncropped" => numbers(value).into_iter().all(|index| {
                matches!(extent(&unlit(&format!("--camera-index {index}"))), [1..199, _, 1..199, _])
            }),
            _ => continue,
        };
        assert!(holds, "{name}: {key}");
    }
}

#[test]
fn single_sided_faces_hide_nothing_from_behind_and_keep_their_side_in_a_mirror() {
    let folder = Folder::new();
    folder.write("square.glb", crate::gltf::square_glb(|_| ()));
    let run =
        |words: &str| folder.monge(&format!("render square.glb {words} --size 60x60 -o a.png")).exits(0).err;
    for style in ["shaded", "lines"] {
        assert!(run(&format!("-p back --style {style}")).contains("single-sided, and turned away"));
        assert_eq!(run(&format!("-p back --style {style} --back-faces show")), "");
        assert_eq!(run(&format!("-p front --style {style} --transform scale(-1,1,1)")), "");
    }
    assert!(run("-p top").contains("edge-on"));
    assert!(run("--eye 0,0,5 --target 0,0,9").contains("behind the camera"));

    let toon = in_project("tests/reported/toon.glb");
    for backend in gpu_backends() {
        Run::of(folder.command(MONGE).arg("verify").arg(&toon).args([
            "--size",
            "160x120",
            "--backend",
            &backend,
        ]))
        .exits(0);
    }
}

#[test]
fn the_bulk_is_fitted_without_a_stray_speck() {
    let folder = Folder::new();
    folder.write("a.obj", folder.text("cube.obj") + "v 1e5 0 0\nv 1e5 1 0\nv 1e5 0 1\nf 9 10 11\n");
    folder.monge("render a.obj -p front --fit bulk --size 90x90 -o a.png").exits(0).says("stray");
    assert_eq!(folder.monge("render cube.obj -p front --size 90x90 -o b.png").err, "");
    assert_same(&folder.picture("b.png"), &folder.picture("a.png"));
}
