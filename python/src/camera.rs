use monge::camera::Size;
use monge::glam::{DVec2, DVec3, Vec3Swizzles};
use monge::job::live::Viewpoint;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::arrays::{In, Matrix, Out, array, from_matrix, rows, to_matrix};
use crate::worker::{delivered, raised, run};

#[pyclass(frozen, module = "monge._native")]
pub struct Camera(pub Viewpoint);

fn to_size([width, height]: [u32; 2]) -> Size {
    Size::new(width, height)
}

#[pymethods]
impl Camera {
    #[new]
    fn new(
        view: Matrix,
        projection: Matrix,
        size: [u32; 2],
        distortion: Vec<f64>,
        fits_depth: bool,
    ) -> PyResult<Self> {
        Viewpoint::new(to_matrix(view), to_matrix(projection), to_size(size), &distortion, fits_depth)
            .map(Self)
            .map_err(raised)
    }

    #[staticmethod]
    fn opencv_matrices(
        k: [[f64; 3]; 3],
        pose: [[f64; 4]; 3],
        size: [u32; 2],
        depths: [f64; 2],
    ) -> PyResult<[Matrix; 2]> {
        Ok(Viewpoint::opencv_matrices(k, pose, to_size(size), depths).map_err(raised)?.map(from_matrix))
    }

    #[staticmethod]
    fn from_json(py: Python, data: &[u8], size: Option<[u32; 2]>) -> PyResult<Self> {
        delivered(py, Viewpoint::from_json(data, size.map(to_size))).map(Self)
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    /// The view and projection matrices, the size, and whether it fits its depths.
    fn state(&self) -> (Matrix, Matrix, (u32, u32), bool) {
        let Viewpoint { camera, size, fits_depth, .. } = self.0;
        (
            from_matrix(camera.view_from_world()),
            from_matrix(camera.clip_from_view()),
            (size.width, size.height),
            fits_depth,
        )
    }

    fn project<'py>(&self, py: Python<'py>, points: In<f64>) -> PyResult<Out<'py, f64>> {
        let viewpoint = self.0;
        let points: Vec<DVec3> = rows(&points)?;
        let shape = [points.len(), 2];
        let project =
            move || points.par_iter().map(|&point| viewpoint.project(point)).collect::<Vec<DVec2>>();
        array(py, run(py, project)?, &shape)
    }

    /// Each row is a pixel's x and y, and a depth.
    fn unproject<'py>(&self, py: Python<'py>, samples: In<f64>) -> PyResult<Out<'py, f64>> {
        let viewpoint = self.0;
        let samples: Vec<DVec3> = rows(&samples)?;
        let shape = [samples.len(), 3];
        let unproject = move || {
            let point_at = viewpoint.unprojector();
            samples.par_iter().map(|sample| point_at(sample.xy(), sample.z)).collect::<Vec<_>>()
        };
        array(py, run(py, unproject)?, &shape)
    }
}
