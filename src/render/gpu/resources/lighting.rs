//! A frame's light on the device: its numbers, and its tables as textures of half floats.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, Mat4, Vec2, Vec3, Vec4};
use half::f16;
use wgpu::{BindGroup, BindGroupLayout, BindingResource, Buffer, BufferUsages, TextureFormat, TextureView};

use super::cache::Cache;
use super::uniforms::Spaces;
use super::upload::{Uploader, extent, texture_descriptor};
use crate::camera::Size;
use crate::light::{DistanceField, GroundShadow, IRRADIANCE, Prefiltered, Reflectance, Table};
use crate::render::lighting::PlacedLamp;
use crate::render::settings::ToneMap;
use crate::scene::MOST_LAMPS;

/// The environment's levels, and the two of [`Reflectance`].
const TABLES: usize = IRRADIANCE + 3;
const USAGE: wgpu::TextureUsages = wgpu::TextureUsages::TEXTURE_BINDING.union(wgpu::TextureUsages::COPY_DST);

/// The struct of this name in lighting.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Lighting {
    world_from_view: Mat4,
    environment_from_world: Mat4,
    shadow_from_fragment: Mat4,
    anchor: Vec3,
    exposure: f32,
    grid_middle: Vec3,
    cells_per_unit: f32,
    brightness: f32,
    lamp_count: u32,
    is_tone_mapped: u32,
    shows_environment: u32,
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
    shadows: Cache<GroundShadow, (), BindGroup>,
}

/// The light's part of a frame's bind group.
pub struct BoundLighting {
    uniforms: Buffer,
    atlas: TextureView,
    distances: TextureView,
    sampler: wgpu::Sampler,
}

impl BoundLighting {
    pub fn resources(&self) -> [BindingResource<'_>; 4] {
        [
            self.uniforms.as_entire_binding(),
            BindingResource::TextureView(&self.atlas),
            BindingResource::TextureView(&self.distances),
            BindingResource::Sampler(&self.sampler),
        ]
    }
}

impl LightTables {
    pub fn forget_dropped(&mut self) {
        self.atlases.forget_dropped();
        self.volumes.forget_dropped();
        self.shadows.forget_dropped();
    }

    /// What a frame has no use for is bound as one texel.
    pub fn bind(&mut self, uploader: &Uploader, spaces: &Spaces) -> BoundLighting {
        let lighting = &spaces.frame.lighting;
        let atlas = match &lighting.environment {
            Some(environment) => {
                self.atlases.get(environment, (), || Atlas::of_environment(uploader, environment))
            }
            None => Atlas::new(uploader, &[&Table::from_fn(2, |_| Vec4::ZERO)]),
        };
        let distances = match &lighting.distances {
            Some(field) => {
                self.volumes.get(field, (), || volume(uploader, field.size.as_uvec3().into(), &field.squared))
            }
            None => volume(uploader, [1; 3], &[f16::ZERO]),
        };
        BoundLighting {
            uniforms: uploader.buffer(BufferUsages::UNIFORM, &[Lighting::new(spaces, atlas.spans)]),
            atlas: atlas.view,
            distances,
            sampler: bilinear(uploader),
        }
    }

    pub fn shadow(
        &mut self,
        uploader: &Uploader,
        layout: &BindGroupLayout,
        shadow: &Arc<GroundShadow>,
    ) -> BindGroup {
        let upload =
            || uploader.bound(layout, Atlas::new(uploader, &[&shadow.alpha]).view, bilinear(uploader)).group;
        self.shadows.get(shadow, (), upload)
    }
}

impl Lighting {
    fn new(spaces: &Spaces, tables: [Vec4; TABLES]) -> Self {
        let frame = spaces.frame;
        let lighting = &frame.lighting;
        let ndc_from_fragment = spaces.ndc_from_fragment();
        let shadow_from_ndc = lighting.ground.as_ref().map_or(DMat3::ZERO, |ground| ground.shadow_from_ndc);
        let mut lamps = [PlacedLamp::zeroed(); MOST_LAMPS];
        lamps[..lighting.lamps.len()].copy_from_slice(&lighting.lamps);
        Self {
            world_from_view: Mat4::from_mat3(lighting.world_from_view),
            environment_from_world: Mat4::from_mat3(lighting.environment_from_world),
            shadow_from_fragment: DMat4::from_mat3(shadow_from_ndc * ndc_from_fragment).as_mat4(),
            anchor: lighting.local_from_world.transform_point3(spaces.anchor).as_vec3(),
            exposure: lighting.exposure,
            grid_middle: lighting.distances.as_ref().map_or(Vec3::ZERO, |field| field.middle),
            cells_per_unit: lighting.distances.as_ref().map_or(0.0, |field| field.cells_per_unit),
            brightness: lighting.environment.as_ref().map_or(0.0, |environment| environment.brightness),
            lamp_count: lighting.lamps.len() as u32,
            is_tone_mapped: (frame.settings.tone_map == ToneMap::Neutral).into(),
            shows_environment: frame.settings.show_environment.into(),
            tables,
            lamps,
        }
    }
}

impl Atlas {
    /// Where the sharpest level is past the adapter's limit, the next stands in for it.
    fn of_environment(uploader: &Uploader, environment: &Prefiltered) -> Self {
        let Reflectance { lobes, albedos } = Reflectance::get();
        let mut tables: Vec<_> = environment.levels.iter().chain([lobes, albedos]).collect();
        if height(&tables) > uploader.max_texture_side {
            tables[0] = tables[1];
        }
        Self::new(uploader, &tables)
    }

    fn new(uploader: &Uploader, tables: &[&Table]) -> Self {
        let width = tables.iter().map(|table| table.side as u32).max().unwrap_or(1);
        let size = Size::new(width, height(tables));
        let texels = size.as_dvec2().as_vec2();
        let texture =
            uploader.device.create_texture(&texture_descriptor(size, TextureFormat::Rgba16Float, USAGE));
        let mut spans = [Vec4::ZERO; TABLES];
        let mut origin = wgpu::Origin3d::ZERO;
        for (table, span) in tables.iter().zip(&mut spans) {
            let side = table.side as u32;
            let halves: Vec<_> =
                table.values.iter().map(|value| value.to_array().map(f16::from_f32)).collect();
            uploader.write(
                wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
                extent(Size::new(side, side)),
                &halves,
            );
            *span = Vec4::from((Vec2::new(0.5, origin.y as f32 + 0.5) / texels, (side - 1) as f32 / texels));
            origin.y += side;
        }
        Self { view: texture.create_view(&Default::default()), spans }
    }
}

fn height(tables: &[&Table]) -> u32 {
    tables.iter().map(|table| table.side as u32).sum()
}

fn volume(uploader: &Uploader, [width, height, depth]: [u32; 3], values: &[f16]) -> TextureView {
    let size = wgpu::Extent3d { width, height, depth_or_array_layers: depth };
    let flat = texture_descriptor(Size::new(width, height), TextureFormat::R16Float, USAGE);
    let texture = uploader.device.create_texture(&wgpu::TextureDescriptor {
        size,
        dimension: wgpu::TextureDimension::D3,
        ..flat
    });
    uploader.write(texture.as_image_copy(), size, values);
    texture.create_view(&Default::default())
}

fn bilinear(uploader: &Uploader) -> wgpu::Sampler {
    uploader.device.create_sampler(&wgpu::SamplerDescriptor {
        mag_filter: wgpu::FilterMode::Linear,
        min_filter: wgpu::FilterMode::Linear,
        ..Default::default()
    })
}
