//! What the section's and the measuring tools' actions do to the state.

use std::time::Instant;

use glam::{DVec2, DVec3};

use super::input::{InspectAction, Page};
use super::measuring::Tool;
use super::panes::Content;
use super::snap::{Snap, snap};
use super::state::State;
use crate::camera::Viewport;
use crate::geometry::Plane;
use crate::scene::Section;

impl State {
    pub fn inspect(&mut self, action: InspectAction) {
        let scene = &self.model.scene;
        let through_middle =
            |normal: DVec3| Plane::new(normal, scene.bulk_range_along(normal).iter().sum::<f64>() / 2.0);
        let toward_eye = self.camera().view_from_world().row(2).truncate();
        let facing = |normal: &DVec3| scene.plane_in_world(Plane::new(*normal, 0.0)).normal.dot(toward_eye);
        let to_eye = |axis: DVec3| axis * facing(&axis).signum() + 0.0;
        let planes = &mut self.cutting.section.planes;
        match action {
            InspectAction::ToggleSection if !planes.is_empty() => self.cutting.section = Section::default(),
            InspectAction::ToggleSection | InspectAction::AddPlane => {
                let unused = DVec3::AXES
                    .into_iter()
                    .filter(|&axis| planes.iter().all(|plane| plane.normal.cross(axis) != DVec3::ZERO));
                let normal = unused.map(to_eye).max_by(|a, b| facing(a).total_cmp(&facing(b)));
                planes.extend(normal.map(through_middle));
                self.cutting.section.cutaway = planes.len() > 1;
                self.shown.page = Page::Inspect;
            }
            InspectAction::CutAcross(axis) => {
                planes.pop();
                planes.push(through_middle(to_eye(DVec3::AXES[axis])));
            }
            InspectAction::FlipPlane => planes
                .last_mut()
                .into_iter()
                .for_each(|plane| *plane = Plane::new(0.0 - plane.normal, -plane.offset)),
            InspectAction::MovePlane(offset) => self.cutting.move_to(offset, scene),
            InspectAction::ToggleCutaway => self.cutting.section.cutaway ^= true,
            InspectAction::Measure(tool) => self.measure_with(tool),
            InspectAction::NextTool => {
                let mut tools = Tool::ALL
                    .into_iter()
                    .skip_while(|&tool| self.measuring.tool.is_some_and(|own| own != tool));
                self.measure_with(tools.nth(usize::from(self.measuring.tool.is_some())));
            }
        }
    }

    fn measure_with(&mut self, tool: Option<Tool>) {
        self.measuring.tool = tool;
        self.measuring.picks.clear();
        self.measuring.under_cursor = None;
        self.shown.page = if tool.is_some() { Page::Inspect } else { self.shown.page };
    }

    /// Moves the plane if the drag that began `at` has its frame. Says whether it has.
    pub fn drag_plane(&mut self, at: DVec2, by: DVec2, now: Instant) -> bool {
        let Some(plane) = self.cutting.plane() else { return false };
        if self.cutting.drag.is_none_or(|(start, _)| start != at) {
            let pane = self.pane_at(at, now).filter(|pane| pane.content != Content::Observer);
            let grip = pane
                .and_then(|pane| self.cutting.grip(&self.model.scene, &pane, at - pane.origin.as_dvec2()));
            self.cutting.drag = Some((at, grip));
        }
        let grip = self.cutting.drag.and_then(|(_, grip)| grip);
        grip.inspect(|grip| self.cutting.move_to(plane.offset + grip.dot(by), &self.model.scene)).is_some()
    }

    /// Cuts the scene as the section now is.
    pub fn settle_section(&mut self) {
        if self.cutting.section != *self.model.scene.section() {
            let section = self.cutting.section.clone();
            self.change_parts(|scene| scene.set_section(section));
        }
    }

    /// `None` unless a tool is in use and the scene is prepared.
    pub fn snap_at(&self, at: DVec2, now: Instant) -> Option<Snap> {
        let holes = self.measuring.tool.and(self.measuring.holes.as_ref())?;
        let pane = self.pane_at(at, now).filter(|pane| pane.content != Content::Observer)?;
        snap(
            self.model.scene.posed(),
            holes,
            &pane.camera,
            &Viewport::new(pane.size),
            at - pane.origin.as_dvec2(),
        )
    }
}
