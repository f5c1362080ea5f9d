//! Hidden-line drawings against known lengths, an independent visibility test, and the raster style.

use monge::camera::ProjectionName::{self, *};
use monge::camera::{Bounds, Camera, View, Viewport, Window};
use monge::glam::{DMat4, DVec2, DVec3, dvec3};
use monge::{Drawing, Hidden, Mesh, Model, Scene, Settings, Style};

use crate::support::*;

/// The polylines of the SVG groups whose names hold `word`, in millimetres.
pub fn polylines(svg: &str, word: &str) -> Vec<Vec<DVec2>> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let groups =
        document.descendants().filter(|node| node.attribute("id").is_some_and(|id| id.contains(word)));
    let points = |data: &str| {
        let numbers: Vec<f64> =
            data.split([' ', 'M', 'L', 'Z']).filter_map(|word| word.parse().ok()).collect();
        let points: Vec<_> = numbers.chunks(2).map(DVec2::from_slice).collect();
        [&points[..], &points[..usize::from(data.ends_with('Z'))]].concat()
    };
    groups.flat_map(|group| group.children().filter_map(|path| path.attribute("d"))).map(points).collect()
}

pub fn length(lines: &[Vec<DVec2>]) -> f64 {
    lines.iter().flat_map(|line| line.windows(2)).map(|pair| pair[0].distance(pair[1])).sum()
}

fn distance_to(lines: &[Vec<DVec2>], point: DVec2) -> f64 {
    let to_segment = |pair: &[DVec2]| {
        point.distance(pair[0].lerp(
            pair[1],
            ((point - pair[0]).dot(pair[1] - pair[0]) / pair[0].distance_squared(pair[1])).clamp(0.0, 1.0),
        ))
    };
    lines.iter().flat_map(|line| line.windows(2)).map(to_segment).fold(f64::INFINITY, f64::min)
}

/// A pixel is a millimetre.
fn svg(scene: &Scene, camera: &Camera, side: u32) -> String {
    let mut settings = plain(side, side, Style::Lines);
    settings.hidden = Hidden::Dashed;
    Drawing::new(scene, camera, &settings, 25.4).unwrap().to_svg()
}

/// The visible and the hidden length at full size.
pub fn lengths(scene: &Scene, mut view: View) -> [f64; 2] {
    view.bounds = Some(Window::new(-200.0, 200.0, -200.0, 200.0));
    let svg = svg(scene, &view.camera(scene, monge::camera::Size::new(400, 400)).unwrap(), 400);
    ["visible", "hidden"].map(|word| length(&polylines(&svg, word)))
}

#[track_caller]
fn assert_lengths(scene: &Scene, name: ProjectionName, expected: [f64; 2]) {
    let found = lengths(scene, View::new(name));
    assert!(
        (found[0] - expected[0]).abs() < 0.03 && (found[1] - expected[1]).abs() < 0.1,
        "{name}: {found:?} is not {expected:?}"
    );
}

/// Cubes of side 100 whose meshes are awkward in different ways.
pub fn cubes() -> Vec<Mesh> {
    let corners = Bounds::new(DVec3::ZERO, DVec3::splat(100.0)).corners();
    let triangles: Vec<_> = BOX_FACES
        .iter()
        .flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]])
        .map(|triangle| triangle.map(|corner| corners[corner as usize]))
        .collect();
    let soup = |triangles: Vec<[DVec3; 3]>| {
        Mesh::new(
            triangles.concat(),
            (0..triangles.len() as u32).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)).collect(),
        )
        .unwrap()
    };
    let mut random = fastrand::Rng::with_seed(7);
    let split = |&[a, b, c]: &[DVec3; 3]| {
        [
            [a, a.lerp(b, 0.3), a.lerp(c, 0.6)],
            [a.lerp(b, 0.3), b, c],
            [a.lerp(b, 0.3), c, a.lerp(c, 0.6)],
            [a, b, a.lerp(b, 0.3)],
        ]
    };
    vec![
        box_mesh(DVec3::ZERO, DVec3::splat(100.0)),
        soup(triangles.clone()),
        soup(triangles.iter().map(|&[a, b, c]| if random.bool() { [a, b, c] } else { [b, a, c] }).collect()),
        soup(triangles.iter().flat_map(|&[a, b, c]| [[a, b, c], [c, b, a]]).collect()),
        soup(triangles.iter().flat_map(split).collect()),
        soup(
            triangles
                .iter()
                .map(|triangle| {
                    triangle.map(|corner| corner + dvec3(random.f64(), random.f64(), random.f64()) * 1e-5)
                })
                .collect(),
        ),
    ]
}

