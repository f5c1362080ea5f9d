//! Finds the circles and arcs that runs of short lines stand for.
//!
//! A mesh's vertices lie on the true curve, so the test is strict: they must be on one circle to within rounding.
//! That keeps ellipses and splines as they are.

use glam::DVec2;
use rayon::prelude::*;

use super::page::Group;
use super::path::Path;
use crate::camera::Bounds;
use crate::geometry::circle::{Circle, MOST_FACET_DEGREES};

const MOST_TURN: f64 = MOST_FACET_DEGREES.to_radians();
/// As shares of the drawing's size and of a radius: how far rounding may have moved a point.
const ROUNDING: f64 = 3e-6;
const ROUNDING_IN_RADII: f64 = 5e-5;

pub fn recover(groups: &mut [Group]) {
    let points = groups.iter().flat_map(|group| &group.paths).flat_map(|path| &path.points);
    let rounding = ROUNDING * Bounds::around(points.map(|point| point.extend(0.0))).diagonal();
    for group in groups.iter_mut().filter(|group| group.pen.width_mm > 0.0) {
        let plain = group.paths.par_iter_mut().filter(|path| path.sweeps.is_empty() && path.points.len() > 3);
        plain.for_each(|path| *path = with_arcs(path, rounding));
    }
}

/// Cuts a path of straight pieces at its corners.
pub fn split_at_corners(path: &Path) -> Vec<Path> {
    let is_corner = |&[a, b, c]: &[DVec2; 3]| turn(b - a, c - b).abs() > MOST_TURN;
    let mut points = path.points.clone();
    if let Some(corner) = points.array_windows().position(is_corner).filter(|_| path.is_closed()) {
        restart(&mut points, corner + 1);
    }
    let corners = points
        .array_windows()
        .enumerate()
        .filter(|(_, three)| is_corner(three))
        .map(|(before, _)| before + 1);
    let cuts: Vec<_> = [0].into_iter().chain(corners).chain([points.len() - 1]).collect();
    cuts.array_windows().map(|&[from, to]| points[from..=to].to_vec().into()).collect()
}

fn with_arcs(path: &Path, rounding: f64) -> Path {
    let mut points = without_straight_points(&path.points, rounding);
    if path.is_closed() && points.len() > 3 {
        // No arc begins within the longest piece, and the path's own start may be anywhere.
        let length = |&index: &usize| points[index].distance_squared(points[index + 1]);
        let longest = (0..points.len() - 1).max_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or(0);
        restart(&mut points, longest.max(1));
        points = without_straight_points(&points, rounding);
        if let Some(Circle { centre, radius }) = whole_circle(&points, rounding) {
            return Path::circle(centre, radius);
        }
        let bend = |&index: &usize| {
            let [before, after] = [index - 1, index].map(|from| points[from + 1] - points[from]);
            turn(before, after).abs() / MOST_TURN + (after.length() / before.length()).min(100.0) / 2.0
        };
        let corner = (1..points.len() - 1).max_by(|a, b| bend(a).total_cmp(&bend(b))).unwrap_or(0);
        restart(&mut points, corner);
    }
    let mut fitted = Path { points: vec![points[0]], sweeps: Vec::new() };
    let mut rest = &points[..];
    while rest.len() > 1 {
        let (pieces, sweep) = longest_arc(rest, rounding).unwrap_or((1, 0.0));
        rest = &rest[pieces..];
        fitted.points.push(rest[0]);
        fitted.sweeps.push(sweep);
    }
    fitted
}

/// Makes a closed run of points begin at another of them.
fn restart(points: &mut Vec<DVec2>, first: usize) {
    points.pop();
    points.rotate_left(first);
    points.push(points[0]);
}

/// In radians, from x toward y.
fn turn(from: DVec2, to: DVec2) -> f64 {
    libm::atan2(from.perp_dot(to), from.dot(to))
}

/// A section has points where it crosses the diagonals of flat facets, and those are not on the curve.
fn without_straight_points(points: &[DVec2], rounding: f64) -> Vec<DVec2> {
    let mut kept = vec![points[0]];
    for &[point, next] in points[1..].array_windows() {
        let before = kept[kept.len() - 1];
        let offset = (next - before).normalize_or_zero().perp_dot(point - before).abs();
        // On a fine curve every point is within rounding of its chord, but it still turns.
        let is_slight = offset < rounding && offset < 5e-4 * before.distance(next);
        kept.extend((!is_slight || (point - before).dot(next - point) <= 0.0).then_some(point));
    }
    kept.extend(points.last());
    kept
}

/// A cut through a ball or a cone has points on its facets too, so here they may be off by half a facet's depth.
fn whole_circle(points: &[DVec2], rounding: f64) -> Option<Circle> {
    let circle = Circle::fit(points[1..].iter().copied()).filter(|_| points.len() > 10)?;
    let sweeps = sweeps(points, circle)?;
    let widest = sweeps.iter().fold(0.0, |widest, sweep| sweep.abs().max(widest));
    let depth = (widest * widest / 8.0).min(4e-3) * circle.radius;
    let is_on = |point: &DVec2| circle.distance(*point) <= depth.max(tolerance(circle, rounding));
    (points.iter().all(is_on) && sweeps.iter().sum::<f64>().abs() < 7.0).then_some(circle)
}

fn tolerance(circle: Circle, rounding: f64) -> f64 {
    rounding.clamp(ROUNDING_IN_RADII * circle.radius, 2e-3 * circle.radius)
}

/// The angle of each piece about the centre, if all go one way and none is too wide for a facet.
fn sweeps(points: &[DVec2], Circle { centre, .. }: Circle) -> Option<Vec<f64>> {
    let sweeps: Vec<_> =
        points.array_windows().map(|&[start, end]| turn(start - centre, end - centre)).collect();
    sweeps.iter().all(|sweep| sweep * sweeps[0] > 0.0 && sweep.abs() <= MOST_TURN).then_some(sweeps)
}

/// How many of the first pieces make an arc, and the angle that it sweeps.
fn longest_arc(points: &[DVec2], rounding: f64) -> Option<(usize, f64)> {
    let fit = |pieces: usize| {
        let run = points.get(..=pieces)?;
        let circle = Circle::fit([run[0], run[pieces / 2], run[pieces]].into_iter())?;
        run.iter()
            .all(|&point| circle.distance(point) <= tolerance(circle, rounding))
            .then(|| sweeps(run, circle))?
    };
    let mut pieces = 3;
    let mut best = fit(pieces)?;
    // The steps double while they fit, and then halve.
    let mut step = 1;
    let mut is_growing = true;
    while step > 0 {
        match fit(pieces + step) {
            Some(longer) => {
                best = longer;
                pieces += step;
            }
            None => is_growing = false,
        }
        step = if is_growing { 2 * step } else { step / 2 };
    }
    let sweep: f64 = best.iter().sum();
    let mean = sweep / pieces as f64;
    // Any curve is nearly an arc for a short way, but programs cut a true one into equal pieces.
    let first = if pieces < 5 { 0 } else { 1 };
    let is_even = best[first..pieces - 1].iter().all(|each| (each / best[1] - 1.0).abs() < 2e-3);
    let is_long = pieces >= 5 && sweep.abs() > 60f64.to_radians();
    let has_no_straight = best.iter().all(|each| each / mean < 3.0);
    (has_no_straight && (is_long || (is_even && sweep.abs() > 15f64.to_radians()))).then_some((pieces, sweep))
}
