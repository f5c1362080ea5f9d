//! The window's surface, on the first adapter that can show anything in it.

use std::sync::Arc;

use anyhow::{Result, anyhow};
use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use crate::camera::Size;
use crate::render::gpu::Gpu;
use crate::render::gpu::device::adapter::{self, Failures};
use crate::render::{Backend, RenderError};

pub struct Surface {
    window: Arc<Window>,
    instance: wgpu::Instance,
    /// `None` only while a lost one is being replaced, since a window can have but one.
    surface: Option<wgpu::Surface<'static>>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    longest_side: u32,
}

impl Surface {
    pub fn open(
        window: &Arc<Window>,
        handle: &OwnedDisplayHandle,
        backend: Backend,
        failures: &mut Failures,
    ) -> Result<(Self, Gpu)> {
        let adapters_of = |api| {
            let descriptor = adapter::instance_descriptor(api).with_display_handle(Box::new(handle.clone()));
            let instance = wgpu::Instance::new(descriptor);
            let mut adapters = adapter::adapters_of(&instance);
            let surface = instance.create_surface(Arc::clone(window));
            adapters.retain(|adapter| {
                surface.as_ref().is_ok_and(|surface| adapter.is_surface_supported(surface))
            });
            adapters.into_iter().map(move |adapter| (adapter, instance.clone()))
        };
        let candidates = adapter::apis(backend).into_iter().flat_map(adapters_of);
        let open = |(adapter, instance)| Self::on(&adapter, instance, window);
        failures.open_first(candidates, |(adapter, _)| adapter, open).ok_or_else(|| {
            let error = failures.error(if backend == Backend::Auto { Backend::Gpu } else { backend });
            anyhow!("{error}. `monge render` needs no adapter")
        })
    }

    /// An adapter may claim to suit a window, and fail only when it is asked for a swap chain.
    fn on(
        adapter: &wgpu::Adapter,
        instance: wgpu::Instance,
        window: &Arc<Window>,
    ) -> Result<(Self, Gpu), RenderError> {
        let cannot_present = || RenderError::Device("it cannot show pictures in this window".to_owned());
        let surface = instance.create_surface(Arc::clone(window)).map_err(|_| cannot_present())?;
        let mut config = surface.get_default_config(adapter, 1, 1).ok_or_else(cannot_present)?;
        // egui blends encoded values, and the pictures are encoded already.
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        let formats = surface.get_capabilities(adapter).formats;
        config.format = formats.into_iter().find(|format| plain.contains(format)).unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;

        let gpu = Gpu::new(adapter)?;
        let longest_side = gpu.context.capabilities.max_texture_side;
        let mut surface = Self {
            window: Arc::clone(window),
            instance,
            surface: Some(surface),
            config,
            is_configured: false,
            longest_side,
        };
        surface.configure(&gpu).map_err(|_| cannot_present())?;
        Ok((surface, gpu))
    }

    pub fn format(&self) -> wgpu::TextureFormat {
        self.config.format
    }

    /// The window's size, as far as the adapter can draw it.
    pub fn size(&self) -> Size {
        let size = self.window.inner_size();
        Size::new(size.width.min(self.longest_side), size.height.min(self.longest_side))
    }

    /// `None` if the surface was not ready, and the frame should be tried again.
    pub fn acquire(&mut self, gpu: &Gpu) -> Result<Option<wgpu::SurfaceTexture>> {
        use wgpu::CurrentSurfaceTexture::*;
        if self.surface.is_none() {
            self.surface = Some(self.instance.create_surface(Arc::clone(&self.window))?);
        }
        self.configure(gpu)?;
        match self.surface.as_ref().map_or(Lost, wgpu::Surface::get_current_texture) {
            Success(target) => return Ok(Some(target)),
            Suboptimal(target) => {
                self.is_configured = false;
                return Ok(Some(target));
            }
            Timeout | Occluded => {}
            Outdated | Validation => self.is_configured = false,
            Lost => {
                self.surface = None;
                self.is_configured = false;
            }
        }
        Ok(None)
    }

    pub fn present(&self, queue: &wgpu::Queue, target: wgpu::SurfaceTexture) {
        self.window.pre_present_notify();
        queue.present(target);
    }

    fn configure(&mut self, gpu: &Gpu) -> Result<(), RenderError> {
        let size = self.size();
        if !self.is_configured || size != Size::new(self.config.width, self.config.height) {
            self.is_configured = true;
            self.config.width = size.width.max(1);
            self.config.height = size.height.max(1);
            self.surface.iter().for_each(|surface| surface.configure(&gpu.context.device, &self.config));
        }
        gpu.health.check()
    }
}
