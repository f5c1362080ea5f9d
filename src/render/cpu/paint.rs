//! Colour that changes over a triangle: vertex colours and textures.

use std::sync::Arc;

use glam::{DMat3, DVec2, DVec3, IVec2, Vec2, Vec3, Vec4};

use super::sampler;
use crate::picture::Picture;
use crate::scene::{Material, Mesh, Sampler, Texture};

/// A way in which another renderer's interpolation and filtering may differ.
#[derive(Clone, Copy, Default)]
pub struct Nudge {
    pub pixels: DVec2,
    pub texels: Vec2,
    /// The share by which a pixel's footprint in the texture is larger.
    pub footprint: f32,
}

pub struct Paint<'a> {
    origin: IVec2,
    /// Takes (x, y, 1), counted from the origin, to a multiple of the corners' weights.
    weights_from_pixel: DMat3,
    colours: [Vec4; 3],
    base: Option<Mapping<'a>>,
    emission: Option<Mapping<'a>>,
}

/// A texture, and where the triangle's corners are in it.
struct Mapping<'a> {
    levels: Vec<&'a Picture>,
    sampler: Sampler,
    uvs: [Vec2; 3],
}

impl<'a> Paint<'a> {
    pub fn new(
        mesh: &Mesh,
        material: &'a Material,
        face: usize,
        origin: IVec2,
        weights_from_pixel: DMat3,
    ) -> Self {
        let vertices = mesh.triangles()[face].map(|vertex| vertex as usize);
        let mapping = |(texture, sampler): &'a (Arc<Texture>, Sampler), uvs: &[Vec2]| Mapping {
            levels: texture.levels(),
            sampler: *sampler,
            uvs: vertices.map(|vertex| uvs.get(vertex).copied().unwrap_or_default()),
        };
        Self {
            origin,
            weights_from_pixel,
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
        let weights = self.weights(pixel, nudge);
        let [a, b, c] = self.colours;
        let colour = (a + (b - a) * weights.y + (c - a) * weights.z).max(Vec4::ZERO).min(Vec4::ONE);
        self.base.as_ref().map_or(colour, |base| colour * self.sample(base, pixel, weights, nudge))
    }

    #[inline(never)]
    pub fn emission(&self, pixel: IVec2, nudge: Nudge) -> Vec4 {
        self.emission
            .as_ref()
            .map_or(Vec4::ONE, |emission| self.sample(emission, pixel, self.weights(pixel, nudge), nudge))
    }

    fn weights(&self, pixel: IVec2, nudge: Nudge) -> Vec3 {
        let weights: DVec3 =
            self.weights_from_pixel * ((pixel - self.origin).as_dvec2() + nudge.pixels).extend(1.0);
        (weights / weights.element_sum()).as_vec3()
    }

    fn sample(&self, mapping: &Mapping, pixel: IVec2, here: Vec3, nudge: Nudge) -> Vec4 {
        let [a, b, c] = mapping.uvs;
        let uv = |weights: Vec3| a + (b - a) * weights.y + (c - a) * weights.z;
        // A GPU takes differences within blocks of 2×2 pixels.
        let other_in_block = |axis: IVec2| pixel ^ axis;
        let change =
            |axis| (uv(self.weights(other_in_block(axis), nudge)) - uv(here)) * (1.0 + nudge.footprint);
        sampler::sample(&mapping.levels, mapping.sampler, uv(here), IVec2::AXES.map(change), nudge.texels)
    }
}
