use std::fmt;

use glam::DMat4;

use super::nodes::{Content, NodeId, Nodes};
use super::primitive::Counts;
use crate::camera::Bounds;

/// A node of a [`Scene`](crate::Scene) that has geometry, as it stands now. Measures are in world space, and leave out
/// the parts below it. A section does not change them.
///
/// ```
/// let model = monge::Model::load("assets/bracket.stl")?;
/// let part = model.scene.parts().next().unwrap();
/// assert_eq!((part.id(), part.name()), (1, "bracket"));
/// assert!(part.volume().unwrap() < (part.bounds().max - part.bounds().min).element_product());
/// # Ok::<(), monge::ImportError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub(super) nodes: &'a Nodes,
    pub(super) node: NodeId,
    pub(super) name: &'a str,
    pub(super) content: &'a Content,
    pub(super) world_from_object: DMat4,
}

impl<'a> Part<'a> {
    /// Its number in an [`IdMap`](crate::IdMap). Ids count from 1 in the order of the file or of adding, and never change.
    pub fn id(&self) -> u32 {
        self.content.id
    }

    /// What to move, hide or remove it by.
    pub fn node(&self) -> NodeId {
        self.node
    }

    /// Other parts may have the same.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// The names from the top of the tree down to its own, with slashes between them.
    pub fn path(&self) -> String {
        self.nodes.path(self.node)
    }

    /// Whether it is drawn.
    pub fn is_visible(&self) -> bool {
        !self.content.is_hidden
    }

    /// Its model matrix, with those of the nodes above it and the explosion.
    pub fn world_from_object(&self) -> DMat4 {
        self.world_from_object
    }

    /// How many triangles it has.
    pub fn triangle_count(&self) -> usize {
        self.counts().triangles
    }

    /// The area of its triangles.
    pub fn area(&self) -> f64 {
        self.content.shape().area(self.world_from_object)
    }

    /// What its triangles enclose, however they are wound; `None` unless they are closed.
    pub fn volume(&self) -> Option<f64> {
        self.content.shape().volume(self.world_from_object)
    }

    /// The smallest box around it.
    pub fn bounds(&self) -> Bounds {
        self.content.shape().bounds_in(&self.world_from_object)
    }

    pub(crate) fn counts(&self) -> Counts {
        self.content.subset().counts
    }
}

impl fmt::Debug for Part<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Part({}, {:?})", self.id(), self.path())
    }
}
