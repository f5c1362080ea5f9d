//! Pictures as H×W×4 arrays.

use monge::Picture;
use monge::job::live;
use pyo3::prelude::*;

use crate::arrays::{In, Out, bad_value, from_picture, to_picture};
use crate::worker::{call, run};

#[pyfunction]
pub fn encode_png(py: Python, rgba: In<u8>, dpi: Option<f64>, compact: bool) -> PyResult<Vec<u8>> {
    let picture = to_picture(&rgba)?;
    run(py, move || live::encode_png(&picture, dpi, compact))
}

#[pyfunction]
pub fn decode_png(py: Python<'_>, data: Vec<u8>) -> PyResult<Out<'_, u8>> {
    from_picture(py, &run(py, move || Picture::from_png(&data))?.map_err(bad_value)?)
}

#[pyfunction]
pub fn compare<'py>(
    py: Python<'py>,
    expected: In<u8>,
    actual: In<u8>,
    options: String,
) -> PyResult<(String, Option<Out<'py, u8>>)> {
    let expected = to_picture(&expected)?;
    let actual = to_picture(&actual)?;
    let (verdict, diff) = call(py, move || live::compare_pictures(&expected, &actual, &options))?;
    Ok((verdict, diff.map(|diff| from_picture(py, &diff)).transpose()?))
}
