//! The scene that users build and change.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

use glam::{DMat4, DVec3, DVec4};

use super::mesh::Mesh;
use super::nodes::{Content, MOST_EXPLOSION, Node, NodeId, Nodes, SceneError};
use super::part::Part;
use super::pattern;
use super::posed::{Hit, Posed};
use super::posing::Assembly;
use super::section::{Section, SectionFacts};
use super::surroundings::Surroundings;
use crate::bulk::cached;
use crate::camera::{Bounds, Ray, Subject};
use crate::geometry::{Hole, Plane};
use crate::light::Environment;

/// Named parts in a tree, over shared meshes. A clone shares the meshes too.
///
/// Counts, measures, rays and the fit see only the parts that are visible, as a [`Section`] leaves them.
/// A [`Renderer`](crate::Renderer) uploads a
/// mesh once, however its parts are added, moved, hidden or removed.
///
/// ```
/// use std::sync::Arc;
///
/// use monge::glam::{DMat4, DVec3};
/// use monge::{Mesh, Scene};
///
/// let tooth = Arc::new(Mesh::new(vec![DVec3::ZERO, DVec3::X, DVec3::Y], vec![[0, 1, 2]])?);
/// let mut scene = Scene::new();
/// let saw = scene.add_group(None, "saw", DMat4::IDENTITY)?;
/// let first = scene.add_part(Some(saw), "first", Arc::clone(&tooth), DMat4::IDENTITY)?;
/// let second = scene.add_part(Some(saw), "second", tooth, DMat4::from_translation(DVec3::X))?;
/// assert_eq!(scene.part(2).unwrap().path(), "saw/second");
///
/// scene.set_transform(saw, DMat4::from_translation(DVec3::Z))?;
/// scene.set_visible(second, false)?;
/// assert_eq!(scene.bounds().max, DVec3::ONE);
/// scene.remove(first)?;
/// assert_eq!((scene.parts().count(), scene.triangle_count()), (1, 0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Scene {
    nodes: Arc<Nodes>,
    /// The node of each id that was ever given, from 1.
    parts: Arc<Vec<NodeId>>,
    explosion: f64,
    pub(crate) surroundings: Surroundings,
    assembly: OnceLock<Arc<Assembly>>,
    section: Section,
    /// Before it is cut.
    posed: OnceLock<Arc<Posed>>,
    cut: OnceLock<Arc<Posed>>,
}

/// Building and changing.
impl Scene {
    /// A scene with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a part of `mesh` for each model matrix, named `part-ID`. The matrices must be affine.
    pub fn add(&mut self, mesh: Mesh, world_from_object: impl IntoIterator<Item = DMat4>) {
        let mesh = Arc::new(mesh);
        for matrix in world_from_object {
            let name = format!("part-{}", self.parts.len() + 1);
            self.insert(None, name.into(), Some((Arc::clone(&mesh), None)), matrix)
                .expect("it needs no parent");
        }
    }

    /// Adds a part below `parent`, or at the top of the tree. It gets the next id.
    pub fn add_part(
        &mut self,
        parent: Option<NodeId>,
        name: impl Into<Arc<str>>,
        mesh: impl Into<Arc<Mesh>>,
        parent_from_object: DMat4,
    ) -> Result<NodeId, SceneError> {
        self.insert(parent, name.into(), Some((mesh.into(), None)), affine(parent_from_object)?)
    }

    /// Adds a node that has no geometry, and moves and hides those below it.
    pub fn add_group(
        &mut self,
        parent: Option<NodeId>,
        name: impl Into<Arc<str>>,
        parent_from_group: DMat4,
    ) -> Result<NodeId, SceneError> {
        self.insert(parent, name.into(), None, affine(parent_from_group)?)
    }

    /// Gives a node a new matrix to its parent's space.
    pub fn set_transform(&mut self, node: NodeId, parent_from_node: DMat4) -> Result<(), SceneError> {
        self.nodes_to_move().get_mut(node)?.parent_from_node = affine(parent_from_node)?;
        Ok(())
    }

    /// Moves everything by an affine matrix.
    pub fn transform(&mut self, matrix: DMat4) {
        self.surroundings.world_from_file = matrix * self.surroundings.world_from_file;
        let nodes = self.nodes_to_move();
        for root in nodes.roots.clone() {
            if let Ok(root) = nodes.get_mut(root) {
                root.parent_from_node = matrix * root.parent_from_node;
            }
        }
    }

