//! One scene within another.

use std::collections::HashMap;
use std::sync::Arc;

use glam::DMat4;

use super::nodes::{NodeId, SceneError};
use super::tree::Scene;

impl Scene {
    /// Adds a group with the tree of another scene below it, which shares its meshes. The parts get the next ids, in their
    /// order. The other's section, explosion and lamps are not taken along.
    pub fn add_scene(
        &mut self,
        parent: Option<NodeId>,
        name: impl Into<Arc<str>>,
        other: &Self,
        parent_from_other: DMat4,
    ) -> Result<NodeId, SceneError> {
        let mut parts = self.part_nodes().to_vec();
        let group = self.add_group(parent, name, parent_from_other)?;
        let mut copies = HashMap::new();
        for (id, node) in other.nodes().iter() {
            let parent = node.parent.map_or(group, |parent| copies[&parent]);
            let mesh = node.content.as_ref().map(|content| (Arc::clone(&content.mesh), content.piece));
            let copy = self.insert(Some(parent), Arc::clone(&node.name), mesh, node.parent_from_node)?;
            self.set_each_visible(&[copy], node.content.as_ref().is_none_or(|content| !content.is_hidden));
            copies.insert(id, copy);
        }
        // The pieces of a mesh have ids in a row, so that of a part that was removed stays free.
        parts.extend(
            other.part_nodes().iter().map(|node| copies.get(node).copied().unwrap_or(NodeId(usize::MAX))),
        );
        self.number_parts(parts);
        Ok(group)
    }
}
