//! Joins segments end to end, and cuts the result into dashes.

use glam::DVec2;

use super::segment::{Role, Segment};
use crate::camera::Bounds;
use crate::geometry::Bvh;

/// One stroke of a pen, in pixels. A closed one ends on its first point; a dot has one point twice.
#[derive(Debug, Clone)]
pub struct Polyline {
    pub points: Vec<DVec2>,
    pub role: Role,
}

/// Chains segments of one role whose ends are within `gap_px`, going as straight as it can where several meet.
pub fn join(segments: Vec<Segment>, gap_px: f64) -> Vec<Polyline> {
    let ends: Vec<DVec2> = segments.iter().flat_map(|segment| segment.ends).collect();
    let bvh = Bvh::new(&ends.iter().map(|end| Bounds::around([end.extend(0.0)])).collect::<Vec<_>>());
    let mut used = vec![false; segments.len()];
    let mut polylines = Vec::new();
    for (first, &Segment { ends: seed, role, .. }) in segments.iter().enumerate() {
        if std::mem::replace(&mut used[first], true) {
            continue;
        }
        let mut points = seed.to_vec();
        let ends_to_extend = if matches!(role, Role::Point(_)) { 0 } else { 2 };
        for _ in 0..ends_to_extend {
            while let [.., before, tip] = points[..] {
                let heading = (tip - before).normalize_or_zero();
                let mut best = None::<(f64, usize)>;
                bvh.near(Bounds::new((tip - gap_px).extend(0.0), (tip + gap_px).extend(0.0)), |end| {
                    let gap = ends[end].distance(tip);
                    if !used[end / 2] && segments[end / 2].role == role && gap <= gap_px {
                        let cost = 20.0 * gap / gap_px
                            - heading.dot((ends[end ^ 1] - ends[end]).normalize_or_zero());
                        best = best.filter(|&best| best < (cost, end)).or(Some((cost, end)));
                    }
                });
                let Some((_, end)) = best else { break };
                used[end / 2] = true;
                points.push(ends[end ^ 1]);
            }
            points.reverse();
        }
        if let [start, _, _, .., ref mut last] = points[..]
            && start.distance(*last) <= gap_px
        {
            *last = start;
        }
        polylines.push(Polyline { points: straighten(&points, gap_px / 100.0), role });
    }
    polylines
}

/// Drops points that lie on the way from the one before to the one after.
fn straighten(points: &[DVec2], tolerance_px: f64) -> Vec<DVec2> {
    let mut kept = vec![points[0]];
    let mut heading = (points[1] - points[0]).normalize_or_zero();
    for pair in points[1..].windows(2) {
        let anchor = kept[kept.len() - 1];
        let point = pair[0];
        let next = pair[1];
        if heading.perp_dot(next - anchor).abs() > tolerance_px || heading.dot(next - point) <= 0.0 {
            kept.push(point);
            heading = (next - point).normalize_or_zero();
        }
    }
    kept.extend(points.last());
    kept
}

impl Polyline {
    /// The line's dashes as straight pieces. The pattern is stretched a little, to start and end with a whole dash.
    pub fn dashes(&self, dash_px: f64, gap_px: f64) -> Vec<[DVec2; 2]> {
        let length: f64 = self.points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        let gaps = ((length - dash_px) / (dash_px + gap_px)).round().max(0.0);
        let stretch = length / (dash_px + gaps * (dash_px + gap_px));
        let dash = dash_px * stretch;
        let period = (dash_px + gap_px) * stretch;
        let mut pieces = Vec::new();
        let mut start = 0.0;
        for pair in self.points.windows(2).filter(|pair| pair[0] != pair[1]) {
            let end = start + pair[0].distance(pair[1]);
            for number in (start / period) as u64..=(end / period) as u64 {
                let from = (number as f64 * period).max(start);
                let to = (number as f64 * period + dash).min(end);
                if from < to {
                    pieces.push([from, to].map(|at| pair[0].lerp(pair[1], (at - start) / (end - start))));
                }
            }
            start = end;
        }
        pieces
    }
}
