//! FBX, binary and text. ufbx reads it, and turns pivots, geometry transforms and ways of inheriting scale into plain
//! nodes.

mod animation;
mod convert;
mod material;
mod mesh;

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DMat4, DVec3};
use material::Materials;

use super::contents::Contents;
use super::context::Context;
use super::error::Fault;
use super::{limits, text};
use crate::scene::are_moderate;
use crate::scene::{Bone, Deformable, DeformedPart, Joint, Mesh, NodeId, Rig, Scene};

/// ufbx may take this much memory, twice over, and this many bytes more for each of the file's.
const LEAST_MEMORY: usize = 64 << 20;
const MEMORY_PER_BYTE: usize = 40;

pub fn read(context: &mut Context) -> Result<Contents, Fault> {
    let mut bytes = context.read_all()?;
    if !bytes.starts_with(b"Kaydara") {
        // ufbx takes only UTF-8 with no mark, and line feeds.
        bytes = text::decode(&bytes).replace('\r', "\n").into_bytes();
    }
    let memory_limit = LEAST_MEMORY + MEMORY_PER_BYTE * bytes.len();
    let source = load(&bytes, memory_limit)?;
    let meshes = || source.nodes.iter().filter_map(|node| node.mesh.as_ref());
    limits::INSTANCES.check(meshes().count())?;
    limits::TRIANGLES.check(meshes().map(|mesh| mesh.num_triangles as u64).sum::<u64>())?;
    let undrawn = [
        (
            source.nurbs_surfaces.len() + source.nurbs_curves.len() + source.line_curves.len(),
            "curves and NURBS surfaces",
        ),
        (source.cache_deformers.len(), "geometry caches"),
    ];
    undrawn
        .iter()
        .filter(|(count, _)| *count > 0)
        .for_each(|(_, what)| context.warn(format!("its {what} are left out")));

    let rig = Rig {
        joints: source.nodes.iter().map(|node| joint(node)).collect(),
        animations: animation::read_all(context, &source, memory_limit)?,
        ..Rig::default()
    };
    let mut builder =
        Builder { scene: Scene::new(), rig, materials: Materials::new(&source), meshes: HashMap::new() };
    builder.add_nodes(context, &source)?;
    let axis = source.settings.axes.up as usize;
    let up = DVec3::AXES.get(axis / 2).map(|&up| if axis.is_multiple_of(2) { up } else { -up });
    let unit_mm = Some(1000.0 * source.settings.unit_meters).filter(|unit| unit.is_normal() && *unit > 0.0);
    Ok(Contents { scene: builder.scene, rig: builder.rig, up, unit_mm, ..Contents::default() })
}

fn load(bytes: &[u8], memory_limit: usize) -> Result<ufbx::SceneRoot, Fault> {
    let allocator = || ufbx::AllocatorOpts { memory_limit, ..Default::default() };
    let options = ufbx::LoadOpts {
        temp_allocator: allocator(),
        result_allocator: allocator(),
        file_format: ufbx::FileFormat::Fbx,
        node_depth_limit: limits::NODE_DEPTH.most as u32,
        index_error_handling: ufbx::IndexErrorHandling::AbortLoading,
        geometry_transform_handling: ufbx::GeometryTransformHandling::ModifyGeometry,
        inherit_mode_handling: ufbx::InheritModeHandling::HelperNodes,
        ..Default::default()
    };
    ufbx::load_memory(bytes, options).map_err(|error| match error.type_ {
        ufbx::ErrorType::MemoryLimit => Fault::refusal(format!(
            "needs more than {MEMORY_PER_BYTE} times its size in memory, which is past the limit"
        )),
        _ => Fault::new(
            format!("is not a readable FBX file: {} {}", error.description, error.info()).trim_end(),
        ),
    })
}

fn joint(node: &ufbx::Node) -> Joint {
    Joint {
        parent: node.parent.as_ref().map(|parent| parent.element.typed_id as usize),
        translation: convert::vector(node.local_transform.translation),
        rotation: convert::quaternion(node.local_transform.rotation),
        scale: convert::vector(node.local_transform.scale),
        weights: node
            .mesh
            .iter()
            .flat_map(|mesh| mesh::blend_channels(mesh))
            .map(|channel| channel.weight)
            .collect(),
        ..Joint::AT_ORIGIN
    }
}

