//! The tree of groups and parts.

use std::sync::Arc;

use glam::DMat4;

use super::mesh::Mesh;
use super::subset::Subset;
use crate::geometry::Shape;
use crate::wording;

/// A group or a part of one [`Scene`](crate::Scene), and of its clones.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(crate) usize);

/// Why a scene cannot be changed or searched as asked.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its documentation")]
pub enum SceneError {
    #[error("the node has been removed, or belongs to another scene")]
    NoSuchNode,
    #[error("no part matches '{pattern}'{}", near_names(near))]
    NoMatch { pattern: String, near: Vec<String> },
    #[error("a node's matrix must be finite, and end in the row 0, 0, 0, 1")]
    NotAffine,
    #[error("explode must be from 0 to {MOST_EXPLOSION}, got {0}")]
    BadExplosion(f64),
    #[error("there is no animation {index}: the model has {count}, counted from 0")]
    NoSuchAnimation { index: usize, count: usize },
    #[error("a time must be a finite number of seconds, got {0}")]
    BadTime(f64),
    #[error("a section's plane needs a normal that is not zero, and finite numbers")]
    BadPlane,
    #[error("a section may have up to {MOST_PLANES} planes, got {0}")]
    TooManyPlanes(usize),
}

pub const MOST_PLANES: usize = 32;
pub const MOST_EXPLOSION: f64 = 1000.0;

fn near_names(names: &[String]) -> String {
    let quoted: Vec<_> = names.iter().map(|name| format!("'{}'", wording::printable(name))).collect();
    if quoted.is_empty() { String::new() } else { format!("; the nearest names are {}", quoted.join(", ")) }
}

#[derive(Debug, Clone)]
pub struct Node {
    pub name: Arc<str>,
    pub parent: Option<NodeId>,
    pub children: Vec<NodeId>,
    pub parent_from_node: DMat4,
    /// `None` for a group.
    pub content: Option<Content>,
}

#[derive(Debug, Clone)]
pub struct Content {
    pub mesh: Arc<Mesh>,
    /// `None` for all of the mesh.
    pub piece: Option<u32>,
    /// The part's id; 0 where a file's mesh has nothing in it.
    pub id: u32,
    pub is_hidden: bool,
}

impl Content {
    pub fn subset(&self) -> &Arc<Subset> {
        self.piece.map_or(&self.mesh.whole, |piece| self.mesh.piece(piece))
    }

    pub fn shape(&self) -> &Shape {
        self.subset().shape(&self.mesh.shape)
    }
}

/// A node comes after its parent. One that is removed leaves a gap, so that no [`NodeId`] ever means another.
#[derive(Debug, Clone, Default)]
pub struct Nodes {
    slots: Vec<Option<Node>>,
    pub roots: Vec<NodeId>,
}

impl Nodes {
    pub fn slot_count(&self) -> usize {
        self.slots.len()
    }

    pub fn get(&self, node: NodeId) -> Result<&Node, SceneError> {
        self.slots.get(node.0).and_then(Option::as_ref).ok_or(SceneError::NoSuchNode)
    }

    pub fn get_mut(&mut self, node: NodeId) -> Result<&mut Node, SceneError> {
        self.slots.get_mut(node.0).and_then(Option::as_mut).ok_or(SceneError::NoSuchNode)
    }

    /// Parents before their children.
    pub fn iter(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        self.slots.iter().enumerate().filter_map(|(index, slot)| Some((NodeId(index), slot.as_ref()?)))
    }

    pub fn contents(&self) -> impl Iterator<Item = (NodeId, &Content)> {
        self.iter().filter_map(|(id, node)| Some((id, node.content.as_ref()?)))
    }

    pub fn content_mut(&mut self, node: NodeId) -> Option<&mut Content> {
        self.get_mut(node).ok()?.content.as_mut()
    }

    fn children_mut(&mut self, parent: Option<NodeId>) -> Result<&mut Vec<NodeId>, SceneError> {
        Ok(match parent {
            Some(parent) => &mut self.get_mut(parent)?.children,
            None => &mut self.roots,
        })
    }

    pub fn insert(&mut self, node: Node) -> Result<NodeId, SceneError> {
        let id = NodeId(self.slots.len());
        self.children_mut(node.parent)?.push(id);
        self.slots.push(Some(node));
        Ok(id)
    }

    pub fn remove(&mut self, node: NodeId) -> Result<(), SceneError> {
        let parent = self.get(node)?.parent;
        self.children_mut(parent)?.retain(|&child| child != node);
        for removed in self.subtrees(&[node]) {
            self.slots[removed.0] = None;
        }
        Ok(())
    }

    /// Some nodes and all below them, depth first.
    pub fn subtrees(&self, tops: &[NodeId]) -> Vec<NodeId> {
        let mut found = Vec::new();
        let mut waiting: Vec<_> = tops.iter().rev().copied().collect();
        while let Some(id) = waiting.pop() {
            if let Ok(node) = self.get(id) {
                found.push(id);
                waiting.extend(node.children.iter().rev());
            }
        }
        found
    }

    /// The names from the top of the tree down to a node, with slashes between them.
    pub fn path(&self, node: NodeId) -> String {
        let upward = std::iter::successors(self.get(node).ok(), |node| self.get(node.parent?).ok());
        let mut names: Vec<_> = upward.map(|node| &*node.name).collect();
        names.reverse();
        names.join("/")
    }

    /// Each slot's model matrix.
    pub fn world_matrices(&self) -> Vec<DMat4> {
        let mut matrices = vec![DMat4::IDENTITY; self.slots.len()];
        for (id, node) in self.iter() {
            matrices[id.0] = node
                .parent
                .map_or(node.parent_from_node, |parent| matrices[parent.0] * node.parent_from_node);
        }
        matrices
    }
}
