//! Tells a model's real edges from the facets of its curved surfaces, and from the noise of a scan.
//!
//! The angle alone cannot: a chamfer of 15° turns as much as a facet of a 24-sided cylinder. But a cylinder goes on
//! turning. So the surface is followed away from an edge on both sides, square to it, over two flat stretches each. A
//! side is curved if those are of like width, and an edge is real if it turns much more than its curved sides do.
//! The edges that pass are then judged as whole chains.

use glam::DVec3;
use rayon::prelude::*;

use super::chains::{Link, Standing, significant};
use super::circle::MOST_FACET_DEGREES;
use super::edges::{CREASE_DEGREES, Edges, Side};
use super::exact::ExactFaces;
use super::facets::{FLAT, Facets, angle_between};
use super::triangles::Triangles;
use super::weld::first_of;

/// Edges that turn by less than this many degrees are never real. Moulded parts have drafts from half a degree.
const LEAST_DEGREES: f64 = 0.45;
/// A real edge turns this many times as much as its sides. The middle of a fillet with two facets turns twice as much.
const CONTRAST: f64 = 2.2;
/// The facets of one curved surface differ in width by no more than this factor.
const LIKE_WIDTH: f64 = 3.0;
/// A scan's triangles are narrower than this share of its size.
const NARROW: f64 = 0.02;
/// A stretch of this many triangles is wide enough to judge.
const MOST_STEPS: usize = 48;

#[derive(Debug)]
pub struct RealEdges {
    /// For each edge.
    pub is_real: Vec<bool>,
    /// For each side of each face. A boundary or a junction counts as real.
    is_side_real: Vec<bool>,
}

impl RealEdges {
    /// `firsts` takes each vertex to the first at its position, or is empty.
    pub fn new(triangles: Triangles, edges: &Edges, facets: &Facets, firsts: &[u32]) -> Self {
        let surface = Surface { triangles, facets };
        let link = |edge: usize| {
            let (standing, turn) = match edges.sides(triangles, edge) {
                Some((sides, is_flipped)) => surface.judge_among_neighbours(sides, is_flipped)?,
                None => (Standing::Certain, 0.0),
            };
            let welded = |vertex: u32| first_of(firsts, vertex);
            Some(Link {
                edge: edge as u32,
                ends: edges.ends(triangles.indices, edge).map(welded),
                standing,
                turn,
            })
        };
        let links = (0..edges.count()).into_par_iter().with_min_len(1 << 12).filter_map(link).collect();

        Self::of_edges(
            triangles,
            edges,
            facets,
            significant(triangles, links).into_iter().map(|link| link.edge),
        )
    }

    /// Where a CAD program says how the surface turns, nothing need be judged.
    pub fn exact(triangles: Triangles, edges: &Edges, facets: &Facets, faces: &ExactFaces) -> Self {
        let is_real = |&edge: &u32| {
            let turns = |(sides, is_flipped)| {
                faces.turn_by_more(triangles, sides, is_flipped, LEAST_DEGREES.to_radians())
            };
            edges.sides(triangles, edge as usize).is_none_or(turns)
        };
        Self::of_edges(triangles, edges, facets, (0..edges.count() as u32).filter(is_real))
    }

    fn of_edges(
        triangles: Triangles,
        edges: &Edges,
        facets: &Facets,
        real: impl Iterator<Item = u32>,
    ) -> Self {
        let mut is_real = vec![false; edges.count()];
        let sides = (0..3 * triangles.indices.len() as u32).map(Side);
        let mut is_side_real: Vec<_> = sides.map(|side| facets.across(side).is_none()).collect();
        for edge in real {
            is_real[edge as usize] = true;
            for side in edges.sides(triangles, edge as usize).into_iter().flat_map(|(sides, _)| sides) {
                is_side_real[side.0 as usize] = true;
            }
        }
        Self { is_real, is_side_real }
    }

    /// Whether the side that starts at this corner of a face is real.
    pub fn has_side(&self, face: usize, corner: usize) -> bool {
        self.is_side_real[3 * face + corner]
    }
}

#[derive(Clone, Copy)]
struct Surface<'a> {
    triangles: Triangles<'a>,
    facets: &'a Facets,
}

/// The surface on one side of an edge.
struct Profile {
    /// Of the flat stretch beside the edge.
    width: f64,
    /// In radians, at that stretch's far end, and above 0 where convex; 0 at a boundary.
    turn: f64,
    next_width: f64,
}

/// A place on the line in which a plane square to an edge meets the surface.
#[derive(Clone, Copy)]
struct Walker {
    face: u32,
    point: DVec3,
    /// The face's normal, on the side of the surface that the walk began on.
    normal: DVec3,
    /// Whether that is against the face's winding.
    is_flipped: bool,
    /// Along the edge, such that the walk goes toward normal × axis.
    axis: DVec3,
}

