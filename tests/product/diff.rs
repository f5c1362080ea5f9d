//! What changed between two models.

use monge::glam::{DMat4, DVec3, dvec3};
use monge::{Difference, Scene};
use serde_json::json;

use crate::solids::*;
use crate::support::*;

fn plate_with(dent: &[(f64, f64)]) -> Solid {
    let features = Vec::from_iter((!dent.is_empty()).then(|| turned([13.0, 24.0], 32, dent)));
    Solid::plate(rectangle(40.0, 40.0), 5.0, &features)
}

#[test]
fn one_shape_is_equal_in_any_order_format_or_tessellation() {
    let plate = bolted_plate(32);
    let mut shuffled = Solid(plate.0.iter().map(|&[a, b, c]| [c, b, a]).collect());
    fastrand::Rng::with_seed(1).shuffle(&mut shuffled.0);
    for other in [shuffled, plate.subdivided(), bolted_plate(13), bolted_plate(64), bolted_plate(200)] {
        let difference = Difference::new(&plate.scene(), &other.scene(), None);
        assert!(difference.equal && difference.parts == Default::default(), "{difference:?}");
    }
    assert!(Difference::new(&torus(40, 20).into(), &torus(97, 31).into(), None).equal);
    // The facets of a 16-sided hole of 8 are 0.077 deep.
    let [coarse, fine] = [16, 64].map(|sides| bolted_plate(sides).scene());
    assert_eq!(
        [0.07, 0.08].map(|tolerance| Difference::new(&coarse, &fine, Some(tolerance)).equal),
        [false, true]
    );

    let folder = Folder::new();
    folder.write("a.stl", Solid::plate(rectangle(100.0, 100.0), 100.0, &[]).subdivided().stl("a"));
    folder.monge("diff cube.obj a.stl -o same.png").exits(0).says("equal");
    assert!(
        folder.monge("diff a.stl cube.obj --json").exits(0).json()["largest_distance"].as_f64().unwrap()
            < 1e-9
    );
}

#[test]
fn a_dent_is_found_and_measured_both_ways_round() {
    let flat = plate_with(&[]).scene();
    let bowl: Vec<_> = (0..=12)
        .map(|step| f64::from(step) / 12.0)
        .map(|share| (10.0 * (1.0 - share), 5.0 - 0.3 * (1.0 - (1.0 - share).powi(2))))
        .collect();
    for dent in [
        &[(6.0, 5.0), (6.0, 4.7)][..],
        &[(0.8, 5.0), (0.8, 4.7)],
        &[(4.0, 5.0), (0.0, 4.7)],
        &bowl,
        &[(6.0, 5.0), (5.0, 5.3)],
    ] {
        let dented = plate_with(dent).scene();
        for [old, new] in [[&flat, &dented], [&dented, &flat]] {
            let difference = Difference::new(old, new, None);
            assert!(!difference.equal && difference.parts.changed.len() == 1, "{dent:?}");
            assert_near(difference.largest_distance, 0.3, 1e-6);
            assert!(difference.farthest_point.unwrap().truncate().distance([13.0, 24.0].into()) <= 3.001);
            assert_eq!(
                [0.29, 0.31].map(|tolerance| Difference::new(old, new, Some(tolerance)).equal),
                [false, true]
            );
        }
    }
    // Here no vertex of either is off the other's surface: the farthest point is the middle of what was drilled out.
    let drilled = plate_with(&[(12.0, 5.0), (12.0, 0.0)]).scene();
    assert_near(
        Difference::new(&flat, &drilled, None).largest_distance,
        6.0 * (std::f64::consts::PI / 32.0).cos(),
        1e-3,
    );
    // A hole that grows by less than its facets are deep.
    let [before, after] =
        [20.0, 20.1].map(|diameter| plate_with(&[(diameter, 5.0), (diameter, 0.0)]).scene());
    assert!(!Difference::new(&before, &after, None).equal);
    assert_eq!(Difference::new(&Scene::new(), &flat, None).parts.added, ["part-1"]);
}

