//! Draws each pane's picture when it is stale. Until its pipelines and its light are ready, a pane keeps the last one.

use anyhow::{Result, ensure};

use super::background::{Background, Wake};
use super::guides;
use super::lines::{Lines, PaneLines};
use super::panes::{Content, Pane};
use super::quality::Motion;
use super::state::State;
use crate::camera::Size;
use crate::picture::Colour;
use crate::render::frame::Frame;
use crate::render::gpu::blit::Blit;
use crate::render::gpu::device::{TextureSpec, view_of};
use crate::render::gpu::{Compilation, Drawn, Feedback, Gpu};
use crate::render::{Hidden, Settings, Style, lighting};
use crate::scene::{NodeId, Scene};

pub struct PanePictures {
    pub all: Vec<PanePicture>,
    painter: Painter,
    /// By the scene's generation, and whether it needs the environment, occlusion and the ground's shadow.
    light: Background<(u64, [bool; 3]), ()>,
    wake: Wake,
}

pub struct PanePicture {
    pub scene: Option<Layer>,
    /// The selected parts alone. They tint the picture, also where other parts are in front of them.
    pub selection: Option<Layer>,
    shows: Option<Shows>,
    selected: Option<NodeId>,
    lines: PaneLines,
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

#[derive(Clone)]
pub struct Layer {
    texture: wgpu::Texture,
    pub view: wgpu::TextureView,
    pub binding: wgpu::BindGroup,
}

/// Draws frames into layers, and keeps what comes of that.
struct Painter {
    /// Work that a picture has asked for, and that has not been started.
    needed: Option<Compilation>,
    /// By how many there have been.
    compilations: Background<u64, ()>,
    compilation_count: u64,
    /// No frame has been submitted since the last compilation began.
    has_untried_pipelines: bool,
    /// Of the frames that the device has not finished.
    feedbacks: Vec<Feedback>,
}

impl Painter {
    /// False if it could not be drawn yet. The layer then stays as it was.
    fn draw(&mut self, gpu: &mut Gpu, blit: &Blit, frame: &Frame, layer: &mut Option<Layer>) -> bool {
        let size = frame.settings.size;
        let fitting =
            layer.clone().filter(|layer| Size::new(layer.texture.width(), layer.texture.height()) == size);
        let target = fitting.unwrap_or_else(|| {
            let texture =
                gpu.context.texture(TextureSpec::sampled("pane", size, wgpu::TextureFormat::Rgba8Unorm));
            let view = view_of(&texture, "pane");
            Layer { binding: blit.bind(&gpu.context.device, &view), view, texture }
        });
        match gpu.try_draw_into(frame, &target.texture) {
            Drawn::Submitted(feedbacks) => {
                self.feedbacks.extend(feedbacks);
                self.has_untried_pipelines = false;
                *layer = Some(target);
            }
            Drawn::NeedsPipelines(compilation) => self.needed = Some(compilation),
        }
        self.needed.is_none()
    }
}

impl PanePictures {
    pub fn new(wake: Wake) -> Self {
        let painter = Painter {
            needed: None,
            compilations: Background::new(&wake),
            compilation_count: 0,
            has_untried_pipelines: true,
            feedbacks: Vec::new(),
        };
        Self { all: Vec::new(), painter, light: Background::new(&wake), wake }
    }

    /// Starts the compilation that the pictures have asked for, if any.
    pub fn start_compiling(&mut self) {
        let Painter { needed, compilations, compilation_count, has_untried_pipelines, .. } =
            &mut self.painter;
        if let Some(compilation) = needed.take() {
            *compilation_count += 1;
            *has_untried_pipelines = true;
            compilations.get(*compilation_count, || move || compilation.run());
        }
    }

    pub fn has_untried_pipelines(&self) -> bool {
        self.painter.has_untried_pipelines
    }

    pub fn is_compiling(&mut self) -> bool {
        self.painter.compilations.is_running()
    }

    /// Once the device has finished: whether a picture had too little room for its translucent layers, and is stale.
    pub fn take_feedback(&mut self, gpu: &mut Gpu) -> Result<bool> {
        let are_stale = gpu.needs_redrawing(&std::mem::take(&mut self.painter.feedbacks))?;
        self.all.iter_mut().filter(|_| are_stale).for_each(|picture| picture.shows = None);
        Ok(are_stale)
    }

