//! The `monge` command: it parses flags, runs a job, and prints what that reports and returns.

mod backend;
mod check;
mod compare;
mod desktop;
mod diff;
mod explain;
mod info;
mod man;
mod render;
mod sheet;
mod status;
mod terminal;
mod timings;
mod verify;
mod view;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::{Args, CommandFactory, Parser, Subcommand};
use status::Status;
use view::ViewArgs;

use crate::job::Progress;
use crate::job::progress::Reporter;
use crate::wording::closest;

const EXAMPLES: &str = "\
Examples:
  monge part.stl                                   open the window
  monge render part.stl -p isometric -o part.png   a true isometric picture
  monge sheet part.stl -o part.pdf                 three views at one scale
  monge explain --eye 0,2,5 --point 1,0,0          follow a point to its pixel
  monge diff old.stl new.stl -o changes.png        what changed between two models
  monge check                                      the views in monge.toml against their baselines

Exit status: 0 done or equal, 1 pictures or models differ, 2 error.";

/// A 3D viewer and renderer in which every classical planar projection is exact
#[derive(Parser)]
#[command(name = "monge", version, after_help = EXAMPLES, max_term_width = 110)]
#[command(
    override_usage = "monge [MODEL]... [OPTIONS]   (the window: see `monge view --help`)\n       monge <COMMAND> [OPTIONS]"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print the time spent in each stage
    #[arg(long, global = true, help_heading = "Diagnostics")]
    timings: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Open models in a window; with none, the built-in house
    View(ViewArgs),
    /// Make pictures with no window: PNG, SVG, PDF, DXF, GIF or APNG
    Render(render::RenderArgs),
    /// Draw front, top, side and a pictorial view at one true scale on a page
    Sheet(sheet::SheetArgs),
    /// Show a camera's matrices, and follow points through every space
    Explain(explain::ExplainArgs),
    /// Check the GPU renderer against the CPU reference
    Verify(verify::VerifyArgs),
    /// Compare two pictures from any renderer
    Compare(compare::CompareArgs),
    /// Say what changed between two models
    Diff(diff::DiffArgs),
    /// Run a suite of views against stored baselines
    Check(check::CheckArgs),
    /// Show a model's facts; with no model, the graphics adapters
    Info(info::InfoArgs),
    /// Make a small picture for a file manager
    Thumbnail(desktop::ThumbnailArgs),
    /// Install the thumbnailer, the launcher and the file types on a Linux desktop
    InstallDesktop(desktop::DesktopArgs),
    /// Print a man page, or save them all
    Man(man::ManArgs),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  monge completions bash > ~/.local/share/bash-completion/completions/monge"
    )]
    Completions {
        /// The shell
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

/// Runs the command line, and gives its exit status. It must be called before the process starts any thread.
/// `program` is what starts it, where that is not the process's own executable.
pub fn main(words: Vec<OsString>, program: Option<PathBuf>) -> u8 {
    quiet_drivers();
    let status = with_command(words).map(Cli::parse_from).and_then(|cli| {
        let status = Reporter::new(show).time("total", || run(cli.command, program));
        if cli.timings {
            timings::report();
        }
        status
    });
    status.unwrap_or_else(|error| {
        Reporter::new(show).fail(&error);
        Status::Failed
    }) as u8
}

fn show(progress: Progress) {
    match progress {
        Progress::Planned(pictures) => terminal::start_progress(pictures),
        Progress::Done(pictures) => terminal::advance_progress(pictures),
        Progress::Warning(text) => terminal::notice("warning", text),
        Progress::Note(text) => terminal::notice("note", text),
        Progress::Failure(text) => terminal::notice("error", text),
        Progress::Timed(stage, took) => timings::add(stage, took),
    }
}

fn run(command: Command, program: Option<PathBuf>) -> Result<Status> {
    let reporter = Reporter::new(show);
    match command {
        Command::View(args) => view::run(args, reporter),
        Command::Render(args) => render::run(&args, &reporter),
        Command::Sheet(args) => sheet::run(&args, &reporter),
        Command::Explain(args) => explain::run(&args, &reporter),
        Command::Verify(args) => verify::run(&args, &reporter),
        Command::Compare(args) => compare::run(&args, &reporter),
        Command::Diff(args) => diff::run(&args, &reporter),
        Command::Check(args) => check::run(&args, &reporter),
        Command::Info(args) => info::run(&args, &reporter),
        Command::Thumbnail(args) => desktop::thumbnail(&args, &reporter),
        Command::InstallDesktop(args) => desktop::install(&args, program, &reporter),
        Command::Man(args) => man::run(&args, Cli::command()),
        Command::Completions { shell } => {
            // With no command named, the options are those of `view`.
            let view = ViewArgs::augment_args(clap::Command::new("view"));
            let mut script = Vec::new();
            let mut command = Cli::command().args(view.get_arguments().filter(|arg| !arg.is_positional()));
            clap_complete::generate(shell, &mut command, "monge", &mut script);
            terminal::write(&script).map(|()| Status::Done)
        }
    }
}

/// Puts `view` in where no command is named.
fn with_command(mut words: Vec<OsString>) -> Result<Vec<OsString>> {
    let place = 1 + words.iter().skip(1).take_while(|word| *word == "--timings").count();
    let first = words.get(place).map(|word| word.to_string_lossy().into_owned()).unwrap_or_default();
    let lowercase = first.to_lowercase();
    if ["help", "-h", "--help", "-V", "--version"].contains(&first.as_str()) {
        return Ok(words);
    }
    if Command::has_subcommand(&lowercase) {
        words[place] = lowercase.into();
        return Ok(words);
    }
    if first.chars().all(char::is_alphabetic) && !Path::new(&first).exists() {
        let command = Cli::command();
        if let Some(meant) = closest(&lowercase, command.get_subcommands().map(clap::Command::get_name)) {
            bail!("'{first}' is neither a command nor a file; did you mean `monge {meant}`?");
        }
    }
    if words.iter().take_while(|word| *word != "--").any(|word| word == "-o" || word == "--output") {
        bail!("the window has no -o; to make a picture, use `monge render MODEL -o OUT.png`");
    }
    words.insert(words.len().min(1), "view".into());
    Ok(words)
}

/// Mesa writes to standard error where there is no desktop session, and only its variables stop it.
fn quiet_drivers() {
    if !cfg!(target_os = "linux") {
        return;
    }
    let no_session = std::env::var_os("XDG_RUNTIME_DIR").is_none();
    for (name, value, wanted) in [("NODEVICE_SELECT", "1", no_session), ("EGL_LOG_LEVEL", "fatal", true)] {
        if wanted && std::env::var_os(name).is_none() {
            // SAFETY: no other thread exists yet, so nothing reads the environment meanwhile. The drivers offer no other way.
            unsafe { std::env::set_var(name, value) };
        }
    }
}
