//! Skins and morph targets for the vertex shader. A mesh is uploaded once, at rest, and a pose is its bones and weights.

use std::mem::offset_of;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, Vec2, Vec3, Vec3Swizzles, Vec4};
use wgpu::{Buffer, BufferUsages, TextureFormat, TextureView, VertexStepMode, vertex_attr_array};

use super::cache::Cache;
use super::meshes::{Attributes, MeshSource, VERTEX_BYTES, Vertex, Vertices, object_from_stored};
use super::pipelines::VertexLayout;
use super::shaders::Shader;
use super::staging::Staging;
use crate::bulk::grouped;
use crate::camera::Size;
use crate::render::frame::Frame;
use crate::render::gpu::device::{Context, TextureSpec, extent, view_of};
use crate::scene::{Deformable, Mesh, Pose};

/// With these a pose fits in 16 KB, the smallest limit on a uniform buffer.
const MAX_BONES: usize = 318;
const MAX_MORPH_TARGETS: usize = 256;
const DEFORMERS_PER_ROW: usize = 2048;

const STEP: VertexStepMode = VertexStepMode::Vertex;
pub const DEFORMERS_LAYOUT: VertexLayout =
    VertexLayout::of::<[u32; 4]>(STEP, &vertex_attr_array![6 => Uint32x4]);
/// Where normals and tangents come with each pose, those of the mesh at rest are stepped over.
pub const POSITION_LAYOUT: VertexLayout =
    VertexLayout::of::<[Vec3; 2]>(STEP, &vertex_attr_array![0 => Float32x3]);
pub const MAP_UVS_LAYOUT: VertexLayout =
    VertexLayout::of::<[Vec4; 2]>(STEP, &vertex_attr_array![4 => Float32x4]);
pub const POSED_NORMAL_LAYOUT: VertexLayout =
    VertexLayout::of::<[i16; 2]>(STEP, &vertex_attr_array![1 => Snorm16x2]);
pub const POSED_TANGENT_LAYOUT: VertexLayout =
    VertexLayout::of::<[i16; 4]>(STEP, &vertex_attr_array![5 => Snorm16x4]);

/// `Pose` in skinning.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct PoseUniform {
    morph_weights: [f32; MAX_MORPH_TARGETS],
    bones: [[Vec4; 3]; MAX_BONES + 1],
}

/// A mesh at rest, on the device.
#[derive(Clone)]
pub struct Skin {
    pub vertices: Vertices,
    /// `None` if every corner has a vertex of its own.
    pub indices: Option<Buffer>,
    /// For each vertex, where its lists are in `deformers`.
    pub ranges: Buffer,
    pub deformers: TextureView,
}

/// A skin in one frame's pose.
#[derive(Clone)]
pub struct PosedSkin {
    pub skin: Skin,
    pub pose: Buffer,
    /// For each corner, where the file has none. The CPU makes them from the posed triangles.
    pub normals: Option<Buffer>,
    pub tangents: Option<Buffer>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SkinKey {
    attributes: Attributes,
    has_posed_normals: bool,
    /// Parts that share a mesh may have skins of different lengths.
    bone_count: usize,
}

#[derive(Default)]
pub struct Skins(Cache<Deformable, SkinKey, Option<Skin>>);

impl Skins {
    /// Says whether there were any.
    pub fn forget_dropped(&mut self) -> bool {
        self.0.forget_dropped()
    }

