//! ufbx's vectors and matrices as glam's.

use glam::{DMat4, DVec3, DVec4};

pub fn vector(vector: ufbx::Vec3) -> DVec3 {
    DVec3::new(vector.x, vector.y, vector.z)
}

pub fn quaternion(quaternion: ufbx::Quat) -> DVec4 {
    DVec4::new(quaternion.x, quaternion.y, quaternion.z, quaternion.w)
}

pub fn matrix(matrix: &ufbx::Matrix) -> DMat4 {
    DMat4::from_cols(
        DVec4::new(matrix.m00, matrix.m10, matrix.m20, 0.0),
        DVec4::new(matrix.m01, matrix.m11, matrix.m21, 0.0),
        DVec4::new(matrix.m02, matrix.m12, matrix.m22, 0.0),
        DVec4::new(matrix.m03, matrix.m13, matrix.m23, 1.0),
    )
}
