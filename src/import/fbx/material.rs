//! Materials, with textures that are embedded or beside the file.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Affine2, DMat4, DVec3, Vec2, Vec3};

use super::convert;
use crate::import::context::Context;
use crate::import::error::{Fault, excerpt};
use crate::import::image;
use crate::picture::srgb;
use crate::scene::{
    Alpha, Deferred, Factors, Map, Material, Physical, Sampler, Slot, Texture, Wrap, saturate,
};

/// A material, and for its base colour, its emission and its physical maps the textures as the file has them.
#[derive(Default)]
pub struct Look<'a> {
    pub material: Material,
    pub textures: [Option<&'a ufbx::Texture>; 3],
}

pub struct Materials {
    /// Blender writes linear colours, and other programs what their colour pickers show.
    are_linear: bool,
    /// By their files' names.
    textures: HashMap<String, Option<Arc<Texture>>>,
    maps: HashMap<String, Arc<Deferred>>,
}

impl Materials {
    pub fn new(scene: &ufbx::Scene) -> Self {
        let are_linear =
            matches!(scene.metadata.exporter, ufbx::Exporter::BlenderBinary | ufbx::Exporter::BlenderAscii);
        Self { are_linear, textures: HashMap::new(), maps: HashMap::new() }
    }

    pub fn decode(&self, colour: ufbx::Vec4) -> Vec3 {
        let stored = DVec3::new(colour.x, colour.y, colour.z).as_vec3().map(saturate);
        if self.are_linear { stored } else { stored.map(srgb::to_linear) }
    }

    pub fn look<'a>(
        &mut self,
        context: &mut Context,
        source: &'a ufbx::Material,
        has_uvs: bool,
    ) -> Result<Look<'a>, Fault> {
        let pbr = &source.pbr;
        let files = [&pbr.base_color, &pbr.emission_color].map(|map| file_of(map).filter(|_| has_uvs));
        let texture = files[0].map_or(Ok(None), |file| self.texture(context, file))?;
        let emission_texture = files[1].map_or(Ok(None), |file| self.texture(context, file))?;

        // A texture takes the place of its colour.
        let colour = if texture.is_some() {
            Some(Vec3::ONE)
        } else {
            pbr.base_color.has_value.then(|| self.decode(pbr.base_color.value_vec4))
        };
        let glow =
            if emission_texture.is_some() { Vec3::ONE } else { self.decode(pbr.emission_color.value_vec4) };
        let strength =
            if pbr.emission_factor.has_value { pbr.emission_factor.value_vec4.x as f32 } else { 1.0 };
        let opacity = opacity(source);
        let has_cutout = [&pbr.opacity, &source.fbx.transparency_color, &source.fbx.transparency_factor]
            .iter()
            .any(|map| map.texture.is_some());
        let has_holes = has_cutout && texture.as_ref().is_some_and(|(texture, _)| texture.has_alpha());
        if has_cutout && !has_holes {
            context.warn("a separate texture for opacity is left out");
        }
        let (physical, map) = self.physical(context, source, has_uvs);
        let textures =
            [files[0].filter(|_| texture.is_some()), files[1].filter(|_| emission_texture.is_some()), map];
        let material = Material {
            colour: colour.map(|colour| colour.extend(opacity)),
            alpha: if opacity < 1.0 || has_holes { Alpha::Blend } else { Alpha::Opaque },
            emission: glow * if strength > 0.0 { strength.min(1e4) } else { 0.0 },
            texture,
            emission_texture,
            physical: Some(Arc::new(physical)),
            ..Material::default()
        };
        Ok(Look { material, textures })
    }

    fn texture(
        &mut self,
        context: &mut Context,
        file: &ufbx::Texture,
    ) -> Result<Option<(Arc<Texture>, Sampler)>, Fault> {
        let name = file_name(file);
        if !self.textures.contains_key(name) {
            let texture = match &*file.content {
                [] => context.read_texture(name, None),
                embedded => image::decode(embedded).map_err(|fault| fault.within(excerpt(name))),
            };
            self.textures.insert(
                name.to_owned(),
                context.optional(texture.map_err(|fault| fault.within("the texture")))?,
            );
        }
        Ok(self.textures[name].clone().map(|texture| (texture, sampler(file))))
    }

    /// ufbx has mapped each program's own shader to one list of properties. Also gives the first map's texture.
    fn physical<'a>(
        &mut self,
        context: &mut Context,
        source: &'a ufbx::Material,
        has_uvs: bool,
    ) -> (Physical, Option<&'a ufbx::Texture>) {
        let pbr = &source.pbr;
        let is_stated = source.features.pbr.enabled || (self.are_linear && pbr.metalness.has_value);
        let mut physical = Physical { factors: self.factors(source), is_stated, ..Physical::default() };
        let mut first = None;
        for (slot, map) in [
            (Slot::Normal, &pbr.normal_map),
            (Slot::Roughness, &pbr.roughness),
            (Slot::Metallic, &pbr.metalness),
            (Slot::Occlusion, &pbr.ambient_occlusion),
        ] {
            // An older shader's texture there holds exponents.
            let Some(file) = file_of(map).filter(|_| has_uvs && (is_stated || slot == Slot::Normal)) else {
                continue;
            };
            let name = file_name(file);
            let defer = if slot == Slot::Normal { image::deferred_bump } else { image::deferred };
            let read = || match &*file.content {
                [] => defer(name, context.read_reference(name, None).map(|(_, bytes)| bytes)),
                embedded => defer(name, Ok(embedded.to_vec())),
            };
            let image = Arc::clone(self.maps.entry(name.to_owned()).or_insert_with(read));
            physical.set_map_for_factor(
                slot,
                Map {
                    image,
                    sampler: sampler(file),
                    takes_second_uv: false,
                    texture_from_uv: Affine2::IDENTITY,
                },
            );
            first.get_or_insert(file);
        }
        (physical, first)
    }

    fn factors(&self, source: &ufbx::Material) -> Factors {
        let pbr = &source.pbr;
        let share = |map: &ufbx::MaterialMap, default| {
            if map.has_value { saturate(map.value_vec4.x as f32) } else { default }
        };
        let plain = Factors::default();
        Factors {
            metallic: share(&pbr.metalness, 0.0),
            roughness: share(&pbr.roughness, plain.roughness),
            // Lambert's shader has no highlight.
            specular: if source.features.specular.enabled { 1.0 } else { 0.0 },
            coat: share(&pbr.coat_factor, 0.0),
            coat_roughness: share(&pbr.coat_roughness, 0.0),
            sheen_colour: self.decode(pbr.sheen_color.value_vec4) * share(&pbr.sheen_factor, 0.0),
            sheen_roughness: share(&pbr.sheen_roughness, 0.5),
            ..plain
        }
    }
}

