//! Cameras that cannot be made.

use crate::support::*;

#[test]
fn impossible_cameras_are_errors_that_give_the_value() {
    let error = |view: View| view.camera(&CUBE, SIZE).unwrap_err();
    assert_eq!(error(view!(Perspective, near: -2.5)), CameraError::NearNotPositive(-2.5));
    assert_eq!(
        error(view!(Perspective, near: 0.0)).to_string(),
        "near must be above 0 in a perspective view, got 0"
    );
    assert_eq!(
        error(view!(Front, near: 3.0, far: 3.0)),
        CameraError::EmptyDepthRange { near: 3.0, far: 3.0 }
    );
    let empty = Window::new(1.0, 1.0, 0.0, 2.0);
    assert_eq!(error(view!(Orthographic, bounds: empty)), CameraError::EmptyWindow(empty));
    assert_eq!(
        error(view!(Perspective, eye: DVec3::X, target: DVec3::X)),
        CameraError::EyeOnTarget(DVec3::X)
    );
    assert_eq!(
        error(view!(Plane, eye: DVec3::X, plane_point: DVec3::ZERO, plane_normal: DVec3::Y)),
        CameraError::EyeInPlane(DVec3::X)
    );
    assert_eq!(flatten_along(DVec3::X, DVec3::ZERO, DVec3::Y), Err(CameraError::DirectionInPlane(DVec3::X)));
    let lengths = dvec3(1.0, 1.0, 2.0);
    assert_eq!(error(view!(Trimetric, axis_scales: lengths)), CameraError::ImpossibleAxisScales(lengths));
    assert!(matches!(
        error(view!(Perspective, azimuth: f64::NAN)),
        CameraError::NotFinite { name: "azimuth", .. }
    ));
    assert_eq!(error(view!(Perspective, fov: 180.0)), CameraError::FovOutOfRange(180.0));
    assert_eq!(error(view!(Front, far: f64::INFINITY)), CameraError::InfiniteParallelFar);
    assert_eq!(
        error(view!(Isometric, fov: 30.0)),
        CameraError::UnusedOption { projection: Isometric, option: "fov" }
    );
    assert_eq!(error(view!(TwoPoint, pixels_per_unit: 1.0)), CameraError::ScaleInPerspective(TwoPoint));
    assert!(view!(Orthographic, near: -5.0).camera(&CUBE, SIZE).is_ok());
}
