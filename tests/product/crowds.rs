//! Scenes of many instances that hide each other, and scans whose triangles come in any order.

use bytemuck::cast_slice;
use monge::camera::ProjectionName::*;
use monge::camera::{View, Window};
use monge::glam::{DMat4, DQuat, DVec2, DVec3, Vec3, Vec4, dvec2, dvec3};
use monge::{Backend, Material, Mesh, MeshBuilder, Model, Renderer, Samples, Scene, Style};
use serde_json::json;

use crate::dense::fine_plate;
use crate::support::*;

/// Looks at the square from −8 to 8.
fn from_the_front() -> View {
    let mut view = View::new(Front);
    view.target = Some(DVec3::ZERO);
    view.bounds = Some(Window::new(-8.0, 8.0, -8.0, 8.0));
    view
}

#[test]
fn a_crowd_of_squares_has_no_holes_and_shows_the_nearest() {
    let mut random = fastrand::Rng::with_seed(8);
    // Sides run between the pixels' centres. Some squares are partly or wholly out of view.
    let mut place = |depth: u32| {
        dvec3(random.i32(-80..80).into(), random.i32(-80..80).into(), -f64::from(depth * 7 % 400)) / 8.0
    };
    let places: Vec<_> = (0..400).map(&mut place).collect();
    let (corners, faces) = fine_plate(12);
    let mut scene = Scene::new();
    scene.add(quads(&corners, &faces), places.iter().map(|&place| DMat4::from_translation(place)));

    let settings = plain(128, 128, Style::Unlit);
    let camera = from_the_front().camera(&scene, settings.size).unwrap();
    let nearest_at = |pixel: usize| {
        let point = dvec2((pixel % 128) as f64 - 63.5, 63.5 - (pixel / 128) as f64) / 8.0;
        let covering =
            (1..).zip(&places).filter(|(_, place)| (point - place.truncate()).abs().max_element() < 1.0);
        covering.max_by(|a, b| a.1.z.total_cmp(&b.1.z)).map_or(0, |(id, _)| id)
    };
    let expected: Vec<u32> = (0..128 * 128).map(nearest_at).collect();
    for mut renderer in renderers() {
        let buffers = renderer.buffers(&scene, &camera, &settings).unwrap();
        assert!(buffers.ids.ids() == expected, "{renderer:?}");
    }
}

#[test]
fn in_a_crowd_the_first_of_two_faces_in_one_plane_shows() {
    let (mut corners, mut faces) = fine_plate(12);
    let mut scene = Scene::new();
    let size = DMat4::from_scale(dvec3(4.0, 4.0, 1.0));
    scene.add(quads(&corners, &faces).with_material(Material::new(RED)), [size]);
    // The others have a quad far in front and out of view, so that their boxes come first.
    let far = corners.len() as u32;
    corners.extend([DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|corner| (corner + 3.0).extend(5.0)));
    faces.push([0, 1, 2, 3].map(|corner| far + corner));
    scene.add(quads(&corners, &faces).with_material(Material::new(BLUE)), [size; 60]);

    let mut renderer = Renderer::new(Backend::Cpu).unwrap();
    for (side, samples) in [(32, Samples::One), (128, Samples::One), (64, Samples::Four)] {
        let mut settings = plain(side, side, Style::Unlit);
        settings.samples = samples;
        let picture = draw(&mut renderer, &scene, from_the_front(), &settings);
        let red = positions(&picture).filter(|&(x, y)| picture.pixel(x, y) == RED.0).count();
        assert_eq!(red as u32, side * side / 4, "{side}");
    }
}

