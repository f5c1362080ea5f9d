//! A mesh, or some of its pieces, in one place.

use std::sync::Arc;

use glam::{DMat3, DMat4, DVec3};
use rayon::prelude::*;

use super::mesh::Mesh;
use super::primitive::{Counts, Primitive};
use super::subset::Subset;
use crate::bulk::cached;
use crate::camera::Bounds;
use crate::geometry::{Hole, Shape};

/// All of a mesh, or some of its pieces.
#[derive(Debug, Clone)]
pub struct Portion {
    pub mesh: Arc<Mesh>,
    pub subset: Arc<Subset>,
}

impl Portion {
    pub fn primitives(&self) -> &[Primitive] {
        &self.subset.primitives
    }

    pub fn counts(&self) -> Counts {
        self.subset.counts
    }

    pub fn has_single_sided(&self) -> bool {
        self.primitives().iter().any(|primitive| primitive.material.is_single_sided)
    }

    /// Its geometry alone. The indices are not the mesh's, unless it is all of the mesh.
    pub fn shape(&self) -> &Shape {
        self.subset.shape(&self.mesh.shape)
    }

    /// Its shape before any pose, where that is at hand. What holds of its topology holds in every frame of an animation.
    pub fn rest_shape(&self) -> &Shape {
        let pose = self.mesh.pose.as_ref().filter(|_| self.subset.is_whole());
        pose.map_or_else(|| self.shape(), |pose| &pose.deformable.rest().shape)
    }

    /// A box around the triangles of one of its primitives.
    pub fn primitive_bounds(&self, index: usize) -> Bounds {
        if self.primitives().len() == 1 {
            return self.shape().bounds;
        }
        let around = |primitive: &Primitive| {
            Bounds::around(primitive.triangles.clone().flat_map(|face| self.mesh.corners(face)))
        };
        cached::<Vec<_>>(&self.subset.primitive_bounds, || self.primitives().par_iter().map(around).collect())
            [index]
    }

    /// Its triangles' indices in the mesh, in the order of its shape's.
    pub fn faces(&self) -> impl Iterator<Item = usize> {
        self.primitives().iter().flat_map(|primitive| primitive.triangles.clone())
    }

    /// The index in the mesh of one of its shape's triangles.
    pub fn face_in_mesh(&self, mut face: usize) -> usize {
        for primitive in self.primitives().iter().filter(|_| !self.subset.is_whole()) {
            if face < primitive.triangles.len() {
                return primitive.triangles.start + face;
            }
            face -= primitive.triangles.len();
        }
        face
    }

    /// Each piece by itself, or all of it if the mesh has no pieces.
    pub fn pieces(&self) -> Vec<Self> {
        let all = self.mesh.pieces();
        let own: Vec<_> = match &self.subset.pieces[..] {
            _ if all.is_empty() => vec![&self.subset],
            [] => all.iter().collect(),
            pieces => pieces.iter().filter_map(|&piece| all.get(piece as usize)).collect(),
        };
        own.into_iter()
            .filter(|piece| piece.counts != Counts::default())
            .map(|piece| self.with(piece))
            .collect()
    }

    /// What can be solids: each piece that is closed, and the other pieces as one, since they may close together.
    pub fn bodies(&self) -> Vec<Self> {
        if self.mesh.pieces().is_empty() {
            return vec![self.clone()];
        }
        let is_closed = |piece: &Self| piece.shape().solid().volume.is_some();
        let (mut bodies, open): (Vec<_>, Vec<_>) = self.pieces().into_par_iter().partition(is_closed);
        if bodies.is_empty() {
            return vec![self.clone()];
        }
        if !open.is_empty() {
            let pieces = open.iter().map(|piece| piece.subset.pieces[0]).collect();
            bodies.push(self.with(cached(&self.subset.open_pieces, || self.mesh.union_of(pieces))));
        }
        bodies
    }

