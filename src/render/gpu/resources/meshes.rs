//! A mesh as the shaders take it.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec3, Vec2, Vec3, Vec4};
use wgpu::{Buffer, BufferUsages};

use super::upload::{Blank, Uploader};
use crate::geometry::{Joint, Shading};
use crate::picture::Colour;
use crate::render::frame::{Frame, Output};
use crate::scene::{Mesh, Portion};

/// The most room that a vertex takes in one of its buffers.
pub const VERTEX_BYTES: usize = size_of::<[f32; 8]>();

/// What a frame needs of each vertex, beside its position and paint.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Attributes {
    pub normals: bool,
    pub mapping: bool,
    pub pieces: bool,
}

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

/// The struct of this name in stroke.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Segment {
    pub ends: [Vec3; 2],
    pub colour: [u8; 4],
    pub width: f32,
    pub piece: u32,
}

/// The struct of this name in stroke.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Edge {
    ends: [Vec3; 2],
    colour: [u8; 4],
    normals: [[i16; 4]; 2],
}

/// A mesh's vertices as a frame draws them. With normals, those at creases have copies.
#[derive(Clone, Copy)]
pub struct Drawn<'a> {
    frame: &'a Frame<'a>,
    mesh: &'a Mesh,
    pub attributes: Attributes,
}

/// One vertex in the buffers.
struct Vertex {
    /// The mesh's own, which it is or is a copy of.
    original: usize,
    normal: Vec3,
    tangent: Vec4,
}

impl<'a> Drawn<'a> {
    pub fn new(frame: &'a Frame<'a>, mesh: &'a Mesh) -> Self {
        let attributes = Attributes {
            normals: frame.needs_normals(),
            mapping: frame.is_physical() && !mesh.map_uvs.is_empty(),
            pieces: frame.output != Output::Colour,
        };
        Self { frame, mesh, attributes }
    }

