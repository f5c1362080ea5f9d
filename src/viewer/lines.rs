//! Where a pane's lines come from. Exact ones take the processor's time, so for a large model the GPU sketches them
//! until the view is at rest and another thread has found them. A software driver takes longer over a sketch than the
//! exact lines do, so there they are found for every frame, or for a huge model left out meanwhile.

use std::sync::Arc;

use super::background::{Background, Wake};
use super::quality::{Motion, is_light};
use super::state::State;
use crate::camera::Camera;
use crate::render::frame::{Frame, Output, Stroke, has_strokes, strokes};
use crate::render::{RenderError, Settings};
use crate::scene::{Posed, Surroundings};

/// With more triangles, exact lines take tenths of a second.
const MOST_FOR_EVERY_FRAME: usize = 500_000;

pub enum Lines<'a> {
    FoundNow,
    Found(&'a [Stroke]),
    Sketched,
    LeftOut,
}

/// By the scene's generation, the camera and the settings.
pub struct PaneLines(Background<(u64, Camera, Settings), Vec<Stroke>>);

impl PaneLines {
    pub fn new(wake: &Wake) -> Self {
        Self(Background::new(wake))
    }

    pub fn choose(
        &mut self,
        state: &State,
        camera: Camera,
        settings: Settings,
        motion: Motion,
        is_software: bool,
    ) -> Lines<'_> {
        let scene = state.model.scene.posed();
        let can_wait = settings.style.has_surfaces() && scene.triangle_count() > MOST_FOR_EVERY_FRAME;
        if (is_software && !can_wait) || is_light(scene) || !has_strokes(scene, &settings) {
            return Lines::FoundNow;
        }
        let key = (state.generation, camera, settings);
        let work = || {
            let scene = Arc::clone(scene);
            move || strokes(&scene, &camera, &settings)
        };
        let found = if motion == Motion::AtRest { self.0.get(key, work) } else { self.0.ready(&key) };
        let meanwhile = if is_software { Lines::LeftOut } else { Lines::Sketched };
        found.map_or(meanwhile, |strokes| Lines::Found(strokes))
    }
}

impl Lines<'_> {
    /// What stands in for the exact ones, if anything does.
    pub fn stand_in(&self) -> Option<Lines<'static>> {
        match self {
            Self::FoundNow | Self::Found(_) => None,
            Self::Sketched => Some(Lines::Sketched),
            Self::LeftOut => Some(Lines::LeftOut),
        }
    }

    pub fn frame<'a>(
        &self,
        scene: &'a Posed,
        surroundings: &Surroundings,
        camera: &Camera,
        settings: &Settings,
    ) -> Result<Frame<'a>, RenderError> {
        let mut frame = Frame::without_lines(scene, surroundings, camera, settings, Output::Colour)?;
        match self {
            Self::FoundNow => frame.over = strokes(scene, camera, settings),
            Self::Found(strokes) => frame.over = strokes.to_vec(),
            Self::Sketched => frame.sketches_lines = true,
            Self::LeftOut => {}
        }
        Ok(frame)
    }
}
