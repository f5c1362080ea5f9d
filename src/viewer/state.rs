//! Everything that the viewer shows, and what each action does to it. Nothing here needs a window.

use std::path::PathBuf;
use std::time::Instant;

use glam::{DVec2, DVec3};

use super::input::{Action, Request, Switch};
use super::observer::Observer;
use super::orbit::{FOV_RANGE, Orbit, RATIO_RANGE};
use super::panes::{Content, Mode, Pane};
use super::transition::Transition;
use crate::camera::{Camera, Family, ProjectionName, Size, View, Viewport};
use crate::cli::options::values::STYLES;
use crate::cli::plan::{Plan, Source};
use crate::import::Model;
use crate::render::Settings;

pub struct State {
    pub plan: Plan,
    pub model: Model,
    /// `None` for the built-in model.
    pub path: Option<PathBuf>,
    /// Counts the models shown, so that a picture of an earlier one is known to be stale.
    pub generation: u64,
    /// The part of the window that the panes share.
    pub area: Size,
    pub orbit: Orbit,
    /// A camera from the command line that an orbit may not match exactly. It holds until the user moves.
    pub given: Option<Source>,
    /// The centre and scale that front, top and right share.
    pub multiview: Orbit,
    pub observer: Observer,
    pub settings: Settings,
    pub mode: Mode,
    pub shown: Shown,
    pub transition: Option<Transition>,
    /// Where the key 5 leads back to.
    twin: Option<ProjectionName>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shown {
    pub vanishing_points: bool,
    pub grid: bool,
    pub axes: bool,
    pub help: bool,
    pub panel: bool,
}

impl State {
    /// `model` has been through [`Plan::place`].
    pub fn new(plan: Plan, model: Model, path: Option<PathBuf>, area: Size) -> Self {
        let mut state = Self {
            orbit: Orbit::new(ProjectionName::Perspective, model.up),
            multiview: Orbit::new(ProjectionName::Front, model.up),
            settings: plan.settings,
            plan,
            model,
            path,
            generation: 0,
            area,
            given: None,
            observer: Observer::default(),
            mode: Mode::Single,
            shown: Shown { vanishing_points: false, grid: false, axes: true, help: false, panel: true },
            transition: None,
            twin: None,
        };
        state.start_as_planned();
        state
    }

    /// Takes the camera from the command line.
    pub fn start_as_planned(&mut self) {
        let source = &self.plan.sources[0];
        let scene = &self.model.scene;
        let size = self.main_size();
        let (name, view) = match source {
            Source::Named(view) => (Some(view.projection), **view),
            Source::File(file) => (file.name, View::default()),
            Source::InModel(_) => (None, View::default()),
        };
        let camera = self.plan.at_size(size).shots(source, &self.model).ok().map(|shots| shots[0].camera);
        let centre = view.target.unwrap_or(scene.bounds().centre());
        let orbit = camera.and_then(|camera| Orbit::from_camera(name, &camera, self.model.up, centre));
        self.orbit = orbit.unwrap_or(Orbit::new(ProjectionName::Perspective, self.model.up));

        let sets_only_the_direction = |(option, _): &(&str, _)| {
            ["azimuth", "elevation", "roll", "fov", "ratio", "angle", "axis-scales"].contains(option)
        };
        let is_loose = matches!(source, Source::Named(_))
            && view.given().iter().all(sets_only_the_direction)
            && self.plan.stated_dpi().is_none();
        if is_loose || orbit.is_none() {
            self.orbit.fit(scene, size);
        }
        (self.orbit.near, self.orbit.far) = (view.near, view.far);
        self.given = (!is_loose && camera.is_some()).then(|| source.clone());
        self.fit_multiview();
    }

    /// A file that is only reloaded keeps the camera; another one keeps the projection, and is fitted.
    pub fn show_model(&mut self, model: Model, path: PathBuf) {
        let is_first = self.model.scene.instances.is_empty();
        let is_reload = self.path.as_ref() == Some(&path);
        (self.model, self.path, self.generation) = (model, Some(path), self.generation + 1);
        if is_first || (!is_reload && self.given.is_some()) {
            self.start_as_planned();
        } else if !is_reload {
            (self.orbit.up, self.transition) = (self.model.up, None);
            self.fit();
        }
    }

    pub fn projection_name(&self) -> String {
        match &self.given {
            Some(Source::File(file)) if file.name.is_some() => self.orbit.name.to_string(),
            given => given.as_ref().map_or(self.orbit.name.to_string(), Source::name),
        }
    }

