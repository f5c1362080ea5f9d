//! A primitive's morph targets and skin weights.

use glam::{Vec3, Vec4Swizzles};
use gltf::json::mesh::Primitive;

use super::accessor::Accessor;
use super::buffers::Buffers;
use crate::import::context::Context;
use crate::import::error::{Fault, fail};
use crate::import::limits;
use crate::scene::{Deformers, Influence, Offset};

/// A primitive's vertices: their numbers in its accessors, and that of the first in the mesh.
#[derive(Clone, Copy)]
pub struct Vertices<'a> {
    pub used: &'a [u32],
    pub first: u32,
}

impl Vertices<'_> {
    fn check(self, accessor: &Accessor) -> Result<(), Fault> {
        match self.used.last() {
            Some(&last) if last as usize >= accessor.count => {
                fail!("has a morph target or skin for only {} of its vertices", accessor.count)
            }
            _ => Ok(()),
        }
    }
}

pub fn add_targets(
    context: &mut Context,
    buffers: &Buffers,
    primitive: &Primitive,
    vertices: Vertices,
    deformers: &mut Deformers,
) -> Result<(), Fault> {
    for (number, target) in primitive.targets.iter().flatten().enumerate() {
        context.spend_on_motion(vertices.used.len())?;
        let mut read = |accessor: Option<usize>| {
            accessor
                .map(|accessor| Accessor::read_up_to(context, buffers, accessor, limits::VERTICES.most))
                .transpose()
        };
        let accessors = [
            read(target.positions.map(|index| index.value()))?,
            read(target.normals.map(|index| index.value()))?,
        ];
        accessors.iter().flatten().try_for_each(|accessor| vertices.check(accessor))?;
        let offset = |(vertex, &own): (u32, &u32)| {
            let [position, normal] = accessors.each_ref().map(|accessor| {
                accessor.as_ref().map_or(Vec3::ZERO, |accessor| accessor.get(own as usize).xyz().as_vec3())
            });
            ([position, normal] != [Vec3::ZERO; 2]).then_some(Offset { vertex, position, normal })
        };
        deformers.targets.resize_with(deformers.targets.len().max(number + 1), Vec::new);
        deformers.targets[number].extend((vertices.first..).zip(vertices.used).filter_map(offset));
    }
    Ok(())
}

/// `sets` has the joints and the weights of four influences each.
pub fn add_influences(
    context: &mut Context,
    sets: &[[Accessor; 2]],
    vertices: Vertices,
    deformers: &mut Deformers,
) -> Result<(), Fault> {
    context.spend_on_motion(sets.len() * vertices.used.len())?;
    sets.as_flattened().iter().try_for_each(|accessor| vertices.check(accessor))?;
    for (vertex, &own) in (vertices.first..).zip(vertices.used) {
        for [bones, weights] in
            sets.iter().map(|set| set.each_ref().map(|accessor| accessor.get(own as usize).to_array()))
        {
            let influences = bones.into_iter().zip(weights).filter(|&(_, weight)| weight > 0.0);
            deformers.influences.extend(influences.map(|(bone, weight)| Influence {
                vertex,
                bone: bone as u32,
                weight: weight as f32,
            }));
        }
    }
    Ok(())
}
