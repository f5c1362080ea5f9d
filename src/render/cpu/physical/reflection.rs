//! What a finish sends toward the eye. docs/lighting.md has the model and its sources.
//!
//! From the top, a surface is a clear coat, a sheen, the gloss of its base, and within that a diffuse or a clear body.
//! Each layer passes on what it does not reflect, so a white one neither gains nor loses any light.

use std::f32::consts::PI;

use glam::{Vec2, Vec3, Vec4};

use super::environment::Sky;
use super::finish::Finish;
use crate::light::{LEAST_SHEEN_ROUGHNESS, mix, sheen_lobe, smoothstep};
use crate::render::cpu::film::Film;
use crate::render::lighting::PlacedLamp;
use crate::render::maps::LEAST_FACING;

/// That of an index of 1.5.
const COAT_REFLECTANCE: f32 = 0.04;
/// A lamp has no size, so a perfect mirror would show nothing of it.
const LEAST_LAMP_ROUGHNESS: f32 = 0.05;

/// A rough interface, as the eye sees it.
#[derive(Clone, Copy, Default)]
struct Gloss {
    normal: Vec3,
    /// The cosine between normal and eye.
    facing: f32,
    roughness: f32,
    /// From [`Reflectance`](crate::light::Reflectance).
    lobe: Vec4,
    mean_albedo: f32,
}

/// The two ends of Schlick's curve, with the gain from light that bounces between facets.
#[derive(Clone, Copy, Default)]
struct Fresnel {
    head_on: Vec3,
    grazing: Vec3,
}

/// All of a finish's layers that does not depend on where light comes from.
#[derive(Default)]
struct Stack {
    eye: Vec3,
    base: Gloss,
    base_fresnel: Fresnel,
    diffuse: Vec3,
    transmitted: Vec3,
    sheen_albedo: f32,
    /// The mean of the unit vectors that its light comes from.
    sheen_source: Vec3,
    /// The share of light that gets past each upper layer.
    below_sheen: f32,
    coat: Gloss,
    coat_fresnel: Fresnel,
    below_coat: f32,
}

/// A normal that faces away is bent to the horizon, and a hair short of it so that it never vanishes.
#[inline(always)]
fn gloss_of(sky: &Sky, normal: Vec3, eye: Vec3, roughness: f32) -> Gloss {
    let seen = (normal + eye * (LEAST_FACING - normal.dot(eye)).max(0.0) * 0.999).normalize_or(eye);
    let facing = seen.dot(eye).clamp(LEAST_FACING, 1.0);
    let place = Vec2::new(facing.sqrt(), roughness);
    Gloss {
        normal: seen,
        facing,
        roughness,
        lobe: sky.reflectance.lobes.at(place),
        mean_albedo: sky.reflectance.albedos.at(place).x,
    }
}

/// Turquin's compensation, with the geometric series of Kulla and Conty for the colour of later bounces.
#[inline(always)]
fn fresnel_of(gloss: &Gloss, head_on: Vec3, grazing: f32) -> Fresnel {
    let mean = head_on + (grazing - head_on) / 21.0;
    let again = mean * gloss.mean_albedo / (1.0 - mean * (1.0 - gloss.mean_albedo));
    let gain = 1.0 + again * (1.0 / (gloss.lobe.x + gloss.lobe.y) - 1.0);
    Fresnel { head_on: head_on * gain, grazing: grazing * gain }
}

#[inline(always)]
fn reflected_share(gloss: &Gloss, fresnel: &Fresnel) -> Vec3 {
    fresnel.head_on * gloss.lobe.x + fresnel.grazing * gloss.lobe.y
}

