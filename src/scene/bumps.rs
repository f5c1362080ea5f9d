//! A mesh's vertices as normal maps need them: with tangents, and with copies where those are not continuous.

use glam::Vec4;
use rayon::prelude::*;

use super::mesh::Mesh;
use super::primitive::Primitive;
use crate::bulk::cached;
use crate::geometry::Shading;
use crate::geometry::tangents::{Corner, tangents};

impl Mesh {
    /// [`shading`](Self::shading) with tangents, if any material has a normal map.
    pub(crate) fn bumped_shading(&self) -> Option<&Shading> {
        let bumped = cached(&self.cache.bumped, || {
            let primitives = &self.whole.primitives;
            let has_normal_map = |primitive: &Primitive| primitive.material.physical().normal_map().is_some();
            (!self.map_uvs.is_empty() && primitives.iter().any(has_normal_map)).then(|| {
                // Before the primitives run side by side.
                self.prepare_normals();
                let tangents: Vec<_> =
                    primitives.par_iter().flat_map_iter(|primitive| self.tangents_of(primitive)).collect();
                Shading::from_corners(self.shape.triangles(), |face| self.corner_normals(face), &tangents)
            })
        });
        bumped.as_ref()
    }

    /// Whether every primitive with a normal map comes with tangents, so that none is made from the triangles.
    pub(crate) fn has_all_tangents(&self) -> bool {
        let mut bumped = self
            .whole
            .primitives
            .iter()
            .filter(|primitive| primitive.material.physical().normal_map().is_some());
        bumped.all(|primitive| self.has_tangents_in(primitive))
    }

    fn has_tangents_in(&self, primitive: &Primitive) -> bool {
        let is_given =
            |&vertex: &u32| self.tangents.get(vertex as usize).is_some_and(|tangent| tangent.w != 0.0);
        self.triangles()[primitive.triangles.clone()].as_flattened().iter().any(is_given)
    }

    /// The file's, if it has them.
    fn tangents_of(&self, primitive: &Primitive) -> Vec<[Vec4; 3]> {
        let faces = primitive.triangles.clone();
        let given = |vertex: u32| self.tangents.get(vertex as usize).copied().unwrap_or_default();
        let of_file: Vec<_> =
            self.triangles()[faces.clone()].iter().map(|triangle| triangle.map(given)).collect();
        let Some(map) =
            primitive.material.physical().normal_map().filter(|_| !self.has_tangents_in(primitive))
        else {
            return of_file;
        };

        let bounds = self.shape.bulk;
        let corners = |face: usize| {
            let normals = self.corner_normals(face);
            std::array::from_fn(|corner| {
                let vertex = self.triangles()[face][corner] as usize;
                Corner {
                    position: ((self.positions()[vertex] - bounds.centre()) / bounds.scale()).as_vec3(),
                    normal: normals[corner],
                    uv: map.place(self.map_uvs[vertex]),
                }
            })
        };
        tangents(&faces.map(corners).collect::<Vec<_>>())
    }
}
