//! Sections against areas and volumes that are known in closed form.

use std::f64::consts::{PI, SQRT_2};

use monge::camera::{ProjectionName, View};
use monge::glam::{DMat4, DVec2, DVec3, Vec4, dvec3};
use monge::{Backend, Material, MeshBuilder, Plane, Renderer, Scene, Section, Style};

use crate::lines::{cubes, length, polylines};
use crate::solids::*;
use crate::support::*;

fn cut(scene: &Scene, planes: &[[f64; 4]], cutaway: bool) -> Scene {
    let mut section =
        Section::new(planes.iter().map(|&[x, y, z, offset]| Plane::new(dvec3(x, y, z), offset)));
    section.cutaway = cutaway;
    let mut scene = scene.clone();
    scene.set_section(section).unwrap();
    scene
}

/// Area, perimeter and the volume that is left, which shows that the cut solid is closed.
#[track_caller]
fn assert_measures(scene: &Scene, expected: [f64; 3]) {
    let facts = scene.section_facts();
    let found = [facts.area, facts.perimeter, scene.volume().unwrap_or(f64::NAN)];
    assert!(
        found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-5 * b),
        "{found:?} is not {expected:?}"
    );
}

#[test]
fn a_cube_is_capped_through_faces_edges_and_vertices_however_it_is_meshed() {
    let root_3 = 3f64.sqrt();
    for scene in cubes().into_iter().map(Scene::from) {
        for (plane, expected) in [
            ([0.0, 0.0, 1.0, 30.0], [1e4, 400.0, 3e5]),
            ([0.0, 0.0, -2.0, -60.0], [1e4, 400.0, 7e5]),
            ([0.0, 0.0, 1.0, 100.0], [1e4, 400.0, 1e6]),
            ([1.0, 1.0, 0.0, 100.0], [1e4 * SQRT_2, 200.0 + 200.0 * SQRT_2, 5e5]),
            ([1.0, 1.0, 1.0, 100.0], [5e3 * root_3, 300.0 * SQRT_2, 1e6 / 6.0]),
            ([1.0, 1.0, 1.0, 150.0], [7.5e3 * root_3, 300.0 * SQRT_2, 5e5]),
        ] {
            assert_measures(&cut(&scene, &[plane], false), expected);
        }
        assert_eq!(cut(&scene, &[[1.0, 1.0, 1.0, 300.0]], false).section_facts().area, 0.0);
        assert_eq!(cut(&scene, &[[0.0, 0.0, 1.0, 0.0]], false).triangle_count(), 0);
    }
}

#[test]
fn caps_have_holes_and_islands_and_a_face_in_the_plane_belongs_to_what_stays() {
    let groove = turned([20.0, 20.0], 48, &[(30.0, 10.0), (30.0, 4.0), (12.0, 4.0), (12.0, 9.0)]);
    let scene = Solid::plate(rectangle(40.0, 40.0), 10.0, &[groove]).scene();
    let area = 1600.0 - polygon_area(30.0, 48) + polygon_area(12.0, 48);
    let perimeter = 160.0 + polygon_perimeter(30.0, 48) + polygon_perimeter(12.0, 48);
    assert_measures(&cut(&scene, &[[0.0, 0.0, 1.0, 6.0]], false), [area, perimeter, 6400.0 + 2.0 * area]);
    assert_measures(&cut(&scene, &[[0.0, 0.0, 1.0, 4.0]], false), [1600.0, 160.0, 6400.0]);
    assert_measures(
        &cut(&scene, &[[0.0, 0.0, -1.0, -4.0]], false),
        [area, perimeter, 6.0 * area - polygon_area(12.0, 48)],
    );
}

#[test]
fn several_planes_leave_a_corner_or_take_one_away() {
    let cube = Scene::from(box_mesh(DVec3::ZERO, DVec3::splat(10.0)));
    let planes = [[1.0, 0.0, 0.0, 4.0], [0.0, 1.0, 0.0, 3.0], [0.0, 0.0, 1.0, 5.0]];
    assert_measures(&cut(&cube, &planes[..2], false), [70.0, 54.0, 120.0]);
    assert_measures(&cut(&cube, &planes[..2], true), [130.0, 66.0, 580.0]);
    assert_measures(&cut(&cube, &planes, true), [107.0, 72.0, 790.0]);
    assert_measures(&cut(&cube, &[planes[0], [-1.0, 0.0, 0.0, -1.0]], false), [200.0, 80.0, 300.0]);
}

