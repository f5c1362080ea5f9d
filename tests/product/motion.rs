//! Skins, morphs and animation, and the files that hold several pictures.
//!
//! The arm is a strip 0.25 wide and 2 tall, whose top hangs from an elbow at a height of 1. Each animation lasts 2 s.

use std::f64::consts::FRAC_PI_8;

use monge::glam::{DMat4, DVec3, dvec3};
use monge::{Model, Picture};

use crate::support::*;

fn with_arm() -> Folder {
    let folder = Folder::new();
    folder.write("arm.gltf", include_str!("../data/arm.gltf"));
    folder
}

#[test]
fn each_interpolation_gives_the_pose_of_its_formula() {
    let mut arm = Model::load("tests/data/arm.gltf").unwrap();
    assert_eq!(arm.scene.bounds().max, dvec3(0.25, 2.0, 0.0));
    let mut bounds = |animation, seconds| arm.pose(animation, seconds).map(|()| arm.scene.bounds()).unwrap();
    // A quarter of the way along an arc of 90°; a step; Hermite's curve from 1 to 3 with a first slope of 4; a morph.
    assert!((bounds(0, 0.5).min.x + FRAC_PI_8.sin()).abs() < 1e-6);
    assert_eq!([bounds(1, 1.9).max.y, bounds(1, 2.0).max.y, bounds(1, -1.0).max.y], [2.0, 4.0, 2.0]);
    assert_eq!(bounds(2, 1.0).max.y, 1.0 + 0.5 * 1.0 + 0.125 * 2.0 * 4.0 + 0.5 * 3.0);
    assert_eq!(bounds(3, 0.5).max.z, 0.25);

    arm.scene.transform(DMat4::from_translation(DVec3::X));
    arm.pose(1, 9.0).unwrap();
    assert_eq!(arm.scene.bounds().max, dvec3(1.25, 4.0, 0.0));
    assert!(arm.pose(4, 0.0).is_err() && arm.pose(0, f64::NAN).is_err());
}

#[test]
fn options_choose_the_pose_the_scene_and_the_variant() {
    let folder = with_arm();
    let info = |words: &str| folder.monge(&format!("info arm.gltf --json {words}")).exits(0).json();
    assert_eq!(info("--animation jump --time 2")["size"][1], 4.0);
    assert_eq!(info("--scene still")["bounds"][0][0], 5.0);
    assert_eq!(info("")["animations"][3], serde_json::json!({ "name": "morph", "duration": 2.0 }));
    folder.monge("info arm.gltf --animation walk").exits(2).says("0 'bend'");
    folder.monge("render cube.obj --frames 2 -o a.gif").exits(2).says("no animation");
    folder.monge("render arm.gltf -p front --variant red --style unlit --size 50x50 -o a.png").exits(0);
    assert_eq!(middle(&folder.picture("a.png")), RED.0);

    folder.write(
        "monge.toml",
        "version = 1\n[[case]]\nmodel = 'arm.gltf'\nsize = '40x40'\nanimation = 'ease'\nframes = 3\n",
    );
    folder.monge("check --update").exits(0);
    folder.monge("check").exits(0).says("3 equal");
    folder.monge("render arm.gltf --frames 2 -p front -o {frame}.svg").exits(0);
    assert_ne!(folder.text("000.svg"), folder.text("001.svg"));
}

#[test]
fn frames_have_one_scale_and_are_the_same_in_every_kind_of_file() {
    let folder = with_arm();
    for output in ["{frame}.png", "a.gif", "a.apng", "sheet.png --grid 2"] {
        folder
            .monge(&format!("render arm.gltf --animation ease --frames 4 -p front --size 64x96 -o {output}"))
            .exits(0);
    }
    let frames = [0, 1, 2, 3].map(|frame| folder.picture(&format!("00{frame}.png")));
    let height = |picture: &Picture| f64::from(extent(picture)[3] - extent(picture)[1]);
    assert!((height(&frames[2]) / height(&frames[0]) - 2.0).abs() < 0.08);

    let sheet = folder.picture("sheet.png");
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut gif = options.read_info(std::fs::File::open(folder.path("a.gif")).unwrap()).unwrap();
    let mut apng = png::Decoder::new(std::io::Cursor::new(std::fs::read(folder.path("a.apng")).unwrap()))
        .read_info()
        .unwrap();
    for (index, frame) in (0..).zip(&frames) {
        assert!(
            positions(frame)
                .all(|(x, y)| frame.pixel(x, y) == sheet.pixel(x + index % 2 * 64, y + index / 2 * 96))
        );
        let in_gif = gif.read_next_frame().unwrap().unwrap();
        let mut in_apng = vec![0; 64 * 96 * 4];
        apng.next_frame(&mut in_apng).unwrap();
        assert!(in_gif.delay == 50 && *in_gif.buffer == in_apng && in_apng == frame.pixels().as_flattened());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_installed_thumbnailer_takes_spaces_and_uris() {
    let folder = Folder::new();
    folder.write("my parts/a b.obj", folder.text("cube.obj"));
    folder.monge("install-desktop --data-dir share").exits(0);
    let entry = folder.text("share/thumbnailers/monge.thumbnailer");
    let exec = entry.lines().find_map(|line| line.strip_prefix("Exec=")).unwrap();
    for input in ["'my parts/a b.obj'", "\"file://$PWD/my%20parts/a%20b.obj\""] {
        folder.shell(&exec.replace("%s", "48").replace("%o", "out").replace("%i", input)).exits(0);
        let picture = folder.picture("out");
        assert_eq!((picture.size().width, picture.pixel(0, 0)[3], middle(&picture)[3]), (48, 0, 255));
    }
    folder.monge("install-desktop --data-dir share --remove").exits(0);
    assert!(folder.list("share/thumbnailers").is_empty());
}
