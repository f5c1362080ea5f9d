//! What triangles add to the normals of their corners, worked out four at a time.

use glam::{DVec3, Vec3A};
use wide::{f32x4, i32x4, u8x16};

use super::triangles::Triangles;
use crate::bulk::gathered;

#[derive(Clone, Copy)]
pub struct Face {
    /// Its normal by its winding, as long as a multiple of its area.
    pub cross: Vec3A,
    /// The same of length 1, or zero.
    pub normal: Vec3A,
    /// Its corners' angles, roughly. With them as weights, the way that a polygon was cut up does not show.
    pub angles: [f32; 3],
    pub spread: Spread,
}

/// A box around unit vectors, in steps of 1/127: the bytes of its upper corner, then the complement of its lower one.
#[derive(Clone, Copy, Default, bytemuck::Zeroable)]
pub struct Spread(u64);

impl Spread {
    #[inline(always)]
    fn from_corners(upper: i32, complement_of_lower: i32) -> Self {
        Self(u64::from(upper as u32) | u64::from(complement_of_lower as u32) << 32)
    }

    /// With the lower corner complemented, one bytewise maximum moves both corners outward.
    #[inline(always)]
    pub fn widen(&mut self, other: Self) {
        let bytes = |spread: Self| bytemuck::cast::<_, u8x16>([spread.0, 0]);
        self.0 = bytemuck::cast::<_, [u64; 2]>(bytes(*self).max(bytes(other)))[0];
    }

    /// No two of its vectors have a dot product below this.
    #[inline(always)]
    pub fn least_cosine(self) -> f32 {
        let bytes = self.0.to_le_bytes();
        let steps = |axis: usize| (i32::from(bytes[axis]) - i32::from(!bytes[axis + 4]) + 1).max(0);
        1.0 - (steps(0).pow(2) + steps(1).pow(2) + steps(2).pow(2)) as f32 * (0.5 / (127.0 * 127.0))
    }
}

#[inline(always)]
pub fn unit(vector: Vec3A) -> Vec3A {
    // Spelled out, since glam's own sums round differently on some processors.
    let [x, y, z] = (vector * vector).to_array();
    if x + y + z > 0.0 { vector / (x + y + z).sqrt() } else { Vec3A::ZERO }
}

/// The x, y and z of four vectors.
pub type Vectors = [f32x4; 3];

#[inline(always)]
pub fn dot(a: Vectors, b: Vectors) -> f32x4 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn describe(triangles: Triangles) -> Vec<Face> {
    // At this size f32 can square the area of the whole mesh, and that of a triangle 1e-14 of it across.
    let scale = 1e6 / triangles.scale;
    let narrow = |side: DVec3| f32x4::from_array((side * scale).as_vec3().extend(0.0).to_array());

    let count = triangles.indices.len();
    let mut described = Vec::with_capacity(count + 3);
    for four in gathered(triangles.positions, triangles.indices).chunks(4) {
        let mut ab = [f32x4::ZERO; 4];
        let mut bc = [f32x4::ZERO; 4];
        for (lane, &[a, b, c]) in four.iter().enumerate() {
            ab[lane] = narrow(b - a);
            bc[lane] = narrow(c - b);
        }
        let [ab @ .., _] = f32x4::transpose(ab);
        let [bc @ .., _] = f32x4::transpose(bc);
        described.extend(from_sides(ab, bc));
    }
    described.truncate(count);
    described
}

#[inline(always)]
fn from_sides(ab: Vectors, bc: Vectors) -> [Face; 4] {
    let ac = [ab[0] + bc[0], ab[1] + bc[1], ab[2] + bc[2]];
    let across = |u: usize, v: usize| ab[u] * bc[v] - ab[v] * bc[u];
    let cross @ [x, y, z] = [across(1, 2), across(2, 0), across(0, 1)];
    let length = dot(cross, cross).sqrt();

    // Grows with the angle as atan2(length, dot) does, and complementary angles sum to a constant.
    let angle = |dot: f32x4| (1.0 - dot / (dot.abs() + length + f32::MIN_POSITIVE)).to_array();
    let at_a = angle(dot(ab, ac));
    let at_b = angle(-dot(ab, bc));
    let at_c = angle(dot(ac, bc));

    let steps = f32x4::splat(127.0) / length;
    let byte = |along: f32x4| -> i32x4 { (along * steps + 128.0).fast_round_int() };
    let corner: i32x4 = byte(x) | byte(y) << 8 | byte(z) << 16;
    let has_area: i32x4 = bytemuck::cast(length.simd_gt(0.0));
    let upper = corner & has_area;
    let lower = !corner & has_area;

    let crosses = f32x4::transpose([x, y, z, f32x4::ZERO]);
    let unit = |along: f32x4| (along / length) & length.simd_gt(0.0);
    let normals = f32x4::transpose([unit(x), unit(y), unit(z), f32x4::ZERO]);
    std::array::from_fn(|lane| Face {
        cross: Vec3A::from_vec4(crosses[lane].to_array().into()),
        normal: Vec3A::from_vec4(normals[lane].to_array().into()),
        angles: [at_a[lane], at_b[lane], at_c[lane]],
        spread: Spread::from_corners(upper.as_array()[lane], lower.as_array()[lane]),
    })
}
