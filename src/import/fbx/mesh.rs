//! A mesh with the materials that a node gives it, and what deforms it.

use std::collections::HashMap;

use super::convert;
use super::material::{Look, Materials, placer};
use crate::bulk::grouped;
use crate::import::context::Context;
use crate::import::error::Fault;
use crate::import::polygon;
use crate::scene::{Deformers, Influence, MeshBuilder, Offset};

/// Also gives, for each vertex, the file's control point that it is a copy of.
pub fn read(
    context: &mut Context,
    materials: &mut Materials,
    node: &ufbx::Node,
    source: &ufbx::Mesh,
) -> Result<(MeshBuilder, Vec<u32>), Fault> {
    let mut mesh = MeshBuilder::default();
    let mut control_points = Vec::new();
    for part in source.material_parts.iter().filter(|part| part.num_faces > 0) {
        let look = match node.materials.get(part.index as usize) {
            Some(material) => materials.look(context, material, source.vertex_uv.exists)?,
            None => Look::default(),
        };
        let placers = look.textures.map(|texture| texture.map(|texture| placer(source, texture)));
        let mut own = MeshBuilder::default();
        let mut known = HashMap::new();
        let mut corners = Vec::new();
        for face in part.face_indices.iter().map(|&face| source.faces[face as usize]) {
            corners.clear();
            for corner in (face.index_begin as usize..).take(face.num_indices as usize) {
                let control_point = source.vertex_indices[corner];
                let normal = source
                    .vertex_normal
                    .exists
                    .then(|| convert::vector(source.vertex_normal[corner]).as_vec3());
                // Artists keep masks in vertex colours, which a material does not show.
                let colour = (source.vertex_color.exists && look.material.texture.is_none())
                    .then(|| materials.decode(source.vertex_color[corner]));
                let uvs = placers.each_ref().map(|placer| placer.as_ref().map(|place| place(corner)));
                let [base, emission, maps] = uvs.map(|uv| uv.map(|uv| uv.extend(0.0)));
                let bits = [normal, colour, base, emission, maps]
                    .map(|vector| vector.unwrap_or_default().to_array().map(f32::to_bits));
                corners.push(*known.entry((control_point, bits)).or_insert_with(|| {
                    control_points.push(control_point);
                    own.positions.push(convert::vector(source.vertices[control_point as usize]));
                    own.normals.extend(normal);
                    own.colours.extend(colour.map(|colour| colour.extend(1.0)));
                    own.uvs.extend(uvs[0]);
                    own.emission_uvs.extend(uvs[1]);
                    own.map_uvs.extend(maps.map(|uv| uv.extend(0.0)));
                    own.positions.len() as u32 - 1
                }));
            }
            own.points.extend(corners.iter().filter(|_| corners.len() == 1));
            polygon::add(&mut own, &corners)?;
        }
        mesh.append(own);
        mesh.paint(look.material);
    }
    Ok((mesh, control_points))
}

/// In the order of the morph targets that they become.
pub fn blend_channels(mesh: &ufbx::Mesh) -> impl Iterator<Item = &ufbx::BlendChannel> {
    mesh.blend_deformers.iter().flat_map(|deformer| &deformer.channels)
}

pub fn deformers(
    context: &mut Context,
    mesh: &ufbx::Mesh,
    control_points: &[u32],
) -> Result<Deformers, Fault> {
    let mut deformers = Deformers::default();
    if let Some(skin) = mesh.skin_deformers.first() {
        context.spend_on_motion(skin.weights.len())?;
        for (vertex, own) in (0..)
            .zip(control_points)
            .filter_map(|(vertex, &point)| Some((vertex, skin.vertices.get(point as usize)?)))
        {
            let weights = skin.weights.iter().skip(own.weight_begin as usize).take(own.num_weights as usize);
            deformers.influences.extend(weights.map(|weight| Influence {
                vertex,
                bone: weight.cluster_index,
                weight: weight.weight as f32,
            }));
        }
    }
    if mesh.blend_deformers.is_empty() {
        return Ok(deformers);
    }
    let (copies, groups) =
        grouped(mesh.vertices.len(), control_points.iter().map(|&point| point as usize).zip(0_u32..));
    for channel in blend_channels(mesh) {
        if channel.keyframes.len() > 1 {
            context.warn("the in-between shapes of a blend shape are left out");
        }
        let mut target = Vec::new();
        if let Some(shape) = &channel.target_shape {
            for (&point, &offset) in shape
                .offset_vertices
                .iter()
                .zip(&shape.position_offsets)
                .filter(|(point, _)| (**point as usize) < mesh.vertices.len())
            {
                let offset = |&vertex: &u32| Offset {
                    vertex,
                    position: convert::vector(offset).as_vec3(),
                    normal: glam::Vec3::ZERO,
                };
                target.extend(copies[groups.range(point as usize)].iter().map(offset));
            }
        }
        context.spend_on_motion(target.len())?;
        deformers.targets.push(target);
    }
    Ok(deformers)
}
