//! One open window: its events go to egui and to the state, and it draws only when something has changed.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use glam::DVec2;
use winit::event::{ElementState, MouseScrollDelta, WindowEvent};
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::ModifiersState;
use winit::window::{Theme, Window};

use super::background::Background;
use super::display::Display;
use super::host::Host;
use super::input::{Action, InspectAction, PartAction, PlayAction, Pointer, Request, Switch, key_action};
use super::layout::Layout;
use super::light_panel::is_environment;
use super::loader::{Event, Loader};
use super::panel::Status;
use super::part_panel::SelectionFacts;
use super::quality::{Quality, is_light, pane_settings};
use super::state::State;
use super::{export, overlay, panel, snap, theme};
use crate::camera::Size;
use crate::geometry::Hole;
use crate::job::Progress;
use crate::job::options::EnvironmentName;
use crate::render::frame::Frame;
use crate::render::{Backend, Settings, Style};
use crate::scene::NodeId;

/// A file is reloaded when it has been left alone for this long.
const SETTLE: Duration = Duration::from_millis(150);
const NOTICE_TIME: Duration = Duration::from_secs(3);
const LONGEST_NOTICE: usize = 600;
const PROGRESS_STEP: Duration = Duration::from_millis(100);

/// What a window starts from.
pub struct Session {
    pub state: State,
    pub loader: Loader,
    /// The options that place and scale the model, for the copied command line.
    pub placement: Vec<String>,
    pub host: Host,
    pub backend: Backend,
    pub size: Option<Size>,
}

pub struct App {
    pub host: Host,
    pub window: Arc<Window>,
    pub display: Display,
    pub wants_to_quit: bool,
    pub redraw_at: Option<Instant>,
    state: State,
    loader: Loader,
    placement: Vec<String>,
    egui: egui_winit::State,
    pointer: Pointer,
    modifiers: ModifiersState,
    quality: Quality,
    status: Status,
    notice_until: Option<Instant>,
    reload_at: Option<Instant>,
    title: String,
    /// By the scene's generation and the selected node.
    facts: Background<(u64, NodeId), SelectionFacts>,
    /// The style whose normals and edges are worked out, by the scene's generation.
    prepared: Background<(u64, Style), ()>,
    /// The holes of a scene that is prepared for snapping, by its generation.
    snaps: Background<u64, Vec<Hole>>,
    /// The last style that could be drawn without waiting.
    drawn_style: Style,
    /// By how often the window has got the focus, since that is when the setting may have changed.
    desktop_is_dark: Background<u32, bool>,
    times_focused: u32,
    is_choosing_files: bool,
}

impl App {
    pub fn new(event_loop: &ActiveEventLoop, session: Session) -> Result<Self> {
        let Session { mut state, mut loader, placement, host, backend, size } = session;
        loader.load(&state.plan, state.settings, &host.reporter);
        let size: winit::dpi::Size = match size {
            Some(size) => winit::dpi::PhysicalSize::new(size.width, size.height).into(),
            None => winit::dpi::LogicalSize::new(1200, 800).into(),
        };
        let attributes = Window::default_attributes().with_title(state.title()).with_inner_size(size);
        let window = Arc::new(event_loop.create_window(attributes).context("cannot open a window")?);
        let display = Display::new(&window, &event_loop.owned_display_handle(), backend, loader.wake())?;
        display.renderer.fallback_warning().inspect(|warning| host.reporter.warn(warning));
        state.area = Layout::new(display.size(), window.scale_factor(), state.shown.panel).pictures;
        state.start_as_planned();
        Ok(Self {
            egui: new_egui(&window, &display),
            title: state.title(),
            facts: Background::new(&loader.wake()),
            prepared: Background::new(&loader.wake()),
            snaps: Background::new(&loader.wake()),
            drawn_style: state.settings.style,
            desktop_is_dark: Background::new(&loader.wake()),
            times_focused: 0,
            is_choosing_files: false,
            host,
            window,
            display,
            wants_to_quit: false,
            redraw_at: None,
            state,
            loader,
            placement,
            pointer: Pointer::default(),
            modifiers: ModifiersState::empty(),
            quality: Quality::default(),
            status: Status::default(),
            notice_until: None,
            reload_at: None,
        })
    }

