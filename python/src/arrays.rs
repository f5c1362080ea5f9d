//! Between NumPy's arrays and Rust's lists. Those that come in have the right type and lie row after row.

use bytemuck::Pod;
use monge::Picture;
use monge::camera::Size;
use monge::glam::DMat4;
use numpy::{Element, PyArray1, PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub type In<'py, T> = PyReadonlyArrayDyn<'py, T>;
pub type Out<'py, T> = Bound<'py, PyArrayDyn<T>>;
/// By rows.
pub type Matrix = [[f64; 4]; 4];

pub fn bad_value(error: impl std::fmt::Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// A copy of an array's rows.
pub fn rows<T: Element + Pod, Row: Pod>(array: &In<T>) -> PyResult<Vec<Row>> {
    Ok(bytemuck::try_cast_slice(array.as_slice().map_err(bad_value)?).map_err(bad_value)?.to_vec())
}

/// An array that takes over the list's memory. A row must be aligned as its numbers are.
pub fn array<'py, T: Element + Pod, Row: Pod>(
    py: Python<'py>,
    rows: Vec<Row>,
    shape: &[usize],
) -> PyResult<Out<'py, T>> {
    PyArray1::from_vec(py, bytemuck::cast_vec::<Row, T>(rows)).reshape(shape)
}

/// H×W, or with more than one channel H×W×C.
pub fn image<'py, T: Element + Pod, Pixel: Pod>(
    py: Python<'py>,
    pixels: Vec<Pixel>,
    size: Size,
) -> PyResult<Out<'py, T>> {
    let channels = size_of::<Pixel>() / size_of::<T>();
    let shape = [size.height as usize, size.width as usize, channels];
    array(py, pixels, &shape[..if channels > 1 { 3 } else { 2 }])
}

pub fn to_picture(rgba: &In<u8>) -> PyResult<Picture> {
    let &[height, width, 4] = rgba.shape() else { return Err(bad_value("a picture must be H×W×4")) };
    let side = |length: usize| u32::try_from(length).unwrap_or(u32::MAX);
    Picture::new(Size::new(side(width), side(height)), rows(rgba)?).map_err(bad_value)
}

pub fn from_picture<'py>(py: Python<'py>, picture: &Picture) -> PyResult<Out<'py, u8>> {
    image(py, picture.pixels().to_vec(), picture.size())
}

pub fn to_matrix(rows: Matrix) -> DMat4 {
    DMat4::from_cols_array_2d(&rows).transpose()
}

pub fn from_matrix(matrix: DMat4) -> Matrix {
    matrix.transpose().to_cols_array_2d()
}