    /// Shows or hides a node and all below it.
    pub fn set_visible(&mut self, node: NodeId, is_visible: bool) -> Result<(), SceneError> {
        self.nodes.get(node)?;
        self.set_each_visible(&self.nodes.subtrees(&[node]), is_visible);
        Ok(())
    }

    /// Takes a node and all below it away. Their ids are not given again.
    pub fn remove(&mut self, node: NodeId) -> Result<(), SceneError> {
        self.nodes_to_move().remove(node)
    }

    /// Moves each part away from the middle of all, hidden ones too, by `factor` times its own middle's distance from
    /// there. 0 puts them back.
    pub fn explode(&mut self, factor: f64) -> Result<(), SceneError> {
        self.explosion = checked_explosion(factor)?;
        self.forget_pose();
        Ok(())
    }

    /// Cuts the scene, in place of any earlier section. The planes are in the file's coordinates: they move with
    /// [`transform`](Self::transform), and a part that is exploded takes its cut along.
    pub fn set_section(&mut self, section: Section) -> Result<(), SceneError> {
        self.section = section.checked()?;
        self.cut.take();
        Ok(())
    }

    /// Sets the light that [`Style::Physical`](crate::Style::Physical) takes from all around.
    pub fn set_environment(&mut self, environment: Environment) {
        self.surroundings.environment = environment;
    }

    /// Sets the direction from the ground to the top of the environment. It is +Y in a new scene, and a
    /// [`Model`](crate::Model)'s `up` in one that was loaded.
    pub fn set_up(&mut self, up: DVec3) {
        self.surroundings.up = up;
    }

    /// Adds a part for each piece of a mesh.
    pub(crate) fn add_pieces(&mut self, mesh: Mesh, names: Vec<String>) {
        let mesh = Arc::new(mesh);
        let is_one = names.len() == 1;
        for (piece, name) in (0..).zip(names) {
            let content = (Arc::clone(&mesh), (!is_one).then_some(piece));
            self.insert(None, name.into(), Some(content), DMat4::IDENTITY).expect("it needs no parent");
        }
    }

    /// Gives a node a matrix of its file's, which at the top of the tree leads to the file's space and not the world's.
    pub(super) fn set_matrix_from_file(&mut self, node: NodeId, matrix: DMat4) {
        let world_from_file = self.surroundings.world_from_file;
        if let Ok(node) = self.nodes_to_move().get_mut(node) {
            node.parent_from_node = if node.parent.is_none() { world_from_file * matrix } else { matrix };
        }
    }

    pub(super) fn set_mesh(&mut self, node: NodeId, mesh: Arc<Mesh>) {
        if let Some(content) = self.nodes_to_move().content_mut(node) {
            content.mesh = mesh;
        }
    }

    /// Gives ids anew, in this order. A node that is left out is no longer a part.
    pub(crate) fn number_parts(&mut self, parts: Vec<NodeId>) {
        let unnumbered =
            Arc::unwrap_or_clone(std::mem::take(&mut self.parts)).into_iter().map(|node| (node, 0));
        let nodes = self.nodes_to_move();
        for (node, id) in unnumbered.chain(parts.iter().copied().zip(1..)) {
            if let Some(content) = nodes.content_mut(node) {
                content.id = id;
            }
        }
        self.parts = Arc::new(parts);
    }

    /// Shows or hides just these nodes, and not those below them.
    pub(crate) fn set_each_visible(&mut self, nodes: &[NodeId], is_visible: bool) {
        self.forget_pose();
        let all = Arc::make_mut(&mut self.nodes);
        for &node in nodes {
            if let Some(content) = all.content_mut(node) {
                content.is_hidden = !is_visible;
            }
        }
    }

    /// `mesh` comes with its piece, or `None` for all of it. The matrix is not checked.
    pub(crate) fn insert(
        &mut self,
        parent: Option<NodeId>,
        name: Arc<str>,
        mesh: Option<(Arc<Mesh>, Option<u32>)>,
        parent_from_node: DMat4,
    ) -> Result<NodeId, SceneError> {
        let id = self.parts.len() as u32 + 1;
        let content = mesh.map(|(mesh, piece)| Content { mesh, piece, id, is_hidden: false });
        let is_part = content.is_some();
        let node = self.nodes_to_move().insert(Node {
            name,
            parent,
            children: Vec::new(),
            parent_from_node,
            content,
        })?;
        Arc::make_mut(&mut self.parts).extend(is_part.then_some(node));
        Ok(node)
    }

