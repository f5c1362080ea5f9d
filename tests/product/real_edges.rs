//! The lines that a crease angle alone misses, and those that it draws wrongly.

use monge::camera::{ProjectionName, Size, View, Window};
use monge::glam::{DMat4, DVec3, dvec2, dvec3};
use monge::{Drawing, Mesh, Scene, Style};

use crate::lines::{length, lengths, polylines};
use crate::solids::*;
use crate::support::*;

/// The visible lines at full size, with z toward the eye in the front view.
fn drawn(scene: &Scene, name: ProjectionName, is_clean: bool) -> Vec<Vec<monge::glam::DVec2>> {
    let mut view = View::new(name);
    view.bounds = Some(Window::new(-200.0, 200.0, -200.0, 200.0));
    let mut settings = plain(400, 400, Style::Lines);
    settings.clean_lines = is_clean;
    polylines(
        &Drawing::new(scene, &view.camera(scene, Size::new(400, 400)).unwrap(), &settings, 25.4)
            .unwrap()
            .to_svg(),
        "visible",
    )
}

#[test]
fn parts_that_cross_draw_as_parts_that_touch() {
    let scene_of = |boxes: &[(DVec3, DVec3)]| {
        let mut scene = Scene::new();
        boxes.iter().for_each(|&(min, max)| scene.add(box_mesh(min, max), [DMat4::IDENTITY]));
        scene
    };
    let slab = (dvec3(-20.0, 0.0, -20.0), dvec3(20.0, 4.0, 20.0));
    let post = |from, to| (dvec3(-5.0, from, -5.0), dvec3(5.0, to, 5.0));
    for name in [ProjectionName::Isometric, ProjectionName::Cabinet] {
        let [visible, hidden] = lengths(&scene_of(&[slab, post(-30.0, 20.0)]), View::new(name));
        let touching = lengths(&scene_of(&[slab, post(4.0, 20.0), post(-30.0, 0.0)]), View::new(name));
        assert_near(visible, touching[0], 0.02);
        assert!(hidden > touching[1]);
    }
}

#[test]
fn a_crossing_along_a_meshs_own_edges_is_drawn_and_a_contact_is_not() {
    let slab = Solid::plate(rectangle(100.0, 100.0), 10.0, &[]);
    // A shallow double cone, whose widest ring of vertices lies in the slab's top face.
    let spindle =
        |waist: f64| Solid::new(&turned([50.0, 50.0], 40, &[(60.0, 2.0), (waist, 10.0), (20.0, 50.0)]), &[]);
    let both = Solid([slab.0.clone(), spindle(53.0).0].concat());
    let expected = 400.0 + polygon_perimeter(53.0, 40) + polygon_perimeter(20.0, 40);
    assert_near(length(&drawn(&both.scene(), ProjectionName::Front, false)), expected, 0.02);

    // A shaft in a bore of its own size, with other facets.
    let bored = Solid::plate(
        rectangle(100.0, 100.0),
        10.0,
        &[turned([50.0, 50.0], 24, &[(40.0, 10.0), (40.0, 0.0)])],
    );
    let mut fit = bored.scene();
    fit.add(Solid::plate(polygon([50.0, 50.0], 40.0, 36), 10.0, &[]).mesh(), [DMat4::IDENTITY]);
    assert_near(lengths(&fit, View::new(ProjectionName::Top))[1], 20.0, 0.02);
}

#[test]
fn the_near_and_far_planes_draw_their_cuts() {
    let pyramid = Solid::new(&turned([0.0, 0.0], 40, &[(100.0, 0.0), (20.0, 80.0)]), &[]).scene();
    let mut view = looking_down_z(ProjectionName::Orthographic, 100.0);
    view.near = Some(40.0);
    view.far = Some(90.0);
    assert_near(lengths(&pyramid, view)[0], polygon_perimeter(40.0, 40) + polygon_perimeter(90.0, 40), 0.02);
}

#[test]
fn shallow_chamfers_and_drafts_get_lines_and_facets_and_fillets_get_none() {
    for degrees in [1.0_f64, 3.0, 15.0, 25.0] {
        let drop = 8.0 * degrees.to_radians().tan();
        let inner = rectangle(84.0, 44.0).iter().map(|corner| corner + 8.0).collect();
        let block = Solid::new(
            &[(rectangle(100.0, 60.0), 0.0), (rectangle(100.0, 60.0), 20.0), (inner, 20.0 + drop)],
            &[],
        );
        let mitres = if degrees > 21.0 { 32.0 * 2f64.sqrt() } else { 0.0 };
        for solid in [block.clone(), block.subdivided().subdivided()] {
            assert_near(length(&drawn(&solid.scene(), ProjectionName::Front, false)), 320.0 + mitres, 0.02);
            assert_near(
                length(&drawn(&solid.scene(), ProjectionName::Front, true)),
                320.0 + 256.0 + 32.0 * 2f64.sqrt(),
                0.02,
            );
        }
    }
    for sides in [10, 16, 24, 100] {
        let narrowed = 60.0 - 20.0 * 15f64.to_radians().tan();
        let shaft =
            Solid::new(&turned([0.0, 0.0], sides, &[(60.0, 0.0), (60.0, 50.0), (narrowed, 60.0)]), &[])
                .scene();
        let outline = 60.0 + 100.0 + narrowed + 20.0 / 15f64.to_radians().cos();
        assert_near(length(&drawn(&shaft, ProjectionName::Top, true)), outline + 60.0, 0.05);
    }
    let filleted = Solid::plate(rounded([dvec2(0.0, 0.0), dvec2(80.0, 40.0)], 10.0), 30.0, &[]).scene();
    assert_near(length(&drawn(&filleted, ProjectionName::Top, true)), 260.0, 0.02);
    let hexagon = Solid::plate(polygon([0.0, 0.0], 60.0, 6), 30.0, &[]).scene();
    assert_near(length(&drawn(&hexagon, ProjectionName::Top, true)), 240.0, 0.02);
}

#[test]
fn a_rough_scan_loses_its_specks_and_keeps_its_border() {
    const SIDE: u32 = 150;
    let mut random = fastrand::Rng::with_seed(5);
    let point = |index: u32| {
        dvec3(
            (index % SIDE).into(),
            (index / SIDE).into(),
            if random.f64() < 0.02 { 0.7 } else { 0.1 * random.f64() },
        )
    };
    let cells = (0..SIDE * (SIDE - 1)).filter(|index| index % SIDE + 1 < SIDE);
    let faces = cells.flat_map(|at| [[at, at + 1, at + SIDE], [at + 1, at + SIDE + 1, at + SIDE]]);
    let scan = Scene::from(Mesh::new((0..SIDE * SIDE).map(point).collect(), faces.collect()).unwrap());
    let excess =
        |is_clean| length(&drawn(&scan, ProjectionName::Front, is_clean)) - 4.0 * f64::from(SIDE - 1);
    assert!(
        excess(false) > 1000.0 && (-0.01..0.02 * excess(false)).contains(&excess(true)),
        "{} {}",
        excess(false),
        excess(true)
    );
}

#[test]
fn a_cone_of_slivers_has_its_outline() {
    let cone = Solid::new(&turned([0.0, 0.0], 20_000, &[(100.0, 0.0), (0.0, 120.0)]), &[]).scene();
    assert_near(length(&drawn(&cone, ProjectionName::Top, false)), 360.0, 0.1);
    assert_near(length(&drawn(&cone, ProjectionName::Front, false)), 100.0 * std::f64::consts::PI, 0.1);
}
