use std::sync::{Mutex, PoisonError};

use monge::job::live::{Easel, Layers, Outputs};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::image;
use crate::camera::Camera;
use crate::scene::Scene;
use crate::worker::{Owned, call, delivered, run};

/// A job takes the easel along, and brings it back. Where it is away, in another thread or process, a new one is opened.
#[pyclass(frozen, module = "monge._native")]
pub struct Renderer {
    options: String,
    easel: Mutex<Owned<Easel>>,
    #[pyo3(get)]
    backend: &'static str,
    #[pyo3(get)]
    description: String,
}

fn open(py: Python, options: &str) -> PyResult<Easel> {
    let options = options.to_owned();
    call(py, move || Easel::open(&options))
}

#[pymethods]
impl Renderer {
    #[new]
    fn new(py: Python, options: String) -> PyResult<Self> {
        let easel = open(py, &options)?;
        Ok(Self {
            options,
            backend: easel.backend(),
            description: easel.description(),
            easel: Mutex::new(Owned::new(easel)),
        })
    }

    /// `wanted` is for colour, depth, ids and normals. Gives those by name, with the scene, the camera and the dpi.
    fn render<'py>(
        &self,
        py: Python<'py>,
        scene: &Scene,
        camera: Option<&Camera>,
        options: String,
        wanted: [bool; 4],
    ) -> PyResult<(Bound<'py, PyDict>, Scene, Camera, Option<f64>)> {
        let slot = || self.easel.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = slot().take();
        let mut easel = kept.map_or_else(|| open(py, &self.options), Ok)?;
        let document = scene.document();
        let viewpoint = camera.map(|camera| camera.0);
        let [colour, depth, ids, normals] = wanted;
        let outputs = Outputs { colour, depth, ids, normals };
        let (outcome, easel) =
            run(py, move || (easel.render(&document, viewpoint, &options, outputs), easel))?;
        *slot() = Owned::new(easel);

        let Layers { colour, depth, ids, normals, shown, viewpoint, dpi } = delivered(py, outcome)?;
        let size = viewpoint.size;
        let arrays = PyDict::new(py);
        arrays.set_item("colour", colour.map(|pixels| image::<u8, _>(py, pixels, size)).transpose()?)?;
        arrays.set_item("depth", depth.map(|pixels| image::<f32, _>(py, pixels, size)).transpose()?)?;
        arrays.set_item("ids", ids.map(|pixels| image::<u32, _>(py, pixels, size)).transpose()?)?;
        arrays.set_item("normals", normals.map(|pixels| image::<f32, _>(py, pixels, size)).transpose()?)?;
        Ok((arrays, shown.into(), Camera(viewpoint), dpi))
    }
}

/// The names of the options that say how a scene is drawn, once it is posed and has a camera.
#[pyfunction]
pub fn picture_options() -> Vec<String> {
    Easel::picture_options()
}
