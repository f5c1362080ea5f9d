//! The renderers against plain rays, on seeded random scenes in every family of projection.

use monge::{Colour, Material};
use std::sync::Arc;

use fastrand::Rng;
use monge::camera::{Camera, Intrinsics, ProjectionName, View, Window};
use monge::glam::{DMat4, DQuat, DVec2, DVec3, DVec4, dvec2};
use monge::{Backend, MeshBuilder, Renderer, Samples, Scene, Settings, Style};

use crate::rays::{Tracer, Triangle};
use crate::support::*;

const STANDARD_SAMPLES: [DVec2; 4] =
    [dvec2(0.375, 0.125), dvec2(0.875, 0.375), dvec2(0.125, 0.625), dvec2(0.625, 0.875)];

fn in_cube(random: &mut Rng) -> DVec3 {
    DVec3::new(random.f64(), random.f64(), random.f64()) * 2.0 - 1.0
}

/// Loose triangles from a pixel to half the picture across, with their own normals and colours.
fn random_triangles(random: &mut Rng, alpha: f64) -> Vec<Triangle> {
    let triangle = |index: i32| {
        let middle = in_cube(random);
        let corners = [(); 3].map(|()| middle + in_cube(random) * if index < 5 { 1.2 } else { 0.06 });
        let face = (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalize();
        let normals = [(); 3].map(|()| (face + 0.3 * in_cube(random)).normalize());
        let colours = [(); 3].map(|()| (in_cube(random) * 0.45 + 0.5).extend(alpha));
        Triangle { id: 0, corners, normals, colours }
    };
    (0..12).map(triangle).collect()
}

/// Two meshes, each placed three times: turned, stretched and now and then mirrored. The fourth part is hidden. The
/// second mesh has this `alpha`.
fn random_scene(random: &mut Rng, alpha: f64) -> (Scene, Vec<Triangle>) {
    let mut scene = Scene::new();
    let mut in_world = Vec::new();
    for alpha in [1.0, alpha] {
        let triangles = random_triangles(random, alpha);
        let mut builder = MeshBuilder::default();
        builder.positions = triangles.iter().flat_map(|triangle| triangle.corners).collect();
        builder.normals =
            triangles.iter().flat_map(|triangle| triangle.normals).map(|normal| normal.as_vec3()).collect();
        builder.colours =
            triangles.iter().flat_map(|triangle| triangle.colours).map(|colour| colour.as_vec4()).collect();
        builder.triangles =
            (0..triangles.len() as u32).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)).collect();
        let material = Material::new(Colour::WHITE);
        let mesh = Arc::new(builder.build().unwrap().with_material(if alpha < 1.0 {
            material.translucent()
        } else {
            material
        }));
        for _ in 0..3 {
            let stretch = (1.0 + 0.4 * in_cube(random)) * if random.bool() { 1.0 } else { -1.0 };
            let turn = DQuat::from_scaled_axis(3.0 * in_cube(random));
            let matrix = DMat4::from_scale_rotation_translation(stretch, turn, 0.5 * in_cube(random));
            let node = scene.add_part(None, "part", Arc::clone(&mesh), matrix).unwrap();
            let id = scene.parts().count() as u32;
            scene.set_visible(node, id != 4).unwrap();
            in_world.extend(triangles.iter().filter(|_| id != 4).map(|triangle| Triangle {
                id,
                corners: triangle.corners.map(|corner| matrix.transform_point3(corner)),
                normals:
                    triangle.normals.map(|normal| matrix.inverse().transpose().transform_vector3(normal)),
                colours: triangle.colours,
            }));
        }
    }
    (scene, in_world)
}

fn views(random: &mut Rng) -> Vec<View> {
    use ProjectionName::*;
    let with = |name, change: &dyn Fn(&mut View)| {
        let mut view = View::new(name);
        change(&mut view);
        view
    };
    let azimuth = Some(360.0 * random.f64());
    let eye = Some(in_cube(random).normalize());
    let mut views: Vec<_> =
        [Perspective, OnePoint, TwoPoint, Top, Isometric, Trimetric, Cabinet, Military].map(View::new).into();
    views.extend([
        with(ThreePoint, &|view| (view.azimuth, view.shift) = (azimuth, Some(dvec2(0.1, -0.2)))),
        with(Oblique, &|view| (view.azimuth, view.ratio) = (azimuth, Some(1.3))),
        with(Pinhole, &|view| view.intrinsics = Some(Intrinsics { fx: 70.0, fy: 90.0, cx: 30.0, cy: 40.0 })),
        // Mirrored, and off its axis.
        with(Frustum, &|view| {
            (view.bounds, view.near) = (Some(Window::new(0.7, -0.3, -0.4, 0.4)), Some(1.0))
        }),
        // From among the triangles, which the near plane cuts and which reach behind the eye.
        with(Perspective, &|view| (view.eye, view.near, view.far) = (eye, Some(0.2), Some(f64::INFINITY))),
        with(Orthographic, &|view| (view.eye, view.near, view.far) = (eye, Some(0.3), Some(1.6))),
    ]);
    views
}

