//! Scenes whose pictures are known from geometry, on every renderer.

use monge::camera::ProjectionName::*;
use monge::camera::{Camera, DepthMode, Intrinsics, Size, View, Window};
use monge::glam::{DMat4, DVec2, DVec3, dvec3};
use monge::{Backend, Colour, Mesh, Model, Renderer, Samples, Scene, Style};

use crate::support::*;

#[test]
fn size_and_place_do_not_change_the_picture() {
    for mut renderer in renderers() {
        for (name, style) in
            [(Perspective, Style::Shaded), (Cabinet, Style::Outlined), (Isometric, Style::Wireframe)]
        {
            let mut cube = |min: DVec3, side: f64| {
                draw(
                    &mut renderer,
                    &box_mesh(min, min + side).into(),
                    View::new(name),
                    &plain(321, 241, style),
                )
            };
            let unit = cube(DVec3::ZERO, 1.0);
            for other in [
                cube(DVec3::ZERO, 1e-4),
                cube(DVec3::ZERO, 1e6),
                cube(dvec3(500_000.0, 5_000_000.0, 0.0), 0.1),
            ] {
                assert_same(&unit, &other);
            }
        }
    }
}

#[test]
fn of_two_close_plates_only_the_front_one_shows() {
    for mut renderer in renderers() {
        for (depth_mode, front_first) in [DepthMode::Reversed, DepthMode::Standard]
            .into_iter()
            .flat_map(|mode| [(mode, true), (mode, false)])
        {
            let mut plates = vec![(plate(30.0, 0.0), RED), (plate(20.0, -0.001), BLUE)];
            plates.rotate_left(usize::from(front_first));
            let scene = scene_of(plates);
            let mut settings = plain(200, 200, Style::Outlined);
            (settings.depth_mode, settings.samples) = (depth_mode, Samples::Four);
            let picture = draw(&mut renderer, &scene, looking_down_z(Perspective, 100.0), &settings);
            // The back plate's edges lie within this square, and must not show either.
            assert!(
                positions(&picture)
                    .filter(|&(x, y)| x.min(y) > 35 && x.max(y) < 165)
                    .all(|(x, y)| matches!(picture.pixel(x, y), [150..=255, 0, 0, 255]))
            );
        }
    }
}

#[test]
fn depth_is_distance_along_the_view_at_any_width() {
    for mut renderer in renderers() {
        for (name, width) in [(Orthographic, 1), (Orthographic, 63), (Perspective, 65), (Perspective, 101)] {
            let scene = scene_of([(plate(50.0, 0.0), RED)]);
            let settings = plain(width, 7, Style::Unlit);
            let mut view = looking_down_z(name, 1.0);
            view.bounds = (name == Orthographic).then_some(Window::new(-1.0, 1.0, -1.0, 1.0));
            let camera = view.camera(&scene, settings.size).unwrap();
            let depth = renderer.depth(&scene, &camera, &settings).unwrap();
            assert_eq!(depth.distances().len(), 7 * width as usize);
            assert!(
                depth.distances().iter().all(|distance| (distance - 1.0).abs() < 1e-6),
                "{renderer:?} {:?}",
                depth.distances()
            );
            assert!(
                renderer
                    .render(&scene, &camera, &settings)
                    .unwrap()
                    .pixels()
                    .iter()
                    .all(|&pixel| pixel == RED.0)
            );
        }
    }
}

#[test]
fn a_floor_that_runs_behind_the_eye_has_the_depth_of_its_rays() {
    let floor = quads(
        &[
            dvec3(-500.0, -1.0, 90.0),
            dvec3(500.0, -1.0, 90.0),
            dvec3(500.0, -1.0, -90.0),
            dvec3(-500.0, -1.0, -90.0),
        ],
        &[[0, 1, 2, 3]],
    );
    let scene = Scene::from(floor);
    let settings = plain(64, 64, Style::Shaded);
    let camera = Camera::new(
        DMat4::IDENTITY,
        monge::camera::Projection::perspective(90.0, 1.0, 0.1, f64::INFINITY).unwrap().clip_from_view(),
    )
    .unwrap();
    for mut renderer in renderers() {
        let depth = renderer.depth(&scene, &camera, &settings).unwrap();
        for (row, distances) in depth.distances().chunks(64).enumerate() {
            let expected = if row < 32 { f32::INFINITY } else { 32.0 / (row as f32 - 31.5) };
            assert!(
                distances
                    .iter()
                    .all(|&distance| distance == expected || (distance / expected - 1.0).abs() < 1e-3),
                "{renderer:?} row {row}: {distances:?}"
            );
        }
    }
}

