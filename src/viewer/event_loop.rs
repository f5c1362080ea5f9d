//! Starts the window, and passes the system's events to it.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

use super::app::{App, Session};
use super::export;
use super::host::Host;
use super::loader::{Event, Loader};
use super::state::State;
use crate::camera::Size;
use crate::import::LoadOptions;
use crate::job::options::{FrameOptions, ViewOptions};
use crate::job::plan::Plan;
use crate::job::{files, samples};
use crate::render::{Backend, Style};
use crate::scene::Scene;

/// A device that fails again and again is not going to recover.
const MOST_RESTARTS: u32 = 3;

struct Handler {
    /// Until the event loop lets a window open.
    session: Option<Session>,
    app: Option<App>,
    backend: Backend,
    restarts: u32,
    result: Result<()>,
}

pub fn run(models: &[PathBuf], load: LoadOptions, options: &ViewOptions, host: Host) -> Result<()> {
    let backend = options.picture.backend.unwrap_or_default();
    ensure!(
        backend != Backend::Cpu,
        "the window is drawn by wgpu, so it cannot use --backend cpu; `monge render` can"
    );
    let mut plan = Plan::new(options, FrameOptions::default(), &[])?;
    plan.settings.style = options.picture.asked_style().unwrap_or(Style::Auto);
    plan.settings.clean_lines = options.picture.clean_lines.unwrap_or(true);
    ensure!(plan.sources.len() == 1, "the window starts in one projection; there, P goes to the next");
    let files = files::expand_all(models)?;
    if let Some(missing) = files.iter().find(|file| !file.exists()) {
        bail!("{}: no such file", missing.display());
    }
    let mut model = samples::house();
    if files.is_empty() {
        model = plan.place(model)?;
        plan.shots(&plan.sources[0], &model)?;
    } else {
        model.scene = Scene::new();
    }
    plan.report_warnings(&host.reporter);

    let event_loop = open_display()?;
    let state = State::new(plan, model, files.first().cloned(), Size::new(1, 1));
    let loader = Loader::new(files, load, event_loop.create_proxy());
    let session = Session {
        state,
        loader,
        placement: export::placement(options),
        host,
        backend,
        size: options.picture.size,
    };
    let mut handler = Handler { session: Some(session), app: None, backend, restarts: 0, result: Ok(()) };
    event_loop.run_app(&mut handler).context("the connection to the display broke")?;
    handler.result
}

fn open_display() -> Result<EventLoop<Event>> {
    const INSTEAD: &str = "`monge render MODEL -o OUT.png` needs no window";
    // winit panics where a keyboard library is missing.
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let opened = std::panic::catch_unwind(|| EventLoop::with_user_event().build());
    std::panic::set_hook(hook);
    match opened {
        Ok(Ok(event_loop)) => return Ok(event_loop),
        Ok(Err(error)) if cfg!(any(windows, target_os = "macos")) => {
            bail!("cannot open a window: {error}. {INSTEAD}")
        }
        _ => {}
    }
    let named = ["WAYLAND_DISPLAY", "DISPLAY"]
        .iter()
        .find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()));
    let Some(name) = named else { bail!("there is no display to open a window on. {INSTEAD}") };
    bail!(
        "cannot open the display {name}. Check that it runs, and install the window's libraries \
         (on Debian: libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0). {INSTEAD}"
    )
}

impl Handler {
    fn adopt(&mut self, event_loop: &ActiveEventLoop, app: Result<App>) {
        match app {
            Ok(app) => self.app = Some(app),
            Err(error) => {
                self.result = Err(error);
                event_loop.exit();
            }
        }
    }
}

impl ApplicationHandler<Event> for Handler {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(session) = self.session.take() {
            self.adopt(event_loop, App::new(event_loop, session));
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, event: Event) {
        if let Some(app) = &mut self.app {
            app.on_thread_event(event);
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(app) = self.app.as_mut().filter(|app| !app.wants_to_quit) else { return };
        let Err(error) = app.on_window_event(&event).and_then(|()| Ok(app.display.gpu.health.check()?))
        else {
            return;
        };
        let is_passed_over = app.display.pass_over_if_pipelines_failed();
        self.restarts += u32::from(!is_passed_over);
        let restarted = match self.app.take() {
            Some(app) if is_passed_over => app.with_new_device(event_loop, self.backend),
            Some(app) if self.restarts <= MOST_RESTARTS => {
                app.host.reporter.warn(format_args!("{error:#}; starting it again"));
                app.with_new_device(event_loop, self.backend)
            }
            _ => Err(error),
        };
        self.adopt(event_loop, restarted);
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let Some(app) = &mut self.app else { return };
        if app.wants_to_quit {
            return event_loop.exit();
        }
        event_loop
            .set_control_flow(app.tick(Instant::now()).map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    /// The surface and the clipboard must go while the display is still open.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(mut app) = self.app.take() {
            app.finish_saving(true);
        }
    }
}
