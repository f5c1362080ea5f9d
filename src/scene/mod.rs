//! What there is to draw: meshes, their materials, and the places where they stand.

mod builder;
pub(crate) mod bvh;
mod edges;
mod faces;
mod fans;
mod material;
mod mesh;
mod normals;
mod outermost;
mod pick;
mod texture;
pub(crate) mod weld;

use std::sync::Arc;

pub(crate) use builder::MeshBuilder;
pub(crate) use edges::{CREASE_DEGREES, Joint, cos_crease};
use glam::{DMat3, DMat4, DVec3};
pub use material::Material;
pub(crate) use material::{Alpha, Sampler, Wrap};
pub(crate) use mesh::Part;
pub use mesh::{Mesh, MeshError};
pub(crate) use normals::Shading;
use rayon::prelude::*;
pub(crate) use texture::Texture;

use crate::camera::{Bounds, Subject};

/// One place where a mesh stands.
#[derive(Debug, Clone)]
pub(crate) struct Instance {
    pub mesh: Arc<Mesh>,
    pub world_from_object: DMat4,
}

/// Meshes placed in a world. A clone shares the meshes.
///
/// ```
/// use monge::glam::{DMat4, DVec3};
/// use monge::{Mesh, Scene};
///
/// let triangle = Mesh::new(vec![DVec3::ZERO, DVec3::X, DVec3::Y], vec![[0, 1, 2]])?;
/// let mut scene = Scene::new();
/// scene.add(triangle, [DMat4::IDENTITY, DMat4::from_translation(DVec3::Z)]);
/// assert_eq!((scene.triangle_count(), scene.area()), (2, 1.0));
/// # Ok::<(), monge::MeshError>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Scene {
    /// Instances of one mesh stand together.
    pub(crate) instances: Vec<Instance>,
    bounds: std::sync::OnceLock<Bounds>,
}

impl Scene {
    /// A scene with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an instance of `mesh` for each model matrix. The matrices must be affine.
    pub fn add(&mut self, mesh: Mesh, world_from_object: impl IntoIterator<Item = DMat4>) {
        let mesh = Arc::new(mesh);
        let place = |world_from_object| Instance { mesh: Arc::clone(&mesh), world_from_object };
        self.instances.extend(world_from_object.into_iter().map(place));
        self.bounds.take();
    }

    /// Moves everything by an affine matrix.
    pub fn transform(&mut self, matrix: DMat4) {
        for instance in &mut self.instances {
            instance.world_from_object = matrix * instance.world_from_object;
        }
        self.bounds.take();
    }

    /// The number of triangles, with every instance counted.
    pub fn triangle_count(&self) -> usize {
        self.instances.iter().map(|instance| instance.mesh.triangles.len()).sum()
    }

    /// The number of line segments, with every instance counted.
    pub fn line_count(&self) -> usize {
        self.instances.iter().map(|instance| instance.mesh.lines.len()).sum()
    }

    /// The number of points, with every instance counted.
    pub fn point_count(&self) -> usize {
        self.instances.iter().map(|instance| instance.mesh.points.len()).sum()
    }

    /// The area of all triangles in world space.
    pub fn area(&self) -> f64 {
        let area = |instance: &Instance| {
            let mesh = &instance.mesh;
            let world_from_normal = cofactors(instance.world_from_object);
            (0..mesh.triangles.len())
                .map(|face| (world_from_normal * mesh.face_cross(face)).length())
                .sum::<f64>()
        };
        self.instances.par_iter().map(area).collect::<Vec<_>>().iter().fold(0.0, |sum, area| sum + area) / 2.0
    }

    /// The smallest box around everything, in world space.
    pub fn bounds(&self) -> Bounds {
        let outermost =
            DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).filter_map(|axis| self.farthest(axis));
        *self.bounds.get_or_init(|| Bounds::around(outermost))
    }

    /// Each mesh's run of instances, with the index of its first.
    pub(crate) fn batches(&self) -> impl Iterator<Item = (usize, &[Instance])> {
        let runs = self.instances.chunk_by(|a, b| Arc::ptr_eq(&a.mesh, &b.mesh));
        runs.scan(0, |next, run| Some((std::mem::replace(next, *next + run.len()), run)))
    }
}

impl From<Mesh> for Scene {
    fn from(mesh: Mesh) -> Self {
        let mut scene = Self::new();
        scene.add(mesh, [DMat4::IDENTITY]);
        scene
    }
}

impl Subject for Scene {
    fn farthest(&self, direction: DVec3) -> Option<DVec3> {
        let mut best = None;
        let mut reach = f64::NEG_INFINITY;
        for Instance { mesh, world_from_object } in &self.instances {
            let in_object = DMat3::from_mat4(*world_from_object).transpose() * direction;
            let offset = world_from_object.w_axis.truncate().dot(direction);
            if let Some(point) = mesh.farthest_beyond(in_object, reach - offset) {
                reach = point.dot(in_object) + offset;
                best = Some(world_from_object.transform_point3(point));
            }
        }
        best
    }

    fn bounds(&self) -> Bounds {
        Scene::bounds(self)
    }
}

/// Takes the cross product of two edges to that of their images. It is the inverse transpose times the
/// determinant, so normals keep to the winding under a mirror, and a matrix that flattens still has one.
pub(crate) fn cofactors(matrix: DMat4) -> DMat3 {
    let DMat3 { x_axis, y_axis, z_axis } = DMat3::from_mat4(matrix);
    DMat3::from_cols(y_axis.cross(z_axis), z_axis.cross(x_axis), x_axis.cross(y_axis))
}