#[test]
fn a_long_box_fits_a_tall_picture() {
    let scene = box_mesh(DVec3::ZERO, dvec3(10.0, 1.0, 1.0)).into();
    for name in [Perspective, OnePoint, TwoPoint, Front, Isometric, Cavalier, Military] {
        let [left, top, right, bottom] = extent(&draw_on_cpu(&scene, name, &plain(200, 800, Style::Shaded)));
        assert!(
            (9..=11).contains(&left.min(199 - right))
                && right - left > 165
                && top.abs_diff(799 - bottom) <= 12,
            "{name}: {left} {top} {right} {bottom}"
        );
    }
}

#[test]
fn a_scenes_outermost_points_are_found_in_any_order_of_vertices() {
    use monge::camera::Subject;
    let mut random = fastrand::Rng::with_seed(2);
    let mut vector = || dvec3(random.f64(), random.f64(), random.f64()) - 0.5;
    let mut points: Vec<_> = (0..9000).map(|_| vector().normalize()).collect();
    for _ in 0..2 {
        let scene = Scene::from(
            Mesh::new(
                points.clone(),
                (0..3000).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)).collect(),
            )
            .unwrap(),
        );
        (0..50)
            .map(|_| vector())
            .for_each(|direction| assert_eq!(scene.farthest(direction), points.farthest(direction)));
        points.sort_by_key(|point| (*point * 5.0).floor().as_ivec3().to_array());
    }
}

#[test]
fn a_centred_pinhole_gives_a_symmetric_mask() {
    let mut view = looking_down_z(Pinhole, 5.0);
    view.intrinsics = Some(Intrinsics { fx: 500.0, fy: 500.0, cx: 319.5, cy: 239.5 });
    for mut renderer in renderers() {
        assert_eq!(
            extent(&draw(&mut renderer, &plate(1.0, 0.0).into(), view, &plain(640, 480, Style::Shaded))),
            [220, 140, 419, 339]
        );
    }
}

#[test]
fn both_sides_are_lit_whatever_mirrors_them() {
    for mut renderer in renderers() {
        let mut shade = |model: DMat4, name, window: Window| {
            let mut scene = Scene::new();
            let mut view = View::new(name);
            scene.add(plate(1.0, 0.0), [model]);
            view.bounds = Some(window);
            middle(&draw(&mut renderer, &scene, view, &plain(9, 9, Style::Shaded)))
        };
        let window = Window::new(-2.0, 2.0, -2.0, 2.0);
        let mirror = DMat4::from_scale(dvec3(-1.0, 1.0, 1.0));
        let front = shade(DMat4::IDENTITY, Front, window);
        assert!(front[2] > 150 && front[2] < 250);
        assert_colour(shade(DMat4::IDENTITY, Back, window), front);
        assert_colour(shade(mirror, Front, window), front);
        assert_colour(shade(DMat4::IDENTITY, Front, Window::new(2.0, -2.0, -2.0, 2.0)), front);
    }
}

#[test]
fn curves_are_smooth_and_creases_sharp() {
    let cube =
        draw_on_cpu(&box_mesh(DVec3::ZERO, DVec3::ONE).into(), Isometric, &plain(90, 90, Style::Shaded));
    let mut tones: Vec<_> = cube.pixels().iter().map(|pixel| pixel[1]).collect();
    tones.sort_unstable();
    tones.dedup();
    assert!(tones.len() == 4 && tones.windows(2).all(|pair| pair[1] - pair[0] > 12), "{tones:?}");

    // Seen from above, the middle of a torus's tube has the normal (0, 0, 1), and it tilts evenly to each side.
    let mut view = View::new(Top);
    view.bounds = Some(Window::new(1.2, 2.8, -0.001, 0.001));
    for mut renderer in renderers() {
        let picture = draw(&mut renderer, &torus(48, 24).into(), view, &plain(160, 1, Style::Normals));
        for x in 20..140 {
            let expected = 255.0 * (f64::from(x) + 0.5) / 160.0;
            assert!(
                (f64::from(picture.pixel(x, 0)[0]) - expected).abs() < 5.0,
                "{renderer:?} at {x}: {:?}",
                picture.pixel(x, 0)
            );
        }
    }
}

