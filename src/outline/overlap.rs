//! Removes the stretches of line that would be drawn twice.

use std::ops::ControlFlow;

use glam::Vec3Swizzles;
use rayon::prelude::*;

use super::intervals::{Intervals, WHOLE, where_positive};
use super::segment::{Role, Segment};
use super::slants::SlantTree;
use crate::camera::Bounds;

/// Each segment gives way to those of an earlier role, and to longer ones of its own.
pub fn remove(mut segments: Vec<Segment>, tolerance_px: f64) -> Vec<Segment> {
    let length = |segment: &Segment| segment.ends[0].distance_squared(segment.ends[1]);
    segments.par_sort_by(|a, b| a.role.cmp(&b.role).then(length(b).total_cmp(&length(a))));
    // With rank as z the tree visits the strongest first, and skips whole branches of weaker ones.
    let rank = |index: usize| index as f64 * 1e-12;
    let around = |(index, segment): (usize, &Segment)| {
        let [start, end] = segment.ends;
        Bounds::new(
            (start.min(end) - tolerance_px).extend(rank(index)),
            (start.max(end) + tolerance_px).extend(rank(index)),
        )
    };
    let boxes: Vec<_> = segments.iter().enumerate().map(around).collect();
    let tree = SlantTree::new(&boxes, |index| segments[index].ends);

    let remainder = |(index, &segment): (usize, &Segment)| {
        let Segment { ends: [start, end], role, .. } = segment;
        let (direction, length) = (end - start).normalize_and_length();
        let own = boxes[index];
        let mut kept = Intervals::whole();
        let may_cover = |bounds: &Bounds| {
            !matches!(role, Role::Point(_))
                && bounds.min.cmplt(own.max).all()
                && own.min.xy().cmple(bounds.max.xy()).all()
        };
        tree.search([start, end], 1.5 * tolerance_px, may_cover, |other| {
            let [a, b] = segments[other].ends.map(|point| point - start);
            let along_a = direction.dot(a) / length;
            let along_b = direction.dot(b) / length;
            // The other's stretch beside this one must be close at both its ends, or the two merely cross.
            let beside =
                where_positive(where_positive(WHOLE, along_a, along_b), 1.0 - along_a, 1.0 - along_b);
            let [from, to] = beside.map(|t| a.lerp(b, t));
            let parallel = direction.perp_dot(b - a).abs() < 0.1 * direction.dot(b - a).abs();
            let close = [from, to].iter().all(|&point| direction.perp_dot(point).abs() <= tolerance_px);
            if other < index && beside[0] < beside[1] && parallel && close {
                kept.remove([along_a.min(along_b), along_a.max(along_b)], (tolerance_px / length).min(0.25));
            }
            if kept.0.is_empty() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        kept.0.into_iter().map(move |piece| Segment { ends: piece.map(|t| start.lerp(end, t)), ..segment })
    };
    segments.par_iter().enumerate().flat_map_iter(remainder).collect()
}
