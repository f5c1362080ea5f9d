//! The faces around a hub that a crease may run through, and the normal that each of them gets there.

use glam::{Vec3, Vec3A};
use wide::{f32x4, i32x4};

use super::faces::{Vectors, dot};

/// Where more faces than this meet, each blends with an even sample of them, so that the work stays linear.
pub const MOST_NEIGHBOURS: usize = 64;

/// A face in a fan.
#[derive(Clone, Copy)]
pub struct Blade {
    pub normal: Vec3,
    /// What it adds to a sum of normals.
    pub share: Vec3A,
    pub smoothing_group: Option<u32>,
    /// The hubs after and before the fan's own.
    pub rim: [u32; 2],
}

#[derive(Clone, Copy)]
pub struct Fan<'a> {
    pub blades: &'a [Blade],
    pub cos_crease: f32,
}

impl Fan<'_> {
    /// Whether the faces close round their hub with no crease between them, and in no sharp tip such as a cone's.
    pub fn is_rounded(self, mean: Vec3) -> bool {
        let is_gentle = |blade: &Blade, other: Vec3| blade.normal.dot(other) >= self.cos_crease;
        let next = |blade: &Blade| self.blades.iter().find(|other| other.rim[1] == blade.rim[0]);
        self.blades.len() <= MOST_NEIGHBOURS
            && self.blades.iter().all(|blade| blade.smoothing_group.is_none() && is_gentle(blade, mean))
            && self.blades.iter().all(|blade| next(blade).is_some_and(|next| is_gentle(blade, next.normal)))
    }

    /// For up to four of its blades, the mean normal of the faces that no crease parts from each.
    #[inline(always)]
    pub fn normals_of(self, own: &[Blade]) -> [Vec3; 4] {
        let own: [&Blade; 4] = std::array::from_fn(|lane| &own[lane.min(own.len() - 1)]);
        let group_of = |blade: &Blade| blade.smoothing_group.map_or(-1, |group| (group & 0x7fff_ffff) as i32);
        let groups = i32x4::from_array(own.map(group_of));
        let normals: Vectors = [0, 1, 2].map(|axis| f32x4::from_array(own.map(|blade| blade.normal[axis])));

        let mut sums = [f32x4::ZERO; 3];
        let step = self.blades.len().div_ceil(MOST_NEIGHBOURS);
        let mut next = 0;
        while let Some(other) = self.blades.get(next) {
            // Smoothing group 0 is flat, and the others are smooth within themselves.
            let least_cosine = match other.smoothing_group {
                None => self.cos_crease,
                Some(0) => f32::INFINITY,
                Some(_) => f32::NEG_INFINITY,
            };
            let is_in_group: f32x4 = bytemuck::cast(groups.simd_eq(group_of(other)));
            let joins =
                is_in_group & dot(normals, other.normal.to_array().map(f32x4::splat)).simd_ge(least_cosine);
            (0..3).for_each(|axis| sums[axis] += joins & f32x4::splat(other.share[axis]));
            next += step;
        }

        let is_alone = sums[0].simd_eq(0.0) & sums[1].simd_eq(0.0) & sums[2].simd_eq(0.0);
        let length = dot(sums, sums).sqrt();
        let unit = |axis: usize| is_alone.select(normals[axis], (sums[axis] / length) & length.simd_gt(0.0));
        f32x4::transpose([unit(0), unit(1), unit(2), f32x4::ZERO])
            .map(|lanes| Vec3::from_slice(lanes.as_array()))
    }
}
