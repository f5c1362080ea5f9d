//! The rows of the part tree, and what is selected. Nothing here needs a window.

use std::collections::HashSet;

use crate::scene::{NodeId, Scene};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Row {
    pub node: NodeId,
    pub depth: usize,
    /// `None` if it cannot be unfolded.
    pub is_unfolded: Option<bool>,
}

/// The rows are listed again only when they change, and the panel lays out only those in sight.
#[derive(Default)]
pub struct PartTree {
    pub selected: Option<NodeId>,
    /// The panel should scroll to the selected row.
    pub must_reveal: bool,
    search: String,
    unfolded: HashSet<NodeId>,
    rows: Vec<Row>,
    /// For each slot of the scene's tree, whether anything at or below it is visible.
    shows_anything: Vec<bool>,
}

impl PartTree {
    /// Unfolds down to the first level that has a choice.
    pub fn new(scene: &Scene) -> Self {
        let mut tree = Self::default();
        let mut level = &scene.nodes().roots;
        while let [only] = level[..]
            && let Ok(node) = scene.nodes().get(only)
        {
            tree.unfolded.insert(only);
            level = &node.children;
        }
        tree.list(scene);
        tree.note_visibility(scene);
        tree
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub fn search(&self) -> &str {
        &self.search
    }

    /// With a search, the rows are the nodes whose names hold it, in any letter case.
    pub fn set_search(&mut self, scene: &Scene, search: String) {
        self.search = search;
        self.must_reveal = true;
        self.list(scene);
    }

    pub fn toggle_fold(&mut self, scene: &Scene, node: NodeId) {
        if !self.unfolded.remove(&node) {
            self.unfolded.insert(node);
        }
        self.list(scene);
    }

    /// Selects a node, and unfolds the way to it.
    pub fn reveal(&mut self, scene: &Scene, node: Option<NodeId>) {
        self.selected = node;
        self.must_reveal = true;
        let parent = |node: NodeId| scene.nodes().get(node).ok()?.parent;
        self.unfolded.extend(std::iter::successors(node.and_then(parent), |&node| parent(node)));
        self.list(scene);
    }

    pub fn shows_anything(&self, node: NodeId) -> bool {
        self.shows_anything.get(node.0).is_some_and(|&shows| shows)
    }

    /// To be called when parts have been hidden or shown.
    pub fn note_visibility(&mut self, scene: &Scene) {
        let nodes = scene.nodes();
        self.shows_anything = vec![false; nodes.slot_count()];
        for (id, _) in nodes.contents().filter(|(_, content)| !content.is_hidden) {
            let mut next = Some(id);
            while let Some(node) = next.filter(|node| !self.shows_anything[node.0]) {
                self.shows_anything[node.0] = true;
                next = nodes.get(node).ok().and_then(|node| node.parent);
            }
        }
    }

    fn list(&mut self, scene: &Scene) {
        let nodes = scene.nodes();
        let search = self.search.trim().to_lowercase();
        self.rows.clear();
        if !search.is_empty() {
            let found = nodes.iter().filter(|(_, node)| node.name.to_lowercase().contains(&search));
            return self.rows.extend(found.map(|(node, _)| Row { node, depth: 0, is_unfolded: None }));
        }
        let mut waiting: Vec<_> = nodes.roots.iter().rev().map(|&root| (root, 0)).collect();
        while let Some((node, depth)) = waiting.pop() {
            let children = nodes.get(node).map_or(&[][..], |node| &node.children);
            let is_unfolded = (!children.is_empty()).then(|| self.unfolded.contains(&node));
            self.rows.push(Row { node, depth, is_unfolded });
            if is_unfolded == Some(true) {
                waiting.extend(children.iter().rev().map(|&child| (child, depth + 1)));
            }
        }
    }
}
