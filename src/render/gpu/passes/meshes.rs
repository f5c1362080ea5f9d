//! Turns a draw list into draws, for any pass that has triangles.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;
use wgpu::{Buffer, Face, FrontFace};

use super::builder::{Builder, PassFormat};
use super::pass::{Draw, DrawState};
use crate::render::gpu::draw_list::{self, MeshDraw, Selection, Sides};
use crate::render::gpu::resources::Resources;
use crate::render::gpu::resources::bind_groups::{Binding, Group, TextureKind};
use crate::render::gpu::resources::instances::INSTANCE_LAYOUT;
use crate::render::gpu::resources::materials::{Features, MaterialKey};
use crate::render::gpu::resources::meshes::{
    GEOMETRY_LAYOUT, MAPPING_LAYOUT, MeshSource, PAINT_LAYOUT, PIECE_LAYOUT, VERTEX_BYTES, Vertices,
};
use crate::render::gpu::resources::pipelines::{Pipeline, VertexLayout};
use crate::render::gpu::resources::shaders::Shader;
use crate::render::gpu::resources::skins::{
    self, DEFORMERS_LAYOUT, MAP_UVS_LAYOUT, POSED_NORMAL_LAYOUT, POSED_TANGENT_LAYOUT, POSITION_LAYOUT,
    PosedSkin,
};

/// Last bits of depth, for two triangles that interpolate the same corners in another order.
const BACK_FACE_BIAS_STEPS: i32 = 4;

/// What tells the pipelines of one pass apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Variant {
    features: Features,
    sides: Sides,
    front_face: FrontFace,
    is_skinned: bool,
    has_posed_normals: bool,
}

/// The opaque or the translucent triangles in view, sorted by pipeline and material.
pub fn sorted_list<'a>(builder: &Builder<'a>, are_blended: bool) -> Vec<MeshDraw<'a>> {
    let Builder { frame, view, .. } = *builder;
    draw_list::sort_by_state(frame.scene, draw_list::visible(frame, view, are_blended), |draw| {
        let features = Features::new(frame, draw.mesh(), draw.primitive());
        let pipeline =
            (features, draw.sides, draw.batch.instances[0].is_mirrored(), draw.mesh().pose.is_some());
        (pipeline, MaterialKey::new(frame, draw.mesh(), draw.primitive(), features))
    })
}

/// `shader` is the pass's source, which includes surface.wgsl.
pub fn draws(builder: &mut Builder, format: &PassFormat, shader: Shader, list: &[MeshDraw]) -> Vec<Draw> {
    let Builder { context, frame, .. } = *builder;
    // Side by side, where their uploads would take turns.
    let is_indexed = |draw: &&MeshDraw| !draw.selection.as_ref().is_some_and(|selection| selection.is_sparse);
    let mut meshes: Vec<_> =
        list.iter().filter(is_indexed).map(MeshDraw::mesh).filter(|mesh| mesh.pose.is_none()).collect();
    meshes.sort_unstable_by_key(|mesh| Arc::as_ptr(mesh));
    meshes.dedup_by_key(|mesh| Arc::as_ptr(mesh));
    meshes.par_iter().with_min_len(meshes.len() / 64).for_each(|mesh| _ = frame.shading(mesh));

    let Resources { instances, staging, .. } = &mut *builder.resources;
    let instances = instances.get(context, staging, frame.scene).buffer.clone();
    let shader = skins::define(shader)
        .flag("INVARIANT", context.capabilities.has_invariance)
        .flag("JITTERED", builder.is_jittered)
        .flag("OBSERVED", frame.observed_clip_from_view.is_some());
    let mut encoder =
        Encoder { builder, format, shader, instances, pipelines: HashMap::default(), draws: Vec::new() };
    list.iter().for_each(|draw| encoder.add(draw));
    encoder.draws
}

struct Encoder<'a, 'b> {
    builder: &'a mut Builder<'b>,
    format: &'a PassFormat,
    shader: Shader,
    instances: Buffer,
    pipelines: HashMap<Variant, Pipeline>,
    draws: Vec<Draw>,
}

