//! Gathers a mesh's arrays, and makes them safe to draw.

use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::material::{Material, saturate};
use super::mesh::{Mesh, is_finite};
use super::primitive::{Counts, Primitive};
use super::subset::Subset;
use crate::geometry::exact::{ExactCylinder, ExactFaces};
use crate::geometry::{NormalHints, Shape, Topology, weld};

/// The arrays that a [`Mesh`] is made of. Start from [`MeshBuilder::default`].
///
/// ```
/// use monge::camera::Size;
/// use monge::glam::{DVec3, Vec2, Vec3, Vec4};
/// use monge::{Colour, Material, MeshBuilder, Picture, Scene};
///
/// let mut builder = MeshBuilder::default();
/// builder.positions = vec![DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z];
/// builder.normals = vec![Vec3::Z; 4];
/// builder.colours = vec![Vec4::ONE; 4];
/// builder.uvs = vec![Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ZERO];
///
/// builder.triangles.push([0, 1, 2]);
/// let stripes = Picture::new(Size::new(2, 1), vec![[255, 0, 0, 255], [255; 4]])?;
/// builder.paint(Material::default().with_texture(stripes));
///
/// builder.lines.push([0, 3]);
/// builder.points.push(3);
/// builder.paint(Material::new(Colour::BLACK));
///
/// let scene = Scene::from(builder.build()?);
/// assert_eq!((scene.triangle_count(), scene.line_count(), scene.point_count()), (1, 1, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default, Clone)]
pub struct MeshBuilder {
    /// The vertices, which the other lists count from 0.
    pub positions: Vec<DVec3>,
    /// None, or one for each vertex. Where there is none or it is zero, curves shade smoothly and creases stay sharp.
    pub normals: Vec<Vec3>,
    /// None, or one for each vertex: linear red, green, blue and alpha, from 0 to 1.
    pub colours: Vec<Vec4>,
    /// None, or texture coordinates for each vertex.
    pub uvs: Vec<Vec2>,
    /// In any winding.
    pub triangles: Vec<[u32; 3]>,
    /// Straight segments.
    pub lines: Vec<[u32; 2]>,
    /// The vertices that are drawn as points.
    pub points: Vec<u32>,
    /// None, or for each vertex its place in an emission texture.
    pub(crate) emission_uvs: Vec<Vec2>,
    /// None, or for each vertex two pairs of coordinates for the maps of physical materials.
    pub(crate) map_uvs: Vec<Vec4>,
    /// None, or one for each vertex.
    pub(crate) tangents: Vec<Vec4>,
    /// None, or an OBJ smoothing group for each triangle.
    pub(crate) smoothing: Vec<Option<u32>>,
    /// None, or for each vertex the piece that it belongs to. No element may join vertices of two.
    pub(crate) piece_of: Vec<u32>,
    /// Where a CAD program has made it, and its normals are exact: the faces that are cylinders.
    pub(crate) cylinders: Option<Vec<ExactCylinder>>,
    pub(crate) primitives: Vec<Primitive>,
    /// No two vertices have one position, and each is in use.
    pub(crate) is_welded: bool,
}

pub struct Salvaged {
    pub mesh: Mesh,
    pub dropped: Counts,
    /// For each vertex, its number in the builder; empty if that was welded and nothing was dropped.
    pub origins: Vec<u32>,
}

/// Why some arrays are not a mesh.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its documentation")]
pub enum MeshError {
    #[error("index {index} is past the last of {vertices} vertices")]
    IndexOutOfRange { index: u32, vertices: usize },
    #[error("vertex {0} is not finite")]
    NotFinite(DVec3),
    #[error("there are {found} {list}, where {expected} are needed")]
    WrongLength { list: &'static str, found: usize, expected: usize },
}

impl Mesh {
    /// A mesh of triangles in any winding. Curves shade smoothly, and creases stay sharp.
    pub fn new(positions: Vec<DVec3>, triangles: Vec<[u32; 3]>) -> Result<Self, MeshError> {
        MeshBuilder { positions, triangles, ..MeshBuilder::default() }.build()
    }
}

impl MeshBuilder {
    /// Gives `material` to the triangles, lines and points that were added since the last call.
    pub fn paint(&mut self, material: Material) {
        let painted = self.painted();
        let primitive = Primitive {
            material,
            triangles: painted.triangles..self.triangles.len(),
            lines: painted.lines..self.lines.len(),
            points: painted.points..self.points.len(),
        };
        if primitive.counts() != Counts::default() {
            self.primitives.push(primitive);
        }
    }