    fn with(&self, subset: &Arc<Subset>) -> Self {
        Self { mesh: Arc::clone(&self.mesh), subset: Arc::clone(subset) }
    }
}

/// One place where a portion stands.
#[derive(Debug, Clone)]
pub struct Instance {
    pub portion: Portion,
    pub world_from_object: DMat4,
    /// The part id of the mesh's first piece. The other pieces' follow it.
    pub first_id: u32,
    /// What exploding has added to its place, in world space.
    pub displacement: DVec3,
}

impl Instance {
    pub fn mesh(&self) -> &Arc<Mesh> {
        &self.portion.mesh
    }

    /// A mirror turns the winding of the faces that point outward.
    pub fn is_mirrored(&self) -> bool {
        DMat3::from_mat4(self.world_from_object).determinant() < 0.0
    }

    /// A triangle's normal in world space, of any length, on the side that is its front.
    pub fn front_normal(&self, face: usize) -> DVec3 {
        let [a, b, c] =
            self.mesh().corners(face).map(|corner| self.world_from_object.transform_point3(corner));
        (b - a).cross(c - a) * if self.is_mirrored() { -1.0 } else { 1.0 }
    }

    pub fn id_at(&self, vertex: u32) -> u32 {
        self.first_id + self.mesh().piece_of(vertex)
    }

    /// The id of the part that its first piece is.
    pub fn id(&self) -> u32 {
        self.first_id + self.portion.subset.pieces.first().copied().unwrap_or(0)
    }

    /// The part of each of its shape's triangles, then lines, then points.
    pub fn element_ids(&self) -> impl Iterator<Item = u32> {
        let mesh = self.mesh();
        let primitives = self.portion.primitives();
        let triangles = self.portion.faces().map(|face| mesh.triangles()[face][0]);
        let lines = primitives
            .iter()
            .flat_map(|primitive| &mesh.lines()[primitive.lines.clone()])
            .map(|line| line[0]);
        let points =
            primitives.iter().flat_map(|primitive| &mesh.points()[primitive.points.clone()]).copied();
        triangles.chain(lines).chain(points).map(|vertex| self.id_at(vertex))
    }

    /// A box around it in world space, which may not be the smallest.
    pub fn reach(&self) -> Bounds {
        self.portion.shape().bounds.transformed(self.world_from_object)
    }

    /// Another portion in the same place.
    pub fn with(&self, portion: Portion) -> Self {
        Self { portion, ..*self }
    }

    pub fn holes(&self) -> Vec<Hole> {
        let of_body = |body: &Portion| {
            let part = self.with(body.clone()).id();
            body.shape().holes(self.world_from_object).into_iter().map(move |hole| Hole { part, ..hole })
        };
        self.portion.bodies().par_iter().flat_map_iter(of_body).collect()
    }

    /// Pieces that are each closed may touch or overlap. Open ones may still close together.
    pub fn volume(&self) -> Option<f64> {
        let Portion { mesh, subset } = &self.portion;
        if !mesh.remnants.is_empty() {
            let shown =
                mesh.remnants.iter().filter(|body| body.pieces.iter().any(|&piece| subset.has(piece)));
            let volumes =
                shown.map(|body| body.volume.filter(|_| body.pieces.iter().all(|&piece| subset.has(piece))));
            return Some(volumes.sum::<Option<f64>>()? * self.world_from_object.determinant().abs());
        }
        let pieces = mesh
            .pieces()
            .par_iter()
            .filter(|piece| piece.counts.triangles > 0 && subset.has(piece.pieces[0]));
        let volumes: Option<Vec<_>> =
            pieces.map(|piece| piece.shape(&mesh.shape).volume(self.world_from_object)).collect();
        match volumes {
            Some(volumes) if !volumes.is_empty() => Some(volumes.iter().sum()),
            _ => self.portion.shape().volume(self.world_from_object),
        }
    }
}
