//! The colours, distances and normals that a candidate may give.

use glam::{DVec2, IVec2, Vec3, Vec4, dvec2};

use super::blending::ColourRange;
use super::candidates::{Candidate, Owner};
use super::sensitivity;
use crate::compare::{DEPTH_TOLERANCE, NORMAL_TOLERANCE};
use crate::picture::srgb;
use crate::render::cpu::backdrop::backdrop;
use crate::render::cpu::paint::Nudge;
use crate::render::cpu::shade::{Shader, Surface};
use crate::render::cpu::vertex::VertexStage;
use crate::render::frame::Item;
use crate::render::maps::Texel;
use crate::render::precision::Precision;
use crate::render::settings::Style;

/// The middle and the corners of a square.
const AROUND: [DVec2; 5] =
    [DVec2::ZERO, dvec2(-1.0, -1.0), dvec2(1.0, -1.0), dvec2(-1.0, 1.0), dvec2(1.0, 1.0)];

pub struct Ranger<'a> {
    stage: &'a VertexStage<'a>,
    shader: Shader<'a>,
    precision: Precision,
}

impl<'a> Ranger<'a> {
    pub fn new(stage: &'a VertexStage<'a>, precision: Precision) -> Self {
        Self { stage, shader: Shader::new(stage), precision }
    }

    /// `None` where it may or may not be cut out.
    pub fn is_solid(&self, candidate: &Candidate, pixel: IVec2) -> Option<bool> {
        let Owner::Face(item) = candidate.owner else { return Some(true) };
        if candidate.may_be_dropped {
            return None;
        }
        let Some(cutoff) = self.stage.cutoff(item) else { return Some(true) };
        let albedo =
            self.albedo(&self.surface(item), candidate, self.reach_px(item, candidate, pixel), pixel);
        // An alpha of 8 bits may be rounded either way.
        let [least, most] = [albedo.least.w - 1e-3, albedo.most.w + 1e-3].map(|alpha| alpha >= cutoff);
        (least == most).then_some(most)
    }

    /// Premultiplied.
    pub fn colour(&self, candidate: &Candidate, pixel: IVec2) -> ColourRange {
        let item = match candidate.owner {
            Owner::Face(item) => item,
            Owner::Point(_, colour) | Owner::Line(colour) => {
                return ColourRange::exactly(colour.to_linear().with_w(1.0));
            }
        };
        let frame = self.stage.frame;
        let surface = self.surface(item);
        let reach_px = self.reach_px(item, candidate, pixel);
        let normal = surface.normal_beside(pixel, DVec2::ZERO);
        let turn = normal_turn(&surface, candidate, reach_px, pixel);
        if frame.settings.style == Style::Normals {
            let encoded = |normal: Vec3| {
                (normal * 0.5 + 0.5).clamp(Vec3::ZERO, Vec3::ONE).map(srgb::to_linear).extend(1.0)
            };
            return ColourRange { least: encoded(normal - turn), most: encoded(normal + turn) };
        }
        if let Some(detail) = &surface.detail {
            let room = sensitivity::Room {
                reach_px,
                turn,
                growth: self.growth(candidate),
                precision: self.precision,
            };
            return sensitivity::range(frame, detail, room, |nudge| {
                self.shader.shade_detailed(&surface, detail, pixel, nudge)
            });
        }
        let mut colour = self.albedo(&surface, candidate, reach_px, pixel);
        if !surface.unlit {
            // No light changes faster than the normal does, times its strength.
            let lights = frame.lights;
            let change = turn * (lights.key.length() + lights.fill.length() + lights.head);
            let light = self.shader.light(normal, pixel);
            colour.least *= Vec4::splat((light - change).max(lights.ambient)).with_w(1.0);
            colour.most *= Vec4::splat(light + change).with_w(1.0);
        }
        let emission = self.emission(&surface, candidate, reach_px, pixel);
        colour.least += emission.least;
        colour.most += emission.most;
        colour.map(|colour| {
            if candidate.blends {
                srgb::premultiply(colour.min(Vec4::ONE))
            } else {
                colour.min(Vec4::ONE).with_w(1.0)
            }
        })
    }

    pub fn may_give(&self, candidate: &Candidate, pixel: IVec2, texel: Texel) -> bool {
        let (id, normal, turn) = match candidate.owner {
            Owner::Line(_) => return false,
            Owner::Point(item, _) => (self.stage.id_of_point(item), self.shader.toward_eye(pixel), 0.0),
            Owner::Face(item) => {
                let surface = self.surface(item);
                let turn = normal_turn(&surface, candidate, self.reach_px(item, candidate, pixel), pixel);
                (self.stage.id_of_triangle(item), self.shader.normal(&surface, pixel), turn)
            }
        };
        let [a, b] =
            candidate.depth.map(|depth| self.shader.distance(pixel, depth.clamp(-1.0, 1.0 - f64::EPSILON)));
        let slack = DEPTH_TOLERANCE * candidate.scale;
        let is_at_distance = (a.min(b) - slack..=a.max(b) + slack).contains(&texel.distance.into());
        texel.id == id
            && is_at_distance
            && f64::from(texel.normal.distance(normal) - turn) <= NORMAL_TOLERANCE
    }

