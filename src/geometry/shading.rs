//! A mesh's vertices as lighting needs them: its own, then copies of those that have more than one normal.

use glam::{Vec3, Vec4};

use super::triangles::Triangles;

#[derive(Debug, Default)]
pub struct Shading {
    pub normals: Vec<Vec3>,
    /// Empty, or one for each normal. Only normal maps need them.
    pub tangents: Vec<Vec4>,
    /// The vertex that each copy is of.
    pub copies: Vec<u32>,
    /// As indices into `normals`. Empty while no corner uses a copy.
    triangles: Vec<[u32; 3]>,
}

impl Shading {
    /// With a normal for each of the mesh's own vertices.
    pub(super) fn new(normals: Vec<Vec3>) -> Self {
        Self { normals, ..Self::default() }
    }

    /// From the normals at each triangle's corners, and from their tangents unless that list is empty.
    pub fn from_corners(
        triangles: Triangles,
        normals_of: impl Fn(usize) -> [Vec3; 3],
        tangents: &[[Vec4; 3]],
    ) -> Self {
        let mut shading = Self::new(vec![Vec3::NAN; triangles.positions.len()]);
        shading.tangents.resize(if tangents.is_empty() { 0 } else { shading.normals.len() }, Vec4::ZERO);
        for (face, &triangle) in triangles.indices.iter().enumerate() {
            for (corner, (vertex, normal)) in triangle.into_iter().zip(normals_of(face)).enumerate() {
                let tangent = tangents.get(face).map(|own| own[corner]);
                let known = &mut shading.normals[vertex as usize];
                let known_tangent = shading.tangents.get_mut(vertex as usize).zip(tangent);
                if known.is_nan() {
                    *known = normal;
                    known_tangent.into_iter().for_each(|(known, tangent)| *known = tangent);
                } else if !known.abs_diff_eq(normal, 1e-5)
                    || known_tangent.is_some_and(|(known, tangent)| *known != tangent)
                {
                    let copy = shading.add_copy(vertex, normal);
                    shading.tangents.extend(tangent);
                    shading.redirect(triangles.indices, 3 * face + corner, copy);
                }
            }
        }
        shading.normals.iter_mut().filter(|normal| normal.is_nan()).for_each(|normal| *normal = Vec3::ZERO);
        shading
    }

    /// Gives the copy's index.
    pub(super) fn add_copy(&mut self, vertex: u32, normal: Vec3) -> u32 {
        self.copies.push(vertex);
        self.normals.push(normal);
        self.normals.len() as u32 - 1
    }

    /// Makes a corner of the mesh's `triangles` use a copy.
    pub(super) fn redirect(&mut self, triangles: &[[u32; 3]], corner: usize, copy: u32) {
        if self.triangles.is_empty() {
            self.triangles = triangles.to_vec();
        }
        self.triangles.as_flattened_mut()[corner] = copy;
    }

    /// One of the mesh's `triangles`, as indices into `normals`.
    #[inline(always)]
    pub fn triangle(&self, triangles: &[[u32; 3]], face: usize) -> [u32; 3] {
        *self.triangles.get(face).unwrap_or_else(|| &triangles[face])
    }

    #[inline(always)]
    pub fn of_face(&self, triangles: &[[u32; 3]], face: usize) -> [Vec3; 3] {
        self.triangle(triangles, face).map(|vertex| self.normals[vertex as usize])
    }
}