    /// Checks the arrays, and makes the mesh. What has not been painted gets the default material. Elements with a
    /// coordinate beyond 1e60 are left out.
    pub fn build(self) -> Result<Mesh, MeshError> {
        let vertices = self.positions.len();
        let mut indices =
            self.triangles.as_flattened().iter().chain(self.lines.as_flattened()).chain(&self.points);
        if let Some(&index) = indices.find(|&&index| index as usize >= vertices) {
            return Err(MeshError::IndexOutOfRange { index, vertices });
        }
        if let Some(&position) = self.positions.iter().find(|position| !position.is_finite()) {
            return Err(MeshError::NotFinite(position));
        }
        let attributes =
            [("normals", self.normals.len()), ("colours", self.colours.len()), ("uvs", self.uvs.len())];
        if let Some(&(list, found)) = attributes.iter().find(|&&(_, found)| found != 0 && found != vertices) {
            return Err(MeshError::WrongLength { list, found, expected: vertices });
        }
        for primitive in &self.primitives {
            let ends = [primitive.triangles.end, primitive.lines.end, primitive.points.end];
            let lists = [
                ("triangles", self.triangles.len()),
                ("lines", self.lines.len()),
                ("points", self.points.len()),
            ];
            let starts = [primitive.triangles.start, primitive.lines.start, primitive.points.start];
            for ((list, found), (start, end)) in lists.into_iter().zip(starts.into_iter().zip(ends)) {
                // Something was taken away after it had been painted.
                if found < end || end < start {
                    return Err(MeshError::WrongLength {
                        list,
                        found: found.min(end),
                        expected: start.max(end),
                    });
                }
            }
        }
        Ok(self.salvage().mesh)
    }

    fn painted(&self) -> Counts {
        self.primitives.last().map_or(Counts::default(), |last| Counts {
            triangles: last.triangles.end,
            lines: last.lines.end,
            points: last.points.end,
        })
    }

    /// Adds the elements of another builder, in which nothing is painted.
    pub(crate) fn append(&mut self, other: Self) {
        fn join<T: Clone>(all: &mut Vec<T>, start: usize, more: Vec<T>, filler: T) {
            if !more.is_empty() {
                all.resize(start, filler);
                all.extend(more);
            }
        }
        let start = self.positions.len();
        let moved = |index: u32| index + start as u32;
        join(&mut self.normals, start, other.normals, Vec3::ZERO);
        join(&mut self.colours, start, other.colours, Vec4::ONE);
        join(&mut self.uvs, start, other.uvs, Vec2::ZERO);
        join(&mut self.emission_uvs, start, other.emission_uvs, Vec2::ZERO);
        join(&mut self.map_uvs, start, other.map_uvs, Vec4::ZERO);
        join(&mut self.tangents, start, other.tangents, Vec4::ZERO);
        join(&mut self.piece_of, start, other.piece_of, 0);
        join(&mut self.smoothing, self.triangles.len(), other.smoothing, None);
        self.positions.extend(other.positions);
        self.triangles.extend(other.triangles.iter().map(|triangle| triangle.map(moved)));
        self.lines.extend(other.lines.iter().map(|line| line.map(moved)));
        self.points.extend(other.points.into_iter().map(moved));
    }

    /// [`build`](Self::build) for files, whose readers have checked the indices. Lists that stop short are filled up,
    /// and elements with a corner that is not finite are dropped.
    pub(crate) fn salvage(mut self) -> Salvaged {
        self.paint(Material::default());
        self.tidy_attributes();
        let is_finite = self.positions.par_iter().with_min_len(1 << 12).all(is_finite);
        let dropped = if is_finite { Counts::default() } else { self.drop_non_finite() };
        let origins = if self.is_welded && is_finite { Vec::new() } else { self.drop_unused_vertices() };
        self.wind_as_normals_say();
        let has_vertex_alpha = self.colours.iter().any(|colour| colour.w < 1.0);
        for primitive in &mut self.primitives {
            primitive.material = std::mem::take(&mut primitive.material).simplified(has_vertex_alpha);
        }
        let topology = Topology::new(self.triangles, self.lines, self.points, self.is_welded);
        let mut shape = Shape::new(self.positions, Arc::new(topology));
        let cylinders = self.cylinders.filter(|_| !self.normals.is_empty());
        shape.exact = cylinders.map(|cylinders| ExactFaces { normals: self.normals.clone(), cylinders });
        let mesh = Mesh {
            shape,
            hints: NormalHints { normals: self.normals, smoothing: self.smoothing },
            colours: self.colours,
            uvs: self.uvs,
            emission_uvs: self.emission_uvs,
            map_uvs: self.map_uvs,
            tangents: self.tangents,
            piece_of: self.piece_of,
            whole: Arc::new(Subset::new(Vec::new(), self.primitives)),
            rank: u32::MAX,
            caps: Vec::new(),
            cut_from: None,
            pose: None,
            remnants: Vec::new(),
            cache: Default::default(),
        };
        Salvaged { mesh, dropped, origins }
    }