#[test]
fn parts_are_added_removed_moved_or_changed() {
    let folder = Folder::new();
    let at = |solid: &Solid, x: f64| solid.moved(DMat4::from_translation(DVec3::X * 100.0 * x));
    let plate = bolted_plate(16);
    let wedge = Solid::plate([[0.0, 0.0], [30.0, 0.0], [5.0, 12.0]].map(Into::into).to_vec(), 7.0, &[]);
    let mirrored = Solid::new(&[(rectangle(9.0, 5.0), 0.0), (rectangle(4.0, 2.0), 3.0)], &[]);
    let old = [
        ("stays", at(&plate, 0.0)),
        ("old name", at(&plate, 1.0)),
        ("goes", at(&wedge, 2.0)),
        ("slides", at(&plate, 3.0)),
        ("turns", at(&wedge, 4.0)),
        ("is dented", at(&plate_with(&[]), 5.0)),
        ("is mirrored", at(&mirrored, 6.0)),
    ];
    let new = [
        ("comes", at(&wedge, 7.0)),
        ("is mirrored", at(&mirrored.moved(DMat4::from_scale(dvec3(1.0, -1.0, 1.0))), 6.0)),
        ("is dented", at(&plate_with(&[(6.0, 5.0), (6.0, 4.7)]), 5.0)),
        ("turns", at(&wedge.subdivided().moved(some_motion()), 4.0)),
        ("slides", at(&plate, 3.02)),
        ("new name", at(&plate, 1.0)),
        ("stays", at(&bolted_plate(40), 0.0)),
    ];
    for (name, parts) in [("old.stl", old), ("new.stl", new)] {
        folder.write(name, parts.map(|(name, solid)| solid.stl(name)).concat());
    }
    let found = folder.monge("diff old.stl new.stl --json").exits(1).json();
    let expected = json!({ "added": ["comes"], "removed": ["goes"], "moved": ["turns", "slides"], "changed": ["is mirrored", "is dented"] });
    assert_eq!((&found["equal"], &found["parts"]), (&json!(false), &expected));
    folder.monge("diff old.stl new.stl --only stays").exits(0);
    folder.monge("diff old.stl missing.stl").exits(2).says("missing.stl");
    folder.monge("diff old.stl new.stl --tolerance -1").exits(2).says("0 or more");
    folder.monge("diff old.stl new.stl -o new.stl").exits(2).says("must end in .png");
}

#[test]
fn the_picture_has_removed_material_in_orange_and_added_in_blue_from_where_it_shows() {
    let folder = Folder::new();
    let underside = DMat4::from_rotation_x(std::f64::consts::PI);
    folder.write("flat.stl", plate_with(&[]).moved(underside).stl("a"));
    folder.write("dented.stl", plate_with(&[(12.0, 5.0), (12.0, 4.7)]).moved(underside).stl("a"));
    let counts = |words: &str| {
        folder.monge(&format!("diff {words} --size 400x300 -o a.png")).exits(1);
        let picture = folder.picture("a.png");
        let count = |rows: std::ops::Range<u32>, more: usize, less: usize| {
            let pixels =
                positions(&picture).filter(|(_, y)| rows.contains(y)).map(|(x, y)| picture.pixel(x, y));
            pixels.filter(|pixel| pixel[more].saturating_sub(pixel[less]) > 40).count()
        };
        assert!(count(275..300, 0, 2) > 300 && count(275..300, 2, 0) > 300, "there is no scale");
        [count(0..275, 0, 2), count(0..275, 2, 0)]
    };
    assert!(matches!(counts("flat.stl dented.stl"), [1500..4000, 0]));
    assert!(matches!(counts("dented.stl flat.stl"), [0, 1500..4000]));
    assert_eq!(counts("dented.stl flat.stl -p top"), [0, 0]);
}

#[test]
fn it_works_as_a_git_difftool() {
    if !has_tool("git") {
        return;
    }
    let folder = Folder::new();
    folder.write("a.stl", plate_with(&[]).stl("a"));
    folder.shell("git init -q . && git add a.stl && git -c user.name=test -c user.email=test@example.com commit -qm first").exits(0);
    folder.write("a.stl", plate_with(&[(6.0, 5.0), (6.0, 4.7)]).stl("a"));
    let docs = std::fs::read_to_string(in_project("docs/diff.md")).unwrap();
    let lines: Vec<_> = docs.lines().filter(|line| line.starts_with("git ")).collect();
    folder
        .shell(&format!("git add bracket.stl && {}", lines.join(" && ")))
        .exits(0)
        .says("by up to 0.3 mm")
        .says("added    bracket");
    assert!(!folder.picture("a.stl.png").is_blank());
}

#[test]
fn a_line_that_is_lengthened_has_changed() {
    let line = |axis: DVec3, length: f64| {
        let DVec3 { x, y, z } = axis * length;
        monge::Model::from_bytes("a.obj", format!("v 0 0 0\nv {x} {y} {z}\nl 1 2\n").as_bytes())
            .unwrap()
            .scene
    };
    for axis in [DVec3::X, DVec3::Z, DVec3::NEG_Y] {
        let difference = Difference::new(&line(axis, 10.0), &line(axis, 11.0), None);
        assert!(!difference.equal && (difference.largest_distance - 1.0).abs() < 1e-9, "{difference:?}");
    }
}
