//! Positions over a topology, and what follows from the two. Each result is worked out when it is first needed.

use std::sync::{Arc, OnceLock};

use glam::{DMat3, DMat4, DVec3};

use super::clusters::Clusters;
use super::edges::Edges;
use super::exact::ExactFaces;
use super::facets::Facets;
use super::holes::{Hole, find_holes};
use super::normals::Normals;
use super::outermost::{Outermost, reach_of};
use super::outliers::{self, Element, SAMPLE_COUNT};
use super::ray::RayCaster;
use super::real_edges::RealEdges;
use super::solid::Solid;
use super::topology::Topology;
use super::triangles::{NormalHints, Triangles, cofactors};
use super::watertight::is_watertight;
use super::weld::first_of;
use crate::bulk::{at_corners, cached};
use crate::camera::{Bounds, Ray};

#[derive(Debug)]
pub struct Shape {
    /// Finite, and each in use.
    pub positions: Vec<DVec3>,
    pub topology: Arc<Topology>,
    pub bounds: Bounds,
    /// The box around all but its distant outliers, which tolerances are shares of.
    pub bulk: Bounds,
    /// A point close to most of its vertices. Relative to it, f32 holds them best.
    pub origin: DVec3,
    /// Where the mesh comes from a CAD program.
    pub exact: Option<ExactFaces>,
    outermost: Outermost,
    ray_caster: RayCaster,
    solid: OnceLock<Solid>,
    is_watertight: OnceLock<bool>,
    facets: OnceLock<Facets>,
    real_edges: OnceLock<RealEdges>,
    holes: OnceLock<Vec<Hole>>,
}

impl Shape {
    pub fn new(positions: Vec<DVec3>, topology: Arc<Topology>) -> Self {
        let (outermost, bounds) = Outermost::new(&positions);
        let huddle = outliers::huddle_centre(&positions, bounds);
        let bulk = huddle.and_then(|_| {
            let element = |&triangle| Element::triangle(at_corners(&positions, triangle));
            let step = topology.triangles.len().div_ceil(SAMPLE_COUNT).max(1);
            let sample = topology.triangles.iter().step_by(step).map(element).collect();
            outliers::bulk_bounds(bounds, sample, topology.triangles.iter().map(element))
        });
        Self {
            positions,
            topology,
            bounds,
            bulk: bulk.unwrap_or(bounds),
            origin: huddle.unwrap_or(bounds.centre()),
            exact: None,
            outermost,
            ray_caster: RayCaster::default(),
            solid: OnceLock::new(),
            is_watertight: OnceLock::new(),
            facets: OnceLock::new(),
            real_edges: OnceLock::new(),
            holes: OnceLock::new(),
        }
    }