    fn forget_pose(&mut self) {
        self.posed = OnceLock::new();
        self.cut = OnceLock::new();
    }

    fn nodes_to_move(&mut self) -> &mut Nodes {
        self.assembly.take();
        self.forget_pose();
        Arc::make_mut(&mut self.nodes)
    }
}

/// Looking and measuring.
impl Scene {
    /// All parts by id, hidden ones too.
    pub fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        self.parts.iter().filter_map(|&node| self.part_at(node))
    }

    /// The part with this id.
    pub fn part(&self, id: u32) -> Option<Part<'_>> {
        self.part_at(*self.parts.get((id as usize).checked_sub(1)?)?)
    }

    /// The nodes whose name or path is `pattern`, in which `*` stands for any text. Those below a match are not listed.
    /// Failing that, `#3,7-12` finds parts by id. No match is an error that lists near names.
    ///
    /// ```
    /// let obj = b"v 0 0 0\nv 1 0 0\nv 0 1 0\no lid\nf 1 2 3\no jar\nf 3 2 1\n";
    /// let mut scene = monge::Model::from_bytes("jar.obj", obj)?.scene;
    /// for node in scene.find("l*")? {
    ///     scene.set_visible(node, false)?;
    /// }
    /// assert_eq!(scene.triangle_count(), 1);
    /// assert!(scene.find("jam").unwrap_err().to_string().contains("'jar'"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find(&self, pattern: &str) -> Result<Vec<NodeId>, SceneError> {
        pattern::find(&self.nodes, pattern)
    }

    /// The number of triangles, with every instance counted.
    pub fn triangle_count(&self) -> usize {
        self.posed().counts.triangles
    }

    /// The number of line segments, with every instance counted.
    pub fn line_count(&self) -> usize {
        self.posed().counts.lines
    }

    /// The number of points, with every instance counted.
    pub fn point_count(&self) -> usize {
        self.posed().counts.points
    }

    /// The area of all triangles in world space.
    pub fn area(&self) -> f64 {
        self.posed().area()
    }

    /// The sum of the parts' volumes in world space; `None` unless the surface is closed.
    pub fn volume(&self) -> Option<f64> {
        self.posed().volume()
    }

    /// The smallest box around everything, in world space.
    pub fn bounds(&self) -> Bounds {
        self.posed().bounds()
    }

    /// The first point at which `ray` meets a triangle.
    pub fn pick(&self, ray: Ray) -> Option<DVec3> {
        self.hit(ray).map(|hit| hit.point)
    }

    /// The same with its distance and part.
    ///
    /// ```
    /// use monge::camera::{ProjectionName, Size, View, Viewport};
    ///
    /// let house = monge::Model::load("assets/house.obj")?.scene;
    /// let size = Size::new(640, 480);
    /// let camera = View::new(ProjectionName::Front).camera(&house, size)?;
    /// let hit = house.hit(camera.ray([320.0, 240.0].into(), &Viewport::new(size))).unwrap();
    /// // The front wall is at z = 3.
    /// assert!((hit.point.z - 3.0).abs() < 1e-9 && house.part(hit.part).is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn hit(&self, ray: Ray) -> Option<Hit> {
        self.posed().hit(ray)
    }

    /// What cuts it.
    pub fn section(&self) -> &Section {
        &self.section
    }

    /// The measures of the section's caps.
    pub fn section_facts(&self) -> SectionFacts {
        SectionFacts::new(self.posed())
    }

    /// The cylindrical holes of the visible parts, in world space. A section does not change them.
    ///
    /// ```
    /// let flange = monge::Model::load("examples/flange.stl")?.scene;
    /// let bolts = flange.holes().into_iter().filter(|hole| (hole.diameter - 6.5).abs() < 1e-4);
    /// assert_eq!(bolts.filter(|hole| hole.kind == monge::HoleKind::Through).count(), 4);
    /// # Ok::<(), monge::ImportError>(())
    /// ```
    pub fn holes(&self) -> Vec<Hole> {
        self.uncut().holes()
    }

    pub(crate) fn posed(&self) -> &Arc<Posed> {
        if self.section.planes.is_empty() {
            return self.uncut();
        }
        cached(&self.cut, || {
            Arc::new(self.section.apply(self.uncut(), self.surroundings.world_from_file.inverse()))
        })
    }

    /// The same scene, neither cut nor exploded.
    pub(crate) fn assembled(&self) -> Self {
        let posed =
            if self.explosion == 0.0 { OnceLock::from(Arc::clone(self.uncut())) } else { OnceLock::new() };
        Self { section: Section::default(), explosion: 0.0, posed, cut: OnceLock::new(), ..self.clone() }
    }

    /// The least and the greatest of `normal` · p over the assembled scene, in the file's coordinates.
    pub(crate) fn range_along(&self, normal: DVec3) -> [f64; 2] {
        self.range_of(&self.assembled(), normal)
    }

    /// Leaves distant outliers out of [`Self::range_along`].
    pub(crate) fn bulk_range_along(&self, normal: DVec3) -> [f64; 2] {
        let assembled = self.assembled();
        let posed = assembled.posed();
        if posed.has_outliers() {
            self.range_of(&posed.bulk(), normal)
        } else {
            self.range_of(&assembled, normal)
        }
    }

    fn range_of(&self, subject: &impl Subject, normal: DVec3) -> [f64; 2] {
        let in_world = self.plane_in_world(Plane::new(normal, 0.0)).normal;
        let file_from_world = self.surroundings.world_from_file.inverse();
        [-in_world, in_world].map(|direction| {
            subject
                .farthest(direction)
                .map_or(0.0, |point| normal.dot(file_from_world.transform_point3(point)))
        })
    }

    /// A plane of the file's space, with a unit normal.
    pub(crate) fn plane_in_world(&self, plane: Plane) -> Plane {
        plane.in_space(self.surroundings.world_from_file.inverse())
    }

    pub(crate) fn uncut(&self) -> &Arc<Posed> {
        cached(&self.posed, || Arc::new(self.assembly().pose(&self.nodes, self.explosion, |_| true)))
    }

    /// What is visible of a node and all below it.
    pub(crate) fn posed_subtree(&self, node: NodeId) -> Posed {
        let subtree: HashSet<_> = self.nodes.subtrees(&[node]).into_iter().collect();
        let whole = self.assembly().pose(&self.nodes, self.explosion, |node| subtree.contains(&node));
        if self.section.planes.is_empty() {
            whole
        } else {
            self.section.apply(&whole, self.surroundings.world_from_file.inverse())
        }
    }

    pub(super) fn part_nodes(&self) -> &[NodeId] {
        &self.parts
    }

    pub(crate) fn nodes(&self) -> &Nodes {
        &self.nodes
    }

    pub(crate) fn explosion(&self) -> f64 {
        self.explosion
    }

    /// Every node that `--only` or `--hide` takes in with this pattern.
    pub(crate) fn chosen(&self, pattern: &str) -> Result<Vec<NodeId>, SceneError> {
        pattern::chosen(&self.nodes, pattern)
    }

    pub(crate) fn part_at(&self, node: NodeId) -> Option<Part<'_>> {
        let Node { name, content, .. } = self.nodes.get(node).ok()?;
        let content = content.as_ref().filter(|content| content.id > 0)?;
        let world_from_object = self.assembly().world_from_object(&self.nodes, node, self.explosion);
        Some(Part { nodes: &self.nodes, node, name, content, world_from_object })
    }

    fn assembly(&self) -> &Assembly {
        self.assembly.get_or_init(|| Arc::new(Assembly::new(&self.nodes)))
    }
}

impl From<Mesh> for Scene {
    fn from(mesh: Mesh) -> Self {
        let mut scene = Self::new();
        scene.add(mesh, [DMat4::IDENTITY]);
        scene
    }
}

impl Subject for Scene {
    fn farthest(&self, direction: DVec3) -> Option<DVec3> {
        self.posed().farthest(direction)
    }

    fn bounds(&self) -> Bounds {
        Scene::bounds(self)
    }
}

fn affine(matrix: DMat4) -> Result<DMat4, SceneError> {
    let is_affine = matrix.is_finite() && matrix.row(3).abs_diff_eq(DVec4::W, 1e-5);
    is_affine.then_some(matrix).ok_or(SceneError::NotAffine)
}

pub fn checked_explosion(factor: f64) -> Result<f64, SceneError> {
    (0.0..=MOST_EXPLOSION).contains(&factor).then_some(factor).ok_or(SceneError::BadExplosion(factor))
}