    /// Starts again on a new device. The old surface must be gone before the window can have another.
    pub fn with_new_device(self, event_loop: &ActiveEventLoop, backend: Backend) -> Result<Self> {
        drop((self.display, self.egui));
        let display =
            Display::new(&self.window, &event_loop.owned_display_handle(), backend, self.loader.wake())?;
        self.window.request_redraw();
        Ok(Self { egui: new_egui(&self.window, &display), display, ..self })
    }

    pub fn on_thread_event(&mut self, event: Event) {
        match event {
            Event::Changed => self.reload_at = Some(Instant::now() + SETTLE),
            Event::Chosen(files) => {
                self.is_choosing_files = false;
                files.into_iter().rev().for_each(|path| self.open(path));
            }
            Event::Wake => {}
            Event::Loaded(number, _) if !self.loader.finish(number) => {}
            Event::Loaded(_, Err(error)) => self.fail(&error),
            Event::Loaded(_, Ok(model)) => {
                model.warnings.iter().for_each(|warning| self.host.reporter.warn(warning));
                self.loader.watch(&model.files, &self.host.reporter);
                let state = &mut self.state;
                let shown = state.show_model(*model, self.loader.path().cloned().unwrap_or_default());
                self.status.error = None;
                if let Err(error) =
                    shown.and_then(|()| state.plan.shots(&state.plan.sources[0], &state.model))
                {
                    self.fail(&error);
                }
            }
        }
        self.window.request_redraw();
    }

    pub fn on_window_event(&mut self, event: &WindowEvent) -> Result<()> {
        let context = self.egui.egui_ctx().clone();
        let now = Instant::now();
        // Keys go to egui only while a number is being typed, or Tab would move its focus.
        let is_for_egui = !matches!(event, WindowEvent::KeyboardInput { .. }) || context.text_edit_focused();
        if is_for_egui
            && self.egui.on_window_event(&self.window, event).repaint
            && *event != WindowEvent::RedrawRequested
        {
            self.window.request_redraw();
        }
        let points = |pixel: DVec2| egui::pos2(pixel.x as f32, pixel.y as f32) / context.pixels_per_point();
        let on_picture = self.pointer.position.is_some_and(|at| {
            context.layer_id_at(points(at)).is_none_or(|layer| layer.order == egui::Order::Background)
        });
        let action = match *event {
            WindowEvent::RedrawRequested => return self.redraw(now),
            WindowEvent::CloseRequested | WindowEvent::Destroyed => Some(Action::Request(Request::Quit)),
            WindowEvent::KeyboardInput { ref event, is_synthetic: false, .. }
                if event.state.is_pressed() && !is_for_egui =>
            {
                key_action(&event.logical_key, event.physical_key, self.modifiers)
            }
            WindowEvent::CursorMoved { position, .. } => {
                self.pointer.move_to(DVec2::new(position.x, position.y), self.modifiers)
            }
            WindowEvent::MouseInput { state: ElementState::Pressed, button, .. } if on_picture => {
                self.pointer.press(button, now)
            }
            WindowEvent::MouseInput { state: ElementState::Released, .. } => self.pointer.release(),
            WindowEvent::MouseWheel { delta: MouseScrollDelta::LineDelta(_, lines), .. } if on_picture => {
                self.pointer.scroll(lines.into())
            }
            WindowEvent::MouseWheel { delta: MouseScrollDelta::PixelDelta(pixels), .. } if on_picture => {
                self.pointer.scroll(pixels.y / 60.0)
            }
            WindowEvent::PinchGesture { delta, .. } if on_picture => self.pointer.scroll(5.0 * delta),
            _ => {
                self.note(event);
                None
            }
        };
        action.into_iter().for_each(|action| self.act(action, now));
        Ok(())
    }

    /// Events that lead to no action.
    fn note(&mut self, event: &WindowEvent) {
        match event {
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::Focused(false) => _ = self.pointer.release(),
            WindowEvent::CursorLeft { .. } if !self.pointer.is_dragging() => self.pointer.position = None,
            WindowEvent::Focused(true) => self.times_focused += 1,
            WindowEvent::DroppedFile(path) => self.open(path.clone()),
            _ => {}
        }
    }

    fn open(&mut self, path: PathBuf) {
        if is_environment(&path) {
            self.state
                .choose_environment(EnvironmentName::File(path))
                .unwrap_or_else(|error| self.fail(&error));
            return self.window.request_redraw();
        }
        match self.loader.add(path) {
            // Several files come one after another, and only the last needs loading.
            Ok(()) => self.reload_at = Some(Instant::now()),
            Err(error) => self.fail(&error),
        }
    }

