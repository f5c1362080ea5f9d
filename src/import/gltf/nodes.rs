//! The node tree: checked, and then walked to find where meshes and cameras stand.

use glam::{DMat4, DVec4, Vec4Swizzles};
use gltf::json::Root;
use serde_json::Value;

use super::accessor::Accessor;
use super::buffers::Buffers;
use super::json::{index, item, list};
use super::lamps;
use crate::import::contents::{FileCamera, Lens};
use crate::import::context::Context;
use crate::import::error::{Fault, fail};
use crate::import::limits;
use crate::scene::Joint;
use crate::scene::are_moderate;

/// A tree that is known to have no cycle, and to be within the limits.
pub struct Tree<'a> {
    nodes: &'a [Value],
    roots: Vec<usize>,
    measures: Vec<Visit>,
}

/// A node at one place in the tree. Against the specification, a file may use it in several.
pub struct Occurrence {
    pub number: usize,
    /// The index of an earlier occurrence.
    pub parent: Option<usize>,
    pub parent_from_node: DMat4,
    /// Its mesh, unless it has none or is left out.
    pub mesh: Option<usize>,
    /// With `EXT_mesh_gpu_instancing`, the matrices of its mesh's copies.
    pub copies: Option<Vec<DMat4>>,
}

pub struct Walk {
    /// Depth first, and only where a mesh is at or below the node.
    pub occurrences: Vec<Occurrence>,
    pub cameras: Vec<FileCamera>,
    /// The visible nodes that have a light, each with its matrix to the file's space.
    pub lamps: Vec<(usize, DMat4)>,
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

fn instancing(node: &Value) -> &Value {
    &node["extensions"]["EXT_mesh_gpu_instancing"]["attributes"]
}

impl<'a> Tree<'a> {
    pub fn new(root: &Root, nodes: &'a Value, scenes: &Value, scene: &Value) -> Result<Self, Fault> {
        let mut tree = Self { nodes: list(nodes), roots: Vec::new(), measures: Vec::new() };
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
        tree.measures = visits;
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

    /// A node's name, or else its mesh's, or else its number.
    pub fn name(&self, root: &Root, number: usize) -> String {
        let node = &self.nodes[number];
        let of_mesh = root.meshes.get(index(&node["mesh"])).and_then(|mesh| mesh.name.as_deref());
        let given = [node["name"].as_str(), of_mesh].into_iter().flatten().find(|name| !name.is_empty());
        given.map_or_else(|| format!("node-{number}"), str::to_owned)
    }

    pub fn is_hidden(&self, number: usize) -> bool {
        self.nodes[number]["extensions"]["KHR_node_visibility"]["visible"] == false
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn walk(&self, context: &mut Context, buffers: &Buffers, cameras: &Value) -> Result<Walk, Fault> {
        let mut occurrences = Vec::new();
        let mut lamps = Vec::new();
        let mut camera_places = vec![None; list(cameras).len()];
        let mut waiting: Vec<_> =
            self.roots.iter().rev().map(|&node| (node, None, DMat4::IDENTITY, false)).collect();
        while let Some((number, parent, world_from_parent, is_parent_hidden)) = waiting.pop() {
            let node = &self.nodes[number];
            let in_node = |fault: Fault| fault.within(format_args!("node {number}"));
            let parent_from_node = joint(node).map_err(in_node)?.parent_from_joint();
            let world_from_node = world_from_parent * parent_from_node;
            let mut occurrence = Occurrence { number, parent, parent_from_node, mesh: None, copies: None };
            if !node["mesh"].is_null() {
                item(&buffers.root.meshes, index(&node["mesh"]), "mesh").map_err(in_node)?;
                let mut copies = copies(context, buffers, instancing(node))?;
                let count = copies.len();
                copies.retain(|&copy| are_moderate(&(world_from_node * copy).to_cols_array()));
                if copies.len() < count {
                    context.warn(format!("node {number} has a NaN or infinite transform, and is left out"));
                }
                occurrence.mesh = (!copies.is_empty()).then(|| index(&node["mesh"]));
                occurrence.copies = instancing(node).is_object().then_some(copies);
            }
            if let Some(place) = camera_places.get_mut(index(&node["camera"])) {
                place.get_or_insert((number, world_from_node));
            }
            let is_hidden = is_parent_hidden || self.is_hidden(number);
            lamps
                .extend((!is_hidden && !lamps::of_node(node).is_null()).then_some((number, world_from_node)));
            let own = Some(occurrences.len());
            waiting.extend(
                list(&node["children"])
                    .iter()
                    .rev()
                    .map(|child| (index(child), own, world_from_node, is_hidden)),
            );
            if matches!(self.measures[number], Visit::Done(measure) if measure.instances > 0) {
                occurrences.push(occurrence);
            }
        }
        let cameras = list(cameras).iter().zip(camera_places).map(|(json, place)| camera(json, place));
        Ok(Walk { occurrences, cameras: cameras.collect(), lamps })
    }
}

/// A node with no parent or weights yet.
pub fn joint(node: &Value) -> Result<Joint, Fault> {
    fn numbers<const N: usize>(node: &Value, key: &str, default: [f64; N]) -> Result<[f64; N], Fault> {
        let Some(value) = node.get(key) else { return Ok(default) };
        let numbers = super::json::numbers(value).filter(|_| list(value).len() == N);
        numbers.ok_or_else(|| Fault::new(format!("has a {key} that is not {N} numbers")))
    }
    let matrix = DMat4::from_cols_array(&numbers(node, "matrix", DMat4::IDENTITY.to_cols_array())?);
    if !matrix.row(3).abs_diff_eq(DVec4::W, 1e-5) {
        fail!("has a matrix whose last row is not 0, 0, 0, 1; glTF stores it by columns");
    }
    // Bones alone place a skinned mesh.
    if !node["skin"].is_null()
        && !node["mesh"].is_null()
        && list(&node["children"]).is_empty()
        && node["camera"].is_null()
    {
        return Ok(Joint::AT_ORIGIN);
    }
    Ok(Joint {
        matrix,
        translation: numbers(node, "translation", [0.0; 3])?.into(),
        rotation: numbers(node, "rotation", DVec4::W.to_array())?.into(),
        scale: numbers(node, "scale", [1.0; 3])?.into(),
        ..Joint::AT_ORIGIN
    })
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
            let translation = get(0, copy, DVec4::ZERO).xyz();
            let rotation = get(1, copy, DVec4::W);
            let scale = get(2, copy, DVec4::ONE).xyz();
            Joint { translation, rotation, scale, ..Joint::AT_ORIGIN }.parent_from_joint()
        })
        .collect())
}

/// A number that is missing becomes NaN, which is an error only if the camera is used.
fn camera(json: &Value, place: Option<(usize, DMat4)>) -> FileCamera {
    let is_parallel = json["type"] == "orthographic";
    let numbers = &json[if is_parallel { "orthographic" } else { "perspective" }];
    let number = |key: &str| numbers[key].as_f64().unwrap_or(f64::NAN);
    let lens = match is_parallel {
        true => Lens::Parallel { half_height: number("ymag") },
        false => Lens::Perspective { vertical_fov: number("yfov").to_degrees() },
    };
    FileCamera {
        world_from_node: place.map_or(DMat4::IDENTITY, |(_, matrix)| matrix),
        joint: place.map(|(node, _)| node),
        lens,
        aspect: Some(if is_parallel {
            (number("xmag") / number("ymag")).abs()
        } else {
            number("aspectRatio")
        })
        .filter(|aspect| aspect.is_finite()),
        near: number("znear"),
        far: numbers["zfar"].as_f64().unwrap_or(f64::INFINITY),
    }
}