#[test]
fn a_crowd_that_is_culled_has_no_holes() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut vector = || dvec3(random.f64(), random.f64(), random.f64()) - 0.5;
    let mut scene = Scene::new();
    let mut pose = |index: u32| {
        let mirror = dvec3(if index % 50 < 5 { -1.0 } else { 1.0 }, 1.0, 1.0);
        DMat4::from_scale_rotation_translation(
            mirror,
            DQuat::from_scaled_axis(vector() * 6.0),
            vector() * 16.0,
        )
    };
    scene.add(torus(20, 12), (0..400).map(&mut pose));
    // From outside, and from among them.
    for view in [View::default(), looking_down_z(Perspective, 5.0)] {
        for mut renderer in renderers().into_iter().skip(1) {
            let mut settings = plain(200, 150, Style::Normals);
            let helped = draw(&mut renderer, &scene, view, &settings);
            settings.software_help = false;
            assert!(
                helped == draw(&mut renderer, &scene, view, &settings) && !helped.is_blank(),
                "{renderer:?}"
            );
        }
    }
}

/// A square of 240×240 quads, folded into strips 1/12 wide that rise and fall by turns at 45°, in random order.
fn shuffled_pleats() -> Vec<[Vec3; 3]> {
    let (mut corners, faces) = fine_plate(240);
    for (index, corner) in (0..).zip(&mut corners) {
        corner.z = f64::from(i32::abs(index % 241 % 20 - 10)) / 120.0;
    }
    let triangles = faces.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]);
    let mut triangles: Vec<_> =
        triangles.map(|triangle| triangle.map(|at| corners[at as usize].as_vec3())).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut triangles);
    triangles
}

#[test]
fn a_scan_in_random_order_has_the_normals_of_its_shape() {
    let triangles = shuffled_pleats();
    let mut stl = [&[0; 80][..], &(triangles.len() as u32).to_le_bytes()].concat();
    stl.extend(triangles.iter().flat_map(|triangle| [&[0; 12], cast_slice(triangle), &[0; 2]].concat()));
    let unwelded = Mesh::new(
        triangles.as_flattened().iter().map(|corner| corner.as_dvec3()).collect(),
        (0..triangles.len() as u32).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)).collect(),
    );
    let mut view = View::new(Front);
    view.target = Some(DVec3::ZERO);
    view.bounds = Some(Window::new(-1.0005, 0.9995, -1.0002, 0.9998));
    for scene in [Model::from_bytes("scan.stl", &stl).unwrap().scene, Scene::from(unwelded.unwrap())] {
        // A software driver gets the smaller picture's corners alone, and the larger one's whole mesh.
        for (mut renderer, side) in
            renderers().into_iter().map(|one| (one, 96)).chain(renderers().into_iter().map(|one| (one, 720)))
        {
            let settings = plain(side, side, Style::Shaded);
            let camera = view.camera(&scene, settings.size).unwrap();
            let buffers = renderer.buffers(&scene, &camera, &settings).unwrap();
            for (pixel, normal) in (0..).zip(buffers.normals.normals()) {
                let strip = pixel % side / (side / 24);
                let expected = Vec3::new(if strip % 2 == 0 { 1.0 } else { -1.0 }, 0.0, 1.0).normalize();
                assert!(normal.abs_diff_eq(expected, 1e-3), "{renderer:?}, {pixel} of {side}: {normal}");
            }
        }
    }
}

