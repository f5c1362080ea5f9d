//! Projection of world points onto any plane, which is also the shadow that a light casts on it.

use glam::{DMat4, DVec3, DVec4};

use super::error::{CameraError, finite, unit};

/// Below this sine of its angle to a plane, a direction counts as lying in it.
pub(super) const IN_PLANE: f64 = 1e-12;

/// Moves each point along its line through `centre` onto the plane. The result needs the division by w.
///
/// ```
/// use monge::glam::{DVec3, dvec3};
///
/// let shadow = monge::camera::flatten_from(dvec3(0.0, 4.0, 0.0), DVec3::ZERO, DVec3::Y)?;
/// assert_eq!(shadow.project_point3(dvec3(1.0, 2.0, 0.0)), dvec3(2.0, 0.0, 0.0));
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
pub fn flatten_from(centre: DVec3, plane_point: DVec3, plane_normal: DVec3) -> Result<DMat4, CameraError> {
    finite("the centre", &centre.to_array())?;
    if lies_in_plane(centre - plane_point, plane_point, plane_normal)? {
        return Err(CameraError::EyeInPlane(centre));
    }
    Ok(flatten(centre.extend(1.0), plane_point, plane_normal))
}

/// Moves each point along `direction` onto the plane. The result is affine.
///
/// ```
/// use monge::glam::{DVec3, dvec3};
///
/// let shadow = monge::camera::flatten_along(dvec3(1.0, -1.0, 0.0), DVec3::ZERO, DVec3::Y)?;
/// assert!(shadow.transform_point3(dvec3(0.0, 2.0, 0.0)).abs_diff_eq(dvec3(2.0, 0.0, 0.0), 1e-12));
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
pub fn flatten_along(
    direction: DVec3,
    plane_point: DVec3,
    plane_normal: DVec3,
) -> Result<DMat4, CameraError> {
    if lies_in_plane(unit("the direction", direction)?, plane_point, plane_normal)? {
        return Err(CameraError::DirectionInPlane(direction));
    }
    let matrix = flatten(direction.extend(0.0), plane_point, plane_normal);
    Ok(matrix / matrix.w_axis.w)
}

pub(super) fn lies_in_plane(
    vector: DVec3,
    plane_point: DVec3,
    plane_normal: DVec3,
) -> Result<bool, CameraError> {
    finite("plane-point", &plane_point.to_array())?;
    Ok(unit("plane-normal", plane_normal)?.dot(vector).abs() <= IN_PLANE * vector.length())
}

/// centre·planeᵀ − (plane·centre)·I
fn flatten(centre: DVec4, plane_point: DVec3, plane_normal: DVec3) -> DMat4 {
    let plane = plane_normal.extend(-plane_normal.dot(plane_point));
    DMat4::from_cols(centre * plane.x, centre * plane.y, centre * plane.z, centre * plane.w)
        - DMat4::IDENTITY * plane.dot(centre)
}