/// How many pixels are covered, and in how many the colour, the depth, the id and the normal differ.
fn differences(
    renderer: &mut Renderer,
    scene: &Scene,
    camera: &Camera,
    settings: &Settings,
    tracer: &Tracer,
) -> [usize; 5] {
    let picture = renderer.render(scene, camera, settings).unwrap();
    let buffers = renderer.buffers(scene, camera, settings).unwrap();
    assert_eq!(renderer.depth(scene, camera, settings).unwrap(), buffers.depth);
    let samples =
        if settings.samples == Samples::Four { &STANDARD_SAMPLES[..] } else { &[DVec2::splat(0.5)] };
    let mut counts = [0; 5];
    for (index, (x, y)) in positions(&picture).enumerate() {
        let corner = dvec2(x.into(), y.into());
        let colour = tracer.colour(corner, samples).to_array().map(encode_srgb);
        let hits = tracer.hits(corner + 0.5);
        let distance = f64::from(buffers.depth.distances()[index]);
        let id = buffers.ids.ids()[index];
        let normal = buffers.normals.normals()[index].as_dvec3();
        assert!(distance.is_finite() == (id != 0) && (normal.length() - f64::from(id != 0)).abs() < 1e-5);
        let differs = [
            !hits.is_empty(),
            colour.iter().zip(picture.pixel(x, y)).any(|(a, b)| a.abs_diff(b) > 2),
            hits.first().map_or(distance.is_finite(), |hit| (distance + hit.point.z).abs() > 1e-3),
            id != hits.first().map_or(0, |hit| hit.triangle.id),
            normal.distance(hits.first().map_or(DVec3::ZERO, |hit| tracer.normal(hit))) > 0.01,
        ];
        counts.iter_mut().zip(differs).for_each(|(count, differs)| *count += usize::from(differs));
    }
    counts
}

/// The percentage of covered pixels at which colour, depth, ids and normals differ. The rays get `wrong · projection`.
fn percentages(renderer: &mut Renderer, seeds: std::ops::Range<u64>, wrong: DMat4) -> Vec<[f64; 4]> {
    let mut by_view = Vec::new();
    for seed in seeds {
        let random = &mut Rng::with_seed(seed);
        let (scene, triangles) = random_scene(random, if seed % 4 < 2 { 0.6 } else { 1.0 });
        let mut settings = plain(83, 70, Style::Shaded);
        settings.samples = if seed % 2 == 0 { Samples::Four } else { Samples::One };
        for (index, view) in views(random).into_iter().enumerate() {
            let camera = view.camera(&scene, settings.size).unwrap();
            let tracer = Tracer {
                triangles: &triangles,
                view_from_world: camera.view_from_world(),
                clip_from_view: wrong * camera.clip_from_view(),
                size: dvec2(83.0, 70.0),
            };
            by_view.resize(by_view.len().max(index + 1), [0; 5]);
            let counts = differences(renderer, &scene, &camera, &settings, &tracer);
            by_view[index].iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
    }
    assert!(by_view.iter().all(|[covered, ..]| *covered > 300), "{by_view:?}");
    by_view
        .into_iter()
        .map(|[covered, wrong @ ..]| wrong.map(|wrong| 100.0 * wrong as f64 / covered as f64))
        .collect()
}

#[test]
fn every_renderer_agrees_with_plain_rays() {
    for mut renderer in renderers() {
        let seeds = if renderer.backend() == Backend::Cpu { 0..6 } else { 0..3 };
        for (view, [colour, maps @ ..]) in
            percentages(&mut renderer, seeds, DMat4::IDENTITY).into_iter().enumerate()
        {
            // Vertices are rounded to 1/256 pixel, and colour has up to four samples that this can take across an edge.
            assert!(
                colour < 1.0 && maps.iter().all(|&map| map < 0.5),
                "{renderer:?}, view {view}: {colour} {maps:?}"
            );
        }
    }
}

#[test]
fn rays_that_are_a_quarter_of_a_pixel_off_disagree() {
    let shift = DMat4::from_cols(DVec4::X, DVec4::Y, DVec4::Z, DVec4::new(0.5 / 83.0, 0.0, 0.0, 1.0));
    let found = percentages(&mut Renderer::new(Backend::Cpu).unwrap(), 1..2, shift);
    assert!(found[0].iter().all(|&percent| percent > 2.0), "{found:?}");
}