#[test]
fn the_two_sides_of_any_plane_make_up_the_whole() {
    let mut random = fastrand::Rng::with_seed(14);
    for solid in [torus(40, 20).into(), bolted_plate(16).scene()] {
        let whole = solid.volume().unwrap();
        for round in 0..60 {
            // Small whole numbers often put the plane through vertices, edges and faces.
            let mut component =
                || if round % 2 == 0 { f64::from(random.i8(-1..=1)) } else { random.f64() - 0.5 };
            let planes = [(); 2].map(|()| {
                let normal = dvec3(component(), component(), component()).normalize_or(DVec3::X);
                normal.extend(normal.dot(solid.bounds().centre() + dvec3(0.0, 0.0, component())))
            });
            let left = |sign: f64, count: usize, cutaway| {
                let scene = cut(&solid, &planes.map(|plane| (plane * sign).to_array())[..count], cutaway);
                if scene.triangle_count() == 0 {
                    0.0
                } else {
                    scene.volume().unwrap_or_else(|| panic!("{planes:?} leave it open"))
                }
            };
            assert_near(left(1.0, 1, false) + left(-1.0, 1, false), whole, 1e-6 * whole);
            assert_near(left(1.0, 2, true) + left(-1.0, 2, false), whole, 1e-6 * whole);
        }
    }
    let ring = cut(&torus(200, 100).into(), &[[0.0, 1.0, 0.0, 0.0]], false).section_facts();
    assert_near(ring.area, PI * (2.8 * 2.8 - 1.2 * 1.2), 0.01);
}

#[test]
fn parts_are_cut_where_they_stand_in_the_file() {
    let mut scene = Scene::new();
    let mirrored = DMat4::from_translation(DVec3::X * 30.0) * DMat4::from_scale(dvec3(-2.0, 1.0, 1.0));
    scene.add(
        box_mesh(DVec3::ZERO, DVec3::splat(10.0)),
        [DMat4::IDENTITY, mirrored, DMat4::from_translation(DVec3::Z * 20.0)],
    );
    let mut scene = cut(&scene, &[[0.0, 0.0, 1.0, 4.0]], false);
    assert_measures(&scene, [300.0, 100.0, 1200.0]);
    scene.explode(2.0).unwrap();
    scene.transform(some_motion() * DMat4::from_scale(DVec3::splat(2.0)));
    assert_measures(&scene, [1200.0, 200.0, 9600.0]);

    // Shells of one part that overlap get one cap.
    let folder = Folder::new();
    folder.write(
        "a.obj",
        box_obj(DVec3::ZERO, DVec3::splat(10.0)) + &box_obj_from(9, DVec3::splat(5.0), DVec3::splat(15.0)),
    );
    let section = &folder.monge("info a.obj --section z=7 --json").exits(0).json()["section"];
    assert_near(section["area"].as_f64().unwrap(), 175.0, 1e-5);
    assert_near(section["perimeter"].as_f64().unwrap(), 60.0, 1e-5);
}

#[test]
fn both_renderers_and_the_buffers_see_the_cap() {
    let scene = cut(&bolted_plate(32).scene(), &[[0.0, 0.0, 1.0, 6.0]], false);
    let settings = plain(300, 200, Style::Shaded);
    let mut view = looking_down_z(ProjectionName::Orthographic, 50.0);
    view.bounds = Some(monge::camera::Window::new(0.0, 60.0, 0.0, 40.0));
    let camera = view.camera(&scene, settings.size).unwrap();
    for mut renderer in renderers() {
        let buffers = renderer.buffers(&scene, &camera, &settings).unwrap();
        let on_cap = buffers.depth.distances().iter().filter(|&&depth| (depth - 44.0).abs() < 1e-3).count();
        assert_near(on_cap as f64 / 25.0, 2400.0 - 4.0 * polygon_area(6.5, 32) - polygon_area(8.0, 32), 3.0);
        // The floor of the blind hole faces the same way, and must look different.
        let picture = renderer.render(&scene, &camera, &settings).unwrap();
        assert_ne!(picture.pixel(150, 100), picture.pixel(100, 100));
        assert_eq!(buffers.ids.ids()[100 * 300 + 100], 1);
    }
}

#[test]
fn what_is_left_keeps_its_shading_colours_lines_and_points() {
    let mut builder = MeshBuilder::default();
    builder.positions = Solid::plate(polygon([0.0, 0.0], 20.0, 16), 30.0, &[]).0.concat();
    builder.colours =
        builder.positions.iter().map(|point| Vec4::new(point.z as f32 / 30.0, 0.5, 0.2, 1.0)).collect();
    builder.triangles = (0..builder.positions.len() as u32 / 3)
        .map(|face| [0, 1, 2].map(|corner| 3 * face + corner))
        .collect();
    builder.paint(Material::default());
    builder.lines.push([0, 2]);
    builder.points.extend([0, 2]);
    builder.paint(Material::new(monge::Colour::BLACK));
    let whole = Scene::from(builder.build().unwrap());
    let lower = cut(&whole, &[[0.0, 0.0, 1.0, 16.0]], false);
    assert_eq!((lower.line_count(), lower.point_count(), lower.bounds().max.z), (1, 1, 16.0));

    let settings = plain(100, 100, Style::Shaded);
    let mut view = View::new(ProjectionName::Front);
    view.up = DVec3::Z;
    let camera = view.camera(&whole, settings.size).unwrap();
    let [before, after] = [&whole, &lower]
        .map(|scene| Renderer::new(Backend::Cpu).unwrap().render(scene, &camera, &settings).unwrap());
    positions(&before)
        .filter(|&(_, y)| y >= 50)
        .for_each(|(x, y)| assert_colour(after.pixel(x, y), before.pixel(x, y)));
    assert_eq!(after.pixel(50, 30), [255; 4]);
}

