//! Cuts segments where triangles hide them.
//!
//! A segment is tested twice, nudged to its left and to its right, and shows where either copy does. So an
//! outline is never hidden by the faces beside it, and a hidden edge never shows through the crack between two.

use std::ops::ControlFlow;

use glam::{DVec2, DVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::culling::culled_faces;
use super::grid::{Cell, DepthGrid};
use super::intervals::{Interval, Intervals, WHOLE, where_positive};
use super::segment::{Role, Segment};
use super::slants::SlantTree;
use super::stage::{Candidate, End, Stage};
use crate::bulk::select;
use crate::camera::{Bounds, ClipPlane};
use crate::scene::{Instance, Posed};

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
    tree: SlantTree,
    nudge_px: f64,
}

impl Occluders {
    pub fn new(scene: &Posed, stage: &Stage, candidates: &[Candidate], nudge_px: f64) -> Self {
        let grid = DepthGrid::new(stage, candidates, scene.triangle_count(), nudge_px);
        let instances = if candidates.is_empty() { &[] } else { &scene.instances[..] };
        let found: Vec<_> = instances
            .par_iter()
            .flat_map_iter(|instance| Occluder::of_instance(instance, stage, &grid))
            .collect();
        let (triangles, boxes): (Vec<Occluder>, Vec<_>) = found.into_iter().flatten().unzip();
        let tree = SlantTree::new(&boxes, |index| triangles[index].corners);
        Self { tree, triangles, boxes, nudge_px }
    }

    /// The visible pieces of a candidate, and the hidden ones if they are wanted.
    pub fn cut(&self, candidate: &Candidate, keep_hidden: bool) -> Vec<Segment> {
        let [start, end] = candidate.ends.map(|end| end.pixel);
        let is_point = matches!(candidate.role, Role::Point(_));
        let (direction, length) =
            if is_point { (DVec2::X, 0.0) } else { (end - start).xy().normalize_and_length() };
        if !is_point && length < 1e-3 * self.nudge_px {
            return Vec::new();
        }
        let aside = direction.perp() * self.nudge_px;
        let shortest = (self.nudge_px / length).min(0.25);
        let extent = Bounds::new(start, end);
        let low = extent.min.xy() - self.nudge_px;
        let high = extent.max.xy() + self.nudge_px;
        let across = direction.perp();
        let in_reach = |&Bounds { min, max }: &Bounds| {
            let off_line =
                across.dot(min.xy() + max.xy() - 2.0 * start.xy()).abs() - (max - min).xy().dot(across.abs());
            (min.z < extent.max.z)
                & (min.x <= high.x)
                & (min.y <= high.y)
                & (max.x >= low.x)
                & (max.y >= low.y)
                & (off_line <= 2.0 * self.nudge_px)
        };
        let mut sides = [Intervals::whole(), Intervals::whole()];
        self.tree.search([start.xy(), end.xy()], 1.5 * self.nudge_px, in_reach, |index| {
            if !in_reach(&self.boxes[index]) {
                return ControlFlow::Continue(());
            }
            let occluder = &self.triangles[index];
            let [behind_start, behind_end] =
                candidate.ends.map(|end| (occluder.normal.dot(end.view) - occluder.offset) / end.w);
            let behind = where_positive(WHOLE, behind_start, behind_end);
            if behind[0] < behind[1] {
                for (side, shift) in sides.iter_mut().zip([aside, -aside]) {
                    side.remove(occluder.covered(behind, start.xy() + shift, end.xy() + shift), shortest);
                }
            }
            if sides.iter().all(|side| side.0.is_empty()) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });

        let hidden = Intervals::outside([&sides[0], &sides[1]], shortest);
        // A hidden edge that ends in a visible corner peeps out for a few nudges.
        let visible = Intervals::outside([&hidden, &hidden], (8.0 * self.nudge_px / length).min(0.5));
        let pieces = |set: Intervals, role| {
            set.0.into_iter().map(move |piece| Segment {
                ends: piece.map(|t| start.xy().lerp(end.xy(), t)),
                role,
                is_smooth: candidate.is_smooth,
            })
        };
        pieces(visible, candidate.role)
            .filter(|_| !candidate.is_culled)
            .chain(
                pieces(hidden, Role::Hidden)
                    .filter(|_| keep_hidden && !is_point && candidate.role != Role::Hatch),
            )
            .collect()
    }
}

impl Occluder {
    /// The triangles that lie in front of some line, with their boxes, in runs.
    fn of_instance(instance: &Instance, stage: &Stage, grid: &DepthGrid) -> Vec<Vec<(Self, Bounds)>> {
        let triangles = instance.portion.shape().triangles();
        let view_from_object = stage.view_from_world * instance.world_from_object;
        let in_view = |vertex: u32| view_from_object.transform_point3(triangles.positions[vertex as usize]);
        let cell = |&position: &DVec3| {
            let view = view_from_object.transform_point3(position);
            if ClipPlane::Near.inside_by(stage.clip(view)) >= 0.0 {
                grid.cell(stage.end(view).pixel)
            } else {
                Cell::BEFORE_NEAR
            }
        };
        let cells: Vec<_> = triangles.positions.par_iter().with_min_len(4096).map(cell).collect();
        let of_run = |run: &[[u32; 3]]| {
            let mut in_front = Vec::new();
            let mut found = Vec::new();
            select(&mut in_front, run.iter().copied(), |[a, b, c]| {
                grid.has_line_behind([cells[a as usize], cells[b as usize], cells[c as usize]])
            });
            for triangle in in_front {
                beyond_near_plane(stage, triangle.map(in_view), |ends| {
                    found.extend(
                        Self::new(stage, ends)
                            .map(|occluder| (occluder, Bounds::around(ends.map(|end| end.pixel)))),
                    );
                });
            }
            found
        };
        let culled = culled_faces(instance, stage);
        let drawn = triangles.indices.iter().zip(&culled).filter(|(_, is_culled)| !**is_culled);
        let drawn: Vec<_> = drawn.map(|(&triangle, _)| triangle).collect();
        let drawn = if culled.is_empty() { triangles.indices } else { &drawn };
        drawn.par_chunks(4096).map(of_run).collect()
    }

    fn new(stage: &Stage, ends: [End; 3]) -> Option<Self> {
        let mut corners = ends.map(|end| end.pixel.xy());
        let [a, b, c] = ends.map(|end| end.view);
        let area = (corners[1] - corners[0]).perp_dot(corners[2] - corners[0]);
        if area < 0.0 {
            corners.swap(1, 2);
        }
        let normal = (b - a).cross(c - a).try_normalize()?;
        let normal = normal * -normal.dot(stage.toward_eye(a)).signum();
        area.is_normal().then(|| Self { corners, normal, offset: normal.dot(a) + stage.contact([a, b, c]) })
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
