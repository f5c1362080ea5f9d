//! A frame's light on the device: its numbers, and its tables as textures of half floats.

use std::mem::offset_of;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, Mat4, Vec2, Vec3, Vec4};
use half::f16;
use wgpu::{TextureFormat, TextureView};

use super::bind_groups::{Binding, TextureKind};
use super::cache::Cache;
use super::staging::Staging;
use crate::camera::Size;
use crate::light::{DistanceField, GroundShadow, IRRADIANCE, Prefiltered, Reflectance, Table};
use crate::render::frame::Frame;
use crate::render::gpu::device::{Context, TextureSpec, extent, view_of};
use crate::render::gpu::view::View;
use crate::render::lighting::PlacedLamp;
use crate::render::settings::ToneMap;
use crate::scene::MOST_LAMPS;

/// The environment's levels, and the two of [`Reflectance`].
const TABLES: usize = IRRADIANCE + 3;

/// The struct of this name in lighting.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Lighting {
    world_from_view: Mat4,
    environment_from_world: Mat4,
    shadow_from_fragment: Mat4,
    grid_middle: Vec3,
    cells_per_unit: f32,
    brightness: f32,
    lamp_count: u32,
    is_tone_mapped: u32,
    exposure: f32,
    tables: [Vec4; TABLES],
    lamps: [PlacedLamp; MOST_LAMPS],
}

/// Tables one below the other in one texture.
#[derive(Clone)]
struct Atlas {
    view: TextureView,
    spans: [Vec4; TABLES],
}

/// What stays on the device for as long as some scene holds its source.
#[derive(Default)]
pub struct LightTables {
    atlases: Cache<Prefiltered, (), Atlas>,
    volumes: Cache<DistanceField, (), TextureView>,
    shadows: Cache<GroundShadow, (), TextureView>,
}

impl LightTables {
    /// Says whether there were any.
    pub fn forget_dropped(&mut self) -> bool {
        self.atlases.forget_dropped() | self.volumes.forget_dropped() | self.shadows.forget_dropped()
    }

    /// The light's part of a view's bind group, but for its sampler. A table that the frame does not use is left out.
    pub fn bindings(
        &mut self,
        context: &Context,
        staging: &mut Staging,
        frame: &Frame,
        view: &View,
    ) -> Vec<(u32, Binding)> {
        let lighting = &frame.lighting;
        let atlas = lighting.environment.as_ref().map(|environment| {
            self.atlases.get(environment, (), || Atlas::of_environment(context, environment))
        });
        let distances =
            lighting.distances.as_ref().map(|field| self.volumes.get(field, (), || volume(context, field)));
        let uniform =
            Lighting::new(frame, view, atlas.as_ref().map_or([Vec4::ZERO; TABLES], |atlas| atlas.spans));
        let used_bytes = offset_of!(Lighting, lamps) + size_of_val(&lighting.lamps[..]);

        let mut bindings =
            vec![(1, Binding::Uniform(staging.uniform_prefix(context, "lighting", &uniform, used_bytes)))];
        bindings.extend(atlas.map(|atlas| (2, Binding::Texture(atlas.view, TextureKind::Filtered))));
        bindings.extend(distances.map(|volume| (3, Binding::Texture(volume, TextureKind::Volume))));
        bindings
    }

    pub fn ground_shadow(&mut self, context: &Context, shadow: &Arc<GroundShadow>) -> TextureView {
        self.shadows.get(shadow, (), || Atlas::new(context, "ground shadow", &[&shadow.alpha]).view)
    }
}

impl Lighting {
    fn new(frame: &Frame, view: &View, tables: [Vec4; TABLES]) -> Self {
        let lighting = &frame.lighting;
        let ndc_from_fragment = view.ndc_from_fragment();
        let shadow_from_ndc = lighting.ground.as_ref().map_or(DMat3::ZERO, |ground| ground.shadow_from_ndc);
        let mut lamps = [PlacedLamp::zeroed(); MOST_LAMPS];
        lamps[..lighting.lamps.len()].copy_from_slice(&lighting.lamps);
        Self {
            world_from_view: Mat4::from_mat3(lighting.world_from_view),
            environment_from_world: Mat4::from_mat3(lighting.environment_from_world),
            shadow_from_fragment: DMat4::from_mat3(shadow_from_ndc * ndc_from_fragment).as_mat4(),
            exposure: lighting.exposure,
            grid_middle: lighting.distances.as_ref().map_or(Vec3::ZERO, |field| field.middle),
            cells_per_unit: lighting.distances.as_ref().map_or(0.0, |field| field.cells_per_unit),
            brightness: lighting.environment.as_ref().map_or(0.0, |environment| environment.brightness),
            lamp_count: lighting.lamps.len() as u32,
            is_tone_mapped: (frame.settings.tone_map == ToneMap::Neutral).into(),
            tables,
            lamps,
        }
    }
}

impl Atlas {
    /// Where the sharpest level is past the adapter's limit, the next stands in for it.
    fn of_environment(context: &Context, environment: &Prefiltered) -> Self {
        let Reflectance { lobes, albedos } = Reflectance::get();
        let mut tables: Vec<_> = environment.levels.iter().chain([lobes, albedos]).collect();
        if height(&tables) > context.capabilities.max_texture_side {
            tables[0] = tables[1];
        }
        Self::new(context, "environment", &tables)
    }

    fn new(context: &Context, label: &'static str, tables: &[&Table]) -> Self {
        let width = tables.iter().map(|table| table.side as u32).max().unwrap_or(1);
        let size = Size::new(width, height(tables));
        let texels = size.as_dvec2().as_vec2();
        let texture = context.texture(TextureSpec::sampled(label, size, TextureFormat::Rgba16Float));
        let mut spans = [Vec4::ZERO; TABLES];
        let mut origin = wgpu::Origin3d::ZERO;
        for (table, span) in tables.iter().zip(&mut spans) {
            let side = table.side as u32;
            let halves: Vec<_> =
                table.values.iter().map(|value| value.to_array().map(f16::from_f32)).collect();
            context.write(
                wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
                extent(Size::new(side, side)),
                &halves,
            );
            *span = Vec4::from((Vec2::new(0.5, origin.y as f32 + 0.5) / texels, (side - 1) as f32 / texels));
            origin.y += side;
        }
        Self { view: view_of(&texture, label), spans }
    }
}

fn height(tables: &[&Table]) -> u32 {
    tables.iter().map(|table| table.side as u32).sum()
}

fn volume(context: &Context, field: &DistanceField) -> TextureView {
    let [width, height, depth] = field.size.as_uvec3().to_array();
    let size = wgpu::Extent3d { width, height, depth_or_array_layers: depth };
    let flat = TextureSpec::sampled("distance field", Size::new(width, height), TextureFormat::R16Float);
    let descriptor =
        wgpu::TextureDescriptor { size, dimension: wgpu::TextureDimension::D3, ..flat.descriptor() };
    let texture = context.device.create_texture(&descriptor);
    context.write(texture.as_image_copy(), size, &field.squared);
    view_of(&texture, flat.label)
}
