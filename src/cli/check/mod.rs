//! `monge check`: a suite of views against stored baselines.

mod html;
mod junit;
mod suite;

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use serde_json::json;
use suite::{Suite, SuiteView};

use super::options::LoadArgs;
use super::options::values::{self, Shard};
use super::plan::{Shot, open_renderer};
use super::timings::time;
use super::{Status, compare as wording, inputs, terminal};
use crate::compare::{Comparison, compare, diff_picture};
use crate::import::Model;
use crate::picture::{Picture, PngOptions};
use crate::render::{Backend, Renderer};

const EXAMPLES: &str = "\
Exit status: 0 all equal, 1 a picture differs or has no baseline, 2 error.

Examples:
  monge check --update
  monge check tests/views.toml --report report --junit junit.xml";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct CheckArgs {
    /// The suite file
    #[arg(value_name = "SUITE.toml", default_value = "monge.toml")]
    suite: PathBuf,
    /// Write the baselines that are missing or differ
    #[arg(long)]
    update: bool,
    /// Write a page with the pictures to DIR/index.html
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Write JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Run only the pictures whose case, model or projection holds TEXT
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Run only this share of the pictures, I from 1
    #[arg(long, value_name = "I/N", value_parser = values::shard)]
    shard: Option<Shard>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    load: LoadArgs,
}

/// How a picture fared, the worst first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Error,
    Different,
    Missing,
    Updated,
    Equal,
}

impl Outcome {
    fn name(self) -> &'static str {
        ["error", "different", "missing", "updated", "equal"][self as usize]
    }

    fn status(self) -> Status {
        match self {
            Self::Error => Status::Failed,
            Self::Different | Self::Missing => Status::Differ,
            Self::Updated | Self::Equal => Status::Done,
        }
    }
}

struct Checked<'a> {
    view: &'a SuiteView,
    case: &'a str,
    baseline: PathBuf,
    outcome: Outcome,
    message: String,
    comparison: Option<Comparison>,
    /// PNGs for the report, each with its caption.
    pictures: Vec<(&'static str, Vec<u8>)>,
}

struct Runner<'a> {
    args: &'a CheckArgs,
    suite: &'a Suite,
    renderers: HashMap<Backend, Renderer>,
}

pub fn run(args: &CheckArgs) -> Result<Status> {
    let suite = Suite::read(&args.suite)?;
    let filter = args.filter.as_deref().unwrap_or_default().to_lowercase();
    let chosen: Vec<_> = suite
        .views
        .iter()
        .filter(|view| [&view.title, &view.stem].iter().any(|name| name.to_lowercase().contains(&filter)))
        .collect();
    ensure!(!chosen.is_empty(), "--filter '{filter}' matches no picture of {}", args.suite.display());
    let chosen: Vec<_> = (0..)
        .zip(chosen)
        .filter(|&(index, _)| args.shard.unwrap_or(Shard::WHOLE).has(index))
        .map(|(_, view)| view)
        .collect();

    let mut runner = Runner { args, suite: &suite, renderers: HashMap::new() };
    let progress = terminal::progress(chosen.len());
    let mut results = Vec::new();
    for views in chosen.chunk_by(|a, b| (a.case, &a.model) == (b.case, &b.model)) {
        results.extend(runner.model(views));
        progress.inc(views.len() as u64);
    }
    progress.finish_and_clear();

    let unused = unused_baselines(&suite);
    terminal::print(if args.json { to_json(&results, &unused) } else { to_text(&results, &unused) })?;
    if let Some(path) = &args.junit {
        terminal::save(path, junit::write(&args.suite.to_string_lossy(), &results).as_bytes())?;
    }
    if let Some(folder) = &args.report {
        terminal::save(
            &folder.join("index.html"),
            html::write(&args.suite.to_string_lossy(), &results, &unused).as_bytes(),
        )?;
    }
    Ok(results.iter().map(|result| result.outcome.status()).max().unwrap_or(Status::Done))
}

