//! What stays on the device from frame to frame. A mesh or texture is kept for as long as some scene holds it.

use std::sync::Arc;

use wgpu::{BindGroup, Buffer, Device};

use super::cache::Cache;
use super::lighting::LightTables;
use super::meshes::{Attributes, Chunk};
use super::pipelines::Pipelines;
use super::upload::{BoundTexture, Uploader};
use crate::camera::Size;
use crate::picture::{Colour, Picture};
use crate::render::precision::Precision;
use crate::scene::{Mesh, Physical, Sampler, Subset, Texture};

pub struct Resources {
    pub pipelines: Pipelines,
    pub surfaces: Cache<Mesh, Attributes, Arc<[Chunk]>>,
    pub points: Cache<Mesh, (), Arc<[Buffer]>>,
    pub wireframes: Cache<Subset, (), Arc<[Buffer]>>,
    /// By whether they hold the edges, or only the lines.
    pub sketches: Cache<Subset, bool, Arc<[Buffer]>>,
    pub materials: Cache<Physical, (), BindGroup>,
    pub light: LightTables,
    textures: Cache<Texture, Sampler, BoundTexture>,
    white: Arc<Texture>,
}

impl Resources {
    pub fn new(device: &Device, precision: Precision) -> Self {
        Self {
            pipelines: Pipelines::new(device, precision),
            surfaces: Cache::default(),
            points: Cache::default(),
            wireframes: Cache::default(),
            sketches: Cache::default(),
            materials: Cache::default(),
            light: LightTables::default(),
            textures: Cache::default(),
            white: Arc::new(Texture::new(Picture::from_fn(Size::new(1, 1), |_, _| Colour::WHITE.0))),
        }
    }

    /// With none, it gives a white one.
    pub fn texture(&mut self, uploader: &Uploader, own: Option<(&Arc<Texture>, Sampler)>) -> BoundTexture {
        let (texture, sampler) = own.unwrap_or((&self.white, Sampler::default()));
        self.textures
            .get(texture, sampler, || uploader.texture(&self.pipelines.layouts.texture, texture, sampler))
    }

    pub fn forget_dropped(&mut self) {
        self.materials.forget_dropped();
        self.light.forget_dropped();
        self.surfaces.forget_dropped();
        self.points.forget_dropped();
        self.wireframes.forget_dropped();
        self.sketches.forget_dropped();
        self.textures.forget_dropped();
    }
}
