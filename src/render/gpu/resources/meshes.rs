//! A mesh's triangles as the shaders take them.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use glam::{DMat4, DVec3, Vec2, Vec3, Vec4};
use wgpu::{Buffer, BufferUsages, VertexStepMode, vertex_attr_array};

use super::cache::Cache;
use super::pipelines::VertexLayout;
use crate::geometry::Shading;
use crate::render::frame::{Frame, Output};
use crate::render::gpu::device::{Blank, Context};
use crate::scene::Mesh;

/// The most room that a vertex takes in one of its buffers.
pub const VERTEX_BYTES: usize = size_of::<[Vec4; 2]>();

const STEP: VertexStepMode = VertexStepMode::Vertex;
pub const GEOMETRY_LAYOUT: VertexLayout =
    VertexLayout::of::<[Vec3; 2]>(STEP, &vertex_attr_array![0 => Float32x3, 1 => Float32x3]);
pub const PAINT_LAYOUT: VertexLayout =
    VertexLayout::of::<[Vec4; 2]>(STEP, &vertex_attr_array![2 => Float32x4, 3 => Float32x4]);
pub const MAPPING_LAYOUT: VertexLayout =
    VertexLayout::of::<[Vec4; 2]>(STEP, &vertex_attr_array![4 => Float32x4, 5 => Float32x4]);
pub const PIECE_LAYOUT: VertexLayout = VertexLayout::of::<u32>(STEP, &vertex_attr_array![7 => Uint32]);

/// What a frame needs of each vertex, beside its position and paint.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Attributes {
    pub normals: bool,
    pub mapping: bool,
    pub pieces: bool,
}

#[derive(Clone)]
pub struct Vertices {
    /// Positions and normals.
    pub geometry: Buffer,
    /// Vertex colours and texture coordinates.
    pub paint: Option<Buffer>,
    /// Coordinates in the maps of physical materials, and tangents.
    pub mapping: Option<Buffer>,
    /// The piece that each vertex belongs to.
    pub pieces: Option<Buffer>,
}

/// A run of a mesh's triangles. A mesh has more than one only if it is past the adapter's buffer limit.
pub struct Chunk {
    pub faces: Range<usize>,
    pub vertices: Vertices,
    /// `None` if every corner has a vertex of its own. It is filled when a frame first draws all triangles.
    pub indices: Option<OnceLock<Buffer>>,
}

#[derive(Default)]
pub struct Meshes(Cache<Mesh, Attributes, Arc<[Chunk]>>);

impl Meshes {
    pub fn get(&mut self, context: &Context, source: MeshSource) -> Arc<[Chunk]> {
        self.0.get(source.mesh, source.attributes, || source.upload(context))
    }

    pub fn has(&self, source: MeshSource) -> bool {
        self.0.has(source.mesh, source.attributes)
    }

    pub fn forget_dropped(&mut self) {
        self.0.forget_dropped();
    }

    #[cfg(test)]
    pub fn vertex_buffers(&self) -> impl Iterator<Item = Buffer> {
        self.0.values().map(|chunks| chunks[0].vertices.geometry.clone())
    }
}

/// A mesh's vertices as a frame draws them. With normals, those at creases have copies.
#[derive(Clone, Copy)]
pub struct MeshSource<'a> {
    frame: &'a Frame<'a>,
    mesh: &'a Arc<Mesh>,
    pub attributes: Attributes,
}

/// One vertex in the buffers.
pub struct Vertex {
    /// The mesh's own, which it is or is a copy of.
    pub original: usize,
    pub normal: Vec3,
    pub tangent: Vec4,
}

impl<'a> MeshSource<'a> {
    pub fn new(frame: &'a Frame<'a>, mesh: &'a Arc<Mesh>) -> Self {
        let attributes = Attributes {
            normals: frame.needs_normals(),
            mapping: frame.is_physical() && !mesh.map_uvs.is_empty(),
            pieces: frame.output != Output::Colour,
        };
        Self { frame, mesh, attributes }
    }

    /// An index buffer of `count` triangles, over the vertices of its only chunk.
    pub fn upload_indices(
        &self,
        context: &Context,
        count: usize,
        face_at: impl Fn(usize) -> usize + Sync,
    ) -> Buffer {
        let triangles = self.mesh.triangles();
        let shading = self.frame.shading(self.mesh);
        context.generated("mesh indices", BufferUsages::INDEX, count, |index| {
            let face = face_at(index);
            shading.map_or_else(|| triangles[face], |shading| shading.triangle(triangles, face))
        })
    }

