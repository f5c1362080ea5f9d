//! A scene as renderers and drawings take it: a flat list of what is shown, and where.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use glam::DVec3;
use rayon::prelude::*;

use super::crossings::{CrossingLine, find_crossings};
use super::cues::Cues;
use super::instance::{Instance, Portion};
use super::material::Material;
use super::mesh::Mesh;
use super::physical::Map;
use super::primitive::Counts;
use super::strays::bulk_bounds;
use crate::bulk::cached;
use crate::camera::{Bounds, Ray, Subject};
use crate::geometry::{Bvh, Hole, entry_distance, reach_of};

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

    /// Its runs of instances that pass a test.
    pub fn those_that(self, pass: impl Fn(&Instance) -> bool) -> Vec<Self> {
        self.runs_by(pass).into_iter().filter(|&(_, passes)| passes).map(|(run, _)| run).collect()
    }

    /// Cut wherever the outcome of a test changes. Each run comes with its outcome.
    pub fn runs_by(self, test: impl Fn(&Instance) -> bool) -> Vec<(Self, bool)> {
        let outcomes: Vec<_> = self.instances.iter().map(test).collect();
        let mut runs = Vec::new();
        let mut start = 0;
        for run in outcomes.chunk_by(PartialEq::eq) {
            runs.push((
                Self { first: self.first + start, instances: &self.instances[start..][..run.len()] },
                run[0],
            ));
            start += run.len();
        }
        runs
    }

    /// Those of its instances among all.
    pub fn indices(&self) -> Range<u32> {
        self.first as u32..(self.first + self.instances.len()) as u32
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
    /// No other has it, so a renderer can tell that nothing has changed.
    pub id: u64,
    /// In the order of drawing. Those of one mesh stand together.
    pub instances: Vec<Instance>,
    pub counts: Counts,
    /// The ids of the parts that a section has cut and could not cap, in order.
    pub uncapped: Vec<u32>,
    crossings: OnceLock<Vec<CrossingLine>>,
    pub cues: Cues,
    bounds: OnceLock<Bounds>,
    bulk: OnceLock<Bounds>,
    /// Over the instances, so that a fit or a ray need not visit each.
    tree: OnceLock<Bvh>,
}

impl Posed {
    pub fn new(instances: Vec<Instance>) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let counts = instances.iter().map(|instance| instance.portion.counts()).sum();
        Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            instances,
            counts,
            uncapped: Vec::new(),
            crossings: OnceLock::new(),
            cues: Cues::default(),
            bounds: OnceLock::new(),
            bulk: OnceLock::new(),
            tree: OnceLock::new(),
        }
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

    /// The box around all but distant outliers. Tolerances and grids take their scale from it.
    pub fn bulk(&self) -> Bounds {
        let whole = self.bounds();
        *cached(&self.bulk, || bulk_bounds(&self.instances, self.counts, whole).unwrap_or(whole))
    }

    pub fn has_outliers(&self) -> bool {
        self.bulk() != self.bounds()
    }

    /// The length that the rounding of a point's coordinates is a share of: the bulk's size, and more at an outlier.
    pub fn scale_at(&self, point: DVec3) -> f64 {
        let bulk = self.bulk();
        bulk.scale().max(point.distance(bulk.centre())).min(self.bounds().scale())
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

    /// An instance for each part, by id.
    pub fn parts(&self) -> Vec<Instance> {
        let of_instance = |instance: &Instance| {
            instance.portion.pieces().into_iter().map(|piece| instance.with(piece)).collect::<Vec<_>>()
        };
        let mut parts: Vec<_> = self.instances.iter().flat_map(of_instance).collect();
        parts.sort_by_key(Instance::id);
        parts
    }

    /// By part, then from the widest, then by place.
    pub fn holes(&self) -> Vec<Hole> {
        // One of each batch first, or each of a mesh's instances would find its holes again.
        self.batches().collect::<Vec<_>>().par_iter().for_each(|batch| _ = batch.instances[0].holes());
        let mut holes: Vec<_> = self.instances.par_iter().flat_map_iter(Instance::holes).collect();
        let step = 1e-4 * self.bulk().scale();
        holes.sort_by_key(|hole| {
            (
                hole.part,
                -(hole.diameter / step).round() as i64,
                (hole.centre / step).round().as_i64vec3().to_array(),
            )
        });
        holes
    }

    /// Where surfaces pass through each other.
    pub fn crossings(&self) -> &[CrossingLine] {
        cached::<Vec<_>>(&self.crossings, || find_crossings(&self.instances, self.bulk().rounding() * 2.0))
    }

    pub fn hit(&self, ray: Ray) -> Option<Hit> {
        let (distance, instance, face) = self.cast(ray)?;
        let part = instance.id_at(instance.mesh().triangles()[face][0]);
        Some(Hit { point: ray.origin + ray.direction * distance, distance, part })
    }

    /// The distance to the first triangle that a ray meets, its instance, and its index in that one's mesh.
    pub fn cast(&self, ray: Ray) -> Option<(f64, &Instance, usize)> {
        let cast = |index: usize, _| {
            let instance = &self.instances[index];
            let Portion { mesh, subset } = &instance.portion;
            let first_vertex = |face: usize| mesh.triangles()[face][0];
            let is_culled = |face| instance.front_normal(face).dot(ray.direction) > 0.0;
            let is_shown = |face| {
                subset.has(mesh.piece_of(first_vertex(face)))
                    && !(mesh.primitive_of_face(face).material.is_single_sided && is_culled(face))
            };
            entry_distance(&instance.reach(), ray.origin, ray.direction).is_finite().then_some(())?;
            let (distance, face) = mesh.shape.cast(instance.world_from_object, ray, is_shown)?;
            Some((distance, (instance, face)))
        };
        let (distance, (instance, face)) =
            self.tree().least(|bounds| entry_distance(bounds, ray.origin, ray.direction), cast)?;
        Some((distance, instance, face))
    }

    /// Those of its triangles, some perhaps several times.
    pub fn materials(&self) -> impl Iterator<Item = &Material> {
        let primitives = self.batches().flat_map(|batch| batch.portion().primitives());
        primitives.filter(|primitive| !primitive.triangles.is_empty()).map(|primitive| &primitive.material)
    }

    /// Decodes the maps of physical materials, and says what is wrong with any.
    pub fn prepare_maps(&self) -> Vec<String> {
        let mut maps: Vec<_> =
            self.materials().flat_map(|material| material.physical().maps.iter().flatten()).collect();
        let mut seen = HashSet::new();
        maps.retain(|map| seen.insert((Arc::as_ptr(&map.image), map.sampler.encoding)));
        let prepare = |map: &&Map| {
            let levels = map.image.texture().as_ref().map(|texture| texture.levels(map.sampler.encoding));
            levels.err().map(|cause| format!("the texture {cause}"))
        };
        maps.par_iter().filter_map(prepare).collect()
    }

    /// Makes later rays quick, which the first few would otherwise not be.
    pub fn prepare_for_rays(&self) {
        self.meshes().for_each(|mesh| mesh.shape.prepare_for_rays());
    }

    fn tree(&self) -> &Bvh {
        cached(&self.tree, || {
            Bvh::new(&self.instances.par_iter().with_min_len(256).map(Instance::reach).collect::<Vec<_>>())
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