#[test]
fn shading_breaks_just_where_a_line_is_drawn() {
    for (degrees, is_crease) in [(20.0, false), (30.0, false), (30.2, true), (36.0, true), (170.0, true)] {
        // A floor that faces the eye, and beside it a ramp that runs away from the eye.
        let (sin, cos) = f64::to_radians(degrees).sin_cos();
        let profile = [(-1.0, 0.0), (0.0, 0.0), (cos, -sin)];
        let corners = [-1.0, 1.0].map(|y| profile.map(|(x, z)| dvec3(x, y, z)));
        let scene = quads(corners.as_flattened(), &[[0, 1, 4, 3], [1, 2, 5, 4]]).into();
        let mut view = View::new(Front);
        (view.target, view.bounds) = (Some(DVec3::ZERO), Some(Window::new(-0.2, 0.1, -0.1, 0.1)));
        let [normals, lines] = [Style::Normals, Style::Lines]
            .map(|style| draw(&mut Renderer::new(Backend::Cpu).unwrap(), &scene, view, &plain(30, 1, style)));
        let is_flat =
            normals.pixels()[..20].iter().all(|pixel| matches!(pixel, [127 | 128, 127 | 128, 255, 255]));
        assert_eq!((is_flat, !lines.is_blank()), (is_crease, is_crease), "{degrees}: {:?}", normals.pixels());
    }
}

#[test]
fn a_blunt_tip_is_round_and_a_cone_keeps_its_slope() {
    // Twelve faces, which meet at less than 30° however steep they are.
    for (slope, tip_normal_x) in [(25.0, 0.0), (60.0, f64::to_radians(60.0).sin())] {
        let rim = (0..12).map(|step| f64::to_radians(30.0 * f64::from(step)).sin_cos());
        let rim = rim.map(|(sin, cos)| dvec3(cos, sin, -f64::to_radians(slope).tan()));
        let faces = (0..12).map(|step| [12, step, (step + 1) % 12]).collect();
        let scene = Mesh::new(rim.chain([DVec3::ZERO]).collect(), faces).unwrap().into();
        let mut view = View::new(Front);
        view.bounds = Some(Window::new(0.0, 0.002, -0.0009, 0.0011));
        let picture =
            draw(&mut Renderer::new(Backend::Cpu).unwrap(), &scene, view, &plain(1, 1, Style::Normals));
        let normal_x = f64::from(picture.pixel(0, 0)[0]) / 127.5 - 1.0;
        assert!((normal_x - tip_normal_x).abs() < 0.05, "{slope}: {normal_x}");
    }
}

#[test]
fn edges_and_glass_blend_in_linear_light_with_straight_alpha() {
    for mut renderer in renderers() {
        let mut view = View::new(Front);
        let mut settings = plain(4, 1, Style::Unlit);
        // The plate's right edge runs through the middle of the second pixel.
        (view.bounds, settings.samples) = (Some(Window::new(0.25, 2.25, -0.5, 0.5)), Samples::Four);
        let black = scene_of([(plate(1.0, 0.0), Colour::BLACK)]);
        assert_colour(draw(&mut renderer, &black, view, &settings).pixel(1, 0), [188, 188, 188, 255]);

        let glass = scene_of([(plate(1.0, 0.5), Colour([255, 0, 0, 128])), (plate(1.0, 0.0), BLUE)]);
        assert_colour(draw(&mut renderer, &glass, view, &settings).pixel(0, 0), [188, 0, 188, 255]);

        settings.background = Colour::TRANSPARENT;
        let picture =
            draw(&mut renderer, &scene_of([(plate(1.0, 0.0), Colour::rgb(250, 200, 100))]), view, &settings);
        assert_colour(picture.pixel(1, 0), [250, 200, 100, 128]);
        assert_eq!(picture.pixel(3, 0)[3], 0);
    }
}

