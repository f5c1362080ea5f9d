//! Leaves out triangles that cannot show. Most of a crowded frame's fall between the samples, or behind other small ones.
//!
//! Each triangle claims the samples that it may cover, and marks those that it must with its nearness. When all have, a
//! triangle is kept if one of its claims is not behind the mark there.
//!
//! A sample close to an edge may go to either of the triangles that share it, but it must go to one. So those two mark it
//! together. Otherwise a tenth of a scan's samples would stay open, and all that is behind them be drawn.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use glam::{IVec2, Vec2, Vec3A, Vec3Swizzles};
use rayon::prelude::*;
use wide::{f32x4, i32x4};

use super::projected::{DEPTH_MARGIN, Projected};
use super::sides::{Edges, Sides};
use crate::bulk::{gathered, picked, select};
use crate::camera::{Bounds, Size};
use crate::render::face_runs::FaceRun;

/// A triangle with more pixels than this in its box is kept untested.
const MOST_TESTED: i32 = 48;

pub struct Culler {
    size: IVec2,
    sample_positions: &'static [Vec2],
    /// For each sample, the bits of a nearness that some surface is sure to reach there. Slot 0 stays 0.
    reached: Vec<AtomicU32>,
}

/// A sample that a triangle may cover.
#[derive(Clone, Copy, Default)]
struct Claim {
    face: u32,
    slot: u32,
    /// The most that its nearness can be there, and the least.
    nearness: f32,
    least_nearness: f32,
    sides: Sides,
    windings: [bool; 2],
}

/// A claim that holds if its sample is on one side of an edge. Sorting brings it next to the one for the other side.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct HalfClaim {
    slot: u32,
    /// Its vertices, in order.
    edge: [u32; 2],
    is_left: bool,
    least_nearness_bits: u32,
}

/// Those of some triangles, run by run.
#[derive(Default)]
pub struct Claims(Vec<Vec<Claim>>);

impl Culler {
    pub fn new(size: Size, sample_positions: &'static [Vec2]) -> Self {
        let reached = (0..=size.area() * sample_positions.len()).map(|_| AtomicU32::new(0)).collect();
        Self { size: size.as_dvec2().as_ivec2(), sample_positions, reached }
    }

    #[inline(always)]
    fn slot(&self, plane: i32, pixel: IVec2) -> u32 {
        1 + ((plane * self.size.y + pixel.y) * self.size.x + pixel.x) as u32
    }

    #[inline(always)]
    fn may_show(&self, slot: u32, nearness: f32) -> bool {
        nearness + DEPTH_MARGIN >= f32::from_bits(self.reached[slot as usize].load(Relaxed))
    }

    /// Whether what has claimed so far is in front of all of a box, which is in pixels and nearness.
    pub fn hides(&self, Bounds { min, max }: Bounds) -> bool {
        let first = (min.xy() - 1.0).as_ivec2().max(IVec2::ZERO);
        let last = (max.xy() + 1.0).as_ivec2().min(self.size - 1);
        let hides_row = |plane, y| {
            !(first.x..=last.x).any(|x| self.may_show(self.slot(plane, IVec2::new(x, y)), max.z as f32))
        };
        (0..self.sample_positions.len() as i32).all(|plane| (first.y..=last.y).all(|y| hides_row(plane, y)))
    }

    /// Faces that are not solid hide nothing.
    pub fn claim(&self, projected: &Projected, runs: Vec<FaceRun>, are_solid: bool) -> Claims {
        let of_run = |run: FaceRun| {
            let faces = run.faces();
            let corners = gathered(&projected.vertices, &picked(projected.mesh.triangles(), &faces));
            let mut spanning = Vec::new();
            select(&mut spanning, 0..corners.len(), |at| {
                self.spans_samples(corners[at], projected.margin_px)
            });
            let mut claims = Vec::with_capacity(spanning.len());
            for at in spanning {
                self.claim_for(projected, faces[at], corners[at], &mut claims);
            }
            if !are_solid {
                return (self.those_that_may_show(&claims), Vec::new());
            }
            // In a loop of their own, the processor can wait for many slots at once.
            for claim in &claims {
                self.mark(
                    claim.slot,
                    claim.least_nearness.to_bits() * u32::from(claim.sides.must_be_inside()),
                );
            }
            let claims = self.those_that_may_show(&claims);
            let halves: Vec<_> = claims.iter().filter_map(|claim| HalfClaim::new(projected, claim)).collect();
            (claims, halves)
        };
        let (claims, halves): (Vec<_>, Vec<_>) = runs.into_par_iter().with_max_len(16).map(of_run).unzip();
        let mut halves: Vec<_> = halves.into_iter().flatten().collect();
        halves.par_sort_unstable();
        for [a, b] in halves.array_windows() {
            if a.slot == b.slot && a.edge == b.edge && a.is_left != b.is_left {
                self.mark(a.slot, a.least_nearness_bits.min(b.least_nearness_bits));
            }
        }
        Claims(claims)
    }

