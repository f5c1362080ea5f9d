//! `monge diff`

use anyhow::Result;
use clap::Args;

use super::status::Status;
use super::terminal;
use crate::job::diff::{self, DiffOptions, DiffResults};
use crate::job::json::json_text;
use crate::job::progress::Reporter;
use crate::wording::{figures, printable, to_figures};

const EXAMPLES: &str = "\
Exit status: 0 the same shape, 1 changed, 2 error.

Examples:
  monge diff old.stl new.stl -o changes.png
  git difftool -y -x 'monge diff' -- '*.stl'";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("projection", |arg| arg.help("The picture's view [default: the isometric one that shows most change]")))]
pub struct DiffArgs {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    diff: DiffOptions,
}

pub fn run(args: &DiffArgs, reporter: &Reporter) -> Result<Status> {
    let results = diff::run(&args.diff, reporter)?;
    if let Some((path, picture)) = args.diff.output.as_ref().zip(results.picture.as_ref()) {
        terminal::save(path, &picture.to_png())?;
    }
    terminal::print(if args.json { json_text(&results.to_json()) } else { describe(&results) })?;
    Ok(if results.difference.equal { Status::Done } else { Status::Differ })
}

fn describe(DiffResults { difference, unit, .. }: &DiffResults) -> String {
    let distance = format!("{} {unit}", to_figures(difference.largest_distance, 4));
    let verdict = match difference.farthest_point {
        None if difference.equal => "equal: the same triangles".to_owned(),
        None => "different: there is a model on one side only".to_owned(),
        Some(_) if difference.equal => format!("equal: the same shape, to within {distance}"),
        Some(point) => {
            let step = libm::exp10(libm::log10(difference.tolerance).ceil());
            format!(
                "different: by up to {distance}, at {}",
                figures(&((point / step).round() * step).to_array())
            )
        }
    };
    let parts = &difference.parts;
    let lists = [
        ("added", &parts.added),
        ("removed", &parts.removed),
        ("moved", &parts.moved),
        ("changed", &parts.changed),
    ];
    let rows = lists
        .into_iter()
        .flat_map(|(fate, names)| names.iter().map(move |name| format!("\n  {fate:<8} {}", printable(name))));
    verdict + &rows.collect::<String>()
}