#[test]
fn neighbours_are_hatched_at_other_angles_and_holes_are_left_clear() {
    let folder = Folder::new();
    let ring = |outer: f64, inner: f64| {
        Solid::plate(
            polygon([0.0, 0.0], outer, 48),
            10.0,
            &[turned([0.0, 0.0], 48, &[(inner, 10.0), (inner, 0.0)])],
        )
    };
    folder.write("a.stl", ring(80.0, 50.0).stl("hub") + &ring(50.0, 20.0).stl("bush"));
    folder.monge("render a.stl --section z -p top --scale 1:1 --size 400x400 --dpi 101.6 -o a.svg").exits(0);
    let svg = folder.text("a.svg");
    assert_near(length(&polylines(&svg, "cut")), polygon_perimeter(150.0, 48), 0.01);
    let mut lengths = [0.0; 2];
    for line in polylines(&svg, "hatching") {
        let radius = line[0].midpoint(line[1]).distance(DVec2::splat(50.0));
        let slope = (line[1] - line[0]).y / (line[1] - line[0]).x;
        assert!(radius > 9.9 && (slope - if radius > 24.97 { -1.0 } else { 1.0 }).abs() < 1e-2, "{line:?}");
        lengths[usize::from(slope > 0.0)] += line[0].distance(line[1]);
    }
    // Lines 2 mm apart have half as much length as the cap has area.
    assert_near(lengths[0], polygon_area(80.0, 48) / 2.0 - polygon_area(50.0, 48) / 2.0, 25.0);
    assert_near(lengths[1], polygon_area(50.0, 48) / 2.0 - polygon_area(20.0, 48) / 2.0, 15.0);
    for words in ["-p top --hatch off", "-p bottom --hidden dashed"] {
        folder.monge(&format!("render a.stl --section z {words} -o b.svg")).exits(0);
        assert!(!folder.text("b.svg").contains("hatching"));
    }
}

#[test]
fn the_command_line_and_suites_name_planes_and_say_what_is_odd() {
    let folder = Folder::new();
    let volume = |words: &str| {
        folder.monge(&format!("info cube.obj {words} --json")).exits(0).json()["parts"][0]["volume"]
            .as_f64()
            .unwrap()
    };
    for (words, expected) in [
        ("--section z=20", 2e5),
        ("--section -z=20", 8e5),
        ("--section -2,0,0,-20", 9e5),
        ("--section Y", 5e5),
        ("--section x --section -y", 2.5e5),
        ("--section x --section -y --cutaway", 7.5e5),
    ] {
        assert_near(volume(words), expected, 1e-6);
    }
    for bad in ["w=1", "z=", "0,0,0,1", "1,2", "z=nan", "1,0,0,inf"] {
        folder.monge(&format!("info cube.obj --section {bad}")).exits(2).says("expected");
    }
    folder.monge("info cube.obj --cutaway").exits(2).says("needs");
    folder.monge("render cube.obj --section z=-5 -o a.png").exits(2).says("from z=0 to z=100");
    folder.monge("render cube.obj --section z=500 -o a.png").exits(0).says("misses");

    folder.write("open.obj", folder.text("cube.obj").replace("f 5 6 8 7\n", ""));
    let open = folder.monge("info open.obj --section z --json").exits(0).says("no cap").json();
    assert!(open["section"]["area"] == 0.0 && open["area"] == 3e4 && open["warnings"][0].is_string());
    folder.monge("render open.obj --section z -o a.png").exits(0).says("no cap");

    let case = |name: &str, value: &str| {
        format!("[[case]]\nname = '{name}'\nmodel = 'cube.obj'\nsize = '80x60'\nsection = {value}\n")
    };
    folder.write(
        "monge.toml",
        format!("version = 1\n{}{}", case("a", "[0, 0, 1, 20]"), case("b", "['z=20', 'x=500']")),
    );
    folder.monge("check --update").exits(0);
    folder.monge("render cube.obj --section z=20 --size 80x60 --backend cpu -o a.png").exits(0);
    assert_eq!(folder.list("baselines").len(), 2);
    folder.list("baselines").iter().for_each(|name| {
        assert_same(&folder.picture("a.png"), &folder.picture(&format!("baselines/{name}")))
    });
}
