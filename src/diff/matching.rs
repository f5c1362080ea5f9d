//! Pairs the parts of two models, and says what became of each.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use glam::DMat4;
use rayon::prelude::*;

use super::deviation::{Limits, Patch};
use super::motion::{are_alike, have_like_areas, is_moved};
use super::probe::Probe;
use super::surface::Surface;
use crate::camera::Bounds;
use crate::scene::{Instance, Scene};

/// A part is tried against this many of those that it might be.
const MOST_TRIED: usize = 4;

/// Parts by name, or by path where a name is not their own. One that is the same is in no list, even if it was renamed.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct PartChanges {
    /// Only in the new model.
    pub added: Vec<String>,
    /// Only in the old one.
    pub removed: Vec<String>,
    /// The same shape in another place.
    pub moved: Vec<String>,
    /// Another shape.
    pub changed: Vec<String>,
}

struct Entry<'a> {
    instance: Instance,
    name: String,
    label: String,
    bounds: Bounds,
    area: f64,
    probes: Vec<Probe>,
    /// The scene's surface, if this is its only part.
    whole: Option<&'a Surface>,
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Same,
    Moved,
    Changed,
}

impl<'a> Entry<'a> {
    fn all(scene: &Scene, surface: &'a Surface, patches: &[Patch]) -> Vec<Self> {
        let probes = Probe::of_parts(surface, patches);
        let parts = scene.posed().parts();
        let whole = (parts.len() == 1).then_some(surface);
        let mut uses = BTreeMap::<&str, usize>::new();
        scene.parts().for_each(|part| *uses.entry(part.name()).or_default() += 1);
        let entry = |instance: Instance| {
            let part = scene.part(instance.id())?;
            let shape = instance.portion.shape();
            Some(Self {
                name: part.name().to_owned(),
                label: if uses[part.name()] > 1 { part.path() } else { part.name().to_owned() },
                bounds: shape.bounds_in(&instance.world_from_object),
                area: shape.area(instance.world_from_object),
                probes: probes.get(&part.id()).cloned().unwrap_or_default(),
                whole,
                instance,
            })
        };
        parts.into_par_iter().filter_map(entry).collect()
    }

    /// Whether some of its surface is not in the other model.
    fn is_touched(&self) -> bool {
        !self.probes.is_empty()
    }

    /// How far the corners of its box are from the other's.
    fn gap(&self, other: &Self) -> f64 {
        self.bounds.min.distance(other.bounds.min) + self.bounds.max.distance(other.bounds.max)
    }

    fn fate(&self, new: &Self, limits: Limits) -> Fate {
        if !self.is_touched() && !new.is_touched() && self.gap(new) < 0.02 * self.bounds.scale() {
            return Fate::Same;
        }
        let entries = [self, new];
        let alone = |entry: &Self| Surface::new(std::slice::from_ref(&entry.instance), DMat4::IDENTITY);
        let made = [OnceCell::new(), OnceCell::new()];
        let [before, after] =
            [0, 1].map(|at| entries[at].whole.unwrap_or_else(|| made[at].get_or_init(|| alone(entries[at]))));
        // What is touched in the whole scene has changed by itself too.
        if !self.is_touched() && !new.is_touched() && are_alike(before, after, limits) {
            Fate::Same
        } else if is_moved(
            entries.map(|entry| &entry.instance),
            [before, after],
            entries.map(|entry| &entry.probes[..]),
            limits,
        ) {
            Fate::Moved
        } else {
            Fate::Changed
        }
    }
}

impl PartChanges {
    /// Each list has the old scene first.
    pub(super) fn new(
        scenes: [&Scene; 2],
        surfaces: &[Surface; 2],
        patches: &[Vec<Patch>; 2],
        limits: Limits,
    ) -> Self {
        let [mut old, mut new] = [0, 1].map(|at| Entry::all(scenes[at], &surfaces[at], &patches[at]));
        // A file with one part is named after itself, and two versions of it seldom have one name.
        let is_single = old.len() == 1 && new.len() == 1;
        let pairs = if is_single {
            old.pop().zip(new.pop()).into_iter().collect()
        } else {
            pair_by_name(&mut old, &mut new)
        };
        let fates: Vec<_> = pairs.par_iter().map(|(old, new)| old.fate(new, limits)).collect();
        let mut changes = Self::default();
        pairs.into_iter().zip(fates).for_each(|((_, new), fate)| changes.note(new, fate));

        old.retain(|entry| entry.is_touched());
        for entry in new.into_iter().filter(|entry| entry.is_touched()) {
            match earlier_self(&old, &entry, limits) {
                Some((index, fate)) => {
                    old.remove(index);
                    changes.note(entry, fate);
                }
                None => changes.added.push(entry.label),
            }
        }
        changes.removed = old.into_iter().map(|entry| entry.label).collect();
        changes
    }

    fn note(&mut self, entry: Entry, fate: Fate) {
        match fate {
            Fate::Same => {}
            Fate::Moved => self.moved.push(entry.label),
            Fate::Changed => self.changed.push(entry.label),
        }
    }
}

/// Takes the pairs out of both lists. Of several with one name, those that have stayed in place pair first.
fn pair_by_name<'a>(old: &mut Vec<Entry<'a>>, new: &mut Vec<Entry<'a>>) -> Vec<(Entry<'a>, Entry<'a>)> {
    let mut by_name = BTreeMap::<String, [Vec<Entry>; 2]>::new();
    for (side, entries) in [&mut *old, &mut *new].into_iter().enumerate() {
        entries.drain(..).for_each(|entry| by_name.entry(entry.name.clone()).or_default()[side].push(entry));
    }
    let mut pairs = Vec::new();
    for [mut earlier, mut later] in by_name.into_values() {
        if earlier.len() > 1 || later.len() > 1 {
            earlier.retain(|entry| entry.is_touched());
            later.retain(|entry| entry.is_touched());
        }
        for entry in later {
            match (0..earlier.len())
                .min_by(|&a, &b| earlier[a].gap(&entry).total_cmp(&earlier[b].gap(&entry)))
            {
                Some(nearest) => pairs.push((earlier.swap_remove(nearest), entry)),
                None => new.push(entry),
            }
        }
        old.extend(earlier);
    }
    pairs.sort_by_key(|(_, new)| new.instance.id());
    [old, new].into_iter().for_each(|entries| entries.sort_by_key(|entry| entry.instance.id()));
    pairs
}

/// A part with a new name may still be an old one that has changed where it stands.
fn earlier_self<'a>(old: &[Entry<'a>], new: &Entry<'a>, limits: Limits) -> Option<(usize, Fate)> {
    let is_in_place = |&index: &usize| old[index].gap(new) < 0.1 * new.bounds.scale();
    let candidates = (0..old.len()).filter(is_in_place).take(MOST_TRIED);
    let fates: Vec<_> = candidates.map(|index| (index, old[index].fate(new, limits))).collect();
    fates.iter().find(|(index, _)| have_like_areas(old[*index].area, new.area)).or(fates.first()).copied()
}
