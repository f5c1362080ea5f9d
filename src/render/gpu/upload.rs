//! Meshes and textures on the device. Each is kept for as long as some scene holds it.

use std::collections::HashMap;
use std::hash::Hash;
use std::ops::Range;
use std::sync::{Arc, OnceLock, Weak};

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use wgpu::util::DeviceExt;
use wgpu::{BindGroup, Buffer, BufferUsages, Device, Queue};

use super::uniforms::object_from_stored;
use crate::camera::Size;
use crate::picture::{Colour, Picture};
use crate::scene::{Mesh, Sampler, Shading, Texture, Wrap};

/// Values made from shared things, found again by the thing's address. The weak pointer keeps it from reuse.
pub struct Cache<T, K, V>(HashMap<(usize, K), (Weak<T>, V)>);

impl<T, K: Hash + Eq, V: Clone> Cache<T, K, V> {
    pub fn new() -> Self {
        Self(HashMap::new())
    }

    pub fn get(&mut self, source: &Arc<T>, key: K, make: impl FnOnce() -> V) -> V {
        self.0
            .entry((Arc::as_ptr(source).addr(), key))
            .or_insert_with(|| (Arc::downgrade(source), make()))
            .1
            .clone()
    }

    pub fn forget_dropped(&mut self) {
        self.0.retain(|_, (source, _)| source.strong_count() > 0);
    }
}

/// The room that a vertex takes in each of its buffers.
pub const VERTEX_BYTES: usize = size_of::<[f32; 6]>();

pub struct Vertices {
    /// Positions and normals.
    pub geometry: Buffer,
    /// Vertex colours and texture coordinates.
    pub paint: Option<Buffer>,
}

/// A run of a mesh's triangles. A mesh has more than one only if it is past the adapter's buffer limit.
pub struct Piece {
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
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Marks {
    Points,
    Wireframe,
}

pub struct Uploader {
    pub device: Device,
    pub queue: Queue,
    pub max_buffer_bytes: usize,
    pub max_texture_side: u32,
}

impl Uploader {
    pub fn buffer<T: Pod>(&self, usage: BufferUsages, contents: &[T]) -> Buffer {
        self.buffer_in_pieces(usage, contents.len(), [contents])
    }