    /// Brings the pane with this index up to date, as far as it can be. Says whether its scene was drawn.
    pub fn update(
        &mut self,
        gpu: &mut Gpu,
        [blit, tint]: [&Blit; 2],
        state: &State,
        (index, pane): (usize, &Pane),
        settings: Settings,
        motion: Motion,
    ) -> Result<bool> {
        while self.all.len() <= index {
            let lines = PaneLines::new(&self.wake);
            self.all.push(PanePicture { scene: None, selection: None, shows: None, selected: None, lines });
        }
        let settings = self.with_ready_light(state, settings, motion).filter(|_| !self.is_compiling());
        ensure!(
            !self.painter.compilations.has_panicked(),
            "an internal error stopped the compiling of shaders"
        );
        ensure!(!self.light.has_panicked(), "an internal error stopped the building of the light's tables");
        let Some(settings) = settings else { return Ok(false) };
        let picture = &mut self.all[index];
        let scene = state.model.scene.posed();
        let surroundings = &state.model.scene.surroundings;
        let has_grid = state.shown.grid && pane.content == Content::Main;
        let lines = picture.lines.choose(state, pane.camera, settings, motion, gpu.is_helped(&settings));
        let stand_in = lines.stand_in();
        let is_draft = motion == Motion::Moving && Frame::is_translucent(scene, &settings);
        let shows = Some(Shows {
            pane: *pane,
            settings,
            generation: state.generation,
            has_grid,
            lacks_exact_lines: stand_in.is_some(),
            is_draft,
        });
        let is_stale = picture.shows != shows;
        if is_stale {
            let mut frame = lines.frame(scene, surroundings, &pane.camera, &settings)?;
            frame.is_draft = is_draft;
            frame.observed_clip_from_view = pane.observed;
            if has_grid && !scene.bounds().is_empty() {
                frame.under = guides::ground_grid(&pane.camera, scene.bulk(), state.orbit.up, &settings);
            }
            if !self.painter.draw(gpu, blit, &frame, &mut picture.scene) {
                return Ok(false);
            }
            picture.shows = shows;
            picture.selected = None;
        }

        let Some(highlight) = state.highlight().filter(|_| pane.content != Content::Observer) else {
            picture.selection = None;
            picture.selected = None;
            return Ok(is_stale);
        };
        if picture.selected != state.tree.selected {
            let plain = Settings {
                style: Style::Unlit,
                hidden: Hidden::Removed,
                background: Colour::TRANSPARENT,
                show_environment: false,
                ..settings
            };
            let mut frame =
                stand_in.unwrap_or(Lines::FoundNow).frame(highlight, surroundings, &pane.camera, &plain)?;
            frame.is_draft = is_draft;
            if self.painter.draw(gpu, tint, &frame, &mut picture.selection) {
                picture.selected = state.tree.selected;
            }
        }
        Ok(is_stale)
    }

    /// The settings less the depth cues whose tables are not built yet; `None` until the environment is filtered. Another
    /// thread makes what is missing.
    fn with_ready_light(&mut self, state: &State, settings: Settings, motion: Motion) -> Option<Settings> {
        let scene = &state.model.scene;
        let is_ready =
            |settings: &Settings| lighting::is_prepared(scene.posed(), &scene.surroundings, settings);
        if is_ready(&settings) {
            return Some(settings);
        }
        let without_cues = Settings { occlusion: false, shadow: false, ..settings };
        // While parts move, each frame would have new tables.
        let wanted = if motion == Motion::Moving { without_cues } else { settings };
        if !is_ready(&wanted) {
            let key = (state.generation, [!is_ready(&without_cues), wanted.occlusion, wanted.shadow]);
            self.light.get(key, || {
                let scene = Scene::clone(scene);
                move || lighting::prepare(scene.posed(), &scene.surroundings, &wanted)
            });
        }
        let partly =
            [Settings { occlusion: false, ..settings }, Settings { shadow: false, ..settings }, without_cues];
        partly.into_iter().find(is_ready)
    }
}
