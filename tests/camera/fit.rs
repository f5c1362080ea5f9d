//! What holds for any view once it is fitted to a subject.

use crate::support::*;

fn shows_all(camera: &Camera, bounds: Bounds) -> bool {
    bounds
        .corners()
        .iter()
        .all(|&corner| camera.clip_from_world().project_point3(corner).abs().max_element() < 1.0)
}

fn any_view(random: &mut Random, centre: DVec3) -> View {
    let mut view = View::new(*random.0.choice(ProjectionName::ALL).unwrap());
    (view.up, view.roll) = (
        *random.0.choice(&[DVec3::Y, DVec3::Z, DVec3::NEG_X]).unwrap(),
        random.0.bool().then(|| random.between(-180.0, 180.0)),
    );
    match view.projection {
        Frustum => (view.bounds, view.near) = (Some(Window::new(-0.001, 0.003, -0.002, 0.001)), Some(0.004)),
        Pinhole => view.intrinsics = Some(Intrinsics { fx: 700.0, fy: 600.0, cx: 80.0, cy: 90.0 }),
        Plane => {
            (view.eye, view.plane_point, view.plane_normal) =
                (Some(centre + DVec3::splat(90.0)), Some(centre), Some(DVec3::ONE + random.vector(0.5)))
        }
        Perspective | Orthographic | Cabinet => {
            (view.azimuth, view.elevation) =
                (Some(random.between(-180.0, 180.0)), Some(random.between(-90.0, 90.0)))
        }
        _ => {}
    }
    view
}

#[test]
fn unprojecting_undoes_projecting() {
    cases(3, |random| {
        let camera = camera(any_view(random, DVec3::ZERO));
        let viewport =
            Viewport::new(SIZE).offset(random.vector(50.0).xy()).depth_range(0.1, 0.8).whole_number_centres();
        let point = random.vector(1.0);
        let viewport = if random.0.bool() { viewport.lower_left_origin() } else { viewport };
        let pixel = camera.project(point, &viewport);
        assert_close!(camera.unproject(pixel, &viewport), point, 1e-9);
        let ray = camera.ray(pixel.xy(), &viewport);
        assert_close!(ray.origin + ray.direction * ray.origin.distance(point), point, 1e-9);
        let decoded = camera.projection().unwrap().clip_from_view();
        assert_close!(decoded, camera.clip_from_view(), 1e-7);
    });
}

#[test]
fn a_fit_shows_everything_and_is_tight() {
    cases(4, |random| {
        let centre = random.vector(1e4);
        let stretch = random.vector(10.0);
        let points: Vec<_> = (0..30).map(|_| centre + random.vector(1.0) * stretch).collect();
        let view = any_view(random, centre);
        let size = Size::new(random.0.u32(200..2000), random.0.u32(200..2000));
        let camera = view.camera(&points[..], size).unwrap();
        let ndc = Bounds::around(points.iter().map(|&point| camera.clip_from_world().project_point3(point)));
        let seen =
            Bounds::around(points.iter().map(|&point| camera.view_from_world().transform_point3(point)));
        let projection = camera.projection().unwrap();
        let spare = (projection.far() - projection.near() - (seen.max.z - seen.min.z))
            / Bounds::around(points.clone()).diagonal();
        assert!(
            ndc.min.z > -1.0 && ndc.max.z < 1.0 && (spare < 0.021 || view.near.is_some()),
            "{view:?} {ndc:?}"
        );
        assert_close!(ndc.max.xy().max(-ndc.min.xy()).max_element(), 0.9, 1e-6);
        let keeps_its_angles = [Perspective, OnePoint, TwoPoint, ThreePoint].contains(&view.projection);
        assert_close!(ndc.centre().xy(), DVec2::ZERO, if keeps_its_angles { 0.2 } else { 1e-6 });
    });
}

#[test]
fn a_cube_shows_three_faces_in_every_default_perspective() {
    for name in [Perspective, OnePoint, TwoPoint, ThreePoint] {
        assert!(camera(view!(name)).eye().min_element() > 1.25, "{name}");
    }
}

#[test]
fn every_free_view_can_look_along_the_up_axis() {
    for name in [Perspective, OnePoint, TwoPoint, ThreePoint, Orthographic, Isometric, Cabinet, Military] {
        let camera = camera(view!(name, eye: DVec3::Y * 9.0, target: DVec3::ZERO));
        assert!(shows_all(&camera, CUBE), "{name}");
    }
    assert_eq!(vanishing(&camera(view!(OnePoint, azimuth: 90.0))), [true, false, false]);
}

#[test]
fn what_is_given_is_kept() {
    let camera = camera(
        view!(Frustum, eye: DVec3::Z * 5.0, target: DVec3::ZERO, bounds: Window::new(-1.0, 2.0, -3.0, 4.0), near: 4.5, far: 5.5),
    );
    let expected = monge::glam::dcamera::rh::proj::opengl::frustum(-1.0, 2.0, -3.0, 4.0, 4.5, 5.5);
    assert_close!(camera.clip_from_view(), expected, 1e-12);
    for name in [Perspective, TwoPoint, Cavalier] {
        let target = dvec3(0.7, 0.9, -0.4);
        let viewport = Viewport::new(SIZE);
        let [plain, zoomed] =
            [1.0, 2.0].map(|zoom| view!(name, target: target, zoom: zoom).camera(&CUBE, SIZE).unwrap());
        let from_middle =
            |camera: &Camera, point| camera.project(point, &viewport).xy() - dvec2(400.0, 300.0);
        assert_close!(from_middle(&plain, target), DVec2::ZERO, 1e-9);
        assert_close!(from_middle(&zoomed, DVec3::X), 2.0 * from_middle(&plain, DVec3::X), 1e-9);
        assert!(shows_all(&plain, CUBE));
    }
}

#[test]
fn a_turntable_keeps_one_scale_and_shows_everything() {
    let bar = Bounds::new(dvec3(5.0, 0.0, 0.0), dvec3(15.0, 1.0, 1.0));
    for name in [Perspective, Isometric, Cabinet] {
        let cameras = View::new(name).turntable(&bar, SIZE, 8).unwrap();
        for (frame, camera) in cameras.iter().enumerate() {
            assert_eq!(camera.clip_from_view(), cameras[0].clip_from_view());
            assert!(shows_all(camera, bar));
            let back = camera.view_from_world().row(2);
            let azimuth = name.angles().0 + 45.0 * frame as f64;
            assert_close!(dvec2(back.z, back.x).normalize(), DVec2::from_angle(azimuth.to_radians()), 1e-12);
        }
    }
}
