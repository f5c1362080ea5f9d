//! Materials as the shaders take them: a bind group with their constants, and with only the textures that they use.

use std::sync::{Arc, Weak};

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec4};
use wgpu::BufferUsages;

use super::bind_groups::{BindGroups, Binding, Group};
use super::cache::Recent;
use super::shaders::Shader;
use super::textures::Textures;
use crate::render::frame::Frame;
use crate::render::gpu::device::Context;
use crate::render::settings::Style;
use crate::scene::{self, Factors, Map, Mesh, Physical, Primitive, Sampler, Slot, Texture};

/// The numbers in material.wgsl and finish.wgsl. Each texture's sampler has the next.
const BASE_BINDING: u32 = 1;
const EMISSION_BINDING: u32 = 3;
const FIRST_MAP_BINDING: u32 = 5;

macro_rules! slot_names {
    ($($name:literal),*) => { [$([concat!($name, "_MAP"), concat!($name, "_SOURCE")]),*] };
}

/// By [`Slot`]: the flag that says whether it has a map, and the number that says where that is bound.
const SLOT_NAMES: [[&str; 2]; Slot::ALL.len()] = slot_names![
    "ROUGHNESS",
    "METALLIC",
    "OCCLUSION",
    "NORMAL",
    "SPECULAR",
    "SPECULAR_COLOUR",
    "COAT",
    "COAT_ROUGHNESS",
    "COAT_NORMAL",
    "SHEEN_COLOUR",
    "SHEEN_ROUGHNESS",
    "TRANSMISSION"
];

/// What a material asks of its shader in one frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Features {
    /// It has vertex colours or texture coordinates.
    pub is_painted: bool,
    is_lit: bool,
    shows_normals: bool,
    pub is_blended: bool,
    has_alpha_test: bool,
    /// For each that it has: whether magnified texels are square.
    base_texture: Option<bool>,
    emission_texture: Option<bool>,
    is_occluded: bool,
    physical: Option<PhysicalFeatures>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
struct PhysicalFeatures {
    has_coat: bool,
    has_sheen: bool,
    has_transmission: bool,
    has_lamps: bool,
    /// Each has a bit for each slot: it samples a map; that is magnified to squares; it reads the texel of roughness.
    maps: u16,
    nearest_maps: u16,
    packed_maps: u16,
    /// For each slot, the first that samples the same image in the same way.
    sources: [u8; Slot::ALL.len()],
}

impl Features {
    pub fn new(frame: &Frame, mesh: &Mesh, primitive: &Primitive) -> Self {
        let material = &primitive.material;
        let is_blended = frame.blends(mesh, primitive);
        let is_detailed = frame.is_detailed(primitive);
        let is_nearest = |(_, sampler): &(_, Sampler)| sampler.nearest;
        Self {
            is_painted: mesh.is_painted(primitive),
            is_lit: frame.needs_normals() && !material.unlit,
            shows_normals: frame.settings.style == Style::Normals,
            is_blended,
            has_alpha_test: material.alpha.cutoff().is_some() && !is_blended,
            base_texture: material.texture.as_ref().map(is_nearest),
            emission_texture: material.emission_texture.as_ref().map(is_nearest),
            is_occluded: is_detailed && frame.lighting.distances.is_some(),
            physical: (is_detailed && frame.is_physical())
                .then(|| PhysicalFeatures::new(frame, mesh, primitive)),
        }
    }

    /// Whether it has maps of a physical material.
    pub fn is_mapped(&self) -> bool {
        self.physical.is_some_and(|physical| physical.maps != 0)
    }

    /// Leaves out the maps of the last slots until it binds at most this many textures. Says whether it had to.
    pub fn fit_textures(&mut self, max_textures: u32) -> bool {
        let others = u32::from(self.base_texture.is_some()) + u32::from(self.emission_texture.is_some());
        let Some(physical) = &mut self.physical else { return false };
        let wanted = physical.maps;
        while physical.maps != 0 && others + physical.bound_maps().count_ones() > max_textures {
            physical.maps &= !(1 << physical.maps.ilog2());
        }
        physical.maps != wanted
    }

    pub fn define(&self, shader: Shader) -> Shader {
        let physical = self.physical.unwrap_or_default();
        let with_map = |shader: Shader, slot: Slot| {
            let [flag, source] = SLOT_NAMES[slot as usize];
            shader.flag(flag, has(physical.maps, slot)).number(source, physical.sources[slot as usize].into())
        };
        Slot::ALL
            .into_iter()
            .fold(shader, with_map)
            .flag("PAINTED", self.is_painted)
            .flag("LIT", self.is_lit)
            .flag("SHOW_NORMALS", self.shows_normals)
            .flag("BLENDED", self.is_blended)
            .flag("ALPHA_TEST", self.has_alpha_test)
            .flag("BASE_TEXTURE", self.base_texture.is_some())
            .flag("BASE_NEAREST", self.base_texture == Some(true))
            .flag("EMISSION_TEXTURE", self.emission_texture.is_some())
            .flag("EMISSION_NEAREST", self.emission_texture == Some(true))
            .flag("OCCLUDED", self.is_occluded)
            .flag("PHYSICAL", self.physical.is_some())
            .flag("MAPPED", self.is_mapped())
            .flag("HAS_COAT", physical.has_coat)
            .flag("HAS_SHEEN", physical.has_sheen)
            .flag("HAS_TRANSMISSION", physical.has_transmission)
            .flag("HAS_LAMPS", physical.has_lamps)
            .number("NEAREST_MAPS", physical.nearest_maps.into())
            .number("PACKED_MAPS", physical.packed_maps.into())
    }
}

