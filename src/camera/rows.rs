//! Matrices as they are written on paper, by rows. glam stores columns.

use glam::DMat4;

pub const fn from_rows(rows: [[f64; 4]; 4]) -> DMat4 {
    let [a, b, c, d] = rows;
    DMat4::from_cols_array_2d(&[
        [a[0], b[0], c[0], d[0]],
        [a[1], b[1], c[1], d[1]],
        [a[2], b[2], c[2], d[2]],
        [a[3], b[3], c[3], d[3]],
    ])
}

pub fn to_rows(matrix: DMat4) -> [[f64; 4]; 4] {
    matrix.transpose().to_cols_array_2d()
}
