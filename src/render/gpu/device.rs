//! A device, and the way of a frame through it.

use wgpu::{Device, Queue};

use super::health::Health;
use super::pipelines::PassKind;
use super::readback::{Readback, Ring};
use super::region::Region;
use super::resources::Resources;
use super::targets::Targets;
use super::uniforms::{Conversion, Spaces, StoredTexel};
use super::upload::Uploader;
use super::{adapter, commands, uniforms, upload};
use crate::camera::Size;
use crate::render::error::RenderError;
use crate::render::frame::Frame;
use crate::render::maps::Maps;

/// How many sets of targets are kept for later frames.
const KEPT_TARGETS: usize = 3;

pub struct Gpu {
    pub info: wgpu::AdapterInfo,
    pub uploader: Uploader,
    pub health: Health,
    pub(super) conversion: Conversion,
    pub(super) resources: Resources,
    /// The newest at the end.
    targets: Vec<Targets>,
    ring: Ring,
}

impl Gpu {
    pub fn new(adapter: &wgpu::Adapter) -> Result<Self, RenderError> {
        // A software adapter's memory is the processor's own, so a staging copy would only cost time.
        let direct = if adapter::is_software(&adapter.get_info()) {
            wgpu::Features::MAPPABLE_PRIMARY_BUFFERS
        } else {
            wgpu::Features::empty()
        };
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.features() & direct,
            required_limits: adapter.limits(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| RenderError::Device(error.to_string()))?;
        let gpu = Self::on_device(device, queue);
        gpu.health.watch(&gpu.uploader.device);
        Ok(gpu)
    }

    pub fn on_device(device: Device, queue: Queue) -> Self {
        Self {
            info: device.adapter_info(),
            health: Health::default(),
            conversion: uniforms::convert,
            resources: Resources::new(&device),
            uploader: Uploader::new(device, queue),
            targets: Vec::new(),
            ring: Ring::default(),
        }
    }

    /// Starts a frame and its way back, without waiting for either.
    pub fn submit(&mut self, frame: &Frame) -> Result<Readback, RenderError> {
        let mut readback =
            Readback::new(&self.uploader.device, &self.health, &self.ring, frame.settings.size);
        for region in Region::covering(frame.settings.size, self.uploader.max_texture_side) {
            let (encoder, result) = self.draw(frame, region);
            readback.submit(&self.uploader.queue, encoder, &result, region);
        }
        self.health.check().map(|()| readback)
    }

    pub fn maps(&mut self, frame: &Frame) -> Result<Maps, RenderError> {
        let stored: Vec<StoredTexel> = self.submit(frame)?.wait()?;
        let texels = stored.iter().map(|texel| texel.decode(frame.needs_normals())).collect();
        Ok(Maps { size: frame.settings.size, texels })
    }

    /// Copies a frame into an RGBA texture of its size, which stays on the device.
    pub fn draw_into(&mut self, frame: &Frame, texture: &wgpu::Texture) {
        for region in Region::covering(frame.settings.size, self.uploader.max_texture_side) {
            let (mut encoder, result) = self.draw(frame, region);
            let origin = wgpu::Origin3d { x: region.origin.x, y: region.origin.y, z: 0 };
            let destination = wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() };
            encoder.copy_texture_to_texture(result.as_image_copy(), destination, upload::extent(region.size));
            self.uploader.queue.submit([encoder.finish()]);
        }
    }

    /// The same for a render target of any colour format.
    #[cfg(feature = "wgpu")]
    pub fn blit_into(&mut self, frame: &Frame, target: &wgpu::Texture) {
        use wgpu::TextureFormat::{Rg11b10Ufloat, Rgba8Unorm, Rgba8UnormSrgb, Rgba16Float, Rgba32Float};
        let format = target.format();
        let takes_linear = format.is_srgb() || matches!(format, Rgba16Float | Rgba32Float | Rg11b10Ufloat);
        let size = frame.settings.size;
        let usage = wgpu::TextureUsages::COPY_DST | wgpu::TextureUsages::TEXTURE_BINDING;
        let device = self.uploader.device.clone();
        let descriptor =
            upload::texture_descriptor(size, if takes_linear { Rgba8UnormSrgb } else { Rgba8Unorm }, usage);
        let picture = device.create_texture(&descriptor);
        self.draw_into(frame, &picture);

        let blit = self.resources.pipelines.blit(&device, format);
        let binding = blit.bind(&device, &picture.create_view(&Default::default()));
        let view = target.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(wgpu::TextureViewDimension::D2),
            mip_level_count: Some(1),
            array_layer_count: Some(1),
            ..Default::default()
        });
        let mut encoder = device.create_command_encoder(&Default::default());
        blit.draw(
            &mut super::blit::plain_pass(&mut encoder, &view, wgpu::Color::TRANSPARENT),
            &binding,
            glam::UVec2::ZERO,
            size,
        );
        self.uploader.queue.submit([encoder.finish()]);
    }

    fn draw(&mut self, frame: &Frame, region: Region) -> (wgpu::CommandEncoder, wgpu::Texture) {
        self.resources.forget_dropped();
        let kind = PassKind::of(frame);
        let spaces = Spaces::new(frame, region, self.conversion);
        let is_software = adapter::is_software(&self.info);
        let commands = commands::build(&self.uploader, &mut self.resources, frame, &spaces, is_software);

        let targets = self.take_targets(kind, region.size);
        let mut encoder = self.uploader.device.create_command_encoder(&Default::default());
        commands.record(&mut encoder, &targets, frame.settings.background);
        targets.finish(&mut encoder);
        let result = targets.result.clone();
        self.targets.push(targets);
        (encoder, result)
    }

    fn take_targets(&mut self, kind: PassKind, size: Size) -> Targets {
        if let Some(found) =
            self.targets.iter().position(|targets| targets.kind == kind && targets.size == size)
        {
            return self.targets.remove(found);
        }
        self.targets.drain(..self.targets.len().saturating_sub(KEPT_TARGETS - 1));
        Targets::new(&self.uploader.device, &mut self.resources.pipelines, kind, size)
    }
}
