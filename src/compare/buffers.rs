//! The verdict on two maps of depth, ids or normals, which must have one size.

use super::judge::{Comparison, Tolerance, judge};
use crate::camera::Size;
use crate::picture::{DepthMap, IdMap, NormalMap};

/// Depth agrees within this share of the model's size.
pub const DEPTH_TOLERANCE: f64 = 1e-4;
/// Unit normals agree within this distance, which is about a degree: 2/255 of the range that their components span.
pub const NORMAL_TOLERANCE: f64 = 4.0 / 255.0;

pub fn compare_depth(
    expected: &DepthMap,
    actual: &DepthMap,
    model_size: f64,
    tolerance: &Tolerance,
) -> Comparison {
    let error =
        |(&a, &b): (&f32, &f32)| if a == b { 0.0 } else { (f64::from(a) - f64::from(b)).abs() / model_size };
    let errors = expected.distances.iter().zip(&actual.distances).map(error);
    judge_map(expected.size, errors, DEPTH_TOLERANCE, tolerance)
}

/// The error is 1 where the ids differ.
pub fn compare_ids(expected: &IdMap, actual: &IdMap, tolerance: &Tolerance) -> Comparison {
    let errors = expected.ids.iter().zip(&actual.ids).map(|(a, b)| f64::from(a != b));
    judge_map(expected.size, errors, 0.0, tolerance)
}

pub fn compare_normals(expected: &NormalMap, actual: &NormalMap, tolerance: &Tolerance) -> Comparison {
    let errors = expected.normals.iter().zip(&actual.normals).map(|(a, b)| f64::from(a.distance(*b)));
    judge_map(expected.size, errors, NORMAL_TOLERANCE, tolerance)
}

/// On a slope every pixel differs from its neighbours, so any thin run may be an edge's.
fn judge_map(size: Size, errors: impl Iterator<Item = f64>, limit: f64, tolerance: &Tolerance) -> Comparison {
    judge(size, errors, limit, tolerance, |_| true)
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    const SIZE: Size = Size::new(8, 8);

    #[test]
    fn depth_is_judged_against_the_models_size() {
        let map = |distance: f32| DepthMap { size: SIZE, distances: vec![distance; 64] };
        let agree = |a, b| compare_depth(&map(a), &map(b), 10.0, &Tolerance::default()).equal;
        assert!(agree(5.0, 5.0009) && agree(f32::INFINITY, f32::INFINITY));
        assert!(!agree(5.0, 5.0011) && !agree(5.0, f32::INFINITY) && !agree(5.0, f32::NAN));
    }

    #[test]
    fn ids_must_be_the_same_and_normals_within_a_degree() {
        let ids = |id: u32| IdMap { size: SIZE, ids: vec![id; 64] };
        let agree = |a, b| compare_ids(&ids(a), &ids(b), &Tolerance::default()).equal;
        assert!(agree(7, 7) && !agree(7, 8));

        let tilted =
            |slope: f32| NormalMap { size: SIZE, normals: vec![Vec3::new(slope, 0.0, 1.0).normalize(); 64] };
        let agree = |slope| compare_normals(&tilted(0.0), &tilted(slope), &Tolerance::default()).equal;
        assert!(agree(0.01) && !agree(0.02) && !agree(f32::NAN));
    }
}
