//! The wgpu renderer, which serves both the window and offscreen pictures.

pub mod adapter;
pub mod blit;
mod commands;
mod cull;
mod pipelines;
mod readback;
mod targets;
#[cfg(test)]
mod tests;
mod uniforms;
pub mod upload;

use std::sync::{Arc, OnceLock};

pub use adapter::{backend_of, find_adapter, find_hardware};
use commands::Commands;
use glam::UVec2;
use pipelines::{PassKind, Pipelines};
pub use readback::Readback;
use targets::Targets;
use uniforms::{Conversion, Spaces};
use upload::{Cache, Marks, Piece, Uploader};

use super::RenderError;
use super::frame::Frame;
use crate::camera::Size;
use crate::scene::{Mesh, Sampler, Texture};

/// Larger pictures are drawn in tiles, which bounds the memory of the multisampled targets.
const MAX_TILE_SIDE: u32 = 4096;

/// A rectangle of a picture.
#[derive(Debug, Clone, Copy)]
pub struct Region {
    origin: UVec2,
    size: Size,
}

/// The first thing that went wrong on a device. wgpu would otherwise panic.
#[derive(Clone, Default)]
pub struct Health(Arc<OnceLock<String>>);

impl Health {
    pub fn check(&self) -> Result<(), RenderError> {
        self.0.get().map_or(Ok(()), |message| Err(RenderError::Device(message.clone())))
    }
}

pub struct Gpu {
    pub info: wgpu::AdapterInfo,
    pub uploader: Uploader,
    pub health: Health,
    conversion: Conversion,
    pipelines: Pipelines,
    surfaces: Cache<Mesh, bool, Arc<[Piece]>>,
    marks: Cache<Mesh, Marks, Arc<[wgpu::Buffer]>>,
    textures: Cache<Texture, Sampler, wgpu::BindGroup>,
    white: Arc<Texture>,
    /// The last few, the newest at the end.
    targets: Vec<Targets>,
    ring: readback::Ring,
}

impl Gpu {
    pub fn new(adapter: &wgpu::Adapter) -> Result<Self, RenderError> {
        let limits = adapter.limits();
        // A software adapter's memory is the processor's own, so a staging copy would only cost time.
        let direct = if adapter::is_software(&adapter.get_info()) {
            wgpu::Features::MAPPABLE_PRIMARY_BUFFERS
        } else {
            wgpu::Features::empty()
        };
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.features() & direct,
            required_limits: limits.clone(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| RenderError::Device(error.to_string()))?;
        let health = Health::default();
        let on_error = health.clone();
        let on_loss = health.clone();
        device.on_uncaptured_error(Arc::new(move |error| _ = on_error.0.set(error.to_string())));
        device.set_device_lost_callback(move |_, message| {
            _ = on_loss.0.set(format!("the device was lost. {message}"))
        });
        Ok(Self {
            info: adapter.get_info(),
            health,
            conversion: uniforms::convert,
            pipelines: Pipelines::new(&device),
            uploader: Uploader {
                device,
                queue,
                max_buffer_bytes: limits.max_buffer_size.min(1 << 30) as usize,
                max_texture_side: limits.max_texture_dimension_2d,
            },
            surfaces: Cache::new(),
            marks: Cache::new(),
            textures: Cache::new(),
            white: upload::white_texture(),
            targets: Vec::new(),
            ring: Default::default(),
        })
    }

    /// Starts a frame and its way back, without waiting for either.
    pub fn submit(&mut self, frame: &Frame) -> Result<Readback, RenderError> {
        let mut readback =
            Readback::new(&self.uploader.device, &self.health, &self.ring, frame.settings.size);
        for region in self.regions(frame.settings.size) {
            let (encoder, result) = self.draw(frame, region);
            readback.submit(&self.uploader.queue, encoder, &result, region);
        }
        self.health.check().map(|()| readback)
    }

    /// Draws a frame into an RGBA texture of its size, which stays on the device.
    #[cfg(feature = "viewer")]
    pub fn draw_into(&mut self, frame: &Frame, texture: &wgpu::Texture) {
        for region in self.regions(frame.settings.size) {
            let (mut encoder, result) = self.draw(frame, region);
            let origin = wgpu::Origin3d { x: region.origin.x, y: region.origin.y, z: 0 };
            let destination = wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() };
            encoder.copy_texture_to_texture(result.as_image_copy(), destination, upload::extent(region.size));
            self.uploader.queue.submit([encoder.finish()]);
        }
    }

    fn regions(&self, size: Size) -> impl Iterator<Item = Region> + use<> {
        // Even, so that tiles keep the 2×2 blocks that texture levels are chosen in.
        let side = MAX_TILE_SIDE.min(self.uploader.max_texture_side) & !1;
        let starts = move |length: u32| {
            (0..length).step_by(side as usize).map(move |start| (start, side.min(length - start)))
        };
        starts(size.height).flat_map(move |(y, height)| {
            starts(size.width)
                .map(move |(x, width)| Region { origin: UVec2::new(x, y), size: Size::new(width, height) })
        })
    }

    fn draw(&mut self, frame: &Frame, region: Region) -> (wgpu::CommandEncoder, wgpu::Texture) {
        self.surfaces.forget_dropped();
        self.marks.forget_dropped();
        self.textures.forget_dropped();
        let kind = PassKind {
            output: frame.output,
            samples: frame.samples(),
            depth_mode: frame.settings.depth_mode,
            blends: !frame.translucent.is_empty(),
        };
        let commands = Commands::new(self, frame, &Spaces::new(frame, region, self.conversion), kind);

        let targets =
            match self.targets.iter().position(|targets| (targets.kind, targets.size) == (kind, region.size))
            {
                Some(found) => self.targets.remove(found),
                None => Targets::new(&self.uploader.device, kind, region.size),
            };
        let mut encoder = self.uploader.device.create_command_encoder(&Default::default());
        commands.record(&mut encoder, &targets, frame.settings.background);
        targets.finish(&mut encoder);
        let result = targets.result.clone();
        self.targets.drain(..self.targets.len().saturating_sub(2));
        self.targets.push(targets);
        (encoder, result)
    }
}
