//! What a triangle needs whose light depends on where it is: with ambient occlusion, or in the style `physical`.

use glam::{DMat3, Vec3, Vec4};

use super::paint::{Nudge, Spot, Weights, interpolated};
use super::physical::Basis;
use super::vertex::{Attributes, VertexStage};
use crate::scene::{Physical, Primitive, Slot};

pub struct Detail<'a> {
    pub weights: Weights,
    /// In local space.
    pub places: [Vec3; 3],
    pub material: &'a Physical,
    pub blends: bool,
    pub mapping: Option<Mapping>,
}

/// How a triangle lies in its material's maps.
pub struct Mapping {
    uvs: [Vec4; 3],
    /// Along the world's axes.
    tangents: [Vec4; 3],
    /// −1 on a back face, and for a mirrored instance.
    tangent_sign: f32,
    bitangent_sign: f32,
}

impl<'a> Detail<'a> {
    pub fn new(
        stage: &VertexStage<'a>,
        attributes: &Attributes,
        primitive: &'a Primitive,
        weights: Weights,
    ) -> Self {
        let item = attributes.item;
        let placed = &stage.instances[item.instance as usize];
        let material = primitive.material.physical();
        let face = item.index as usize;
        let mapping = || {
            let local_from_object = DMat3::from_mat4(placed.local_from_object);
            let tangents = placed.bumped.map_or([Vec4::ZERO; 3], |bumped| {
                bumped.triangle(placed.mesh.triangles(), face).map(|vertex| bumped.tangents[vertex as usize])
            });
            let in_world = |own: Vec4| {
                (local_from_object * own.truncate().as_dvec3() * placed.mesh.shape.bounds.scale())
                    .as_vec3()
                    .extend(own.w)
            };
            Mapping {
                uvs: placed.mesh.triangles()[face].map(|vertex| placed.mesh.map_uvs[vertex as usize]),
                tangents: tangents.map(in_world),
                tangent_sign: if stage.faces_away(item) { -1.0 } else { 1.0 },
                bitangent_sign: if placed.is_mirrored { -1.0 } else { 1.0 },
            }
        };
        Self {
            weights,
            places: attributes
                .positions
                .map(|corner| placed.local_from_object.transform_point3(corner).as_vec3()),
            material,
            blends: stage.frame.blends(placed.mesh, primitive),
            mapping: stage.frame.is_mapped(placed.mesh, primitive).then(mapping),
        }
    }

    /// At a point with these weights and this unit normal.
    #[inline(always)]
    pub fn basis_of(&self, weights: Vec3, normal: Vec3) -> Basis {
        let Some(mapping) = &self.mapping else {
            return Basis { tangent: Vec3::ZERO, bitangent: Vec3::ZERO, normal };
        };
        let tangent = interpolated(mapping.tangents, weights);
        let unit = tangent.truncate().reject_from_normalized(normal).normalize_or_zero();
        let handedness = if tangent.w < 0.0 { -mapping.bitangent_sign } else { mapping.bitangent_sign };
        Basis { tangent: unit * mapping.tangent_sign, bitangent: normal.cross(unit) * handedness, normal }
    }

    #[inline(always)]
    pub fn sample(&self, slot: Slot, spot: &Spot, nudge: Nudge) -> Option<Vec4> {
        let uvs = self.mapping.as_ref()?.uvs;
        let (map, texture) = self.material.map(slot)?;
        Some(
            spot.sample(
                texture.levels(map.sampler.encoding),
                map.sampler,
                uvs.map(|uvs| map.place(uvs)),
                nudge,
            ) + nudge.values,
        )
    }
}
