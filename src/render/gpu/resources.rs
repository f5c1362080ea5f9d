//! What stays on the device from frame to frame. A mesh or texture is kept for as long as some scene holds it.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Weak};

use wgpu::{BindGroup, Buffer, Device};

use super::meshes::{Attributes, Chunk};
use super::pipelines::Pipelines;
use crate::camera::Size;
use crate::picture::{Colour, Picture};
use crate::render::precision::Precision;
use crate::scene::{Mesh, Sampler, Subset, Texture};

pub struct Resources {
    pub pipelines: Pipelines,
    pub surfaces: Cache<Mesh, Attributes, Arc<[Chunk]>>,
    pub points: Cache<Mesh, (), Arc<[Buffer]>>,
    pub wireframes: Cache<Subset, (), Arc<[Buffer]>>,
    /// By whether they hold the edges, or only the lines.
    pub sketches: Cache<Subset, bool, Arc<[Buffer]>>,
    pub textures: Cache<Texture, Sampler, BindGroup>,
    /// What is bound where a mesh has vertex colours and no texture.
    pub white: Arc<Texture>,
}

impl Resources {
    pub fn new(device: &Device, precision: Precision) -> Self {
        Self {
            pipelines: Pipelines::new(device, precision),
            surfaces: Cache::new(),
            points: Cache::new(),
            wireframes: Cache::new(),
            sketches: Cache::new(),
            textures: Cache::new(),
            white: Arc::new(Texture::new(Picture::from_fn(Size::new(1, 1), |_, _| Colour::WHITE.0))),
        }
    }

    pub fn forget_dropped(&mut self) {
        self.surfaces.forget_dropped();
        self.points.forget_dropped();
        self.wireframes.forget_dropped();
        self.sketches.forget_dropped();
        self.textures.forget_dropped();
    }
}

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

    #[cfg(test)]
    pub fn values(&self) -> impl Iterator<Item = &V> {
        self.0.values().map(|(_, value)| value)
    }

    pub fn forget_dropped(&mut self) {
        self.0.retain(|_, (source, _)| source.strong_count() > 0);
    }
}
