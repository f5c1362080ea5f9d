//! Hatches a section's caps, as ISO 128-50 asks: thin parallel lines, at another angle in each neighbouring part.
//!
//! The lines lie in the cap's own plane, so that they are hidden like any others.

use std::collections::BTreeMap;

use glam::{DMat4, DVec3, Vec3Swizzles};

use super::segment::Role;
use super::stage::{Candidate, Stage};
use crate::camera::{Bounds, angle};
use crate::geometry::Bvh;
use crate::scene::{Cap, Instance, Posed};

/// In degrees from the horizontal. A part takes the first that none of its neighbours has.
const ANGLES: [f64; 10] = [45.0, 135.0, 60.0, 120.0, 30.0, 150.0, 75.0, 105.0, 15.0, 165.0];
/// A small cap gets closer lines, down to this share of the usual distance, so as to have this many.
const CLOSEST: f64 = 0.4;
const LEAST_LINES: f64 = 12.0;
const MOST_LINES: f64 = 4000.0;

/// A cap in view space.
struct Region {
    part: u32,
    /// Of unit length, out of the solid.
    normal: DVec3,
    border: Vec<[DVec3; 2]>,
    bounds: Bounds,
}

pub fn find(scene: &Posed, stage: &Stage, spacing_px: f64) -> Vec<Candidate> {
    let caps = scene
        .instances
        .iter()
        .flat_map(|instance| instance.mesh().caps.iter().map(move |cap| (instance, cap)));
    let regions: Vec<_> =
        caps.map(|(instance, cap)| Region::new(instance, cap, stage.view_from_world)).collect();
    let angles = angles_of_parts(&regions, 5e-3 * scene.bulk().scale());
    let lines =
        regions.iter().flat_map(|region| region.lines(stage, ANGLES[angles[&region.part]], spacing_px));
    lines.filter_map(|ends| stage.candidate(ends, Role::Hatch)).collect()
}

/// For each part, an index into the angles. Parts are neighbours if their caps' boxes are within `gap`.
fn angles_of_parts(regions: &[Region], gap: f64) -> BTreeMap<u32, usize> {
    let tree = Bvh::new(&regions.iter().map(|region| region.bounds).collect::<Vec<_>>());
    let mut by_part: Vec<_> = regions.iter().collect();
    by_part.sort_by_key(|region| region.part);
    let mut angles = BTreeMap::<u32, usize>::new();
    for of_part in by_part.chunk_by(|a, b| a.part == b.part) {
        let mut uses = [0; ANGLES.len()];
        for reach in of_part.iter().map(|region| region.bounds.widened(gap)) {
            tree.near(reach, |other| {
                if let Some(&taken) =
                    angles.get(&regions[other].part).filter(|_| regions[other].bounds.touches(&reach))
                {
                    uses[taken] += 1;
                }
            });
        }
        angles.insert(of_part[0].part, (0..ANGLES.len()).min_by_key(|&index| uses[index]).unwrap_or(0));
    }
    angles
}

impl Region {
    fn new(instance: &Instance, cap: &Cap, view_from_world: DMat4) -> Self {
        let mesh = instance.mesh();
        let view_from_object = view_from_world * instance.world_from_object;
        let in_view = |vertex: u32| view_from_object.transform_point3(mesh.positions()[vertex as usize]);
        let border: Vec<_> = cap.border.iter().map(|ends| ends.map(in_view)).collect();
        let front: DVec3 = cap.triangles.clone().map(|face| instance.front_normal(face)).sum();
        Self {
            part: instance.id_at(mesh.triangles()[cap.triangles.start][0]),
            normal: view_from_world.transform_vector3(front).normalize_or_zero(),
            bounds: Bounds::around(border.iter().map(|ends| ends[0])),
            border,
        }
    }

    /// None if the cap is turned away, or seen nearly edge-on.
    fn lines(&self, stage: &Stage, degrees: f64, spacing_px: f64) -> Vec<[DVec3; 2]> {
        let middle = self.bounds.centre();
        let toward_eye = stage.toward_eye(middle).normalize_or_zero();
        if self.normal.dot(toward_eye) < 0.05 {
            return Vec::new();
        }
        // The direction in the cap that is drawn at this angle.
        let drawn = angle::direction(degrees).extend(0.0);
        let along = (drawn - toward_eye * (drawn.dot(self.normal) / toward_eye.dot(self.normal))).normalize();
        let across = self.normal.cross(along);
        let size = self.bounds.scale();
        let [here, ahead, aside] =
            [DVec3::ZERO, along, across].map(|step| stage.end(middle + step * 1e-4 * size).pixel.xy());
        let px_per_unit = (ahead - here).normalize_or_zero().perp_dot(aside - here).abs() / (1e-4 * size);
        let usual = spacing_px / px_per_unit;
        let spacing = (size / LEAST_LINES).min(usual).max(CLOSEST * usual).max(size / MOST_LINES);

        let mut meetings = Vec::new();
        for &[start, end] in &self.border {
            // Offset, so that no line runs through a corner of a symmetrical cap.
            let [from, to] = [start, end].map(|point| (point - middle).dot(across) / spacing + 0.37);
            for line in from.min(to).ceil() as i64..from.max(to).ceil() as i64 {
                meetings.push((line, start.lerp(end, (line as f64 - from) / (to - from))));
            }
        }
        meetings.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.dot(along).total_cmp(&b.1.dot(along))));
        let lines = meetings.chunk_by(|a, b| a.0 == b.0);
        lines.flat_map(|line| line.as_chunks().0).map(|[enters, leaves]| [enters.1, leaves.1]).collect()
    }
}
