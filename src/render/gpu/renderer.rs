//! The way of a frame through a device: its passes are built, recorded and submitted.
//!
//! Only [`Gpu::submit`] and what calls it wait for the device. The window's way never does.

use wgpu::{CommandEncoder, Device, Queue};

use super::device::{Capabilities, Context, Download, Health, Readback, Ring};
use super::passes::buffers::StoredTexel;
use super::passes::{self, Feedback, OitBudget, Passes};
use super::region::Region;
use super::resources::Resources;
#[cfg(feature = "viewer")]
use super::resources::pipelines::Compilation;
use super::software;
use super::view::{Conversion, View, convert};
use crate::render::error::RenderError;
use crate::render::frame::Frame;
use crate::render::maps::Maps;
use crate::render::settings::Settings;

pub struct Gpu {
    pub info: wgpu::AdapterInfo,
    pub context: Context,
    pub health: Health,
    /// What the pictures have lacked since these were last taken.
    pub warnings: Vec<String>,
    pub(super) conversion: Conversion,
    pub(super) resources: Resources,
    budget: OitBudget,
    ring: Ring,
}

/// What came of a frame that may not wait.
#[cfg(feature = "viewer")]
pub enum Drawn {
    /// Give them to [`Gpu::needs_redrawing`] once the device is done.
    Submitted(Vec<Feedback>),
    /// Nothing is drawn until this has run.
    NeedsPipelines(Compilation),
}

impl Gpu {
    pub fn new(adapter: &wgpu::Adapter) -> Result<Self, RenderError> {
        let gpu = Self::in_context(Context::open(adapter)?);
        gpu.health.watch(&gpu.context.device);
        Ok(gpu)
    }

    #[cfg_attr(not(any(test, feature = "wgpu")), expect(dead_code))]
    pub fn on_device(device: Device, queue: Queue) -> Self {
        Self::in_context(Context { capabilities: Capabilities::new(&device, None), device, queue })
    }

    fn in_context(context: Context) -> Self {
        Self {
            info: context.device.adapter_info(),
            context,
            health: Health::default(),
            warnings: Vec::new(),
            conversion: convert,
            resources: Resources::default(),
            budget: OitBudget::default(),
            ring: Ring::default(),
        }
    }

    /// Whether frames get the help for software drivers.
    pub fn is_helped(&self, settings: &Settings) -> bool {
        settings.software_help && self.context.capabilities.is_software
    }

    /// Starts a frame and its way back. It waits for the device only where something is translucent.
    pub fn submit(&mut self, frame: &Frame) -> Result<Readback, RenderError> {
        let mut readback = Readback::new(&self.context.device, &self.health, frame.settings.size);
        for region in self.regions(frame) {
            let (pixels, submission) = self.draw_region(frame, region, |gpu, encoder, result| {
                Download::of_texture(&gpu.context, &gpu.ring, encoder, result)
            })?;
            readback.add(region.origin, region.size, pixels);
            readback.submission = Some(submission);
        }
        Ok(readback)
    }

    pub fn maps(&mut self, frame: &Frame) -> Result<Maps, RenderError> {
        let stored: Vec<StoredTexel> = self.submit(frame)?.wait()?;
        let texels = stored.iter().map(|texel| texel.decode(frame.needs_normals())).collect();
        Ok(Maps { size: frame.settings.size, texels })
    }

    /// Copies a frame into an RGBA texture of its size. It waits as [`submit`](Self::submit) does.
    #[cfg(feature = "wgpu")]
    pub fn draw_into(&mut self, frame: &Frame, texture: &wgpu::Texture) -> Result<(), RenderError> {
        for region in self.regions(frame) {
            self.draw_region(frame, region, |_, encoder, result| {
                copy_region(encoder, result, texture, region)
            })?;
        }
        Ok(())
    }

