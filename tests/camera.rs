//! The camera maths against Mesa's GLU, closed forms and plain geometry.

#![allow(clippy::disallowed_methods, reason = "no baseline depends on this code")]

use monge::camera::ProjectionName::*;
use monge::camera::*;
use monge::glam::{DMat4, DVec2, DVec3, DVec4, Vec3Swizzles, dvec2, dvec3, dvec4};
use serde_json::Value;

const SIZE: Size = Size::new(800, 600);
const CUBE: Bounds = Bounds { min: DVec3::NEG_ONE, max: DVec3::ONE };
const UNIT: Window = Window::new(-1.0, 1.0, -1.0, 1.0);

macro_rules! view {
    ($name:expr $(, $field:ident: $value:expr)*) => {{
        #[allow(unused_mut)]
        let mut view = View::new($name);
        $(view.$field = $value.into();)*
        view
    }};
}

macro_rules! assert_close {
    ($actual:expr, $expected:expr, $within:expr) => {{
        let (actual, expected) = ($actual, $expected);
        assert!(Close::lies_near(actual, expected, $within), "{actual} is not {expected}");
    }};
}

trait Close: Sized {
    fn lies_near(self, other: Self, within: f64) -> bool;
}

impl Close for f64 {
    fn lies_near(self, other: f64, within: f64) -> bool {
        (self - other).abs() <= within
    }
}

macro_rules! close_for {
    ($($type:ty),*) => {$(impl Close for $type {
        fn lies_near(self, other: Self, within: f64) -> bool {
            self.abs_diff_eq(other, within)
        }
    })*};
}
close_for!(DVec2, DVec3, DVec4, DMat4);

fn camera(view: View) -> Camera {
    view.camera(&CUBE, SIZE).unwrap()
}

/// A world vector's picture in a parallel view, in model units with y up.
fn drawn(camera: &Camera, vector: DVec3) -> DVec2 {
    camera.clip_from_world().transform_vector3(vector).xy()
        * camera.projection().unwrap().window().half_size()
}

fn degrees(vector: DVec2) -> f64 {
    vector.y.atan2(vector.x).to_degrees()
}

fn vanishing(camera: &Camera) -> [bool; 3] {
    DVec3::AXES.map(|axis| camera.vanishing_point(axis, &Viewport::new(SIZE)).is_some())
}

fn shows_all(camera: &Camera, bounds: Bounds) -> bool {
    bounds
        .corners()
        .iter()
        .all(|&corner| camera.clip_from_world().project_point3(corner).abs().max_element() < 1.0)
}

struct Random(fastrand::Rng);

impl Random {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }

    fn vector(&mut self, reach: f64) -> DVec3 {
        DVec3::from_array(std::array::from_fn(|_| self.between(-reach, reach)))
    }
}

fn cases(seed: u64, mut check: impl FnMut(&mut Random)) {
    let mut random = Random(fastrand::Rng::with_seed(seed));
    (0..200).for_each(|_| check(&mut random));
}

fn line_meets_plane(from: DVec3, along: DVec3, point: DVec3, normal: DVec3) -> DVec3 {
    from + along * (point - from).dot(normal) / along.dot(normal)
}

