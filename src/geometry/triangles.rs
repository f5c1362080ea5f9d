//! The borrowed view of a mesh that the algorithms here work on.

use glam::{DMat3, DMat4, DVec3, Vec3};

use crate::bulk::at_corners;

/// Edges this close, as a share of the mesh's size, are one edge: it covers coordinates printed to six digits.
pub const SEAM: f64 = 2e-5;

#[derive(Clone, Copy)]
pub struct Triangles<'a> {
    pub positions: &'a [DVec3],
    pub indices: &'a [[u32; 3]],
    /// The size of the mesh's bulk, which tolerances are shares of.
    pub scale: f64,
}

impl Triangles<'_> {
    #[inline(always)]
    pub fn corners(&self, face: usize) -> [DVec3; 3] {
        at_corners(self.positions, self.indices[face])
    }

    /// A triangle's normal by its winding, twice as long as its area.
    #[inline(always)]
    pub fn cross(&self, face: usize) -> DVec3 {
        let [a, b, c] = self.corners(face);
        (b - a).cross(c - a)
    }

    /// False for a sliver, whose normal is noise.
    #[inline(always)]
    pub fn is_sound(&self, face: usize) -> bool {
        let seam = SEAM * self.scale;
        let [a, b, c] = self.corners(face);
        let cross = (b - a).cross(c - a).length_squared();
        let is_wide_beside = |side: f64| (cross > side * (seam * seam / 16.0)) | (cross > side * side * 1e-6);
        is_wide_beside(a.distance_squared(b))
            & is_wide_beside(b.distance_squared(c))
            & is_wide_beside(c.distance_squared(a))
    }
}

/// What a file says of a mesh's normals.
#[derive(Debug, Default)]
pub struct NormalHints {
    /// Empty, or one for each vertex; zero where the file gave none.
    pub normals: Vec<Vec3>,
    /// Empty, or an OBJ smoothing group for each triangle.
    pub smoothing: Vec<Option<u32>>,
}

impl NormalHints {
    pub fn normal(&self, vertex: u32) -> Option<Vec3> {
        self.normals.get(vertex as usize).copied().filter(|&normal| normal != Vec3::ZERO)
    }
}

/// Takes the cross product of two edges to that of their images. It is the inverse transpose times the
/// determinant, so normals keep to the winding under a mirror, and a matrix that flattens still has one.
pub fn cofactors(matrix: DMat4) -> DMat3 {
    let DMat3 { x_axis, y_axis, z_axis } = DMat3::from_mat4(matrix);
    DMat3::from_cols(y_axis.cross(z_axis), z_axis.cross(x_axis), x_axis.cross(y_axis))
}
