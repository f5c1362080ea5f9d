//! Everything that the viewer shows. Nothing here needs a window.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use glam::{DVec2, DVec3};

use super::cutting::Cutting;
use super::input::{Page, Switch};
use super::measuring::Measuring;
use super::observer::Observer;
use super::orbit::Orbit;
use super::panes::{Content, Mode, Pane};
use super::part_tree::PartTree;
use super::transition::Transition;
use crate::camera::{Camera, ProjectionName, Size, Subject, View, Viewport};
use crate::import::Model;
use crate::job::options::EnvironmentName;
use crate::job::options::section_warnings;
use crate::job::plan::Plan;
use crate::job::source::Source;
use crate::render::Settings;
use crate::render::Style;
use crate::scene::{Counts, Hit, NodeId, Part, Posed, Scene, SceneError};

pub struct State {
    pub plan: Plan,
    pub model: Model,
    /// `None` for the built-in model.
    pub path: Option<PathBuf>,
    /// Counts the changes to the scene, so that an earlier picture is known to be stale.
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
    pub tree: PartTree,
    pub playback: Playback,
    pub cutting: Cutting,
    pub measuring: Measuring,
    /// What is visible of the selected node and all below it.
    pub selection: Option<Arc<Posed>>,
    pub mode: Mode,
    pub shown: Shown,
    pub transition: Option<Transition>,
    /// Where the key 5 leads back to.
    pub twin: Option<ProjectionName>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Playback {
    /// An animation's index and a time in seconds; `None` for the file's own pose.
    pub moment: Option<(usize, f64)>,
    /// While it plays: when that moment was.
    pub shown_at: Option<Instant>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shown {
    pub vanishing_points: bool,
    pub grid: bool,
    pub axes: bool,
    pub help: bool,
    pub panel: bool,
    pub page: Page,
}

impl State {
    /// `model` has been through [`Plan::place`].
    pub fn new(plan: Plan, model: Model, path: Option<PathBuf>, area: Size) -> Self {
        let mut state = Self {
            orbit: Orbit::new(ProjectionName::Perspective, model.up),
            multiview: Orbit::new(ProjectionName::Front, model.up),
            settings: plan.settings,
            tree: PartTree::new(&model.scene),
            selection: None,
            cutting: Cutting { section: model.scene.section().clone(), drag: None },
            measuring: Measuring::default(),
            playback: Playback::default(),
            plan,
            model,
            path,
            generation: 0,
            area,
            given: None,
            observer: Observer::default(),
            mode: Mode::Single,
            shown: Shown {
                vanishing_points: false,
                grid: false,
                axes: true,
                help: false,
                panel: true,
                page: Page::View,
            },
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
            Source::File(file, _) => (file.name, View::default()),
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
            self.orbit.fit(&self.plan.subject([scene]), size);
        }
        self.orbit.near = view.near;
        self.orbit.far = view.far;
        self.given = (!is_loose && camera.is_some()).then(|| source.clone());
        self.multiview = self.fitted_multiview(&self.plan.subject([&self.model.scene]));
    }

    /// A file that is only reloaded keeps the camera and what is hidden; another one keeps the projection, and is
    /// fitted. If the plan's patterns do not suit it, it is shown whole and the error is returned.
    pub fn show_model(&mut self, mut model: Model, path: PathBuf) -> anyhow::Result<()> {
        let is_first = self.model.scene.parts().next().is_none();
        let is_reload = !is_first && self.path.as_ref() == Some(&path);
        let options = &self.plan.scene;
        let arranged = match is_reload {
            true => arrange_like(&mut model.scene, &self.model.scene),
            false => options.apply(&mut model),
        };
        if !is_reload {
            let animation = options.animation_of(&model).ok().filter(|_| options.asks_for_pose());
            self.playback = Playback {
                moment: animation.map(|index| (index, options.time.unwrap_or(0.0))),
                shown_at: None,
            };
        } else if self
            .playback
            .moment
            .is_some_and(|(animation, seconds)| model.pose(animation, seconds).is_err())
        {
            self.playback = Playback::default();
        }
        let arranged =
            arranged.and_then(|()| section_warnings(&model.scene)).map(|more| model.warnings.extend(more));
        self.cutting.section = model.scene.section().clone();
        self.tree = PartTree::new(&model.scene);
        self.model = model;
        self.path = Some(path);
        self.note_change();
        self.select(None);
        if is_first || (!is_reload && self.given.is_some()) {
            self.start_as_planned();
        } else if !is_reload {
            self.orbit.up = self.model.up;
            self.transition = None;
            self.fit();
        }
        arranged
    }

    /// What was drawn or measured of the scene no longer holds.
    pub fn note_change(&mut self) {
        self.generation += 1;
        self.measuring = Measuring { tool: self.measuring.tool, ..Measuring::default() };
    }

    pub fn select(&mut self, node: Option<NodeId>) {
        self.tree.selected = node;
        self.selection = node.map(|node| Arc::new(self.model.scene.posed_subtree(node)));
    }

    pub fn change_parts(&mut self, change: impl FnOnce(&mut Scene) -> Result<(), SceneError>) {
        // The panel offers only nodes and factors that the scene takes.
        let _ = change(&mut self.model.scene);
        self.note_change();
        self.tree.note_visibility(&self.model.scene);
        self.select(self.tree.selected);
    }

    /// What is tinted as selected. Where that is all there is to see, a tint would say nothing.
    pub fn highlight(&self) -> Option<&Arc<Posed>> {
        let is_some_of_it =
            |counts: Counts| counts != Counts::default() && counts != self.model.scene.posed().counts;
        self.selection.as_ref().filter(|selection| is_some_of_it(selection.counts))
    }

    pub fn projection_name(&self) -> String {
        match &self.given {
            Some(Source::File(file, _)) if file.name.is_some() => self.orbit.name.to_string(),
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
        self.given = None;
        self.transition = None;
    }

    /// Changes the main camera over a moment.
    pub fn glide(&mut self, now: Instant, change: impl FnOnce(&mut Self)) {
        let from = self.camera_at(now);
        self.given = None;
        self.twin = None;
        change(self);
        self.transition = Some(Transition { from, start: now });
    }

    pub fn fit(&mut self) {
        let scene = self.model.scene.clone();
        self.fit_to(&self.plan.subject([&scene]));
    }

    pub fn fit_to(&mut self, subject: &impl Subject) {
        let size = self.main_size();
        self.orbit.fit(subject, size);
        self.observer = Observer { morph: self.observer.morph, ..Observer::default() };
        self.multiview = self.fitted_multiview(subject);
    }

    fn fitted_multiview(&self, subject: &impl Subject) -> Orbit {
        let fitted = |name| {
            let mut orbit = Orbit::new(name, self.model.up);
            orbit.fit(subject, self.area);
            orbit
        };
        let [top, front, right] = Mode::MULTIVIEW.map(fitted);
        [top, right].into_iter().fold(front, |a, b| if b.half_height > a.half_height { b } else { a })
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
            Switch::PartTree => self.shown.panel && self.shown.page == Page::Parts,
        }
    }

    /// What of the model is under a position in the window.
    pub fn hit_at(&self, at: DVec2, now: Instant) -> Option<Hit> {
        let pane = self.pane_at(at, now).filter(|pane| pane.content != Content::Observer)?;
        self.model.scene.hit(pane.camera.ray(at - pane.origin.as_dvec2(), &Viewport::new(pane.size)))
    }

    pub fn surface_at(&self, at: DVec2, now: Instant) -> Option<DVec3> {
        self.hit_at(at, now).map(|hit| hit.point)
    }
}

/// The views that keys and the panel lead to.
pub fn named_views() -> impl Iterator<Item = ProjectionName> {
    ProjectionName::ALL.iter().copied().filter(|name| !name.needs_numbers())
}

impl State {
    /// The size of the pane with the main camera's picture.
    pub fn main_size(&self) -> Size {
        self.mode.cells(self.area)[0].2
    }

    /// The main pane comes first.
    pub fn panes(&self, now: Instant) -> Vec<Pane> {
        let scene = &self.model.scene;
        let main = self.camera_at(now);
        let pane = |(content, origin, size)| {
            let camera = match content {
                Content::Main => main,
                Content::Observer => self.observer.camera(&main, scene, size)?,
                Content::Along(name) => Orbit { name, ..self.multiview }.camera(scene, size).ok()?,
            };
            Some(Pane {
                content,
                origin,
                size,
                camera,
                observed: (content == Content::Observer).then(|| main.clip_from_view()),
            })
        };
        self.mode.cells(self.area).into_iter().filter_map(pane).collect()
    }

    /// It holds for later models too, and brings the style that shows it.
    pub fn choose_environment(&mut self, name: EnvironmentName) -> anyhow::Result<()> {
        self.plan.environment = name.open()?;
        self.plan.environment_name = name;
        self.model.scene.set_environment(self.plan.environment.clone());
        self.settings.style = Style::Physical;
        self.generation += 1;
        Ok(())
    }

    /// What `auto` comes to.
    pub fn style(&self) -> Style {
        self.settings.style.for_scene(self.model.scene.posed())
    }

    pub fn pane_at(&self, at: DVec2, now: Instant) -> Option<Pane> {
        let holds = |pane: &Pane| {
            let within = at - pane.origin.as_dvec2();
            within.min_element() >= 0.0 && within.cmplt(pane.size.as_dvec2()).all()
        };
        self.panes(now).into_iter().find(holds)
    }
}

/// Hides, explodes and cuts a reloaded scene as the one before was. Parts are known by their paths, and then by their ids.
fn arrange_like(scene: &mut Scene, before: &Scene) -> anyhow::Result<()> {
    let paths = |is_visible| {
        before.parts().filter(|part| part.is_visible() == is_visible).map(|part| part.path()).collect()
    };
    let [hidden, shown]: [HashSet<String>; 2] = [false, true].map(paths);
    let was_hidden = |part: &Part| {
        let path = part.path();
        hidden.contains(&path)
            && (!shown.contains(&path) || before.part(part.id()).is_some_and(|old| !old.is_visible()))
    };
    let nodes: Vec<_> = scene.parts().filter(was_hidden).map(|part| part.node()).collect();
    // Each change forgets what the loader has prepared.
    if !nodes.is_empty() {
        scene.set_each_visible(&nodes, false);
    }
    if before.explosion() != scene.explosion() {
        scene.explode(before.explosion())?;
    }
    Ok(scene.set_section(before.section().clone())?)
}
