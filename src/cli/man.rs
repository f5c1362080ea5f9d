//! `monge man`

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, Command};

use super::status::Status;
use super::terminal;
use crate::job::files;

#[derive(Args)]
#[command(after_help = "Examples:\n  monge man render | man -l -\n  monge man -o ~/.local/share/man/man1")]
pub struct ManArgs {
    /// The command whose page is wanted [default: the page that lists them]
    command: Option<String>,
    /// Save every page in a folder
    #[arg(short, long, value_name = "DIR", conflicts_with = "command")]
    output: Option<PathBuf>,
}

/// `program` has all the commands, with their flags.
pub fn run(args: &ManArgs, program: Command) -> Result<Status> {
    // A page's synopsis is made from the flags, and not from the lines that `--help` shows.
    let mut program = program.override_usage(None).disable_help_subcommand(true);
    program.build();
    if let Some(folder) = &args.output {
        for command in program.get_subcommands().chain([&program]) {
            let path = folder.join(clap_mangen::Man::new(command.clone()).get_filename());
            files::save(&path, &page(command)?)?;
        }
        return Ok(Status::Done);
    }
    let command = match &args.command {
        Some(name) => program
            .find_subcommand(name.to_lowercase())
            .with_context(|| format!("there is no command '{name}'; `monge --help` lists them"))?,
        None => &program,
    };
    terminal::write(&page(command)?).map(|()| Status::Done)
}

/// The text after a command's flags is examples, which must keep their lines.
fn page(command: &Command) -> Result<Vec<u8>> {
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let man = clap_mangen::Man::new(command.clone().after_help(None))
        .source(concat!("monge ", env!("CARGO_PKG_VERSION")));
    let mut page = Vec::new();
    man.render(&mut page)?;
    if !examples.is_empty() {
        let is_heading = |line: &&str| ["Example:", "Examples:"].contains(line);
        let escaped = |line: &str| {
            format!("\\&{}\n", line.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq"))
        };
        let lines: String = examples.lines().filter(|line| !is_heading(line)).map(escaped).collect();
        page.extend(format!(".SH EXAMPLES\n.nf\n{lines}.fi\n").bytes());
    }
    Ok(page)
}