    #[inline(always)]
    pub fn triangles(&self) -> Triangles<'_> {
        Triangles { positions: &self.positions, indices: &self.topology.triangles, scale: self.bulk.scale() }
    }

    /// For each vertex, the first one at the same position. Empty where they are welded already.
    pub fn firsts(&self) -> &[u32] {
        self.topology.firsts(&self.positions)
    }

    /// A face's vertices, with one standing for all at its position.
    pub fn welded_corners(&self, face: usize) -> [usize; 3] {
        let firsts = self.firsts();
        self.topology.triangles[face].map(|vertex| first_of(firsts, vertex) as usize)
    }

    pub fn edges(&self) -> &Edges {
        self.topology.edges(self.triangles())
    }

    pub fn solid(&self) -> &Solid {
        cached(&self.solid, || Solid::new(self.triangles(), &self.topology.welded(&self.positions)))
    }

    /// Whether it is a closed manifold whose faces are wound outward.
    pub fn is_watertight(&self) -> bool {
        *cached(&self.is_watertight, || {
            is_watertight(self.triangles(), &self.topology.welded(&self.positions))
        })
    }

    pub fn knows_if_watertight(&self) -> bool {
        self.is_watertight.get().is_some()
    }

    pub fn facets(&self) -> &Facets {
        cached(&self.facets, || Facets::new(self.triangles(), self.edges()))
    }

    pub fn real_edges(&self) -> &RealEdges {
        cached(&self.real_edges, || match &self.exact {
            Some(faces) => RealEdges::exact(self.triangles(), self.edges(), self.facets(), faces),
            None => RealEdges::new(self.triangles(), self.edges(), self.facets(), self.firsts()),
        })
    }

    /// In world space.
    pub fn holes(&self, world_from_object: DMat4) -> Vec<Hole> {
        let linear = DMat3::from_mat4(world_from_object);
        let scale = linear.x_axis.length();
        let keeps_shapes = (linear.transpose() * linear / (scale * scale)).abs_diff_eq(DMat3::IDENTITY, 1e-5);
        if !keeps_shapes {
            let positions =
                self.positions.iter().map(|&point| world_from_object.transform_point3(point)).collect();
            // The copy shares the topology, whose edges must not depend on the shape that asks first.
            self.edges();
            return Self::new(positions, Arc::clone(&self.topology)).holes(DMat4::IDENTITY);
        }
        let own = cached(&self.holes, || {
            let (facets, solid) = rayon::join(|| self.facets(), || self.solid());
            let clearance =
                |ray| self.cast(DMat4::IDENTITY, ray, |_| true).map_or(f64::INFINITY, |hit| hit.0);
            let found = find_holes(self.triangles(), facets, &solid.facings, clearance).into_iter();
            found
                .map(|hole| self.exact.as_ref().map_or(hole, |faces| faces.correct(hole)))
                .collect::<Vec<_>>()
        });
        own.iter().map(|hole| hole.transformed(world_from_object, scale)).collect()
    }

    /// How many segments its wireframe has: its edges, and then its lines.
    pub fn wire_count(&self) -> usize {
        self.edges().count() + self.topology.lines.len()
    }

    pub fn wire(&self, index: usize) -> [DVec3; 2] {
        let edges = self.edges();
        let ends = match index.checked_sub(edges.count()) {
            None => edges.ends(&self.topology.triangles, index),
            Some(line) => self.topology.lines[line],
        };
        ends.map(|vertex| self.positions[vertex as usize])
    }

    /// For the corners that `hints` give none.
    pub fn normals(&self, hints: &NormalHints) -> Normals {
        let triangles = &self.topology.triangles;
        let has_normal = |&vertex: &u32| hints.normal(vertex).is_some();
        if triangles.as_flattened().iter().all(has_normal) {
            return Normals::default();
        }
        Normals::new(Clusters::new(triangles, &self.outermost, self.firsts()))
    }

    pub fn area(&self, world_from_object: DMat4) -> f64 {
        let triangles = self.triangles();
        let world_from_normal = cofactors(world_from_object);
        let twice_area = |face| (world_from_normal * triangles.cross(face)).length();
        (0..triangles.indices.len()).map(twice_area).fold(0.0, |sum, area| sum + area) / 2.0
    }

    /// `None` unless its triangles enclose something.
    pub fn volume(&self, world_from_object: DMat4) -> Option<f64> {
        self.solid().volume.map(|volume| volume * DMat3::from_mat4(world_from_object).determinant().abs())
    }

    /// The vertex that lies farthest along `direction` in world space, if its dot product with it is above `reach`.
    /// The dot product comes first.
    pub fn farthest_beyond(
        &self,
        world_from_object: &DMat4,
        direction: DVec3,
        reach: f64,
    ) -> Option<(f64, DVec3)> {
        let in_object = DMat3::from_mat4(*world_from_object).transpose() * direction;
        let offset = world_from_object.w_axis.truncate().dot(direction);
        if reach_of(&self.bounds, in_object) <= reach - offset {
            return None;
        }
        let vertex = self.outermost.beyond(&self.positions, in_object, reach - offset)?;
        Some((vertex.dot(in_object) + offset, world_from_object.transform_point3(vertex)))
    }

    /// The smallest box around it in world space.
    pub fn bounds_in(&self, world_from_object: &DMat4) -> Bounds {
        let directions = DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
        let farthest = |direction| self.farthest_beyond(world_from_object, direction, f64::NEG_INFINITY);
        Bounds::around(directions.filter_map(farthest).map(|(_, point)| point))
    }

    /// The distance to the first of the accepted triangles that a ray in world space meets, and its index.
    pub fn cast(
        &self,
        world_from_object: DMat4,
        ray: Ray,
        accepts: impl Fn(usize) -> bool + Sync,
    ) -> Option<(f64, usize)> {
        self.ray_caster.cast(self.triangles(), world_from_object, ray, accepts)
    }

    /// Makes later rays quick, which the first few would otherwise not be.
    pub fn prepare_for_rays(&self) {
        self.ray_caster.prepare(self.triangles());
    }
}