    fn layout(&self) -> Layout {
        Layout::new(self.display.size(), self.window.scale_factor(), self.state.shown.panel)
    }

    /// The panel is dark on a dark desktop, and beside a dark picture.
    fn is_dark(&mut self) -> bool {
        self.desktop_is_dark.get(self.times_focused, || theme::desktop_is_dark);
        self.window.theme() == Some(Theme::Dark)
            || self.desktop_is_dark.latest() == Some(&true)
            || self.state.settings.background.is_dark()
    }

    /// A large model keeps its style until another thread has worked out what the next one needs.
    fn settings_to_draw(&mut self) -> Settings {
        let State { model, settings, generation, .. } = &self.state;
        let scene = model.scene.posed();
        let style = settings.style;
        let work = || {
            let scene = model.scene.clone();
            let settings = *settings;
            move || Frame::prepare_for_orbit(&scene, &settings)
        };
        if style == self.drawn_style
            || is_light(scene)
            || self.prepared.get((*generation, style), work).is_some()
        {
            self.drawn_style = style;
        }
        Settings { style: self.drawn_style, ..*settings }
    }

    fn act(&mut self, action: Action, now: Instant) {
        match action {
            Action::Orbit { .. }
            | Action::Pan { .. }
            | Action::Zoom { .. }
            | Action::Play(PlayAction::Seek(_))
            | Action::Inspect(InspectAction::MovePlane(_))
            | Action::Parts(PartAction::Explode(_)) => self.quality.moved(now),
            Action::CloseOverlays => self.status.error = None,
            _ => {}
        }
        if let Some(request) = self.state.apply(action, now) {
            self.serve(request).unwrap_or_else(|error| self.fail(&error));
        }
        self.state.area = self.layout().pictures;
        self.window.request_redraw();
    }

    fn serve(&mut self, request: Request) -> Result<()> {
        let state = &self.state;
        let save = |extension, bytes: &[u8]| {
            let path = export::save_new(Path::new("."), &state.output_stem(), extension, bytes)
                .context("cannot save in the current folder")?;
            anyhow::Ok(path.strip_prefix(".").unwrap_or(&path).display().to_string())
        };
        let (result, verb) = match request {
            Request::Quit => {
                self.wants_to_quit = true;
                return Ok(());
            }
            Request::OpenFiles => {
                if !std::mem::replace(&mut self.is_choosing_files, true) {
                    self.loader.ask_for_files(&self.window);
                }
                return Ok(());
            }
            Request::StepFile(step) => {
                self.reload_at = self.loader.step(step).then(Instant::now);
                return Ok(());
            }
            Request::SaveCamera => (save("json", state.camera_json().as_bytes())?, "Saved"),
            Request::SavePicture => (
                save(
                    "png",
                    &self
                        .display
                        .renderer
                        .render(&state.model.scene, &state.camera(), &state.main_settings())?
                        .to_png(),
                )?,
                "Saved",
            ),
            Request::CopyCommand => {
                let command = state.command(&self.placement);
                self.egui.set_clipboard_text(command.clone());
                (command, "Copied")
            }
        };
        self.status.notice = Some(format!("{verb} {result}").chars().take(LONGEST_NOTICE).collect());
        self.notice_until = Some(Instant::now() + NOTICE_TIME);
        (self.host.print)(&result)
    }

    fn fail(&mut self, error: &anyhow::Error) {
        self.host.reporter.fail(error);
        self.status.error = Some(format!("{error:#}"));
    }

    /// Does what has fallen due, and says when there is next something to do.
    pub fn tick(&mut self, now: Instant) -> Option<Instant> {
        let is_due = |time: &mut Instant| *time <= now;
        let reloads = self
            .reload_at
            .take_if(is_due)
            .map(|_| self.loader.load(&self.state.plan, self.state.settings, &self.host.reporter));
        let notice_ends = self.notice_until.take_if(is_due).map(|_| self.status.notice = None);
        if self.redraw_at.take_if(is_due).is_some() || reloads.or(notice_ends).is_some() {
            self.window.request_redraw();
        }
        if self.title != self.state.title() {
            self.title = self.state.title();
            self.window.set_title(&self.title);
        }
        [self.redraw_at, self.reload_at, self.notice_until].into_iter().flatten().min()
    }