#[inline(always)]
fn stack_of(sky: &Sky, finish: &Finish, eye: Vec3) -> Stack {
    let base = gloss_of(sky, finish.normal, eye, finish.roughness);
    let dielectric = fresnel_of(&base, finish.reflectance, finish.grazing_reflectance);
    let metal = fresnel_of(&base, finish.colour, 1.0);
    let within = finish.colour
        * (1.0 - finish.metallic)
        * (1.0 - reflected_share(&base, &dielectric).max_element()).max(0.0);
    let mut stack = Stack {
        eye,
        base,
        base_fresnel: Fresnel {
            head_on: mix(dielectric.head_on, metal.head_on, finish.metallic),
            grazing: mix(dielectric.grazing, metal.grazing, finish.metallic),
        },
        diffuse: within * (1.0 - finish.transmission),
        transmitted: within * finish.transmission,
        below_sheen: 1.0,
        below_coat: 1.0,
        ..Stack::default()
    };
    if finish.sheen_colour != Vec3::ZERO {
        let sheen = sky.reflectance.albedos.at(Vec2::new(base.facing.sqrt(), finish.sheen_roughness));
        stack.sheen_albedo = sheen.y;
        stack.sheen_source = base.normal * sheen.z + eye * sheen.w;
        stack.below_sheen -= finish.sheen_colour.max_element() * stack.sheen_albedo;
    }
    if finish.coat > 0.0 {
        stack.coat = gloss_of(sky, finish.coat_normal, eye, finish.coat_roughness);
        let clear = fresnel_of(&stack.coat, Vec3::splat(COAT_REFLECTANCE), 1.0);
        stack.coat_fresnel =
            Fresnel { head_on: clear.head_on * finish.coat, grazing: clear.grazing * finish.coat };
        stack.below_coat -= reflected_share(&stack.coat, &stack.coat_fresnel).x;
    }
    stack
}

/// Rough glass cannot blur what is behind it, so this share of what it lets through is the blurred environment.
fn frost(roughness: f32) -> f32 {
    smoothstep(0.1, 0.7, roughness)
}

/// Occlusion takes less of a narrow lobe that points along the normal (Lagarde and de Rousiers).
#[inline(always)]
fn glossy_environment(sky: &Sky, gloss: &Gloss, fresnel: &Fresnel, eye: Vec3, occlusion: f32) -> Vec3 {
    let mirrored = gloss.normal * 2.0 * gloss.facing - eye;
    let light = sky.radiance(mix(mirrored, gloss.normal, gloss.lobe.z), gloss.roughness * gloss.lobe.w);
    let narrow = ((gloss.facing + occlusion) * (gloss.facing + occlusion) - 1.0 + occlusion).clamp(0.0, 1.0);
    light * reflected_share(gloss, fresnel) * mix(narrow, occlusion, gloss.roughness)
}

/// Over a wide lobe with this mean vector. That of a cosine lobe is ⅔ long, so two opposite ones can match it.
fn broad_light(sky: &Sky, source: Vec3) -> Vec3 {
    mix(sky.irradiance(-source), sky.irradiance(source), (0.5 + 0.75 * source.length()).min(1.0))
}

#[inline(always)]
fn from_environment(sky: &Sky, finish: &Finish, stack: &Stack) -> Vec3 {
    let soft = sky.irradiance(stack.base.normal) * finish.occlusion;
    let mut light = glossy_environment(sky, &stack.base, &stack.base_fresnel, stack.eye, finish.occlusion)
        + stack.diffuse * soft;
    if finish.transmission > 0.0 {
        light += stack.transmitted
            * frost(finish.roughness)
            * sky.radiance(-stack.eye, finish.roughness)
            * finish.occlusion;
    }
    if finish.sheen_colour != Vec3::ZERO {
        light = light * stack.below_sheen
            + finish.sheen_colour
                * broad_light(sky, stack.sheen_source)
                * (stack.sheen_albedo * finish.occlusion);
    }
    if finish.coat > 0.0 {
        light = light * stack.below_coat
            + glossy_environment(sky, &stack.coat, &stack.coat_fresnel, stack.eye, finish.occlusion);
    }
    light
}

