//! Morph targets and skin weights, as a file gives them.

use glam::Vec3;

/// What can move a mesh's vertices. They are counted as they were in its builder.
#[derive(Debug, Default)]
pub struct Deformers {
    pub targets: Vec<Vec<Offset>>,
    /// In the order of their vertices.
    pub influences: Vec<Influence>,
}

/// What a morph target adds to one vertex.
#[derive(Debug, Clone, Copy)]
pub struct Offset {
    pub vertex: u32,
    pub position: Vec3,
    pub normal: Vec3,
}

#[derive(Debug, Clone, Copy)]
pub struct Influence {
    pub vertex: u32,
    /// An index into a skin's bones.
    pub bone: u32,
    pub weight: f32,
}
