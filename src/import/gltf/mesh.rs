//! A glTF mesh's primitives, as one mesh.

use std::sync::Arc;

use glam::{DVec3, DVec4, Vec3, Vec4, Vec4Swizzles};
use gltf::json::Root;
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;

use super::accessor::Accessor;
use super::buffers::Buffers;
use super::deformers::{Vertices, add_influences, add_targets};
use super::draco::Draco;
use super::json::{index, item, list, numbers};
use super::material::{Look, Materials};
use super::textures::Placement;
use crate::geometry::exact::ExactCylinder;
use crate::geometry::weld;
use crate::import::context::Context;
use crate::import::error::{Fault, fail};
use crate::scene::{Deformers, MeshBuilder};

/// How many triangles, lines and points a mesh's accessors declare.
pub fn promised_primitives(root: &Root, mesh: &gltf::json::Mesh) -> u64 {
    mesh.primitives.iter().map(|primitive| promised(root, primitive)).fold(0, u64::saturating_add)
}

fn promised(root: &Root, primitive: &Primitive) -> u64 {
    let counted = primitive.indices.or(primitive.attributes.get(&Valid(Semantic::Positions)).copied());
    let count = counted.and_then(|accessor| root.get(accessor)).map_or(0, |accessor| accessor.count.0);
    match primitive.mode {
        Valid(Mode::Triangles) => count / 3,
        Valid(Mode::Lines) => count / 2,
        _ => count,
    }
}

pub fn read(
    context: &mut Context,
    buffers: &Buffers,
    materials: &mut Materials,
    json: &gltf::json::Mesh,
) -> Result<(MeshBuilder, Deformers), Fault> {
    let mut mesh = MeshBuilder::default();
    let mut deformers = Deformers::default();
    for primitive in &json.primitives {
        let mut look = materials.look(context, buffers, primitive)?;
        let built =
            read_primitive(context, buffers, primitive, &look, mesh.positions.len() as u32, &mut deformers)?;
        let lacks_base = look.base.is_some() && built.uvs.is_empty();
        let lacks_emission = look.emission.is_some() && built.emission_uvs.is_empty();
        let lacks_maps = !look.map_uv_sets.is_empty() && built.map_uvs.is_empty();
        if (lacks_base || lacks_emission || lacks_maps) && !built.triangles.is_empty() {
            context.warn("a texture is left out where a primitive lacks its coordinates");
        }
        if lacks_base {
            look.material.texture = None;
        }
        if lacks_emission {
            look.material.emission_texture = None;
            look.material.emission = Vec3::ZERO;
        }
        if let Some(physical) = look.material.physical.as_mut().filter(|_| lacks_maps) {
            Arc::make_mut(physical).maps = Default::default();
        }
        mesh.append(built);
        mesh.paint(look.material);
        if context.is_from_cad {
            mesh.cylinders.get_or_insert_default().extend(cylinders(primitive));
        }
    }
    Ok((mesh, deformers))
}

/// cascadio lists a primitive's faces in an extension.
fn cylinders(primitive: &Primitive) -> impl Iterator<Item = ExactCylinder> {
    let extension =
        primitive.extensions.as_ref().and_then(|extensions| extensions.others.get("TM_brep_faces"));
    let faces = extension.into_iter().flat_map(|extension| list(&extension["faces"]));
    faces.filter(|face| face["type"] == "cylinder").filter_map(|face| {
        Some(ExactCylinder {
            origin: numbers(&face["origin"])?.into(),
            axis: DVec3::from(numbers(&face["axis"])?).try_normalize()?,
            radius: face["radius"].as_f64()?,
        })
    })
}

