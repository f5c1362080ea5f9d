//! `monge check`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::status::Status;
use super::terminal;
use crate::job::options::values::Shard;
use crate::job::options::{LoadArgs, values};
use crate::job::progress::Reporter;
use crate::job::{self, Checked, Suite, SuiteOptions, SuiteResults};
use crate::wording;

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

pub fn run(args: &CheckArgs, reporter: &Reporter) -> Result<Status> {
    let options = SuiteOptions {
        update: args.update,
        filter: args.filter.clone().unwrap_or_default(),
        keep_pictures: args.report.is_some(),
        load: args.load.options(),
        shard: args.shard,
    };
    let results = Suite::read(&args.suite)?.run(&options, |progress| reporter.report(progress))?;
    terminal::print(if args.json { results.to_json() } else { to_text(&results) })?;
    if let Some(path) = &args.junit {
        terminal::save(path, results.to_junit().as_bytes())?;
    }
    if let Some(folder) = &args.report {
        terminal::save(&folder.join("index.html"), results.to_html().as_bytes())?;
    }
    Ok(match results.worst() {
        job::Status::Error => Status::Failed,
        job::Status::Different | job::Status::Missing => Status::Differ,
        job::Status::Updated | job::Status::Equal => Status::Done,
    })
}

fn to_text(results: &SuiteResults) -> String {
    let row = |result: &Checked| {
        let detail =
            if result.status == job::Status::Equal { String::new() } else { format!(": {}", result.message) };
        wording::printable(&format!("{:<10}{}{detail}", result.status.name(), result.name))
    };
    let unused = |path: &PathBuf| format!("{:<10}{}: no case uses this baseline", "unused", path.display());
    let rows = results.pictures.iter().map(row).chain(results.unused_baselines.iter().map(unused));
    rows.chain([results.tally()]).collect::<Vec<_>>().join("\n")
}
