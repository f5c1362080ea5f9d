//! Transforms, projection matrices and the viewport.

use serde_json::Value;

use crate::support::*;

#[test]
fn matrices_and_window_coordinates_match_glu() {
    let file: Value = serde_json::from_str(include_str!("../data/glu-vectors.json")).unwrap();
    let cases = file["cases"].as_array().unwrap();
    assert_eq!(cases.len(), 18);
    for case in cases {
        let list = |value: &Value| serde_json::from_value::<Vec<f64>>(value.clone()).unwrap();
        let vector = |value: &Value| DVec3::from_slice(&list(value));
        let near = case["near"].as_f64().unwrap();
        let far = case["far"].as_f64().unwrap();
        let size = list(&case["size"]);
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
        let mut stack = MatrixStack::new();
        let turn = list(&case["rotate"]);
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
    let viewport = Viewport::new(SIZE);
    let corner = dvec3(-1.0, -1.0, 0.0);
    assert_eq!(viewport.pixel(corner), dvec3(0.0, 600.0, 0.5));
    assert_eq!(viewport.whole_number_centres().pixel(corner), dvec3(-0.5, 599.5, 0.5));
    let placed = viewport.lower_left_origin().offset(dvec2(10.0, 20.0)).depth_range(0.25, 0.5);
    assert_eq!(placed.pixel(corner), dvec3(10.0, 20.0, 0.375));
    assert_eq!(placed.pixel_from_ndc().transform_point3(DVec3::ONE), dvec3(810.0, 620.0, 0.5));
}