impl Encoder<'_, '_> {
    fn add(&mut self, draw: &MeshDraw) {
        if draw.selection.as_ref().is_some_and(|selection| self.add_selection(draw, selection)) {
            return;
        }
        let Builder { context, frame, .. } = *self.builder;
        let triangles = draw.primitive().triangles.clone();
        if let Some(posed) = self.skin(draw) {
            let state = self.state(draw, &posed.skin.vertices, posed.skin.indices.clone(), Some(&posed));
            return self.push(&state, triangles, draw.batch.indices());
        }
        let source = MeshSource::new(frame, draw.mesh());
        for chunk in &*self.builder.resources.meshes.get(context, source) {
            let start = triangles.start.max(chunk.faces.start);
            let end = triangles.end.min(chunk.faces.end);
            if start < end {
                let upload = || source.upload_indices(context, chunk.faces.len(), |face| face);
                let indices = chunk.indices.as_ref().map(|all| all.get_or_init(upload).clone());
                let state = self.state(draw, &chunk.vertices, indices, None);
                self.push(&state, start - chunk.faces.start..end - chunk.faces.start, draw.batch.indices());
            }
        }
    }

    /// False if it is past the adapter's buffer limit, and the whole primitive must stand in for it.
    fn add_selection(&mut self, draw: &MeshDraw, Selection { faces, ranges, is_sparse }: &Selection) -> bool {
        let Builder { context, frame, .. } = *self.builder;
        let source = MeshSource::new(frame, draw.mesh());
        if *is_sparse {
            for run in context.runs(faces.len(), 3 * VERTEX_BYTES) {
                let state =
                    self.state(draw, &source.upload_corners(context, &faces[run.clone()]), None, None);
                self.push(&state, 0..run.len(), draw.batch.indices());
            }
            return true;
        }
        let chunk = &self.builder.resources.meshes.get(context, source)[0];
        if chunk.indices.is_none()
            || faces.len() * size_of::<[u32; 3]>() > context.capabilities.max_buffer_bytes
        {
            return false;
        }
        let indices = source.upload_indices(context, faces.len(), |index| faces[index] as usize);
        let state = self.state(draw, &chunk.vertices, Some(indices), None);
        for (instance, range) in draw.batch.indices().zip(ranges).filter(|(_, range)| !range.is_empty()) {
            self.push(&state, range.clone(), instance..instance + 1);
        }
        true
    }

    fn push(&mut self, state: &Rc<DrawState>, faces: Range<usize>, instances: Range<u32>) {
        self.draws.push(Draw {
            state: Rc::clone(state),
            elements: 3 * faces.start as u32..3 * faces.end as u32,
            instances,
        });
    }

    fn skin(&mut self, draw: &MeshDraw) -> Option<PosedSkin> {
        let mesh = Some(draw.mesh()).filter(|mesh| mesh.pose.is_some())?;
        let Builder { context, frame, .. } = *self.builder;
        let Resources { skins, staging, .. } = &mut *self.builder.resources;
        self.builder
            .skins
            .entry(Arc::as_ptr(mesh).addr())
            .or_insert_with(|| skins.posed(context, staging, frame, mesh))
            .clone()
    }

    fn state(
        &mut self,
        draw: &MeshDraw,
        vertices: &Vertices,
        index_buffer: Option<Buffer>,
        posed: Option<&PosedSkin>,
    ) -> Rc<DrawState> {
        let skin = posed.map(|PosedSkin { skin, pose, .. }| {
            let deformers = Binding::Texture(skin.deformers.clone(), TextureKind::VertexData);
            self.builder.group("skin", vec![(0, Binding::Uniform(pose.clone())), (1, deformers)])
        });
        let (features, material) = self.material(draw, skin.is_some());
        let variant = Variant {
            features,
            sides: draw.sides,
            front_face: self.builder.view.front_face(&draw.batch.instances[0]),
            is_skinned: skin.is_some(),
            has_posed_normals: posed.is_some_and(|posed| posed.normals.is_some()),
        };
        let (layouts, vertex_buffers) = self.vertex_buffers(variant, vertices, posed).unzip();
        let pipeline = match self.pipelines.get(&variant) {
            Some(pipeline) => pipeline.clone(),
            None => self.pipeline(variant, layouts, &material, skin.as_ref()),
        };
        Rc::new(DrawState {
            pipeline,
            material: Some(material),
            skin,
            vertex_buffers,
            index_buffer,
            ..Default::default()
        })
    }