#[test]
fn matrices_and_window_coordinates_match_glu() {
    let file: Value = serde_json::from_str(include_str!("data/glu-vectors.json")).unwrap();
    let cases = file["cases"].as_array().unwrap();
    assert_eq!(cases.len(), 18);
    for case in cases {
        let list = |value: &Value| serde_json::from_value::<Vec<f64>>(value.clone()).unwrap();
        let vector = |value: &Value| DVec3::from_slice(&list(value));
        let (near, far, size) =
            (case["near"].as_f64().unwrap(), case["far"].as_f64().unwrap(), list(&case["size"]));
        let window = || {
            <[f64; 4]>::try_from(list(&case["bounds"])).map(|[l, r, b, t]| Window::new(l, r, b, t)).unwrap()
        };
        let projection = match case["kind"].as_str().unwrap() {
            "perspective" => {
                Projection::perspective(case["fov"].as_f64().unwrap(), size[0] / size[1], near, far)
            }
            "frustum" => Projection::frustum(window(), near, far),
            _ => Projection::orthographic(window(), near, far),
        };
        let view = look_at(vector(&case["eye"]), vector(&case["target"]), vector(&case["up"])).unwrap();
        let camera = Camera::new(view, projection.unwrap().clip_from_view()).unwrap();
        let (mut stack, turn) = (MatrixStack::new(), list(&case["rotate"]));
        stack.translate(vector(&case["translate"])).rotate(turn[0], DVec3::from_slice(&turn[1..])).unwrap();
        let model = stack.scale(vector(&case["scale"])).top();

        for (key, matrix) in [("model", model), ("view", view), ("projection_gl", camera.clip_from_view())] {
            let rows: [[f64; 4]; 4] = serde_json::from_value(case[key].clone()).unwrap();
            assert_close!(matrix, DMat4::from_cols_array_2d(&rows).transpose(), 1e-5);
        }
        let viewport = Viewport::new(Size::new(size[0] as u32, size[1] as u32)).lower_left_origin();
        for (point, window) in
            case["points"].as_array().unwrap().iter().zip(case["window"].as_array().unwrap())
        {
            // Single precision in the matrices is 1e-5 of the picture.
            let error = camera.project(model.transform_point3(vector(point)), &viewport) - vector(window);
            assert_close!(error / dvec3(size[0], size[1], 1.0), DVec3::ZERO, 1e-5);
        }
    }
}

#[test]
fn worked_values() {
    let frustum = Projection::frustum(UNIT, 1.0, 4.0).unwrap().clip_from_view();
    assert_close!(frustum.project_point3(dvec3(1.0, 0.5, -1.5)).xy(), dvec2(2.0 / 3.0, 1.0 / 3.0), 1e-15);
    assert_close!(frustum.row(2), dvec4(0.0, 0.0, -5.0 / 3.0, -8.0 / 3.0), 1e-15);
    for z in [-1.0, -1.7, -4.0] {
        assert_close!(
            frustum.project_point3(dvec3(1.0, -1.0, z)),
            dvec3(-1.0 / z, 1.0 / z, 5.0 / 3.0 + 8.0 / (3.0 * z)),
            1e-14
        );
    }
    for w in [1.0, 2.0, 3.0] {
        let clip = frustum * (dvec4(2.0, 4.0, 6.0, 1.0) * w);
        assert_close!(clip / clip.w, dvec4(-1.0 / 3.0, -2.0 / 3.0, 19.0 / 9.0, 1.0), 1e-14);
    }
    let endless = Projection::perspective(45.0, 1.0, 0.25, f64::INFINITY).unwrap().clip_from_view();
    assert_eq!(endless.row(2), dvec4(0.0, 0.0, -1.0, -0.5));
    assert_close!(screen_fov(51.8, 55.0).unwrap(), 50.43, 0.005);
}

#[test]
fn the_stack_multiplies_on_the_right() {
    let projection = Projection::perspective(45.0, 1.0, 0.1, 200.0).unwrap().clip_from_view();
    let mut stack = MatrixStack::new();
    let first = projection
        * stack.translate(dvec3(0.0, 0.0, -5.0)).push().translate(dvec3(4.0, 4.0, 0.0)).top().w_axis;
    let second = projection * stack.pop().unwrap().translate(dvec3(2.0, 2.0, 0.0)).top().w_axis;
    assert!(
        ClipPlane::Right.inside_by(first) < 0.0
            && ClipPlane::ALL.iter().all(|plane| plane.inside_by(second) > 0.0)
    );
    assert_close!(dvec2(second.x, second.y) / second.w, DVec2::splat(0.96569), 1e-5);
    assert_eq!(stack.pop().unwrap_err(), CameraError::EmptyStack);
}

#[test]
fn transforms_read_from_text() {
    let moved = |text: &str, point| parse_transform(text).unwrap().transform_point3(point);
    assert_eq!(moved("translate(4,4,0) Rotate(90, 0,0,1) scale(2)", DVec3::X), dvec3(4.0, 6.0, 0.0));
    assert_eq!(moved("shear(1,2,3,4,5,6)", dvec3(1.0, 10.0, 100.0)), dvec3(211.0, 413.0, 165.0));
    for bad in ["spin(3)", "scale(1,2)", "translate(1,2,3", "scale(nan)", "rotate(9,0,0,0)", "scale()"] {
        assert!(parse_transform(bad).is_err(), "{bad}");
    }
    let model = parse_transform("shear(1,0,0,2,0,0) scale(1,-3,2)").unwrap();
    assert_close!(
        (normal_matrix(model) * DVec3::ONE).dot(model.transform_vector3(dvec3(1.0, -2.0, 1.0))),
        0.0,
        1e-14
    );
}

