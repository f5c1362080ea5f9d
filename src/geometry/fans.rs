//! The faces around vertices that a crease may run through, and the normal that each of their corners gets.

use std::ops::Range;

use glam::{Vec3, Vec3A};
use rayon::prelude::*;

use super::edges::{CREASE_DEGREES, cos_crease};
use super::faces::{Face, describe, unit};
use super::triangles::{NormalHints, Triangles};
use crate::bulk::{Groups, grouped, select};

/// Triangles to a task.
const RUN: usize = 1 << 14;
/// Fans that are described at a time, so that the processor can wait for many vertices at once.
const TOGETHER: usize = 128;
/// Where more faces than this meet, each blends with an even sample of them, so that the work stays linear.
const MOST_NEIGHBOURS: usize = 64;

pub struct Fans<'a> {
    triangles: Triangles<'a>,
    hints: &'a NormalHints,
    welded: &'a [[u32; 3]],
    /// The triangles that are in any fan, in order. Corners are counted along this list.
    pub faces: Vec<u32>,
    /// Each fan's welded vertex.
    pub hubs: Vec<u32>,
    /// Fan by fan.
    corners: Vec<u32>,
    of_fan: Groups,
}

impl<'a> Fans<'a> {
    /// The fans of the chosen welded vertices.
    pub fn around(
        triangles: Triangles<'a>,
        hints: &'a NormalHints,
        welded: &'a [[u32; 3]],
        is_chosen: &[bool],
    ) -> Self {
        let chosen_from = |start: usize| {
            let mut faces = Vec::new();
            select(&mut faces, start as u32..welded.len().min(start + RUN) as u32, |face| {
                let [a, b, c] = welded[face as usize];
                is_chosen[a as usize] | is_chosen[b as usize] | is_chosen[c as usize]
            });
            faces.to_vec()
        };
        let faces =
            (0..welded.len()).into_par_iter().step_by(RUN).map(chosen_from).collect::<Vec<_>>().concat();
        let corners = (0..).zip(&faces).flat_map(|(place, &face)| {
            let [a, b, c] = welded[face as usize];
            [(a as usize, 3 * place), (b as usize, 3 * place + 1), (c as usize, 3 * place + 2)]
        });
        let hubs: Vec<_> = (0..is_chosen.len() as u32).filter(|&vertex| is_chosen[vertex as usize]).collect();
        // Hubs are usually few, so most of this is never written to.
        let mut fan_at = vec![0; is_chosen.len()];
        (0_u32..).zip(&hubs).for_each(|(fan, &hub)| fan_at[hub as usize] = fan);
        let chosen = corners.filter(|&(vertex, _)| is_chosen[vertex]);
        let (corners, of_fan) =
            grouped(hubs.len(), chosen.map(|(vertex, corner)| (fan_at[vertex] as usize, corner)));
        Self { triangles, hints, welded, faces, hubs, corners, of_fan }
    }

    pub fn corner_count(&self) -> usize {
        self.corners.len()
    }

    fn face(&self, corner: u32) -> u32 {
        self.faces[corner as usize / 3]
    }
}

/// A face in a fan.
#[derive(Clone, Copy)]
struct FanFace {
    normal: Vec3,
    /// What it adds to a sum of normals.
    share: Vec3A,
    smoothing_group: Option<u32>,
    /// Its own vertex at the hub.
    vertex: u32,
    /// The welded vertices after and before the hub.
    rim: [u32; 2],
}

/// Works out the normals in a range of fans.
pub struct Splitter<'a> {
    /// Vertices, each with a normal that it needs.
    pub normals: Vec<(u32, Vec3)>,
    /// Corners, each with its place in `normals`.
    pub corners: Vec<(u32, u32)>,
    fans: &'a Fans<'a>,
    cos_crease: f32,
    fan: Vec<FanFace>,
}

impl<'a> Splitter<'a> {
    pub fn new(fans: &'a Fans) -> Self {
        Self {
            normals: Vec::new(),
            corners: Vec::new(),
            fans,
            cos_crease: cos_crease(CREASE_DEGREES),
            fan: Vec::new(),
        }
    }

    /// Replaces `normals` and `corners`. A fan is left out if its vertex's normal in `means` will do after all.
    pub fn split(&mut self, range: Range<usize>, means: &[Vec3A]) {
        self.normals.clear();
        self.corners.clear();
        let fans = self.fans;
        let mut faces = Vec::new();
        let mut described = Vec::new();
        for first in range.clone().step_by(TOGETHER) {
            let together = first..range.end.min(first + TOGETHER);
            let start = fans.of_fan.range(first).start;
            let end = fans.of_fan.range(together.end - 1).end;
            faces.clear();
            faces.extend(fans.corners[start..end].iter().map(|&corner| fans.face(corner)));
            describe(fans.triangles, &faces, &mut described);
            for (hub, fan) in together.map(|fan| (fans.hubs[fan], fans.of_fan.range(fan))) {
                self.gather(&fans.corners[fan.clone()], &described[fan.start - start..]);
                if !self.is_rounded(means[hub as usize].into()) {
                    self.blend(&fans.corners[fan]);
                }
            }
        }
    }

    fn gather(&mut self, corners: &[u32], described: &[Face]) {
        let Fans { triangles, hints, welded, .. } = *self.fans;
        self.fan.clear();
        self.fan.extend(corners.iter().zip(described).map(|(&corner, &Face { cross, angles, .. })| {
            let face = self.fans.face(corner) as usize;
            let hub = corner as usize % 3;
            FanFace {
                normal: unit(cross).into(),
                share: cross * angles[hub],
                smoothing_group: hints.smoothing.get(face).copied().flatten(),
                vertex: triangles.indices[face][hub],
                rim: [welded[face][(hub + 1) % 3], welded[face][(hub + 2) % 3]],
            }
        }));
    }

    /// Whether the faces close round their vertex with no crease between them, and in no sharp tip such as a cone's.
    fn is_rounded(&self, mean: Vec3) -> bool {
        let is_gentle = |face: &FanFace, other: Vec3| face.normal.dot(other) >= self.cos_crease;
        let next = |face: &FanFace| self.fan.iter().find(|other| other.rim[1] == face.rim[0]);
        self.fan.len() <= MOST_NEIGHBOURS
            && self.fan.iter().all(|face| face.smoothing_group.is_none() && is_gentle(face, mean))
            && self.fan.iter().all(|face| next(face).is_some_and(|next| is_gentle(face, next.normal)))
    }

    /// Gives each corner the mean normal of the faces that no crease parts from its own.
    fn blend(&mut self, corners: &[u32]) {
        let start = self.normals.len();
        let step = corners.len().div_ceil(MOST_NEIGHBOURS);
        for (&corner, own) in corners.iter().zip(&self.fan) {
            if self.fans.hints.normal(own.vertex).is_some() {
                continue;
            }
            let mut sum = Vec3A::ZERO;
            for other in self.fan.iter().step_by(step) {
                // Smoothing group 0 is flat, and the others are smooth within themselves.
                let joins = other.smoothing_group == own.smoothing_group
                    && own
                        .smoothing_group
                        .map_or(other.normal.dot(own.normal) >= self.cos_crease, |group| group != 0);
                sum += other.share * f32::from(joins);
            }
            let needed = (own.vertex, if sum == Vec3A::ZERO { own.normal } else { unit(sum).into() });
            let known =
                (start..self.normals.len()).take(MOST_NEIGHBOURS).find(|&at| self.normals[at] == needed);
            self.corners.push((corner, known.unwrap_or(self.normals.len()) as u32));
            self.normals.extend(known.is_none().then_some(needed));
        }
    }
}
