//! `monge._native`. It only carries values across: the Python half checks arguments, and `monge::job::live` does the work.

mod arrays;
mod camera;
mod pictures;
mod renderer;
mod scene;
mod worker;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `monge` command with these words, the script's path first.
#[pyfunction]
fn run_command(py: Python, words: Vec<OsString>) -> u8 {
    py.detach(|| monge::run_script(words))
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        camera::Camera,
        pictures::{compare, decode_png, encode_png},
        renderer::{Renderer, picture_options},
        run_command,
        scene::{Mesh, Scene, explain},
    };

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        // An embedded Python may have no executable.
        let executable = module.py().import("sys")?.getattr("executable")?.extract();
        executable.into_iter().for_each(monge::job::live::set_python);
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
