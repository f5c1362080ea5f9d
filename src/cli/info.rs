//! `monge info`

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use serde_json::json;

use super::status::Status;
use super::terminal;
use crate::camera::Bounds;
use crate::geometry::Hole;
use crate::job::adapters::{AdapterFacts, adapters};
use crate::job::info::{ModelFacts, PartFacts, kind_name};
use crate::job::json::json_text;
use crate::job::options::ModelOptions;
use crate::job::progress::Reporter;
use crate::wording;
use crate::wording::{figure, figures};

#[derive(Args)]
#[command(
    after_help = "Examples:\n  monge info part.stl --json\n  monge info gearbox.glb --only 'gear*'\n  monge info flange.stl --holes --section z=4\n  monge info"
)]
pub struct InfoArgs {
    /// The model's file
    model: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Find the cylindrical holes
    #[arg(long, requires = "model")]
    holes: bool,
    #[command(flatten)]
    options: ModelOptions,
}

pub fn run(args: &InfoArgs, reporter: &Reporter) -> Result<Status> {
    let Some(path) = &args.model else {
        return terminal::print(describe_adapters(args.json)).map(|()| Status::Done);
    };
    let model = reporter.load(path, &args.options.load_options())?;
    let mut model = reporter.arrange(path, model, |model| args.options.scene.arranged(model))?;
    model.unit_mm = args.options.units.unwrap_or(model.unit_mm);
    let holes = args.holes.then(|| reporter.time("holes", || model.scene.holes()));
    let mut facts = reporter.time("measure", || ModelFacts::new(&model));
    facts.holes = holes;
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
    let section = facts.section.as_ref().map(|facts| {
        ("section", format!("area {}, perimeter {}", figure(facts.area), figure(facts.perimeter)))
    });
    let animation = |(index, (name, duration)): (usize, &(String, f64))| {
        ("animation", format!("{index} {}, {} s", wording::printable(name), figure(*duration)))
    };
    let rows = counts
        .map(|(name, count)| (name, count.to_string()))
        .chain(measures)
        .chain(section)
        .chain(facts.animations.iter().enumerate().map(animation));
    let summary: String = rows.map(|(name, value)| format!("  {name:<10} {value}\n")).collect();
    let holes = facts.holes.as_ref().map(|holes| format!("\n\n{}", table_of_holes(holes)));
    format!("{}\n{summary}\n{}{}", path.display(), table_of_parts(&facts.parts), holes.unwrap_or_default())
}

fn describe_bounds(bounds: Bounds) -> String {
    format!("{} to {}", figures(&bounds.min.to_array()), figures(&bounds.max.to_array()))
}

fn table_of_parts(parts: &[PartFacts]) -> String {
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
    table(["id", "part", "triangles", "area", "volume", "bounds"], parts.iter().map(cells))
}

fn table_of_holes(holes: &[Hole]) -> String {
    let cells = |hole: &Hole| {
        // Enough decimals for a hundred-thousandth of the diameter, and not the noise below it.
        let step = libm::exp10(libm::log10(hole.diameter).floor() - 4.0);
        let length = |value: f64| (value / step).round() * step;
        [
            hole.part.to_string(),
            kind_name(hole.kind).to_owned(),
            figure(length(hole.diameter)),
            figure(length(hole.depth)),
            figures(&((hole.axis * 1e4).round() / 1e4).to_array()),
            figures(&hole.centre.to_array().map(length)),
        ]
    };
    if holes.is_empty() {
        "  no holes".to_owned()
    } else {
        table(["part", "hole", "diameter", "depth", "axis", "centre"], holes.iter().map(cells))
    }
}

/// The second and the last column are text, and the others figures.
fn table(heading: [&str; 6], rows: impl Iterator<Item = [String; 6]>) -> String {
    /// One long path must not push every row's figures out of sight.
    const WIDEST: usize = 60;
    let rows: Vec<_> = [heading.map(str::to_owned)].into_iter().chain(rows).collect();
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(WIDEST);
    let [a, b, c, d, e] = std::array::from_fn(width);
    let line = |row: &[String; 6]| {
        format!("  {:>a$}  {:b$}  {:>c$}  {:>d$}  {:>e$}  {}", row[0], row[1], row[2], row[3], row[4], row[5])
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

fn describe_adapters(as_json: bool) -> String {
    let (adapters, auto) = adapters();
    if as_json {
        let rows: Vec<_> = adapters.iter().map(AdapterFacts::to_json).collect();
        return json_text(&json!({ "adapters": rows, "auto": auto }));
    }
    let row = |AdapterFacts { backend, name, is_software, driver }: &AdapterFacts| {
        format!("{backend:<7} {name}, {}; {driver}\n", if *is_software { "software" } else { "hardware" })
    };
    let rows: String = adapters.iter().map(row).collect();
    let none = if adapters.is_empty() { "; no graphics adapter was found" } else { "" };
    format!("{rows}cpu     the CPU renderer, which needs no driver{none}\n\n--backend auto uses {auto}.")
}
