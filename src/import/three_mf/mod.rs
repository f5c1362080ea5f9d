//! 3MF: a zip package of model files, whose build items are trees of objects.

mod document;
mod looks;
mod xml;

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use document::{Document, Reference};
use glam::DMat4;
use looks::Textures;

use super::contents::Contents;
use super::context::Context;
use super::error::{Fault, fail};
use super::inflate::{Archive, entry_key};
use super::limits;
use crate::scene::are_moderate;
use crate::scene::{Mesh, NodeId, Scene};

/// An object with its components resolved. Each is made once, however often it is used.
struct Assembly {
    name: Arc<str>,
    mesh: Option<Arc<Mesh>>,
    components: Vec<(Rc<Assembly>, DMat4)>,
    measure: Measure,
}

/// What an object comes to with all of its components, of which a few can stand for billions.
#[derive(Clone, Copy, Default)]
struct Measure {
    nodes: u64,
    triangles: u64,
    levels: u64,
}

struct Package<'a> {
    archive: Archive<'a>,
    documents: HashMap<String, Rc<Document>>,
    /// By file and id. `None` while its components are being resolved.
    assemblies: HashMap<(String, u32), Option<Rc<Assembly>>>,
    textures: Textures,
    /// What a slicer calls objects, by id.
    names: HashMap<u32, String>,
}

pub fn read(context: &mut Context) -> Result<Contents, Fault> {
    let bytes = context.read_all()?;
    let mut archive = Archive::new(&bytes)?;
    let path = root_path(&mut archive)?;
    let names = slicer_names(&mut archive);
    let names = context.optional(names)?.unwrap_or_default();
    let mut package = Package {
        archive,
        documents: HashMap::new(),
        assemblies: HashMap::new(),
        textures: Textures::default(),
        names,
    };
    let root = package.document(context, &path)?;
    let (items, _) = package.resolve(context, &path, &root.build, 1)?;
    if items.is_empty() {
        context.warn("it has no build items");
    }
    let mut scene = Scene::new();
    let mut waiting: Vec<(Option<NodeId>, _, DMat4)> =
        items.iter().rev().map(|item| (None, item, DMat4::IDENTITY)).collect();
    while let Some((parent, (assembly, matrix), world_from_parent)) = waiting.pop() {
        let world_from_object = world_from_parent * *matrix;
        if !are_moderate(&world_from_object.to_cols_array()) {
            fail!("has transforms that multiply to infinity");
        }
        let content = assembly.mesh.clone().map(|mesh| (mesh, None));
        let node = scene.insert(parent, Arc::clone(&assembly.name), content, *matrix).ok();
        waiting
            .extend(assembly.components.iter().rev().map(|component| (node, component, world_from_object)));
    }
    Ok(Contents { scene, unit_mm: Some(root.unit_mm).filter(|&unit| unit > 0.0), ..Contents::default() })
}

fn root_path(archive: &mut Archive) -> Result<String, Fault> {
    const RELATIONSHIPS: &str = "_rels/.rels";
    let mut path = "3D/3dmodel.model".to_owned();
    if archive.has(RELATIONSHIPS) {
        let note = |tag: &xml::Tag| {
            if tag.text("Type").is_some_and(|kind| kind.ends_with("/3dmodel")) {
                path = tag.required("Target")?.to_owned();
            }
            Ok(())
        };
        xml::each_tag(&archive.read(RELATIONSHIPS)?, note).map_err(|fault| fault.within(RELATIONSHIPS))?;
    }
    if !archive.has(&path) {
        fail!("is a compressed archive, and no 3MF package; unpack it first");
    }
    Ok(entry_key(&path))
}

/// Bambu Studio, OrcaSlicer and PrusaSlicer keep the names of objects in a file of their own.
fn slicer_names(archive: &mut Archive) -> Result<HashMap<u32, String>, Fault> {
    let mut names = HashMap::new();
    let files = ["Metadata/model_settings.config", "Metadata/Slic3r_PE_model.config"];
    let Some(file) = files.into_iter().find(|file| archive.has(file)) else { return Ok(names) };
    let mut object = None;
    let note = |tag: &xml::Tag| {
        match tag.name {
            "metadata" if tag.text("key") == Some("name") => {
                names.extend(object.zip(tag.text("value").map(str::to_owned)))
            }
            "metadata" => {}
            "object" | "part" => object = tag.optional_index("id")?,
            _ => object = None,
        }
        Ok(())
    };
    xml::each_tag(&archive.read(file)?, note).map_err(|fault| fault.within(file))?;
    Ok(names)
}

type Resolved = (Vec<(Rc<Assembly>, DMat4)>, Measure);

impl Package<'_> {
    fn document(&mut self, context: &mut Context, path: &str) -> Result<Rc<Document>, Fault> {
        if !self.documents.contains_key(path) {
            let document =
                document::read(context, &self.archive.read(path)?).map_err(|fault| fault.within(path))?;
            self.documents.insert(path.to_owned(), Rc::new(document));
        }
        Ok(Rc::clone(&self.documents[path]))
    }

    /// `references` stand in the file at `path`.
    fn resolve(
        &mut self,
        context: &mut Context,
        path: &str,
        references: &[Reference],
        level: u64,
    ) -> Result<Resolved, Fault> {
        limits::COMPONENT_DEPTH.check(level)?;
        let mut resolved = Vec::new();
        let mut total = Measure::default();
        for reference in references {
            let path = reference.path.as_deref().map_or(path.to_owned(), entry_key);
            let assembly = self.assembly(context, path, reference.object, level)?;
            total.nodes += assembly.measure.nodes;
            total.triangles += assembly.measure.triangles;
            total.levels = total.levels.max(assembly.measure.levels);
            limits::COMPONENTS.check(total.nodes)?;
            limits::TRIANGLES.check(total.triangles)?;
            limits::COMPONENT_DEPTH.check(total.levels)?;
            resolved.push((assembly, reference.parent_from_object));
        }
        Ok((resolved, total))
    }

    fn assembly(
        &mut self,
        context: &mut Context,
        path: String,
        id: u32,
        level: u64,
    ) -> Result<Rc<Assembly>, Fault> {
        let key = (path.clone(), id);
        match self.assemblies.get(&key) {
            Some(Some(known)) => return Ok(Rc::clone(known)),
            Some(None) => fail!("has a cycle of components: object {id} is a part of itself"),
            None => self.assemblies.insert(key.clone(), None),
        };
        let document = self.document(context, &path)?;
        let Some(object) = document.objects.get(&id) else {
            fail!("names object {id}, which is not in {path}")
        };
        let (components, below) = self.resolve(context, &path, &object.components, level + 1)?;
        let mesh = match object.triangles.is_empty() {
            true => None,
            false => Some(looks::mesh(context, &mut self.archive, &mut self.textures, &document, object)?),
        };
        let given =
            [Some(&object.name), self.names.get(&id)].into_iter().flatten().find(|name| !name.is_empty());
        let assembly = Rc::new(Assembly {
            name: given.cloned().unwrap_or_else(|| format!("object-{id}")).into(),
            mesh: mesh
                .map(|mesh| Arc::new(context.finish_mesh(mesh)))
                .filter(|mesh| !mesh.positions().is_empty()),
            components,
            measure: Measure {
                nodes: below.nodes + 1,
                triangles: below.triangles + object.triangles.len() as u64,
                levels: below.levels + 1,
            },
        });
        self.assemblies.insert(key, Some(Rc::clone(&assembly)));
        Ok(assembly)
    }
}
