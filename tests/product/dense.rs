//! Meshes with triangles as small as pixels, or with enough of them to take the ways that only large ones take.

use monge::{Tolerance, Verdict, Verification};
use std::f64::consts::PI;

use monge::camera::ProjectionName::*;
use monge::camera::{DepthMode, Size, View, Window};
use monge::glam::{DMat4, DVec3, dvec3};
use monge::{Backend, Drawing, Material, Model, Picture, Renderer, Samples, Scene, Settings, Style};

use crate::lines::{length, polylines};
use crate::support::*;

/// The same square as `plate(1.0, 0.0)`, as corners and quads.
pub fn fine_plate(cuts: u32) -> (Vec<DVec3>, Vec<[u32; 4]>) {
    let along = |step: u32| 2.0 * f64::from(step) / f64::from(cuts) - 1.0;
    let corners = (0..=cuts).flat_map(|y| (0..=cuts).map(move |x| dvec3(along(x), along(y), 0.0)));
    let firsts = (0..cuts).flat_map(|y| (0..cuts).map(move |x| y * (cuts + 1) + x));
    (corners.collect(), firsts.map(|first| [first, first + 1, first + cuts + 2, first + cuts + 1]).collect())
}

/// How many pixels are not red, of those whose x and y both lie between `low` and `high`.
fn holes_between(picture: &Picture, low: u32, high: u32) -> usize {
    positions(picture)
        .filter(|&(x, y)| x.min(y) > low && x.max(y) < high && picture.pixel(x, y) != RED.0)
        .count()
}

fn assert_all_draw_alike(scene: &Scene, view: View, settings: &Settings) {
    let camera = view.camera(scene, settings.size).unwrap();
    for mut renderer in renderers().into_iter().skip(1) {
        let found = Verification::new(&mut renderer, scene, &camera, settings, &Tolerance::STRICT).unwrap();
        assert_eq!(
            found.verdict(),
            Verdict::Pass,
            "{renderer:?}: {:?}",
            [found.colour, found.depth, found.normals]
        );
    }
}

#[test]
fn a_mesh_finer_than_the_pixels_has_no_holes() {
    // One mesh that a software driver gets culled, and instances that take it more than one pass.
    let mut scene = Scene::from(torus(500, 250));
    scene.add(
        torus(500, 270).with_material(Material::new(RED)),
        [1.0, -1.0].map(|x| DMat4::from_translation(dvec3(x, 0.4, 0.0))),
    );
    for (samples, depth_mode) in [(Samples::One, DepthMode::Standard), (Samples::Four, DepthMode::Reversed)] {
        let mut settings = plain(320, 240, Style::Shaded);
        (settings.samples, settings.depth_mode) = (samples, depth_mode);
        assert_all_draw_alike(&scene, View::default(), &settings);
    }
}

#[test]
fn every_fold_of_a_finely_pleated_sheet_is_sharp() {
    // 200 strips, each 0.01 wide, that rise and fall by turns at 45°.
    let (mut corners, faces) = fine_plate(200);
    (0..).zip(&mut corners).for_each(|(index, corner)| corner.z = 0.01 * f64::from(index % 201 % 2));
    let scene = Scene::from(quads(&corners, &faces));
    let mut view = View::new(Front);
    // A pixel is three strips wide, and column 5 has its centre in the middle of strip 1.
    (view.target, view.bounds) = (Some(DVec3::ZERO), Some(Window::new(-1.15, 1.25, -1.2, 1.2)));
    for mut renderer in renderers() {
        let picture = draw(&mut renderer, &scene, view, &plain(80, 80, Style::Normals));
        for (x, y) in positions(&picture).filter(|&(x, y)| x.min(y) > 7 && x.max(y) < 71) {
            let normal_x = if x % 2 == 1 { 0.5_f64.sqrt() } else { -0.5_f64.sqrt() };
            let error = f64::from(picture.pixel(x, y)[0]) - 127.5 * (1.0 + normal_x);
            assert!(error.abs() < 1.0, "{renderer:?} at {x}, {y}: {:?}", picture.pixel(x, y));
        }
    }
}

#[test]
fn a_mesh_that_a_software_driver_gets_reordered_keeps_both_sides() {
    // The near plane opens the tube, so that faces turned away from the eye show too.
    let scene = Scene::from(torus(150, 80));
    let mut view = looking_down_z(Perspective, 8.0);
    view.near = Some(6.0);
    assert_all_draw_alike(&scene, view, &plain(640, 480, Style::Shaded));
}

#[test]
fn a_fine_mesh_far_from_its_own_middle_has_no_holes() {
    // One far triangle makes f32 round the plate's corners by a good part of a pixel.
    let (mut corners, mut faces) = fine_plate(150);
    let far = corners.len() as u32;
    corners.extend(
        [DVec3::ZERO, DVec3::X, DVec3::X + DVec3::Y, DVec3::Y].map(|corner| corner + dvec3(3e4, 2e4, 0.0)),
    );
    faces.push([0, 1, 2, 3].map(|corner| far + corner));
    let scene = scene_of([(quads(&corners, &faces), RED)]);
    let mut view = View::new(Front);
    (view.target, view.bounds) = (Some(DVec3::ZERO), Some(Window::new(-1.2, 1.2, -1.2, 1.2)));
    for mut renderer in renderers() {
        let picture = draw(&mut renderer, &scene, view, &plain(131, 131, Style::Unlit));
        assert_eq!(holes_between(&picture, 15, 115), 0, "{renderer:?}");
    }
}