impl PhysicalFeatures {
    fn new(frame: &Frame, mesh: &Mesh, primitive: &Primitive) -> Self {
        let material = primitive.material.physical();
        let is_mapped = frame.is_mapped(mesh, primitive);
        let slots = |holds: &dyn Fn(Slot, &Map) -> bool| {
            let has_it =
                |&slot: &Slot| is_mapped && material.map(slot).is_some_and(|(map, _)| holds(slot, map));
            Slot::ALL.into_iter().filter(has_it).map(|slot| 1 << slot as u16).sum()
        };
        let is_packed = |slot| {
            matches!(slot, Slot::Metallic | Slot::Occlusion) && material.is_packed_with_roughness(slot)
        };
        let maps = slots(&|slot, _| !is_packed(slot));
        let image = |slot: Slot| {
            let (map, texture) = material.map(slot).filter(|_| has(maps, slot))?;
            Some((Arc::as_ptr(texture), map.sampler))
        };
        let images = Slot::ALL.map(image);
        Self {
            sources: images.map(|own| {
                own.and_then(|_| images.iter().position(|other| *other == own)).unwrap_or(0) as u8
            }),
            has_coat: material.factors.coat > 0.0,
            has_sheen: material.factors.sheen_colour.max_element() > 0.0,
            has_transmission: material.factors.transmission > 0.0,
            has_lamps: !frame.lighting.lamps.is_empty(),
            maps,
            nearest_maps: slots(&|_, map| map.sampler.nearest),
            packed_maps: slots(&|slot, _| is_packed(slot)),
        }
    }

    /// A bit for each slot that has a binding of its own.
    fn bound_maps(self) -> u16 {
        let is_source = |&slot: &Slot| self.sources[slot as usize] == slot as u8;
        self.maps & Slot::ALL.into_iter().filter(is_source).map(|slot| 1 << slot as u16).sum::<u16>()
    }
}

fn has(slots: u16, slot: Slot) -> bool {
    slots >> slot as u16 & 1 == 1
}

/// Materials that have one key share a bind group. Shared things count by their addresses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct MaterialKey {
    /// The bits of its colour, its emission and its alpha cutoff.
    constants: [u32; 8],
    textures: [Option<(usize, Sampler)>; 2],
    /// With the maps that are bound.
    physical: Option<(usize, u16)>,
}

impl MaterialKey {
    pub fn new(frame: &Frame, mesh: &Mesh, primitive: &Primitive, features: Features) -> Self {
        let material = &primitive.material;
        let cutoff = material.alpha.cutoff().unwrap_or(0.0);
        let address = |(texture, sampler): &(Arc<Texture>, Sampler)| (Arc::as_ptr(texture).addr(), *sampler);
        Self {
            constants: bytemuck::cast([frame.base_colour(mesh, primitive), material.emission.extend(cutoff)]),
            textures: [&material.texture, &material.emission_texture].map(|own| own.as_ref().map(address)),
            physical: features
                .physical
                .map(|own| (Arc::as_ptr(material.physical()).addr(), own.bound_maps())),
        }
    }
}

/// `Material` in material.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct MaterialUniform {
    constants: [u32; 8],
    factors: Factors,
    placements: [Placement; Slot::ALL.len()],
}

/// The struct of this name in material.wgsl.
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

/// The weak pointers keep the addresses in a key from being used again.
struct Bound {
    group: Group,
    textures: Vec<Weak<Texture>>,
    physical: Weak<Physical>,
}

#[derive(Default)]
pub struct Materials(Recent<MaterialKey, Bound>);

impl Materials {
    pub fn begin_frame(&mut self) {
        self.0.begin_frame(|bound| {
            bound.physical.strong_count() > 0
                && bound.textures.iter().all(|texture| texture.strong_count() > 0)
        });
    }

    pub fn get(
        &mut self,
        context: &Context,
        textures: &mut Textures,
        bind_groups: &mut BindGroups,
        key: MaterialKey,
        material: &scene::Material,
    ) -> Group {
        let bind = |_: &MaterialKey| {
            let physical = material.physical();
            let own = [(BASE_BINDING, &material.texture), (EMISSION_BINDING, &material.emission_texture)];
            let mut used: Vec<_> = own
                .into_iter()
                .filter_map(|(number, own)| {
                    own.as_ref().map(|(texture, sampler)| (number, texture, *sampler))
                })
                .collect();
            let bound_maps = key.physical.map_or(0, |(_, maps)| maps);
            for slot in Slot::ALL.into_iter().filter(|&slot| has(bound_maps, slot)) {
                let number = FIRST_MAP_BINDING + 2 * slot as u32;
                used.extend(physical.map(slot).map(|(map, texture)| (number, texture, map.sampler)));
            }

            let placements =
                physical.maps.each_ref().map(|map| map.as_ref().map_or(Placement::zeroed(), Placement::of));
            let uniform = MaterialUniform { constants: key.constants, factors: physical.factors, placements };
            let mut bindings =
                vec![(0, Binding::Uniform(context.buffer("material", BufferUsages::UNIFORM, &[uniform])))];
            for &(number, texture, sampler) in &used {
                bindings.extend(textures.bindings(context, number, texture, sampler));
            }
            Bound {
                group: bind_groups.create(&context.device, "material", &bindings),
                textures: used.iter().map(|(_, texture, _)| Arc::downgrade(texture)).collect(),
                physical: Arc::downgrade(physical),
            }
        };
        self.0.get(key, bind).group.clone()
    }
}
