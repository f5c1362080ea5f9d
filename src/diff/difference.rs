use glam::{DMat4, DVec3};

use super::deviation::{Deviation, Limits, Patch, deviations};
use super::matching::PartChanges;
use super::surface::Surface;
use crate::scene::Scene;

/// As a share of the size, it covers coordinates that were printed to six digits.
const TOLERANCE: f64 = 2e-5;
/// A surface is measured at about this many points at least.
const PATCHES: f64 = 200_000.0;

/// What changed from one scene to another, as shapes. Colours, names and the order of things do not count.
///
/// ```
/// use monge::glam::{DMat4, DVec3};
/// use monge::{Difference, Model};
///
/// let old = Model::load("assets/bracket.stl")?.scene;
/// let mut new = old.clone();
/// new.transform(DMat4::from_translation(DVec3::Z * 0.3));
/// let difference = Difference::new(&old, &new, None);
/// assert!(!difference.equal && (difference.largest_distance - 0.3).abs() < 1e-9);
/// assert_eq!(difference.parts.moved, ["bracket"]);
/// # Ok::<(), monge::ImportError>(())
/// ```
#[non_exhaustive]
pub struct Difference {
    /// Whether they are one shape, within the tolerance.
    pub equal: bool,
    /// The farthest that a point of either surface is from the other; infinite if only one has anything in it.
    pub largest_distance: f64,
    /// That point, unless the two have just the same triangles.
    pub farthest_point: Option<DVec3>,
    /// The distance that was allowed everywhere.
    pub tolerance: f64,
    /// Empty where they are equal.
    pub parts: PartChanges,
    /// The old and the new.
    pub(crate) scenes: [Scene; 2],
    pub(crate) surfaces: [Surface; 2],
    /// Of each one's faces that have changed.
    pub(crate) patches: [Vec<Patch>; 2],
}

impl Difference {
    /// With no `tolerance` it allows for rounding, and on curved surfaces for the depth of their facets, so that two
    /// tessellations of one shape are equal.
    pub fn new(old: &Scene, new: &Scene, tolerance: Option<f64>) -> Self {
        let scenes = [old, new];
        let surfaces = scenes.map(|scene| Surface::new(&scene.posed().instances, DMat4::IDENTITY));
        let rounding = |scene: &Scene| TOLERANCE * scene.bounds().diagonal() + scene.bounds().rounding();
        let limits = Limits {
            tolerance: tolerance.unwrap_or_else(|| {
                scenes
                    .into_iter()
                    .filter(|scene| !scene.bounds().is_empty())
                    .map(rounding)
                    .fold(0.0, f64::max)
            }),
            allows_sag: tolerance.is_none(),
            patch_area: surfaces[0].area().max(surfaces[1].area()) / PATCHES,
        };
        // Even with a tolerance of 0, arithmetic leaves a little.
        let limits = Limits { tolerance: limits.tolerance.max(1e-9 * new.bounds().scale()), ..limits };
        let is_empty = surfaces.each_ref().map(|surface| surface.faces.is_empty());
        let found = match is_empty {
            [false, false] => deviations(surfaces.each_ref(), limits),
            _ => surfaces.each_ref().map(Deviation::from_nothing),
        };
        let farthest =
            found.iter().filter_map(|deviation| deviation.farthest).max_by(|a, b| a.0.total_cmp(&b.0));
        let largest_distance = farthest
            .map_or(if is_empty[0] == is_empty[1] { 0.0 } else { f64::INFINITY }, |(distance, _)| distance);
        let patches = found.map(|deviation| deviation.patches);
        let equal =
            patches.iter().all(Vec::is_empty) && (limits.allows_sag || largest_distance <= limits.tolerance);
        Self {
            equal,
            largest_distance,
            farthest_point: farthest.map(|(_, point)| point),
            tolerance: limits.tolerance,
            parts: if equal {
                PartChanges::default()
            } else {
                PartChanges::new(scenes, &surfaces, &patches, limits)
            },
            scenes: scenes.map(Scene::clone),
            surfaces,
            patches,
        }
    }
}

impl std::fmt::Debug for Difference {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { equal, largest_distance, parts, .. } = self;
        f.debug_struct("Difference")
            .field("equal", equal)
            .field("largest_distance", largest_distance)
            .field("parts", parts)
            .finish_non_exhaustive()
    }
}
