//! Colour that changes over a triangle: vertex colours and textures.

use std::ops::{Add, Mul, Sub};
use std::sync::Arc;

use glam::{DMat3, DVec2, DVec3, IVec2, Vec2, Vec3, Vec4};

use super::sampler;
use crate::scene::{Levels, Material, Mesh, Sampler, Texture};

/// A way in which another renderer's interpolation and filtering may differ.
#[derive(Clone, Copy, Default)]
pub struct Nudge {
    pub pixels: DVec2,
    pub texels: Vec2,
    /// The share by which a pixel's footprint in the texture is larger.
    pub footprint: f32,
    /// Added to what a physical material's maps give.
    pub values: Vec4,
    /// Added to the unit normal that it is lit with.
    pub normal: Vec3,
}

/// A triangle's perspective-correct weights, at any pixel.
#[derive(Clone, Copy)]
pub struct Weights {
    pub origin: IVec2,
    /// Takes (x, y, 1), counted from the origin, to a multiple of the corners' weights.
    pub from_pixel: DMat3,
}

/// The weights at one pixel, and at its neighbours across and down. A GPU takes those from a block of 2×2.
pub struct Spot {
    pub here: Vec3,
    beside: [Vec3; 2],
}

pub struct Paint<'a> {
    weights: Weights,
    colours: [Vec4; 3],
    base: Option<Mapping<'a>>,
    emission: Option<Mapping<'a>>,
}

/// A texture, and where the triangle's corners are in it.
struct Mapping<'a> {
    levels: Levels<'a>,
    sampler: Sampler,
    uvs: [Vec2; 3],
}

#[inline(always)]
pub fn interpolated<T>([a, b, c]: [T; 3], weights: Vec3) -> T
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f32, Output = T>,
{
    a + (b - a) * weights.y + (c - a) * weights.z
}

impl Weights {
    #[inline(always)]
    fn at(&self, pixel: IVec2, nudge: Nudge) -> Vec3 {
        let weights: DVec3 = self.from_pixel * ((pixel - self.origin).as_dvec2() + nudge.pixels).extend(1.0);
        (weights / weights.element_sum()).as_vec3()
    }

    /// Only textures need the neighbours.
    #[inline(always)]
    pub fn spot(&self, pixel: IVec2, nudge: Nudge, is_textured: bool) -> Spot {
        let here = self.at(pixel, nudge);
        let beside = |axis: IVec2| if is_textured { self.at(pixel ^ axis, nudge) } else { here };
        Spot { here, beside: [beside(IVec2::X), beside(IVec2::Y)] }
    }
}

impl Spot {
    pub fn sample(&self, levels: Levels, sampler: Sampler, uvs: [Vec2; 3], nudge: Nudge) -> Vec4 {
        let uv = interpolated(uvs, self.here);
        let change = |beside| (interpolated(uvs, beside) - uv) * (1.0 + nudge.footprint);
        sampler::sample(levels, sampler, uv, [change(self.beside[0]), change(self.beside[1])], nudge.texels)
    }
}

impl<'a> Paint<'a> {
    pub fn new(mesh: &Mesh, material: &'a Material, face: usize, weights: Weights) -> Self {
        let vertices = mesh.triangles()[face].map(|vertex| vertex as usize);
        let mapping = |(texture, sampler): &'a (Arc<Texture>, Sampler), uvs: &[Vec2]| Mapping {
            levels: texture.levels(sampler.encoding),
            sampler: *sampler,
            uvs: vertices.map(|vertex| uvs.get(vertex).copied().unwrap_or_default()),
        };
        Self {
            weights,
            colours: vertices.map(|vertex| mesh.colours.get(vertex).copied().unwrap_or(Vec4::ONE)),
            base: material.texture.as_ref().map(|texture| mapping(texture, &mesh.uvs)),
            emission: material.emission_texture.as_ref().map(|texture| mapping(texture, &mesh.emission_uvs)),
        }
    }

    pub fn is_textured(&self) -> bool {
        self.base.is_some() || self.emission.is_some()
    }

    #[inline(never)]
    pub fn albedo(&self, pixel: IVec2, nudge: Nudge) -> Vec4 {
        self.albedo_at(&self.weights.spot(pixel, nudge, self.base.is_some()), nudge)
    }

    #[inline(always)]
    pub fn albedo_at(&self, spot: &Spot, nudge: Nudge) -> Vec4 {
        let colour = interpolated(self.colours, spot.here).max(Vec4::ZERO).min(Vec4::ONE);
        self.base
            .as_ref()
            .map_or(colour, |base| colour * spot.sample(base.levels, base.sampler, base.uvs, nudge))
    }

    #[inline(never)]
    pub fn emission(&self, pixel: IVec2, nudge: Nudge) -> Vec4 {
        let sample = |own: &Mapping| {
            self.weights.spot(pixel, nudge, true).sample(own.levels, own.sampler, own.uvs, nudge)
        };
        self.emission.as_ref().map_or(Vec4::ONE, sample)
    }
}
