//! Times each stage of the real binary on a generated mesh, at one and ten times its size.
//!
//! `cargo bench` starts from 100,000 triangles, with 5 runs; `cargo bench -- 1000000 2` from a million with 2.

#![allow(clippy::disallowed_methods, reason = "no baseline depends on this code")]

use std::collections::HashMap;
use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use monge::glam::{DVec3, Vec3};
use serde_json::json;

/// Each command, and the rows to take from its `--timings`.
const ROWS: &[(&str, &[(&str, &str)])] = &[
    ("info mesh.obj", &[("load OBJ", "load"), ("its peak memory, in MB", "peak")]),
    ("info mesh.stl", &[("load STL", "load")]),
    ("info mesh.ply", &[("load PLY", "load")]),
    ("info mesh.gltf", &[("load glTF", "load")]),
    (
        "render mesh.stl --backend cpu --samples 1 -o a.png",
        &[
            ("prepare", "prepare"),
            ("CPU frame", "CPU frame"),
            ("encode PNG", "encode"),
            ("peak memory of those, in MB", "peak"),
        ],
    ),
    ("render mesh.stl --backend cpu -o b.png", &[("CPU frame, 4 samples", "CPU frame")]),
    (
        "render mesh.stl --backend gpu --samples 1 -o c.png",
        &[("GPU frame, with upload", "GPU"), ("readback", "readback")],
    ),
    ("render mesh.stl --backend gpu -o c.png", &[("GPU frame, 4 samples", "GPU")]),
    ("compare a.png b.png", &[("compare", "compare")]),
    ("render mesh.stl -p cabinet -o a.svg", &[("find edges", "prepare"), ("hidden lines", "hidden lines")]),
];

/// A bumpy torus, which hides much of itself.
fn mesh(triangles: usize) -> (Vec<Vec3>, Vec<[u32; 3]>) {
    let across = (triangles as f64 / 4.0).sqrt().round() as u32;
    let around = 2 * across;
    let point = |index: u32| {
        let [u, v] = [(index / across, around), (index % across, across)]
            .map(|(step, steps)| std::f64::consts::TAU * f64::from(step) / f64::from(steps));
        let tube = 0.8 + 0.08 * (17.0 * u).sin() * (9.0 * v).sin();
        DVec3::new((2.0 + tube * v.cos()) * u.cos(), (2.0 + tube * v.cos()) * u.sin(), tube * v.sin())
            .as_vec3()
    };
    let quad = |index: u32| {
        let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)]
            .map(|(u, v)| (index / across + u) % around * across + (index + v) % across);
        [[a, b, c], [a, c, d]]
    };
    ((0..around * across).map(point).collect(), (0..around * across).flat_map(quad).collect())
}

fn write_models(folder: &Path, triangles: usize) -> std::io::Result<()> {
    let (points, faces) = mesh(triangles);
    let mut obj = String::new();
    points.iter().for_each(|point| _ = writeln!(obj, "v {:.6} {:.6} {:.6}", point.x, point.y, point.z));
    faces.iter().for_each(|[a, b, c]| _ = writeln!(obj, "f {} {} {}", a + 1, b + 1, c + 1));

    let mut stl = [&[0; 80][..], &(faces.len() as u32).to_le_bytes()].concat();
    let mut ply = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\n\
         element face {}\nproperty list uchar uint vertex_indices\nend_header\n",
        points.len(),
        faces.len()
    )
    .into_bytes();
    let (point_bytes, face_bytes): (&[u8], &[u8]) =
        (bytemuck::cast_slice(&points), bytemuck::cast_slice(&faces));
    ply.extend(point_bytes);
    for face in &faces {
        stl.extend(
            [&[0; 12], bytemuck::cast_slice(&face.map(|vertex| points[vertex as usize])), &[0; 2]].concat(),
        );
        ply.extend([&[3], bytemuck::cast_slice(face)].concat());
    }
    let gltf = json!({
        "asset": { "version": "2.0" },
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "indices": 1 }] }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "type": "VEC3", "count": points.len() },
            { "bufferView": 0, "byteOffset": point_bytes.len(), "componentType": 5125, "type": "SCALAR", "count": 3 * faces.len() },
        ],
        "bufferViews": [{ "buffer": 0, "byteLength": point_bytes.len() + face_bytes.len() }],
        "buffers": [{ "uri": "mesh.bin", "byteLength": point_bytes.len() + face_bytes.len() }],
    });
    let files = [
        ("obj", obj.into_bytes()),
        ("stl", stl),
        ("ply", ply),
        ("gltf", gltf.to_string().into_bytes()),
        ("bin", [point_bytes, face_bytes].concat()),
    ];
    files.into_iter().try_for_each(|(extension, bytes)| {
        std::fs::write(folder.join("mesh").with_extension(extension), bytes)
    })
}

/// The sum of the figures of the stages whose names start with `stage`.
fn figure(timings: &str, stage: &str) -> f64 {
    let rows = timings.lines().filter_map(|line| line.strip_prefix("timing: ")?.strip_prefix(stage));
    rows.filter_map(|row| row.split_whitespace().find_map(|word| word.parse::<f64>().ok()))
        .reduce(|a, b| a + b)
        .unwrap_or(f64::NAN)
}

fn main() -> std::io::Result<()> {
    let mut numbers = std::env::args().filter_map(|word| word.parse::<usize>().ok());
    let base = numbers.next().unwrap_or(100_000);
    let runs = numbers.next().unwrap_or(5);
    let folders = [tempfile::tempdir()?, tempfile::tempdir()?];
    write_models(folders[0].path(), base)?;
    write_models(folders[1].path(), 10 * base)?;

    println!(
        "| Stage, least of {runs} runs in ms | {base} triangles | {} | Ratio |\n|---|--:|--:|--:|",
        10 * base
    );
    for (words, rows) in ROWS {
        let mut least = HashMap::new();
        // The sizes take turns, so that a slow moment of the machine hits both.
        for (size, folder) in (0..runs).flat_map(|_| folders.iter().enumerate()) {
            let output = Command::new(env!("CARGO_BIN_EXE_monge"))
                .args(words.split(' '))
                .arg("--timings")
                .current_dir(folder)
                .output()?;
            for (name, stage) in *rows {
                let entry = least.entry((name, size)).or_insert(f64::NAN);
                *entry = figure(&String::from_utf8_lossy(&output.stderr), stage).min(*entry);
            }
        }
        for (name, _) in *rows {
            let small = least[&(name, 0)];
            let large = least[&(name, 1)];
            println!("| {name} | {small:.1} | {large:.1} | {:.1} |", large / small);
        }
    }
    Ok(())
}
