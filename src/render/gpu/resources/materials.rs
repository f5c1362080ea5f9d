//! A physical material as the shaders take it.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec4};
use wgpu::{BindGroup, BindingResource, BufferUsages};

use super::programs::DetailOptions;
use super::resources::Resources;
use super::upload::Uploader;
use crate::render::frame::Frame;
use crate::scene::{Factors, Map, Mesh, Physical, Primitive, Slot};

/// The structs of these names in finish.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Material {
    factors: Factors,
    placements: [Placement; Slot::ALL.len()],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Placement {
    u: Vec4,
    v: Vec4,
    offset: Vec4,
}

impl Placement {
    fn of(map: &Map) -> Self {
        let in_its_pair = |row: Vec2| {
            if map.takes_second_uv { Vec4::from((Vec2::ZERO, row)) } else { Vec4::from((row, Vec2::ZERO)) }
        };
        let [u, v] = [0, 1].map(|row| in_its_pair(map.texture_from_uv.matrix2.row(row)));
        Self { u, v, offset: Vec4::from((map.texture_from_uv.translation, Vec2::ZERO)) }
    }
}

pub fn options(frame: &Frame, mesh: &Mesh, primitive: &Primitive) -> DetailOptions {
    let occluded = frame.lighting.distances.is_some();
    if !frame.is_physical() {
        return DetailOptions { occluded, ..DetailOptions::default() };
    }
    let material = primitive.material.physical();
    let slots = |has: &dyn Fn(Slot, &Map) -> bool| {
        let has_it = |&slot: &Slot| material.map(slot).is_some_and(|(map, _)| has(slot, map));
        Slot::ALL
            .into_iter()
            .filter(has_it)
            .map(|slot| u16::from(frame.is_mapped(mesh, primitive)) << slot as u16)
            .sum()
    };
    DetailOptions {
        physical: true,
        occluded,
        has_coat: material.factors.coat > 0.0,
        has_sheen: material.factors.sheen_colour.max_element() > 0.0,
        has_transmission: material.factors.transmission > 0.0,
        has_lamps: !frame.lighting.lamps.is_empty(),
        maps: slots(&|_, _| true),
        nearest_maps: slots(&|_, map| map.sampler.nearest),
        packed_maps: slots(&|slot, _| {
            matches!(slot, Slot::Metallic | Slot::Occlusion) && material.is_packed_with_roughness(slot)
        }),
    }
}

pub fn bound(uploader: &Uploader, resources: &mut Resources, material: &Arc<Physical>) -> BindGroup {
    let mut known = std::mem::take(&mut resources.materials);
    let group = known.get(material, (), || upload(uploader, resources, material));
    resources.materials = known;
    group
}

fn upload(uploader: &Uploader, resources: &mut Resources, material: &Physical) -> BindGroup {
    let placements =
        material.maps.each_ref().map(|map| map.as_ref().map_or(Placement::zeroed(), Placement::of));
    let uniforms =
        uploader.buffer(BufferUsages::UNIFORM, &[Material { factors: material.factors, placements }]);
    let maps = Slot::ALL.map(|slot| {
        resources.texture(uploader, material.map(slot).map(|(map, texture)| (texture, map.sampler)))
    });
    let bindings = maps
        .iter()
        .flat_map(|map| [BindingResource::TextureView(&map.view), BindingResource::Sampler(&map.sampler)]);
    uploader.bind_group(
        &resources.pipelines.layouts.material,
        (0..).zip([uniforms.as_entire_binding()].into_iter().chain(bindings)),
    )
}
