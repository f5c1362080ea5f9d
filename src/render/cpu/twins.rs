//! Faces that lie back to back in one plane. Of such twins, the one that faces the eye shows.
//!
//! A GPU pushes every back face away a little. Here only twins are affected, which are looked for where two depths
//! nearly tie.

use std::cell::Cell;

use glam::{DVec3, IVec2};
use wide::{f64x4, i32x4};

use super::depth::SAME_DEPTH;
use super::vertex::VertexStage;
use crate::render::frame::Item;

/// Twins may be this many times the offset of back faces apart, which allows for seeing them at a slant.
const OFFSETS_APART: f64 = 4.0;
/// Their normals are opposite to within 2°.
const MOST_COSINE: f64 = -0.9994;

/// A face's depths at the samples of a cell, against those that are there.
#[derive(Clone, Copy)]
pub struct Contest {
    pub item: Item,
    /// A translucent face loses every tie but that with its twin.
    pub is_opaque: bool,
    pub cell: IVec2,
    pub covered: f64x4,
    pub new: f64x4,
    pub old: f64x4,
}

pub struct Twins<'a> {
    stage: &'a VertexStage<'a>,
    /// Nowhere in the view volume are twins, or other faces that tie, farther apart in NDC z.
    pub widest_gap: f64,
    /// The last pair that was looked at, and the answer. Neighbouring samples mostly ask about the same.
    last: Cell<Option<([Item; 2], Option<bool>)>>,
}

impl<'a> Twins<'a> {
    pub fn new(stage: &'a VertexStage<'a>) -> Self {
        let reach = (stage.picture.max + 1).as_dvec2().extend(1.0).extend(1.0);
        Self {
            stage,
            widest_gap: (OFFSETS_APART * stage.back_face_push.abs().dot(reach)).max(SAME_DEPTH),
            last: Cell::new(None),
        }
    }

    /// Whether the first of two opaque faces with these depths at a pixel shows. Of two at one depth that are no twins,
    /// the earlier in the scene does, in whatever order they are drawn.
    #[cold]
    pub fn first_shows(&self, items: [Item; 2], depths: [f64; 2], pixel: IVec2) -> bool {
        let is_tied = (depths[0] - depths[1]).abs() <= SAME_DEPTH;
        let otherwise = if is_tied { items[0] < items[1] } else { depths[0] < depths[1] };
        self.first_twin_shows(items, depths, pixel).unwrap_or(otherwise)
    }

    /// `None` unless they are twins.
    fn first_twin_shows(&self, items: [Item; 2], depths: [f64; 2], pixel: IVec2) -> Option<bool> {
        let stage = self.stage;
        let offset = stage.back_face_push.dot(pixel.as_dvec2().extend(depths[0]).extend(1.0));
        if (depths[0] - depths[1]).abs() > OFFSETS_APART * offset.abs() {
            return None;
        }
        if let Some((_, answer)) = self.last.get().filter(|(last, _)| *last == items) {
            return answer;
        }
        let [first, second] = items.map(|item| stage.face_normal(item).normalize_or_zero());
        let answer = (first.dot(second) < MOST_COSINE).then(|| !stage.faces_away(items[0]));
        self.last.set(Some((items, answer)));
        answer
    }

    /// The lanes of a cell in which a face shows: `wins`, corrected where it ties with one of the `owners`.
    #[inline(always)]
    pub fn settle(&self, contest: Contest, wins: f64x4, owners: &i32x4, items: &[Item]) -> f64x4 {
        let is_close = contest.covered & (contest.new - contest.old).abs().simd_le(self.widest_gap);
        if is_close.any() {
            self.settle_lanes(Contest { covered: is_close, ..contest }, wins, owners, items)
        } else {
            wins
        }
    }

    /// Out of line, since it would cost the loop over cells its registers.
    #[cold]
    #[inline(never)]
    fn settle_lanes(&self, contest: Contest, wins: f64x4, owners: &i32x4, items: &[Item]) -> f64x4 {
        let mut lanes = wins.to_array();
        for lane in (0..4).filter(|lane| contest.covered.to_bitmask() >> lane & 1 == 1) {
            let depths = [contest.new, contest.old].map(|depths| depths.as_array()[lane]);
            let Some(&owner) = items.get(owners.as_array()[lane] as usize) else { continue };
            let pair = [contest.item, owner];
            let shows = match contest.is_opaque {
                true => Some(self.first_shows(pair, depths, contest.cell)),
                false => self.first_twin_shows(pair, depths, contest.cell),
            };
            if let Some(shows) = shows {
                lanes[lane] = f64::from_bits(if shows { u64::MAX } else { 0 });
            }
        }
        f64x4::from_array(lanes)
    }

    /// A projected triangle as it is sorted among translucent ones: a back face a little deeper.
    pub fn as_layer(&self, item: Item, corners: [DVec3; 3]) -> [DVec3; 3] {
        let push = self.stage.back_face_push * f64::from(self.stage.is_back_face(item, corners));
        corners.map(|corner| corner.with_z(corner.z + push.dot(corner.extend(1.0))))
    }
}
