//! Formats that another program turns into GLB.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use super::contents::Contents;
use super::context::Context;
use super::error::{Fault, fail};
use super::gltf;
use super::options::BackFaces;
use crate::paths::{has_extension, without_gz};

const TIME_LIMIT: Duration = Duration::from_secs(60);
pub const OUTPUT: &str = "converted.glb";
const LOG: &str = "log";

struct Converter {
    program: &'static str,
    /// What to tell a user who lacks it.
    package: &'static str,
    /// The words before and after the input's name.
    arguments: [&'static [&'static str]; 2],
    /// Each one's extension, name, and the unit in mm of what the program makes of it.
    formats: &'static [(&'static str, &'static str, f64)],
}

const CONVERTERS: &[Converter] = &[Converter {
    program: "assimp",
    package: "on Debian: assimp-utils",
    arguments: [&["export"], &[OUTPUT, "-fglb2"]],
    formats: &[
        ("dae", "Collada", 1000.0),
        ("zae", "Collada", 1000.0),
        ("3ds", "3DS", 1.0),
        ("ac", "AC3D", 1.0),
        ("amf", "AMF", 1.0),
        ("ase", "ASE", 1.0),
        ("b3d", "Blitz3D", 1.0),
        ("blend", "Blender", 1000.0),
        ("cob", "TrueSpace", 1.0),
        ("dxf", "DXF", 1.0),
        ("ifc", "IFC", 1000.0),
        ("iqm", "IQM", 1.0),
        ("lwo", "LightWave", 1000.0),
        ("lws", "LightWave", 1000.0),
        ("lxo", "Modo", 1000.0),
        ("md2", "MD2", 1.0),
        ("md3", "MD3", 1.0),
        ("md5mesh", "MD5", 1.0),
        ("mdl", "MDL", 1.0),
        ("ms3d", "MilkShape", 1.0),
        ("nff", "NFF", 1.0),
        ("ogex", "OpenGEX", 1000.0),
        ("pmx", "PMX", 1.0),
        ("smd", "SMD", 1.0),
        ("wrl", "VRML", 1000.0),
        ("x", "DirectX", 1.0),
        ("x3d", "X3D", 1000.0),
        ("xgl", "XGL", 1.0),
    ],
}];

fn find(path: &Path) -> Option<(&'static Converter, &'static str, &'static str, f64)> {
    CONVERTERS.iter().find_map(|converter| {
        let &(extension, name, unit_mm) =
            converter.formats.iter().find(|(extension, ..)| has_extension(path, extension))?;
        Some((converter, extension, name, unit_mm))
    })
}

pub fn takes(path: &Path) -> bool {
    find(path).is_some()
}

pub fn read(context: &mut Context) -> Result<Contents, Fault> {
    let Some((converter, extension, name, unit_mm)) = find(&without_gz(context.path)) else {
        fail!("has no converter")
    };
    let Converter { program, package, .. } = converter;
    let folder = Workplace::new(context, name, program, extension)?;
    let mut command = Command::new(program);
    command.args(converter.arguments[0]).arg(&folder.input).args(converter.arguments[1]);
    let Some(status) = folder.run(&mut command, TIME_LIMIT).map_err(|fault| fault.within(program))? else {
        fail!("is in the {name} format, which opens once {program} is installed ({package})")
    };
    Ok(Contents { unit_mm: Some(unit_mm), ..folder.read(context, status, name, program)? })
}

/// A temporary folder in which a converter runs, and leaves [`OUTPUT`].
pub struct Workplace {
    folder: tempfile::TempDir,
    /// It is absolute, so it cannot be taken for an option.
    pub input: PathBuf,
}

impl Workplace {
    pub fn new(context: &Context, format: &str, program: &str, extension: &str) -> Result<Self, Fault> {
        if context.options.confine.is_some() || context.files.is_empty() {
            fail!(
                "is in the {format} format, which needs {program}; that is not run on a model in memory, or where reading is confined"
            );
        }
        let folder = tempfile::tempdir()?;
        let mut input = std::path::absolute(context.path)?;
        if !context.is_on_disk() {
            input = folder.path().join("model").with_extension(extension);
            std::fs::write(&input, context.read_all()?)?;
        }
        Ok(Self { folder, input })
    }

    /// `None` if the program cannot be started.
    pub fn run(&self, command: &mut Command, limit: Duration) -> Result<Option<ExitStatus>, Fault> {
        let log = File::create(self.folder.path().join(LOG))?;
        command.current_dir(&self.folder).stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log);
        command.spawn().ok().map(|child| wait(child, limit)).transpose()
    }

    /// What the program has made, or else the last thing that it said.
    pub fn read(
        &self,
        context: &mut Context,
        status: ExitStatus,
        format: &str,
        program: &str,
    ) -> Result<Contents, Fault> {
        let Some(converted) =
            std::fs::read(self.folder.path().join(OUTPUT)).ok().filter(|_| status.success())
        else {
            let log = String::from_utf8_lossy(&std::fs::read(self.folder.path().join(LOG))?).into_owned();
            let last_line = log
                .lines()
                .rfind(|line| !line.trim().is_empty())
                .map(|line| line.trim().chars().take(300).collect());
            fail!(
                "could not be read as {format} by {program}: {}",
                last_line.unwrap_or_else(|| status.to_string())
            )
        };
        context.replace_bytes(converted);
        // A converter marks materials as single-sided where the file said nothing.
        if context.options.back_faces == BackFaces::Auto {
            context.options.back_faces = BackFaces::Show;
        }
        gltf::read(context)
    }
}

fn wait(mut child: Child, limit: Duration) -> Result<ExitStatus, Fault> {
    let start = Instant::now();
    while start.elapsed() < limit {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    child.kill()?;
    child.wait()?;
    fail!("was stopped after {} s", limit.as_secs())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_program_that_does_not_end_is_stopped() {
        let child = Command::new("sleep").arg("1000").spawn().unwrap();
        assert!(wait(child, Duration::from_millis(20)).unwrap_err().to_string().contains("stopped"));
    }
}
