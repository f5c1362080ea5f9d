//! A piece of line, and what it stands for.

use glam::DVec2;

use crate::picture::Colour;

/// What a line stands for. Where two coincide, the earlier kind is the one drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// A line of the model's own, in its colour if it has one.
    Line(Option<Colour>),
    /// A point of the model's own.
    Point(Option<Colour>),
    /// The border of a section's cap.
    Cut,
    /// A silhouette or a boundary: the surface is seen on one side of it only.
    Outline,
    /// A crease between two faces that are both seen, or the line in which two surfaces cross.
    Crease,
    /// An outline, crease or line behind a surface.
    Hidden,
    /// A line of the hatching on a cap.
    Hatch,
}

/// A straight piece of line, in pixels.
#[derive(Debug, Clone, Copy)]
pub struct Segment {
    pub ends: [DVec2; 2],
    pub role: Role,
    /// It is known to be no real edge, but a silhouette of a smooth surface.
    pub is_smooth: bool,
}

/// Which lines to look for. The model's own lines are always among them.
#[derive(Debug, Clone, Copy)]
pub struct Wanted {
    /// Creases sharper than this many degrees, with silhouettes and boundaries; `None` for no edges.
    pub crease_angle: Option<f64>,
    /// Real edges however shallow, and no facets or noise.
    pub clean: bool,
    /// The distance between the lines of hatching; `None` for none.
    pub hatch_px: Option<f64>,
    pub points: bool,
    pub hidden: bool,
    /// Every edge, with nothing hidden.
    pub wireframe: bool,
}
