//! The pass that gives each pixel's depth, part and normal.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};
use wgpu::{StoreOp, TextureFormat, TextureUsages};

use super::builder::{Builder, PassFormat};
use super::lines;
use super::opaque::{self, Cull};
use super::pass::{ColourAttachment, DepthAttachment, Pass};
use crate::render::gpu::resources::targets::{DEPTH_FORMAT, Target};
use crate::render::maps::Texel;

/// What `texel` in view.wgsl writes.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct StoredTexel {
    distance: f32,
    id: u32,
    octahedral: [f32; 2],
}

impl StoredTexel {
    /// The target is cleared to zeros, since APIs differ in how they clear an integer one to more.
    pub fn decode(&self, has_normal: bool) -> Texel {
        if self.id == 0 {
            return Texel::EMPTY;
        }
        let flat = Vec2::from(self.octahedral);
        let z = 1.0 - flat.abs().element_sum();
        let unfolded = flat - flat.signum() * (-z).max(0.0);
        let normal = if has_normal { unfolded.extend(z).normalize() } else { Vec3::ZERO };
        Texel { distance: self.distance, id: self.id, normal }
    }
}

pub(super) fn pass<'a>(builder: &mut Builder<'a>, cull: Cull<'a>) -> (Pass, Target) {
    let result =
        builder.target("depth, id and normal", TextureFormat::Rgba32Uint, 1, TextureUsages::COPY_SRC);
    let depth = builder.target("depth", DEPTH_FORMAT, 1, TextureUsages::empty());
    let pass = Pass {
        label: "buffers",
        colours: vec![ColourAttachment::new(&result, Some(wgpu::Color::TRANSPARENT))],
        depth: Some(DepthAttachment::cleared(&depth, builder.view.far_depth(), StoreOp::Discard)),
        view: builder.view_groups(&[Vec2::ZERO]).pop(),
        ..Pass::default()
    };
    let format = PassFormat::of(&pass);
    let draws = [opaque::triangles(builder, &format, cull), lines::points(builder, &format)].concat();
    (Pass { draws: draws.into(), ..pass }, result)
}
