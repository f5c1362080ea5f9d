//! What is past an adapter's limits is split up, or gets a warning.

use glam::Vec2;
use wgpu::Limits;

use super::*;
use crate::needs::needs;
use crate::render::Backend;
use crate::render::gpu::Gpu;
use crate::render::gpu::device::adapter;
use crate::scene::MeshBuilder;

#[test]
fn layers_past_the_limits_of_a_buffer_are_drawn_in_bands() {
    for mut renderer in gpu_renderers() {
        capabilities(&mut renderer).max_storage_bytes = 400_000;
        assert_eq!(
            verdict(&mut renderer, &crossing_panes(), ProjectionName::Isometric, Settings::default()),
            Verdict::Pass
        );
    }
}

#[test]
fn every_pipeline_keeps_to_wgpus_least_limits() {
    let mut scene = house();
    let picture = Picture::new(Size::new(2, 1), vec![[255, 0, 0, 255], [0, 0, 255, 90]]).unwrap();
    let triangle = MeshBuilder {
        positions: vec![dvec3(-4.0, 0.0, 5.0), dvec3(4.0, 0.0, 5.0), dvec3(0.0, 4.0, 5.0)],
        uvs: vec![Vec2::ZERO, Vec2::X, Vec2::Y],
        triangles: vec![[0, 1, 2]],
        points: vec![0, 1, 2],
        ..Default::default()
    };
    let material = Material::new(Colour::WHITE).with_texture(picture).translucent();
    scene.add(triangle.build().unwrap().with_material(material), [DMat4::IDENTITY]);
    let Some(adapter) = needs("an adapter", adapter::adapters(Backend::Gpu).next()) else { return };
    for required_limits in
        [Limits::defaults(), Limits::downlevel_defaults(), Limits::downlevel_webgl2_defaults()]
    {
        let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
        let mut renderer = Renderer::on_gpu(Gpu::on_device(device, queue));
        for style in [Style::Outlined, Style::Wireframe, Style::Normals, Style::Physical] {
            let has_cues = style == Style::Physical;
            let settings =
                Settings { size: SIZE, style, occlusion: has_cues, shadow: has_cues, ..Settings::default() };
            for scene in [&scene, &test_scene()] {
                assert_eq!(
                    verdict(&mut renderer, scene, ProjectionName::Perspective, settings),
                    Verdict::Pass
                );
            }
        }
    }
}

#[test]
fn what_is_past_the_adapters_limits_is_split_and_tiled() {
    let mut scene = house();
    let pane = Mesh::new(
        vec![dvec3(-4.0, 0.0, 5.0), dvec3(4.0, 0.0, 5.0), dvec3(0.0, 4.0, 5.0)],
        vec![[0, 1, 2]; 12],
    )
    .unwrap();
    scene.add(pane.with_material(Material::new(Colour([0, 90, 255, 12]))), [DMat4::IDENTITY]);
    for mut renderer in gpu_renderers() {
        capabilities(&mut renderer).max_buffer_bytes = 200;
        capabilities(&mut renderer).max_texture_side = 512;
        for style in [Style::Outlined, Style::Wireframe] {
            let settings = Settings {
                style,
                size: Size::new(1000, 700),
                occlusion: true,
                shadow: true,
                ..Settings::default()
            };
            let camera = View::new(ProjectionName::TwoPoint).camera(&scene, settings.size);
            let result =
                Verification::new(&mut renderer, &scene, &camera.unwrap(), &settings, &Tolerance::STRICT)
                    .unwrap();
            assert_eq!(result.verdict(), Verdict::Pass, "{style:?}: {:?} {:?}", result.colour, result.depth);
        }
    }
}

#[test]
fn a_lost_device_is_an_error() {
    let house = house();
    for mut renderer in gpu_renderers() {
        renderer.fallback = None;
        renderer.gpu.as_ref().unwrap().context.device.destroy();
        let error = renderer
            .render(&house, &View::default().camera(&house, SIZE).unwrap(), &Settings::default())
            .unwrap_err();
        assert!(error.to_string().starts_with("the graphics device failed"), "{error}");
    }
}

#[test]
fn layers_that_cannot_be_sorted_get_a_warning() {
    let settings = Settings { size: Size::new(8, 8), samples: Samples::One, ..Settings::default() };
    let warnings = |renderer: &mut Renderer, layers: u32| {
        let stack = glass_stack(layers);
        let camera = View::new(ProjectionName::Front).camera(&stack, settings.size).unwrap();
        renderer.render(&stack, &camera, &settings).unwrap();
        renderer.take_warnings().concat()
    };
    for mut renderer in gpu_renderers() {
        if capabilities(&mut renderer).oit == Oit::LinkedLists {
            assert_eq!(warnings(&mut renderer, 512), "");
            assert!(warnings(&mut renderer, 513).contains("more than the 512 translucent layers"));
        }
        capabilities(&mut renderer).oit = peeling(32);
        assert_eq!(warnings(&mut renderer, 32), "");
        assert!(warnings(&mut renderer, 33).contains("more than the 32 translucent layers"));
    }
}

#[test]
fn a_material_takes_only_the_texture_slots_that_it_uses() {
    let settings = Settings { style: Style::Physical, ..Settings::default() };
    let with_maps = |slots: &[Slot]| Scene::from(square(mapped_material(slots)));
    for mut renderer in gpu_renderers() {
        // The environment, the base colour, the emission and two maps.
        capabilities(&mut renderer).max_textures = 5;
        let few = with_maps(&[Slot::Normal, Slot::Transmission]);
        assert_eq!(verdict(&mut renderer, &few, ProjectionName::Perspective, settings), Verdict::Pass);
        assert_eq!(renderer.take_warnings(), Vec::<String>::new());
        verdict(&mut renderer, &with_maps(&Slot::ALL), ProjectionName::Perspective, settings);
        assert!(renderer.take_warnings().concat().contains("textures that this adapter can bind"));
    }
}