#[test]
fn a_cube_has_its_known_lengths_however_it_is_meshed() {
    for scene in cubes().into_iter().map(Scene::from) {
        assert_lengths(&scene, Front, [400.0, 0.0]);
        assert_lengths(&scene, Isometric, [734.85, 244.95]);
        assert_lengths(&scene, Cabinet, [750.0, 250.0]);
        assert_lengths(&scene, Cavalier, [900.0, 300.0]);
    }
}

#[test]
fn parts_that_touch_or_hide_each_other() {
    let pair = |min: DVec3, max: DVec3| {
        let mut scene = Scene::from(box_mesh(DVec3::ZERO, DVec3::splat(100.0)));
        scene.add(box_mesh(min, max), [DMat4::IDENTITY]);
        scene
    };
    assert_lengths(&pair(dvec3(100.0, 0.0, 0.0), dvec3(200.0, 100.0, 100.0)), Front, [700.0, 0.0]);
    assert_lengths(&pair(dvec3(50.0, 50.0, -150.0), dvec3(150.0, 150.0, -50.0)), Front, [700.0, 100.0]);
    assert_lengths(&pair(dvec3(20.0, 20.0, 20.0), dvec3(80.0, 80.0, 99.99)), Front, [400.0, 240.0]);
    assert_lengths(&pair(dvec3(20.0, 20.0, 100.0), dvec3(80.0, 80.0, 100.01)), Front, [640.0, 0.0]);

    // Two sheets that cross along a shared edge, and one seen edge-on.
    let points = [(0.0, 0.0), (50.0, 0.0), (-50.0, 0.0), (0.0, 50.0)]
        .map(|(x, z)| [dvec3(x, 0.0, z), dvec3(x, 100.0, z)])
        .concat();
    let junction = quads(&points, &[[0, 1, 3, 2], [0, 1, 5, 4], [0, 1, 7, 6]]).into();
    assert_lengths(&junction, Front, [500.0, 0.0]);
    assert_lengths(&junction, Top, [150.0, 0.0]);
    assert_lengths(&plate(50.0, 0.0).into(), Right, [100.0, 0.0]);
}

#[test]
fn the_near_plane_cuts_lines_and_what_hides_them() {
    let mut scene = Scene::from(box_mesh(DVec3::splat(-20.0), DVec3::splat(20.0)));
    // A ramp over the box, whose upper half is nearer than the near plane.
    scene.add(
        quads(
            &[
                dvec3(-50.0, -50.0, 50.0),
                dvec3(50.0, -50.0, 50.0),
                dvec3(50.0, 50.0, 150.0),
                dvec3(-50.0, 50.0, 150.0),
            ],
            &[[0, 1, 2, 3]],
        ),
        [DMat4::IDENTITY],
    );
    let mut view = View::new(Orthographic);
    (view.eye, view.target, view.near) = (Some(DVec3::Z * 200.0), Some(DVec3::ZERO), Some(100.0));
    let [visible, hidden] = lengths(&scene, view);
    assert!((visible - 380.0).abs() < 0.03 && (hidden - 80.0).abs() < 0.03, "{visible} {hidden}");
}

#[test]
fn a_smooth_outline_is_unbroken() {
    let scene = Scene::from(torus(400, 200));
    let lines = polylines(
        &svg(&scene, &View::new(Top).camera(&scene, monge::camera::Size::new(400, 400)).unwrap(), 400),
        "visible",
    );
    assert!(lines.len() == 2 && lines.iter().all(|line| line.first() == line.last()));
    assert!((length(&lines) / (std::f64::consts::TAU * 180.0 * (1.0 + 1.2 / 2.8)) - 1.0).abs() < 1e-4);
}

/// Where a line enters and leaves a box, by the slab method in the box's own space.
fn span_within(place: DMat4, point: DVec3, direction: DVec3) -> [f64; 2] {
    let from = place.inverse().transform_point3(point);
    let along = place.inverse().transform_vector3(direction);
    let low = (-1.0 + 1e-9 - from) / along;
    let high = (1.0 - 1e-9 - from) / along;
    [low.min(high).max_element(), low.max(high).min_element()]
}

/// Whether a ray from `point` toward the viewer passes through a box.
fn is_behind(place: DMat4, point: DVec3, toward_eye: DVec3, reach: f64) -> bool {
    let [enters, leaves] = span_within(place, point, toward_eye);
    enters.max(0.0) < leaves.min(reach)
}

