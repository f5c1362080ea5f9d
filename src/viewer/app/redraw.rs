//! One frame of the window: its panes, the overlays and the panel, and when the next is due.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::App;
use crate::job::Progress;
use crate::render::Settings;
use crate::render::frame::Frame;
use crate::viewer::display::Interface;
use crate::viewer::input::Switch;
use crate::viewer::panes::Pane;
use crate::viewer::part_panel::SelectionFacts;
use crate::viewer::quality::{Level, is_light, pane_settings};
use crate::viewer::state::State;
use crate::viewer::{overlay, panel, snap, theme};
use winit::window::Theme;

const PROGRESS_STEP: Duration = Duration::from_millis(100);

/// A frame whose panes the device is drawing.
pub struct SubmittedFrame {
    panes: Vec<Pane>,
    interface: Interface,
    /// If a pane was drawn: at what level, and how long the processor took.
    cost: Option<(Level, Duration)>,
    is_moving: bool,
}

impl App {
    /// The panel is dark on a dark desktop, and beside a dark picture.
    fn is_dark(&mut self) -> bool {
        self.desktop_is_dark.get(self.times_focused, || theme::desktop_is_dark);
        self.window.theme() == Some(Theme::Dark)
            || self.desktop_is_dark.latest() == Some(&true)
            || self.state.settings.background.is_dark()
    }

    /// A large model keeps its style and lines until another thread has worked out what the next one needs.
    fn settings_to_draw(&mut self) -> Settings {
        let State { model, settings, generation, .. } = &self.state;
        let scene = model.scene.posed();
        let look = (settings.style, settings.hidden, settings.clean_lines);
        let work = || {
            let scene = model.scene.clone();
            let settings = *settings;
            move || Frame::prepare_for_orbit(&scene, &settings)
        };
        if look == self.drawn_look
            || is_light(scene)
            || self.prepared.get((*generation, look), work).is_some()
        {
            self.drawn_look = look;
        }
        let (style, hidden, clean_lines) = self.drawn_look;
        Settings { style, hidden, clean_lines, ..*settings }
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

    /// Submits a frame, or presents the one that is submitted, or both where the device is that quick.
    pub(super) fn redraw(&mut self, now: Instant) -> Result<()> {
        if self.submitted.is_none() {
            // The end of a compilation wakes the window.
            if self.display.size().area() == 0 || self.display.is_locked() {
                return Ok(());
            }
            self.is_stale = false;
            self.submit(now)?;
        }
        self.display.poll().map_or(Ok(()), |device_time| self.present(device_time))
    }

    fn present(&mut self, device_time: Duration) -> Result<()> {
        let Some(SubmittedFrame { panes, interface, cost, is_moving }) = self.submitted.take() else {
            return Ok(());
        };
        let is_final = self.display.present(&panes, interface)?;
        if let Some((level, cpu_time)) = cost {
            self.quality.record(level, cpu_time + device_time);
            let stage = if is_moving { "moving frame" } else { "still frame" };
            self.host.reporter.report(Progress::Timed(stage, cpu_time + device_time));
        }
        // A slow frame must not use up the time in which the next move is expected.
        let now = Instant::now();
        if cost.is_some() && is_moving {
            self.quality.moved(now);
        }
        let soon = (!is_final || self.status.loading.is_some()).then_some(now + PROGRESS_STEP);
        self.redraw_at = [self.redraw_at, soon].into_iter().flatten().min();
        if self.is_stale {
            self.window.request_redraw();
        }
        self.report_display_warnings();
        Ok(())
    }

    fn submit(&mut self, now: Instant) -> Result<()> {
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
        let drew =
            self.display.draw_panes(state, &panes, |pane| pane_settings(&settings, pane, level), motion)?;
        let cpu_time = now.elapsed();
        let first_picture = self.display.first_picture();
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
            overlay::paint(ui.painter(), state, &panes, first_picture);
            actions.extend(panel::show(ui, state, layout, &panes[0], &self.status));
        });
        let was_steered = before != (state.orbit, state.observer, state.settings);
        self.egui.handle_platform_output(&self.window, std::mem::take(&mut output.platform_output));
        let jobs = context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
        let [r, g, b, _] = panel::backdrop(is_dark).to_array().map(|byte| f64::from(byte) / 255.0);
        let interface = Interface {
            jobs,
            textures: std::mem::take(&mut output.textures_delta),
            pixels_per_point: output.pixels_per_point,
            background: wgpu::Color { r, g, b, a: 1.0 },
        };
        let is_moving = self.quality.rests_at(now).is_some();
        self.submitted =
            Some(SubmittedFrame { panes, interface, cost: drew.then_some((level, cpu_time)), is_moving });

        if was_steered {
            self.quality.moved(Instant::now());
        }
        let for_egui = output
            .viewport_output
            .get(&egui::ViewportId::ROOT)
            .and_then(|viewport| now.checked_add(viewport.repaint_delay));
        self.redraw_at =
            [(is_gliding || is_playing || was_steered).then_some(now), self.quality.rests_at(now), for_egui]
                .into_iter()
                .flatten()
                .min();
        actions.into_iter().for_each(|action| self.act(action, now));
        Ok(())
    }
}
