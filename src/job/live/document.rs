//! A model that is loaded or built, and then changed node by node. Nodes go by their numbers.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, anyhow, ensure};
use clap::Args;
use glam::{DMat4, DVec3};

use super::calls::{Failure, Outcome, noting, parse};
use crate::camera::pose::Compass;
use crate::import::{Model, step};
use crate::job::options::{ModelOptions, SceneOptions, values};
use crate::job::plan::Plan;
use crate::job::progress::Reporter;
use crate::scene::{Mesh, NodeId, Scene};
use crate::wording::unit_name;

/// A clone is cheap, and stays as it is when the original changes.
#[derive(Clone)]
pub struct Document(Arc<Model>);

/// What can be said of a model once and for all.
#[derive(Args)]
struct Keywords {
    #[arg(long, value_parser = values::up, allow_hyphen_values = true)]
    up: Option<DVec3>,
    #[command(flatten)]
    model: ModelOptions,
}

pub struct NodeFacts {
    pub name: String,
    pub path: String,
    pub world_from_node: DMat4,
    pub parent_from_node: DMat4,
}

/// Names the Python that this process runs in, which then converts STEP.
pub fn set_python(executable: OsString) {
    step::OWN_PYTHON.get_or_init(|| executable);
}

impl Default for Document {
    fn default() -> Self {
        Self(Arc::new(Scene::new().into()))
    }
}

impl Keywords {
    fn apply(&self, model: Model, reporter: &Reporter) -> Result<Document> {
        let known = model.warnings.len();
        let mut model = self.model.scene.arranged(model)?;
        model.warnings[known..].iter().for_each(|warning| reporter.warn(warning));
        model.up = Compass::new(self.up.unwrap_or(model.up))?.up;
        model.unit_mm = self.model.units.unwrap_or(model.unit_mm);
        Ok(Document(Arc::new(model)))
    }
}

/// Making one.
impl Document {
    pub fn load(path: &Path, keywords: &str) -> Outcome<Self> {
        noting(|reporter| {
            let options: Keywords = parse(keywords)?;
            options.apply(reporter.load(path, &options.model.load_options())?, reporter)
        })
    }

    /// The first is the model, and no file is read.
    pub fn from_files(files: &[(&str, &[u8])], keywords: &str) -> Outcome<Self> {
        noting(|reporter| {
            let options: Keywords = parse(keywords)?;
            let (name, _) = files.first().ok_or(anyhow!("there are no files"))?;
            let load = options.model.scene.load_options(&Default::default());
            let model = Model::read(Path::new(name), files, &load)?;
            model.warnings.iter().for_each(|warning| reporter.warn(format_args!("{name}: {warning}")));
            options.apply(model, reporter)
        })
    }

    pub fn arranged(&self, keywords: &str) -> Outcome<Self> {
        noting(|reporter| {
            let options: Keywords = parse(keywords)?;
            options.apply(self.copy_for(&options.model.scene)?, reporter)
        })
    }

    /// A model that shares what has been worked out of this one.
    pub(super) fn copy_for(&self, options: &SceneOptions) -> Result<Model> {
        let of_files = [
            ("scene", options.scene.is_some()),
            ("variant", options.variant.is_some()),
            ("back-faces", options.back_faces.is_some()),
            ("tessellation", options.tessellation.is_some()),
        ];
        for (option, is_given) in of_files {
            ensure!(!is_given, "--{option} is for loading a file, and this scene is already loaded");
        }
        self.0.scene.posed();
        Ok(Model::clone(&self.0))
    }

    pub(super) fn placed(&self, plan: &Plan, reporter: &Reporter) -> Result<Model> {
        let model = plan.place(self.copy_for(&plan.scene)?)?;
        model.warnings[self.0.warnings.len()..].iter().for_each(|warning| reporter.warn(warning));
        Ok(model)
    }

    pub(super) fn of_model(model: Model) -> Self {
        Self(Arc::new(model))
    }
}

