//! A few of each part's changed points, with which a guess at how it has moved is quickly refuted.

use std::collections::HashMap;

use glam::{DMat4, DVec3};

use super::deviation::{Limits, Patch, SLACK};
use super::surface::Surface;

const PROBES_IN_PART: usize = 48;

#[derive(Clone, Copy)]
pub struct Probe {
    point: DVec3,
    sag: f64,
}

impl Probe {
    /// By the id of each part that has changed. The farthest point is among them.
    pub fn of_parts(surface: &Surface, patches: &[Patch]) -> HashMap<u32, Vec<Self>> {
        let mut by_part = HashMap::<_, Vec<_>>::new();
        for patch in patches.iter().filter(|patch| patch.change != 0.0) {
            by_part.entry(surface.parts[patch.face]).or_default().push(patch);
        }
        let choose = |patches: Vec<&Patch>| {
            let farthest = patches.iter().max_by(|a, b| a.distance().total_cmp(&b.distance()));
            let chosen =
                farthest.into_iter().chain(patches.iter().step_by(patches.len().div_ceil(PROBES_IN_PART)));
            chosen.map(|patch| Self { point: patch.point, sag: surface.sags(patch.face)[1] }).collect()
        };
        by_part.into_iter().map(|(part, patches)| (part, choose(patches))).collect()
    }

    /// Whether `motion` takes it near enough to a surface for a closer look.
    pub fn lands_on(&self, surface: &Surface, motion: DMat4, limits: Limits) -> bool {
        let foot = surface.foot(motion.transform_point3(self.point), 0, 0.0);
        foot.offset.length() <= limits.tolerance + SLACK * self.sag.max(surface.sags(foot.face)[1])
    }
}
