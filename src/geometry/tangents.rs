//! Tangents for normal maps, by MikkTSpace, which is what bakers assume and glTF prescribes.

use bevy_mikktspace::{Geometry, Ops, TangentSpace, generate_tangents};
use glam::{Vec2, Vec3, Vec4};

/// A triangle's corner. Its v runs down the picture.
#[derive(Clone, Copy)]
pub struct Corner {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
}

/// For each corner, the unit vector toward greater u. Its w times normal × tangent leads up the picture.
pub fn tangents(triangles: &[[Corner; 3]]) -> Vec<[Vec4; 3]> {
    let mut surface = Surface { triangles, tangents: vec![[Vec4::ZERO; 3]; triangles.len()] };
    // Its error has no variants.
    let _ = generate_tangents(&mut surface);
    surface.tangents
}

struct Surface<'a> {
    triangles: &'a [[Corner; 3]],
    tangents: Vec<[Vec4; 3]>,
}

/// Maths that gives the same bits everywhere.
struct Portable;

impl Ops for Portable {
    fn sqrt(value: f32) -> f32 {
        value.sqrt()
    }

    fn acos(cosine: f32) -> f32 {
        libm::acosf(cosine)
    }
}

impl Geometry<Portable> for Surface<'_> {
    fn num_faces(&self) -> usize {
        self.triangles.len()
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.triangles[face][corner].position.into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.triangles[face][corner].normal.into()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        let uv = self.triangles[face][corner].uv;
        [uv.x, 1.0 - uv.y]
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        let tangent = space.map(|space| Vec4::from(space.tangent_encoded()));
        self.tangents[face][corner] = tangent.filter(|tangent| tangent.is_finite()).unwrap_or_default();
    }
}
