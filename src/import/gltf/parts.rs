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
use crate::scene::{Deformable, Mesh, NodeId, Scene};

pub struct Built {
    pub scene: Scene,
    /// For each occurrence, its node and then those of its copies.
    pub nodes: Vec<Vec<NodeId>>,
    /// For each of the file's meshes that has morph targets or skin weights.
    pub deformables: Vec<Option<Arc<Deformable>>>,
}

type ReadMesh = (Option<Arc<Mesh>>, Option<Arc<Deformable>>);

pub fn build(
    context: &mut Context,
    buffers: &Buffers,
    materials: Materials,
    tree: &Tree,
    occurrences: &[Occurrence],
) -> Result<Built, Fault> {
    let root = buffers.root;
    // A file of meshes and no nodes is a library, and is shown as it lies.
    let mut uses = vec![u64::from(tree.is_empty()); root.meshes.len()];
    for occurrence in occurrences {
        if let Some(mesh) = occurrence.mesh {
            uses[mesh] += occurrence.copies.as_ref().map_or(1, Vec::len) as u64;
        }
    }
    let (meshes, deformables): (Vec<_>, Vec<_>) =
        read_meshes(context, buffers, materials, &uses)?.into_iter().unzip();

    let mut builder = Builder { scene: Scene::new(), parts: Vec::new() };
    if tree.is_empty() {
        builder.add_library(root, &meshes);
    }
    let mut names = HashMap::new();
    let mut hidden = Vec::new();
    let mut nodes: Vec<Vec<NodeId>> = Vec::with_capacity(occurrences.len());
    for &Occurrence { number, parent, parent_from_node, mesh, ref copies } in occurrences {
        let name: &Arc<str> = names.entry(number).or_insert_with(|| tree.name(root, number).into());
        let parent = parent.map(|parent| nodes[parent][0]);
        let mesh = mesh.and_then(|mesh| meshes[mesh].as_ref());
        let node = builder.add(
            number,
            parent,
            Arc::clone(name),
            mesh.filter(|_| copies.is_none()),
            parent_from_node,
        );
        let copy =
            |(copy, &matrix)| builder.add(number, Some(node), format!("copy-{copy}").into(), mesh, matrix);
        nodes.push([node].into_iter().chain(copies.iter().flatten().enumerate().map(copy)).collect());
        hidden.extend(tree.is_hidden(number).then_some(node));
    }
    let mut scene = builder.finish();
    scene.set_each_visible(&scene.nodes().subtrees(&hidden), false);
    Ok(Built { scene, nodes, deformables })
}

/// Each mesh that is used at all.
fn read_meshes(
    context: &mut Context,
    buffers: &Buffers,
    mut materials: Materials,
    uses: &[u64],
) -> Result<Vec<ReadMesh>, Fault> {
    let all = || buffers.root.meshes.iter().zip(uses);
    let promised =
        all().map(|(json, &uses)| mesh::promised_primitives(buffers.root, json).saturating_mul(uses));
    limits::TRIANGLES.check(promised.fold(0, u64::saturating_add))?;

    let mut read = |index: u32, json| {
        let read = mesh::read(context, buffers, &mut materials, json);
        let (builder, deformers) = read.map_err(|fault| fault.within(format_args!("mesh {index}:")))?;
        let (mut mesh, origins) = context.finish_traced(builder);
        mesh.rank = index;
        let mesh = Arc::new(mesh);
        Ok((Some(Arc::clone(&mesh)), Deformable::new(mesh, &origins, deformers)))
    };
    (0..)
        .zip(all())
        .map(|(index, (json, &uses))| if uses > 0 { read(index, json) } else { Ok((None, None)) })
        .collect()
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
