use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use glam::{DMat4, DVec3, Vec2, Vec3, Vec4};

use super::deformers::Deformers;
use super::material::Material;
use super::primitive::Primitive;
use super::subset::Subset;
use crate::bulk::{at_corners, cached};
use crate::geometry::nearest::barycentric;
use crate::geometry::{Clusters, NormalHints, Normals, Shading, Shape, weld};
use crate::picture::Colour;

/// Triangles, lines and points over one list of vertices.
///
/// Normals, edges and the like are worked out when a style first needs them. A [`MeshBuilder`](crate::MeshBuilder) makes
/// meshes with more than triangles.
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
    pub(crate) shape: Shape,
    pub(super) hints: NormalHints,
    /// Empty, or one for each vertex; linear.
    pub(crate) colours: Vec<Vec4>,
    /// Empty, or one for each vertex.
    pub(crate) uvs: Vec<Vec2>,
    /// The same for emission textures.
    pub(crate) emission_uvs: Vec<Vec2>,
    /// Empty, or for each vertex two pairs of coordinates for the maps of physical materials.
    pub(crate) map_uvs: Vec<Vec4>,
    /// Empty, or one for each vertex, as glTF has them. Its w is 0 where the file has none.
    pub(super) tangents: Vec<Vec4>,
    /// Empty, or for each vertex the piece that it belongs to.
    pub(super) piece_of: Vec<u32>,
    /// Its primitives follow one another through the triangles, lines and points.
    pub(crate) whole: Arc<Subset>,
    /// Meshes are drawn by rank, and of two faces in one plane the first shows. It is a mesh's place in its file.
    pub(crate) rank: u32,
    /// Its flat faces where a section has cut it. Their triangles come after all others.
    pub(crate) caps: Vec<Cap>,
    /// For a mesh that a section has left: the whole one, and there the triangle of each of these but the caps'.
    pub(super) cut_from: Option<(Arc<Mesh>, Vec<u32>)>,
    /// A posed mesh is welded as it was at rest, so vertices that count as one may have parted.
    pub(crate) pose: Option<Pose>,
    /// What a section has left of each body.
    pub(super) remnants: Vec<Remnant>,
    pub(super) cache: Cache,
}

/// A mesh at rest, and what moves it.
#[derive(Debug)]
pub struct Deformable {
    pub(super) rest: Arc<Mesh>,
    /// With the vertices counted as they are in the mesh.
    pub(super) deformers: Deformers,
}

/// What a mesh was posed from, so that a vertex shader can pose it again.
#[derive(Debug)]
pub struct Pose {
    pub deformable: Arc<Deformable>,
    /// Of the morph targets.
    pub weights: Vec<f64>,
    pub bones: Vec<DMat4>,
}

/// The face that one plane has cut in one solid.
#[derive(Debug, Clone)]
pub struct Cap {
    /// Anticlockwise as seen from outside the solid.
    pub triangles: Range<usize>,
    pub border: Vec<[u32; 2]>,
}

/// A body after a cut. The cut knows whether it is closed, which its slivers and seams might no longer show.
#[derive(Debug, Clone)]
pub struct Remnant {
    /// In order.
    pub pieces: Vec<u32>,
    pub volume: Option<f64>,
}

#[derive(Debug, Default)]
pub struct Cache {
    normals: OnceLock<Normals>,
    shading: OnceLock<Shading>,
    pub(super) bumped: OnceLock<Option<Shading>>,
    pieces: OnceLock<Vec<Arc<Subset>>>,
    /// The last subset of several pieces. While one part moves, the rest stay the same subset.
    last_union: Mutex<Option<Arc<Subset>>>,
}

impl Mesh {
    /// The same mesh, all in `material`.
    #[must_use]
    pub fn with_material(self, material: Material) -> Self {
        let material = material.simplified(self.colours.iter().any(|colour| colour.w < 1.0));
        let repaint = |primitive: &Primitive| Primitive { material: material.clone(), ..primitive.clone() };
        let primitives = self.whole.primitives.iter().map(repaint).collect();
        Self { whole: Arc::new(Subset::new(Vec::new(), primitives)), ..self }
    }