    /// A mark that is lost to another thread only keeps a triangle that is hidden.
    #[inline(always)]
    fn mark(&self, slot: u32, nearness_bits: u32) {
        let reached = &self.reached[slot as usize];
        reached.store(reached.load(Relaxed).max(nearness_bits), Relaxed);
    }

    /// The triangles that may show anticlockwise, and clockwise, in order.
    pub fn kept(&self, claims: Claims) -> [Vec<u32>; 2] {
        let of_run = |claims: Vec<Claim>| {
            let mut claims = self.those_that_may_show(&claims);
            claims.dedup_by_key(|claim| claim.face);
            claims
        };
        let runs: Vec<_> = claims.0.into_par_iter().map(of_run).collect();
        // Of two faces in one plane, the first must still be drawn first.
        [0, 1].map(|side| {
            let claims = runs.iter().flatten().filter(|claim| claim.windings[side]);
            let mut faces: Vec<_> = claims.map(|claim| claim.face).collect();
            faces.par_sort_unstable();
            faces
        })
    }

    fn those_that_may_show(&self, claims: &[Claim]) -> Vec<Claim> {
        let mut kept = Vec::new();
        select(&mut kept, claims.iter().copied(), |claim| self.may_show(claim.slot, claim.nearness));
        kept.shrink_to_fit();
        kept
    }

    /// Whether both a column and a row of samples may cross a triangle's box. They lie at the middles of a grid.
    #[inline(always)]
    fn spans_samples(&self, [a, b, c]: [Vec3A; 3], margin_px: f32) -> bool {
        let per_px = self.sample_positions.len() as f32;
        let samples_before = |pixel: Vec3A| truncated(pixel * per_px + 0.5);
        let first = samples_before(a.min(b).min(c) - margin_px);
        let end = samples_before(a.max(b).max(c) + margin_px);
        (a + b + c).x.is_nan() | ((first.x < end.x) & (first.y < end.y))
    }

    #[inline(always)]
    fn claim_for(&self, projected: &Projected, face: u32, corners: [Vec3A; 3], claims: &mut Vec<Claim>) {
        let [a, b, c] = corners;
        let margin_px = projected.margin_px;
        let low = a.min(b).min(c);
        let high = a.max(b).max(c);
        let windings = projected.possible_windings(corners);
        let edges = Edges::new(corners, margin_px);
        for (plane, &position) in (0..).zip(self.sample_positions) {
            // Adding 1 makes truncation round down.
            let shift = 1.0 - Vec3A::from((position, 0.0));
            let first = truncated(low + shift - margin_px);
            let end = truncated(high + shift + margin_px);
            if (a + b + c).x.is_nan() || (end - first).element_product() > MOST_TESTED {
                return claims.push(Claim { face, nearness: 1.0, windings, ..Claim::default() });
            }
            for y in first.y..end.y {
                for x in first.x..end.x {
                    let slot = self.slot(plane, IVec2::new(x, y));
                    let sides = edges.sides(IVec2::new(x, y).as_vec2() + position);
                    claims.push(Claim {
                        face,
                        slot,
                        nearness: high.z,
                        least_nearness: low.z,
                        sides,
                        windings,
                    });
                    claims.truncate(claims.len() - usize::from(!sides.may_be_inside()));
                }
            }
        }
    }
}

impl HalfClaim {
    #[inline(always)]
    fn new(projected: &Projected, claim: &Claim) -> Option<Self> {
        let (edge, is_left) = claim.sides.deciding_edge()?;
        let triangle = projected.mesh.triangles()[claim.face as usize];
        let from = triangle[edge];
        let to = triangle[(edge + 1) % 3];
        Some(Self {
            slot: claim.slot,
            edge: [from.min(to), from.max(to)],
            is_left: is_left == (from < to),
            least_nearness_bits: claim.least_nearness.to_bits(),
        })
    }
}

/// Of x and y. It is one instruction, where `as` must look out for overflow.
#[inline(always)]
fn truncated(vector: Vec3A) -> IVec2 {
    let whole: i32x4 = f32x4::from_array(vector.extend(0.0).to_array()).fast_trunc_int();
    IVec2::from_slice(whole.as_array())
}
