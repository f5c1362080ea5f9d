//! The window's surface, the panes' pictures, and egui on top of them.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use super::guides;
use super::panes::{Content, Pane};
use super::state::State;
use crate::camera::Size;
use crate::picture::Colour;
use crate::render::frame::{Frame, Output};
use crate::render::gpu::blit::{Blit, plain_pass};
use crate::render::gpu::{Gpu, adapter, upload};
use crate::render::{Backend, Hidden, Renderer, Settings, Style};
use crate::scene::NodeId;

pub struct Display {
    window: Arc<Window>,
    instance: wgpu::Instance,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    pub renderer: Renderer,
    egui: egui_wgpu::Renderer,
    /// egui could draw the pictures, but on a software driver its general shader takes longer than the model does.
    blit: Blit,
    tint: Blit,
    pictures: Vec<PanePicture>,
}

/// A pane's last picture, which is kept until something that it shows has changed.
struct PanePicture {
    scene: Layer,
    /// The selected parts alone. They tint the picture, also where other parts are in front of them.
    selection: Layer,
    id: egui::TextureId,
    shows: Option<(Pane, Settings, u64, bool)>,
    selected: Option<NodeId>,
}

struct Layer {
    texture: wgpu::Texture,
    binding: wgpu::BindGroup,
}

impl Layer {
    fn new(device: &wgpu::Device, blit: &Blit, size: Size) -> Self {
        let usage = wgpu::TextureUsages::COPY_DST | wgpu::TextureUsages::TEXTURE_BINDING;
        let texture =
            device.create_texture(&upload::texture_descriptor(size, wgpu::TextureFormat::Rgba8Unorm, usage));
        Self { binding: blit.bind(device, &texture.create_view(&Default::default())), texture }
    }

    fn size(&self) -> Size {
        Size::new(self.texture.width(), self.texture.height())
    }
}

impl Display {
    pub fn new(window: Arc<Window>, handle: &OwnedDisplayHandle, backend: Backend) -> Result<Self> {
        let open = |api| {
            let instance = wgpu::Instance::new(
                adapter::instance_descriptor(api).with_display_handle(Box::new(handle.clone())),
            );
            let surface = instance.create_surface(Arc::clone(&window)).ok()?;
            let found = adapter::adapters_of(&instance)
                .into_iter()
                .find(|adapter| adapter.is_surface_supported(&surface))?;
            Some((found, (instance, surface)))
        };
        let (adapter, (instance, surface)) =
            adapter::first_good(adapter::apis(backend).into_iter().filter_map(open), |(adapter, _)| adapter)
                .ok_or_else(|| {
                    anyhow!(
                        "{}. `monge render` needs none",
                        adapter::no_adapter(if backend == Backend::Auto { Backend::Gpu } else { backend })
                    )
                })?;

        let mut config =
            surface.get_default_config(&adapter, 1, 1).context("the adapter cannot draw to this window")?;
        // egui blends encoded values, and the pictures are encoded already.
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        config.format = surface
            .get_capabilities(&adapter)
            .formats
            .into_iter()
            .find(|format| plain.contains(format))
            .unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;
        let gpu = Gpu::new(&adapter)?;
        let egui = egui_wgpu::Renderer::new(
            &gpu.uploader.device,
            config.format,
            egui_wgpu::RendererOptions { dithering: false, ..Default::default() },
        );
        Ok(Self {
            blit: Blit::new(&gpu.uploader.device, config.format),
            tint: Blit::tint(&gpu.uploader.device, config.format),
            window,
            instance,
            surface,
            config,
            is_configured: false,
            renderer: Renderer { gpu: Some(gpu) },
            egui,
            pictures: Vec::new(),
        })
    }

    pub fn gpu(&self) -> &Gpu {
        self.renderer.gpu.as_ref().expect("a display has a device")
    }

    /// The window's size, as far as the adapter can draw it.
    pub fn size(&self) -> Size {
        let size = self.window.inner_size();
        let most = self.gpu().uploader.max_texture_side;
        Size::new(size.width.min(most), size.height.min(most))
    }

