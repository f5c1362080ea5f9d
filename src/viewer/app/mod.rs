//! One open window: its events go to egui and to the state, and it draws only when something has changed.

mod redraw;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use glam::DVec2;
use winit::event::{ElementState, MouseScrollDelta, WindowEvent};
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::ModifiersState;
use winit::window::Window;

use self::redraw::SubmittedFrame;
use super::background::Background;
use super::display::Display;
use super::host::Host;
use super::input::{Action, InspectAction, PartAction, PlayAction, Pointer, Request, key_action};
use super::layout::Layout;
use super::loader::is_environment;
use super::loader::{Event, Loader};
use super::panel::Status;
use super::part_panel::SelectionFacts;
use super::quality::Quality;
use super::state::State;
use super::{export, panel};
use crate::camera::Size;
use crate::geometry::Hole;
use crate::job::options::EnvironmentName;
use crate::render::Hidden;
use crate::render::{Backend, Renderer, Style};
use crate::scene::NodeId;

/// The settings that a model must be prepared for: its style, its hidden lines, and whether its lines are clean.
type Look = (Style, Hidden, bool);

/// A file is reloaded when it has been left alone for this long.
const SETTLE: Duration = Duration::from_millis(150);
const NOTICE_TIME: Duration = Duration::from_secs(3);
/// How often a device or a thread that is at work is asked whether it is done.
const POLL_STEP: Duration = Duration::from_millis(1);
const LONGEST_NOTICE: usize = 600;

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
    redraw_at: Option<Instant>,
    submitted: Option<SubmittedFrame>,
    /// Something has changed since the last frame was submitted.
    is_stale: bool,
    /// Those of the display, which are each reported once.
    warnings: HashSet<String>,
    /// The threads that are saving pictures.
    savers: Vec<JoinHandle<Result<String>>>,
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
    /// The look whose normals and edges are worked out, by the scene's generation.
    prepared: Background<(u64, Look), ()>,
    /// The holes of a scene that is prepared for snapping, by its generation.
    snaps: Background<u64, Vec<Hole>>,
    /// The last look that could be drawn without waiting.
    drawn_look: Look,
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
        let display = Display::new(
            &window,
            &event_loop.owned_display_handle(),
            backend,
            Default::default(),
            loader.wake(),
        )?;
        state.area = Layout::new(display.size(), window.scale_factor(), state.shown.panel).pictures;
        state.start_as_planned();
        Ok(Self {
            egui: new_egui(&window, &display),
            title: state.title(),
            facts: Background::new(&loader.wake()),
            prepared: Background::new(&loader.wake()),
            snaps: Background::new(&loader.wake()),
            drawn_look: (state.settings.style, state.settings.hidden, state.settings.clean_lines),
            desktop_is_dark: Background::new(&loader.wake()),
            times_focused: 0,
            is_choosing_files: false,
            host,
            window,
            display,
            wants_to_quit: false,
            redraw_at: None,
            submitted: None,
            is_stale: false,
            warnings: HashSet::new(),
            savers: Vec::new(),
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
        let failures = self.display.failures.clone();
        drop((self.display, self.egui));
        let display = Display::new(
            &self.window,
            &event_loop.owned_display_handle(),
            backend,
            failures,
            self.loader.wake(),
        )?;
        self.window.request_redraw();
        Ok(Self { egui: new_egui(&self.window, &display), display, submitted: None, ..self })
    }

    /// Asks for a new frame.
    fn invalidate(&mut self) {
        self.is_stale = true;
        self.window.request_redraw();
    }

    fn report_display_warnings(&mut self) {
        let new =
            self.display.take_warnings().into_iter().filter(|warning| self.warnings.insert(warning.clone()));
        new.for_each(|warning| self.host.reporter.warn(warning));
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
                // What the last model was too slow for says nothing of this one.
                self.quality = Quality::default();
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
        self.invalidate();
    }

    pub fn on_window_event(&mut self, event: &WindowEvent) -> Result<()> {
        let context = self.egui.egui_ctx().clone();
        let now = Instant::now();
        // Keys go to egui only while a text field has the focus, or Tab would move its focus.
        let is_for_egui = !matches!(event, WindowEvent::KeyboardInput { .. }) || context.text_edit_focused();
        if is_for_egui
            && self.egui.on_window_event(&self.window, event).repaint
            && *event != WindowEvent::RedrawRequested
        {
            self.invalidate();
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
            return self.invalidate();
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
        self.invalidate();
    }

    fn serve(&mut self, request: Request) -> Result<()> {
        let state = &self.state;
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
            Request::SaveCamera => {
                (save(&state.output_stem(), "json", state.camera_json().as_bytes())?, "Saved")
            }
            // On the CPU, so that the window waits for no device.
            Request::SavePicture => {
                let (scene, camera) = (state.model.scene.clone(), state.camera());
                let (settings, stem) = (state.main_settings(), state.output_stem());
                self.savers.push(thread::spawn(move || {
                    save(
                        &stem,
                        "png",
                        &Renderer::new(Backend::Cpu)?.render(&scene, &camera, &settings)?.to_png(),
                    )
                }));
                return Ok(());
            }
            Request::CopyCommand => {
                let command = state.command(&self.placement);
                self.egui.set_clipboard_text(command.clone());
                (command, "Copied")
            }
        };
        self.announce(verb, &result)
    }

    /// Reports the pictures that have been saved, and if it `waits` all that are on their way.
    pub fn finish_saving(&mut self, waits: bool) {
        while self.savers.first().is_some_and(|saver| waits || saver.is_finished()) {
            let saved = self
                .savers
                .remove(0)
                .join()
                .unwrap_or_else(|_| Err(anyhow!("cannot draw the picture to save")));
            saved.and_then(|path| self.announce("Saved", &path)).unwrap_or_else(|error| self.fail(&error));
            self.invalidate();
        }
    }

    fn announce(&mut self, verb: &str, result: &str) -> Result<()> {
        self.status.notice = Some(format!("{verb} {result}").chars().take(LONGEST_NOTICE).collect());
        self.notice_until = Some(Instant::now() + NOTICE_TIME);
        (self.host.print)(result)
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
            self.invalidate();
        }
        if self.title != self.state.title() {
            self.title = self.state.title();
            self.window.set_title(&self.title);
        }
        self.finish_saving(false);
        let is_drawing = self.submitted.is_some() && self.display.poll().is_none();
        if self.submitted.is_some() && !is_drawing {
            self.window.request_redraw();
        }
        let next_poll = (is_drawing || !self.savers.is_empty()).then_some(now + POLL_STEP);
        [self.redraw_at, self.reload_at, self.notice_until, next_poll].into_iter().flatten().min()
    }
}

/// Into the current folder, under a name that is not taken. Gives that name.
fn save(stem: &str, extension: &str, bytes: &[u8]) -> Result<String> {
    let path = export::save_new(Path::new("."), stem, extension, bytes)
        .context("cannot save in the current folder")?;
    Ok(path.strip_prefix(".").unwrap_or(&path).display().to_string())
}

fn new_egui(window: &Window, display: &Display) -> egui_winit::State {
    let context = egui::Context::default();
    let most = display.gpu.context.capabilities.max_texture_side as usize;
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