impl Surface<'_> {
    /// An edge's standing and how many radians it turns by, unless it is a facet's.
    fn judge(self, sides: [Side; 2], is_flipped: bool) -> Option<(Standing, f64)> {
        let turn = self.facets.turn(self.triangles, sides[0])?;
        if turn.abs() < LEAST_DEGREES.to_radians() {
            return None;
        }
        let are_lone = sides.map(|side| self.facets.is_lone(side.face()));
        let is_crease = turn.abs() > (CREASE_DEGREES + 0.05).to_radians();
        let may_be_facet = turn.abs() <= MOST_FACET_DEGREES.to_radians();
        match are_lone {
            // A slight turn among lone triangles is a curve or noise, and a sharp one between flat polygons is neither.
            [true, true] if !is_crease => return None,
            [false, false] if !may_be_facet => return Some((Standing::Sharp, turn.abs())),
            _ => {}
        }
        let [first, second] = [self.profile(sides[0], false), self.profile(sides[1], is_flipped)];
        let is_smooth =
            first.explains(turn, &second, are_lone[0]) || second.explains(turn, &first, are_lone[1]);
        let is_rough = |profile: &Profile| {
            6.0 * profile.turn.abs() > turn.abs()
                && (are_lone == [true; 2] || profile.width < NARROW * self.triangles.scale)
        };
        let standing = if may_be_facet && is_smooth {
            return None;
        } else if is_crease && is_rough(&first) && is_rough(&second) && are_lone.contains(&true) {
            Standing::Rough
        } else if is_crease {
            Standing::Sharp
        } else {
            Standing::Shallow
        };
        Some((standing, turn.abs()))
    }

    /// The same, where a shallow edge is doubtful if its faces have facets' edges that turn nearly as much.
    fn judge_among_neighbours(self, sides: [Side; 2], is_flipped: bool) -> Option<(Standing, f64)> {
        let (standing, turn) = self.judge(sides, is_flipped)?;
        let casts_doubt = |other: Side| {
            self.facets.across(other).is_some_and(|neighbour| {
                CONTRAST * angle_between(self.facets.normal(other.face()), neighbour.normal) > turn
                    && self.judge([other, neighbour.side], neighbour.is_flipped).is_none()
            })
        };
        let is_doubtful = standing == Standing::Shallow
            && sides.iter().flat_map(|side| Side::of_face(side.face())).any(casts_doubt);
        Some((if is_doubtful { Standing::Doubtful } else { standing }, turn))
    }

    fn profile(self, side: Side, is_flipped: bool) -> Profile {
        let [start, end, _] = side.points(self.triangles);
        let sign = if is_flipped { -1.0 } else { 1.0 };
        let walker = Walker {
            face: side.face(),
            // Off the middle, where a regular mesh would lead the walk through its vertices.
            point: start.lerp(end, 0.4629),
            normal: self.facets.normal(side.face()) * sign,
            is_flipped,
            axis: (end - start).normalize_or_zero() * sign,
        };
        let (width, next) = self.cross_flat(walker);
        let Some(next) = next else { return Profile { width, turn: 0.0, next_width: 0.0 } };
        let turn =
            angle_between(walker.heading(), next.heading()).copysign(-next.heading().dot(walker.normal));
        Profile { width, turn, next_width: self.cross_flat(next).0 }
    }

    /// Walks on until the surface turns or ends. Gives the distance, and the walker on the face after the turn.
    fn cross_flat(self, start: Walker) -> (f64, Option<Walker>) {
        let heading = start.heading();
        let mut walker = start;
        let mut width = 0.0;
        for _ in 0..MOST_STEPS {
            let exit_at = |side: Side| {
                let [a, b, _] = side.points(self.triangles);
                let [at_a, at_b] = [a, b].map(|end| (end - start.point).dot(start.axis));
                ((at_a < 0.0) != (at_b < 0.0)).then(|| (side, a.lerp(b, at_a / (at_a - at_b))))
            };
            let exits = Side::of_face(walker.face).into_iter().filter_map(exit_at);
            let Some((side, point)) = exits.max_by(|a, b| (a.1 - b.1).dot(heading).total_cmp(&0.0)) else {
                break;
            };
            width = (point - start.point).dot(heading);
            let Some(neighbour) = self.facets.across(side) else { break };
            walker = Walker {
                face: neighbour.side.face(),
                point,
                normal: if walker.is_flipped { -neighbour.normal } else { neighbour.normal },
                is_flipped: walker.is_flipped != neighbour.is_flipped,
                ..walker
            };
            if walker.heading().distance_squared(heading) > FLAT * FLAT {
                return (width, Some(walker));
            }
        }
        (width, None)
    }
}

impl Profile {
    /// Whether this side is so curved that the edge's `turn` is just one more of its own.
    fn explains(&self, turn: f64, other: &Self, is_lone: bool) -> bool {
        let is_like = |width: f64| width.max(self.width) <= LIKE_WIDTH * width.min(self.width);
        let is_curved =
            self.width <= LIKE_WIDTH * self.next_width && (is_like(self.next_width) || is_like(other.width));
        // Twisted surfaces zigzag, but a flat face that turns back is a step.
        let goes_on = self.turn * turn > 0.0 || is_lone;
        is_curved
            && goes_on
            && (turn.abs() / CONTRAST..=MOST_FACET_DEGREES.to_radians()).contains(&self.turn.abs())
    }
}

impl Walker {
    fn heading(&self) -> DVec3 {
        self.normal.cross(self.axis).normalize_or_zero()
    }
}
