use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use glam::{DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::edges::{Edges, find_edges};
use super::normals::{Shading, shade};
use super::outermost::{Outermost, reach_of};
use super::{Material, MeshBuilder, weld};
use crate::camera::Bounds;
use crate::picture::Colour;

/// Triangles, lines and points over one list of vertices.
///
/// Normals, edges and the like are worked out when a style first needs them.
///
/// ```
/// use monge::Mesh;
/// use monge::glam::DVec3;
///
/// let corners = vec![DVec3::ZERO, DVec3::X, DVec3::Y];
/// assert!(Mesh::new(corners.clone(), vec![[0, 1, 2]]).is_ok());
/// assert!(Mesh::new(corners, vec![[0, 1, 3]]).is_err());
/// ```
#[derive(Debug)]
pub struct Mesh {
    /// Finite, and each in use.
    pub(crate) positions: Vec<DVec3>,
    /// Empty, or one for each vertex; zero where the file gave none.
    pub(super) normals: Vec<Vec3>,
    /// Empty, or one for each vertex; linear.
    pub(crate) colours: Vec<Vec4>,
    /// Empty, or one for each vertex.
    pub(crate) uvs: Vec<Vec2>,
    pub(crate) triangles: Vec<[u32; 3]>,
    /// Empty, or an OBJ smoothing group for each triangle.
    pub(super) smoothing: Vec<Option<u32>>,
    pub(crate) lines: Vec<[u32; 2]>,
    pub(crate) points: Vec<u32>,
    /// They follow one another through the triangles, lines and points.
    pub(crate) parts: Vec<Part>,
    pub(crate) bounds: Bounds,
    outermost: Outermost,
    firsts: OnceLock<Vec<u32>>,
    shading: OnceLock<Shading>,
    edges: OnceLock<Edges>,
}

/// The share of a mesh that has one material.
#[derive(Debug, Clone)]
pub struct Part {
    pub material: Material,
    pub triangles: Range<usize>,
    pub lines: Range<usize>,
    pub points: Range<usize>,
}

/// Why a list of triangles is not a mesh.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its documentation")]
pub enum MeshError {
    #[error("index {index} is past the last of {vertices} vertices")]
    IndexOutOfRange { index: u32, vertices: usize },
    #[error("vertex {0} is not finite")]
    NotFinite(DVec3),
}

impl Mesh {
    /// A mesh of triangles in any winding. Curved parts shade smoothly, and creases stay sharp.
    pub fn new(positions: Vec<DVec3>, triangles: Vec<[u32; 3]>) -> Result<Self, MeshError> {
        if let Some(&index) =
            triangles.as_flattened().iter().find(|&&index| index as usize >= positions.len())
        {
            return Err(MeshError::IndexOutOfRange { index, vertices: positions.len() });
        }
        if let Some(&position) = positions.iter().find(|position| !position.is_finite()) {
            return Err(MeshError::NotFinite(position));
        }
        Ok(MeshBuilder { positions, triangles, ..MeshBuilder::default() }.finish().0)
    }

    /// The same mesh, all in `material`.
    #[must_use]
    pub fn with_material(mut self, material: Material) -> Self {
        self.parts.iter_mut().for_each(|part| part.material = material.clone());
        self
    }

    pub(super) fn from_checked(data: MeshBuilder) -> Self {
        let (outermost, bounds) = Outermost::new(&data.positions);
        Self {
            bounds,
            outermost,
            firsts: if data.is_welded { OnceLock::from(Vec::new()) } else { OnceLock::new() },
            shading: OnceLock::new(),
            edges: OnceLock::new(),
            positions: data.positions,
            normals: data.normals,
            colours: data.colours,
            uvs: data.uvs,
            triangles: data.triangles,
            smoothing: data.smoothing,
            lines: data.lines,
            points: data.points,
            parts: data.parts,
        }
    }

    #[inline(always)]
    pub(crate) fn corners(&self, face: usize) -> [DVec3; 3] {
        let [a, b, c] = self.triangles[face];
        [self.positions[a as usize], self.positions[b as usize], self.positions[c as usize]]
    }

    /// A triangle's normal by its winding, twice as long as its area.
    #[inline(always)]
    pub(crate) fn face_cross(&self, face: usize) -> DVec3 {
        let [a, b, c] = self.corners(face);
        (b - a).cross(c - a)
    }

    pub(crate) fn part_of(&self, face: usize) -> &Part {
        &self.parts[self.parts.partition_point(|part| part.triangles.end <= face)]
    }

    /// Whether a part's colour changes over its triangles.
    pub(crate) fn is_painted(&self, part: &Part) -> bool {
        !self.colours.is_empty() || part.material.texture.is_some()
    }

    /// The opaque colour of a line or point with these vertices, if the model gives it one.
    pub(crate) fn mark_colour(&self, part: &Part, vertices: &[u32]) -> Option<Colour> {
        let painted = (!self.colours.is_empty()).then(|| {
            vertices.iter().map(|&vertex| self.colours[vertex as usize]).sum::<Vec4>() / vertices.len() as f32
        });
        let colour = [painted, part.material.colour].into_iter().flatten().reduce(|a, b| a * b)?;
        Some(Colour::from_linear(colour.with_w(1.0)))
    }

    /// For each vertex, the first one at the same position. Empty where the file's reader has welded them.
    pub(crate) fn firsts(&self) -> &[u32] {
        cached(&self.firsts, || weld::first_occurrences(&self.positions)).as_slice()
    }

    /// The triangles, with one vertex standing for all at its position.
    pub(super) fn welded_triangles(&self) -> Cow<'_, [[u32; 3]]> {
        let firsts = self.firsts();
        if firsts.is_empty() {
            return Cow::Borrowed(&self.triangles);
        }
        self.triangles
            .par_iter()
            .with_min_len(1 << 14)
            .map(|triangle| triangle.map(|vertex| firsts[vertex as usize]))
            .collect()
    }

    /// The normal that the file gave a vertex.
    pub(super) fn given_normal(&self, vertex: u32) -> Option<Vec3> {
        self.normals.get(vertex as usize).copied().filter(|&normal| normal != Vec3::ZERO)
    }

    pub(crate) fn shading(&self) -> &Shading {
        cached(&self.shading, || shade(self))
    }

    pub(crate) fn edges(&self) -> &Edges {
        cached(&self.edges, || find_edges(self))
    }

    /// How many segments its wireframe has: its edges, and then its lines.
    pub(crate) fn wire_count(&self) -> usize {
        self.edges().count() + self.lines.len()
    }

    pub(crate) fn wire(&self, index: usize) -> [u32; 2] {
        let edges = self.edges();
        index.checked_sub(edges.count()).map_or_else(|| edges.ends(self, index), |line| self.lines[line])
    }

    /// The vertex farthest along `direction`, if its dot product with it is above `reach`.
    pub(super) fn farthest_beyond(&self, direction: DVec3, reach: f64) -> Option<DVec3> {
        (reach_of(&self.bounds, direction) > reach)
            .then(|| self.outermost.beyond(&self.positions, direction, reach))?
    }
}

/// `get_or_init` for work that is itself parallel. A rayon worker that waits inside `get_or_init` takes on other
/// tasks, and would deadlock on one that wants the same cell.
pub(super) fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = make();
        cell.get_or_init(|| value)
    })
}
