//! Judges edges by the chains that they form, from junction to junction.
//!
//! The edges of a made part end on other edges, or fade out after a long run. Those of noise are short, stop in the
//! middle of a surface, and have rough ground on both sides.

use glam::DVec3;

use super::circle::MOST_FACET_DEGREES;
use super::sets::Sets;
use super::triangles::Triangles;
use super::weld;
use crate::camera::angle;

/// As shares of the mesh's size: chains below the first are short, and those above the second are long.
const SHORT: f64 = 0.04;
const LONG: f64 = 0.12;
/// In radians. A coarse fillet's facets seldom turn by more than the first, or noise by more than the second.
const FAINT_TURN: f64 = 45f64.to_radians();
const STRONG_TURN: f64 = 60f64.to_radians();
/// A doubtful chain must be a fair curve, of this many links at least.
const LEAST_FAIR_LINKS: u32 = 5;
/// Taking a chain away may leave others dangling, so they are judged again, up to this often.
const MOST_ROUNDS: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Standing {
    /// A boundary or a junction.
    Certain,
    Sharp,
    /// Sharp, but so is the surface on both sides.
    Rough,
    /// Below the crease angle, but between surfaces that turn far less.
    Shallow,
    /// The same, but those turn as much in another direction, as at the rim of a cone or at the border of a ball.
    Doubtful,
}

#[derive(Clone, Copy)]
pub struct Link {
    pub edge: u32,
    /// Welded vertices.
    pub ends: [u32; 2],
    pub standing: Standing,
    /// In radians.
    pub turn: f64,
}

/// Sums over a chain's links, each by its length, and counts.
#[derive(Clone, Copy, Default)]
struct Chain {
    length: f64,
    rough: f64,
    shallow: f64,
    doubtful: f64,
    turn: f64,
    links: u32,
    kinks: u32,
    dangles: bool,
}

impl Chain {
    fn is_significant(&self) -> bool {
        let is_rough = self.rough > self.length / 3.0;
        let is_shallow = self.shallow > self.length / 2.0;
        let is_faint = self.turn < FAINT_TURN * self.length;
        let is_strong = self.turn > STRONG_TURN * self.length;
        let is_fair = self.links >= LEAST_FAIR_LINKS && 4 * self.kinks < self.links;
        if self.doubtful > self.length / 2.0 && !is_fair {
            return false;
        }
        let least = match self.dangles {
            true if is_rough || is_shallow || is_faint => LONG,
            true if !is_strong => SHORT,
            true => SHORT / 2.0,
            false if is_rough => SHORT,
            false => 0.0,
        };
        self.length >= least
    }
}

/// The links that are worth a line.
pub fn significant(triangles: Triangles, mut links: Vec<Link>) -> Vec<Link> {
    let mut ends: Vec<_> = links.iter().map(|link| link.ends).collect();
    let vertices = weld::compact([ends.as_flattened_mut()]);
    links.iter_mut().zip(ends).for_each(|(link, ends)| link.ends = ends);
    let position = |end: u32| triangles.positions[vertices[end as usize] as usize];
    let length = |link: &Link| position(link.ends[0]).distance(position(link.ends[1])) / triangles.scale;
    for _ in 0..MOST_ROUNDS {
        let mut degrees = vec![0_u32; vertices.len()];
        links.iter().flat_map(|link| link.ends).for_each(|end| degrees[end as usize] += 1);
        let (mut sets, is_kinked) = join_in_chains(&links, &degrees, position);
        let mut chains = vec![Chain::default(); links.len()];
        for (link, index) in links.iter().zip(0..) {
            let chain = &mut chains[sets.set_of(index)];
            let length = length(link);
            chain.length += length;
            chain.turn += link.turn * length;
            chain.rough += if link.standing == Standing::Rough { length } else { 0.0 };
            chain.shallow +=
                if matches!(link.standing, Standing::Shallow | Standing::Doubtful) { length } else { 0.0 };
            chain.doubtful += if link.standing == Standing::Doubtful { length } else { 0.0 };
            chain.links += 1;
            chain.kinks += u32::from(is_kinked[index as usize]);
            chain.dangles |= link.ends.iter().any(|&end| degrees[end as usize] == 1);
        }
        let before = links.len();
        let mut are_significant = (0..).map(|index| chains[sets.set_of(index)].is_significant());
        links.retain(|link| are_significant.next() == Some(true) || link.standing == Standing::Certain);
        if links.len() == before {
            break;
        }
    }
    links
}

/// Joins the links at each vertex that has just two. Also says for each link whether it makes a corner with an earlier one.
fn join_in_chains(links: &[Link], degrees: &[u32], position: impl Fn(u32) -> DVec3) -> (Sets, Vec<bool>) {
    let cos_kink = angle::direction(MOST_FACET_DEGREES).x;
    let mut sets = Sets::new(links.len());
    let mut is_kinked = vec![false; links.len()];
    let mut first_at = vec![None; degrees.len()];
    for (&Link { ends: [start, end], .. }, index) in links.iter().zip(0..) {
        for [here, there] in
            [[start, end], [end, start]].into_iter().filter(|&[here, _]| degrees[here as usize] == 2)
        {
            let direction = (position(there) - position(here)).normalize_or_zero();
            if let Some((other, its_direction)) = first_at[here as usize].replace((index, direction)) {
                sets.join([other, index]);
                is_kinked[index as usize] |= -direction.dot(its_direction) < cos_kink;
            }
        }
    }
    (sets, is_kinked)
}
