//! `monge info`

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use serde_json::json;

use super::Status;
use super::options::LoadArgs;
use super::options::values::BACKENDS;
use super::terminal::{self, figure, figures, json_text};
use crate::import::Model;
use crate::render::Backend;
use crate::render::gpu::{adapter, backend_of};

#[derive(Args)]
#[command(after_help = "Examples:\n  monge info part.stl --json\n  monge info")]
pub struct InfoArgs {
    /// The model's file
    model: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    load: LoadArgs,
}

pub fn run(args: &InfoArgs) -> Result<Status> {
    let text = match &args.model {
        Some(path) => describe_model(path, &args.load.load(path)?, args.json),
        None => describe_adapters(args.json),
    };
    terminal::print(text).map(|()| Status::Done)
}

fn describe_model(path: &Path, model: &Model, as_json: bool) -> String {
    let scene = &model.scene;
    let up = ["x", "y", "z"][model.up.max_position()];
    let bounds = scene.bounds();
    let area = scene.area();
    let counts = [
        ("triangles", scene.triangle_count()),
        ("lines", scene.line_count()),
        ("points", scene.point_count()),
        ("meshes", scene.batches().count()),
        ("instances", scene.instances.len()),
        ("cameras", model.camera_count()),
    ];
    let min = bounds.min.to_array();
    let max = bounds.max.to_array();
    let size = (bounds.max - bounds.min).to_array();
    if as_json {
        let mut facts = json!({});
        counts.into_iter().for_each(|(name, count)| facts[name] = json!(count));
        for (name, value) in [
            ("area", json!(area)),
            ("bounds", json!([min, max])),
            ("size", json!(size)),
            ("up", json!(up)),
            ("warnings", json!(model.warnings)),
        ] {
            facts[name] = value;
        }
        return json_text(&facts);
    }
    let counts = counts
        .into_iter()
        .filter(|&(name, count)| count > 0 || name == "triangles")
        .map(|(name, count)| (name, count.to_string()));
    let bounds = format!("{} to {}", figures(&min), figures(&max));
    let measures = [
        ("area", figure(area)),
        ("bounds", bounds),
        ("size", size.map(figure).join(" × ")),
        ("up", up.to_owned()),
    ];
    counts
        .chain(measures)
        .fold(path.display().to_string(), |text, (name, value)| format!("{text}\n  {name:<10} {value}"))
}

fn describe_adapters(as_json: bool) -> String {
    let adapters: Vec<_> = adapter::adapters(Backend::Gpu).map(|found| found.get_info()).collect();
    let auto = adapters.iter().find(|info| !adapter::is_software(info)).map_or(Backend::Cpu, backend_of);
    let rows = adapters.iter().map(|info| {
        (
            BACKENDS.name_of(backend_of(info)),
            &info.name,
            adapter::is_software(info),
            format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
        )
    });
    if as_json {
        let rows: Vec<_> = rows.map(|(backend, name, software, driver)| json!({ "backend": backend, "name": name, "software": software, "driver": driver })).collect();
        return json_text(&json!({ "adapters": rows, "auto": BACKENDS.name_of(auto) }));
    }
    let mut lines: Vec<_> = rows
        .map(|(backend, name, software, driver)| {
            format!("{backend:<7} {name}, {}; {driver}", if software { "software" } else { "hardware" })
        })
        .collect();
    lines.push(format!(
        "cpu     the reference renderer, which needs no driver{}",
        if adapters.is_empty() { "; no graphics adapter was found" } else { "" }
    ));
    format!("{}\n\n--backend auto uses {}.", lines.join("\n"), BACKENDS.name_of(auto))
}