/// Looking at it, and changing it.
impl Document {
    pub fn scene(&self) -> &Scene {
        &self.0.scene
    }

    fn scene_mut(&mut self) -> &mut Scene {
        &mut Arc::make_mut(&mut self.0).scene
    }

    pub fn files(&self) -> &[PathBuf] {
        &self.0.files
    }

    pub fn up(&self) -> DVec3 {
        self.0.up
    }

    pub fn units(&self) -> String {
        unit_name(self.0.unit_mm)
    }

    pub fn add(
        &mut self,
        parent: Option<usize>,
        name: &str,
        mesh: Arc<Mesh>,
        pose: DMat4,
    ) -> Result<usize, Failure> {
        Ok(self.scene_mut().add_part(parent.map(NodeId), name, mesh, pose)?.0)
    }

    pub fn add_document(
        &mut self,
        parent: Option<usize>,
        name: &str,
        other: &Self,
        pose: DMat4,
    ) -> Result<usize, Failure> {
        Ok(self.scene_mut().add_scene(parent.map(NodeId), name, other.scene(), pose)?.0)
    }

    pub fn remove(&mut self, node: usize) -> Result<(), Failure> {
        Ok(self.scene_mut().remove(NodeId(node))?)
    }

    pub fn set_visible(&mut self, node: usize, is_visible: bool) -> Result<(), Failure> {
        Ok(self.scene_mut().set_visible(NodeId(node), is_visible)?)
    }

    pub fn set_transform(&mut self, node: usize, parent_from_node: DMat4) -> Result<(), Failure> {
        Ok(self.scene_mut().set_transform(NodeId(node), parent_from_node)?)
    }

    pub fn set_pose(&mut self, node: usize, world_from_node: DMat4) -> Result<(), Failure> {
        let parent = self.scene().nodes().get(NodeId(node))?.parent;
        self.set_transform(node, self.world_from(parent).inverse() * world_from_node)
    }

    fn world_from(&self, node: Option<NodeId>) -> DMat4 {
        let nodes = self.scene().nodes();
        let upward = std::iter::successors(node.and_then(|node| nodes.get(node).ok()), |node| {
            nodes.get(node.parent?).ok()
        });
        upward.fold(DMat4::IDENTITY, |below, node| node.parent_from_node * below)
    }

    pub fn node(&self, node: usize) -> Result<NodeFacts, Failure> {
        let nodes = self.scene().nodes();
        let own = nodes.get(NodeId(node))?;
        Ok(NodeFacts {
            name: own.name.to_string(),
            path: nodes.path(NodeId(node)),
            world_from_node: self.world_from(Some(NodeId(node))),
            parent_from_node: own.parent_from_node,
        })
    }

    /// Of the parts at and below a node, or of all: each one's id, its node, and whether it is visible. They are by id.
    pub fn parts(&self, top: Option<usize>) -> Vec<(u32, usize, bool)> {
        let nodes = self.scene().nodes();
        let tops = top.map_or_else(|| nodes.roots.clone(), |top| vec![NodeId(top)]);
        let part = |node: NodeId| {
            let content = nodes.get(node).ok()?.content.as_ref().filter(|content| content.id > 0)?;
            Some((content.id, node.0, !content.is_hidden))
        };
        let mut parts: Vec<_> = nodes.subtrees(&tops).into_iter().filter_map(part).collect();
        parts.sort_unstable();
        parts
    }

    pub fn find(&self, pattern: &str) -> Result<Vec<usize>, Failure> {
        Ok(self.scene().find(pattern)?.into_iter().map(|node| node.0).collect())
    }

    /// The same with only these parts shown.
    pub fn with_only(&self, ids: &[u32]) -> Self {
        let others = self.parts(None).into_iter().filter(|(id, ..)| !ids.contains(id));
        let mut alone = self.clone();
        alone
            .scene_mut()
            .set_each_visible(&others.map(|(_, node, _)| NodeId(node)).collect::<Vec<_>>(), false);
        alone
    }
}