    fn material(&mut self, draw: &MeshDraw, is_skinned: bool) -> (Features, Group) {
        let Builder { context, frame, .. } = *self.builder;
        let mut features = Features::new(frame, draw.mesh(), draw.primitive());
        // The environment and the distance field, the two depths of OIT, and the skin's lists.
        let taken = 1
            + u32::from(frame.lighting.distances.is_some())
            + 2 * u32::from(features.is_blended)
            + u32::from(is_skinned);
        let max_textures = context.capabilities.max_textures.saturating_sub(taken);
        if features.fit_textures(max_textures) {
            self.builder.warnings.push(format!(
                "a material has more than the {max_textures} textures that this adapter can bind, so some are left out; the CPU renderer draws all"
            ));
        }
        let key = MaterialKey::new(frame, draw.mesh(), draw.primitive(), features);
        let Resources { materials, textures, bind_groups, .. } = &mut *self.builder.resources;
        (features, materials.get(context, textures, bind_groups, key, &draw.primitive().material))
    }

    fn vertex_buffers(
        &self,
        variant: Variant,
        vertices: &Vertices,
        posed: Option<&PosedSkin>,
    ) -> impl Iterator<Item = (VertexLayout, Buffer)> + use<> {
        let is_mapped = variant.features.is_mapped();
        let (geometry, mapping) = match variant.has_posed_normals {
            true => (POSITION_LAYOUT, MAP_UVS_LAYOUT),
            false => (GEOMETRY_LAYOUT, MAPPING_LAYOUT),
        };
        let all = [
            (INSTANCE_LAYOUT, Some(&self.instances)),
            (geometry, Some(&vertices.geometry)),
            (PAINT_LAYOUT, vertices.paint.as_ref().filter(|_| variant.features.is_painted)),
            (mapping, vertices.mapping.as_ref().filter(|_| is_mapped)),
            (PIECE_LAYOUT, vertices.pieces.as_ref()),
            (DEFORMERS_LAYOUT, posed.map(|posed| &posed.skin.ranges)),
            (POSED_NORMAL_LAYOUT, posed.and_then(|posed| posed.normals.as_ref())),
            (POSED_TANGENT_LAYOUT, posed.and_then(|posed| posed.tangents.as_ref()).filter(|_| is_mapped)),
        ];
        all.map(|(layout, buffer)| Some((layout, buffer?.clone()))).into_iter().flatten()
    }

    fn pipeline(
        &mut self,
        variant: Variant,
        vertex_layouts: Vec<VertexLayout>,
        material: &Group,
        skin: Option<&Group>,
    ) -> Pipeline {
        let Builder { context, view, .. } = *self.builder;
        let shader = variant
            .features
            .define(self.shader.clone())
            .flag("BIASED", variant.sides == Sides::Backs)
            .flag("SKINNED", variant.is_skinned)
            .flag("POSED_NORMALS", variant.has_posed_normals);
        let mut key = self.format.key(shader, Some(material), skin);
        key.vertex_layouts = vertex_layouts;
        key.primitive.front_face = variant.front_face;
        key.primitive.cull_mode = match variant.sides {
            Sides::Both => None,
            Sides::Fronts => Some(Face::Back),
            Sides::Backs => Some(Face::Front),
        };
        if let Some(depth) = key.depth.as_mut().filter(|_| variant.sides == Sides::Backs) {
            depth.bias.constant = view.depth_sign() * BACK_FACE_BIAS_STEPS;
            depth.bias.slope_scale =
                view.depth_sign() as f32 * context.capabilities.precision.back_face_slopes() as f32;
        }
        let pipeline = self.builder.resources.pipelines.get(key);
        self.pipelines.insert(variant, pipeline.clone());
        pipeline
    }
}
