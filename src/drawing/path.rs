//! One stroke of a pen: straight pieces and circular arcs.

use std::f64::consts::FRAC_PI_2;

use glam::DVec2;

use crate::geometry::circle::Circle;

/// A closed path ends on its first point, and a dot has one point twice.
#[derive(Debug, Clone)]
pub struct Path {
    pub points: Vec<DVec2>,
    /// Empty, or for each piece the angle in radians that it sweeps from x toward y; 0 where it is straight.
    pub sweeps: Vec<f64>,
}

#[derive(Debug, Clone, Copy)]
pub struct Piece {
    pub start: DVec2,
    pub end: DVec2,
    pub sweep: f64,
}

/// What formats without arcs draw a path with.
pub enum Step {
    Move(DVec2),
    Line(DVec2),
    Cubic([DVec2; 3]),
    Close,
}

impl From<Vec<DVec2>> for Path {
    fn from(points: Vec<DVec2>) -> Self {
        Self { points, sweeps: Vec::new() }
    }
}

impl Path {
    pub fn line(start: DVec2, end: DVec2) -> Self {
        vec![start, end].into()
    }

    pub fn rectangle(low: DVec2, high: DVec2) -> Self {
        vec![low, low.with_x(high.x), high, high.with_x(low.x), low].into()
    }

    /// As two halves.
    pub fn circle(centre: DVec2, radius: f64) -> Self {
        Self {
            points: [1.0, -1.0, 1.0].map(|side| centre + DVec2::X * side * radius).to_vec(),
            sweeps: vec![std::f64::consts::PI; 2],
        }
    }

    pub fn as_circle(&self) -> Option<Circle> {
        let [a, b, _] = self.points[..] else { return None };
        (self.sweeps == [std::f64::consts::PI; 2])
            .then(|| Circle { centre: a.midpoint(b), radius: a.distance(b) / 2.0 })
    }

    pub fn is_closed(&self) -> bool {
        matches!(self.points[..], [first, _, .., last] if first == last)
    }

    pub fn pieces(&self) -> impl Iterator<Item = Piece> {
        let sweeps = self.sweeps.iter().copied().chain(std::iter::repeat(0.0));
        self.points.array_windows().zip(sweeps).map(|(&[start, end], sweep)| Piece { start, end, sweep })
    }

    /// Its pieces, less a last straight one that only closes it.
    pub fn open_pieces(&self) -> impl Iterator<Item = Piece> {
        let is_last_implied = self.is_closed() && self.sweeps.last().is_none_or(|&sweep| sweep == 0.0);
        self.pieces().take(self.points.len().saturating_sub(1 + usize::from(is_last_implied)))
    }

    pub fn length(&self) -> f64 {
        let length = |piece: Piece| {
            piece.arc().map_or(piece.start.distance(piece.end), |arc| arc.radius * piece.sweep.abs())
        };
        self.pieces().map(length).sum()
    }

    pub fn steps(&self) -> Vec<Step> {
        let mut steps = Vec::from_iter(self.points.first().copied().map(Step::Move));
        for piece in self.open_pieces() {
            match piece.arc() {
                Some(arc) => steps.extend(piece.cubics(arc.centre).map(Step::Cubic)),
                None => steps.push(Step::Line(piece.end)),
            }
        }
        steps.extend(self.is_closed().then_some(Step::Close));
        steps
    }
}

impl Piece {
    /// The circle that it is a part of, unless it is straight.
    pub fn arc(&self) -> Option<Circle> {
        let half_chord = (self.end - self.start) / 2.0;
        (self.sweep != 0.0).then(|| {
            let centre = self.start + half_chord + half_chord.perp() / libm::tan(self.sweep / 2.0);
            Circle { centre, radius: centre.distance(self.start) }
        })
    }

    /// A cubic for each eighth of a turn is within 5e-6 of the radius.
    fn cubics(self, centre: DVec2) -> impl Iterator<Item = [DVec2; 3]> {
        let count = (2.0 * self.sweep.abs() / FRAC_PI_2).ceil();
        let step = self.sweep / count;
        let handle = 4.0 / 3.0 * libm::tan(step / 4.0);
        let radial = move |index: u32| {
            let angle = step * f64::from(index);
            DVec2::new(libm::cos(angle), libm::sin(angle)).rotate(self.start - centre)
        };
        (0..count as u32).map(move |index| {
            let from = radial(index);
            let to = radial(index + 1);
            [from + from.perp() * handle, to - to.perp() * handle, to].map(|point| centre + point)
        })
    }
}