    /// Takes its `count` items piece by piece, so that they need never be in memory twice.
    fn buffer_in_pieces<T: Pod>(
        &self,
        mut usage: BufferUsages,
        count: usize,
        pieces: impl IntoIterator<Item: AsRef<[T]>>,
    ) -> Buffer {
        usage.set(
            BufferUsages::MAP_WRITE,
            self.device.features().contains(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS),
        );
        let size = (count * size_of::<T>()) as u64;
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: count > 0,
        });
        // A failure has reached the device's error handler already.
        if let Some(Ok(mut mapped)) = (count > 0).then(|| buffer.get_mapped_range_mut(..)) {
            let mut start = 0;
            for piece in pieces {
                let bytes: &[u8] = bytemuck::cast_slice(piece.as_ref());
                mapped.slice(start..start + bytes.len()).copy_from_slice(bytes);
                start += bytes.len();
            }
            drop(mapped);
            buffer.unmap();
        }
        buffer
    }

    pub fn generated<T: Pod + Send>(
        &self,
        usage: BufferUsages,
        count: usize,
        item: impl Fn(usize) -> T + Sync,
    ) -> Buffer {
        const PIECE: usize = 1 << 15;
        let piece = |start: usize| {
            (start..count.min(start + PIECE))
                .into_par_iter()
                .with_min_len(1 << 12)
                .map(&item)
                .collect::<Vec<_>>()
        };
        self.buffer_in_pieces(usage, count, (0..count).step_by(PIECE).map(piece))
    }

    pub fn surfaces(&self, mesh: &Mesh, shading: Option<&Shading>) -> Arc<[Piece]> {
        let triangles = &mesh.triangles[..];
        let count = drawn_vertex_count(mesh, shading);
        if (count * VERTEX_BYTES).max(size_of_val(triangles)) <= self.max_buffer_bytes {
            let vertices = self.vertices(mesh, shading, count, |vertex| vertex);
            return Arc::new([Piece { faces: 0..triangles.len(), vertices, indices: Some(OnceLock::new()) }]);
        }
        let piece = |faces: Range<usize>| {
            let drawn: Vec<_> = faces.clone().map(|face| drawn_triangle(mesh, shading, face)).collect();
            Piece { faces, vertices: self.corners(mesh, shading, &drawn), indices: None }
        };
        self.runs(triangles.len(), 3 * VERTEX_BYTES).map(piece).collect()
    }

    /// A vertex for each corner of `drawn`.
    pub fn corners(&self, mesh: &Mesh, shading: Option<&Shading>, drawn: &[[u32; 3]]) -> Vertices {
        let corners = drawn.as_flattened();
        self.vertices(mesh, shading, corners.len(), |corner| corners[corner] as usize)
    }

    fn vertices(
        &self,
        mesh: &Mesh,
        shading: Option<&Shading>,
        count: usize,
        vertex_at: impl Fn(usize) -> usize + Sync,
    ) -> Vertices {
        let copies = shading.map_or(&[][..], |shading| &shading.copies);
        let stored = storer(mesh);
        let original = |index: usize| {
            let vertex = vertex_at(index);
            vertex.checked_sub(mesh.positions.len()).map_or(vertex, |copy| copies[copy] as usize)
        };
        let geometry = |index: usize| {
            let normal = shading.map_or(Vec3::ZERO, |shading| shading.normals[vertex_at(index)].into());
            [stored(mesh.positions[original(index)]), normal]
        };
        let paint = |index: usize| {
            let [red, green, blue, alpha] =
                mesh.colours.get(original(index)).unwrap_or(&Vec4::ONE).to_array();
            let uv = mesh.uvs.get(original(index)).unwrap_or(&Vec2::ZERO);
            [red, green, blue, alpha, uv.x, uv.y]
        };
        let is_painted = mesh.parts.iter().any(|part| mesh.is_painted(part));
        Vertices {
            geometry: self.generated(BufferUsages::VERTEX, count, geometry),
            paint: is_painted.then(|| self.generated(BufferUsages::VERTEX, count, paint)),
        }
    }

    /// Splits `count` things into runs that each fit a buffer.
    pub fn runs(&self, count: usize, bytes_each: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let most = self.max_buffer_bytes / bytes_each;
        (0..count).step_by(most).map(move |start| start..count.min(start + most))
    }

    pub fn segments(&self, segments: &[Segment]) -> Arc<[Buffer]> {
        self.runs(segments.len(), size_of::<Segment>())
            .map(|run| self.buffer(BufferUsages::VERTEX, &segments[run]))
            .collect()
    }

    pub fn marks(&self, mesh: &Mesh, marks: Marks) -> Arc<[Buffer]> {
        let stored = storer(mesh);
        let segment = |ends: [u32; 2], colour: Option<Colour>| Segment {
            ends: ends.map(|vertex| stored(mesh.positions[vertex as usize])),
            colour: colour.unwrap_or(Colour::TRANSPARENT).0,
            width: 1.0,
        };
        let segments: Vec<_> = match marks {
            Marks::Wireframe => (0..mesh.wire_count()).map(|index| segment(mesh.wire(index), None)).collect(),
            Marks::Points => (mesh.parts.iter())
                .flat_map(|part| {
                    mesh.points[part.points.clone()]
                        .iter()
                        .map(|&point| segment([point; 2], mesh.mark_colour(part, &[point])))
                })
                .collect(),
        };
        self.segments(&segments)
    }

    /// A texture past the adapter's limit starts at the first mip level that fits.
    pub fn texture(&self, layout: &wgpu::BindGroupLayout, texture: &Texture, sampler: Sampler) -> BindGroup {
        let mut levels = texture.levels();
        levels.retain(|level| level.size.width.max(level.size.height) <= self.max_texture_side);
        let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
        let descriptor = texture_descriptor(levels[0].size, wgpu::TextureFormat::Rgba8UnormSrgb, usage);
        let texels: Vec<_> = levels.iter().map(|level| level.pixels.as_flattened()).collect();
        let texture = self.device.create_texture_with_data(
            &self.queue,
            &wgpu::TextureDescriptor { mip_level_count: levels.len() as u32, ..descriptor },
            wgpu::util::TextureDataOrder::LayerMajor,
            &texels.concat(),
        );
        let [address_mode_u, address_mode_v] = sampler.wrap.map(|wrap| match wrap {
            Wrap::Repeat => wgpu::AddressMode::Repeat,
            Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
            Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
        });
        let sampler = self.device.create_sampler(&wgpu::SamplerDescriptor {
            address_mode_u,
            address_mode_v,
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            mipmap_filter: wgpu::MipmapFilterMode::Linear,
            ..Default::default()
        });
        let view = texture.create_view(&Default::default());
        self.bind_group(
            layout,
            [wgpu::BindingResource::TextureView(&view), wgpu::BindingResource::Sampler(&sampler)],
        )
    }

    pub fn bind_group(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: [wgpu::BindingResource; 2],
    ) -> BindGroup {
        let entries: Vec<_> = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }
}

pub fn drawn_vertex_count(mesh: &Mesh, shading: Option<&Shading>) -> usize {
    shading.map_or(mesh.positions.len(), |shading| shading.normals.len())
}

/// A triangle as indices into the uploaded vertices.
#[inline(always)]
pub fn drawn_triangle(mesh: &Mesh, shading: Option<&Shading>, face: usize) -> [u32; 3] {
    shading.map_or(mesh.triangles[face], |shading| shading.triangle(mesh, face))
}

fn storer(mesh: &Mesh) -> impl Fn(DVec3) -> Vec3 + Sync + use<> {
    let object_from_stored = object_from_stored(mesh);
    let origin = object_from_stored.w_axis.truncate();
    let shrink = 1.0 / object_from_stored.x_axis.x;
    move |position| ((position - origin) * shrink).as_vec3()
}

/// What is bound where a mesh has vertex colours and no texture.
pub fn white_texture() -> Arc<Texture> {
    Arc::new(Texture::new(Picture::from_fn(Size::new(1, 1), |_, _| Colour::WHITE.0)))
}

pub fn extent(size: Size) -> wgpu::Extent3d {
    wgpu::Extent3d { width: size.width, height: size.height, depth_or_array_layers: 1 }
}

pub fn texture_descriptor(
    size: Size,
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: extent(size),
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    }
}
