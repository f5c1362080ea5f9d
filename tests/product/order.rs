//! Which of several faces shows, and in what order translucent ones are blended. Both renderers could be wrong together
//! here, so the colours come from geometry.

use monge::camera::ProjectionName::*;
use monge::camera::{Bounds, DepthMode, View};
use monge::glam::{DMat4, DQuat, DVec3, dvec3};
use monge::{Colour, Material, Mesh, MeshBuilder, Picture, Samples, Scene, Settings, Style};

use crate::support::*;

fn every_sampling() -> impl Iterator<Item = Settings> {
    let modes = |samples| [(samples, DepthMode::Standard), (samples, DepthMode::Reversed)];
    [Samples::One, Samples::Four].into_iter().flat_map(modes).map(|(samples, depth_mode)| {
        let mut settings = plain(96, 96, Style::Unlit);
        settings.samples = samples;
        settings.depth_mode = depth_mode;
        settings
    })
}

/// Layers on white, the nearest first. Their channels are 0 or 255, so linear light is plain.
fn blended(layers: &[Colour]) -> [u8; 4] {
    let over = |behind: DVec3, &Colour([red, green, blue, alpha]): &Colour| {
        behind.lerp(dvec3(red.into(), green.into(), blue.into()) / 255.0, f64::from(alpha) / 255.0)
    };
    let [red, green, blue] = layers.iter().rev().fold(DVec3::ONE, over).to_array().map(encode_srgb);
    [red, green, blue, 255]
}

#[test]
fn crossing_panes_change_places_where_they_cross() {
    let [red, blue] = [Colour([255, 0, 0, 150]), Colour([0, 0, 255, 100])];
    let mut scene = Scene::new();
    for (colour, turn) in [(red, 0.5), (blue, -0.5)] {
        scene.add(plate(1.0, 0.0).with_material(Material::new(colour)), [DMat4::from_rotation_y(turn)]);
    }
    for mut renderer in renderers() {
        for settings in every_sampling() {
            let picture = draw(&mut renderer, &scene, View::new(Front), &settings);
            // A turn about +y brings the left side toward the eye. The panes' diagonals must leave no seam.
            for (x, y) in positions(&picture).filter(|&(x, y)| x.min(y) > 15 && x.max(y) < 80) {
                assert_colour(picture.pixel(x, y), blended(&if x < 48 { [red, blue] } else { [blue, red] }));
            }
        }
    }
}

/// Plates one behind another, added in no order.
fn stack(layers: &[Colour]) -> Scene {
    let mut plates: Vec<_> =
        (0..).zip(layers).map(|(depth, &colour)| (plate(1.0, -0.01 * f64::from(depth)), colour)).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut plates);
    scene_of(plates)
}

#[test]
fn thirty_two_layers_are_in_order_and_more_are_nearly_so() {
    let layer =
        |depth: u32| Colour([[255, 0, 0, 30], [0, 255, 0, 20], [0, 0, 255, 25]][depth as usize / 4 % 3]);
    for mut renderer in renderers() {
        for (count, tolerance) in [(32, 1), (90, 4)] {
            let layers: Vec<_> = (0..count).map(layer).collect();
            let found =
                middle(&draw(&mut renderer, &stack(&layers), View::new(Front), &plain(40, 40, Style::Unlit)));
            let is_near = found.iter().zip(blended(&layers)).all(|(a, b)| a.abs_diff(b) <= tolerance);
            assert!(is_near, "{renderer:?}, {count}: {found:?} for {:?}", blended(&layers));
        }
    }
}

#[test]
fn a_blended_material_with_full_alpha_looks_like_its_opaque_twin() {
    let scene = |change: fn(Material) -> Material| {
        let mut scene = Scene::new();
        for (colour, turn) in [(RED, 0.5), (BLUE, -0.5)] {
            scene.add(
                plate(1.0, 0.0).with_material(change(Material::new(colour))),
                [DMat4::from_rotation_y(turn)],
            );
        }
        scene
    };
    for mut renderer in renderers() {
        let [opaque, twin] = [scene(|material| material), scene(Material::translucent)]
            .map(|scene| draw(&mut renderer, &scene, View::default(), &plain(96, 96, Style::Outlined)));
        assert!(opaque == twin && !opaque.is_blank());
    }
}

/// A square that is red toward +z and blue toward −z, whose two sides are cut along different diagonals.
fn two_sided_square(turn: DQuat, red_first: bool) -> Mesh {
    let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|(x, y)| turn * dvec3(x, y, 0.0));
    let mut builder = MeshBuilder::default();
    builder.positions = [corners, corners].concat();
    builder.colours = [[[1.0, 0.0, 0.0, 1.0].into(); 4], [[0.0, 0.0, 1.0, 1.0].into(); 4]].concat();
    builder.triangles = vec![[0, 1, 2], [0, 2, 3], [5, 4, 7], [5, 7, 6]];
    builder.triangles.rotate_left(if red_first { 0 } else { 2 });
    builder.build().unwrap()
}