#[test]
fn lines_have_the_width_asked_for() {
    let scene = box_mesh(DVec3::ZERO, DVec3::ONE).into();
    for mut renderer in renderers() {
        for (style, width) in [(Style::Lines, 1), (Style::Lines, 5), (Style::Outlined, 3)] {
            let mut settings = plain(203, 203, style);
            (settings.line_width, settings.line_colour) = (Some(f64::from(width)), Some(RED));
            let picture = draw(&mut renderer, &scene, View::new(Isometric), &settings);
            // The middle row's lower neighbours cross the three upright edges.
            assert_eq!(
                (0..203).filter(|&x| picture.pixel(x, 125) == RED.0).count() as u32,
                3 * width,
                "{renderer:?} {style:?}"
            );
            // The hidden upright edge would lie above the middle.
            assert_ne!(picture.pixel(101, 60), RED.0);
        }
    }
}

#[test]
fn instances_draw_as_copies_do() {
    let places =
        [DMat4::IDENTITY, DMat4::from_translation(DVec3::X * 5.0) * DMat4::from_scale(dvec3(-1.0, 2.0, 0.5))];
    let mut instanced = Scene::new();
    let mut copied = Scene::new();
    instanced.add(box_mesh(DVec3::ZERO, DVec3::ONE), places);
    places.iter().for_each(|place| {
        copied.add(
            box_mesh(place.transform_point3(DVec3::ZERO), place.transform_point3(DVec3::ONE)),
            [DMat4::IDENTITY],
        )
    });
    for mut renderer in renderers() {
        let [a, b] = [&instanced, &copied]
            .map(|scene| draw(&mut renderer, scene, View::default(), &plain(300, 200, Style::Outlined)));
        assert_same(&a, &b);
    }
}

#[test]
fn textures_are_perspective_correct_and_mip_mapped() {
    let folder = Folder::new();
    let texture = |side: u32, cell: u32| {
        let pixels = (0..side * side).map(|index| {
            if (index % side / cell + index / side / cell).is_multiple_of(2) {
                [255; 4]
            } else {
                [0, 0, 0, 255]
            }
        });
        folder.write(
            "checks.png",
            monge::Picture::new(Size::new(side, side), pixels.collect()).unwrap().to_png(),
        );
        folder.write("floor.mtl", "newmtl checks\nmap_Kd checks.png\n");
        let floor = "mtllib floor.mtl\nusemtl checks\nv 0 0 0\nv 4 0 0\nv 4 0 4\nv 0 0 4\nvt 0 1\nvt 1 1\nvt 1 0\nvt 0 0\nf 1/1 2/2 3/3 4/4\n";
        Model::load(folder.write("floor.obj", floor)).unwrap().scene
    };
    let coarse = texture(256, 64);
    let fine = texture(1024, 1);
    let mut view = View::default();
    let settings = plain(300, 200, Style::Unlit);
    (view.fov, view.elevation) = (Some(80.0), Some(40.0));
    let camera = view.camera(&coarse, settings.size).unwrap();
    for mut renderer in renderers() {
        let picture = renderer.render(&coarse, &camera, &settings).unwrap();
        for (x, z) in (0..16).map(|cell| (cell % 4, cell / 4)) {
            for within in [DVec2::splat(0.3), DVec2::splat(0.7)] {
                let pixel = camera.project(
                    dvec3(f64::from(x) + within.x, 0.0, f64::from(z) + within.y),
                    &monge::camera::Viewport::new(settings.size),
                );
                assert_eq!(
                    picture.pixel(pixel.x as u32, pixel.y as u32)[0] > 128,
                    (x + z) % 2 == 0,
                    "{renderer:?} cell {x}, {z}"
                );
            }
        }
        assert_colour(middle(&draw(&mut renderer, &fine, View::new(Top), &settings)), [188, 188, 188, 255]);
        for scene in [&coarse, &fine] {
            let reference = Renderer::new(Backend::Cpu).unwrap().render(scene, &camera, &settings).unwrap();
            assert_same(&reference, &renderer.render(scene, &camera, &settings).unwrap());
        }
    }
}