fn file_of(map: &ufbx::MaterialMap) -> Option<&ufbx::Texture> {
    map.texture.as_ref()?.file_textures.first().map(|texture| &**texture)
}

fn file_name(file: &ufbx::Texture) -> &str {
    let names = [&*file.relative_filename, &*file.absolute_filename, &*file.filename, &*file.element.name];
    names.into_iter().find(|name| !name.is_empty()).unwrap_or_default()
}

fn sampler(file: &ufbx::Texture) -> Sampler {
    let wrap = |mode| if mode == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat };
    Sampler { wrap: [file.wrap_u, file.wrap_v].map(wrap), ..Sampler::default() }
}

/// Exporters disagree on the sense of transparency, and some write full transparency for none.
fn opacity(material: &ufbx::Material) -> f32 {
    let colour = material.fbx.transparency_color.value_vec4;
    let transparency = material.fbx.transparency_factor.value_vec4.x * (colour.x + colour.y + colour.z) / 3.0;
    let stated = material.element.props.find_prop("Opacity").map(|prop| prop.value_vec4.x);
    let opacity = stated.or(material.pbr.opacity.has_value.then_some(material.pbr.opacity.value_vec4.x));
    Some(opacity.unwrap_or(1.0 - transparency) as f32)
        .filter(|&opacity| opacity > 0.0 && opacity < 1.0)
        .unwrap_or(1.0)
}

/// Gives a corner's place in a texture. FBX counts v from the bottom of the picture.
pub fn placer<'a>(mesh: &'a ufbx::Mesh, texture: &ufbx::Texture) -> impl Fn(usize) -> Vec2 + use<'a> {
    let named = mesh.uv_sets.iter().find(|set| *set.name == *texture.uv_set && set.vertex_uv.exists);
    let uvs = named.map_or(&mesh.vertex_uv, |set| &set.vertex_uv);
    let texture_from_uv =
        if texture.has_uv_transform { convert::matrix(&texture.texture_to_uv) } else { DMat4::IDENTITY };
    move |corner| {
        let uv = uvs
            .indices
            .get(corner)
            .and_then(|&index| uvs.values.get(index as usize))
            .copied()
            .unwrap_or_default();
        let placed = texture_from_uv.transform_point3(DVec3::new(uv.x, uv.y, 0.0));
        Vec2::new(placed.x as f32, 1.0 - placed.y as f32)
    }
}