    pub fn file_name(&self) -> String {
        self.path
            .as_ref()
            .and_then(|path| path.file_name())
            .map_or("house.obj".into(), |name| name.to_string_lossy())
            .into_owned()
    }

    pub fn title(&self) -> String {
        format!("{} - {} - Monge", self.file_name(), self.projection_name()).replace(char::is_control, " ")
    }

    /// The main camera as it is when it has come to rest.
    pub fn camera(&self) -> Camera {
        let scene = &self.model.scene;
        let size = self.main_size();
        let given =
            self.given.as_ref().and_then(|source| self.plan.at_size(size).shots(source, &self.model).ok());
        // Sliders can ask for a near plane beyond the far one.
        let relaxed = || Orbit { near: None, far: None, ..self.orbit }.camera(scene, size).ok();
        let camera = given
            .map(|shots| shots[0].camera)
            .or_else(|| self.orbit.camera(scene, size).ok())
            .or_else(relaxed);
        camera.unwrap_or(Camera::IDENTITY)
    }

    /// The main camera as it is shown, which may be part of the way through a transition.
    pub fn camera_at(&self, now: Instant) -> Camera {
        let at_rest = self.camera();
        self.transition
            .and_then(|transition| transition.camera(&at_rest, self.orbit.target, &self.model.scene, now))
            .unwrap_or(at_rest)
    }

    /// Changes the main camera at once.
    pub fn steer(&mut self, change: impl FnOnce(&mut Orbit)) {
        change(&mut self.orbit);
        (self.given, self.transition) = (None, None);
    }

    /// Changes the main camera over a moment.
    fn glide(&mut self, now: Instant, change: impl FnOnce(&mut Self)) {
        let from = self.camera_at(now);
        (self.given, self.twin) = (None, None);
        change(self);
        self.transition = Some(Transition { from, start: now });
    }

    fn fit(&mut self) {
        let size = self.main_size();
        self.orbit.fit(&self.model.scene, size);
        self.observer = Observer { morph: self.observer.morph, ..Observer::default() };
        self.fit_multiview();
    }

    fn fit_multiview(&mut self) {
        let fitted = |name| {
            let mut orbit = Orbit::new(name, self.model.up);
            orbit.fit(&self.model.scene, self.area);
            orbit
        };
        let [top, front, right] = Mode::MULTIVIEW.map(fitted);
        self.multiview =
            [top, right].into_iter().fold(front, |a, b| if b.half_height > a.half_height { b } else { a });
    }

    /// Returns what the window itself must do.
    pub fn apply(&mut self, action: Action, now: Instant) -> Option<Request> {
        let next_in = |names: &[ProjectionName], step: isize| {
            let present = names.iter().position(|&name| name == self.orbit.name);
            names
                [present.map_or(0, |index| (index as isize + step).rem_euclid(names.len() as isize) as usize)]
        };
        match action {
            Action::Show(name) => self.glide(now, |state| {
                let size = state.main_size();
                state.orbit.switch(name, &state.model.scene, size);
            }),
            Action::Cycle(names) => return self.apply(Action::Show(next_in(names, 1)), now),
            Action::StepView(step) => {
                return self.apply(Action::Show(next_in(&named_views().collect::<Vec<_>>(), step)), now);
            }
            Action::TogglePerspective => self.toggle_perspective(now),
            Action::Adjust(step) => self.steer(|orbit| match orbit.name.family() {
                Family::Perspective => {
                    orbit.fov = (orbit.fov + 5.0 * step).round().clamp(*FOV_RANGE.start(), *FOV_RANGE.end())
                }
                Family::Oblique => orbit.set_obliqueness(
                    ((orbit.ratio * 20.0 + step).round() / 20.0).clamp(0.0, *RATIO_RANGE.end()),
                    orbit.angle,
                ),
                _ => {}
            }),
            Action::NextStyle => {
                let present =
                    STYLES.0.iter().position(|(_, style)| *style == self.settings.style).unwrap_or(0);
                self.settings.style = STYLES.0[(present + 1) % STYLES.0.len()].1;
            }
            Action::Toggle(switch) => self.toggle(switch),
            Action::Fit => self.glide(now, Self::fit),
            Action::Orbit { at, .. }
            | Action::Pan { at, .. }
            | Action::Zoom { at, .. }
            | Action::CentreOn { at } => {
                let pane = self.pane_at(at, now)?;
                self.point(action, &pane, at - pane.origin.as_dvec2(), now);
            }
            Action::CloseOverlays => self.shown.help = false,
            Action::Request(request) => return Some(request),
        }
        None
    }

