//! Keeps a slow adapter responsive, by drawing less while the view moves.

use std::time::{Duration, Instant};

use super::panes::{Content, Pane};
use crate::camera::Size;
use crate::picture::Colour;
use crate::render::{Hidden, Samples, Settings, Style};
use crate::scene::Posed;

/// A frame should take less than this.
const BUDGET: Duration = Duration::from_millis(30);
/// A view that has not moved for this long is at rest.
const REST: Duration = Duration::from_millis(150);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Level {
    #[default]
    Full,
    OneSample,
    HalfSize,
    ThirdSize,
    /// That size with Lambert's light, and no occlusion.
    PlainLight,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Motion {
    Moving,
    /// It stands still in the middle of a drag.
    Held,
    AtRest,
}

/// Whether a scene's edges and lines take so little time to find that another thread is not worth a frame's delay.
pub fn is_light(scene: &Posed) -> bool {
    scene.counts.triangles + scene.counts.lines + scene.counts.points < 5000
}

#[derive(Default)]
pub struct Quality {
    while_moving: Level,
    last_move: Option<Instant>,
    /// How many frames in a row have been over the budget.
    slow_frames: u32,
}

impl Quality {
    pub fn moved(&mut self, now: Instant) {
        self.last_move = Some(now);
    }

    /// When the view will count as at rest; `None` if it already does.
    pub fn rests_at(&self, now: Instant) -> Option<Instant> {
        self.last_move.map(|last| last + REST).filter(|&rest| rest > now)
    }

    pub fn motion(&self, now: Instant, is_dragging: bool) -> Motion {
        match self.rests_at(now) {
            Some(_) => Motion::Moving,
            None if is_dragging => Motion::Held,
            None => Motion::AtRest,
        }
    }

    pub fn level(&self, now: Instant) -> Level {
        if self.rests_at(now).is_some() { self.while_moving } else { Level::Full }
    }

    /// One slow frame may only have been compiling a shader, so it takes two to step down.
    pub fn record(&mut self, level: Level, took: Duration) {
        // What a frame takes at rest says how the next move may start.
        if level == Level::Full && took < BUDGET / 2 {
            self.while_moving = Level::Full;
        } else if level == Level::Full && took < 4 * BUDGET {
            self.while_moving = self.while_moving.min(Level::HalfSize);
        }
        if level == self.while_moving {
            self.slow_frames = if took > BUDGET { self.slow_frames + 1 } else { 0 };
            if self.slow_frames >= 2 {
                let lower = match level {
                    Level::Full if took < 4 * BUDGET => Level::OneSample,
                    Level::Full | Level::OneSample => Level::HalfSize,
                    Level::HalfSize => Level::ThirdSize,
                    Level::ThirdSize | Level::PlainLight => Level::PlainLight,
                };
                self.while_moving = lower;
                self.slow_frames = 0;
            }
        }
    }
}

/// A pane is opaque.
pub fn shown_background(settings: &Settings) -> Colour {
    let [red, green, blue, alpha] = settings.background.0;
    if alpha == 0 { Settings::default().background } else { Colour::rgb(red, green, blue) }
}

/// What a pane is drawn with.
pub fn pane_settings(settings: &Settings, pane: &Pane, level: Level) -> Settings {
    let background = shown_background(settings);
    let mut settings = Settings { size: pane.size, background, ..*settings };
    // Only surfaces can be dimmed where the observed camera clips them.
    if pane.content == Content::Observer && settings.style != Style::Unlit {
        settings.style = Style::Shaded;
        settings.hidden = Hidden::Removed;
    }
    if pane.content == Content::Observer {
        settings = Settings { occlusion: false, shadow: false, show_environment: false, ..settings };
    }
    // Sixteen samples are only for saved pictures.
    if settings.samples == Samples::Sixteen {
        settings.samples = Samples::Four;
    }
    if level == Level::PlainLight {
        let is_physical = matches!(settings.style, Style::Physical | Style::Auto);
        settings = Settings {
            style: if is_physical { Style::Shaded } else { settings.style },
            occlusion: false,
            ..settings
        };
    }
    if level >= Level::OneSample {
        settings.samples = Samples::One;
    }
    if level >= Level::HalfSize {
        let shrink = if level == Level::HalfSize { 2 } else { 3 };
        settings.size = Size::new(pane.size.width.div_ceil(shrink), pane.size.height.div_ceil(shrink));
        settings.line_width = Some(settings.line_width_px() / f64::from(shrink));
        settings.point_size = settings.point_size.max(1.0) / f64::from(shrink);
    }
    settings
}
