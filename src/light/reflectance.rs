//! How much a rough surface reflects, and from where, by the angle at which it is seen.
//!
//! [`Prefiltered`](super::Prefiltered) has the lobes of surfaces that are seen head-on, which are round. Seen from the
//! side, a lobe leans toward the normal and gets narrower. The round lobe that stands in for it is the one with the same
//! mean of its unit vectors: that mean's direction gives the lean, and its length the roughness.

use std::f32::consts::{PI, TAU};
use std::sync::OnceLock;

use glam::{DVec2, DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::table::Table;
use crate::bulk::cached;

const SIDE: usize = 32;
/// Sheen that is smoother than this has a lobe too thin to be seen.
pub const LEAST_SHEEN_ROUGHNESS: f32 = 0.15;

/// Both tables go across by the square root of the cosine between normal and eye, and down by roughness.
pub struct Reflectance {
    /// The shares of the reflectance at 0° and at 90° in what is reflected once; the lobe's lean from the mirror
    /// direction to the normal; and the round lobe's roughness over the surface's.
    pub lobes: Table,
    /// What a white metal reflects once, as a mean over all views; what white sheen reflects; and the mean of the unit
    /// vectors that the sheen's light comes from, as shares of the normal and the eye.
    pub albedos: Table,
}

/// Integrals over the lobe of a white GGX surface, with the eye toward −x and the normal along z.
#[derive(Clone, Copy)]
struct Lobe {
    facing: f64,
    albedo: f64,
    /// The part of that which Schlick's approximation gives to the reflectance at 90°.
    grazing: f64,
    /// Its x and z.
    mean_direction: DVec2,
}

static TABLES: OnceLock<Reflectance> = OnceLock::new();

impl Reflectance {
    pub fn get() -> &'static Self {
        cached(&TABLES, Self::new)
    }

    pub fn is_built() -> bool {
        TABLES.get().is_some()
    }

    fn new() -> Self {
        let turns: Vec<_> = (0..12).map(|step| half_turn(step, 12).as_dvec2()).collect();
        let place = |index: usize| Table::place(SIDE, index % SIDE, index / SIDE);
        let lobes: Vec<_> =
            (0..SIDE * SIDE).into_par_iter().map(|index| Lobe::new(place(index), &turns)).collect();
        let round: Vec<_> = lobes.chunks(SIDE).map(|row| row[SIDE - 1].mean_direction.length()).collect();
        let entry = |(index, lobe): (usize, &Lobe)| {
            // Where the surface is a mirror, the ratio is that of the next row.
            let row = (index / SIDE).max(1);
            let narrowing =
                place_among(&round, lobes[row * SIDE + index % SIDE].mean_direction.length()) / row as f64;
            [lobe.albedo - lobe.grazing, lobe.grazing, lobe.lean(), narrowing]
                .map(|value| value as f32)
                .into()
        };
        let albedos = |at: Vec2| {
            let row = &lobes[(at.y * (SIDE - 1) as f32).round() as usize * SIDE..][..SIDE];
            Vec4::from((mean_albedo(row), sheen_integrals(facing(at), at.y)))
        };
        Self {
            lobes: Table { side: SIDE, values: lobes.iter().enumerate().map(entry).collect() }.stored(1.0),
            albedos: Table::from_fn(SIDE, albedos).stored(1.0),
        }
    }
}

/// Just short of 1, where a lean would have no direction.
fn facing(place: Vec2) -> f32 {
    (place.x * place.x).clamp(1e-4, 0.999)
}

/// The middle of one of `count` steps round half a circle.
fn half_turn(step: usize, count: usize) -> Vec2 {
    let (sine, cosine) = libm::sincosf(PI * (step as f32 + 0.5) / count as f32);
    Vec2::new(cosine, sine)
}

