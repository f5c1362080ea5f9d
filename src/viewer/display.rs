//! The panes' pictures, and egui on top of them.

use std::sync::Arc;

use anyhow::Result;
use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use super::background::Wake;
use super::guides;
use super::lines::{Lines, PaneLines};
use super::panes::{Content, Pane};
use super::quality::Motion;
use super::state::State;
use super::surface::Surface;
use crate::camera::Size;
use crate::picture::Colour;
use crate::render::gpu::blit::{Blit, plain_pass};
use crate::render::gpu::{Gpu, upload};
use crate::render::{Backend, Hidden, Renderer, Settings, Style};
use crate::scene::NodeId;

pub struct Display {
    surface: Surface,
    pub renderer: Renderer,
    egui: egui_wgpu::Renderer,
    /// egui could draw the pictures, but on a software driver its general shader takes longer than the model does.
    blit: Blit,
    tint: Blit,
    pictures: Vec<PanePicture>,
    wake: Wake,
}

/// A pane's last picture, which is kept until something that it shows has changed.
struct PanePicture {
    scene: Layer,
    /// The selected parts alone. They tint the picture, also where other parts are in front of them.
    selection: Layer,
    id: egui::TextureId,
    shows: Option<Shows>,
    lines: PaneLines,
    selected: Option<NodeId>,
}

#[derive(PartialEq)]
struct Shows {
    pane: Pane,
    settings: Settings,
    generation: u64,
    has_grid: bool,
    lacks_exact_lines: bool,
    is_draft: bool,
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
    pub fn new(
        window: &Arc<Window>,
        handle: &OwnedDisplayHandle,
        backend: Backend,
        wake: Wake,
    ) -> Result<Self> {
        let (surface, renderer) = Surface::open(window, handle, backend)?;
        let device = &renderer.gpu.as_ref().expect("a surface comes with a device").uploader.device;
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        Ok(Self {
            egui: egui_wgpu::Renderer::new(device, surface.format(), options),
            blit: Blit::new(device, surface.format()),
            tint: Blit::tint(device, surface.format()),
            surface,
            renderer,
            pictures: Vec::new(),
            wake,
        })
    }

    pub fn gpu(&self) -> &Gpu {
        self.renderer.gpu.as_ref().expect("a display has a device")
    }

    pub fn size(&self) -> Size {
        self.surface.size()
    }

    /// Draws the pane with this index if it is stale. Returns its texture, and whether it was drawn.
    pub fn picture(
        &mut self,
        index: usize,
        state: &State,
        pane: &Pane,
        mut settings: Settings,
        motion: Motion,
    ) -> Result<(egui::TextureId, bool)> {
        if self.pictures.get(index).is_none_or(|picture| picture.scene.size() != settings.size) {
            self.replace_picture(index, settings.size);
        }
        let gpu = self.renderer.gpu.as_mut().expect("a display has a device");
        let picture = &mut self.pictures[index];
        let scene = state.model.scene.posed();
        let surroundings = &state.model.scene.surroundings;
        // While parts move, each frame would have to work these out anew.
        if motion == Motion::Moving && !scene.cues.are_known() {
            settings.occlusion = false;
            settings.shadow = false;
        }
        let has_grid = state.shown.grid && pane.content == Content::Main;
        let lines = picture.lines.choose(state, pane.camera, settings, motion, gpu.is_helped(&settings));
        let stand_in = lines.stand_in();
        let is_draft = motion == Motion::Moving && scene.is_translucent();
        let shows = Some(Shows {
            pane: *pane,
            settings,
            generation: state.generation,
            has_grid,
            lacks_exact_lines: stand_in.is_some(),
            is_draft,
        });
        let is_stale = picture.shows != shows;
        picture.shows = shows;
        if is_stale {
            let mut frame = lines.frame(scene, surroundings, &pane.camera, &settings)?;
            frame.is_draft = is_draft;
            frame.observed_clip_from_view = pane.observed;
            if has_grid && !scene.bounds().is_empty() {
                frame.under = guides::ground_grid(&pane.camera, scene.bulk(), state.orbit.up, &settings);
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
                show_environment: false,
                ..settings
            };
            let lines = stand_in.unwrap_or(Lines::FoundNow);
            let mut frame = lines.frame(highlight, surroundings, &pane.camera, &plain)?;
            frame.is_draft = is_draft;
            gpu.draw_into(&frame, &picture.selection.texture);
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
            lines: PaneLines::new(&self.wake),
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
        let gpu = self.renderer.gpu.as_ref().expect("a display has a device");
        let Some(target) = self.surface.acquire(gpu)? else {
            freed.iter().for_each(|id| self.egui.free_texture(id));
            return Ok(false);
        };

        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels: [target.texture.width(), target.texture.height()],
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
        self.surface.present(&queue, target);
        freed.iter().for_each(|id| self.egui.free_texture(id));
        Ok(true)
    }
}