    /// Draws the pane with this index if it is stale. Returns its texture, and whether it was drawn.
    pub fn picture(
        &mut self,
        index: usize,
        state: &State,
        pane: &Pane,
        settings: Settings,
    ) -> Result<(egui::TextureId, bool)> {
        if self.pictures.get(index).is_none_or(|picture| picture.scene.size() != settings.size) {
            self.replace_picture(index, settings.size);
        }
        let gpu = self.renderer.gpu.as_mut().expect("a display has a device");
        let picture = &mut self.pictures[index];
        let scene = state.model.scene.posed();
        let has_grid = state.shown.grid && pane.content == Content::Main;
        let shows = Some((*pane, settings, state.generation, has_grid));
        let is_stale = std::mem::replace(&mut picture.shows, shows) != shows;
        if is_stale {
            let mut frame = Frame::new(scene, &pane.camera, &settings, Output::Colour)?;
            frame.observed_clip_from_view = pane.observed;
            if has_grid && !scene.bounds().is_empty() {
                frame.under = guides::ground_grid(&pane.camera, scene.bounds(), state.orbit.up, &settings);
            }
            gpu.draw_into(&frame, &picture.scene.texture);
        }

        let highlight = state.highlight().filter(|_| pane.content != Content::Observer);
        let selected = highlight.and(state.tree.selected);
        let was_selected = std::mem::replace(&mut picture.selected, selected);
        if let Some(highlight) = highlight.filter(|_| is_stale || selected != was_selected) {
            let plain = Settings {
                style: Style::Unlit,
                hidden: Hidden::Removed,
                background: Colour::TRANSPARENT,
                ..settings
            };
            gpu.draw_into(
                &Frame::new(highlight, &pane.camera, &plain, Output::Colour)?,
                &picture.selection.texture,
            );
        }
        Ok((picture.id, is_stale))
    }

    fn replace_picture(&mut self, index: usize, size: Size) {
        let device = self.gpu().uploader.device.clone();
        let scene = Layer::new(&device, &self.blit, size);
        let view = scene.texture.create_view(&Default::default());
        let id = self.egui.register_native_texture(&device, &view, wgpu::FilterMode::Linear);
        let picture = PanePicture {
            scene,
            selection: Layer::new(&device, &self.tint, size),
            id,
            shows: None,
            selected: None,
        };
        let replaced = self.pictures.splice(index..self.pictures.len().min(index + 1), [picture]);
        replaced.for_each(|old| self.egui.free_texture(&old.id));
    }

    /// Returns false if the surface was not ready, and the frame should be tried again.
    pub fn present(
        &mut self,
        panes: &[Pane],
        jobs: &[egui::ClippedPrimitive],
        textures: &mut egui::TexturesDelta,
        pixels_per_point: f32,
        background: wgpu::Color,
    ) -> Result<bool> {
        let device = self.gpu().uploader.device.clone();
        let queue = self.gpu().uploader.queue.clone();
        for (id, deltas) in textures.set.drain() {
            deltas.iter().for_each(|delta| self.egui.update_texture(&device, &queue, id, delta));
        }
        let freed = std::mem::take(&mut textures.free);
        let Some(target) = self.acquire(&device)? else { return Ok(false) };

        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels: [self.config.width, self.config.height],
            pixels_per_point,
        };
        let mut encoder = device.create_command_encoder(&Default::default());
        let uploads = self.egui.update_buffers(&device, &queue, &mut encoder, jobs, &screen);
        let mut pass = plain_pass(&mut encoder, &target.texture.create_view(&Default::default()), background);
        for (pane, picture) in panes.iter().zip(&self.pictures) {
            self.blit.draw(&mut pass, &picture.scene.binding, pane.origin, pane.size);
            if picture.selected.is_some() {
                self.tint.draw(&mut pass, &picture.selection.binding, pane.origin, pane.size);
            }
        }
        self.egui.render(&mut pass.forget_lifetime(), jobs, &screen);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        self.window.pre_present_notify();
        queue.present(target);
        freed.iter().for_each(|id| self.egui.free_texture(id));
        Ok(true)
    }

    fn acquire(&mut self, device: &wgpu::Device) -> Result<Option<wgpu::SurfaceTexture>> {
        use wgpu::CurrentSurfaceTexture::*;
        let size = self.size();
        if !std::mem::replace(&mut self.is_configured, true)
            || size != Size::new(self.config.width, self.config.height)
        {
            self.config.width = size.width.max(1);
            self.config.height = size.height.max(1);
            self.surface.configure(device, &self.config);
        }
        self.gpu().health.check()?;
        match self.surface.get_current_texture() {
            Success(target) => return Ok(Some(target)),
            Suboptimal(target) => {
                self.is_configured = false;
                return Ok(Some(target));
            }
            Timeout | Occluded => {}
            Outdated | Validation => self.is_configured = false,
            Lost => {
                self.surface = self.instance.create_surface(Arc::clone(&self.window))?;
                self.is_configured = false;
            }
        }
        Ok(None)
    }
}
