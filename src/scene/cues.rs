//! What ambient occlusion and the ground's shadow need of a posed scene. No camera has a part in either, so they hold
//! for every view.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use glam::{DMat3, DMat4, DVec3, Vec3};

use super::instance::Instance;
use super::material::Alpha;
use super::primitive::Primitive;
use crate::bulk::cached;
use crate::camera::pose::Compass;
use crate::camera::{Bounds, Subject};
use crate::light::{DistanceField, Footing, GroundShadow};

/// Both are in local space.
#[derive(Debug, Default)]
pub struct Cues {
    distances: OnceLock<Arc<DistanceField>>,
    /// With the direction that was up.
    shadow: Mutex<Option<(DVec3, Arc<GroundShadow>)>>,
}

/// Local space is the world, moved to the middle of a scene and shrunk to its size, so that f32 is enough.
pub fn local_from_world(bounds: Bounds) -> DMat4 {
    let centre = if bounds.is_empty() { DVec3::ZERO } else { bounds.centre() };
    DMat4::from_scale(DVec3::splat(1.0 / bounds.scale())) * DMat4::from_translation(-centre)
}

impl Cues {
    /// Outliers beyond `bulk` occlude nothing.
    pub fn distances(&self, instances: &[Instance], bulk: Bounds) -> &Arc<DistanceField> {
        cached(&self.distances, || {
            let extent = ((bulk.max - bulk.min) / bulk.scale()).as_vec3().max(Vec3::ZERO);
            Arc::new(DistanceField::new(occluders(instances, bulk, local_from_world(bulk)), extent))
        })
    }

    /// Its x is to the compass's right, its y to the back and its z up. `subject` is what stands on the ground.
    pub fn shadow(
        &self,
        instances: &[Instance],
        subject: &dyn Subject,
        compass: Compass,
    ) -> Arc<GroundShadow> {
        let known = || self.shadow.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, shadow)) = known().as_ref().filter(|(up, _)| *up == compass.up) {
            return Arc::clone(shadow);
        }
        let axes = [compass.right, -compass.front, compass.up];
        let ground_from_local = DMat3::from_cols(axes[0], axes[1], axes[2]).transpose();
        let bulk = subject.bounds();
        let ground_from_world = DMat4::from_mat3(ground_from_local) * local_from_world(bulk);
        let corner = |sign: f64| {
            let farthest = |axis: usize| subject.farthest(axes[axis] * sign).unwrap_or_default();
            Vec3::from_array(
                [0, 1, 2].map(|axis| ground_from_world.transform_point3(farthest(axis))[axis] as f32),
            )
        };
        let footing = Footing { least: corner(-1.0), most: corner(1.0) };
        let shadow = Arc::new(GroundShadow::new(occluders(instances, bulk, ground_from_world), footing));
        *known() = Some((compass.up, Arc::clone(&shadow)));
        shadow
    }

    pub fn has_distances(&self) -> bool {
        self.distances.get().is_some()
    }

    pub fn has_shadow(&self, compass: Compass) -> bool {
        self.shadow
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .as_ref()
            .is_some_and(|(up, _)| *up == compass.up)
    }
}

/// The triangles within `bulk` that stop more than half the light.
fn occluders(
    instances: &[Instance],
    bulk: Bounds,
    from_world: DMat4,
) -> impl Iterator<Item = [Vec3; 3]> + Clone {
    let Bounds { min, max } = bulk.widened(1e-3 * bulk.scale()).transformed(from_world);
    let (min, max) = (min.as_vec3(), max.as_vec3());
    let is_clear = |primitive: &Primitive| {
        primitive.material.alpha == Alpha::Blend
            && primitive.material.colour.is_some_and(|colour| colour.w < 0.5)
    };
    instances.iter().flat_map(move |instance| {
        let from_object = from_world * instance.world_from_object;
        let solid = instance.portion.primitives().iter().filter(move |primitive| !is_clear(primitive));
        let placed = move |face| {
            instance.mesh().corners(face).map(|corner| from_object.transform_point3(corner).as_vec3())
        };
        let is_within =
            move |&[a, b, c]: &[Vec3; 3]| a.min(b).min(c).cmpge(min).all() & a.max(b).max(c).cmple(max).all();
        solid.flat_map(|primitive| primitive.triangles.clone()).map(placed).filter(is_within)
    })
}