/// GGX times Smith's height-correlated visibility, times the light's cosine.
fn microfacet_lobe(gloss: &Gloss, eye: Vec3, toward: Vec3) -> f32 {
    let cosine = gloss.normal.dot(toward).clamp(0.0, 1.0);
    let roughness = gloss.roughness.max(LEAST_LAMP_ROUGHNESS);
    let alpha_squared = roughness * roughness * roughness * roughness;
    // One less the squared cosine would lose all its digits in a sharp highlight.
    let sine_squared =
        gloss.normal.cross(eye + toward).length_squared() / (eye + toward).length_squared().max(1e-12);
    let spread = mix(alpha_squared, 1.0, sine_squared);
    let facets = alpha_squared / (PI * spread * spread);
    let masking = cosine * mix(alpha_squared, 1.0, gloss.facing * gloss.facing).sqrt();
    let shadowing = gloss.facing * mix(alpha_squared, 1.0, cosine * cosine).sqrt();
    facets * cosine / (2.0 * (masking + shadowing))
}

fn glossy_lamp(gloss: &Gloss, fresnel: &Fresnel, eye: Vec3, toward: Vec3) -> Vec3 {
    let away = 1.0 - ((eye + toward).length() / 2.0).min(1.0);
    let schlick = mix(fresnel.head_on, fresnel.grazing, away * (away * away) * (away * away));
    schlick * microfacet_lobe(gloss, eye, toward)
}

/// The radiance for an irradiance of 1 across a beam from this direction.
fn from_direction(finish: &Finish, stack: &Stack, toward: Vec3) -> Vec3 {
    let normal = stack.base.normal;
    let cosine = normal.dot(toward).clamp(0.0, 1.0);
    let mut light =
        glossy_lamp(&stack.base, &stack.base_fresnel, stack.eye, toward) + stack.diffuse * (cosine / PI);
    if finish.transmission > 0.0 {
        light += stack.transmitted
            * microfacet_lobe(&stack.base, stack.eye, toward - normal * 2.0 * normal.dot(toward));
    }
    if finish.sheen_colour != Vec3::ZERO {
        let halfway_cosine = (cosine + stack.base.facing) / (stack.eye + toward).length().max(1e-6);
        let sheen = sheen_lobe(
            stack.base.facing,
            cosine,
            halfway_cosine,
            finish.sheen_roughness.max(LEAST_SHEEN_ROUGHNESS),
        );
        light = light * stack.below_sheen + finish.sheen_colour * (sheen * cosine);
    }
    if finish.coat > 0.0 {
        light = light * stack.below_coat + glossy_lamp(&stack.coat, &stack.coat_fresnel, stack.eye, toward);
    }
    light
}

fn from_lamp(finish: &Finish, stack: &Stack, place: Vec3, lamp: &PlacedLamp) -> Vec3 {
    let offset = lamp.place - place * lamp.is_near;
    let distance_squared = offset.length_squared().max(1e-12);
    let toward = offset / distance_squared.sqrt();
    let of_range = distance_squared * lamp.inverse_range_squared;
    let cone = (lamp.cone_offset - lamp.cone_axis.dot(toward)).clamp(0.0, 1.0);
    from_direction(finish, stack, toward)
        * lamp.light
        * ((1.0 - of_range * of_range).max(0.0) * cone * cone / distance_squared)
}

/// A highlight on glass is at least as opaque as it is bright, or it would be lost over a transparent background.
#[inline(always)]
pub fn lit(sky: &Sky, finish: &Finish, place: Vec3, eye: Vec3) -> Film {
    let stack = stack_of(sky, finish, eye);
    let mut light = from_environment(sky, finish, &stack) + finish.emission * stack.below_coat;
    for lamp in &sky.lighting.lamps {
        light += from_lamp(finish, &stack, place, lamp);
    }
    let colour = sky.developed(light);
    let let_through =
        stack.transmitted * ((1.0 - frost(finish.roughness)) * stack.below_sheen * stack.below_coat);
    Film { colour, opacity: (1.0 - let_through).max(colour) }
}