#[test]
fn of_two_sides_of_a_painted_sheet_the_one_that_faces_the_eye_shows() {
    let (corners, faces) = fine_plate(80);
    let mut obj = String::new();
    for (colour, order) in [("1 0 0", [3, 2, 1, 0]), ("0 0 1", [0, 1, 2, 3])] {
        obj.extend(corners.iter().map(|corner| format!("v {} {} 0 {colour}\n", corner.x, corner.y)));
        let from_end =
            |face: &[u32; 4]| order.map(|at| (i64::from(face[at]) - corners.len() as i64).to_string());
        obj.extend(faces.iter().map(|face| format!("f {}\n", from_end(face).join(" "))));
    }
    let scene = Model::from_bytes("sheet.obj", obj.as_bytes()).unwrap().scene;
    for mut renderer in renderers() {
        for (name, colour) in [(Front, BLUE), (Back, RED)] {
            let picture = draw(&mut renderer, &scene, View::new(name), &plain(400, 400, Style::Unlit));
            assert_eq!(picture.pixel(201, 190), colour.0, "{renderer:?}");
        }
    }
}

#[test]
fn of_many_fine_sheets_the_nearest_shows() {
    // Enough of them for the CPU to run out of room for specks, and for a software driver to need several passes.
    let (corners, faces) = fine_plate(60);
    let mut scene = Scene::new();
    let at_depth = |depth: u32| DMat4::from_translation(DVec3::NEG_Z * f64::from(depth) / 100.0);
    scene.add(quads(&corners, &faces).with_material(Material::new(BLUE)), (1..300).map(at_depth));
    scene.add(quads(&corners, &faces).with_material(Material::new(RED)), [at_depth(0)]);
    let mut settings = plain(64, 64, Style::Unlit);
    settings.samples = Samples::Four;
    for mut renderer in renderers() {
        let picture = draw(&mut renderer, &scene, View::new(Front), &settings);
        assert_eq!(holes_between(&picture, 8, 55), 0, "{renderer:?}");
    }
}

#[test]
fn backs_show_through_holes_and_when_a_mesh_is_inside_out() {
    let mut random = fastrand::Rng::with_seed(6);
    let (corners, faces) = fine_plate(110);
    // A ball with holes in it, and a few faces wound the other way.
    let ball = |corner: &DVec3| {
        let [(sin_u, cos_u), (sin_v, cos_v)] = [corner.x * PI, corner.y * PI / 2.0].map(f64::sin_cos);
        dvec3(cos_v * sin_u, sin_v, cos_v * cos_u)
    };
    let mut faces: Vec<_> = faces.into_iter().filter(|_| random.u32(..200) > 0).collect();
    faces.iter_mut().step_by(301).for_each(|face| face.reverse());
    let mut scene = Scene::from(quads(&corners.iter().map(ball).collect::<Vec<_>>(), &faces));
    for samples in [Samples::One, Samples::Four] {
        let mut settings = plain(480, 480, Style::Shaded);
        settings.samples = samples;
        for _ in 0..2 {
            assert_all_draw_alike(&scene, View::default(), &settings);
            scene.transform(DMat4::from_scale(dvec3(-1.0, 1.0, 1.0)));
        }
    }
}

#[test]
fn of_a_fine_and_a_coarse_mesh_in_one_plane_the_first_shows() {
    let (corners, faces) = fine_plate(120);
    let mut renderer = Renderer::new(Backend::Cpu).unwrap();
    for (samples, fine_first) in
        [Samples::One, Samples::Four].into_iter().flat_map(|samples| [(samples, true), (samples, false)])
    {
        let mut meshes = [plate(1.0, 0.0), quads(&corners, &faces)];
        meshes.rotate_left(usize::from(fine_first));
        let mut settings = plain(90, 90, Style::Unlit);
        settings.samples = samples;
        let picture =
            draw(&mut renderer, &scene_of(meshes.into_iter().zip([RED, BLUE])), View::default(), &settings);
        assert_eq!(holes_between(&picture, 25, 65), 0, "{samples:?}, {fine_first}");
    }
}

#[test]
fn a_large_stl_in_any_order_is_one_surface_that_hides_what_is_behind() {
    let (corners, mut faces) = fine_plate(270);
    fastrand::Rng::with_seed(3).shuffle(&mut faces[30_000..]);
    let triangles = faces.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]);
    let mut binary = [&[0; 80][..], &(2 * faces.len() as u32).to_le_bytes()].concat();
    let mut text = "solid\n".to_owned();
    for triangle in triangles.map(|triangle| triangle.map(|corner| corners[corner as usize].as_vec3())) {
        binary.extend([&[0; 12], bytemuck::cast_slice(&triangle), &[0; 2]].concat());
        let vertices = triangle.map(|corner| format!("vertex {} {} 0\n", corner.x, corner.y)).concat();
        text += &format!("facet normal 0 0 1\nouter loop\n{vertices}endloop\nendfacet\n");
    }
    for bytes in [binary, text.into_bytes()] {
        let mut scene = Model::from_bytes("plate.stl", &bytes).unwrap().scene;
        assert!(scene.triangle_count() == 145_800 && (scene.area() - 4.0).abs() < 1e-9);
        scene.add(box_mesh(dvec3(-0.5, -0.5, -2.0), dvec3(0.5, 0.5, -1.0)), [DMat4::IDENTITY]);
        let mut view = View::new(Front);
        let mut settings = Settings::default();
        (view.pixels_per_unit, settings.size, settings.style) =
            (Some(100.0), Size::new(300, 300), Style::Lines);
        // At 25.4 dpi a pixel is a millimetre, so the square's outline is 800 long.
        let svg = Drawing::new(&scene, &view.camera(&scene, settings.size).unwrap(), &settings, 25.4)
            .unwrap()
            .to_svg();
        assert!((length(&polylines(&svg, "visible")) - 800.0).abs() < 0.01, "{svg}");
    }
}
