//! The node tree, flattened into the places of meshes and cameras.

use glam::{DMat4, DQuat, DVec2, DVec3, DVec4, Vec4Swizzles};
use gltf::json::Root;
use serde_json::Value;

use super::accessor::Accessor;
use super::buffers::Buffers;
use super::{index, item};
use crate::camera::{Camera, CameraError, Projection, Size, Window, look_at};
use crate::import::context::Context;
use crate::import::error::{Fault, fail};
use crate::import::limits;

/// A camera of the file. It looks down its node's −z.
#[derive(Debug, Clone)]
pub struct FileCamera {
    world_from_node: DMat4,
    lens: Value,
}

impl FileCamera {
    pub fn at(&self, size: Size) -> Result<Camera, CameraError> {
        let is_parallel = self.lens["type"] == "orthographic";
        let lens = &self.lens[if is_parallel { "orthographic" } else { "perspective" }];
        let number = |key: &str| lens[key].as_f64().unwrap_or(f64::NAN);
        let near = number("znear");
        let far = lens["zfar"].as_f64().unwrap_or(f64::INFINITY);
        let projection = match is_parallel {
            true => Projection::orthographic(
                Window::around(DVec2::ZERO, DVec2::new(size.aspect(), 1.0) * number("ymag")),
                near,
                far,
            ),
            false => Projection::perspective(number("yfov").to_degrees(), size.aspect(), near, far),
        };
        // A node's scale does not apply to its camera.
        let DMat4 { y_axis, z_axis, w_axis, .. } = self.world_from_node;
        let turn = look_at(DVec3::ZERO, -z_axis.xyz(), y_axis.xyz())?;
        Camera::new(turn * DMat4::from_translation(-w_axis.xyz()), projection?.clip_from_view())
    }
}

/// A tree that is known to have no cycle, and to be within the limits.
pub struct Tree<'a> {
    nodes: &'a [Value],
    roots: Vec<usize>,
}

pub struct Placed {
    /// For each mesh, its model matrices.
    pub meshes: Vec<Vec<DMat4>>,
    pub cameras: Vec<FileCamera>,
}

/// What lies at and below a node.
#[derive(Clone, Copy, Default)]
struct Measure {
    nodes: u64,
    instances: u64,
    levels: u64,
}

impl Measure {
    fn and(self, other: Self) -> Self {
        Self {
            nodes: self.nodes.saturating_add(other.nodes),
            instances: self.instances.saturating_add(other.instances),
            levels: self.levels.max(other.levels),
        }
    }
}

#[derive(Clone, Copy)]
enum Visit {
    NotYet,
    Inside,
    Done(Measure),
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn instancing(node: &Value) -> &Value {
    &node["extensions"]["EXT_mesh_gpu_instancing"]["attributes"]
}

impl<'a> Tree<'a> {
    pub fn new(root: &Root, nodes: &'a Value, scenes: &Value, scene: &Value) -> Result<Self, Fault> {
        let mut tree = Self { nodes: list(nodes), roots: Vec::new() };
        let mut visits = vec![Visit::NotYet; tree.nodes.len()];
        for node in 0..tree.nodes.len() {
            tree.measure(root, node, 1, &mut visits)?;
        }
        tree.roots = if list(scenes).is_empty() {
            let children: std::collections::HashSet<_> =
                tree.nodes.iter().flat_map(|node| list(&node["children"])).map(index).collect();
            (0..tree.nodes.len()).filter(|node| !children.contains(node)).collect()
        } else {
            list(&item(list(scenes), if scene.is_null() { 0 } else { index(scene) }, "scene")?["nodes"])
                .iter()
                .map(index)
                .collect()
        };
        let mut total = Measure::default();
        for &node in &tree.roots {
            total = total.and(tree.measure(root, node, 1, &mut visits)?);
        }
        limits::INSTANCES.check(total.instances)?;
        limits::NODES.check(total.nodes)?;
        Ok(tree)
    }

    /// Counts without walking any node twice, since a few shared ones can stand for billions.
    fn measure(
        &self,
        root: &Root,
        number: usize,
        level: u64,
        visits: &mut [Visit],
    ) -> Result<Measure, Fault> {
        let node = item(self.nodes, number, "node")?;
        match std::mem::replace(&mut visits[number], Visit::Inside) {
            Visit::Inside => fail!("has a cycle of nodes: node {number} is its own descendant"),
            Visit::Done(measure) => visits[number] = Visit::Done(measure),
            Visit::NotYet => {
                limits::NODE_DEPTH.check(level)?;
                let counts = instancing(node)
                    .as_object()
                    .into_iter()
                    .flatten()
                    .filter_map(|(_, accessor)| root.accessors.get(index(accessor)));
                let copies = counts.map(|accessor| accessor.count.0).max().unwrap_or(1);
                let mut measure = Measure {
                    nodes: 1,
                    instances: if node["mesh"].is_null() { 0 } else { copies },
                    levels: 0,
                };
                for child in list(&node["children"]) {
                    measure = measure.and(self.measure(root, index(child), level + 1, visits)?);
                }
                measure.levels += 1;
                limits::NODE_DEPTH.check(measure.levels)?;
                visits[number] = Visit::Done(measure);
            }
        }
        Ok(if let Visit::Done(measure) = visits[number] { measure } else { Measure::default() })
    }

