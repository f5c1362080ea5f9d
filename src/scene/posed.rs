//! A scene as renderers and drawings take it: a flat list of what is shown, and where.

use std::sync::{Arc, OnceLock};

use glam::{DMat3, DMat4, DVec3};
use rayon::prelude::*;

use super::material::Alpha;
use super::mesh::Mesh;
use super::primitive::{Counts, Primitive};
use super::subset::Subset;
use crate::bulk::cached;
use crate::camera::{Bounds, Ray, Subject};
use crate::geometry::{Bvh, Shape, entry_distance, reach_of};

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
}

/// One place where a portion stands.
#[derive(Debug, Clone)]
pub struct Instance {
    pub portion: Portion,
    pub world_from_object: DMat4,
    /// The part id of the mesh's first piece. The other pieces' follow it.
    pub first_id: u32,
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

    /// Pieces that are each closed may touch or overlap. Open ones may still close together.
    fn volume(&self) -> Option<f64> {
        let Portion { mesh, subset } = &self.portion;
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

/// Instances in a row that have one portion.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    /// The index of the first among all.
    pub first: usize,
    pub instances: &'a [Instance],
}

impl<'a> Batch<'a> {
    /// Cut wherever a mirrored instance follows one that is not.
    pub fn by_handedness(self) -> impl Iterator<Item = Self> {
        Self::runs(self.first, self.instances, |a, b| a.is_mirrored() == b.is_mirrored())
    }

    fn runs(
        first: usize,
        instances: &'a [Instance],
        are_alike: fn(&Instance, &Instance) -> bool,
    ) -> impl Iterator<Item = Self> {
        instances.chunk_by(are_alike).scan(first, |next, instances| {
            Some(Self { first: std::mem::replace(next, *next + instances.len()), instances })
        })
    }

    pub fn portion(&self) -> &'a Portion {
        &self.instances[0].portion
    }
}

/// Where a ray meets a scene.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// In world space.
    pub point: DVec3,
    /// From the ray's origin.
    pub distance: f64,
    /// The id of the part.
    pub part: u32,
}

#[derive(Debug)]
pub struct Posed {
    /// In the order of drawing. Those of one mesh stand together.
    pub instances: Vec<Instance>,
    pub counts: Counts,
    bounds: OnceLock<Bounds>,
    /// Over the instances, so that a fit or a ray need not visit each.
    tree: OnceLock<Bvh>,
}

impl Posed {
    pub fn new(instances: Vec<Instance>) -> Self {
        let counts = instances.iter().map(|instance| instance.portion.counts()).sum();
        Self { instances, counts, bounds: OnceLock::new(), tree: OnceLock::new() }
    }

    pub fn triangle_count(&self) -> usize {
        self.counts.triangles
    }

    pub fn batches(&self) -> impl Iterator<Item = Batch<'_>> {
        Batch::runs(0, &self.instances, |a, b| Arc::ptr_eq(&a.portion.subset, &b.portion.subset))
    }

    /// Each mesh once.
    pub fn meshes(&self) -> impl Iterator<Item = &Arc<Mesh>> {
        self.instances.chunk_by(|a, b| Arc::ptr_eq(a.mesh(), b.mesh())).map(|same| same[0].mesh())
    }

    pub fn bounds(&self) -> Bounds {
        let directions = DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
        *cached(&self.bounds, || Bounds::around(directions.filter_map(|direction| self.farthest(direction))))
    }

    pub fn area(&self) -> f64 {
        let area = |instance: &Instance| instance.portion.shape().area(instance.world_from_object);
        let areas: Vec<_> = self.instances.par_iter().map(area).collect();
        areas.iter().fold(0.0, |sum, area| sum + area)
    }

    pub fn volume(&self) -> Option<f64> {
        let surfaces = self.instances.iter().filter(|instance| instance.portion.counts().triangles > 0);
        surfaces.map(Instance::volume).sum::<Option<f64>>().filter(|_| self.counts.triangles > 0)
    }

    pub fn hit(&self, ray: Ray) -> Option<Hit> {
        let cast = |index: usize, _| {
            let instance = &self.instances[index];
            let Portion { mesh, subset } = &instance.portion;
            let first_vertex = |face: usize| mesh.triangles()[face][0];
            let is_culled = |face| instance.front_normal(face).dot(ray.direction) > 0.0;
            let is_shown = |face| {
                subset.has(mesh.piece_of(first_vertex(face)))
                    && !(mesh.primitive_of_face(face).material.is_single_sided && is_culled(face))
            };
            let reach = instance.portion.shape().bounds.transformed(instance.world_from_object);
            entry_distance(&reach, ray.origin, ray.direction).is_finite().then_some(())?;
            let (distance, face) = mesh.shape.cast(instance.world_from_object, ray, is_shown)?;
            Some((distance, instance.id_at(first_vertex(face))))
        };
        let (distance, part) =
            self.tree().least(|bounds| entry_distance(bounds, ray.origin, ray.direction), cast)?;
        Some(Hit { point: ray.origin + ray.direction * distance, distance, part })
    }

    /// Whether any triangle is blended.
    pub fn is_translucent(&self) -> bool {
        let blends = |primitive: &Primitive| {
            primitive.material.alpha == Alpha::Blend && !primitive.triangles.is_empty()
        };
        self.batches().any(|batch| batch.portion().primitives().iter().any(blends))
    }

    /// Makes later rays quick, which the first few would otherwise not be.
    pub fn prepare_for_rays(&self) {
        self.meshes().for_each(|mesh| mesh.shape.prepare_for_rays());
    }

    fn tree(&self) -> &Bvh {
        let reach =
            |instance: &Instance| instance.portion.shape().bounds.transformed(instance.world_from_object);
        cached(&self.tree, || {
            Bvh::new(&self.instances.par_iter().with_min_len(256).map(reach).collect::<Vec<_>>())
        })
    }
}

impl Subject for Posed {
    /// The least of the negated dot products is the farthest.
    fn farthest(&self, direction: DVec3) -> Option<DVec3> {
        let of_instance = |index: usize, least: f64| {
            let Instance { portion, world_from_object, .. } = &self.instances[index];
            let (reach, point) = portion.shape().farthest_beyond(world_from_object, direction, -least)?;
            Some((-reach, point))
        };
        self.tree().least(|bounds| -reach_of(bounds, direction), of_instance).map(|(_, point)| point)
    }

    fn bounds(&self) -> Bounds {
        Posed::bounds(self)
    }
}
