//! The principal axes of a spread of vectors.

use glam::{DMat3, DVec2, DVec3};

pub fn outer_product(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

/// The eigenvectors of a symmetric matrix, from the least eigenvalue up, by Jacobi's rotations.
pub fn principal_axes(mut moments: DMat3) -> [DVec3; 3] {
    const SWEEPS: usize = 5;
    let mut axes = DMat3::IDENTITY;
    for (p, q) in [(0, 1), (0, 2), (1, 2)].into_iter().cycle().take(3 * SWEEPS) {
        if moments.col(p)[q].abs() <= 1e-12 * (moments.col(p)[p] + moments.col(q)[q]) {
            continue;
        }
        let gap = moments.col(p)[p] - moments.col(q)[q];
        let twice = DVec2::new(gap.abs(), 2.0 * moments.col(p)[q] * gap.signum()).normalize_or(DVec2::X);
        let turn = (twice + DVec2::X).normalize();
        let mut rotation = DMat3::IDENTITY;
        *rotation.col_mut(p) = DVec3::AXES[p] * turn.x + DVec3::AXES[q] * turn.y;
        *rotation.col_mut(q) = DVec3::AXES[q] * turn.x - DVec3::AXES[p] * turn.y;
        moments = rotation.transpose() * moments * rotation;
        axes *= rotation;
    }
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| moments.col(a)[a].total_cmp(&moments.col(b)[b]));
    order.map(|index| axes.col(index))
}
