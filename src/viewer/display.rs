//! The panes' pictures, and egui on top of them.
//!
//! A frame has two halves, between which the event loop goes on. The first submits the panes. The second presents them
//! once the device is done, so the only wait in it is for vsync.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use super::background::Wake;
use super::pacing::{Fence, device_time};
use super::pane_pictures::PanePictures;
use super::panes::Pane;
use super::quality::Motion;
use super::state::State;
use super::surface::Surface;
use crate::camera::Size;
use crate::render::gpu::Gpu;
use crate::render::gpu::blit::{Blit, plain_pass};
use crate::render::gpu::device::adapter::{self, Failures};
use crate::render::gpu::device::view_of;
use crate::render::{Backend, Settings};

pub struct Display {
    surface: Surface,
    pub gpu: Gpu,
    /// The adapters that were passed over.
    pub failures: Failures,
    egui: egui_wgpu::Renderer,
    /// egui could draw the pictures, but on a software driver its general shader takes longer than the model does.
    blit: Blit,
    tint: Blit,
    pictures: PanePictures,
    /// The first pane's picture, as egui knows it.
    first_picture: Option<(wgpu::TextureView, egui::TextureId)>,
    last_present: Fence,
    /// When the panes were submitted, if the device may still be at them.
    in_flight: Option<(Instant, Fence)>,
}

/// What is drawn over the panes.
pub struct Interface {
    pub jobs: Vec<egui::ClippedPrimitive>,
    pub textures: egui::TexturesDelta,
    pub pixels_per_point: f32,
    pub background: wgpu::Color,
}

/// A frame that is never presented goes with its device, and egui must not miss the textures then.
impl Drop for Interface {
    fn drop(&mut self) {
        self.textures.clear();
    }
}

impl Display {
    pub fn new(
        window: &Arc<Window>,
        handle: &OwnedDisplayHandle,
        backend: Backend,
        mut failures: Failures,
        wake: Wake,
    ) -> Result<Self> {
        let (surface, gpu) = Surface::open(window, handle, backend, &mut failures)?;
        let device = &gpu.context.device;
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        Ok(Self {
            egui: egui_wgpu::Renderer::new(device, surface.format(), options),
            blit: Blit::new(device, surface.format()),
            tint: Blit::tint(device, surface.format()),
            surface,
            gpu,
            failures,
            pictures: PanePictures::new(wake),
            first_picture: None,
            last_present: Fence::default(),
            in_flight: None,
        })
    }

    pub fn size(&self) -> Size {
        self.surface.size()
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        let passed_over = self.failures.take_warning(&adapter::describe(&self.gpu.info));
        passed_over.into_iter().chain(self.gpu.warnings.drain(..)).collect()
    }

    /// A device that fails before its newest pipelines have drawn would only fail so again. Says whether that is the case.
    pub fn pass_over_if_pipelines_failed(&mut self) -> bool {
        let fault = self.gpu.health.check().err().filter(|_| self.pictures.has_untried_pipelines());
        fault.inspect(|fault| self.failures.add(&self.gpu.info, fault)).is_some()
    }

    /// Whether another thread has the device to itself, so that any call would wait for it.
    pub fn is_locked(&mut self) -> bool {
        !self.gpu.context.capabilities.compiles_in_parallel && self.pictures.is_compiling()
    }

    /// Submits those of the panes that are stale, each with its settings. Says whether there were any.
    pub fn draw_panes(
        &mut self,
        state: &State,
        panes: &[Pane],
        settings: impl Fn(&Pane) -> Settings,
        motion: Motion,
    ) -> Result<bool> {
        let mut drew = false;
        for (index, pane) in panes.iter().enumerate() {
            drew |= self.pictures.update(
                &mut self.gpu,
                [&self.blit, &self.tint],
                state,
                (index, pane),
                settings(pane),
                motion,
            )?;
        }
        self.in_flight = Some((Instant::now(), Fence::after_submissions(&self.gpu.context.queue)));
        Ok(drew)
    }

    /// `None` until there is one.
    pub fn first_picture(&mut self) -> Option<egui::TextureId> {
        let view = &self.pictures.all.first()?.scene.as_ref()?.view;
        if let Some((_, outdated)) = self.first_picture.take_if(|(known, _)| known != view) {
            self.egui.free_texture(&outdated);
        }
        let register = || {
            (
                view.clone(),
                self.egui.register_native_texture(&self.gpu.context.device, view, wgpu::FilterMode::Linear),
            )
        };
        Some(self.first_picture.get_or_insert_with(register).1)
    }

    /// How long the device took over the panes; `None` while it is still at them.
    pub fn poll(&self) -> Option<Duration> {
        let Some((submitted, fence)) = &self.in_flight else { return Some(Duration::ZERO) };
        let has_failed =
            self.gpu.context.device.poll(wgpu::PollType::Poll).is_err() || self.gpu.health.check().is_err();
        let done = fence.passed_at().or(has_failed.then_some(*submitted))?;
        Some(device_time(*submitted, self.last_present.passed_at(), done))
    }

    /// The device must be done with the panes. Says whether the frame is final, and need not be drawn again soon.
    pub fn present(&mut self, panes: &[Pane], mut interface: Interface) -> Result<bool> {
        self.in_flight = None;
        self.gpu.health.check()?;
        let are_stale = self.pictures.take_feedback(&mut self.gpu)?;
        let context = &self.gpu.context;
        for (id, deltas) in interface.textures.set.drain() {
            deltas
                .iter()
                .for_each(|delta| self.egui.update_texture(&context.device, &context.queue, id, delta));
        }
        let freed = std::mem::take(&mut interface.textures.free);
        let target = self.surface.acquire(&self.gpu)?;
        let was_ready = target.is_some();
        if let Some(target) = target {
            self.compose(&target.texture, panes, &interface);
            self.last_present = Fence::after_submissions(&self.gpu.context.queue);
            self.surface.present(&self.gpu.context.queue, target);
        }
        freed.iter().for_each(|id| self.egui.free_texture(id));
        self.pictures.start_compiling();
        Ok(was_ready && !are_stale)
    }

    fn compose(&mut self, target: &wgpu::Texture, panes: &[Pane], interface: &Interface) {
        let context = &self.gpu.context;
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels: [target.width(), target.height()],
            pixels_per_point: interface.pixels_per_point,
        };
        let mut encoder = context.encoder("window");
        let uploads =
            self.egui.update_buffers(&context.device, &context.queue, &mut encoder, &interface.jobs, &screen);
        let mut pass = plain_pass(&mut encoder, "window", &view_of(target, "window"), interface.background);
        for (pane, picture) in panes.iter().zip(&self.pictures.all) {
            for (blit, layer) in [(&self.blit, &picture.scene), (&self.tint, &picture.selection)] {
                layer.iter().for_each(|layer| blit.draw(&mut pass, &layer.binding, pane.origin, pane.size));
            }
        }
        self.egui.render(&mut pass.forget_lifetime(), &interface.jobs, &screen);
        context.queue.submit(uploads.into_iter().chain([encoder.finish()]));
    }
}