impl<'a> Runner<'a> {
    /// The views of one model in one case.
    fn model(&mut self, views: &[&'a SuiteView]) -> Vec<Checked<'a>> {
        let case = &self.suite.cases[views[0].case];
        let loaded = case
            .plan
            .as_ref()
            .map_err(|error| anyhow!("{error}"))
            .and_then(|plan| Ok((plan, plan.place(self.args.load.load(&views[0].model)?)?)));
        let mut results = Vec::new();
        for views in views.chunk_by(|a, b| a.source == b.source) {
            let ready = loaded.as_ref().map_err(|error| anyhow!("{error:#}"));
            let ready = ready.and_then(|(plan, model)| {
                Ok((plan.stated_dpi(), model, plan.shots(&plan.sources[views[0].source], model)?))
            });
            for &view in views {
                let baseline = self.suite.baselines.join(format!("{}.png", view.stem));
                let mut result = Checked {
                    view,
                    case: &case.name,
                    baseline,
                    outcome: Outcome::Error,
                    message: String::new(),
                    comparison: None,
                    pictures: Vec::new(),
                };
                let ready = ready.as_ref().map_err(|error| anyhow!("{error:#}"));
                if let Err(error) = ready
                    .and_then(|(dpi, model, shots)| self.check(model, &shots[view.frame], *dpi, &mut result))
                {
                    (result.outcome, result.message) = (Outcome::Error, format!("{error:#}"));
                }
                results.push(result);
            }
        }
        results
    }

    fn check(&mut self, model: &Model, shot: &Shot, dpi: Option<f64>, result: &mut Checked) -> Result<()> {
        let case = &self.suite.cases[result.view.case];
        let renderer = match self.renderers.entry(case.backend) {
            Entry::Occupied(open) => open.into_mut(),
            Entry::Vacant(slot) => slot.insert(open_renderer(case.backend)?),
        };
        let actual = time("frame", || renderer.render(&model.scene, &shot.camera, &shot.settings))?;
        if actual.is_blank() {
            terminal::notice("warning", format_args!("{} is blank, so it checks little", result.view.title));
        }
        ensure!(
            !result.baseline.is_symlink(),
            "the baseline {} is a link, which may lead out of its folder",
            result.baseline.display()
        );
        let expected = match result.baseline.exists().then(|| Picture::open(&result.baseline)) {
            Some(Err(_)) if self.args.update => None,
            read => read
                .transpose()
                .with_context(|| format!("cannot read the baseline {}", result.baseline.display()))?,
        };
        (result.outcome, result.message) = match expected
            .as_ref()
            .map(|expected| time("compare", || compare(expected, &actual, &case.tolerance)))
        {
            Some(Ok(comparison)) => {
                result.comparison = Some(comparison);
                (
                    if comparison.equal { Outcome::Equal } else { Outcome::Different },
                    wording::describe(&comparison),
                )
            }
            Some(Err(mismatch)) => (Outcome::Different, mismatch.to_string()),
            None if self.args.update => (Outcome::Missing, "a new baseline".to_owned()),
            None => (
                Outcome::Missing,
                format!(
                    "there is no baseline {}; make it with `monge check {} --update`",
                    result.baseline.display(),
                    inputs::path_word(&self.args.suite)
                ),
            ),
        };
        let png =
            |picture: &Picture| time("encode", || picture.to_png_with(PngOptions { dpi, compact: true }));
        if self.args.update && result.outcome != Outcome::Equal {
            terminal::save(&result.baseline, &png(&actual))?;
            result.outcome = Outcome::Updated;
        }
        if self.args.report.is_some() {
            let expected = expected.filter(|_| result.outcome != Outcome::Equal);
            let diff =
                expected.as_ref().and_then(|expected| diff_picture(expected, &actual, &case.tolerance).ok());
            let pictures = [("expected", expected), ("actual", Some(actual)), ("diff", diff)];
            result.pictures = pictures
                .into_iter()
                .filter_map(|(caption, picture)| Some((caption, png(&picture?))))
                .collect();
        }
        Ok(())
    }
}

/// The PNGs in the baseline folder that no view of the whole suite has.
fn unused_baselines(suite: &Suite) -> Vec<PathBuf> {
    let used: HashSet<_> = suite.views.iter().map(|view| view.stem.as_str()).collect();
    let is_unused = |path: &PathBuf| {
        path.extension().is_some_and(|extension| extension == "png")
            && !used.contains(inputs::stem(path).as_str())
    };
    let entries = std::fs::read_dir(Path::new(".").join(&suite.baselines)).into_iter().flatten().flatten();
    let mut unused: Vec<_> =
        entries.map(|entry| suite.baselines.join(entry.file_name())).filter(is_unused).collect();
    unused.sort();
    unused
}

/// Such as "1 different, 11 equal".
fn tally(results: &[Checked]) -> String {
    let mut outcomes: Vec<_> = results.iter().map(|result| result.outcome).collect();
    outcomes.sort();
    let counts: Vec<_> =
        outcomes.chunk_by(PartialEq::eq).map(|same| format!("{} {}", same.len(), same[0].name())).collect();
    format!(
        "{}{}{}",
        terminal::count(results.len(), "picture"),
        if counts.is_empty() { "" } else { ": " },
        counts.join(", ")
    )
}

fn to_text(results: &[Checked], unused: &[PathBuf]) -> String {
    let row = |result: &Checked| {
        let detail =
            if result.outcome == Outcome::Equal { String::new() } else { format!(": {}", result.message) };
        format!("{:<10}{}{detail}", result.outcome.name(), result.view.title)
            .replace(char::is_control, "\u{fffd}")
    };
    let unused =
        unused.iter().map(|path| format!("{:<10}{}: no case uses this baseline", "unused", path.display()));
    results.iter().map(row).chain(unused).chain([tally(results)]).collect::<Vec<_>>().join("\n")
}

fn to_json(results: &[Checked], unused: &[PathBuf]) -> String {
    let row = |result: &Checked| {
        json!({
            "name": result.view.title,
            "case": result.case,
            "model": result.view.model.to_string_lossy(),
            "projection": result.view.projection,
            "baseline": result.baseline.to_string_lossy(),
            "status": result.outcome.name(),
            "message": result.message,
            "comparison": result.comparison.as_ref().map(|comparison| wording::to_json(Some(comparison))),
            "command": result.view.command,
        })
    };
    terminal::json_text(&json!({
        "passed": results.iter().all(|result| result.outcome.status() == Status::Done),
        "pictures": results.iter().map(row).collect::<Vec<_>>(),
        "unused_baselines": unused.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
    }))
}
