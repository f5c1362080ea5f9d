//! Builds the scene: a group or a part for each node, over the meshes that they use.

use std::collections::HashMap;
use std::sync::Arc;

use glam::DMat4;
use gltf::json::Root;

use super::buffers::Buffers;
use super::material::Materials;
use super::mesh;
use super::nodes::{Occurrence, Tree};
use crate::import::context::Context;
use crate::import::error::Fault;
use crate::import::limits;
use crate::scene::{Mesh, NodeId, Scene};

pub fn build(
    context: &mut Context,
    buffers: &Buffers,
    tree: &Tree,
    occurrences: &[Occurrence],
) -> Result<Scene, Fault> {
    let root = buffers.root;
    // A file of meshes and no nodes is a library, and is shown as it lies.
    let mut uses = vec![u64::from(tree.is_empty()); root.meshes.len()];
    for occurrence in occurrences {
        if let Some(mesh) = occurrence.mesh {
            uses[mesh] += occurrence.copies.as_ref().map_or(1, Vec::len) as u64;
        }
    }
    let meshes = read_meshes(context, buffers, &uses)?;

    let mut builder = Builder { scene: Scene::new(), parts: Vec::new() };
    if tree.is_empty() {
        builder.add_library(root, &meshes);
    }
    let mut names = HashMap::new();
    let mut nodes: Vec<NodeId> = Vec::with_capacity(occurrences.len());
    for &Occurrence { number, parent, parent_from_node, mesh, ref copies } in occurrences {
        let name: &Arc<str> = names.entry(number).or_insert_with(|| tree.name(root, number).into());
        let parent = parent.map(|parent| nodes[parent]);
        let mesh = mesh.and_then(|mesh| meshes[mesh].as_ref());
        let node = builder.add(
            number,
            parent,
            Arc::clone(name),
            mesh.filter(|_| copies.is_none()),
            parent_from_node,
        );
        for (copy, &matrix) in copies.iter().flatten().enumerate() {
            builder.add(number, Some(node), format!("copy-{copy}").into(), mesh, matrix);
        }
        nodes.push(node);
    }
    Ok(builder.finish())
}

/// Each mesh that is used at all.
fn read_meshes(
    context: &mut Context,
    buffers: &Buffers,
    uses: &[u64],
) -> Result<Vec<Option<Arc<Mesh>>>, Fault> {
    let all = || buffers.root.meshes.iter().zip(uses);
    let promised =
        all().map(|(json, &uses)| mesh::promised_primitives(buffers.root, json).saturating_mul(uses));
    limits::TRIANGLES.check(promised.fold(0, u64::saturating_add))?;

    let mut materials = Materials::default();
    let mut read = |index: u32, json| {
        let builder = mesh::read(context, buffers, &mut materials, json);
        let mut mesh =
            context.finish_mesh(builder.map_err(|fault| fault.within(format_args!("mesh {index}:")))?);
        mesh.rank = index;
        Ok(Arc::new(mesh))
    };
    (0..).zip(all()).map(|(index, (json, &uses))| (uses > 0).then(|| read(index, json)).transpose()).collect()
}

struct Builder {
    scene: Scene,
    /// Each with its node's number in the file, which ids follow.
    parts: Vec<(usize, NodeId)>,
}

impl Builder {
    fn add(
        &mut self,
        number: usize,
        parent: Option<NodeId>,
        name: Arc<str>,
        mesh: Option<&Arc<Mesh>>,
        matrix: DMat4,
    ) -> NodeId {
        let content = mesh.map(|mesh| (Arc::clone(mesh), None));
        let node =
            self.scene.insert(parent, name, content, matrix).expect("a parent is added before its children");
        if mesh.is_some_and(|mesh| !mesh.positions().is_empty()) {
            self.parts.push((number, node));
        }
        node
    }

    fn add_library(&mut self, root: &Root, meshes: &[Option<Arc<Mesh>>]) {
        for (number, (json, mesh)) in root.meshes.iter().zip(meshes).enumerate() {
            let name =
                json.name.clone().filter(|name| !name.is_empty()).unwrap_or_else(|| format!("mesh-{number}"));
            self.add(number, None, name.into(), mesh.as_ref(), DMat4::IDENTITY);
        }
    }

    fn finish(mut self) -> Scene {
        self.parts.sort();
        self.scene.number_parts(self.parts.into_iter().map(|(_, node)| node).collect());
        self.scene
    }
}
