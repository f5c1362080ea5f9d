//! Times each stage of the real binary on a generated mesh, at one and ten times its size.
//!
//! `cargo bench --bench stages` starts from 100,000 triangles, with 5 runs; `-- 1000000 2` from a million with 2.
//! A further word keeps only the commands that hold it.

#![allow(clippy::disallowed_methods, reason = "no baseline depends on this code")]

mod models;

use std::collections::HashMap;
use std::process::Command;

use models::{write_machined, write_models, write_other_formats};

/// Each command, and the rows to take from its `--timings`.
const ROWS: &[(&str, &[(&str, &str)])] = &[
    ("info mesh.obj", &[("load OBJ", "load"), ("its peak memory, in MB", "peak")]),
    ("info mesh.stl", &[("load STL", "load")]),
    ("info mesh.ply", &[("load PLY", "load")]),
    ("info mesh.gltf", &[("load glTF", "load")]),
    ("info mesh.3mf", &[("load 3MF", "load")]),
    ("info mesh.fbx", &[("load FBX", "load")]),
    ("info mesh.off", &[("load OFF", "load")]),
    ("info mesh.off.gz", &[("load OFF in gzip", "load")]),
    ("info mesh.xyz", &[("load XYZ", "load")]),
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
    (
        "render mesh.stl --backend cpu --samples 1 --style physical -o c.png",
        &[("filter the environment", "arrange"), ("CPU frame, physical", "CPU frame")],
    ),
    (
        "render mesh.stl --backend cpu --samples 1 --occlusion on --shadow on -o c.png",
        &[("prepare, with both cues", "prepare"), ("CPU frame, with both cues", "CPU frame")],
    ),
    ("compare a.png b.png", &[("compare", "compare")]),
    ("render mesh.stl -p cabinet -o a.svg", &[("find edges", "prepare"), ("hidden lines", "hidden lines")]),
    (
        "render cone.stl -p isometric -o a.svg",
        &[("hidden lines of a cone of slivers, with a fifth as many", "hidden lines")],
    ),
    ("render mesh.stl --clean-lines on -o a.svg", &[("find edges, with clean lines", "prepare")]),
    ("info mesh.stl --section 1,2,3", &[("section", "arrange")]),
    ("info perforated.stl --section z", &[("section of a perforated plate", "arrange")]),
    ("info mesh.stl --holes", &[("holes, where there are none", "holes")]),
    ("info perforated.stl --holes", &[("holes of a perforated plate", "holes")]),
    ("diff mesh.stl dented.stl", &[("diff, with a dent", "diff")]),
    ("diff mesh.stl remeshed.stl", &[("diff, with no triangle in common", "diff")]),
];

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
    for (folder, triangles) in folders.iter().zip([base, 10 * base]) {
        write_models(folder.path(), triangles)?;
        write_other_formats(folder.path(), triangles)?;
        write_machined(folder.path(), triangles)?;
    }

    println!(
        "| Stage, least of {runs} runs in ms | {base} triangles | {} | Ratio |\n|---|--:|--:|--:|",
        10 * base
    );
    let filter = std::env::args()
        .skip(1)
        .find(|word| word.parse::<usize>().is_err() && !word.starts_with("--"))
        .unwrap_or_default();
    for (words, rows) in ROWS.iter().filter(|(words, _)| words.contains(&filter)) {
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
