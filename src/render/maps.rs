//! What both renderers give for [`Output::Maps`](super::frame::Output::Maps).

use glam::Vec3;

use crate::camera::Size;
use crate::picture::{Buffers, DepthMap, IdMap, NormalMap};

/// A normal keeps at least this cosine to the direction toward the eye. A smooth one would turn away near a silhouette.
pub const LEAST_FACING: f32 = 1e-4;

/// What is under one pixel's centre.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct Texel {
    pub distance: f32,
    pub id: u32,
    pub normal: Vec3,
}

impl Texel {
    pub const EMPTY: Self = Self { distance: f32::INFINITY, id: 0, normal: Vec3::ZERO };
}

pub struct Maps {
    pub size: Size,
    /// By rows from the top.
    pub texels: Vec<Texel>,
}

impl Maps {
    pub fn depth(&self) -> DepthMap {
        DepthMap { size: self.size, distances: self.texels.iter().map(|texel| texel.distance).collect() }
    }

    pub fn ids(&self) -> IdMap {
        IdMap { size: self.size, ids: self.texels.iter().map(|texel| texel.id).collect() }
    }

    pub fn normals(&self) -> NormalMap {
        NormalMap { size: self.size, normals: self.texels.iter().map(|texel| texel.normal).collect() }
    }

    pub fn buffers(&self) -> Buffers {
        Buffers { depth: self.depth(), ids: self.ids(), normals: self.normals() }
    }
}
