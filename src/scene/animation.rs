//! Keyframes, and the values between them.

use std::sync::Arc;

use glam::DVec4;

/// A motion that a file holds. [`Model::pose`](crate::Model::pose) goes to one of its moments.
#[derive(Debug, Clone)]
pub struct Animation {
    name: String,
    duration: f64,
    pub(super) tracks: Vec<Track>,
}

impl Animation {
    pub(crate) fn new(name: String, tracks: Vec<Track>) -> Self {
        let ends = tracks.iter().filter_map(|track| track.times.last());
        Self { name, duration: ends.fold(0.0, |latest, &end| end.max(latest)), tracks }
    }

    pub(crate) fn joints(&self) -> impl Iterator<Item = usize> {
        self.tracks.iter().map(|track| track.joint)
    }

    /// As the file has it, or else `animation-INDEX`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The time of its last keyframe, in seconds.
    pub fn duration(&self) -> f64 {
        self.duration
    }
}

/// How one property of one joint changes.
#[derive(Debug, Clone)]
pub struct Track {
    pub joint: usize,
    pub property: Property,
    pub interpolation: Interpolation,
    /// In seconds; at least one, finite and in order.
    pub times: Arc<[f64]>,
    /// One for each time. A cubic track has three: the slope before it, the value, and the slope after it.
    pub values: Vec<DVec4>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Property {
    Translation,
    Rotation,
    Scale,
    /// Of the morph target with this index, in x.
    Weight(usize),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Interpolation {
    Step,
    Linear,
    Cubic,
}

impl Track {
    /// Before the first keyframe and after the last, their values hold. A rotation may need normalising.
    pub fn at(&self, seconds: f64) -> DVec4 {
        let is_cubic = self.interpolation == Interpolation::Cubic;
        let value = |key: usize| self.values[if is_cubic { 3 * key + 1 } else { key }];
        let next = self.times.partition_point(|&time| time <= seconds);
        if next == 0 || next == self.times.len() {
            return value(next.saturating_sub(1));
        }
        let last = next - 1;
        let span = self.times[next] - self.times[last];
        let t = (seconds - self.times[last]) / span;
        match self.interpolation {
            Interpolation::Step => value(last),
            Interpolation::Linear if self.property == Property::Rotation => {
                slerp(value(last), value(next), t)
            }
            Interpolation::Linear => value(last).lerp(value(next), t),
            Interpolation::Cubic => {
                let leaving = self.values[3 * last + 2] * (1.0 - t);
                let arriving = self.values[3 * next] * t;
                value(last).lerp(value(next), t * t * (3.0 - 2.0 * t))
                    + (leaving - arriving) * span * t * (1.0 - t)
            }
        }
    }
}

/// By the shorter way round. glam's would take its sines from the platform.
fn slerp(from: DVec4, to: DVec4, t: f64) -> DVec4 {
    let from = from.normalize_or(DVec4::W);
    let to = to.normalize_or(DVec4::W) * 1.0_f64.copysign(from.dot(to));
    let angle = libm::acos(from.dot(to).min(1.0));
    if angle < 1e-6 {
        from.lerp(to, t)
    } else {
        from * libm::sin((1.0 - t) * angle) + to * libm::sin(t * angle)
    }
}
