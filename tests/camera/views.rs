//! Each family of named views, against its geometry.

use crate::support::*;

/// A world vector's picture in a parallel view, in model units with y up.
fn drawn(camera: &Camera, vector: DVec3) -> DVec2 {
    camera.clip_from_world().transform_vector3(vector).xy()
        * camera.projection().unwrap().window().half_size()
}

fn degrees(vector: DVec2) -> f64 {
    vector.y.atan2(vector.x).to_degrees()
}

fn line_meets_plane(from: DVec3, along: DVec3, point: DVec3, normal: DVec3) -> DVec3 {
    from + along * (point - from).dot(normal) / along.dot(normal)
}

#[test]
fn the_six_views_for_both_up_axes() {
    for (up, front, up_in_top) in [(DVec3::Y, DVec3::Z, DVec3::NEG_Z), (DVec3::Z, DVec3::NEG_Y, DVec3::Y)] {
        for (name, eye) in [
            (Front, front),
            (Back, -front),
            (Right, DVec3::X),
            (Left, DVec3::NEG_X),
            (Top, up),
            (Bottom, -up),
        ] {
            let camera = camera(view!(name, up: up));
            assert_eq!((camera.eye().normalize(), camera.kind()), (eye, Kind::Multiview), "{name}");
            assert_eq!(camera.axis_scales().unwrap(), DVec3::ONE - eye.abs());
        }
        assert_close!(drawn(&camera(view!(Top, up: up)), up_in_top), DVec2::Y, 1e-15);
        // Looking straight along the up axis is the top view.
        assert_eq!(look_at(up * 3.0, DVec3::ZERO, up).unwrap().transform_vector3(up_in_top), DVec3::Y);
    }
}

#[test]
fn axonometric_views() {
    let iso = camera(view!(Isometric));
    assert_close!(iso.axis_scales().unwrap(), DVec3::splat(0.81650), 1e-5);
    assert_close!(
        DVec3::from(DVec3::AXES.map(|axis| degrees(drawn(&iso, axis)))),
        dvec3(-30.0, 90.0, -150.0),
        1e-12
    );
    assert_close!(Isometric.angles().1, 35.264, 1e-3);
    for (azimuth, elevation) in
        [45.0, 135.0, -135.0, -45.0].into_iter().flat_map(|azimuth| [(azimuth, 35.264), (azimuth, -35.264)])
    {
        assert_eq!(camera(view!(Isometric, azimuth: azimuth, elevation: elevation)).kind(), Kind::Isometric);
    }

    let di = camera(view!(Dimetric));
    assert_close!(DVec2::from(Dimetric.angles()), dvec2(20.705, 19.471), 1e-3);
    assert_close!(di.axis_scales().unwrap(), dvec3(0.94281, 0.94281, 0.47140), 1e-5);
    assert_close!(
        dvec2(degrees(drawn(&di, DVec3::X)), degrees(drawn(&di, DVec3::NEG_Z))),
        dvec2(-7.18, 41.41),
        5e-3
    );

    let edge = drawn(&camera(view!(PixelArt)), DVec3::NEG_Z);
    assert_close!(edge.y / edge.x, 0.5, 1e-15);
    assert_eq!([di.kind(), camera(view!(Trimetric)).kind()], [Kind::Dimetric, Kind::Trimetric]);
    let lengths = dvec3(5.0, 6.0, 4.0);
    for up in [DVec3::Y, DVec3::Z] {
        let scales = camera(view!(Trimetric, axis_scales: lengths, up: up)).axis_scales().unwrap();
        assert_close!(scales, lengths.normalize() * 2_f64.sqrt(), 1e-12);
    }
}

#[test]
fn oblique_views() {
    for (name, per_unit, alpha) in
        [(Cavalier, std::f64::consts::FRAC_1_SQRT_2, 45.0), (Cabinet, 0.35355, 63.435)]
    {
        let camera = camera(view!(name));
        assert_close!(drawn(&camera, DVec3::NEG_Z), DVec2::splat(per_unit), 1e-5);
        assert_close!(drawn(&camera, dvec3(2.0, 3.0, 0.0)), dvec2(2.0, 3.0), 1e-14);
        let projector = camera.ray(dvec2(7.0, 9.0), &Viewport::new(SIZE)).direction;
        assert_close!((-projector.z).asin().to_degrees(), alpha, 1e-3);
    }
    assert_eq!(camera(view!(Oblique, ratio: 0.0)), camera(view!(Front)));
    let military = camera(view!(Military));
    assert_close!(drawn(&military, DVec3::Y), DVec2::Y, 1e-14);
    assert_close!(drawn(&military, DVec3::X), dvec2(1.0, -1.0).normalize(), 1e-14);
    assert_close!(drawn(&military, DVec3::Z), dvec2(-1.0, -1.0).normalize(), 1e-14);
}