/// Two fine squares in one mesh, in random order: a red one with slits, before a blue one. A long sliver crosses them.
#[test]
fn a_scan_shows_what_lies_behind_its_gaps_and_between_its_clusters() {
    let (corners, faces) = fine_plate(256);
    let mut mesh = MeshBuilder::default();
    for (z, colour, slits) in
        [(0.0, Vec4::new(1.0, 0.0, 0.0, 1.0), true), (-9.0, Vec4::new(0.0, 0.0, 1.0, 1.0), false)]
    {
        let first = mesh.positions.len() as u32;
        mesh.positions.extend(corners.iter().map(|corner| (8.0 * *corner).with_z(z)));
        mesh.colours.resize(mesh.positions.len(), colour);
        // A pixel is 2×2 quads, and the slit is in column 20.
        let kept = (0..).zip(&faces).filter(|(index, _)| !(slits && index % 256 / 2 == 20));
        let triangles = kept.flat_map(|(_, &[a, b, c, d])| [[a, b, c], [a, c, d]]);
        mesh.triangles.extend(triangles.map(|triangle| triangle.map(|corner| first + corner)));
    }
    // It rises through the red square to cover a pixel, and two of its corners are hidden far from there.
    let first = mesh.positions.len() as u32;
    mesh.positions.extend([dvec3(6.0, 0.0, -9.0), dvec3(6.0, 0.3, -9.0), dvec3(0.0, 0.06, 5.0)]);
    mesh.colours.resize(mesh.positions.len(), Vec4::new(0.0, 1.0, 0.0, 1.0));
    mesh.triangles.push([first, first + 1, first + 2]);
    fastrand::Rng::with_seed(3).shuffle(&mut mesh.triangles);

    let scene = Scene::from(mesh.build().unwrap());
    for mut renderer in renderers() {
        let picture = draw(&mut renderer, &scene, from_the_front(), &plain(128, 128, Style::Shaded));
        for (x, y) in positions(&picture).filter(|&(x, y)| !((64..112).contains(&x) && (61..64).contains(&y)))
        {
            let [red, _, blue, _] = picture.pixel(x, y);
            assert_eq!([red > 0, blue > 0], [x != 20, x == 20], "{renderer:?} at {x}, {y}");
        }
        assert!(picture.pixel(70, 63)[1] > 0 && picture.pixel(70, 63)[0] == 0, "{renderer:?}");
    }
}

#[test]
fn a_large_mesh_shows_where_a_pose_has_parted_its_vertices() {
    // Two squares in one place, of which a morph target slides the second aside.
    let (corners, faces) = fine_plate(170);
    let count = corners.len() as u32;
    let square: Vec<_> = corners.iter().map(|corner| corner.as_vec3()).collect();
    let offsets = [Vec3::ZERO, Vec3::X * 40.0].map(|offset| vec![offset; square.len()]).concat();
    let triangles = faces.iter().flat_map(|&[a, b, c, d]| [a, b, c, a, c, d]);
    let indices: Vec<_> = triangles.clone().chain(triangles.map(|index| count + index)).collect();
    let lists: [&[u8]; 4] =
        [cast_slice(&square), cast_slice(&square), cast_slice(&offsets), cast_slice(&indices)];
    let bytes = lists.concat();
    let vectors = |list: u32| json!({ "bufferView": 0, "byteOffset": 24 * count * list, "componentType": 5126, "type": "VEC3", "count": 2 * count });
    let numbers = json!({ "bufferView": 0, "byteOffset": 48 * count, "componentType": 5125, "type": "SCALAR", "count": indices.len() });
    let primitive = json!({ "indices": 2, "attributes": { "POSITION": 0 }, "targets": [{ "POSITION": 1 }] });
    let document = json!({
        "asset": { "version": "2.0" },
        "buffers": [{ "uri": "a.bin", "byteLength": bytes.len() }],
        "bufferViews": [{ "buffer": 0, "byteLength": bytes.len() }],
        "accessors": [vectors(0), vectors(1), numbers],
        "meshes": [{ "weights": [1], "primitives": [primitive] }],
        "nodes": [{ "mesh": 0 }],
        "scenes": [{ "nodes": [0] }],
    });
    let model = Model::from_files(&[("a.gltf", document.to_string().as_bytes()), ("a.bin", &bytes)]).unwrap();

    let mut view = View::new(Front);
    view.target = Some(DVec3::X * 40.0);
    view.bounds = Some(Window::new(-0.9, 0.9, -0.9, 0.9));
    let settings = plain(64, 64, Style::Shaded);
    for mut renderer in renderers() {
        let picture = draw(&mut renderer, &model.scene, view, &settings);
        assert!(!picture.pixels().contains(&settings.background.0), "{renderer:?}");
    }
}
