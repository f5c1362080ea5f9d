//! Takes out the specks of silhouette that the small bumps of a scan make where it is seen at a slant.

use super::segment::{Role, Segment};
use crate::camera::Bounds;
use crate::geometry::{Bvh, Sets, nearest};

/// A speck is smaller than this share of the drawing.
const LARGEST: f64 = 0.016;
/// Lines this close, as such a share, touch.
const GAP: f64 = 1e-4;
/// An end is joined to no more lines than this, which keeps the time linear where thousands meet.
const MOST_PARTNERS: usize = 32;

/// Segments that touch, as they are joined up so far.
#[derive(Clone, Copy)]
struct Mark {
    bounds: Bounds,
    has_loose_end: bool,
}

/// A speck is a small mark of smooth silhouettes with a loose end. A small ball has none, and stays.
pub fn remove(segments: &mut Vec<Segment>, drawing_px: f64) {
    if !segments.iter().any(|segment| segment.is_smooth) {
        return;
    }
    let gap_px = GAP * drawing_px;
    let ends = |segment: &Segment| segment.ends.map(|end| end.extend(0.0));
    let boxes: Vec<_> = segments.iter().map(|segment| Bounds::around(ends(segment))).collect();
    let tree = Bvh::new(&boxes);
    let mut sets = Sets::new(segments.len());
    let mut is_loose = vec![false; segments.len()];
    for (own, segment) in segments.iter().enumerate().filter(|(_, segment)| segment.is_smooth) {
        for end in ends(segment) {
            let mut partners = 0;
            tree.any_near(Bounds::around([end]).widened(gap_px), |other| {
                let is_alike =
                    other != own && (segments[other].role == Role::Hidden) == (segment.role == Role::Hidden);
                if is_alike && nearest::on_segment(ends(&segments[other]), end).distance(end) <= gap_px {
                    sets.join([own as u32, other as u32]);
                    partners += 1;
                }
                partners == MOST_PARTNERS
            });
            is_loose[own] |= partners == 0;
        }
    }
    let mut marks = vec![Mark { bounds: Bounds::EMPTY, has_loose_end: false }; segments.len()];
    for (index, bounds) in boxes.into_iter().enumerate() {
        let mark = &mut marks[sets.set_of(index as u32)];
        mark.bounds = mark.bounds.union(bounds);
        mark.has_loose_end |= is_loose[index];
    }
    let is_speck = |mark: Mark| mark.has_loose_end && mark.bounds.diagonal() < LARGEST * drawing_px;
    let mut are_specks = (0..).map(|index| is_speck(marks[sets.set_of(index)]));
    segments.retain(|segment| !(are_specks.next() == Some(true) && segment.is_smooth));
}