#[test]
fn errors_in_print_are_not_copied() {
    assert_close!(horizontal_fov(90.0, 2.0), 126.8699, 1e-4);
    let ortho =
        Projection::orthographic(Window::new(-1.0, 3.0, -2.0, 1.0), -1.0, 3.0).unwrap().clip_from_view();
    assert_eq!(ortho.z_axis.z, -0.5);
    assert_close!(ortho.project_point3(dvec3(-1.0, -2.0, 1.0)), DVec3::NEG_ONE, 1e-15);
    let perspective = Projection::perspective(60.0, 1.5, 0.5, 80.0).unwrap().clip_from_view();
    assert_eq!(perspective.row(3), DVec4::NEG_Z);
    let wgpu = monge::glam::dcamera::rh::proj::directx::perspective(60_f64.to_radians(), 1.5, 0.5, 80.0);
    assert_close!(DepthMode::Standard.wgpu_from_gl() * perspective, wgpu, 1e-14);

    let depth = |conversion: DMat4, distance: f64| {
        (conversion * perspective).project_point3(DVec3::NEG_Z * distance).z
    };
    let reversed = DepthMode::Reversed.wgpu_from_gl();
    assert_close!(dvec2(depth(reversed, 0.5), depth(reversed, 80.0)), DVec2::X, 1e-14);
    assert_close!(depth(DepthMode::Standard.wgpu_from_gl().transpose(), 80.0), 1.0 / 3.0, 1e-14);
}

#[test]
fn viewport_conventions() {
    let (viewport, corner) = (Viewport::new(SIZE), dvec3(-1.0, -1.0, 0.0));
    assert_eq!(viewport.pixel(corner), dvec3(0.0, 600.0, 0.5));
    assert_eq!(viewport.whole_number_centres().pixel(corner), dvec3(-0.5, 599.5, 0.5));
    let placed = viewport.lower_left_origin().offset(dvec2(10.0, 20.0)).depth_range(0.25, 0.5);
    assert_eq!(placed.pixel(corner), dvec3(10.0, 20.0, 0.375));
    assert_eq!(placed.pixel_from_ndc().transform_point3(DVec3::ONE), dvec3(810.0, 620.0, 0.5));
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

    let (eye, target, viewport) = (dvec3(6.0, 3.0, 4.0), dvec3(0.2, -0.1, 0.0), Viewport::new(SIZE));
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
        let (point, on_plane, normal) =
            (random.vector(1.0), random.vector(1.0), (random.vector(0.5) + DVec3::Z) * 3.0);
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

        let (ratio, angle) = (random.between(0.0, 1.5), random.between(-180.0, 180.0));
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
        let (point, viewport) =
            (random.vector(1.0), if random.0.bool() { viewport.lower_left_origin() } else { viewport });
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
        let (centre, stretch) = (random.vector(1e4), random.vector(10.0));
        let points: Vec<_> = (0..30).map(|_| centre + random.vector(1.0) * stretch).collect();
        let (view, size) =
            (any_view(random, centre), Size::new(random.0.u32(200..2000), random.0.u32(200..2000)));
        let camera = view.camera(&points[..], size).unwrap();
        let ndc = Bounds::around(points.iter().map(|&point| camera.clip_from_world().project_point3(point)));
        let (seen, projection) = (
            Bounds::around(points.iter().map(|&point| camera.view_from_world().transform_point3(point))),
            camera.projection().unwrap(),
        );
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
        let (target, viewport) = (dvec3(0.7, 0.9, -0.4), Viewport::new(SIZE));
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
            let (back, azimuth) = (camera.view_from_world().row(2), name.angles().0 + 45.0 * frame as f64);
            assert_close!(dvec2(back.z, back.x).normalize(), DVec2::from_angle(azimuth.to_radians()), 1e-12);
        }
    }
}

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
