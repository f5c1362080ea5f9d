//! STEP, which OpenCASCADE turns into GLB. It runs as the package cascadio, in a Python of its own, so that no file can
//! crash this process.

use std::ffi::OsString;
use std::process::Command;
use std::sync::OnceLock;
use std::time::Duration;

use super::contents::Contents;
use super::context::Context;
use super::error::{Fault, fail};
use super::external::{OUTPUT, Workplace};
use super::head::Head;
use crate::paths::has_extension;

pub const EXTENSIONS: [&str; 2] = ["step", "stp"];
/// The degrees that a curve may turn from one facet to the next.
pub const TESSELLATIONS: std::ops::RangeInclusive<f64> = 1.0..=45.0;

/// The Python that this process runs in, if it does.
pub static OWN_PYTHON: OnceLock<OsString> = OnceLock::new();

const DEFAULT_TESSELLATION: f64 = 8.0;
const TIME_LIMIT: Duration = Duration::from_secs(600);
/// The script's exit status where its Python lacks the package.
const NO_CASCADIO: i32 = 77;

pub fn is_certain(head: &Head) -> bool {
    head.first_word().starts_with("iso-10303-21")
}

/// A comment may come before the mark.
pub fn is_likely(head: &Head) -> bool {
    !head.is_binary
        && head.text.contains("iso-10303-21")
        && EXTENSIONS.iter().any(|own| has_extension(&head.path, own))
}

pub fn read(context: &mut Context) -> Result<Contents, Fault> {
    let degrees = context.options.tessellation.unwrap_or(DEFAULT_TESSELLATION);
    if !TESSELLATIONS.contains(&degrees) {
        fail!("cannot have a tessellation of {degrees}, which must be from 1 to 45 degrees");
    }
    let folder = Workplace::new(context, "STEP", "cascadio", EXTENSIONS[0])?;
    for python in pythons() {
        let mut command = Command::new(python);
        command
            .args(["-c", include_str!("convert.py")])
            .arg(&folder.input)
            .args([OUTPUT, &degrees.to_string()]);
        let status = folder.run(&mut command, TIME_LIMIT).map_err(|fault| fault.within("cascadio"))?;
        if let Some(status) = status.filter(|status| status.code() != Some(NO_CASCADIO)) {
            context.is_from_cad = true;
            return folder.read(context, status, "STEP", "cascadio");
        }
    }
    fail!(
        "is in the STEP format, which opens once a Python has cascadio: run `pip install \"monge[step]\"` or `pip install cascadio`, or name such a Python in MONGE_PYTHON"
    )
}

/// In the order in which they are tried.
fn pythons() -> Vec<OsString> {
    // The converter runs in another folder.
    let anchored = |name: OsString| {
        let is_path = std::path::Path::new(&name).components().count() > 1;
        if is_path { std::path::absolute(&name).map_or(name, OsString::from) } else { name }
    };
    let named = std::env::var_os("MONGE_PYTHON").filter(|name| !name.is_empty()).map(anchored);
    let own = OWN_PYTHON.get().cloned();
    named.into_iter().chain(own).chain(["python3", "python"].map(OsString::from)).collect()
}
