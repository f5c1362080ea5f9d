//! From the tree to the flat list: matrices are multiplied out, parts exploded, and hidden ones left out.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use glam::{DMat4, DVec3};
use rayon::prelude::*;

use super::instance::{Instance, Portion};
use super::nodes::{Content, NodeId, Nodes};
use super::posed::Posed;
use crate::bulk::cached;
use crate::camera::Bounds;

/// Where the nodes stand before they are exploded. Hiding and exploding leave it as it is.
#[derive(Debug)]
pub struct Assembly {
    /// For each slot of the tree.
    world_from_node: Vec<DMat4>,
    /// For each slot: from the middle of the box around all parts, hidden ones too, to the middle of its own.
    outward: OnceLock<Vec<DVec3>>,
}

impl Assembly {
    pub fn new(nodes: &Nodes) -> Self {
        Self { world_from_node: nodes.world_matrices(), outward: OnceLock::new() }
    }

    /// A part's model matrix. At an explosion of 1 it stands twice as far from the middle.
    pub fn world_from_object(&self, nodes: &Nodes, node: NodeId, explosion: f64) -> DMat4 {
        let mut matrix = self.world_from_node[node.0];
        if explosion != 0.0 {
            matrix.w_axis += (self.outward(nodes)[node.0] * explosion).extend(0.0);
        }
        matrix
    }

    fn outward(&self, nodes: &Nodes) -> &[DVec3] {
        cached::<Vec<_>>(&self.outward, || {
            // Before the parts run side by side, or each of a mesh's would split it again.
            nodes.contents().for_each(|(_, content)| _ = content.subset());
            let box_of = |(slot, matrix): (usize, &DMat4)| {
                let content = nodes.get(NodeId(slot)).ok().and_then(|node| node.content.as_ref());
                content.map_or(Bounds::EMPTY, |content| content.shape().bounds_in(matrix))
            };
            let boxes: Vec<_> = self.world_from_node.par_iter().enumerate().map(box_of).collect();
            let middle = boxes.iter().fold(Bounds::EMPTY, |all, &bounds| all.union(bounds)).centre();
            boxes.iter().map(|bounds| bounds.centre() - middle).collect()
        })
    }

    pub fn pose(&self, nodes: &Nodes, explosion: f64, is_wanted: impl Fn(NodeId) -> bool) -> Posed {
        let mut instances = Vec::new();
        for same_mesh in shown_by_mesh(nodes, is_wanted) {
            let place = |(node, content): (NodeId, &Content)| {
                let world_from_object = self.world_from_object(nodes, node, explosion);
                let instance = Instance {
                    portion: Portion {
                        mesh: Arc::clone(&content.mesh),
                        subset: Arc::clone(&content.mesh.whole),
                    },
                    world_from_object,
                    first_id: content.id - content.piece.unwrap_or(0),
                    displacement: (world_from_object.w_axis - self.world_from_node[node.0].w_axis).truncate(),
                };
                (instance, content.piece)
            };
            let (pieces, wholes): (Vec<_>, Vec<_>) =
                same_mesh.into_iter().partition(|(_, content)| content.piece.is_some());
            instances.extend(join_pieces(pieces.into_iter().map(place)));
            instances.extend(wholes.into_iter().map(|whole| place(whole).0));
        }
        Posed::new(instances)
    }
}

/// The parts that are shown, mesh by mesh: by rank, and then by first use.
fn shown_by_mesh(nodes: &Nodes, is_wanted: impl Fn(NodeId) -> bool) -> Vec<Vec<(NodeId, &Content)>> {
    let mut groups: Vec<Vec<(NodeId, &Content)>> = Vec::new();
    let mut group_of_mesh = HashMap::new();
    for (node, content) in nodes.contents().filter(|&(node, content)| !content.is_hidden && is_wanted(node)) {
        let group = *group_of_mesh.entry(Arc::as_ptr(&content.mesh)).or_insert(groups.len());
        groups.resize_with(groups.len().max(group + 1), Vec::new);
        groups[group].push((node, content));
    }
    groups.sort_by_key(|group| group[0].1.mesh.rank);
    groups
}

/// One instance for all pieces of a mesh that have one matrix, so that they stay one surface.
/// Each piece comes with an instance of its whole mesh.
fn join_pieces(placed: impl Iterator<Item = (Instance, Option<u32>)>) -> Vec<Instance> {
    let mut groups: Vec<(Instance, Vec<u32>)> = Vec::new();
    let mut group_of_matrix = HashMap::new();
    for (whole, piece) in placed {
        let group = *group_of_matrix
            .entry((whole.first_id, whole.world_from_object.to_cols_array().map(f64::to_bits)))
            .or_insert_with(|| {
                groups.push((whole, Vec::new()));
                groups.len() - 1
            });
        groups[group].1.extend(piece);
    }
    let piece_count = groups.first().map_or(0, |(whole, _)| whole.mesh().piece_count());
    let restrict = |(mut instance, pieces): (Instance, _)| {
        instance.portion.subset = instance.mesh().subset(pieces, piece_count);
        instance
    };
    groups.into_iter().map(restrict).collect()
}