impl Lobe {
    /// It goes through the microfacets that the eye sees, as Dupuy and Benyoub sample them: by a spherical cap.
    fn new(place: Vec2, turns: &[DVec2]) -> Self {
        const RINGS: usize = 24;
        let facing = f64::from(facing(place));
        let alpha = f64::from(place.y * place.y).max(1e-4);
        let eye = DVec3::new(-(1.0 - facing * facing).sqrt(), 0.0, facing);
        let stretch = DVec3::new(alpha, alpha, 1.0);
        let stretched_eye = (eye * stretch).normalize();
        // One half more than Smith's Λ.
        let masking =
            |cosine: f64| (alpha * alpha * (1.0 - cosine * cosine) + cosine * cosine).sqrt() / (2.0 * cosine);
        let mut lobe = Self { facing, albedo: 0.0, grazing: 0.0, mean_direction: DVec2::ZERO };
        for ring in 0..RINGS {
            // Rings crowd toward the cap's rim, which is the lobe's long tail.
            let from_rim = (ring as f64 + 0.5) / RINGS as f64;
            let height = from_rim * from_rim * (1.0 + stretched_eye.z) - stretched_eye.z;
            let share = 2.0 * from_rim / (RINGS * turns.len()) as f64;
            for turn in turns {
                let on_cap = (turn * (1.0 - height * height).sqrt()).extend(height);
                let facet = ((on_cap + stretched_eye) * stretch).normalize();
                let light = facet * 2.0 * facet.dot(eye) - eye;
                if light.z > 0.0 {
                    let weight = share * (masking(facing) + 0.5) / (masking(facing) + masking(light.z));
                    let away = 1.0 - facet.dot(eye);
                    lobe.albedo += weight;
                    lobe.grazing += weight * away * (away * away) * (away * away);
                    lobe.mean_direction += DVec2::new(light.x, light.z) * weight;
                }
            }
        }
        lobe.mean_direction /= lobe.albedo;
        lobe
    }

    /// The share of the normal, in a mix with the mirror direction that points along the mean.
    fn lean(&self) -> f64 {
        let mirror = DVec2::new((1.0 - self.facing * self.facing).sqrt(), self.facing);
        let past_mirror = mirror.perp_dot(self.mean_direction);
        past_mirror / (past_mirror + self.mean_direction.x)
    }
}

/// The index, with a fraction, at which a falling list has this value.
fn place_among(falling: &[f64], value: f64) -> f64 {
    let after = falling.partition_point(|&entry| entry > value).clamp(1, falling.len() - 1);
    let share = (falling[after - 1] - value) / (falling[after - 1] - falling[after]);
    (after - 1) as f64 + share.clamp(0.0, 1.0)
}

/// Weighted by the cosine, which is the square of the place in the row.
fn mean_albedo(row: &[Lobe]) -> f32 {
    let weight =
        |column: usize| (column * column * column) as f64 * if column == SIDE - 1 { 0.5 } else { 1.0 };
    let sum: f64 = row.iter().enumerate().map(|(column, lobe)| lobe.albedo * weight(column)).sum();
    (sum / (0..SIDE).map(weight).sum::<f64>()) as f32
}

/// Estevez and Kulla's distribution of fibres, times Neubelt and Pettineo's visibility. The cosines are to the normal.
pub fn sheen_lobe(facing: f32, light_cosine: f32, halfway_cosine: f32, roughness: f32) -> f32 {
    let exponent = 1.0 / (roughness * roughness);
    let sine_squared = (1.0 - halfway_cosine * halfway_cosine).max(1e-6);
    let fibres = (2.0 + exponent) * libm::powf(sine_squared, exponent / 2.0) / TAU;
    fibres / (4.0 * (light_cosine + facing - light_cosine * facing))
}

fn sheen_integrals(facing: f32, roughness: f32) -> Vec3 {
    const RINGS: usize = 12;
    const TURNS: usize = 8;
    let eye = Vec2::new((1.0 - facing * facing).sqrt(), 0.0).extend(facing);
    let turns: [_; TURNS] = std::array::from_fn(|step| half_turn(step, TURNS));
    let mut albedo = 0.0;
    let mut moment = Vec3::ZERO;
    for ring in 0..RINGS {
        let root = (ring as f32 + 0.5) / RINGS as f32;
        let cosine = root * root;
        let solid_angle = 2.0 * root * TAU / (RINGS * TURNS) as f32;
        for turn in turns {
            let light = (turn * (1.0 - cosine * cosine).sqrt()).extend(cosine);
            let lobe =
                sheen_lobe(facing, cosine, (light + eye).normalize().z, roughness.max(LEAST_SHEEN_ROUGHNESS));
            albedo += lobe * cosine * solid_angle;
            moment += light * lobe * cosine * solid_angle;
        }
    }
    let mean = moment / albedo.max(1e-30);
    Vec3::new(albedo.min(1.0), mean.z - mean.x / eye.x * facing, mean.x / eye.x)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// At a roughness of 1 the facets face all ways alike, and head-on the integral comes to 1 − ln 2.
    #[test]
    fn the_roughest_and_the_smoothest_surface_have_their_closed_forms() {
        let albedo = |place| Reflectance::get().lobes.at(place).truncate().truncate().element_sum();
        assert!((albedo(Vec2::ONE) - (1.0 - std::f32::consts::LN_2)).abs() < 3e-3);
        let mirror = Reflectance::get().lobes.at(Vec2::new(0.5_f32.sqrt(), 0.0));
        assert!(mirror.truncate().abs_diff_eq([31.0 / 32.0, 1.0 / 32.0, 0.0].into(), 2e-3), "{mirror}");
    }
}
