//! Cuts segments where triangles hide them.
//!
//! A segment is tested twice, moved a hair to its left and to its right, and shows where either copy does. So an
//! outline is never hidden by the faces beside it, and a hidden edge never shows through the crack between two.

use std::ops::ControlFlow;

use glam::{DVec2, DVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::features::{Candidate, End, Stage};
use super::intervals::{Interval, Intervals, WHOLE, where_positive};
use super::{Role, Segment};
use crate::camera::{Bounds, ClipPlane};
use crate::scene::bvh::Bvh;
use crate::scene::{Instance, Scene};

/// A triangle that may hide something.
struct Occluder {
    /// In pixels, ordered so that the inside is to the left of each side.
    corners: [DVec2; 3],
    /// Its plane in view space: `normal · p − offset` is how far p lies behind it.
    normal: DVec3,
    offset: f64,
}

pub struct Occluders {
    triangles: Vec<Occluder>,
    boxes: Vec<Bounds>,
    bvh: Bvh,
    hair_px: f64,
}

impl Occluders {
    pub fn new(scene: &Scene, stage: &Stage, candidates: &[Candidate], hair_px: f64) -> Self {
        let grid = DepthGrid::new(stage, candidates, hair_px);
        let instances = if candidates.is_empty() { &[] } else { &scene.instances[..] };
        let found: Vec<_> = instances
            .par_iter()
            .flat_map_iter(|instance| Occluder::of_instance(instance, stage, &grid))
            .collect();
        let (triangles, boxes): (Vec<_>, Vec<_>) = found.into_iter().flatten().unzip();
        Self { bvh: Bvh::new(&boxes), triangles, boxes, hair_px }
    }

    /// The visible pieces of a candidate, and the hidden ones if they are wanted.
    pub fn cut(&self, candidate: &Candidate, keep_hidden: bool) -> Vec<Segment> {
        let [start, end] = candidate.ends.map(|end| end.pixel);
        let is_point = matches!(candidate.role, Role::Point(_));
        let (direction, length) =
            if is_point { (DVec2::X, 0.0) } else { (end - start).xy().normalize_and_length() };
        if !is_point && length < 1e-3 * self.hair_px {
            return Vec::new();
        }
        let (aside, crumb) = (direction.perp() * self.hair_px, (self.hair_px / length).min(0.25));
        let extent = Bounds::new(start, end);
        let (low, high, across) =
            (extent.min.xy() - self.hair_px, extent.max.xy() + self.hair_px, direction.perp());
        let in_reach = |&Bounds { min, max }: &Bounds| {
            let off_line =
                across.dot(min.xy() + max.xy() - 2.0 * start.xy()).abs() - (max - min).xy().dot(across.abs());
            (min.z < extent.max.z)
                & (min.x <= high.x)
                & (min.y <= high.y)
                & (max.x >= low.x)
                & (max.y >= low.y)
                & (off_line <= 2.0 * self.hair_px)
        };
        let mut sides = [Intervals::whole(), Intervals::whole()];
        self.bvh.search(in_reach, |index| {
            if !in_reach(&self.boxes[index]) {
                return ControlFlow::Continue(());
            }
            let occluder = &self.triangles[index];
            let [behind_start, behind_end] =
                candidate.ends.map(|end| (occluder.normal.dot(end.view) - occluder.offset) / end.w);
            let behind = where_positive(WHOLE, behind_start, behind_end);
            if behind[0] < behind[1] {
                for (side, shift) in sides.iter_mut().zip([aside, -aside]) {
                    side.remove(occluder.covered(behind, start.xy() + shift, end.xy() + shift), crumb);
                }
            }
            if sides.iter().all(|side| side.0.is_empty()) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });

        let hidden = Intervals::outside([&sides[0], &sides[1]], crumb);
        // A hidden edge that ends in a visible corner peeps out for a few hairs.
        let visible = Intervals::outside([&hidden, &hidden], (8.0 * self.hair_px / length).min(0.5));
        let pieces = |set: Intervals, role| {
            set.0
                .into_iter()
                .map(move |piece| Segment { ends: piece.map(|t| start.xy().lerp(end.xy(), t)), role })
        };
        pieces(visible, candidate.role)
            .chain(pieces(hidden, Role::Hidden).filter(|_| keep_hidden && !is_point))
            .collect()
    }
}

impl Occluder {
    /// The triangles that lie in front of some line, with their boxes, in runs.
    fn of_instance(
        Instance { mesh, world_from_object }: &Instance,
        stage: &Stage,
        grid: &DepthGrid,
    ) -> Vec<Vec<(Self, Bounds)>> {
        let view_from_object = stage.view_from_world * *world_from_object;
        let in_view = |vertex: u32| view_from_object.transform_point3(mesh.positions[vertex as usize]);
        let pixel = |vertex: u32| {
            if ClipPlane::Near.inside_by(stage.clip(in_view(vertex))) >= 0.0 {
                stage.end(in_view(vertex)).pixel
            } else {
                DVec3::NAN
            }
        };
        let pixels: Vec<_> =
            (0..mesh.positions.len() as u32).into_par_iter().with_min_len(4096).map(pixel).collect();
        let of_run = |run: &[[u32; 3]]| {
            let mut found = Vec::new();
            for triangle in run {
                let (a, b, c) = (
                    pixels[triangle[0] as usize],
                    pixels[triangle[1] as usize],
                    pixels[triangle[2] as usize],
                );
                if (a.x + b.x + c.x).is_nan()
                    || grid.has_line_behind(&Bounds { min: a.min(b).min(c), max: a.max(b).max(c) })
                {
                    beyond_near_plane(stage, triangle.map(in_view), |ends| {
                        found.extend(
                            Self::new(stage, ends)
                                .map(|occluder| (occluder, Bounds::around(ends.map(|end| end.pixel)))),
                        );
                    });
                }
            }
            found
        };
        mesh.triangles.par_chunks(4096).map(of_run).collect()
    }

    fn new(stage: &Stage, ends: [End; 3]) -> Option<Self> {
        let (mut corners, [a, b, c]) = (ends.map(|end| end.pixel.xy()), ends.map(|end| end.view));
        let area = (corners[1] - corners[0]).perp_dot(corners[2] - corners[0]);
        if area < 0.0 {
            corners.swap(1, 2);
        }
        let normal = (b - a).cross(c - a).try_normalize()?;
        let normal = normal * -normal.dot(stage.toward_eye(a)).signum();
        area.is_normal().then(|| Self { corners, normal, offset: normal.dot(a) + stage.contact })
    }

    /// The part of `interval` over which a segment lies within the triangle's picture.
    #[inline]
    fn covered(&self, interval: Interval, start: DVec2, end: DVec2) -> Interval {
        let [a, b, c] = self.corners;
        [(a, b), (b, c), (c, a)].into_iter().fold(interval, |kept, (from, to)| {
            where_positive(kept, (to - from).perp_dot(start - from), (to - from).perp_dot(end - from))
        })
    }
}

/// Calls `emit` with the triangles that remain when the near plane has cut one.
#[inline]
fn beyond_near_plane(stage: &Stage, corners: [DVec3; 3], mut emit: impl FnMut([End; 3])) {
    let inside = corners.map(|corner| ClipPlane::Near.inside_by(stage.clip(corner)));
    if inside.iter().all(|&by| by >= 0.0) {
        return emit(corners.map(|corner| stage.end(corner)));
    }
    let mut polygon = Vec::new();
    for (from, to) in [(0, 1), (1, 2), (2, 0)] {
        if inside[from] >= 0.0 {
            polygon.push(stage.end(corners[from]));
        }
        if (inside[from] >= 0.0) != (inside[to] >= 0.0) {
            polygon
                .push(stage.end(corners[from].lerp(corners[to], inside[from] / (inside[from] - inside[to]))));
        }
    }
    (2..polygon.len()).for_each(|last| emit([polygon[0], polygon[last - 1], polygon[last]]));
}

/// The depth of the farthest line in each cell of a coarse grid. Most triangles of a smooth model are nowhere in
/// front of a line, and this keeps them out of the tree.
struct DepthGrid {
    farthest: Vec<f64>,
    cells_per_px: DVec2,
}

impl DepthGrid {
    const SIDE: usize = 256;

    fn new(stage: &Stage, candidates: &[Candidate], hair_px: f64) -> Self {
        let cells_per_px = Self::SIDE as f64 / stage.size.as_dvec2();
        let mut grid = Self { farthest: vec![f64::NEG_INFINITY; Self::SIDE * Self::SIDE], cells_per_px };
        for [start, end] in candidates.iter().map(|candidate| candidate.ends.map(|end| end.pixel)) {
            let steps = ((end - start).xy() * cells_per_px).abs().max_element() as usize + 1;
            for step in 0..steps {
                let [a, b] = [step, step + 1].map(|step| start.lerp(end, step as f64 / steps as f64));
                for row in grid.rows(&Bounds { min: a.min(b) - hair_px, max: a.max(b) + hair_px }) {
                    grid.farthest[row].iter_mut().for_each(|farthest| *farthest = farthest.max(a.z).max(b.z));
                }
            }
        }
        grid
    }

    /// The cells under a box, as a range of indices for each row.
    #[inline]
    fn rows(&self, bounds: &Bounds) -> impl Iterator<Item = std::ops::RangeInclusive<usize>> + use<> {
        let cell = |pixel: DVec3| {
            (pixel.xy() * self.cells_per_px).min(DVec2::splat(Self::SIDE as f64 - 1.0)).as_uvec2()
        };
        let (first, last) = (cell(bounds.min).as_usizevec2(), cell(bounds.max).as_usizevec2());
        (first.y..=last.y).map(move |row| row * Self::SIDE + first.x..=row * Self::SIDE + last.x)
    }

    #[inline]
    fn has_line_behind(&self, bounds: &Bounds) -> bool {
        self.rows(bounds).any(|row| self.farthest[row].iter().any(|&farthest| farthest > bounds.min.z))
    }
}
