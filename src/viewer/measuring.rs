//! The points that have been picked, and what they measure.

use glam::{DVec2, DVec3};

use super::snap::Snap;
use crate::camera::angle;
use crate::geometry::Hole;
use crate::geometry::circle::Circle;
use crate::wording::to_figures;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    Distance,
    Angle,
    Diameter,
}

impl Tool {
    pub const ALL: [Self; 3] = [Self::Distance, Self::Angle, Self::Diameter];

    pub fn name(self) -> &'static str {
        match self {
            Self::Distance => "distance",
            Self::Angle => "angle",
            Self::Diameter => "diameter",
        }
    }

    pub fn instruction(self) -> &'static str {
        match self {
            Self::Distance => "Click two points.",
            Self::Angle => "Click three points; the second is the corner.",
            Self::Diameter => "Click a hole, or three points of a circle.",
        }
    }
}

#[derive(Default)]
pub struct Measuring {
    /// `None` while clicks select parts.
    pub tool: Option<Tool>,
    pub picks: Vec<Snap>,
    pub under_cursor: Option<Snap>,
    /// The scene's holes, once it has been prepared for snapping.
    pub holes: Option<Vec<Hole>>,
}

/// Lengths are in the model's unit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Reading {
    /// From the first point to the second.
    Distance(DVec3),
    Degrees(f64),
    Circle {
        centre: DVec3,
        axis: DVec3,
        diameter: f64,
    },
}

impl Measuring {
    /// A pick after a reading begins the next.
    pub fn pick(&mut self, snap: Snap) {
        let is_hole = self.tool == Some(Tool::Diameter) && snap.hole.is_some();
        if self.reading().is_some() || self.picks.len() == 3 || is_hole {
            self.picks.clear();
        }
        if self.picks.last().is_none_or(|last| last.point != snap.point) {
            self.picks.push(snap);
        }
    }

    pub fn reading(&self) -> Option<Reading> {
        match (self.tool?, &self.picks[..]) {
            (Tool::Distance, [start, end]) => Some(Reading::Distance(end.point - start.point)),
            (Tool::Angle, [first, corner, last]) => {
                let [a, b] = [first, last].map(|pick| pick.point - corner.point);
                Some(Reading::Degrees(angle::atan2(a.cross(b).length(), a.dot(b))))
            }
            (Tool::Diameter, &[Snap { point, hole: Some(hole), .. }]) => {
                let centre = hole.centre + (point - hole.centre).project_onto_normalized(hole.axis);
                Some(Reading::Circle { centre, axis: hole.axis, diameter: hole.diameter })
            }
            (Tool::Diameter, [a, b, c]) => circle_through([a.point, b.point, c.point]),
            _ => None,
        }
    }
}

fn circle_through(points @ [a, b, c]: [DVec3; 3]) -> Option<Reading> {
    let axis = (b - a).cross(c - a).try_normalize()?;
    let (u, v) = axis.any_orthonormal_pair();
    let Circle { centre, radius } =
        Circle::fit(points.into_iter().map(|point| DVec2::new(u.dot(point - a), v.dot(point - a))))?;
    Some(Reading::Circle { centre: a + u * centre.x + v * centre.y, axis, diameter: 2.0 * radius })
}

impl Reading {
    pub fn text(&self, unit: &str) -> String {
        match self {
            Self::Distance(step) => format!("{} {unit}", to_figures(step.length(), 5)),
            Self::Degrees(degrees) => format!("{}°", to_figures(*degrees, 5)),
            Self::Circle { diameter, .. } => format!("Ø {} {unit}", to_figures(*diameter, 5)),
        }
    }
}