#[test]
fn of_two_faces_in_one_plane_the_one_that_faces_the_eye_shows() {
    let count = |picture: &Picture, colour: Colour| {
        picture.pixels().iter().filter(|&&pixel| pixel == colour.0).count()
    };
    let random = &mut fastrand::Rng::with_seed(4);
    for mut renderer in renderers() {
        for (settings, red_first) in
            every_sampling().flat_map(|settings| [(settings, true), (settings, false)])
        {
            let tilt = DQuat::from_scaled_axis(dvec3(random.f64(), random.f64(), random.f64()) * 1.4 - 0.7);
            let mut scene = Scene::from(two_sided_square(tilt, red_first));
            scene.transform(DMat4::from_scale(dvec3(if random.bool() { 1.0 } else { -1.0 }, 1.0, 1.0)));
            for (view, shown) in
                [(View::new(Front), RED), (View::new(Back), BLUE), (looking_down_z(Perspective, 4.0), RED)]
            {
                let picture = draw(&mut renderer, &scene, view, &settings);
                // On white, only the hidden side could take the shown side's own channel away.
                let channel = if shown == RED { 0 } else { 2 };
                let is_pure = picture.pixels().iter().all(|pixel| pixel[channel] == 255);
                assert!(is_pure && count(&picture, shown) > 1000, "{renderer:?}, {settings:?}");
            }
        }
    }
}

#[test]
fn a_back_face_that_is_truly_in_front_still_shows() {
    let mut scene = scene_of([(plate(1.0, 0.0), RED)]);
    scene.add(
        plate(1.0, -1e-4).with_material(Material::new(BLUE)),
        [DMat4::from_rotation_y(std::f64::consts::PI)],
    );
    for mut renderer in renderers() {
        assert_eq!(
            middle(&draw(&mut renderer, &scene, View::new(Front), &plain(64, 64, Style::Unlit))),
            BLUE.0
        );
    }
}

#[test]
fn the_alpha_of_the_default_colour_makes_surfaces_translucent() {
    let mut scene = Scene::from(box_mesh(DVec3::ZERO, DVec3::ONE));
    scene.add(
        plate(0.1, 2.0).with_material(Material::new(BLUE)),
        [DMat4::from_translation(dvec3(0.2, 0.2, 0.0))],
    );
    let colour = Colour([255, 0, 0, 128]);
    for mut renderer in renderers() {
        let mut settings = plain(64, 64, Style::Unlit);
        settings.colour = Some(colour);
        let picture = draw(&mut renderer, &scene, View::new(Front), &settings);
        assert_colour(picture.pixel(40, 20), blended(&[colour; 2]));
        assert_eq!(picture.pixel(15, 48), BLUE.0);
    }
}

#[test]
fn translucent_faces_in_one_plane_all_count_and_the_later_is_in_front() {
    let layers = [Colour([255, 0, 0, 150]), Colour([0, 0, 255, 100]), Colour([0, 255, 0, 90])];
    let scene = scene_of(layers.iter().rev().map(|&colour| (plate(1.0, 0.0), colour)));
    for mut renderer in renderers() {
        for settings in every_sampling() {
            assert_colour(middle(&draw(&mut renderer, &scene, View::default(), &settings)), blended(&layers));
        }
    }
}

#[test]
fn sorting_draws_by_state_keeps_the_first_of_two_faces_in_one_plane() {
    // The first plate gives blue the first state, and lies apart from the other two.
    let mut scene = Scene::new();
    for (material, x) in
        [(Material::new(BLUE), 5.0), (Material::new(RED).unlit(), 0.0), (Material::new(BLUE), 0.0)]
    {
        scene.add(plate(1.0, 0.0).with_material(material), [DMat4::from_translation(DVec3::X * x)]);
    }
    for mut renderer in renderers() {
        let picture = draw(&mut renderer, &scene, View::new(Front), &plain(70, 20, Style::Shaded));
        assert_eq!(picture.pixel(12, 10), RED.0, "{renderer:?}");
    }
}

#[test]
fn a_closed_mesh_yields_to_a_face_in_the_plane_of_a_back_that_shows() {
    let inside_out =
        quads(&Bounds::new(-DVec3::ONE, DVec3::ONE).corners(), &BOX_FACES.map(|[a, b, c, d]| [d, c, b, a]));
    let cube = || box_mesh(-DVec3::ONE, DVec3::ONE);
    let mut cut_open = View::new(Front);
    cut_open.eye = Some(DVec3::Z * 4.0);
    cut_open.near = Some(4.0);
    for (mesh, z, view) in [
        (inside_out, 1.0, View::new(Front)),
        (cube(), -1.0, cut_open),
        (cube(), -1.0, looking_down_z(Perspective, 0.5)),
    ] {
        let scene = scene_of([(mesh, BLUE), (plate(0.5, z), RED)]);
        for mut renderer in renderers() {
            for settings in every_sampling() {
                assert_eq!(middle(&draw(&mut renderer, &scene, view, &settings)), RED.0, "{renderer:?}");
            }
        }
    }
}
