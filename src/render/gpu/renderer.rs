//! A device, and the way of a frame through it.

use wgpu::{Device, Queue};

use super::commands::Builder;
use super::health::Health;
use super::layers::{LONGEST_LAYERED_SIDE, Layers, likely_count};
use super::programs::PassKind;
use super::readback::{Readback, Ring};
use super::region::Region;
use super::resources::Resources;
use super::software::Help;
use super::targets::Targets;
use super::uniforms::{Conversion, Spaces, StoredTexel};
use super::upload::Uploader;
use super::{adapter, commands, limits, uniforms, upload};
use crate::camera::Size;
use crate::render::error::RenderError;
use crate::render::frame::{Frame, Output};
use crate::render::maps::Maps;
use crate::render::precision::Precision;
use crate::render::settings::Settings;

/// How many sets of targets are kept for later frames.
const KEPT_TARGETS: usize = 3;

pub struct Gpu {
    pub info: wgpu::AdapterInfo,
    pub uploader: Uploader,
    pub health: Health,
    pub precision: Precision,
    /// Without lists in its fragment stage, a device blends translucent triangles in the order of the file.
    pub(super) sorts_layers: bool,
    layers: Option<Layers>,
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
        let mut gpu = Self::on_device(device, queue);
        let needed =
            wgpu::DownlevelFlags::FRAGMENT_WRITABLE_STORAGE | wgpu::DownlevelFlags::MULTISAMPLED_SHADING;
        gpu.sorts_layers &= adapter.get_downlevel_capabilities().flags.contains(needed);
        gpu.health.watch(&gpu.uploader.device);
        Ok(gpu)
    }

    pub fn on_device(device: Device, queue: Queue) -> Self {
        let precision = limits::precision(&device);
        let info = device.adapter_info();
        // naga gives `sample_index` a type that OpenGL ES refuses.
        let is_gles = info.backend == wgpu::Backend::Gl && info.driver_info.starts_with("OpenGL ES");
        Self {
            precision,
            sorts_layers: device.limits().max_storage_buffers_per_shader_stage >= 2 && !is_gles,
            layers: None,
            info,
            health: Health::default(),
            conversion: uniforms::convert,
            resources: Resources::new(&device, precision),
            uploader: Uploader::new(device, queue),
            targets: Vec::new(),
            ring: Ring::default(),
        }
    }

    /// Starts a frame and its way back, without waiting for either.
    pub fn submit(&mut self, frame: &Frame) -> Result<Readback, RenderError> {
        let mut readback =
            Readback::new(&self.uploader.device, &self.health, &self.ring, frame.settings.size);
        self.draw(frame, |queue, encoder, result, region| readback.submit(queue, encoder, result, region));
        self.health.check().map(|()| readback)
    }

    pub fn maps(&mut self, frame: &Frame) -> Result<Maps, RenderError> {
        let stored: Vec<StoredTexel> = self.submit(frame)?.wait()?;
        let texels = stored.iter().map(|texel| texel.decode(frame.needs_normals())).collect();
        Ok(Maps { size: frame.settings.size, texels })
    }

    /// Copies a frame into an RGBA texture of its size, which stays on the device.
    pub fn draw_into(&mut self, frame: &Frame, texture: &wgpu::Texture) {
        self.draw(frame, |queue, mut encoder, result, region| {
            let origin = wgpu::Origin3d { x: region.origin.x, y: region.origin.y, z: 0 };
            let destination = wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() };
            encoder.copy_texture_to_texture(result.as_image_copy(), destination, upload::extent(region.size));
            queue.submit([encoder.finish()]);
        });
    }

    /// The same for a render target of any colour format. A picture that is `finished` is taken in place of the frame.
    #[cfg(feature = "wgpu")]
    pub fn blit_into(
        &mut self,
        frame: &Frame,
        finished: Option<crate::picture::Picture>,
        target: &wgpu::Texture,
    ) {
        use crate::picture::srgb;
        use wgpu::TextureFormat::{Rg11b10Ufloat, Rgba8Unorm, Rgba8UnormSrgb, Rgba16Float, Rgba32Float};
        let format = target.format();
        let takes_linear = format.is_srgb() || matches!(format, Rgba16Float | Rgba32Float | Rg11b10Ufloat);
        let size = frame.settings.size;
        let usage = wgpu::TextureUsages::COPY_DST | wgpu::TextureUsages::TEXTURE_BINDING;
        let device = self.uploader.device.clone();
        let descriptor =
            upload::texture_descriptor(size, if takes_linear { Rgba8UnormSrgb } else { Rgba8Unorm }, usage);
        let picture = device.create_texture(&descriptor);
        if let Some(finished) = finished {
            let premultiplied = |&pixel| srgb::TABLES.encode(srgb::premultiply(srgb::TABLES.decode(pixel)));
            let pixels: Vec<_> = finished.pixels.iter().map(premultiplied).collect();
            self.uploader.write(picture.as_image_copy(), upload::extent(size), &pixels);
        } else {
            self.draw_into(frame, &picture);
        }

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

    /// Whether frames get the help for software drivers.
    pub fn is_helped(&self, settings: &Settings) -> bool {
        settings.software_help && adapter::is_software(&self.info)
    }

    /// Draws region by region. `deliver` must submit the encoder, after adding whatever reads the texture.
    ///
    /// How many translucent layers a region has is known only afterwards. If they had no room, it is drawn again with
    /// more, or failing that in halves.
    fn draw(
        &mut self,
        frame: &Frame,
        mut deliver: impl FnMut(&Queue, wgpu::CommandEncoder, &wgpu::Texture, Region),
    ) {
        self.resources.forget_dropped();
        let kind = PassKind {
            writes_maps: frame.output != Output::Colour,
            samples: frame.samples(),
            depth_mode: frame.settings.depth_mode,
            has_layers: self.sorts_layers && frame.has_translucency(),
            has_lighting: frame.lighting.is_needed(),
        };
        let longest_side =
            self.uploader.max_texture_side.min(if kind.has_layers { LONGEST_LAYERED_SIDE } else { u32::MAX });
        let mut waiting: Vec<_> = Region::covering(frame.settings.size, longest_side).collect();
        let guess = if kind.has_layers { likely_count(frame) } else { 0 };
        let mut wanted_layers = 0;
        while let Some(region) = waiting.pop() {
            if kind.has_layers {
                self.layers = Some(Layers::for_region(
                    &self.uploader,
                    self.layers.take(),
                    region.size,
                    wanted_layers.max(guess.min(region.size.area() as u64)),
                ));
            }
            let (mut encoder, result) = self.record(frame, kind, region);
            if let Some(layers) = self.layers.as_ref().filter(|_| kind.has_layers && !frame.is_draft) {
                let count = layers.submit_and_count(&self.uploader, encoder);
                if count > layers.capacity() {
                    wanted_layers = count + count / 4;
                    let again = if count <= Layers::most(&self.uploader) {
                        Some(vec![region])
                    } else {
                        region.halves().map(Vec::from)
                    };
                    if let Some(again) = again {
                        waiting.extend(again);
                        continue;
                    }
                }
                encoder = self.uploader.device.create_command_encoder(&Default::default());
            }
            deliver(&self.uploader.queue, encoder, &result, region);
        }
    }

    fn record(
        &mut self,
        frame: &Frame,
        kind: PassKind,
        region: Region,
    ) -> (wgpu::CommandEncoder, wgpu::Texture) {
        let targets = self.take_targets(kind, region.size);
        let spaces = Spaces::new(frame, region, self.conversion);
        let help = self.is_helped(&frame.settings).then(|| Help::new(self.precision));
        let layers = self.layers.as_ref().filter(|_| kind.has_layers);
        let commands =
            commands::build(Builder::new(&self.uploader, &mut self.resources, &spaces, kind, help), layers);

        let mut encoder = self.uploader.device.create_command_encoder(&Default::default());
        layers.inspect(|layers| layers.clear(&mut encoder, region.size));
        commands.record(&mut encoder, &targets, frame.settings.background);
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
        Targets::new(&self.uploader.device, kind, size)
    }
}
