//! Holes from facets, against the solids that the facets were made from.

use std::f64::consts::TAU;

use monge::glam::{DMat4, DVec2, DVec3, dvec2, dvec3};
use monge::{HoleKind, Scene};

use crate::solids::*;
use crate::support::*;

/// A plate 12 thick with one of everything.
fn sampler(sides: u32) -> Solid {
    let prism = |outline: Vec<DVec2>, from: f64, to: f64| vec![(outline.clone(), from), (outline, to)];
    let rounded_mouth = (0..=6)
        .map(|step| DVec2::from_angle(TAU * f64::from(step) / 24.0))
        .map(|at| (13.0 - 4.0 * at.y, 10.0 + 2.0 * at.x));
    let features = [
        turned([15.0, 15.0], sides, &[(6.5, 12.0), (6.5, 0.0)]),
        turned([35.0, 15.0], sides, &[(5.0, 12.0), (5.0, 4.0), (0.2, 2.5)]),
        turned([55.0, 15.0], sides, &[(11.0, 12.0), (11.0, 8.0), (6.0, 8.0), (6.0, 0.0)]),
        turned([75.0, 15.0], sides, &[(14.0, 12.0), (8.0, 9.0), (8.0, 0.0)]),
        turned([95.0, 15.0], sides, &rounded_mouth.chain([(9.0, 0.0)]).collect::<Vec<_>>()),
        // None of these is a hole: a hexagonal socket, a slot, a pocket with fillets, a boss, a groove and a cone.
        prism(polygon([15.0, 45.0], 10.0, 6), 12.0, 5.0),
        prism(rounded([dvec2(30.0, 45.0), dvec2(31.0, 45.0)], 4.0), 12.0, 0.0),
        prism(rounded([dvec2(45.0, 42.0), dvec2(51.0, 48.0)], 3.0), 12.0, 6.0),
        turned([65.0, 45.0], sides, &[(10.0, 12.0), (10.0, 20.0)]),
        turned([82.0, 45.0], sides, &[(16.0, 12.0), (16.0, 7.0), (8.0, 7.0), (8.0, 12.0)]),
        turned([100.0, 45.0], sides, &[(10.0, 12.0), (7.0, 0.0)]),
    ];
    Solid::plate(rounded([dvec2(5.0, 5.0), dvec2(110.0, 55.0)], 5.0), 12.0, &features)
}

#[track_caller]
fn assert_holes(scene: &Scene, place: DMat4, expected: &[(HoleKind, f64, f64, DVec3)]) {
    let holes = scene.holes();
    let scale = place.x_axis.length();
    assert_eq!(holes.len(), expected.len(), "{holes:#?}");
    for (hole, &(kind, diameter, depth, centre)) in holes.iter().zip(expected) {
        assert_eq!(hole.kind, kind);
        assert_near(hole.diameter / scale, diameter, 2e-4 * diameter);
        assert_near(hole.depth / scale, depth, 2e-3);
        assert_near(hole.centre.distance(place.transform_point3(centre)) / scale, 0.0, 2e-3);
        let downward = hole.axis.dot(place.transform_vector3(DVec3::NEG_Z)) / scale;
        assert_near(if kind == HoleKind::Through { downward.abs() } else { downward }, 1.0, 1e-6);
    }
}

