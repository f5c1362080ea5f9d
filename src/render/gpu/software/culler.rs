//! Leaves out triangles that cannot show. Most of a dense mesh's fall between the samples, or behind other small ones.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use glam::{DMat4, DVec3, IVec2, Vec2, Vec3, Vec3Swizzles, Vec4Swizzles};
use rayon::prelude::*;

use super::backs;
use super::margins::{DEPTH_MARGIN, ROUNDING_PX, possible_windings};
use crate::camera::Size;
use crate::scene::{Mesh, Primitive};

/// A triangle with more samples than this in its box is kept untested.
const MOST_TESTED: i32 = 6;
/// Triangles to a task.
const RUN: usize = 1 << 14;

pub struct Culler<'a> {
    mesh: &'a Mesh,
    size: IVec2,
    sample_positions: &'static [Vec2],
    /// Within this of an edge a sample may go either way.
    margin_px: f32,
    /// Each vertex's pixel position and nearness, which runs from 1 down to 0; NaN outside the view volume, or
    /// where the driver may put it elsewhere.
    vertices: Vec<Vec3>,
    /// For each sample, the bits of a nearness that some surface is sure to reach there. Slot 0 stays 0.
    /// Empty where triangles are too large for a test of each sample to win anything.
    reached: Vec<AtomicU32>,
}

/// A sample that a triangle may cover, and the most that its nearness can be there.
struct Claim {
    face: u32,
    slot: u32,
    nearness: f32,
}

impl<'a> Culler<'a> {
    pub fn new(
        mesh: &'a Mesh,
        pixel_from_object: DMat4,
        size: Size,
        sample_positions: &'static [Vec2],
        margin_px: f32,
    ) -> Self {
        let slots = size.area() * sample_positions.len();
        // The driver has positions in f32, relative to the whole mesh. Nearer than this, their rounding eats the margin.
        let px_per_unit_at_w_1 =
            pixel_from_object.row(0).xyz().length().max(pixel_from_object.row(1).xyz().length());
        let least_w =
            3.0 * f64::from(f32::EPSILON / ROUNDING_PX) * mesh.shape.bounds.scale() * px_per_unit_at_w_1;
        let project = |position: &DVec3| {
            let homogeneous = pixel_from_object * position.extend(1.0);
            let pixel = homogeneous.xyz() * homogeneous.w.recip();
            let is_inside = homogeneous.w > least_w
                && pixel.min_element() > 0.0
                && pixel.cmplt(size.as_dvec2().extend(1.0)).all();
            if is_inside { pixel.as_vec3() } else { Vec3::NAN }
        };
        Self {
            mesh,
            size: size.as_dvec2().as_ivec2(),
            sample_positions,
            margin_px,
            vertices: mesh.positions().par_iter().map(project).collect(),
            reached: (0..if mesh.triangles().len() < slots / 4 { 0 } else { slots + 1 })
                .map(|_| AtomicU32::new(0))
                .collect(),
        }
    }

    /// Those of a primitive's triangles that may show anticlockwise, and clockwise. Faces with holes hide nothing.
    pub fn keep(&self, primitive: &Primitive) -> [Vec<u32>; 2] {
        let faces = primitive.triangles.clone();
        // Either winding may be the side that is not drawn, so a single-sided face hides nothing here.
        let are_solid = primitive.material.alpha.cutoff().is_none() && !primitive.material.is_single_sided;
        if self.reached.is_empty() {
            return backs::by_side(
                self.mesh,
                &self.vertices,
                self.size.as_vec2(),
                self.margin_px,
                faces,
                are_solid,
            );
        }
        let claims_of_run = |start: usize| {
            let mut claims = Vec::new();
            (start..faces.end.min(start + RUN)).for_each(|face| self.claim(face, are_solid, &mut claims));
            claims
        };
        let claims: Vec<_> = faces.clone().into_par_iter().step_by(RUN).map(claims_of_run).collect();
        let kept_of_run = |mut claims: Vec<Claim>| {
            claims.retain(|claim| {
                claim.nearness + DEPTH_MARGIN
                    >= f32::from_bits(self.reached[claim.slot as usize].load(Relaxed))
            });
            claims.dedup_by_key(|claim| claim.face);
            let mut kept = [Vec::new(), Vec::new()];
            for Claim { face, .. } in claims {
                let corners =
                    self.mesh.triangles()[face as usize].map(|vertex| self.vertices[vertex as usize]);
                for (kept, is_possible) in kept.iter_mut().zip(possible_windings(corners, self.margin_px)) {
                    kept.extend(is_possible.then_some(face));
                }
            }
            kept
        };
        let runs: Vec<_> = claims.into_par_iter().map(kept_of_run).collect();
        [0, 1].map(|side| runs.iter().flat_map(|run| &run[side]).copied().collect())
    }

    #[inline(always)]
    fn claim(&self, face: usize, is_solid: bool, claims: &mut Vec<Claim>) {
        let [a, b, c] = self.mesh.triangles()[face];
        let a = self.vertices[a as usize];
        let b = self.vertices[b as usize];
        let c = self.vertices[c as usize];
        let low = a.min(b).min(c);
        let high = a.max(b).max(c);
        let face = face as u32;
        for (plane, &position) in (0..).zip(self.sample_positions) {
            // Adding 1 makes truncation round down.
            let first = (low.xy() - position + (1.0 - self.margin_px)).as_ivec2();
            let end = (high.xy() - position + (1.0 + self.margin_px)).as_ivec2();
            if (a.x + b.x + c.x).is_nan() || (end - first).element_product() > MOST_TESTED {
                return claims.push(Claim { face, slot: 0, nearness: 1.0 });
            }
            for y in first.y..end.y {
                for x in first.x..end.x {
                    let (may, must) = coverage(
                        [a.xy(), b.xy(), c.xy()],
                        IVec2::new(x, y).as_vec2() + position,
                        self.margin_px,
                    );
                    let slot = 1 + ((plane * self.size.y + y) * self.size.x + x) as u32;
                    if may {
                        claims.push(Claim { face, slot, nearness: high.z });
                    }
                    if must & is_solid {
                        // A store that is lost to another thread only keeps a triangle that is hidden.
                        let reached = &self.reached[slot as usize];
                        reached.store(reached.load(Relaxed).max(low.z.to_bits()), Relaxed);
                    }
                }
            }
        }
    }
}

/// Whether a triangle of either winding may cover a sample, and whether it must.
#[inline(always)]
fn coverage([a, b, c]: [Vec2; 3], sample: Vec2, margin_px: f32) -> (bool, bool) {
    let a = a - sample;
    let b = b - sample;
    let c = c - sample;
    let sides = glam::Vec3A::new(a.perp_dot(b), b.perp_dot(c), c.perp_dot(a));
    let margins = glam::Vec3A::new(
        (b - a).abs().element_sum(),
        (c - b).abs().element_sum(),
        (a - c).abs().element_sum(),
    ) * margin_px;
    (
        sides.cmpge(-margins).all() | sides.cmple(margins).all(),
        sides.cmpgt(margins).all() | sides.cmplt(-margins).all(),
    )
}
