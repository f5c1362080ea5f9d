//! How the window's picture area is shared out, and what each part draws.

use std::time::Instant;

use glam::{DMat4, DVec2, UVec2};

use super::orbit::Orbit;
use super::state::State;
use crate::camera::{Camera, ProjectionName, Size};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Single,
    Observer,
    FourViews,
}

impl Mode {
    pub const MULTIVIEW: [ProjectionName; 3] =
        [ProjectionName::Top, ProjectionName::Front, ProjectionName::Right];

    /// Each pane's content, column and row. Four views stand as on a third-angle sheet.
    fn cells(self) -> Vec<(Content, u32, u32)> {
        let [top, front, right] = Self::MULTIVIEW.map(Content::Along);
        match self {
            Self::Single => vec![(Content::Main, 0, 0)],
            Self::Observer => vec![(Content::Main, 0, 0), (Content::Observer, 1, 0)],
            Self::FourViews => vec![(Content::Main, 1, 0), (top, 0, 0), (front, 0, 1), (right, 1, 1)],
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Main,
    Observer,
    Along(ProjectionName),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pane {
    pub content: Content,
    /// In physical pixels.
    pub origin: UVec2,
    pub size: Size,
    pub camera: Camera,
    /// The projection whose view volume the observer sees.
    pub observed: Option<DMat4>,
}

impl State {
    /// The size of the pane with the main camera's picture.
    pub fn main_size(&self) -> Size {
        let Size { width, height } = self.area;
        let (width, height) = match self.mode {
            Mode::Single => (width, height),
            Mode::Observer => (width * 2 / 5, height),
            Mode::FourViews => (width / 2, height / 2),
        };
        Size::new(width.max(1), height.max(1))
    }

    /// The main pane comes first.
    pub fn panes(&self, now: Instant) -> Vec<Pane> {
        let (scene, cell) = (&self.model.scene, self.main_size());
        let main = self.camera_in_transition(now).unwrap_or_else(|| self.camera());
        let pane = |(content, column, row)| {
            let size = if content == Content::Observer {
                Size::new(self.area.width.saturating_sub(cell.width).max(1), cell.height)
            } else {
                cell
            };
            let camera = match content {
                Content::Main => main,
                Content::Observer => self.observer.camera(&main, scene, size)?,
                Content::Along(name) => Orbit { name, ..self.multiview }.camera(scene, size).ok()?,
            };
            let observed = (content == Content::Observer).then(|| main.clip_from_view());
            Some(Pane {
                content,
                origin: UVec2::new(column * cell.width, row * cell.height),
                size,
                camera,
                observed,
            })
        };
        self.mode.cells().into_iter().filter_map(pane).collect()
    }

    pub fn pane_at(&self, at: DVec2, now: Instant) -> Option<Pane> {
        let holds = |pane: &Pane| {
            let within = at - pane.origin.as_dvec2();
            within.min_element() >= 0.0 && within.cmplt(pane.size.as_dvec2()).all()
        };
        self.panes(now).into_iter().find(holds)
    }
}
