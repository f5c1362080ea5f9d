//! What only the library can do.

use monge::camera::{ProjectionName, View};
use monge::glam::{DMat4, DVec3, Vec2, Vec3, Vec4};
use monge::job::{CameraFile, Progress, Status, Suite, SuiteOptions};
use monge::{Colour, Material, MeshBuilder, MeshError, Picture, Scene, SceneError, Style};

use crate::support::*;

fn square() -> MeshBuilder {
    let mut builder = MeshBuilder::default();
    builder.positions = vec![DVec3::ZERO, DVec3::X, DVec3::X + DVec3::Y, DVec3::Y];
    builder.triangles = vec![[0, 1, 2], [0, 2, 3]];
    builder
}

#[test]
fn a_mesh_from_arrays_shows_its_texture_colours_lines_and_points() {
    let mut builder = square();
    builder.positions.extend([
        DVec3::new(0.0, 1.5, 0.0),
        DVec3::new(1.0, 1.5, 0.0),
        DVec3::new(0.5, 2.0, 0.0),
    ]);
    builder.uvs = [0.25, 0.75, 0.75, 0.25, 0.0, 0.0, 0.0].map(Vec2::splat).into();
    builder.colours = [[Vec4::new(1.0, 1.0, 0.0, 1.0); 4].as_slice(), &[Vec4::ONE; 3]].concat();
    let texture =
        Picture::new(monge::camera::Size::new(2, 1), vec![[255, 0, 255, 255], [0, 255, 255, 255]]).unwrap();
    builder.paint(Material::default().with_texture(texture).unlit());
    builder.lines.push([4, 5]);
    builder.points.push(6);
    builder.paint(Material::new(BLUE));
    let scene = Scene::from(builder.build().unwrap());

    let mut view = looking_down_z(ProjectionName::Orthographic, 5.0);
    view.bounds = Some(monge::camera::Window::new(0.0, 1.0, -0.001, 2.01));
    for mut renderer in renderers() {
        let picture = draw(&mut renderer, &scene, view, &plain(2000, 201, Style::Shaded));
        assert_colour(picture.pixel(0, 150), RED.0);
        assert_colour(picture.pixel(1999, 150), [0, 255, 0, 255]);
        assert_eq!(
            [picture.pixel(300, 50), picture.pixel(1000, 1), picture.pixel(300, 1)],
            [BLUE.0, BLUE.0, Colour::WHITE.0]
        );
    }
}

#[test]
fn bad_arrays_nodes_and_matrices_are_errors() {
    let error = |change: &dyn Fn(&mut MeshBuilder)| {
        let mut builder = square();
        change(&mut builder);
        builder.build().unwrap_err()
    };
    assert_eq!(error(&|mesh| mesh.lines.push([0, 4])), MeshError::IndexOutOfRange { index: 4, vertices: 4 });
    assert_eq!(
        error(&|mesh| mesh.normals.push(Vec3::Z)).to_string(),
        "there are 1 normals, where 4 are needed"
    );
    let shortened = error(&|mesh| {
        mesh.paint(Material::default());
        mesh.triangles.pop();
    });
    assert_eq!(shortened, MeshError::WrongLength { list: "triangles", found: 1, expected: 2 });

    let mut scene = Scene::new();
    let group = scene.add_group(None, "group", DMat4::IDENTITY).unwrap();
    let part = scene.add_part(Some(group), "part", plate(1.0, 0.0), DMat4::IDENTITY).unwrap();
    assert_eq!(scene.set_transform(part, DMat4::NAN), Err(SceneError::NotAffine));
    let kept = scene.clone();
    scene.remove(group).unwrap();
    assert_eq!(scene.set_visible(part, true), Err(SceneError::NoSuchNode));
    assert_eq!(scene.add_group(Some(group), "orphan", DMat4::IDENTITY), Err(SceneError::NoSuchNode));
    scene.add(plate(1.0, 0.0), [DMat4::IDENTITY]);
    assert_eq!(
        [&scene, &kept].map(|scene| scene.parts().map(|part| part.id()).collect::<Vec<_>>()),
        [[2], [1]]
    );
}

#[test]
fn what_the_first_release_stored_opens_whole() {
    let suite = Suite::read(in_project("tests/released/0.1/monge.toml")).unwrap();
    let mut planned = 0;
    let count = |progress| planned += if let Progress::Planned(pictures) = progress { pictures } else { 0 };
    let results = suite.run(&SuiteOptions::default(), count).unwrap();
    assert!(results.pictures.iter().all(|picture| picture.status == Status::Equal), "{}", results.to_json());
    assert_eq!((planned, results.unused_baselines.len()), (12, 0));

    let text = std::fs::read_to_string(in_project("tests/released/0.1/camera.json")).unwrap();
    let camera = CameraFile::from_json(&text).unwrap();
    assert_eq!(camera.to_json(), text);
    let scene = monge::Model::load(in_project("assets/house.obj")).unwrap().scene;
    assert_ne!(camera.camera, View::default().camera(&scene, camera.size.unwrap()).unwrap());
}

#[test]
#[cfg(feature = "wgpu")]
fn it_draws_into_a_texture_of_the_callers_device() {
    use monge::wgpu::{self, TextureFormat, TextureUsages};
    use monge::{Backend, Renderer};

    let adapter = pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()));
    let Some(adapter) = crate::needs::needs("a graphics driver", adapter.ok()) else { return };
    let descriptor =
        wgpu::DeviceDescriptor { required_limits: wgpu::Limits::downlevel_defaults(), ..Default::default() };
    let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
    let size = wgpu::Extent3d { width: 256, height: 200, depth_or_array_layers: 1 };
    let texture = |format, usage| {
        let dimension = wgpu::TextureDimension::D2;
        let view_formats = &[];
        let label = None;
        device.create_texture(&wgpu::TextureDescriptor {
            label,
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension,
            format,
            usage,
            view_formats,
        })
    };
    let scene = monge::Model::load(in_project("assets/house.obj")).unwrap().scene;
    let settings = plain(256, 200, Style::Outlined);
    let camera = View::default().camera(&scene, settings.size).unwrap();
    let expected = Renderer::new(Backend::Cpu).unwrap().render(&scene, &camera, &settings).unwrap();
    let mut renderer = Renderer::on_device(&device, &queue);

    for (format, order) in
        [(TextureFormat::Rgba8Unorm, [0, 1, 2, 3]), (TextureFormat::Bgra8UnormSrgb, [2, 1, 0, 3])]
    {
        let target = texture(format, TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC);
        renderer.render_into(&scene, &camera, &plain(1, 1, Style::Outlined), &target).unwrap();
        let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: 1024 * 200,
            usage,
            mapped_at_creation: false,
        });
        let layout =
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(1024), rows_per_image: None };
        let mut encoder = device.create_command_encoder(&Default::default());
        encoder.copy_texture_to_buffer(
            target.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            size,
        );
        queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
        device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        let bytes = buffer.get_mapped_range(..).unwrap();
        let pixels =
            bytes.as_chunks::<4>().0.iter().map(|pixel| order.map(|channel| pixel[channel])).collect();
        assert_same(&expected, &Picture::new(settings.size, pixels).unwrap());
    }
    for (format, usage, cause) in [
        (TextureFormat::Rgba8Unorm, TextureUsages::COPY_DST, "RENDER_ATTACHMENT"),
        (TextureFormat::R32Uint, TextureUsages::RENDER_ATTACHMENT, "no colour format"),
    ] {
        let error = renderer.render_into(&scene, &camera, &settings, &texture(format, usage)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
