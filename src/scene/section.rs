//! The planes that cut a scene, and the measures of the faces that they make.

use glam::DMat4;
use rayon::prelude::*;

use super::cutting::cut_portion;
use super::instance::Instance;
use super::nodes::{MOST_PLANES, SceneError};
use super::posed::Posed;
use crate::camera::Bounds;
use crate::geometry::{Plane, cofactors, reach_of};

/// Planes that cut a [`Scene`](crate::Scene). Closed parts get caps.
///
/// ```
/// use monge::glam::DVec3;
/// use monge::{Model, Plane, Section};
///
/// let mut scene = Model::load("assets/bracket.stl")?.scene;
/// let whole = scene.volume().unwrap();
/// scene.set_section(Section::new([Plane::new(DVec3::Z, 2.0)]))?;
/// // Up to there the bracket is a prism.
/// let volume = scene.volume().unwrap();
/// assert!(volume < whole && (volume - 2.0 * scene.section_facts().area).abs() < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// Each takes away the side that its normal points to.
    pub planes: Vec<Plane>,
    /// Takes away only what is beyond all planes, so that two remove a quarter and do not leave one.
    pub cutaway: bool,
}

/// The measures of a section's caps, in world space.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct SectionFacts {
    /// Of all caps.
    pub area: f64,
    /// Round each cap, its holes included.
    pub perimeter: f64,
    /// The ids of the parts that were cut and have no cap, since they are not closed.
    pub open_parts: Vec<u32>,
}

impl Section {
    /// With no planes, nothing is cut.
    pub fn new(planes: impl IntoIterator<Item = Plane>) -> Self {
        Self { planes: planes.into_iter().collect(), cutaway: false }
    }

    pub(super) fn checked(self) -> Result<Self, SceneError> {
        if self.planes.len() > MOST_PLANES {
            return Err(SceneError::TooManyPlanes(self.planes.len()));
        }
        let are_planes = self.planes.iter().all(|plane| plane.normalised().is_some());
        if are_planes { Ok(self) } else { Err(SceneError::BadPlane) }
    }

    /// The planes are in the file's space. Each part is cut where it stands before it is exploded.
    pub(super) fn apply(&self, whole: &Posed, file_from_world: DMat4) -> Posed {
        let mut instances = Vec::new();
        let mut uncapped = Vec::new();
        // One of each batch first, or each of a mesh's instances would sort out its shells again.
        let batches: Vec<_> = whole.batches().collect();
        batches
            .par_iter()
            .filter(|batch| batch.instances.len() > 1)
            .for_each(|batch| _ = batch.portion().bodies());
        let bulk = whole.has_outliers().then(|| whole.bulk());
        let fates: Vec<_> =
            whole.instances.par_iter().map(|instance| self.fate(instance, file_from_world, bulk)).collect();
        let mut cut = Vec::new();
        for (instance, fate) in whole.instances.iter().zip(fates) {
            match fate {
                Fate::Stays => instances.push(instance.clone()),
                Fate::Goes => {}
                Fate::Cut(rest, open_parts) => {
                    cut.extend(rest);
                    uncapped.extend(open_parts);
                }
            }
        }
        // The cut ones have meshes of their own, and must not part the instances of another.
        instances.extend(cut);
        instances.sort_by_key(|instance| instance.mesh().rank);
        uncapped.sort_unstable();
        uncapped.dedup();
        let mut posed = Posed::new(instances);
        posed.uncapped = uncapped;
        posed
    }

    /// `bulk` is given where the scene has outliers, which must not coarsen the cut of a mesh that holds them.
    fn fate(&self, instance: &Instance, file_from_world: DMat4, bulk: Option<Bounds>) -> Fate {
        let file_from_object =
            file_from_world * DMat4::from_translation(-instance.displacement) * instance.world_from_object;
        let planes: Vec<_> = self.planes.iter().map(|plane| plane.in_space(file_from_object)).collect();
        let bounds = instance.portion.shape().bounds;
        let bulk_in_object = bulk.map(|bulk| bulk.transformed(instance.world_from_object.inverse()));
        let rounding = bounds.rounding().min(bulk_in_object.unwrap_or(bounds).rounding());
        let is_short_of = |plane: &Plane| reach_of(&bounds, plane.normal) - plane.offset < -rounding;
        let is_beyond = |plane: &Plane| -reach_of(&bounds, -plane.normal) - plane.offset > rounding;
        let stays =
            if self.cutaway { planes.iter().any(is_short_of) } else { planes.iter().all(is_short_of) };
        let goes = if self.cutaway { planes.iter().all(is_beyond) } else { planes.iter().any(is_beyond) };
        if stays || goes {
            return if stays { Fate::Stays } else { Fate::Goes };
        }
        let (rest, open_pieces) = cut_portion(&instance.portion, &planes, self.cutaway, rounding);
        Fate::Cut(
            rest.map(|rest| instance.with(rest)),
            open_pieces.iter().map(|piece| instance.first_id + piece).collect(),
        )
    }
}

enum Fate {
    Stays,
    Goes,
    /// What is left, and the ids of the parts that have no cap.
    Cut(Option<Instance>, Vec<u32>),
}

impl SectionFacts {
    pub(super) fn new(posed: &Posed) -> Self {
        let mut facts = Self { open_parts: posed.uncapped.clone(), ..Self::default() };
        for instance in &posed.instances {
            let mesh = instance.mesh();
            let world_from_normal = cofactors(instance.world_from_object);
            for cap in &mesh.caps {
                for face in cap.triangles.clone() {
                    facts.area += (world_from_normal * mesh.shape.triangles().cross(face)).length() / 2.0;
                }
                for [start, end] in
                    cap.border.iter().map(|ends| ends.map(|end| mesh.positions()[end as usize]))
                {
                    facts.perimeter += instance.world_from_object.transform_vector3(end - start).length();
                }
            }
        }
        facts
    }
}