    fn tidy_attributes(&mut self) {
        fn fill<T: Clone>(list: &mut Vec<T>, length: usize, filler: T) {
            if !list.is_empty() {
                list.resize(length, filler);
            }
        }
        fill(&mut self.normals, self.positions.len(), Vec3::ZERO);
        fill(&mut self.colours, self.positions.len(), Vec4::ONE);
        fill(&mut self.uvs, self.positions.len(), Vec2::ZERO);
        fill(&mut self.emission_uvs, self.positions.len(), Vec2::ZERO);
        fill(&mut self.map_uvs, self.positions.len(), Vec4::ZERO);
        fill(&mut self.tangents, self.positions.len(), Vec4::ZERO);
        fill(&mut self.piece_of, self.positions.len(), 0);
        fill(&mut self.smoothing, self.triangles.len(), None);
        self.normals
            .par_iter_mut()
            .with_min_len(1 << 12)
            .for_each(|normal| *normal = normal.normalize_or_zero());
        self.colours.iter_mut().for_each(|colour| *colour = colour.map(saturate));
        self.uvs
            .iter_mut()
            .chain(&mut self.emission_uvs)
            .filter(|uv| !uv.is_finite())
            .for_each(|uv| *uv = Vec2::ZERO);
        let of_maps = self.map_uvs.iter_mut().chain(&mut self.tangents);
        of_maps.filter(|value| !value.is_finite()).for_each(|value| *value = Vec4::ZERO);
    }

    fn drop_non_finite(&mut self) -> Counts {
        use std::mem::take;
        let triangles = take(&mut self.triangles);
        let smoothing = take(&mut self.smoothing);
        let lines = take(&mut self.lines);
        let points = take(&mut self.points);
        let finite: Vec<_> = self.positions.iter().map(is_finite).collect();
        let sound = |vertices: &[u32]| vertices.iter().all(|&vertex| finite[vertex as usize]);
        for primitive in take(&mut self.primitives) {
            for face in primitive.triangles.filter(|&face| sound(&triangles[face])) {
                self.triangles.push(triangles[face]);
                self.smoothing.extend(smoothing.get(face));
            }
            self.lines.extend(lines[primitive.lines].iter().filter(|line| sound(&line[..])));
            self.points.extend(points[primitive.points].iter().filter(|&&point| sound(&[point])));
            self.paint(primitive.material);
        }
        Counts {
            triangles: triangles.len() - self.triangles.len(),
            lines: lines.len() - self.lines.len(),
            points: points.len() - self.points.len(),
        }
    }

    /// Gives the numbers of those that are kept.
    fn drop_unused_vertices(&mut self) -> Vec<u32> {
        fn keep<T: Copy>(list: &mut Vec<T>, used: &[u32]) {
            if list.len() > used.len() {
                *list = used.iter().map(|&vertex| list[vertex as usize]).collect();
            }
        }
        let used = weld::compact([
            self.triangles.as_flattened_mut(),
            self.lines.as_flattened_mut(),
            &mut self.points,
        ]);
        keep(&mut self.positions, &used);
        keep(&mut self.normals, &used);
        keep(&mut self.colours, &used);
        keep(&mut self.uvs, &used);
        keep(&mut self.emission_uvs, &used);
        keep(&mut self.map_uvs, &used);
        keep(&mut self.tangents, &used);
        keep(&mut self.piece_of, &used);
        used
    }

    /// Renderers turn a normal to the viewer by its triangle's winding, so the two must agree. In a single-sided
    /// material the winding says which side shows, and stays.
    fn wind_as_normals_say(&mut self) {
        if self.normals.is_empty() {
            return;
        }
        let wind = |triangle: &mut [u32; 3]| {
            let [a, b, c] = triangle.map(|vertex| self.positions[vertex as usize]);
            let normal: Vec3 = triangle.iter().map(|&vertex| self.normals[vertex as usize]).sum();
            if (b - a).cross(c - a).dot(normal.as_dvec3()) < 0.0 {
                triangle.swap(1, 2);
            }
        };
        for primitive in self.primitives.iter().filter(|primitive| !primitive.material.is_single_sided) {
            self.triangles[primitive.triangles.clone()].par_iter_mut().with_min_len(1 << 12).for_each(wind);
        }
    }
}
