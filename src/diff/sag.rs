//! How far a mesh may lie from the curved surface that it stands for.
//!
//! A facet of width w, on a surface that turns by θ from one facet to the next, sags by w·θ/8. Summed over a triangle's
//! three sides that is exact for a cylinder, and a little too much for a ball. Real edges do not count.

use rayon::prelude::*;

use crate::geometry::Shape;

/// In the shape's own space.
pub struct Sags {
    is_curved: Vec<bool>,
    /// For each welded vertex, the most of the faces around it.
    at_vertex: Vec<f32>,
}

impl Sags {
    pub fn new(shape: &Shape) -> Self {
        let facets = shape.facets();
        let real_edges = shape.real_edges();
        let of_face = |face: usize| {
            let smooth = (0..3).filter(|&corner| !real_edges.has_side(face, corner));
            smooth.map(|corner| facets.sag(shape.triangles(), face, corner)).sum::<f64>() as f32
        };
        let of_faces: Vec<_> =
            (0..shape.topology.triangles.len()).into_par_iter().with_min_len(1 << 12).map(of_face).collect();
        let mut at_vertex = vec![0.0_f32; shape.positions.len()];
        for (face, &sag) in of_faces.iter().enumerate() {
            shape
                .welded_corners(face)
                .into_iter()
                .for_each(|vertex| at_vertex[vertex] = at_vertex[vertex].max(sag));
        }
        Self { is_curved: of_faces.iter().map(|&sag| sag > 0.0).collect(), at_vertex }
    }

    /// Square to a face, and along it. A flat face does not sag, but its border may be a curve.
    pub fn of_face(&self, shape: &Shape, face: usize) -> [f64; 2] {
        let Some(&is_curved) = self.is_curved.get(face) else { return [0.0; 2] };
        let nearby =
            shape.welded_corners(face).into_iter().map(|vertex| self.at_vertex[vertex]).fold(0.0, f32::max);
        [if is_curved { nearby } else { 0.0 }, nearby].map(f64::from)
    }
}