    /// Premultiplied.
    pub fn backdrop(&self, pixel: IVec2) -> ColourRange {
        let turns =
            Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).map(|axis| axis * sensitivity::LEAST_TURN);
        let at = |turn| ColourRange::exactly(backdrop(&self.shader, pixel, turn));
        turns
            .filter(|_| self.stage.frame.settings.show_environment)
            .map(at)
            .fold(at(Vec3::ZERO), ColourRange::union)
    }

    /// By how much a pixel's footprint in a texture may be larger, as a factor.
    fn growth(&self, candidate: &Candidate) -> f32 {
        ((1.0 + self.precision.mip_levels()) / (1.0 - candidate.stretch)) as f32
    }

    fn surface(&self, item: Item) -> Surface<'a> {
        self.shader.surface(&self.stage.attributes(item))
    }

    /// Attributes are divided by 1/w, so there is no saying what they are where that passes through 0: beyond the
    /// horizon of a face that is seen nearly edge-on.
    fn reach_px(&self, item: Item, candidate: &Candidate, pixel: IVec2) -> f64 {
        let (origin, [a, b, c]) = self.stage.homogeneous_corners(&self.stage.attributes(item));
        let inverse_w = (b.cross(c) + c.cross(a) + a.cross(b)) * a.dot(b.cross(c)).signum();
        let least = inverse_w.dot((pixel - origin).as_dvec2().extend(1.0))
            - candidate.reach_px * inverse_w.truncate().abs().element_sum();
        if least > 0.0 { candidate.reach_px } else { f64::INFINITY }
    }

    fn albedo(&self, surface: &Surface, candidate: &Candidate, reach_px: f64, pixel: IVec2) -> ColourRange {
        self.painted(surface, candidate, reach_px, surface.base_colour, |nudge| {
            surface.nudged_albedo(pixel, nudge)
        })
    }

    fn emission(&self, surface: &Surface, candidate: &Candidate, reach_px: f64, pixel: IVec2) -> ColourRange {
        if surface.emission == Vec4::ZERO {
            return ColourRange::exactly(Vec4::ZERO);
        }
        self.painted(surface, candidate, reach_px, surface.emission, |nudge| surface.emitted(pixel, nudge))
    }

    /// The range of a colour that comes from a surface's paint, and is nowhere above `most`.
    fn painted(
        &self,
        surface: &Surface,
        candidate: &Candidate,
        reach_px: f64,
        most: Vec4,
        colour: impl Fn(Nudge) -> Vec4,
    ) -> ColourRange {
        let exact = ColourRange::exactly(colour(Nudge::default()));
        if !surface.is_painted() {
            return exact;
        }
        if !reach_px.is_finite() || (surface.is_textured() && candidate.is_clockwise.is_none()) {
            return ColourRange { least: Vec4::ZERO, most };
        }
        let growth = self.growth(candidate);
        let filterings = AROUND.iter().flat_map(|around| {
            [1.0, growth, 1.0 / growth]
                .map(|footprint| ((around * self.precision.texels()).as_vec2(), footprint - 1.0))
        });
        let nudges = filterings.take(if surface.is_textured() { usize::MAX } else { 1 }).flat_map(
            |(texels, footprint)| {
                AROUND.map(|around| Nudge {
                    pixels: around * reach_px,
                    texels,
                    footprint,
                    ..Nudge::default()
                })
            },
        );
        nudges.map(|nudge| ColourRange::exactly(colour(nudge))).fold(exact, ColourRange::union)
    }
}

/// How far the unit normal may be from the exact one. A face that is turned over gets the opposite.
fn normal_turn(surface: &Surface, candidate: &Candidate, reach_px: f64, pixel: IVec2) -> f32 {
    let exact = surface.normal_beside(pixel, DVec2::ZERO);
    let turn = AROUND
        .map(|around| surface.normal_beside(pixel, around * reach_px).distance(exact))
        .into_iter()
        .fold(0.0, f32::max);
    // Only within a right angle do the corners of the square bound what lies between them.
    if candidate.is_clockwise.is_some() && reach_px.is_finite() && turn < std::f32::consts::SQRT_2 {
        turn
    } else {
        2.0
    }
}