type ReadMesh = (Arc<Mesh>, Option<Arc<Deformable>>);

struct Builder {
    scene: Scene,
    rig: Rig,
    materials: Materials,
    /// By the ids of a mesh and of its materials.
    meshes: HashMap<Vec<u32>, ReadMesh>,
}

/// Where a node goes in the scene.
#[derive(Clone, Copy)]
struct Place<'a> {
    parent: Option<NodeId>,
    world_from_parent: DMat4,
    /// What a helper of ufbx's is called: the name of the node that it was made for.
    name: &'a str,
    is_visible: bool,
}

impl Builder {
    /// Depth first, and only those that have a mesh at or below them.
    fn add_nodes(&mut self, context: &mut Context, source: &ufbx::Scene) -> Result<(), Fault> {
        let mut is_needed = vec![false; source.nodes.len()];
        for (joint, _) in source.nodes.iter().enumerate().filter(|(_, node)| node.mesh.is_some()) {
            for joint in std::iter::successors(Some(joint), |&joint| self.rig.joints[joint].parent) {
                if std::mem::replace(&mut is_needed[joint], true) {
                    break;
                }
            }
        }
        let top = Place { parent: None, world_from_parent: DMat4::IDENTITY, name: "mesh", is_visible: true };
        let mut waiting: Vec<_> = source.root_node.children.iter().rev().map(|node| (node, top)).collect();
        let mut hidden = Vec::new();
        while let Some((node, place)) = waiting.pop() {
            let joint = node.element.typed_id as usize;
            let matrix = self.rig.joints[joint].parent_from_joint();
            let world_from_node = place.world_from_parent * matrix;
            if !is_needed[joint] {
                continue;
            }
            let name = if node.element.name.is_empty() { place.name } else { &node.element.name };
            if !are_moderate(&world_from_node.to_cols_array()) {
                context.warn(format!("the node '{name}' has a NaN or infinite transform, and is left out"));
                continue;
            }
            let read = node.mesh.as_ref().map(|mesh| self.mesh(context, node, mesh)).transpose()?;
            let (mesh, deformable) = read.filter(|(mesh, _)| !mesh.positions().is_empty()).unzip();
            let own = self
                .scene
                .insert(place.parent, name.into(), mesh.map(|mesh| (mesh, None)), matrix)
                .expect("a parent comes first");
            self.rig.followers.push((own, joint));
            self.rig.deformed.extend(deformable.flatten().map(|mesh| DeformedPart {
                node: own,
                joint,
                mesh,
                bones: bones(node),
            }));
            let is_visible = place.is_visible && node.visible;
            hidden.extend((!is_visible).then_some(own));
            let below = Place { parent: Some(own), world_from_parent: world_from_node, name, is_visible };
            waiting.extend(node.children.iter().rev().map(|child| (child, below)));
        }
        self.scene.set_each_visible(&hidden, false);
        Ok(())
    }

    fn mesh(
        &mut self,
        context: &mut Context,
        node: &ufbx::Node,
        source: &ufbx::Mesh,
    ) -> Result<ReadMesh, Fault> {
        let key: Vec<_> = node
            .materials
            .iter()
            .map(|material| material.element.typed_id)
            .chain([source.element.typed_id])
            .collect();
        if !self.meshes.contains_key(&key) {
            let (builder, control_points) = mesh::read(context, &mut self.materials, node, source)?;
            let deformers = mesh::deformers(context, source, &control_points)?;
            let (mesh, origins) = context.finish_traced(builder);
            let mesh = Arc::new(mesh);
            self.meshes.insert(key.clone(), (Arc::clone(&mesh), Deformable::new(mesh, &origins, deformers)));
        }
        Ok(self.meshes[&key].clone())
    }
}

fn bones(node: &ufbx::Node) -> Arc<[Bone]> {
    let clusters =
        node.mesh.iter().filter_map(|mesh| mesh.skin_deformers.first()).flat_map(|skin| skin.clusters.iter());
    let bone = |cluster: &ufbx::Ref<ufbx::SkinCluster>| match &cluster.bone_node {
        Some(bone) => Bone {
            joint: bone.element.typed_id as usize,
            joint_from_mesh: convert::matrix(&cluster.geometry_to_bone),
        },
        None => Bone { joint: node.element.typed_id as usize, joint_from_mesh: DMat4::IDENTITY },
    };
    clusters.map(bone).collect()
}