    fn toggle_perspective(&mut self, now: Instant) {
        let before = self.orbit.name;
        let twin = self.twin;
        self.glide(now, |state| {
            let other = if state.orbit.is_perspective() {
                ProjectionName::Orthographic
            } else {
                ProjectionName::Perspective
            };
            state.orbit = Orbit { name: twin.unwrap_or(other), near: None, far: None, ..state.orbit };
            state.twin = Some(before);
        });
    }

    pub fn is_on(&self, switch: Switch) -> bool {
        match switch {
            Switch::Observer => self.mode == Mode::Observer,
            Switch::FourViews => self.mode == Mode::FourViews,
            Switch::VanishingPoints => self.shown.vanishing_points,
            Switch::Grid => self.shown.grid,
            Switch::Axes => self.shown.axes,
            Switch::Help => self.shown.help,
            Switch::Panel => self.shown.panel,
        }
    }

    fn toggle(&mut self, switch: Switch) {
        let on = !self.is_on(switch);
        match switch {
            Switch::Observer => self.mode = if on { Mode::Observer } else { Mode::Single },
            Switch::FourViews => self.mode = if on { Mode::FourViews } else { Mode::Single },
            Switch::VanishingPoints => self.shown.vanishing_points = on,
            Switch::Grid => self.shown.grid = on,
            Switch::Axes => self.shown.axes = on,
            Switch::Help => self.shown.help = on,
            Switch::Panel => self.shown.panel = on,
        }
    }

    /// The point of the model under a position in the window.
    pub fn surface_at(&self, at: DVec2, now: Instant) -> Option<DVec3> {
        let pane = self.pane_at(at, now).filter(|pane| pane.content != Content::Observer)?;
        self.model.scene.pick(pane.camera.ray(at - pane.origin.as_dvec2(), &Viewport::new(pane.size)))
    }

    /// A pointer's action at `pixel` of a pane.
    fn point(&mut self, action: Action, pane: &Pane, pixel: DVec2, now: Instant) {
        let camera = &pane.camera;
        let size = pane.size;
        let model_size = self.model.scene.bounds().scale();
        let degrees = |by: DVec2| DVec2::new(-by.x, by.y) * 240.0 / f64::from(size.height);
        let surface = || self.surface_at(pixel + pane.origin.as_dvec2(), now);
        match (pane.content, action) {
            (Content::Main, Action::Orbit { by, .. }) => {
                self.steer(|orbit| orbit.turn(degrees(by)));
                self.twin = None;
            }
            (Content::Main, Action::Pan { by, .. }) => self.steer(|orbit| orbit.pan(camera, size, by)),
            (Content::Main, Action::Zoom { factor, .. }) => {
                let about = self.orbit.is_perspective().then(surface).flatten();
                self.steer(|orbit| {
                    orbit.zoom(
                        about.unwrap_or(orbit.on_target_plane(camera, size, pixel)),
                        factor,
                        model_size,
                    )
                });
            }
            (Content::Main, Action::CentreOn { .. }) => surface()
                .into_iter()
                .for_each(|point| self.glide(now, |state| state.orbit.centre_on(camera, point))),
            (Content::Along(_), Action::Orbit { by, .. } | Action::Pan { by, .. }) => {
                self.multiview.pan(camera, size, by)
            }
            (Content::Along(_), Action::Zoom { factor, .. }) => {
                self.multiview.zoom(self.multiview.on_target_plane(camera, size, pixel), factor, model_size)
            }
            (Content::Along(_), Action::CentreOn { .. }) => {
                self.multiview.target = surface().unwrap_or(self.multiview.target)
            }
            (Content::Observer, Action::Orbit { by, .. }) => self.observer.turn(degrees(by)),
            (Content::Observer, Action::Pan { by, .. }) => self.observer.pan(by / size.as_dvec2()),
            (Content::Observer, Action::Zoom { factor, .. }) => {
                self.observer.zoom(pixel / size.as_dvec2(), factor)
            }
            _ => {}
        }
    }
}

/// The views that keys and the panel lead to.
pub fn named_views() -> impl Iterator<Item = ProjectionName> {
    ProjectionName::ALL.iter().copied().filter(|name| !name.needs_numbers())
}