/// Its vertices will count from `first` in the mesh, and do so in `deformers`.
fn read_primitive(
    context: &mut Context,
    buffers: &Buffers,
    primitive: &Primitive,
    look: &Look,
    first: u32,
    deformers: &mut Deformers,
) -> Result<MeshBuilder, Fault> {
    let Valid(mode) = primitive.mode else { fail!("has a primitive of an unknown mode") };
    let packed = primitive
        .extensions
        .as_ref()
        .and_then(|extensions| extensions.others.get("KHR_draco_mesh_compression"));
    let decode = |packed: &serde_json::Value| {
        Draco::decode(buffers.view(context, index(&packed["bufferView"]))?, promised(buffers.root, primitive))
    };
    let draco = packed.map(decode).transpose()?;
    let mut attribute = |semantic: Semantic| {
        let id = packed.and_then(|packed| packed["attributes"].get(semantic.to_string()));
        let read = |accessor: usize| match (&draco, id) {
            (Some(draco), Some(id)) => {
                draco.attribute(index(id), item(&buffers.root.accessors, accessor, "accessor")?.normalized)
            }
            _ => Accessor::read(context, buffers, accessor),
        };
        primitive.attributes.get(&Valid(semantic)).map(|accessor| accessor.value()).map(read).transpose()
    };
    let Some(positions) = attribute(Semantic::Positions)? else { return Ok(MeshBuilder::default()) };
    let normals = attribute(Semantic::Normals)?;
    let colours = attribute(Semantic::Colors(0))?;
    let mut uvs_for = |placement: Option<Placement>| {
        placement.map_or(Ok(None), |placement| attribute(Semantic::TexCoords(placement.uv_set)))
    };
    let uvs = uvs_for(look.base)?;
    let emission_uvs = uvs_for(look.emission)?;
    // Other styles use none of these, so the primitive is drawn without any that is damaged.
    let mut for_maps =
        |semantic| attribute(semantic).ok().flatten().filter(|accessor| accessor.count >= positions.count);
    let map_uvs: Option<Vec<_>> =
        look.map_uv_sets.iter().map(|&set| for_maps(Semantic::TexCoords(set))).collect();
    let has_tangents = normals.is_some() && look.material.physical().normal_map().is_some();
    let tangents = has_tangents.then(|| for_maps(Semantic::Tangents)).flatten();
    let mut skin = Vec::new();
    while let set = skin.len() as u32
        && let (Some(bones), Some(weights)) =
            (attribute(Semantic::Joints(set))?, attribute(Semantic::Weights(set))?)
    {
        skin.push([bones, weights]);
    }

    let mut indices = match (&draco, primitive.indices) {
        (Some(draco), _) => draco.indices(),
        (None, Some(accessor)) => {
            let accessor = Accessor::read(context, buffers, accessor.value())?;
            (0..accessor.count).map(|entry| accessor.get(entry).x as u32).collect()
        }
        (None, None) => (0..positions.count as u32).collect(),
    };
    let available = [&normals, &colours, &uvs, &emission_uvs]
        .into_iter()
        .flatten()
        .fold(positions.count, |least, accessor| least.min(accessor.count));
    if let Some(past) = indices.iter().find(|&&index| index as usize >= available) {
        fail!("names vertex {past} of {available}; they count from 0");
    }
    // Many primitives may share one large accessor, and each must cost only what it uses.
    let used = weld::compact([&mut indices]);
    let gather = |accessor: Option<Accessor>| {
        accessor
            .iter()
            .flat_map(|accessor| used.iter().map(|&vertex| accessor.get(vertex as usize)))
            .collect::<Vec<_>>()
            .into_iter()
    };
    let vertices = Vertices { used: &used, first };
    add_targets(context, buffers, primitive, vertices, deformers)?;
    add_influences(context, &skin, vertices, deformers)?;
    let placed = |uvs, placement: Option<Placement>| {
        let texture_from_uv = placement.map(|placement| placement.texture_from_uv).unwrap_or_default();
        gather(uvs).map(|uv| texture_from_uv.transform_point2(uv.xy()).as_vec2()).collect()
    };
    let mut built = MeshBuilder {
        positions: used.iter().map(|&vertex| positions.get(vertex as usize).xyz()).collect(),
        normals: gather(normals).map(|normal| normal.xyz().as_vec3()).collect(),
        colours: gather(colours).map(|colour| colour.as_vec4()).collect(),
        uvs: placed(uvs, look.base),
        emission_uvs: placed(emission_uvs, look.emission),
        map_uvs: paired_uvs(&map_uvs.unwrap_or_default(), &used),
        tangents: gather(tangents)
            .map(|tangent| tangent.xyz().normalize_or_zero().extend(tangent.w.signum()).as_vec4())
            .collect(),
        ..MeshBuilder::default()
    };
    assemble(if draco.is_some() { Mode::Triangles } else { mode }, indices, &mut built);
    Ok(built)
}

/// For each of the `used` vertices, its coordinates in the first and the last of some sets.
fn paired_uvs(sets: &[Accessor], used: &[u32]) -> Vec<Vec4> {
    let Some((first, last)) = sets.first().zip(sets.last()) else { return Vec::new() };
    let pair = |&vertex: &u32| {
        DVec4::from((first.get(vertex as usize).xy(), last.get(vertex as usize).xy())).as_vec4()
    };
    used.iter().map(pair).collect()
}

fn assemble(mode: Mode, mut indices: Vec<u32>, built: &mut MeshBuilder) {
    match mode {
        Mode::Points => built.points = indices,
        Mode::Lines => built.lines = indices.as_chunks().0.to_vec(),
        Mode::LineStrip | Mode::LineLoop => {
            if mode == Mode::LineLoop && indices.len() > 1 {
                indices.push(indices[0]);
            }
            built.lines = indices.array_windows().copied().collect();
        }
        Mode::Triangles => built.triangles = indices.as_chunks().0.to_vec(),
        Mode::TriangleStrip => {
            let wound =
                |(step, &[a, b, c]): (usize, &[u32; 3])| if step % 2 == 0 { [a, b, c] } else { [a, c, b] };
            built.triangles = indices.array_windows().enumerate().map(wound).collect();
        }
        Mode::TriangleFan => {
            built.triangles = indices.array_windows().skip(1).map(|&[a, b]| [a, b, indices[0]]).collect()
        }
    }
}
