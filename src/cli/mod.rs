//! The `monge` command. Flags are parsed, then resolved once into plain values; errors are reported here.

pub mod camera_file;
mod check;
mod compare;
mod explain;
mod info;
pub mod inputs;
pub mod options;
pub mod plan;
mod render;
pub mod samples;
mod sheet;
pub mod terminal;
pub mod timings;
mod verify;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use clap::{Args, CommandFactory, Parser, Subcommand};
use options::{CameraOptions, LoadArgs, PictureOptions};

const EXAMPLES: &str = "\
Examples:
  monge part.stl                                   open the window
  monge render part.stl -p isometric -o part.png   a true isometric picture
  monge sheet part.stl -o part.pdf                 three views at one scale
  monge explain --eye 0,2,5 --point 1,0,0          follow a point to its pixel
  monge check                                      the views in monge.toml against their baselines

Exit status: 0 done or equal, 1 pictures differ, 2 error.";

/// A 3D viewer and renderer in which every classical planar projection is exact
#[derive(Parser)]
#[command(name = "monge", version, after_help = EXAMPLES, max_term_width = 110)]
#[command(
    override_usage = "monge [MODEL]... [OPTIONS]   (the window: see `monge view --help`)\n       monge <COMMAND> [OPTIONS]"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Print the time spent in each stage
    #[arg(long, global = true, help_heading = "Diagnostics")]
    timings: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Open models in a window; with none, the built-in house
    View(ViewArgs),
    /// Make pictures with no window: PNG, SVG or PDF
    Render(render::RenderArgs),
    /// Draw front, top, side and a pictorial view at one true scale on a page
    Sheet(sheet::SheetArgs),
    /// Show a camera's matrices, and follow points through every space
    Explain(explain::ExplainArgs),
    /// Check the GPU renderer against the CPU reference
    Verify(verify::VerifyArgs),
    /// Compare two pictures from any renderer
    Compare(compare::CompareArgs),
    /// Run a suite of views against stored baselines
    Check(check::CheckArgs),
    /// Show a model's facts; with no model, the graphics adapters
    Info(info::InfoArgs),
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

#[derive(Args)]
#[command(
    after_help = "Press H in the window for its keys.\n\nExample:\n  monge view part.stl -p cabinet --style outlined"
)]
#[command(mut_arg("backend", options::adapters_only))]
#[command(mut_arg("size", |arg| arg.help("The window's, in pixels [default: 1200x800, times the display's scale]")))]
pub struct ViewArgs {
    /// Files, folders or patterns
    #[arg(value_name = "MODEL")]
    pub models: Vec<PathBuf>,
    #[command(flatten)]
    pub load: LoadArgs,
    #[command(flatten)]
    pub camera: CameraOptions,
    #[command(flatten)]
    pub picture: PictureOptions,
}

/// How a command ended, which is the exit status. A worse one is greater.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    Differ = 1,
    Failed = 2,
}

type OpenWindow = fn(ViewArgs) -> Result<()>;

/// Runs the command line. It must be called before the program starts any thread.
pub fn main(open_window: OpenWindow) -> ExitCode {
    quiet_drivers();
    let status = with_command(std::env::args_os().collect()).map(Cli::parse_from).and_then(|cli| {
        let status = timings::time("total", || run(cli.command, open_window));
        if cli.timings {
            timings::report();
        }
        status
    });
    ExitCode::from(status.unwrap_or_else(|error| {
        terminal::error(&error);
        Status::Failed
    }) as u8)
}

#[cfg(not(feature = "viewer"))]
pub fn no_window(_: ViewArgs) -> Result<()> {
    bail!("this build has no window; use `monge render MODEL -o OUT.png`, or build with the feature `viewer`")
}

fn run(command: Command, open_window: OpenWindow) -> Result<Status> {
    match command {
        Command::View(args) => open_window(args).map(|()| Status::Done),
        Command::Render(args) => render::run(&args),
        Command::Sheet(args) => sheet::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Info(args) => info::run(&args),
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
        if let Some(meant) =
            options::closest(&lowercase, command.get_subcommands().map(clap::Command::get_name))
        {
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