#[test]
fn perspective_views() {
    let default = camera(view!(Perspective));
    assert_close!(default.projection().unwrap().fov().unwrap().y, 45.0, 1e-12);
    assert_close!(default.view_from_world().row(2).truncate(), dvec3(0.469846, 0.342020, 0.813798), 1e-6);
    assert_eq!(
        [OnePoint, TwoPoint, ThreePoint].map(|name| vanishing(&camera(view!(name)))),
        [[false, false, true], [true, false, true], [true; 3]]
    );
    assert_eq!(vanishing(&camera(view!(Isometric))), [false; 3]);

    let eye = dvec3(6.0, 3.0, 4.0);
    let target = dvec3(0.2, -0.1, 0.0);
    let viewport = Viewport::new(SIZE);
    let [one, two] =
        [OnePoint, TwoPoint].map(|name| camera(view!(name, eye: eye, target: target, fov: 50.0)));
    for camera in [one, two] {
        assert_close!(camera.project(target, &viewport).xy(), dvec2(400.0, 300.0), 1e-9);
        assert_close!(camera.eye(), eye, 1e-12);
        assert_close!(camera.clip_from_view().y_axis.y, 1.0 / 25_f64.to_radians().tan(), 1e-12);
    }
    let side = |camera: &Camera, along: DVec3| {
        (camera.project(DVec3::ONE + along, &viewport) - camera.project(DVec3::ONE, &viewport)).xy()
    };
    assert_close!(side(&one, DVec3::X).perp(), -side(&one, DVec3::Y), 1e-9);
    assert_close!(side(&two, DVec3::Y).x, 0.0, 1e-9);
    assert_close!(
        two.vanishing_point(DVec3::X, &viewport).unwrap(),
        two.project(DVec3::X * -1e12, &viewport).xy(),
        1e-6
    );
}

#[test]
fn pinhole_follows_opencv() {
    cases(1, |random| {
        let lens = Intrinsics {
            fx: random.between(300.0, 900.0),
            fy: random.between(300.0, 900.0),
            cx: random.between(0.0, 800.0),
            cy: 239.5,
        };
        let pose = DMat4::from_translation(dvec3(0.3, -0.2, 6.0))
            * rotation(random.between(-180.0, 180.0), random.vector(1.0)).unwrap();
        let camera = camera(
            view!(Pinhole, intrinsics: lens, extrinsics: Extrinsics([0, 1, 2].map(|row| pose.row(row).to_array()))),
        );
        let point = random.vector(1.0);
        let seen = pose.transform_point3(point);
        let expected = dvec2(lens.fx * seen.x / seen.z + lens.cx, lens.fy * seen.y / seen.z + lens.cy);
        assert_close!(
            camera.project(point, &Viewport::new(SIZE).whole_number_centres()).xy(),
            expected,
            1e-9
        );
        let (back, extrinsics) = camera.to_opencv(SIZE).unwrap();
        assert_close!(
            dvec4(back.fx, back.fy, back.cx, back.cy),
            dvec4(lens.fx, lens.fy, lens.cx, lens.cy),
            1e-8
        );
        assert_close!(DVec4::from(extrinsics.0[1]), pose.row(1), 1e-12);
    });
    assert_eq!(camera(view!(Isometric)).to_opencv(SIZE), None);
}

#[test]
fn projections_are_lines_meeting_planes() {
    cases(2, |random| {
        let point = random.vector(1.0);
        let on_plane = random.vector(1.0);
        let normal = (random.vector(0.5) + DVec3::Z) * 3.0;
        let eye = random.vector(2.0) + DVec3::Z * 12.0;
        let central = line_meets_plane(eye, point - eye, on_plane, normal);
        assert_close!(flatten_from(eye, on_plane, normal).unwrap().project_point3(point), central, 1e-10);
        assert_close!(
            flatten_along(eye, on_plane, normal).unwrap().transform_point3(point),
            line_meets_plane(point, eye, on_plane, normal),
            1e-10
        );

        let right = DVec3::Y.cross(normal).normalize();
        let in_window =
            dvec2((central - on_plane).dot(right), (central - on_plane).dot(normal.normalize().cross(right)));
        let plane =
            camera(view!(Plane, eye: eye, plane_point: on_plane, plane_normal: -normal, bounds: UNIT));
        assert_close!(plane.clip_from_world().project_point3(point).xy(), in_window, 1e-10);

        let ratio = random.between(0.0, 1.5);
        let angle = random.between(-180.0, 180.0);
        let projector = (DVec2::from_angle(angle.to_radians()) * ratio).extend(1.0);
        let oblique = camera(view!(Oblique, ratio: ratio, angle: angle, target: on_plane, bounds: UNIT));
        assert_close!(
            oblique.clip_from_world().project_point3(point).xy(),
            (line_meets_plane(point, projector, on_plane, DVec3::Z) - on_plane).xy(),
            1e-10
        );
    });
    // d = N·R − N·C = −3, for the plane y = 1 and the centre (2, 4, 5).
    let rows = [[-3.0, 2.0, 0.0, -2.0], [0.0, 1.0, 0.0, -4.0], [0.0, 5.0, -3.0, -5.0], [0.0, 1.0, 0.0, -4.0]];
    assert_eq!(
        flatten_from(dvec3(2.0, 4.0, 5.0), DVec3::Y, DVec3::Y).unwrap(),
        DMat4::from_cols_array_2d(&rows).transpose()
    );
}