    /// The same mesh with its vertices elsewhere. One that would go to infinity stays.
    pub(super) fn moved_to(
        &self,
        pose: Pose,
        mut positions: Vec<DVec3>,
        mut normals: Vec<Vec3>,
        tangents: Vec<Vec4>,
    ) -> Self {
        for (position, &rest) in positions.iter_mut().zip(self.positions()) {
            *position = if is_finite(position) { *position } else { rest };
        }
        normals.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());
        // All poses share the topology's welding and edges, which must not depend on the one that asks first.
        self.shape.edges();
        Self {
            shape: Shape::new(positions, Arc::clone(&self.shape.topology)),
            hints: NormalHints { normals, smoothing: self.hints.smoothing.clone() },
            colours: self.colours.clone(),
            uvs: self.uvs.clone(),
            emission_uvs: self.emission_uvs.clone(),
            map_uvs: self.map_uvs.clone(),
            tangents,
            piece_of: self.piece_of.clone(),
            whole: Arc::new(Subset::new(Vec::new(), self.whole.primitives.clone())),
            rank: self.rank,
            caps: Vec::new(),
            cut_from: None,
            pose: Some(pose),
            remnants: Vec::new(),
            cache: Cache::default(),
        }
    }

    #[inline(always)]
    pub(crate) fn positions(&self) -> &[DVec3] {
        &self.shape.positions
    }

    #[inline(always)]
    pub(crate) fn triangles(&self) -> &[[u32; 3]] {
        &self.shape.topology.triangles
    }

    pub(crate) fn lines(&self) -> &[[u32; 2]] {
        &self.shape.topology.lines
    }

    pub(crate) fn points(&self) -> &[u32] {
        &self.shape.topology.points
    }

    #[inline(always)]
    pub(crate) fn corners(&self, face: usize) -> [DVec3; 3] {
        at_corners(self.positions(), self.triangles()[face])
    }

    pub(crate) fn primitive_of_face(&self, face: usize) -> &Primitive {
        let primitives = &self.whole.primitives;
        &primitives[primitives.partition_point(|primitive| primitive.triangles.end <= face)]
    }

    pub(crate) fn primitive_of_point(&self, point: usize) -> &Primitive {
        let primitives = &self.whole.primitives;
        &primitives[primitives.partition_point(|primitive| primitive.points.end <= point)]
    }

    /// Whether a primitive's colour changes over its triangles.
    pub(crate) fn is_painted(&self, primitive: &Primitive) -> bool {
        !self.colours.is_empty()
            || primitive.material.texture.is_some()
            || primitive.material.emission_texture.is_some()
    }

    /// The opaque colour of a line or point with these vertices, if the model gives it one.
    pub(crate) fn mark_colour(&self, primitive: &Primitive, vertices: &[u32]) -> Option<Colour> {
        let painted = (!self.colours.is_empty()).then(|| {
            vertices.iter().map(|&vertex| self.colours[vertex as usize]).sum::<Vec4>() / vertices.len() as f32
        });
        let colour = [painted, primitive.material.colour].into_iter().flatten().reduce(|a, b| a * b)?;
        Some(Colour::from_linear(colour.with_w(1.0)))
    }

    /// Whether every vertex comes with a normal, so that none is made from the triangles.
    pub(crate) fn has_all_normals(&self) -> bool {
        !self.hints.normals.is_empty() && !self.hints.normals.contains(&Vec3::ZERO)
    }

    /// What a vertex comes with; zero where it has none.
    pub(crate) fn given_normal_and_tangent(&self, vertex: usize) -> (Vec3, Vec4) {
        (
            self.hints.normal(vertex as u32).unwrap_or_default(),
            self.tangents.get(vertex).copied().unwrap_or_default(),
        )
    }

    fn normals(&self) -> &Normals {
        cached(&self.cache.normals, || self.shape.normals(&self.hints))
    }

    /// Those that its normals are worked out in. `None` if it has no need of any, or if their boxes may not hold.
    pub(crate) fn clusters(&self) -> Option<&Clusters> {
        let is_as_built = self.cut_from.is_none() && self.pose.is_none();
        is_as_built.then(|| &self.normals().clusters).filter(|clusters| clusters.count() > 0)
    }

    /// Does the work that all of [`corner_normals`](Self::corner_normals) have in common.
    pub(crate) fn prepare_normals(&self) {
        if self.cut_from.is_some() { _ = self.shading() } else { _ = self.normals() }
    }

    /// The normals that a triangle's corners are lit with. Asking for a few works out only a few.
    #[inline(always)]
    pub(crate) fn corner_normals(&self, face: usize) -> [Vec3; 3] {
        match self.cut_from {
            Some(_) => self.shading().of_face(self.triangles(), face),
            None => self.normals().of_face(self.shape.triangles(), &self.hints, face),
        }
    }

    /// The same for many triangles.
    pub(crate) fn normals_of(&self, faces: &[u32]) -> Vec<[Vec3; 3]> {
        match self.cut_from {
            Some(_) => faces.iter().map(|&face| self.corner_normals(face as usize)).collect(),
            None => self.normals().of_faces(self.shape.triangles(), &self.hints, faces),
        }
    }

    /// All of its normals, as a vertex buffer holds them.
    pub(crate) fn shading(&self) -> &Shading {
        cached(&self.cache.shading, || {
            let Some((whole, sources)) = &self.cut_from else {
                return self.normals().shading(self.shape.triangles(), &self.hints);
            };
            // Normals that were made anew would show the cut triangles' shapes.
            let normals = |face| match sources.get(face) {
                Some(&source) => self.corners(face).map(|corner| whole.normal_at(source as usize, corner)),
                None => [self.shape.triangles().cross(face).normalize_or_zero().as_vec3(); 3],
            };
            Shading::from_corners(self.shape.triangles(), normals, &[])
        })
    }

    /// The normal that a point of a triangle is lit with.
    pub(crate) fn normal_at(&self, face: usize, point: DVec3) -> Vec3 {
        let normals = self.corner_normals(face);
        let corners = self.corners(face);
        if let Some(corner) = corners.iter().position(|&corner| corner == point) {
            return normals[corner];
        }
        let weights = barycentric(corners, point).as_vec3();
        (normals[0] * weights.x + normals[1] * weights.y + normals[2] * weights.z).normalize_or(normals[0])
    }

    /// The piece that a vertex belongs to; 0 in a mesh that is all one.
    pub(crate) fn piece_of(&self, vertex: u32) -> u32 {
        self.piece_of.get(vertex as usize).copied().unwrap_or(0)
    }

    pub(super) fn piece(&self, piece: u32) -> &Arc<Subset> {
        self.pieces().get(piece as usize).unwrap_or(&self.whole)
    }

    /// Empty for a mesh that is all one.
    pub(super) fn pieces(&self) -> &[Arc<Subset>] {
        let split =
            || self.whole.split(&self.shape.topology, &self.piece_of).into_iter().map(Arc::new).collect();
        if self.piece_of.is_empty() { &[] } else { cached::<Vec<_>>(&self.cache.pieces, split) }
    }

    /// The subset of some pieces, which are in order. `piece_count` is how many the mesh has.
    pub(super) fn subset(&self, pieces: Vec<u32>, piece_count: usize) -> Arc<Subset> {
        match pieces[..] {
            _ if pieces.len() == piece_count => Arc::clone(&self.whole),
            [piece] => Arc::clone(self.piece(piece)),
            _ => {
                let mut last = self.cache.last_union.lock().unwrap_or_else(PoisonError::into_inner);
                last.take_if(|last| last.pieces != pieces);
                Arc::clone(last.get_or_insert_with(|| self.union_of(pieces)))
            }
        }
    }

    pub(super) fn union_of(&self, pieces: Vec<u32>) -> Arc<Subset> {
        Arc::new(self.whole.restricted_to(pieces, &self.shape.topology, &self.piece_of))
    }

    /// Numbers the pieces that have any vertex from 0, and gives the numbers that they had.
    pub(crate) fn close_up_pieces(&mut self) -> Vec<u32> {
        let kept = weld::compact([&mut self.piece_of]);
        if kept.len() == 1 {
            self.piece_of = Vec::new();
        }
        kept
    }

    pub(super) fn piece_count(&self) -> usize {
        self.piece_of.iter().max().map_or(1, |&last| last as usize + 1)
    }
}

/// Coordinates beyond 1e60 count as infinite: products of a few would overflow.
pub fn is_finite(position: &DVec3) -> bool {
    position.abs().cmplt(DVec3::splat(1e60)).all()
}

/// Whether a matrix's entries are small enough for a product of several, and for f32.
pub fn are_moderate(entries: &[f64]) -> bool {
    entries.iter().all(|entry| entry.abs() < 1e30)
}