    /// Copies a frame into an RGBA texture of its size, without waiting for the device or for a compiler.
    #[cfg(feature = "viewer")]
    pub fn try_draw_into(&mut self, frame: &Frame, texture: &wgpu::Texture) -> Drawn {
        let mut feedbacks = Vec::new();
        for region in self.regions(frame) {
            let (mut encoder, passes) = self.prepare(frame, region, false);
            if let Some(compilation) = self.resources.pipelines.missing(&self.context) {
                // The uploads are into buffers that last.
                self.context.queue.submit([encoder.finish()]);
                return Drawn::NeedsPipelines(compilation);
            }
            let result = passes.result.clone();
            feedbacks.extend(self.record(&mut encoder, passes));
            copy_region(&mut encoder, &result.texture, texture, region);
            self.context.queue.submit([encoder.finish()]);
        }
        Drawn::Submitted(feedbacks)
    }

    /// Whether any of some finished frames had too little room for its translucent layers. The next will have more.
    pub fn needs_redrawing(&mut self, feedbacks: &[Feedback]) -> Result<bool, RenderError> {
        self.budget.adapt(feedbacks, &mut self.warnings)
    }

    fn regions(&self, frame: &Frame) -> impl Iterator<Item = Region> + use<> {
        Region::covering(frame.settings.size, self.context.capabilities.max_texture_side)
    }

    /// Draws a region, and again until its translucent layers have had room. `deliver` records what reads the result.
    fn draw_region<T>(
        &mut self,
        frame: &Frame,
        region: Region,
        deliver: impl Fn(&Self, &mut CommandEncoder, &wgpu::Texture) -> T,
    ) -> Result<(T, wgpu::SubmissionIndex), RenderError> {
        loop {
            let (mut encoder, passes) = self.prepare(frame, region, true);
            if let Some(compilation) = self.resources.pipelines.missing(&self.context) {
                compilation.run();
            }
            self.health.check()?;
            let result = passes.result.clone();
            let feedback = self.record(&mut encoder, passes);
            let delivered = deliver(self, &mut encoder, &result.texture);
            let submission = self.context.queue.submit([encoder.finish()]);
            self.health.check()?;
            let Some(feedback) = feedback else { return Ok((delivered, submission)) };
            self.health.wait_for(&self.context.device, Some(submission.clone()))?;
            if !self.needs_redrawing(&[feedback])? {
                return Ok((delivered, submission));
            }
        }
    }

    /// A region's passes, and an encoder that has their uploads.
    pub(super) fn prepare(
        &mut self,
        frame: &Frame,
        region: Region,
        may_wait: bool,
    ) -> (CommandEncoder, Passes) {
        self.resources.begin_region(region.origin == glam::UVec2::ZERO);
        let Settings { size, depth_mode, .. } = frame.settings;
        let view = View::new(frame.scene, frame.camera, size, region, depth_mode, self.conversion);
        let is_helped = self.is_helped(&frame.settings);
        let precision = self.context.capabilities.precision;
        let options = passes::Options {
            budget: self.budget,
            may_wait,
            cull: &|draws| if is_helped { software::cull(frame, &view, precision, draws) } else { draws },
            warnings: &mut self.warnings,
        };
        let mut passes = passes::build(&self.context, &mut self.resources, frame, &view, options);
        if is_helped {
            passes.list = software::split(passes.list);
        }
        self.warnings.sort_unstable();
        self.warnings.dedup();
        let mut encoder = self.context.encoder("frame");
        self.resources.staging.flush(&self.context, &mut encoder);
        (encoder, passes)
    }

    fn record(&self, encoder: &mut CommandEncoder, passes: Passes) -> Option<Feedback> {
        passes.list.iter().for_each(|pass| pass.record(encoder));
        passes.demand.map(|demand| demand.download(&self.context, &self.ring, encoder))
    }
}

#[cfg(any(feature = "wgpu", feature = "viewer"))]
fn copy_region(
    encoder: &mut CommandEncoder,
    result: &wgpu::Texture,
    picture: &wgpu::Texture,
    region: Region,
) {
    let origin = wgpu::Origin3d { x: region.origin.x, y: region.origin.y, z: 0 };
    let destination = wgpu::TexelCopyTextureInfo { origin, ..picture.as_image_copy() };
    encoder.copy_texture_to_texture(result.as_image_copy(), destination, super::device::extent(region.size));
}
