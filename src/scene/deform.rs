//! Morph targets and skins: a mesh's vertices in a pose.

use std::sync::Arc;

use glam::{DMat4, DVec3, Vec4};
use rayon::prelude::*;

use super::deformers::{Deformers, Influence};
use super::mesh::{Deformable, Mesh, Pose};
use crate::geometry::cofactors;

impl Deformable {
    /// `origins` has, for each of the mesh's vertices, its number in the builder. They are in order. Gives `None` if
    /// nothing can move.
    pub fn new(rest: Arc<Mesh>, origins: &[u32], mut deformers: Deformers) -> Option<Arc<Self>> {
        let renumber =
            |vertex: &mut u32| origins.binary_search(vertex).map(|found| *vertex = found as u32).is_ok();
        deformers
            .targets
            .iter_mut()
            .for_each(|target| target.retain_mut(|offset| renumber(&mut offset.vertex)));
        deformers
            .influences
            .retain_mut(|influence| influence.weight > 0.0 && renumber(&mut influence.vertex));
        let can_move = !(deformers.targets.is_empty() && deformers.influences.is_empty());
        can_move.then(|| Arc::new(Self { rest, deformers }))
    }

    pub fn rest(&self) -> &Arc<Mesh> {
        &self.rest
    }

    pub fn deformers(&self) -> &Deformers {
        &self.deformers
    }

    pub fn vertex_count(&self) -> usize {
        self.rest.positions().len()
    }

    pub fn target_count(&self) -> usize {
        self.deformers.targets.len()
    }

    /// Morphs it by `weights`, and then skins it by a matrix for each bone. A vertex with no bone stays.
    pub fn posed(self: &Arc<Self>, weights: &[f64], bones: &[DMat4]) -> Arc<Mesh> {
        if bones.is_empty() && weights.iter().all(|&weight| weight == 0.0) {
            return Arc::clone(&self.rest);
        }
        let mut positions = self.rest.positions().to_vec();
        let mut normals = self.rest.hints.normals.clone();
        let mut tangents = self.rest.tangents.clone();
        for (target, &weight) in
            self.deformers.targets.iter().zip(weights).filter(|(_, weight)| **weight != 0.0)
        {
            for offset in target {
                positions[offset.vertex as usize] += offset.position.as_dvec3() * weight;
                if let Some(normal) = normals.get_mut(offset.vertex as usize) {
                    *normal += offset.normal * weight as f32;
                }
            }
        }

        let skin = |influences: &[Influence]| {
            let vertex = influences[0].vertex as usize;
            let matrix = blend(influences, bones)?;
            let normal =
                normals.get(vertex).map_or(DVec3::ZERO, |normal| cofactors(matrix) * normal.as_dvec3());
            let tangent = tangents.get(vertex).map_or(Vec4::ZERO, |tangent| {
                let turned = matrix.transform_vector3(tangent.truncate().as_dvec3());
                turned.normalize_or_zero().as_vec3().extend(tangent.w)
            });
            Some((
                vertex,
                matrix.transform_point3(positions[vertex]),
                normal.normalize_or_zero().as_vec3(),
                tangent,
            ))
        };
        let skinned: Vec<_> =
            self.deformers.influences.par_chunk_by(|a, b| a.vertex == b.vertex).filter_map(skin).collect();
        for (vertex, position, skinned_normal, skinned_tangent) in skinned {
            positions[vertex] = position;
            if let Some(normal) = normals.get_mut(vertex) {
                *normal = skinned_normal;
            }
            if let Some(tangent) = tangents.get_mut(vertex) {
                *tangent = skinned_tangent;
            }
        }
        let pose = Pose { deformable: Arc::clone(self), weights: weights.to_vec(), bones: bones.to_vec() };
        Arc::new(self.rest.moved_to(pose, positions, normals, tangents))
    }
}

/// Weights are taken as shares of their sum, which quantised ones miss by a little.
fn blend(influences: &[Influence], bones: &[DMat4]) -> Option<DMat4> {
    let mut sum = DMat4::ZERO;
    for influence in influences {
        sum += bones
            .get(influence.bone as usize)
            .map_or(DMat4::ZERO, |&bone| bone * f64::from(influence.weight));
    }
    (sum.w_axis.w > 0.0).then(|| sum * sum.w_axis.w.recip())
}