    fn upload(&self, context: &Context) -> Arc<[Chunk]> {
        let triangles = self.mesh.triangles();
        let shading = self.frame.shading(self.mesh);
        let count = shading.map_or(self.mesh.positions().len(), |shading| shading.normals.len());
        if (count * VERTEX_BYTES).max(size_of_val(triangles)) <= context.capabilities.max_buffer_bytes {
            let vertices = self.upload_vertices(context, count, |index| self.vertex(shading, index as u32));
            return Arc::new([Chunk { faces: 0..triangles.len(), vertices, indices: Some(OnceLock::new()) }]);
        }
        let chunk = |faces: Range<usize>| {
            let listed: Vec<_> = (faces.start as u32..faces.end as u32).collect();
            Chunk { faces, vertices: self.upload_corners(context, &listed), indices: None }
        };
        context.runs(triangles.len(), 3 * VERTEX_BYTES).map(chunk).collect()
    }

    pub fn upload_vertices(
        &self,
        context: &Context,
        count: usize,
        vertex: impl Fn(usize) -> Vertex + Sync,
    ) -> Vertices {
        self.fill(context, blank_geometry(context, count), |index| [vertex(index)])
    }

    /// A vertex for each corner of `faces`. No other normals than theirs are worked out.
    pub fn upload_corners(&self, context: &Context, faces: &[u32]) -> Vertices {
        let triangles = self.mesh.triangles();
        let bumped = self.frame.bumped_shading(self.mesh);
        let needs_normals = self.attributes.normals && bumped.is_none();
        let (blank, normals) = rayon::join(
            || blank_geometry(context, faces.len()),
            || if needs_normals { self.mesh.normals_of(faces) } else { Vec::new() },
        );
        self.fill(context, blank, |index| {
            let face = faces[index] as usize;
            if let Some(shading) = bumped {
                return shading.triangle(triangles, face).map(|vertex| self.vertex(bumped, vertex));
            }
            let normals = normals.get(index).copied().unwrap_or_default();
            std::array::from_fn(|corner| Vertex {
                normal: normals[corner],
                ..self.vertex(None, triangles[face][corner])
            })
        })
    }

    #[inline(always)]
    fn vertex(&self, shading: Option<&Shading>, index: u32) -> Vertex {
        let index = index as usize;
        let Some(shading) = shading else {
            return Vertex { original: index, normal: Vec3::ZERO, tangent: Vec4::ZERO };
        };
        let copy = index.checked_sub(self.mesh.positions().len());
        Vertex {
            original: copy.map_or(index, |copy| shading.copies[copy] as usize),
            normal: shading.normals[index],
            tangent: shading.tangents.get(index).copied().unwrap_or_default(),
        }
    }

    /// Groups of `N` vertices, as many as `blank` has room for. It takes their positions and normals.
    fn fill<const N: usize>(
        &self,
        context: &Context,
        blank: Blank<[[Vec3; 2]; N]>,
        group: impl Fn(usize) -> [Vertex; N] + Sync,
    ) -> Vertices {
        let mesh = self.mesh;
        let count = blank.count;
        let stored = storer(mesh);
        let geometry = |vertex: Vertex| [stored(mesh.positions()[vertex.original]), vertex.normal];
        let paint = |Vertex { original, .. }| {
            let [red, green, blue, alpha] = mesh.colours.get(original).unwrap_or(&Vec4::ONE).to_array();
            let uv = mesh.uvs.get(original).unwrap_or(&Vec2::ZERO);
            let emission_uv = mesh.emission_uvs.get(original).unwrap_or(&Vec2::ZERO);
            [red, green, blue, alpha, uv.x, uv.y, emission_uv.x, emission_uv.y]
        };
        let mapping = |vertex: Vertex| [mesh.map_uvs[vertex.original], vertex.tangent];
        let piece = |vertex: Vertex| mesh.piece_of(vertex.original as u32);
        let is_painted = mesh.whole.primitives.iter().any(|primitive| mesh.is_painted(primitive));
        let usage = BufferUsages::VERTEX;
        let Attributes { mapping: is_mapped, pieces: has_pieces, .. } = self.attributes;
        Vertices {
            geometry: blank.filled(|index| group(index).map(geometry)),
            paint: is_painted
                .then(|| context.generated("mesh paint", usage, count, |index| group(index).map(paint))),
            mapping: is_mapped
                .then(|| context.generated("mesh mapping", usage, count, |index| group(index).map(mapping))),
            pieces: has_pieces
                .then(|| context.generated("mesh pieces", usage, count, |index| group(index).map(piece))),
        }
    }
}

fn blank_geometry<const N: usize>(context: &Context, count: usize) -> Blank<[[Vec3; 2]; N]> {
    context.blank("mesh geometry", BufferUsages::VERTEX, count)
}

/// A vertex buffer holds positions relative to their mesh's origin, in units of its size.
pub fn object_from_stored(mesh: &Mesh) -> DMat4 {
    DMat4::from_translation(mesh.shape.origin) * DMat4::from_scale(DVec3::splat(mesh.shape.bulk.scale()))
}

/// The inverse of [`object_from_stored`].
pub fn storer(mesh: &Mesh) -> impl Fn(DVec3) -> Vec3 + Sync + use<> {
    let origin = mesh.shape.origin;
    let shrink = 1.0 / mesh.shape.bulk.scale();
    move |position| ((position - origin) * shrink).as_vec3()
}
