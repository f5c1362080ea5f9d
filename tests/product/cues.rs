//! Ambient occlusion, the shadow on the ground, and 16 samples.

use monge::camera::{Camera, ProjectionName, View, Viewport};
use monge::glam::{DMat4, DVec3, dvec3};
use monge::{Colour, Picture, Renderer, Samples, Scene, Settings, Style};

use crate::support::*;

fn pixel_at(picture: &Picture, camera: &Camera, point: DVec3) -> [u8; 4] {
    let ndc = (camera.clip_from_view() * camera.view_from_world()).project_point3(point);
    let pixel = Viewport::new(picture.size()).pixel_from_ndc().project_point3(ndc);
    picture.pixel(pixel.x as u32, pixel.y as u32)
}

/// Gives the share of its light that occlusion leaves a point.
fn openness(
    renderer: &mut Renderer,
    scene: &Scene,
    view: View,
    style: Style,
) -> impl Fn(DVec3) -> f64 + use<> {
    let mut settings = measuring_light(400, 400);
    settings.style = style;
    let camera = view.camera(scene, settings.size).unwrap();
    let without = renderer.render(scene, &camera, &settings).unwrap();
    settings.occlusion = true;
    let with = renderer.render(scene, &camera, &settings).unwrap();
    move |point| {
        decode_srgb(pixel_at(&with, &camera, point)[2]) / decode_srgb(pixel_at(&without, &camera, point)[2])
    }
}

/// A floor at y = 0 with a wall at z = 0, both turned by `matrix`.
fn corner(matrix: DMat4) -> Scene {
    let mut scene = Scene::from(box_mesh(dvec3(-5.0, -1.0, 0.0), dvec3(5.0, 0.0, 6.0)));
    scene.add(box_mesh(dvec3(-5.0, -1.0, -1.0), dvec3(5.0, 6.0, 0.0)), [DMat4::IDENTITY]);
    scene.transform(matrix);
    scene
}

#[test]
fn a_corner_darkens_evenly_however_it_lies_and_is_seen() {
    let slant = DMat4::from_rotation_y(0.3) * DMat4::from_rotation_z(0.2);
    let scene = corner(slant);
    let at = |x: f64, z: f64| slant.transform_point3(dvec3(x, 0.0, z));
    for (mut renderer, style) in
        renderers().into_iter().zip([Style::Shaded, Style::Physical, Style::Outlined])
    {
        let mut along_the_wall = Vec::new();
        for (name, azimuth) in [(ProjectionName::Perspective, 0.0), (ProjectionName::Orthographic, 40.0)] {
            let mut view = View::new(name);
            view.azimuth = Some(azimuth);
            view.elevation = Some(50.0);
            let open = openness(&mut renderer, &scene, view, style);
            assert!(
                [0.2, 0.8, 1.8, 5.5].map(|z| open(at(0.0, z))).is_sorted_by(|a, b| a < b)
                    && open(at(0.0, 5.5)) > 0.99
            );
            along_the_wall.extend((-30..30).map(|step| open(at(f64::from(step) / 10.0, 0.8))));
        }
        along_the_wall.sort_by(f64::total_cmp);
        assert!(
            along_the_wall[119] < 0.85 && along_the_wall[119] - along_the_wall[0] < 0.04,
            "{along_the_wall:?}"
        );
    }
}

#[test]
fn what_is_convex_or_far_in_front_darkens_nothing() {
    let mut scene = Scene::from(plate(4.0, -5.0));
    scene.add(ball(), [DMat4::IDENTITY]);
    scene.add(
        box_mesh(DVec3::ZERO, DVec3::ONE),
        [DMat4::from_translation(dvec3(3.0, 3.0, 3.0)) * DMat4::from_rotation_x(0.4)],
    );
    let mut settings = plain(200, 200, Style::Shaded);
    for mut renderer in renderers() {
        let [off, on] = [false, true].map(|is_on| {
            settings.occlusion = is_on;
            draw(&mut renderer, &scene, View::new(ProjectionName::Front), &settings)
        });
        assert_eq!(monge::compare(&off, &on, &Default::default()).unwrap().outliers, 0);
    }
}