#[test]
fn lines_are_where_rays_say_that_edges_are_seen() {
    let mut random = fastrand::Rng::with_seed(11);
    let corners = Bounds::new(DVec3::NEG_ONE, DVec3::ONE).corners();
    for name in [Perspective, TwoPoint, Isometric, Cavalier, Military, Front].repeat(3) {
        let mut vector = || dvec3(random.f64(), random.f64(), random.f64());
        let mut place = || {
            DMat4::from_translation(vector() * 4.0)
                * monge::camera::rotation(90.0 * vector().x, vector()).unwrap()
                * DMat4::from_scale(vector() + 0.2)
        };
        let (places, mut scene): ([DMat4; 6], _) = (std::array::from_fn(|_| place()), Scene::new());
        scene.add(box_mesh(DVec3::NEG_ONE, DVec3::ONE), places);
        let size = monge::camera::Size::new(1000, 1000);
        let camera = View::new(name).camera(&scene, size).unwrap();
        let viewport = Viewport::new(size);
        let svg = svg(&scene, &camera, 1000);
        let [visible, hidden] = ["visible", "hidden"].map(|word| polylines(&svg, word));

        // The same edges, cut into short pieces that are each tested with a ray.
        let mut by_rays = [Vec::new(), Vec::new()];
        let edges =
            (0..8).flat_map(|corner| [1, 2, 4].map(|bit| (corner, corner | bit))).filter(|(a, b)| a != b);
        for (place, (a, b)) in places.iter().flat_map(|place| edges.clone().map(move |edge| (place, edge))) {
            for step in 0..200 {
                let at = |within: f64| {
                    place.transform_point3(corners[a].lerp(corners[b], (f64::from(step) + within) / 200.0))
                };
                let pixel = |within| camera.project(at(within), &viewport).truncate();
                let origin = camera.ray(pixel(0.5), &viewport).origin;
                let is_hidden = places.iter().any(|&other| is_behind(other, at(0.5), origin - at(0.5), 1.0));
                assert!(
                    distance_to(&visible, pixel(0.5)) < 0.1
                        || (is_hidden && distance_to(&hidden, pixel(0.5)) < 0.1),
                    "{name}: a line is missing at {}",
                    pixel(0.5)
                );
                by_rays[usize::from(is_hidden)].push(vec![pixel(-0.5), pixel(1.5)]);
            }
        }
        // What is no edge must lie where a ray meets two boxes at once.
        let is_on_crossing = |pixel: DVec2| {
            let ray = camera.ray(pixel, &viewport);
            let meetings = places.map(|place| span_within(place, ray.origin, ray.direction));
            let mut distances: Vec<_> =
                meetings.into_iter().filter(|[enters, leaves]| enters <= leaves).flatten().collect();
            distances.sort_by(f64::total_cmp);
            distances.array_windows().any(|[a, b]| b - a < 1e-3)
        };
        for (drawn, truth) in [&visible, &hidden].into_iter().zip(&by_rays) {
            for pair in
                drawn.iter().flat_map(|line| line.windows(2)).filter(|pair| pair[0].distance(pair[1]) > 4.0)
            {
                let point = pair[0].lerp(pair[1], random.f64());
                assert!(
                    distance_to(truth, point) < 0.1 || is_on_crossing(point),
                    "{name}: a line at {point} should not be there"
                );
            }
        }
    }
}

#[test]
fn the_rasterised_svg_matches_the_lines_style() {
    let [house, bracket] =
        ["assets/house.obj", "assets/bracket.stl"].map(|path| Model::load(in_project(path)).unwrap().scene);
    for (scene, name) in [(&house, TwoPoint), (&bracket, Cabinet), (&torus(60, 30).into(), Perspective)] {
        let settings: Settings = plain(500, 400, Style::Lines);
        let raster = draw_on_cpu(scene, name, &settings);
        let svg =
            Drawing::new(scene, &View::new(name).camera(scene, settings.size).unwrap(), &settings, 96.0)
                .unwrap()
                .to_svg();
        let vector = rasterised(&svg, settings.size);
        for (one, other) in [(&raster, &vector), (&vector, &raster)] {
            let inked: Vec<_> = positions(one).filter(|&(x, y)| one.pixel(x, y)[0] < 128).collect();
            let has_ink_near = |&(x, y): &(u32, u32)| {
                (x - 2..=x + 2).any(|x| (y - 2..=y + 2).any(|y| other.pixel(x, y)[0] < 200))
            };
            assert!(inked.len() > 1000 && inked.iter().all(has_ink_near), "{name}");
        }
    }
}
