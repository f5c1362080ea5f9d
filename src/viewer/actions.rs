//! What each action does to the state.

use std::time::Instant;

use glam::DVec2;

use super::input::{Action, InspectAction, Page, PartAction, Request, Switch};
use super::orbit::{FOV_RANGE, Orbit, RATIO_RANGE};
use super::panes::{Content, Mode, Pane};
use super::state::{State, named_views};
use crate::camera::{Family, ProjectionName};
use crate::job::options::choices::STYLES;
use crate::render::Style;
use crate::scene::{Scene, SceneError};

impl State {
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
                let styles = STYLES.0.iter().map(|&(_, style)| style).filter(|&style| style != Style::Auto);
                let present = self.style();
                self.settings.style = styles.skip_while(|&style| style != present).nth(1).unwrap_or_default();
            }
            Action::Toggle(switch) => self.toggle(switch),
            Action::Fit => self.glide(now, Self::fit),
            Action::Orbit { at, by } if self.drag_plane(at, by, now) => {}
            Action::Orbit { at, .. }
            | Action::Pan { at, .. }
            | Action::Zoom { at, .. }
            | Action::CentreOn { at } => {
                let pane = self.pane_at(at, now)?;
                self.point(action, &pane, at - pane.origin.as_dvec2(), now);
            }
            Action::SelectAt { at } if self.measuring.tool.is_some() => {
                self.snap_at(at, now).into_iter().for_each(|snap| self.measuring.pick(snap))
            }
            Action::SelectAt { at } => {
                let scene = &self.model.scene;
                let node = self.hit_at(at, now).and_then(|hit| scene.part(hit.part)).map(|part| part.node());
                if node.is_some() && scene.parts().nth(1).is_some() {
                    self.shown.page = Page::Parts;
                }
                self.tree.reveal(scene, node);
                self.select(node);
            }
            Action::Inspect(action) => self.inspect(action),
            Action::Open(page) => self.shown.page = page,
            Action::Play(action) => self.play(action, now),
            Action::Parts(action) => self.act_on_parts(action, now),
            Action::CloseOverlays if self.shown.help => self.shown.help = false,
            Action::CloseOverlays if self.measuring.tool.is_some() => {
                self.inspect(InspectAction::Measure(None))
            }
            Action::CloseOverlays => self.select(None),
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
            Switch::PartTree => {
                self.shown.page = if on { Page::Parts } else { Page::View };
                self.shown.panel = true;
            }
        }
    }

    /// A pointer's action at `pixel` of a pane.
    fn point(&mut self, action: Action, pane: &Pane, pixel: DVec2, now: Instant) {
        let camera = &pane.camera;
        let size = pane.size;
        let model_size = self.model.scene.posed().bulk().scale();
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

    fn act_on_parts(&mut self, action: PartAction, now: Instant) {
        match (action, self.tree.selected) {
            (PartAction::Select(node), _) => self.select(Some(node)),
            (PartAction::SetVisible(node, is_visible), _) => {
                self.change_parts(|scene| scene.set_visible(node, is_visible))
            }
            (PartAction::ShowAll, _) => self.change_parts(|scene| set_all_visible(scene, true)),
            (PartAction::Explode(factor), _) => self.change_parts(|scene| scene.explode(factor)),
            (PartAction::HideSelected, Some(node)) => {
                self.change_parts(|scene| scene.set_visible(node, false))
            }
            (PartAction::IsolateSelected, Some(node)) => {
                self.change_parts(|scene| set_all_visible(scene, false).and(scene.set_visible(node, true)))
            }
            (PartAction::FrameSelected, _) => {
                if let Some(selection) =
                    self.selection.clone().filter(|selection| !selection.instances.is_empty())
                {
                    self.glide(now, |state| state.fit_to(&*selection));
                }
            }
            (PartAction::HideSelected | PartAction::IsolateSelected, None) => {}
        }
    }
}

fn set_all_visible(scene: &mut Scene, is_visible: bool) -> Result<(), SceneError> {
    let all: Vec<_> = scene.nodes().contents().map(|(node, _)| node).collect();
    scene.set_each_visible(&all, is_visible);
    Ok(())
}
