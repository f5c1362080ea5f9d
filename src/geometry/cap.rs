//! Fills the outline that a plane cuts from a solid.
//!
//! The points are rounded to a fine grid, where `i_triangle` works exactly: it unites loops that overlap, tells holes
//! from islands by their winding, and cuts the rest into triangles. Those get their own vertices back.

use foldhash::HashMap;
use glam::{DVec2, DVec3};
use i_triangle::i_overlay::core::fill_rule::FillRule;
use i_triangle::i_overlay::core::overlay::IntOverlayOptions;
use i_triangle::i_overlay::i_float::int::point::IntPoint;
use i_triangle::int::custom::IntCustomTriangulatable;
use i_triangle::int::validation::Validation;
use rayon::prelude::*;

use super::bvh::Bvh;
use crate::camera::Bounds;

/// Grid steps across the outline. `i_triangle` takes coordinates up to 2^29.
const STEPS: f64 = (1 << 28) as f64;

/// Delaunay's flips rid a cap of slivers, but their number grows faster than that of its points.
const MOST_REFINED: usize = 50_000;

type GridPoint = [i32; 2];

pub enum Corner {
    Vertex(u32),
    /// Where two loops cross.
    Crossing(DVec3),
}

pub struct Filling {
    pub corners: Vec<Corner>,
    /// Indices into `corners`, anticlockwise about the normal.
    pub triangles: Vec<[u32; 3]>,
}

/// `segments` have the solid on the same hand, and lie in a plane with the unit `normal`. There must be at least one.
pub fn fill(positions: &[DVec3], segments: &[[u32; 2]], normal: DVec3) -> Filling {
    let bounds = Bounds::around(segments.as_flattened().iter().map(|&vertex| positions[vertex as usize]));
    let origin = positions[segments[0][0] as usize];
    let step = bounds.scale() / STEPS;
    let u = normal.any_orthonormal_vector();
    let v = normal.cross(u);
    let mut vertex_at = HashMap::default();
    let mut on_grid = |vertex: u32| {
        let offset = (positions[vertex as usize] - origin) / step;
        let point = DVec2::new(offset.dot(u), offset.dot(v)).round().as_ivec2().to_array();
        vertex_at.entry(point).or_insert(vertex);
        point
    };
    let segments =
        segments.iter().map(|ends| ends.map(&mut on_grid)).filter(|[start, end]| start != end).collect();

    let contour = |points: Vec<GridPoint>| points.into_iter().map(|[x, y]| IntPoint::new(x, y)).collect();
    let shape: Vec<Vec<_>> = close(paths(segments)).into_iter().map(contour).collect();
    // Points on a straight stretch stay, since the surface has vertices there.
    let validation =
        Validation { fill_rule: FillRule::NonZero, options: IntOverlayOptions::keep_all_points() };
    let mut filled = shape.custom_triangulate(validation);
    if filled.points().len() <= MOST_REFINED {
        filled = filled.into_delaunay().into_raw();
    }
    let corner = |point: &IntPoint<i32>| match vertex_at.get(&[point.x, point.y]) {
        Some(&vertex) => Corner::Vertex(vertex),
        None => Corner::Crossing(origin + (u * f64::from(point.x) + v * f64::from(point.y)) * step),
    };
    Filling {
        corners: filled.points().iter().map(corner).collect(),
        triangles: filled.triangle_indices::<u32>().as_chunks().0.to_vec(),
    }
}

/// Joins segments end to start, as far as they go.
fn paths(mut segments: Vec<[GridPoint; 2]>) -> Vec<Vec<GridPoint>> {
    segments.par_sort_unstable();
    let first_from: HashMap<_, _> =
        segments.iter().enumerate().rev().map(|(index, &[start, _])| (start, index)).collect();
    let mut is_used = vec![false; segments.len()];
    let mut paths = Vec::new();
    for first in 0..segments.len() {
        let mut path = vec![segments[first][0]];
        let mut next = Some(first).filter(|&first| !is_used[first]);
        while let Some(index) = next {
            let tip = segments[index][1];
            is_used[index] = true;
            path.push(tip);
            let from_tip = first_from.get(&tip).map_or(0..0, |&first| first..segments.len());
            next = from_tip.take_while(|&other| segments[other][0] == tip).find(|&other| !is_used[other]);
        }
        paths.extend((path.len() > 1).then_some(path));
    }
    paths
}

/// The solid is closed, so a path that stops has met a seam between badly welded triangles. It goes on with the path
/// that starts nearest.
fn close(paths: Vec<Vec<GridPoint>>) -> Vec<Vec<GridPoint>> {
    let (mut loops, open): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| path.first() == path.last());
    let place = |[x, y]: GridPoint| DVec3::new(x.into(), y.into(), 0.0);
    let tree = Bvh::new(&open.iter().map(|path| Bounds::around([place(path[0])])).collect::<Vec<_>>());
    let mut is_continued = vec![false; open.len()];
    for first in 0..open.len() {
        let mut points = Vec::new();
        let mut next = Some(first).filter(|&first| !is_continued[first]);
        while let Some(index) = next {
            points.extend(&open[index]);
            let tip = place(points[points.len() - 1]);
            let gap = |other: usize, _| {
                (!is_continued[other]).then(|| (tip.distance_squared(place(open[other][0])), other))
            };
            let nearest =
                tree.least(|bounds| bounds.distance_squared(tip), gap).map_or(first, |(_, other)| other);
            is_continued[nearest] = true;
            next = Some(nearest).filter(|&nearest| nearest != first);
        }
        loops.push(points);
    }
    loops.retain(|points| points.len() >= 3);
    loops
}
