//! What a camera must take in: every pose of a model, or only the bulk of each.

use glam::DVec3;

use crate::camera::bounds::farthest_of;
use crate::camera::{Bounds, Subject};
use crate::scene::Scene;

/// Each pose, with the box of its bulk where that stands in for it.
pub struct Framed<'a>(Vec<(&'a Scene, Option<Bounds>)>);

impl<'a> Framed<'a> {
    pub fn new(scenes: impl IntoIterator<Item = &'a Scene>, only_bulk: bool) -> Self {
        let bulk = |scene: &Scene| (only_bulk && scene.posed().has_outliers()).then(|| scene.posed().bulk());
        Self(scenes.into_iter().map(|scene| (scene, bulk(scene))).collect())
    }
}

impl Subject for Framed<'_> {
    fn farthest(&self, direction: DVec3) -> Option<DVec3> {
        let each = self.0.iter().filter_map(|(scene, bulk)| {
            bulk.map_or_else(|| scene.farthest(direction), |bulk| bulk.farthest(direction))
        });
        farthest_of(each, direction)
    }

    fn bounds(&self) -> Bounds {
        self.0
            .iter()
            .map(|(scene, bulk)| bulk.unwrap_or_else(|| scene.bounds()))
            .fold(Bounds::EMPTY, Bounds::union)
    }
}
