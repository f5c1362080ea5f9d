//! A distant outlier costs the rest of a model nothing: its picture is that of the model without it.

use monge::camera::{ProjectionName, View};
use monge::glam::{DMat4, DVec3, dvec3};
use monge::{Mesh, Model, Plane, Samples, Scene, Section, Settings, Style};

use crate::support::*;

fn looks() -> Vec<Settings> {
    let mut looks = [Style::Shaded, Style::Outlined, Style::Lines, Style::Lines, Style::Physical]
        .map(|style| plain(240, 180, style));
    looks.iter_mut().for_each(|settings| settings.samples = Samples::Four);
    (looks[0].occlusion, looks[0].shadow) = (true, true);
    looks[3].clean_lines = true;
    looks.to_vec()
}

fn assert_same_pictures(alone: &Scene, with_outlier: &Scene) {
    for mut renderer in renderers() {
        for name in [ProjectionName::Isometric, ProjectionName::Perspective] {
            for settings in looks() {
                let camera = View::new(name).camera(alone, settings.size).unwrap();
                let [expected, found] =
                    [alone, with_outlier].map(|scene| renderer.render(scene, &camera, &settings).unwrap());
                let comparison = monge::compare(&expected, &found, &Default::default()).unwrap();
                assert!(comparison.equal, "{renderer:?}, {name}, {:?}: {comparison:?}", settings.style);
            }
        }
    }
}

#[test]
fn an_outlier_in_the_same_mesh() {
    let folder = Folder::new();
    let load = |text: String| Model::load(folder.write("model.obj", text)).unwrap().scene;
    let house = folder.text("house.obj");
    // It lies on the eye's side, where the fit leaves it behind the near plane.
    let outlier = "o outlier\nv 1e6 1e6 1e6\nv 1000001 1e6 1e6\nv 1e6 1000001 1e6\nf -3 -2 -1\n";
    assert_same_pictures(&load(house.clone()), &load(house.clone() + outlier));
    let with_line = house + "l 1 2\n";
    assert_same_pictures(&load(with_line.clone()), &load(with_line + outlier + "v 0 -2e6 -3e6\np -1\n"));
}

#[test]
fn an_outlier_does_not_coarsen_a_section() {
    let folder = Folder::new();
    let tetrahedron = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";
    let outlier = "v 1e6 1e6 1e6\nv 1000000.01 1e6 1e6\nv 1e6 1000000.01 1e6\nf -3 -2 -1\n";
    let mut scene = Model::load(folder.write("model.obj", format!("{tetrahedron}{outlier}"))).unwrap().scene;
    scene.set_section(Section::new([Plane::new(DVec3::Z, 0.25)])).unwrap();
    assert!((scene.section_facts().area - 0.75 * 0.75 / 2.0).abs() < 1e-9);

    let through_middle = folder.monge("info model.obj --section z --json").json();
    assert!((through_middle["section"]["area"].as_f64().unwrap() - 0.5 * 0.5 / 2.0).abs() < 1e-9);
}

#[test]
fn an_outlier_that_is_a_part_of_its_own() {
    let house = Model::load(in_project("assets/house.obj")).unwrap().scene;
    let mut with_outlier = house.clone();
    with_outlier.add(
        Mesh::new(DVec3::AXES.to_vec(), vec![[0, 1, 2]]).unwrap(),
        [DMat4::from_translation(dvec3(-3e7, -1e5, 0.0))],
    );
    assert_same_pictures(&house, &with_outlier);
}

#[test]
fn two_parts_far_apart_are_each_exact_from_close_by() {
    let mut scene = Scene::new();
    let places = [DVec3::ZERO, dvec3(3e6, 1e6, -2e6)].map(DMat4::from_translation);
    scene.add(torus(24, 12), places);
    let alone = Scene::from(torus(24, 12));
    let settings = plain(160, 120, Style::Shaded);
    let camera = View::default().camera(&alone, settings.size).unwrap();
    for mut renderer in renderers() {
        for place in places {
            let moved = monge::camera::Camera::new(
                camera.view_from_world() * place.inverse(),
                camera.clip_from_view(),
            )
            .unwrap();
            assert_same(
                &renderer.render(&alone, &camera, &settings).unwrap(),
                &renderer.render(&scene, &moved, &settings).unwrap(),
            );
        }
    }
}