#[test]
fn each_kind_is_found_and_nothing_else_however_it_is_meshed_or_placed() {
    let expected = [
        (HoleKind::Counterbore, 11.0, 4.0, dvec3(55.0, 15.0, 10.0)),
        (HoleKind::Through, 9.0, 10.0, dvec3(95.0, 15.0, 5.0)),
        (HoleKind::Through, 8.0, 9.0, dvec3(75.0, 15.0, 4.5)),
        (HoleKind::Through, 6.5, 12.0, dvec3(15.0, 15.0, 6.0)),
        (HoleKind::Through, 6.0, 8.0, dvec3(55.0, 15.0, 4.0)),
        (HoleKind::Blind, 5.0, 8.0, dvec3(35.0, 15.0, 8.0)),
    ];
    let mirrored = some_motion() * DMat4::from_scale(dvec3(-1e-3, 1e-3, 1e-3));
    for sides in [10, 13, 32, 360] {
        let solid = sampler(sides);
        let mut shuffled = solid.subdivided();
        fastrand::Rng::with_seed(3).shuffle(&mut shuffled.0);
        let inside_out = Solid(solid.0.iter().map(|&[a, b, c]| [a, c, b]).collect());
        [&solid, &shuffled, &inside_out]
            .iter()
            .for_each(|solid| assert_holes(&solid.scene(), DMat4::IDENTITY, &expected));

        let rounded =
            monge::Model::from_bytes("a.stl", solid.moved(some_motion()).stl("a").as_bytes()).unwrap();
        assert_holes(&rounded.scene, some_motion(), &expected);
        let mut placed = solid.scene();
        placed.transform(mirrored);
        assert_holes(&placed, mirrored, &expected);
    }
}

#[test]
fn a_wall_of_irregular_triangles_is_a_hole_too() {
    let mut random = fastrand::Rng::with_seed(9);
    for rows in [1, 5] {
        let ring = |row: u32| {
            let point = |side: u32| {
                let turn = f64::from(side) + 0.5 * f64::from(row) + 0.2 * random.f64();
                DVec2::splat(20.0) + DVec2::from_angle(TAU * turn / 30.0) * 6.0
            };
            ((0..30).map(point).collect(), 5.0 - 5.0 * f64::from(row) / f64::from(rows))
        };
        let plate = Solid::plate(rectangle(40.0, 40.0), 5.0, &[(0..=rows).map(ring).collect()]);
        assert_holes(
            &plate.scene(),
            DMat4::IDENTITY,
            &[(HoleKind::Through, 12.0, 5.0, dvec3(20.0, 20.0, 2.5))],
        );
    }
}

#[test]
fn rings_ellipses_and_octagons_have_no_holes() {
    for (around, across) in [(40, 21), (48, 20), (300, 151)] {
        assert_eq!(Scene::from(torus(around, across)).holes(), []);
    }
    assert_eq!(bolted_plate(8).scene().holes(), []);
    let mut stretched = bolted_plate(32).scene();
    stretched.transform(DMat4::from_scale(dvec3(1.0, 1.02, 1.0)));
    assert_eq!(stretched.holes(), []);
    stretched.transform(DMat4::from_scale(dvec3(1.02, 1.0, 3.0)));
    assert_near(stretched.holes()[0].diameter, 8.16, 1e-6);
    assert_near(stretched.holes()[0].depth, 18.0, 1e-6);
}

#[test]
fn info_lists_them_with_their_parts() {
    let folder = Folder::new();
    let pin = Solid::plate(polygon([8.0, 8.0], 6.5, 24), 10.0, &[]);
    folder.write("a.stl", pin.stl("pin") + &bolted_plate(24).stl("plate"));
    let holes = folder.monge("info a.stl --holes --section z --json").exits(0).json()["holes"].clone();
    assert_eq!(holes.as_array().unwrap().len(), 5);
    assert!(
        holes[0]["through"] == false
            && holes[0]["kind"] == "blind"
            && holes[1]["through"] == true
            && holes[1]["part"] == 2
    );
    for (value, expected) in [
        (&holes[0]["diameter"], 8.0),
        (&holes[0]["depth"], 6.0),
        (&holes[0]["centre"][2], 7.0),
        (&holes[0]["axis"][2], -1.0),
    ] {
        assert_near(value.as_f64().unwrap(), expected, 1e-5);
    }
    folder.monge("info a.stl --holes").exits(0).says("(30, 20, 7)");
    assert!(folder.monge("info a.stl --json").json().get("holes").is_none());
}