#[test]
fn the_shadow_lies_on_the_ground_also_over_nothing() {
    let mut scene = Scene::from(box_mesh(DVec3::NEG_ONE, DVec3::ONE));
    let mut settings = plain(300, 300, Style::Shaded);
    settings.shadow = true;
    for (mut renderer, up) in renderers().into_iter().zip([DVec3::Y, DVec3::Z, DVec3::NEG_Y]) {
        scene.set_up(up);
        let mut view = View::new(ProjectionName::Isometric);
        view.up = up;
        view.pixels_per_unit = Some(45.0);
        let camera = view.camera(&scene, settings.size).unwrap();
        let [on_white, on_nothing] = [Colour::WHITE, Colour::TRANSPARENT].map(|background| {
            settings.background = background;
            renderer.render(&scene, &camera, &settings).unwrap()
        });
        // A wall hides at most half of the sky, and less the farther off it is.
        let alphas = [1.05, 1.2, 1.4, 2.0].map(|x| {
            let [red, _, _, alpha] = pixel_at(&on_nothing, &camera, DVec3::X * x - up);
            assert_eq!(red, 0);
            assert_light(
                pixel_at(&on_white, &camera, DVec3::X * x - up),
                [1.0 - f64::from(alpha) / 255.0; 3],
            );
            alpha
        });
        assert!(
            alphas.is_sorted_by(|a, b| a > b) && (50..128).contains(&alphas[0]) && alphas[3] == 0,
            "{alphas:?}"
        );

        view.projection = ProjectionName::Orthographic;
        view.elevation = Some(-20.0);
        let from_below = draw(&mut renderer, &scene, view, &settings);
        assert!(from_below.pixels().iter().all(|pixel| matches!(pixel[3], 0 | 255)));
    }
}

#[test]
fn sixteen_samples_cover_an_edge_more_exactly() {
    // In pixels, the edge runs from (0, 4) to (64, 6).
    let wedge = quads(
        &[dvec3(-32.0, -9.0, 0.0), dvec3(32.0, -9.0, 0.0), dvec3(32.0, -2.0, 0.0), dvec3(-32.0, 0.0, 0.0)],
        &[[0, 1, 2, 3]],
    );
    let scene = Scene::from(wedge);
    let mut view = looking_down_z(ProjectionName::Orthographic, 5.0);
    view.pixels_per_unit = Some(1.0);
    let error = |renderer: &mut Renderer, samples| {
        let mut settings: Settings = plain(64, 8, Style::Unlit);
        settings.background = Colour::TRANSPARENT;
        settings.samples = samples;
        let picture = draw(renderer, &scene, view, &settings);
        let covered = |x| (0..8).map(|y| f64::from(picture.pixel(x, y)[3]) / 255.0).sum::<f64>();
        (0..64).map(|x| (covered(x) - (4.0 - (f64::from(x) + 0.5) / 32.0)).abs()).fold(0.0, f64::max)
    };
    for mut renderer in renderers() {
        assert!(error(&mut renderer, Samples::Sixteen) < 0.07 && error(&mut renderer, Samples::Four) > 0.1);
    }
}

#[test]
fn the_cpu_gives_the_same_bytes_on_any_number_of_threads() {
    let folder = Folder::new();
    let options = "--style physical --occlusion on --shadow on --samples 16 --size 160x120 --backend cpu";
    folder
        .shell(&format!(
            "for n in 1 5; do RAYON_NUM_THREADS=$n monge render house.obj {options} -o $n.png; done"
        ))
        .exits(0);
    assert!(folder.picture("1.png") == folder.picture("5.png") && !folder.picture("1.png").is_blank());
}