    pub fn place(&self, context: &mut Context, buffers: &Buffers, cameras: &Value) -> Result<Placed, Fault> {
        // A file of meshes and no nodes is a library, and is shown as it lies.
        let unplaced = if self.nodes.is_empty() { vec![DMat4::IDENTITY] } else { Vec::new() };
        let mut meshes = vec![unplaced; buffers.root.meshes.len()];
        let mut camera_places = vec![None; list(cameras).len()];
        let mut waiting: Vec<_> = self.roots.iter().rev().map(|&node| (node, DMat4::IDENTITY)).collect();
        while let Some((number, world_from_parent)) = waiting.pop() {
            let (node, name) =
                (&self.nodes[number], |fault: Fault| fault.within(format_args!("node {number}")));
            let world_from_node = world_from_parent * parent_from_node(node).map_err(name)?;
            if !node["mesh"].is_null() {
                item(&meshes, index(&node["mesh"]), "mesh").map_err(name)?;
                for place in
                    copies(context, buffers, instancing(node))?.into_iter().map(|copy| world_from_node * copy)
                {
                    if place.to_cols_array().iter().all(|entry| entry.abs() < 1e30) {
                        meshes[index(&node["mesh"])].push(place);
                    } else {
                        context
                            .warn(format!("node {number} has a NaN or infinite transform, and is left out"));
                    }
                }
            }
            if !node["skin"].is_null() {
                context.warn("skins are not applied, so skinned meshes show as they are stored");
            }
            if let Some(place) = camera_places.get_mut(index(&node["camera"])) {
                place.get_or_insert(world_from_node);
            }
            waiting.extend(list(&node["children"]).iter().rev().map(|child| (index(child), world_from_node)));
        }
        let camera = |(place, lens): (Option<DMat4>, &Value)| FileCamera {
            world_from_node: place.unwrap_or_default(),
            lens: lens.clone(),
        };
        Ok(Placed { meshes, cameras: camera_places.into_iter().zip(list(cameras)).map(camera).collect() })
    }
}

fn parent_from_node(node: &Value) -> Result<DMat4, Fault> {
    fn numbers<const N: usize>(node: &Value, key: &str, default: [f64; N]) -> Result<[f64; N], Fault> {
        let Some(value) = node.get(key) else { return Ok(default) };
        let numbers = list(value)
            .iter()
            .map(Value::as_f64)
            .collect::<Option<Vec<_>>>()
            .and_then(|numbers| numbers.try_into().ok());
        numbers.ok_or_else(|| Fault::new(format!("has a {key} that is not {N} numbers")))
    }
    let matrix = DMat4::from_cols_array(&numbers(node, "matrix", DMat4::IDENTITY.to_cols_array())?);
    if !matrix.row(3).abs_diff_eq(DVec4::W, 1e-5) {
        fail!("has a matrix whose last row is not 0, 0, 0, 1; glTF stores it by columns");
    }
    let rotation = numbers(node, "rotation", DVec4::W.to_array())?.into();
    Ok(matrix
        * compose(
            numbers(node, "translation", [0.0; 3])?.into(),
            rotation,
            numbers(node, "scale", [1.0; 3])?.into(),
        ))
}

fn compose(translation: DVec3, rotation: DVec4, scale: DVec3) -> DMat4 {
    DMat4::from_scale_rotation_translation(
        scale,
        DQuat::from_vec4(rotation.normalize_or(DVec4::W)),
        translation,
    )
}

/// The transforms of `EXT_mesh_gpu_instancing`, or just the identity.
fn copies(context: &mut Context, buffers: &Buffers, attributes: &Value) -> Result<Vec<DMat4>, Fault> {
    let mut read = |key: &str| {
        attributes.get(key).map(|accessor| Accessor::read(context, buffers, index(accessor))).transpose()
    };
    let accessors = [read("TRANSLATION")?, read("ROTATION")?, read("SCALE")?];
    let count = accessors.iter().flatten().map(|accessor| accessor.count).min().unwrap_or(1);
    let get = |which: usize, copy, default| {
        accessors[which].as_ref().map_or(default, |accessor| accessor.get(copy))
    };
    Ok((0..count)
        .map(|copy| {
            compose(get(0, copy, DVec4::ZERO).xyz(), get(1, copy, DVec4::W), get(2, copy, DVec4::ONE).xyz())
        })
        .collect())
}
