//! The processor time that the window takes over a drag and over the wheel, on a GPU that takes no time.
//!
//! It needs Linux, Xvfb, xdotool and Mesa's software Vulkan. Each figure is the least of three runs, counted until the
//! window is idle again, and the base is a shaded torus of 900 triangles.

#![allow(clippy::disallowed_methods, reason = "no baseline depends on this code")]

#[allow(dead_code, reason = "only the stand-in is used here")]
#[path = "../tests/support/drivers.rs"]
mod drivers;
mod models;
#[path = "../tests/support/needs.rs"]
mod needs;

use std::io::{BufRead, BufReader, Result};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::{Value, json};

/// A name, a number of triangles, and the words after `monge`.
const SCENES: [(&str, usize, &str); 4] = [
    ("900 triangles, shaded", 900, "mesh.stl"),
    ("1 million, outlined", 1_000_000, "mesh.stl --style outlined"),
    ("25 translucent instances of 40,000", 40_000, "instances.gltf"),
    ("4.5 million, shaded", 4_500_000, "mesh.stl"),
];
const STEPS: u32 = 60;
const STEP_SECONDS: f64 = 0.03;

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Process {
    /// The processor time of all its threads in ms, once it has stopped growing.
    fn time_when_idle(&self) -> Result<f64> {
        const MS_PER_TICK: f64 = 10.0;
        let mut before = f64::NAN;
        loop {
            let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.0.id()))?;
            let ticks: f64 =
                stat.split(' ').skip(13).take(2).filter_map(|field| field.parse::<f64>().ok()).sum();
            if std::mem::replace(&mut before, ticks) == ticks {
                return Ok(ticks * MS_PER_TICK);
            }
            std::thread::sleep(Duration::from_millis(700));
        }
    }
}

fn write_instances(folder: &Path) -> Result<()> {
    let mut gltf: Value = serde_json::from_slice(&std::fs::read(folder.join("mesh.gltf"))?)?;
    let node =
        |index: u32| json!({ "mesh": 0, "translation": [4 * (index % 5), 4 * (index / 5), index % 3] });
    gltf["nodes"] = (0..25).map(node).collect();
    gltf["scenes"] = json!([{ "nodes": Vec::from_iter(0..25) }]);
    gltf["materials"] = json!([{ "alphaMode": "BLEND", "pbrMetallicRoughness": { "baseColorFactor": [0.2, 0.5, 0.9, 0.4] } }]);
    gltf["meshes"][0]["primitives"][0]["material"] = 0.into();
    std::fs::write(folder.join("instances.gltf"), gltf.to_string())
}

/// As xdotool's words.
fn drag() -> String {
    let step = |step: u32| format!("mousemove {} {} sleep {STEP_SECONDS} ", 200 + 3 * step, 250 + step);
    format!("mousemove 200 250 mousedown 1 {}mouseup 1", (1..=STEPS).map(step).collect::<String>())
}

fn wheel() -> String {
    let click = |step: u32| format!("click {} sleep {STEP_SECONDS} ", if step % 10 < 5 { 4 } else { 5 });
    format!("mousemove 420 330 {}", (0..STEPS).map(click).collect::<String>())
}

fn main() -> Result<()> {
    let Some(driver) = drivers::stand_in() else { return Ok(()) };
    let mut server = Command::new("Xvfb");
    server.args(["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "900x600x24"]);
    let mut server = Process(server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?);
    let mut number = String::new();
    BufReader::new(server.0.stdout.take().expect("it is piped")).read_line(&mut number)?;
    let display = format!(":{}", number.trim());
    let send = |words: &str| {
        Command::new("xdotool").args(words.split_whitespace()).env("DISPLAY", &display).output()
    };

    println!("| Scene | Drag, ms | Ratio | Wheel, ms | Ratio |\n|---|--:|--:|--:|--:|");
    let mut base = None;
    for (name, triangles, words) in SCENES {
        let folder = tempfile::tempdir()?;
        models::write_models(folder.path(), triangles)?;
        write_instances(folder.path())?;
        let mut viewer = Command::new(env!("CARGO_BIN_EXE_monge"));
        viewer.args(words.split(' ')).args(["--size", "900x600", "--backend", "vulkan"]).current_dir(&folder);
        viewer.env("DISPLAY", &display).env_remove("WAYLAND_DISPLAY");
        let viewer = Process(viewer.env("VK_ICD_FILENAMES", &driver).env("STAND_IN", "no-draw").spawn()?);
        send("search --sync --onlyvisible --name Monge windowfocus --sync")?;

        let mut least = [f64::INFINITY; 2];
        for _ in 0..3 {
            for (least, input) in least.iter_mut().zip([drag(), wheel()]) {
                let before = viewer.time_when_idle()?;
                send(&input)?;
                *least = least.min(viewer.time_when_idle()? - before);
            }
        }
        let [drag, wheel] = least;
        let [base_drag, base_wheel] = *base.get_or_insert(least);
        println!("| {name} | {drag:.0} | {:.2} | {wheel:.0} | {:.2} |", drag / base_drag, wheel / base_wheel);
    }
    Ok(())
}
