//! No input panics: it loads and draws, or it is refused with the file's name.

use monge::camera::View;
use monge::{Backend, Model, Renderer, Style};

use crate::support::*;

fn samples() -> Vec<(String, Vec<u8>)> {
    let entries = ["tests/inputs", "tests/data", "tests/inputs/windows-paths"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(in_project(folder)).unwrap());
    let is_model = |name: &str| {
        ["obj", "stl", "ply", "gltf", "glb"].iter().any(|extension| name.to_lowercase().ends_with(extension))
    };
    let named = entries
        .flatten()
        .map(|entry| (entry.file_name().into_string().unwrap(), entry.path()))
        .filter(|(name, _)| is_model(name));
    let mut samples: Vec<_> = named.map(|(name, path)| (name, std::fs::read(path).unwrap())).collect();
    samples.push(("square.glb".to_owned(), crate::gltf::square_glb(|_| ())));
    samples.extend(crate::more_formats::samples());
    samples.sort();
    assert!(samples.len() > 36);
    samples
}

fn survives(name: &str, bytes: &[u8], and_draw: bool) {
    match Model::from_bytes(name, bytes) {
        Err(error) => assert!(error.to_string().starts_with(name)),
        Ok(model) => {
            assert!(model.scene.bounds().diagonal().is_finite() && model.scene.area().is_finite());
            let settings = plain(16, 16, Style::Outlined);
            if let (true, Ok(camera)) = (and_draw, View::default().camera(&model.scene, settings.size)) {
                Renderer::new(Backend::Cpu).unwrap().render(&model.scene, &camera, &settings).unwrap();
            }
        }
    }
}

#[test]
fn every_sample_cut_short() {
    for (name, bytes) in samples() {
        // At every length within a header or a small file. An odd step then cuts records at each of their bytes.
        let step = (bytes.len() / 500) | 1;
        let lengths = (0..bytes.len()).filter(|length| *length < 1500 || length % step == 0);
        lengths.for_each(|length| survives(&name, &bytes[..length], false));
    }
}

#[test]
fn every_sample_mutated() {
    const WORDS: [&[u8]; 10] = [
        b"-1",
        b"0",
        b"4294967295",
        b"99999999999999999999",
        b"1e308",
        b"nan",
        b"\n",
        b"/",
        b"\\",
        b"\xff\xff\xff\x7f",
    ];
    let mut random = fastrand::Rng::with_seed(5);
    for (name, original) in samples().into_iter().filter(|(_, bytes)| !bytes.is_empty()) {
        for _ in 0..150 {
            let mut bytes = original.clone();
            for _ in 0..random.usize(1..4) {
                let at = random.usize(..bytes.len());
                match random.u8(..4) {
                    0 => bytes[at] = random.u8(..),
                    1 => bytes[at] = random.u8(b'0'..=b'9'),
                    2 => drop(bytes.splice(at..=at, random.choice(WORDS).unwrap().to_vec())),
                    _ => drop(bytes.splice(
                        at..at,
                        original[random.usize(..original.len())..].iter().take(random.usize(..30)).copied(),
                    )),
                }
            }
            survives(&name, &bytes, true);
        }
    }
}

#[test]
fn promises_past_the_file_or_the_limits_are_refused() {
    let error = |bytes: &[u8]| Model::from_bytes("a", bytes).unwrap_err().to_string();
    for format in ["ascii", "binary_little_endian"] {
        let ply = format!(
            "ply\nformat {format} 1.0\nelement vertex 4000000000\nproperty float x\nproperty float y\nproperty float z\nend_header\n0 0 0\n"
        );
        assert!(error(ply.as_bytes()).contains("more than the file can hold"));
    }
    assert!(error(format!("v 0 0 0\nf {}", "1 ".repeat(100_001)).as_bytes()).contains("the limit is 100000"));

    let mut random = fastrand::Rng::with_seed(9);
    let scribble: String =
        (0..90_000).map(|_| format!("v {} {} 0\n", random.u16(..), random.u16(..))).collect();
    assert!(
        error(
            (scribble + "f " + &(1..=90_000).map(|index| format!("{index} ")).collect::<String>()).as_bytes()
        )
        .contains("too tangled")
    );

    let folder = Folder::new();
    let mut header =
        png::Encoder::new(std::fs::File::create(folder.path("huge.png")).unwrap(), 60_000, 60_000)
            .write_header()
            .unwrap();
    header.write_chunk(png::chunk::IDAT, &[0; 9]).unwrap();
    folder.write("huge.mtl", "newmtl a\nmap_Kd huge.png");
    folder.write("huge.obj", "mtllib huge.mtl\nusemtl a\nv 0 0 0\nvt 0 0\nf 1/1 1/1 1/1");
    folder
        .monge("info huge.obj")
        .exits(2)
        .says("huge.png has 60000 pixels on a texture's side; the limit is 16384");
}
