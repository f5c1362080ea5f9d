use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use monge::glam::Vec4;
use monge::job::live::{self, Document, Failure};
use monge::{Colour, Material, MeshBuilder};
use pyo3::prelude::*;

use crate::arrays::{In, Matrix, Out, bad_value, from_matrix, from_picture, rows, to_matrix, to_picture};
use crate::camera::Camera;
use crate::worker::{call, raised, run};

#[pyclass(frozen, module = "monge._native")]
pub struct Mesh(Arc<monge::Mesh>);

/// An array that is not given is empty.
#[derive(FromPyObject)]
struct MeshArrays<'py> {
    vertices: In<'py, f64>,
    faces: In<'py, u32>,
    lines: In<'py, u32>,
    points: In<'py, u32>,
    normals: In<'py, f32>,
    /// Linear.
    colours: In<'py, f32>,
    uvs: In<'py, f32>,
    texture: Option<In<'py, u8>>,
    colour: Option<[u8; 4]>,
    metallic_roughness: Option<[f32; 2]>,
}

#[pymethods]
impl Mesh {
    #[new]
    fn new(py: Python, arrays: MeshArrays) -> PyResult<Self> {
        let mut builder = MeshBuilder::default();
        builder.positions = rows(&arrays.vertices)?;
        builder.triangles = rows(&arrays.faces)?;
        builder.lines = rows(&arrays.lines)?;
        builder.points = rows(&arrays.points)?;
        builder.normals = rows(&arrays.normals)?;
        builder.colours = rows::<_, [f32; 4]>(&arrays.colours)?.into_iter().map(Vec4::from).collect();
        builder.uvs = rows(&arrays.uvs)?;
        let mut material = arrays.colour.map(Colour).map(Material::new).unwrap_or_default().translucent();
        if let Some(texture) = &arrays.texture {
            material = material.with_texture(to_picture(texture)?);
        }
        if let Some([metallic, roughness]) = arrays.metallic_roughness {
            material = material.with_metallic_roughness(metallic, roughness);
        }
        builder.paint(material);
        Ok(Self(Arc::new(run(py, move || builder.build())?.map_err(bad_value)?)))
    }
}

/// A job works on a clone of the document, so another thread may change this one meanwhile.
#[pyclass(frozen, module = "monge._native")]
pub struct Scene(Mutex<Document>);

impl From<Document> for Scene {
    fn from(document: Document) -> Self {
        Self(Mutex::new(document))
    }
}

impl Scene {
    pub fn document(&self) -> Document {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn change<T>(&self, change: impl FnOnce(&mut Document) -> Result<T, Failure>) -> PyResult<T> {
        let result = change(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner));
        result.map_err(raised)
    }
}

#[pymethods]
impl Scene {
    #[new]
    fn new() -> Self {
        Document::default().into()
    }

    #[staticmethod]
    fn load(py: Python, path: PathBuf, options: String) -> PyResult<Self> {
        call(py, move || Document::load(&path, &options)).map(Self::from)
    }

    #[staticmethod]
    fn from_files(py: Python, files: Vec<(String, Vec<u8>)>, options: String) -> PyResult<Self> {
        let read = move || {
            let files: Vec<_> = files.iter().map(|(name, bytes)| (name.as_str(), &bytes[..])).collect();
            Document::from_files(&files, &options)
        };
        call(py, read).map(Self::from)
    }

    fn copy(&self) -> Self {
        self.document().into()
    }

    fn arranged(&self, py: Python, options: String) -> PyResult<Self> {
        let document = self.document();
        call(py, move || document.arranged(&options)).map(Self::from)
    }

    fn with_only(&self, ids: Vec<u32>) -> Self {
        self.document().with_only(&ids).into()
    }

    fn files(&self) -> Vec<PathBuf> {
        self.document().files().to_vec()
    }

    /// Its up, and the name of its unit.
    fn conventions(&self) -> ([f64; 3], String) {
        (self.document().up().into(), self.document().units())
    }

    fn bounds(&self, py: Python) -> PyResult<[[f64; 3]; 2]> {
        let document = self.document();
        run(py, move || document.scene().bounds()).map(|bounds| [bounds.min.into(), bounds.max.into()])
    }

    fn add(&self, parent: Option<usize>, name: &str, mesh: &Mesh, pose: Matrix) -> PyResult<usize> {
        self.change(|document| document.add(parent, name, Arc::clone(&mesh.0), to_matrix(pose)))
    }

    fn add_scene(&self, parent: Option<usize>, name: &str, other: &Self, pose: Matrix) -> PyResult<usize> {
        let other = other.document();
        self.change(|document| document.add_document(parent, name, &other, to_matrix(pose)))
    }

    fn remove(&self, node: usize) -> PyResult<()> {
        self.change(|document| document.remove(node))
    }

    fn set_visible(&self, node: usize, visible: bool) -> PyResult<()> {
        self.change(|document| document.set_visible(node, visible))
    }

    fn set_pose(&self, node: usize, pose: Matrix) -> PyResult<()> {
        self.change(|document| document.set_pose(node, to_matrix(pose)))
    }

    fn set_transform(&self, node: usize, transform: Matrix) -> PyResult<()> {
        self.change(|document| document.set_transform(node, to_matrix(transform)))
    }

    /// Its name, its path, its pose, and its matrix to its parent's space.
    fn node(&self, node: usize) -> PyResult<(String, String, Matrix, Matrix)> {
        let facts = self.document().node(node).map_err(raised)?;
        Ok((facts.name, facts.path, from_matrix(facts.world_from_node), from_matrix(facts.parent_from_node)))
    }

    fn parts(&self, top: Option<usize>) -> Vec<(u32, usize, bool)> {
        self.document().parts(top)
    }

    fn find(&self, pattern: &str) -> PyResult<Vec<usize>> {
        self.document().find(pattern).map_err(raised)
    }

    fn shots(&self, py: Python, options: String) -> PyResult<Vec<(Camera, Self)>> {
        let document = self.document();
        let shots = call(py, move || document.shots(&options))?;
        Ok(shots.into_iter().map(|(viewpoint, shown)| (Camera(viewpoint), shown.into())).collect())
    }

    fn info(&self, py: Python, holes: bool) -> PyResult<String> {
        let document = self.document();
        call(py, move || document.info(holes))
    }

    fn drawing(&self, py: Python, options: String, extension: String) -> PyResult<Vec<u8>> {
        let document = self.document();
        call(py, move || document.drawing(&options, &extension))
    }

    fn sheet(&self, py: Python, options: String, extension: String, name: String) -> PyResult<Vec<u8>> {
        let document = self.document();
        call(py, move || document.sheet(&options, &extension, &name))
    }

    fn diff<'py>(
        &self,
        py: Python<'py>,
        new: &Self,
        options: String,
        with_picture: bool,
    ) -> PyResult<(String, Option<Out<'py, u8>>)> {
        let [old, new] = [self, new].map(Self::document);
        let (verdict, picture) = call(py, move || old.diff(&new, &options, with_picture))?;
        Ok((verdict, picture.map(|picture| from_picture(py, &picture)).transpose()?))
    }
}

#[pyfunction]
pub fn explain(py: Python, scene: Option<&Scene>, options: String) -> PyResult<String> {
    let document = scene.map(Scene::document);
    call(py, move || live::explain(document.as_ref(), &options))
}
