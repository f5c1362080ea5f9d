//! Where a pane's lines come from. Exact ones take the processor's time, so for a large model the GPU sketches them
//! until the view is at rest and another thread has found them.

use std::sync::Arc;

use super::background::{Background, Wake};
use super::quality::{Motion, is_light};
use super::state::State;
use crate::camera::Camera;
use crate::render::frame::{Frame, Output, Stroke, has_strokes, strokes};
use crate::render::{RenderError, Settings};
use crate::scene::{Posed, Surroundings};

pub enum Lines<'a> {
    FoundNow,
    Found(&'a [Stroke]),
    Sketched,
}

/// By the scene's generation, the camera and the settings.
pub struct PaneLines(Background<(u64, Camera, Settings), Vec<Stroke>>);

impl PaneLines {
    pub fn new(wake: &Wake) -> Self {
        Self(Background::new(wake))
    }

    /// A software driver takes longer over a sketch than the exact lines do.
    pub fn choose(
        &mut self,
        state: &State,
        camera: Camera,
        settings: Settings,
        motion: Motion,
        is_software: bool,
    ) -> Lines<'_> {
        let scene = state.model.scene.posed();
        if is_software || is_light(scene) || !has_strokes(scene, &settings) {
            return Lines::FoundNow;
        }
        let key = (state.generation, camera, settings);
        let work = || {
            let scene = Arc::clone(scene);
            move || strokes(&scene, &camera, &settings)
        };
        let found = if motion == Motion::AtRest { self.0.get(key, work) } else { self.0.ready(&key) };
        found.map_or(Lines::Sketched, |strokes| Lines::Found(strokes))
    }
}

impl Lines<'_> {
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
        }
        Ok(frame)
    }
}
