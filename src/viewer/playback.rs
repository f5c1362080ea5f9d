//! Which moment of which animation is shown.

use std::time::Instant;

use super::input::PlayAction;
use super::state::{Playback, State};

impl State {
    pub fn play(&mut self, action: PlayAction, now: Instant) {
        let (animation, seconds) = self.playback.moment.unwrap_or_default();
        let is_playing = self.playback.shown_at.is_some();
        match action {
            PlayAction::Toggle => self.go_to(animation, seconds, (!is_playing).then_some(now)),
            PlayAction::Seek(seconds) => self.go_to(animation, seconds, None),
            PlayAction::Choose(animation) => self.go_to(animation, 0.0, is_playing.then_some(now)),
        }
    }

    /// Moves on to `now`, round and round. Says whether it is playing.
    pub fn advance(&mut self, now: Instant) -> bool {
        let Playback { moment: Some((animation, seconds)), shown_at: Some(then) } = self.playback else {
            return false;
        };
        let duration = self.model.animations()[animation].duration();
        let later = seconds + now.duration_since(then).as_secs_f64();
        self.go_to(
            animation,
            if duration > 0.0 { later.rem_euclid(duration) } else { 0.0 },
            (duration > 0.0).then_some(now),
        );
        true
    }

    /// A model that lacks the animation stays as it is.
    pub fn go_to(&mut self, animation: usize, seconds: f64, shown_at: Option<Instant>) {
        self.playback = match self.model.pose(animation, seconds) {
            Ok(()) => Playback { moment: Some((animation, seconds)), shown_at },
            Err(_) => Playback::default(),
        };
        self.note_change();
        self.select(self.tree.selected);
    }
}