    /// Gives each triangle as indices into the vertices of [`upload`](Self::upload).
    pub fn triangles(&self) -> impl Fn(usize) -> [u32; 3] + Sync + use<'a> {
        let triangles = self.mesh.triangles();
        let shading = self.frame.shading(self.mesh);
        move |face| shading.map_or_else(|| triangles[face], |shading| shading.triangle(triangles, face))
    }

    pub fn upload(&self, uploader: &Uploader) -> Arc<[Chunk]> {
        let triangles = self.mesh.triangles();
        let shading = self.frame.shading(self.mesh);
        let count = shading.map_or(self.mesh.positions().len(), |shading| shading.normals.len());
        if (count * VERTEX_BYTES).max(size_of_val(triangles)) <= uploader.max_buffer_bytes {
            let blank = uploader.blank(BufferUsages::VERTEX, count);
            let vertices =
                self.upload_vertices(uploader, blank, |index| [self.vertex(shading, index as u32)]);
            return Arc::new([Chunk { faces: 0..triangles.len(), vertices, indices: Some(OnceLock::new()) }]);
        }
        let chunk = |faces: Range<usize>| {
            let listed: Vec<_> = (faces.start as u32..faces.end as u32).collect();
            Chunk { faces, vertices: self.upload_corners(uploader, &listed), indices: None }
        };
        uploader.runs(triangles.len(), 3 * VERTEX_BYTES).map(chunk).collect()
    }

    /// A vertex for each corner of `faces`. No other normals than theirs are worked out.
    pub fn upload_corners(&self, uploader: &Uploader, faces: &[u32]) -> Vertices {
        let triangles = self.mesh.triangles();
        let bumped = self.frame.bumped_shading(self.mesh);
        let needs_normals = self.attributes.normals && bumped.is_none();
        let (blank, normals) = rayon::join(
            || uploader.blank(BufferUsages::VERTEX, faces.len()),
            || if needs_normals { self.mesh.normals_of(faces) } else { Vec::new() },
        );
        self.upload_vertices(uploader, blank, |index| {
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
    fn upload_vertices<const N: usize>(
        &self,
        uploader: &Uploader,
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
            paint: is_painted.then(|| uploader.generated(usage, count, |index| group(index).map(paint))),
            mapping: is_mapped.then(|| uploader.generated(usage, count, |index| group(index).map(mapping))),
            pieces: has_pieces.then(|| uploader.generated(usage, count, |index| group(index).map(piece))),
        }
    }
}

/// In as many buffers as it takes.
pub fn upload_segments<T: Pod + Send>(
    uploader: &Uploader,
    count: usize,
    segment: impl Fn(usize) -> T + Sync,
) -> Arc<[Buffer]> {
    let buffer = |run: Range<usize>| {
        uploader.generated(BufferUsages::VERTEX, run.len(), |index| segment(run.start + index))
    };
    uploader.runs(count, size_of::<T>()).map(buffer).collect()
}

pub fn upload_points(uploader: &Uploader, mesh: &Mesh) -> Arc<[Buffer]> {
    let stored = storer(mesh);
    upload_segments(uploader, mesh.points().len(), |point| {
        let vertex = mesh.points()[point];
        let colour = mesh.mark_colour(mesh.primitive_of_point(point), &[vertex]);
        Segment {
            ends: [stored(mesh.positions()[vertex as usize]); 2],
            colour: colour.unwrap_or(Colour::TRANSPARENT).0,
            width: 1.0,
            piece: mesh.piece_of(vertex),
        }
    })
}

pub fn upload_wireframe(uploader: &Uploader, portion: &Portion) -> Arc<[Buffer]> {
    let stored = storer(&portion.mesh);
    let shape = portion.shape();
    upload_segments(uploader, shape.wire_count(), |wire| Segment {
        ends: shape.wire(wire).map(&stored),
        colour: Colour::TRANSPARENT.0,
        width: 1.0,
        piece: 0,
    })
}

/// The model's own lines, and perhaps the edges among which the shader finds creases and silhouettes.
pub fn upload_sketch(uploader: &Uploader, portion: &Portion, with_edges: bool) -> Arc<[Buffer]> {
    let mesh = &portion.mesh;
    let stored = storer(mesh);
    let always = |ends: [DVec3; 2], colour: Colour| Edge {
        ends: ends.map(&stored),
        colour: colour.0,
        normals: [[0; 4]; 2],
    };
    let mut lines = Vec::new();
    for primitive in portion.primitives() {
        for line in &mesh.lines()[primitive.lines.clone()] {
            let colour = mesh.mark_colour(primitive, line).unwrap_or(Colour::TRANSPARENT);
            lines.push(always(line.map(|vertex| mesh.positions()[vertex as usize]), colour));
        }
    }
    let shape = portion.shape();
    let triangles = shape.triangles();
    let edge = |index: usize| {
        let edge = always(shape.wire(index), Colour::TRANSPARENT);
        let Joint::Pair { faces: [a, b], flipped } = shape.edges().joint(index) else { return edge };
        let normals =
            [triangles.cross(a as usize), triangles.cross(b as usize) * if flipped { -1.0 } else { 1.0 }];
        Edge {
            normals: normals
                .map(|normal| (normal.normalize_or_zero().extend(1.0) * 32767.0).as_i16vec4().to_array()),
            ..edge
        }
    };
    let edge_count = if with_edges { shape.edges().count() } else { 0 };
    upload_segments(uploader, edge_count + lines.len(), |index| {
        index.checked_sub(edge_count).map_or_else(|| edge(index), |line| lines[line])
    })
}

/// A vertex buffer holds positions relative to the middle of their mesh, in units of its size.
pub fn object_from_stored(mesh: &Mesh) -> DMat4 {
    DMat4::from_translation(mesh.shape.bounds.centre())
        * DMat4::from_scale(DVec3::splat(mesh.shape.bounds.scale()))
}

fn storer(mesh: &Mesh) -> impl Fn(DVec3) -> Vec3 + Sync + use<> {
    let origin = mesh.shape.bounds.centre();
    let shrink = 1.0 / mesh.shape.bounds.scale();
    move |position| ((position - origin) * shrink).as_vec3()
}