    /// `None` for a mesh that is in no pose, or is past a limit here. It is then drawn as the CPU has posed it.
    pub fn posed(
        &mut self,
        context: &Context,
        staging: &mut Staging,
        frame: &Frame,
        mesh: &Arc<Mesh>,
    ) -> Option<PosedSkin> {
        let pose = mesh.pose.as_ref()?;
        let uniform = PoseUniform::new(mesh, pose)?;
        let attributes = MeshSource::new(frame, mesh).attributes;
        let lacks_tangents = attributes.mapping && !mesh.has_all_tangents();
        let has_posed_normals = attributes.normals && (lacks_tangents || !mesh.has_all_normals());
        let key = SkinKey { attributes, has_posed_normals, bone_count: pose.bones.len() };
        let skin = self.0.get(&pose.deformable, key, || Skin::new(context, frame, &pose.deformable, key))?;

        let used_bytes = offset_of!(PoseUniform, bones) + size_of::<[Vec4; 3]>() * (pose.bones.len() + 1);
        let mut posed = PosedSkin {
            skin,
            pose: staging.uniform_prefix(context, "pose", &uniform, used_bytes),
            normals: None,
            tangents: None,
        };
        if let Some(shading) = frame.shading(mesh).filter(|_| has_posed_normals) {
            let corners =
                || (0..mesh.triangles().len()).flat_map(|face| shading.triangle(mesh.triangles(), face));
            let normals: Vec<_> =
                corners().map(|vertex| octahedral(shading.normals[vertex as usize])).collect();
            posed.normals = Some(staging.vertices(context, "posed normals", &normals));
            if attributes.mapping {
                let tangent =
                    |vertex: u32| shading.tangents.get(vertex as usize).copied().unwrap_or_default();
                let tangents: Vec<_> =
                    corners().map(|vertex| tangent(vertex).to_array().map(snorm)).collect();
                posed.tangents = Some(staging.vertices(context, "posed tangents", &tangents));
            }
        }
        Some(posed)
    }
}

/// The numbers that skinning.wgsl needs.
pub fn define(shader: Shader) -> Shader {
    shader
        .number("MAX_BONES", MAX_BONES as u32)
        .number("MAX_MORPH_TARGETS", MAX_MORPH_TARGETS as u32)
        .number("DEFORMERS_PER_ROW", DEFORMERS_PER_ROW as u32)
}

impl PoseUniform {
    /// Its bones lead from the stored positions of the mesh at rest to those of the posed one, which instances expect.
    fn new(mesh: &Mesh, pose: &Pose) -> Option<Self> {
        if pose.bones.len() > MAX_BONES || pose.deformable.target_count() > MAX_MORPH_TARGETS {
            return None;
        }
        let stored_from_posed = object_from_stored(mesh).inverse();
        let rest_from_stored = object_from_stored(pose.deformable.rest());
        let mut uniform = Self::zeroed();
        for (rows, bone) in uniform.bones.iter_mut().zip([DMat4::IDENTITY].iter().chain(&pose.bones)) {
            let matrix = stored_from_posed * *bone * rest_from_stored;
            *rows = [0, 1, 2].map(|row| matrix.row(row).as_vec4());
        }
        for (stored, &weight) in uniform.morph_weights.iter_mut().zip(&pose.weights) {
            *stored = weight as f32;
        }
        let numbers: &[f32] = bytemuck::cast_slice(std::slice::from_ref(&uniform));
        numbers.iter().all(|number| number.abs() < 1e9).then_some(uniform)
    }
}

impl Skin {
    fn new(context: &Context, frame: &Frame, deformable: &Deformable, key: SkinKey) -> Option<Self> {
        let rest = deformable.rest();
        let corners = rest.triangles().as_flattened();
        let count = if key.has_posed_normals { corners.len() } else { rest.positions().len() };
        let (mut texels, ranges) = deformer_lists(deformable, key.bone_count);
        let rows = texels.len().div_ceil(DEFORMERS_PER_ROW);
        let capabilities = context.capabilities;
        if (count * VERTEX_BYTES).max(size_of_val(corners)) > capabilities.max_buffer_bytes
            || rows.max(DEFORMERS_PER_ROW) > capabilities.max_texture_side as usize
        {
            return None;
        }

        let size = Size::new(DEFORMERS_PER_ROW as u32, rows as u32);
        texels.resize(size.area(), [0; 4]);
        let texture = context.texture(TextureSpec::sampled("deformers", size, TextureFormat::Rgba32Uint));
        context.write(texture.as_image_copy(), extent(size), &texels);
        let original = |index: usize| if key.has_posed_normals { corners[index] as usize } else { index };
        let vertex = |index: usize| {
            let (normal, tangent) = rest.given_normal_and_tangent(original(index));
            Vertex { original: original(index), normal, tangent }
        };
        Some(Self {
            vertices: MeshSource::new(frame, rest).upload_vertices(context, count, vertex),
            indices: (!key.has_posed_normals)
                .then(|| context.buffer("skin indices", BufferUsages::INDEX, corners)),
            ranges: context
                .generated("deformer ranges", BufferUsages::VERTEX, count, |index| ranges[original(index)]),
            deformers: view_of(&texture, "deformers"),
        })
    }
}

/// The texels that skinning.wgsl reads, and for each vertex the ranges of its influences and of its morph offsets.
fn deformer_lists(deformable: &Deformable, bone_count: usize) -> (Vec<[u32; 4]>, Vec<[u32; 4]>) {
    let deformers = deformable.deformers();
    let vertex_count = deformable.vertex_count();
    let known = deformers.influences.iter().filter(|influence| (influence.bone as usize) < bone_count);
    let (influences, influence_groups) = grouped(
        vertex_count,
        known.map(|influence| (influence.vertex as usize, (influence.bone + 1, influence.weight))),
    );
    let shrink = (1.0 / deformable.rest().shape.bulk.scale()) as f32;
    let by_target = (0..).zip(&deformers.targets).flat_map(|(target, offsets): (u32, _)| {
        offsets.iter().map(move |offset| {
            let texels = [(offset.position * shrink, target), (offset.normal, 0)];
            (
                offset.vertex as usize,
                texels.map(|(along, w)| [along.x.to_bits(), along.y.to_bits(), along.z.to_bits(), w]),
            )
        })
    });
    let (offsets, offset_groups) = grouped(vertex_count, by_target);

    let mut texels = Vec::new();
    let mut ranges = Vec::with_capacity(vertex_count);
    for (own_influences, own_offsets) in influence_groups.ranges().zip(offset_groups.ranges()) {
        let start = texels.len() as u32;
        let own = if own_influences.is_empty() { &[(0, 1.0)] } else { &influences[own_influences] };
        // Weights are shares of their sum, which quantised ones miss by a little.
        let sum: f32 = own.iter().map(|(_, weight)| weight).sum();
        for pair in own.chunks(2) {
            let [(a, a_weight), (b, b_weight)] = [pair[0], pair.get(1).copied().unwrap_or_default()];
            texels.push([a, (a_weight / sum).to_bits(), b, (b_weight / sum).to_bits()]);
        }
        let middle = texels.len() as u32;
        texels.extend(offsets[own_offsets].as_flattened());
        ranges.push([start, middle, middle, texels.len() as u32]);
    }
    (texels, ranges)
}

/// A unit vector in octahedral encoding, which `from_octahedral` in skinning.wgsl undoes.
fn octahedral(normal: Vec3) -> [i16; 2] {
    let upper = normal.xy() / normal.abs().element_sum();
    let lower = (Vec2::ONE - Vec2::new(upper.y, upper.x).abs()).copysign(upper);
    if normal.z < 0.0 { lower } else { upper }.to_array().map(snorm)
}

fn snorm(value: f32) -> i16 {
    (value * 32767.0).round() as i16
}
