//! `monge info`

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use serde_json::json;

use super::status::Status;
use super::terminal;
use crate::camera::Bounds;
use crate::job::info::{AdapterFacts, ModelFacts, PartFacts, adapters};
use crate::job::json::json_text;
use crate::job::options::choices::UNITS_MM;
use crate::job::options::{LoadArgs, SceneOptions};
use crate::job::progress::Reporter;
use crate::wording;
use crate::wording::{figure, figures};

#[derive(Args)]
#[command(
    after_help = "Examples:\n  monge info part.stl --json\n  monge info gearbox.glb --only 'gear*'\n  monge info"
)]
pub struct InfoArgs {
    /// The model's file
    model: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// The model's unit [default: as the file says, m for glTF, else mm]
    #[arg(long, value_parser = UNITS_MM)]
    units: Option<f64>,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    scene: SceneOptions,
}

pub fn run(args: &InfoArgs, reporter: &Reporter) -> Result<Status> {
    let Some(path) = &args.model else {
        return terminal::print(describe_adapters(args.json)).map(|()| Status::Done);
    };
    let mut model = reporter.load(path, &args.scene.load_options(&args.load.options()))?;
    args.scene.apply(&mut model).with_context(|| path.display().to_string())?;
    model.unit_mm = args.units.unwrap_or(model.unit_mm);
    let facts = reporter.time("measure", || ModelFacts::new(&model));
    terminal::print(if args.json { json_text(&facts.to_json()) } else { describe_model(path, &facts) })?;
    Ok(Status::Done)
}

fn describe_model(path: &Path, facts: &ModelFacts) -> String {
    let counts = facts.counts.into_iter().filter(|&(name, count)| count > 0 || name == "triangles");
    let measures = [
        ("area", figure(facts.area)),
        ("volume", facts.volume.map_or("none: the surface is not closed".to_owned(), figure)),
        ("bounds", describe_bounds(facts.bounds)),
        ("size", (facts.bounds.max - facts.bounds.min).to_array().map(figure).join(" × ")),
        ("up", facts.up.to_owned()),
        ("units", facts.units.to_owned()),
    ];
    let animation = |(index, (name, duration)): (usize, &(String, f64))| {
        ("animation", format!("{index} {}, {} s", wording::printable(name), figure(*duration)))
    };
    let rows = counts
        .map(|(name, count)| (name, count.to_string()))
        .chain(measures)
        .chain(facts.animations.iter().enumerate().map(animation));
    let summary: String = rows.map(|(name, value)| format!("  {name:<10} {value}\n")).collect();
    format!("{}\n{summary}\n{}", path.display(), table_of_parts(&facts.parts))
}

fn describe_bounds(bounds: Bounds) -> String {
    format!("{} to {}", figures(&bounds.min.to_array()), figures(&bounds.max.to_array()))
}

fn table_of_parts(parts: &[PartFacts]) -> String {
    /// One long path must not push every row's figures out of sight.
    const WIDEST: usize = 60;
    let cells = |part: &PartFacts| {
        [
            part.id.to_string(),
            wording::printable(&part.path),
            part.counts.triangles.to_string(),
            figure(part.area),
            part.volume.map_or("open".to_owned(), figure),
            describe_bounds(part.bounds),
        ]
    };
    let heading = ["id", "part", "triangles", "area", "volume", "bounds"].map(str::to_owned);
    let rows: Vec<_> = [heading].into_iter().chain(parts.iter().map(cells)).collect();
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(WIDEST);
    let [a, b, c, d, e] = std::array::from_fn(width);
    let line = |[id, path, triangles, area, volume, bounds]: &[String; 6]| {
        format!("  {id:>a$}  {path:b$}  {triangles:>c$}  {area:>d$}  {volume:>e$}  {bounds}")
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

fn describe_adapters(as_json: bool) -> String {
    let (adapters, auto) = adapters();
    if as_json {
        let row = |AdapterFacts { backend, name, is_software, driver }: &AdapterFacts| json!({ "backend": backend, "name": name, "software": is_software, "driver": driver });
        return json_text(&json!({ "adapters": adapters.iter().map(row).collect::<Vec<_>>(), "auto": auto }));
    }
    let row = |AdapterFacts { backend, name, is_software, driver }: &AdapterFacts| {
        format!("{backend:<7} {name}, {}; {driver}\n", if *is_software { "software" } else { "hardware" })
    };
    let rows: String = adapters.iter().map(row).collect();
    let none = if adapters.is_empty() { "; no graphics adapter was found" } else { "" };
    format!("{rows}cpu     the CPU renderer, which needs no driver{none}\n\n--backend auto uses {auto}.")
}