    /// Cuts the scene, though a large one only when the drag is over, and finds the point that a click would pick.
    fn keep_tools_up(&mut self, now: Instant) {
        let state = &mut self.state;
        let is_dragging = self.pointer.is_dragging() || self.egui.egui_ctx().dragged_id().is_some();
        if !is_dragging || is_light(state.model.scene.uncut()) {
            state.settle_section();
        }
        state.cutting.drag.take_if(|_| !is_dragging);
        if state.measuring.tool.is_some() && state.measuring.holes.is_none() {
            let scene = state.model.scene.clone();
            state.measuring.holes =
                self.snaps.get(state.generation, || move || snap::prepare(&scene)).cloned();
        }
        state.measuring.under_cursor =
            self.pointer.position.filter(|_| !is_dragging).and_then(|at| state.snap_at(at, now));
    }

    fn redraw(&mut self, now: Instant) -> Result<()> {
        if self.display.size().area() == 0 {
            return Ok(());
        }
        let is_playing = self.state.advance(now);
        self.keep_tools_up(now);
        let layout = self.layout();
        let is_dark = self.is_dark();
        let settings = self.settings_to_draw();
        let state = &mut self.state;
        let context = self.egui.egui_ctx().clone();
        context.set_theme(egui::Theme::from_dark_mode(is_dark));
        state.area = layout.pictures;
        let is_gliding = state.transition.and_then(|transition| transition.progress(now)).is_some();
        if is_gliding || is_playing {
            self.quality.moved(now);
        }
        let panes = state.panes(now);
        let level = self.quality.level(now);
        let motion = self.quality.motion(now, self.pointer.is_dragging());
        let mut textures = Vec::new();
        let mut drew = false;
        for (index, pane) in panes.iter().enumerate() {
            let (texture, was_stale) =
                self.display.picture(index, state, pane, pane_settings(&settings, pane, level), motion)?;
            textures.push(texture);
            drew |= was_stale;
        }
        self.status.loading = self.loader.progress();
        self.status.under_cursor = self
            .pointer
            .position
            .filter(|_| state.shown.panel && self.quality.rests_at(now).is_none())
            .and_then(|at| state.surface_at(at, now));

        let selected =
            state.tree.selected.zip(state.selection.clone()).filter(|_| state.is_on(Switch::PartTree));
        self.status.selection = selected.and_then(|(node, selection)| {
            self.facts.get((state.generation, node), || move || SelectionFacts::new(&selection)).copied()
        });

        let before = (state.orbit, state.observer, state.settings);
        let mut actions = Vec::new();
        let mut output = context.run_ui(self.egui.take_egui_input(&self.window), |ui| {
            overlay::paint(ui.painter(), state, &panes, textures[0]);
            actions.extend(panel::show(ui, state, layout, &panes[0], &self.status));
        });
        let was_steered = before != (state.orbit, state.observer, state.settings);
        self.egui.handle_platform_output(&self.window, std::mem::take(&mut output.platform_output));
        let jobs = context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
        let [r, g, b, _] = panel::backdrop(is_dark).to_array().map(|byte| f64::from(byte) / 255.0);
        let presented = self.display.present(
            &panes,
            &jobs,
            &mut output.textures_delta,
            output.pixels_per_point,
            wgpu::Color { r, g, b, a: 1.0 },
        )?;
        if drew {
            self.quality.record(level, now.elapsed());
            let stage = if self.quality.rests_at(now).is_some() { "moving frame" } else { "still frame" };
            self.host.reporter.report(Progress::Timed(stage, now.elapsed()));
        }

        // A slow frame must not use up the time in which the next move is expected.
        if was_steered || (drew && self.quality.rests_at(now).is_some()) {
            self.quality.moved(Instant::now());
        }
        let for_egui = output
            .viewport_output
            .get(&egui::ViewportId::ROOT)
            .and_then(|viewport| now.checked_add(viewport.repaint_delay));
        let soon = (!presented || self.status.loading.is_some()).then(|| Instant::now() + PROGRESS_STEP);
        self.redraw_at = [
            (is_gliding || is_playing || was_steered).then_some(now),
            self.quality.rests_at(now),
            for_egui,
            soon,
        ]
        .into_iter()
        .flatten()
        .min();
        actions.into_iter().for_each(|action| self.act(action, now));
        Ok(())
    }
}

fn new_egui(window: &Window, display: &Display) -> egui_winit::State {
    let context = egui::Context::default();
    let most = display.gpu().uploader.max_texture_side as usize;
    panel::set_look(&context);
    egui_winit::State::new(
        context,
        egui::ViewportId::ROOT,
        window,
        Some(window.scale_factor() as f32),
        None,
        Some(most),
    )
}
