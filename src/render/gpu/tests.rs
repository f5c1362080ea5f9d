use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{DMat4, DVec3, Vec2, dvec3};
use wgpu::Limits;

use super::adapter;
use super::device::Gpu;
use super::programs::{
    BACKDROP_SOURCE, DETAILED_SOURCE, RESOLVE_SOURCE, STROKE_SOURCE, SURFACE_SOURCE, prelude,
};
use super::uniforms::{Conversion, convert};
use crate::camera::{DepthMode, ProjectionName, Size, View};
use crate::compare::Tolerance;
use crate::import::Model;
use crate::needs::needs;
use crate::picture::{Colour, Picture};
use crate::render::backend::Backend;
use crate::render::frame::{Frame, Output};
use crate::render::renderer::Renderer;
use crate::render::settings::{Settings, Style};
use crate::render::{Verdict, Verification};
use crate::scene::{Material, Mesh, MeshBuilder, Scene};

const SIZE: Size = Size::new(320, 240);

fn renderers() -> impl Iterator<Item = Renderer> {
    [Backend::Vulkan, Backend::Gl]
        .into_iter()
        .filter_map(|backend| needs(&format!("a {backend:?} driver"), Renderer::new(backend).ok()))
}

fn house() -> Scene {
    Model::load("assets/house.obj").unwrap().scene
}

fn verdict(renderer: &mut Renderer, scene: &Scene, name: ProjectionName, settings: Settings) -> Verdict {
    let camera = View::new(name).camera(scene, SIZE).unwrap();
    Verification::new(renderer, scene, &camera, &Settings { size: SIZE, ..settings }, &Tolerance::STRICT)
        .unwrap()
        .verdict()
}

#[test]
fn each_classic_fault_is_caught() {
    let faults: [(&str, Conversion); 5] = [
        ("no depth conversion", |gl, _| gl),
        ("a transposed conversion", |gl, mode| mode.wgpu_from_gl().transpose() * gl),
        ("a y flip", |gl, mode| DMat4::from_scale(dvec3(1.0, -1.0, 1.0)) * convert(gl, mode)),
        ("half a pixel", |gl, mode| {
            DMat4::from_translation(DVec3::X / f64::from(SIZE.width)) * convert(gl, mode)
        }),
        ("a wrong aspect", |gl, mode| DMat4::from_scale(dvec3(1.02, 1.0, 1.0)) * convert(gl, mode)),
    ];
    let house = house();
    for mut renderer in renderers() {
        for (name, depth_mode) in [ProjectionName::Perspective, ProjectionName::Isometric]
            .into_iter()
            .flat_map(|name| [(name, DepthMode::Standard), (name, DepthMode::Reversed)])
        {
            let mut with = |conversion| {
                renderer.gpu.as_mut().unwrap().conversion = conversion;
                verdict(&mut renderer, &house, name, Settings { depth_mode, ..Settings::default() })
            };
            assert_eq!(with(convert), Verdict::Pass);
            for (fault, conversion) in faults {
                assert_eq!(with(conversion), Verdict::Fail, "{fault} in {name}, {depth_mode:?}");
            }
        }
    }
}

#[test]
fn a_reflection_that_is_a_degree_off_is_caught() {
    let scene = Model::load("tests/data/spheres.glb").unwrap().scene;
    let settings = Settings { size: SIZE, style: Style::Physical, ..Settings::default() };
    let camera = View::default().camera(&scene, SIZE).unwrap();
    let frame = Frame::new(&scene, &camera, &settings, Output::Colour).unwrap();
    for mut renderer in renderers() {
        let mut judge = |drawn: Settings| {
            let picture = renderer.render(&scene, &camera, &drawn).unwrap();
            let maps = renderer.maps(&scene, &camera, &drawn, true).unwrap();
            Verification::of(&frame, picture, maps, renderer.precision(), &Tolerance::STRICT)
                .unwrap()
                .verdict()
        };
        assert_eq!(judge(settings), Verdict::Pass);
        assert_eq!(judge(Settings { environment_rotation: 1.0, ..settings }), Verdict::Fail);
        assert_eq!(judge(Settings { exposure: 0.1, ..settings }), Verdict::Fail);
    }
}

#[test]
fn one_dropped_triangle_is_caught() {
    // A sheet of triangles that are 5 pixels across.
    let point = |index: u32| dvec3((index % 41).into(), (index / 41).into(), f64::from(index % 3) / 4.0);
    let firsts = (0..40 * 41).filter(|first| first % 41 < 40);
    let faces = firsts.flat_map(|first| [[first, first + 1, first + 42], [first, first + 42, first + 41]]);
    let sheet = |dropped: usize| {
        let kept = faces.clone().enumerate().filter(|&(index, _)| index != dropped).map(|(_, face)| face);
        Scene::from(Mesh::new((0..41 * 41).map(point).collect(), kept.collect()).unwrap())
    };
    let whole = sheet(usize::MAX);
    let settings = Settings { size: SIZE, ..Settings::default() };
    let camera = View::new(ProjectionName::Front).camera(&whole, SIZE).unwrap();
    let frame = Frame::new(&whole, &camera, &settings, Output::Colour).unwrap();
    for mut renderer in renderers() {
        let mut judge = |drawn: &Scene| {
            let picture = renderer.render(drawn, &camera, &settings).unwrap();
            let maps = renderer.maps(drawn, &camera, &settings, true).unwrap();
            let found =
                Verification::of(&frame, picture, maps, renderer.precision(), &Tolerance::STRICT).unwrap();
            [found.colour.equal, found.ids.equal]
        };
        assert_eq!([judge(&whole), judge(&sheet(1234))], [[true; 2], [false; 2]]);
    }
}

/// Three translucent triangles that cut through each other.
fn crossing_panes() -> Scene {
    let mut scene = Scene::new();
    for (turn, colour) in [(0.0, [255, 0, 0, 140]), (1.0, [0, 255, 0, 100]), (2.0, [0, 0, 255, 180])] {
        let corners = vec![DVec3::NEG_X, DVec3::X, dvec3(0.3, 2.0, 0.0)];
        let pane = Mesh::new(corners, vec![[0, 1, 2]]).unwrap().with_material(Material::new(Colour(colour)));
        scene.add(pane, [DMat4::from_rotation_y(turn)]);
    }
    scene
}

#[test]
fn a_wrong_blend_order_is_caught() {
    for mut renderer in renderers() {
        for (sorts_layers, expected) in [(true, Verdict::Pass), (false, Verdict::Fail)] {
            renderer.gpu.as_mut().unwrap().sorts_layers = sorts_layers;
            assert_eq!(
                verdict(&mut renderer, &crossing_panes(), ProjectionName::Perspective, Settings::default()),
                expected
            );
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_other_drivers_tell_right_from_wrong_too() {
    use crate::drivers::{rerun_on, stand_in, swiftshader};
    for manifest in [swiftshader(), stand_in()].into_iter().flatten() {
        rerun_on(&manifest, &["is_caught", "limits"]);
    }
}

#[test]
fn layers_past_the_limits_of_a_buffer_are_drawn_in_halves() {
    for mut renderer in renderers() {
        renderer.gpu.as_mut().unwrap().uploader.max_storage_bytes = 400_000;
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
    // WebGL has no storage buffers, and with nothing else translucent the order of the file is right.
    for required_limits in
        [Limits::defaults(), Limits::downlevel_defaults(), Limits::downlevel_webgl2_defaults()]
    {
        let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
        let mut renderer = Renderer { gpu: Some(Gpu::on_device(device, queue)), passed_over: Vec::new() };
        for style in [Style::Outlined, Style::Wireframe, Style::Normals, Style::Physical] {
            let has_cues = style == Style::Physical;
            let settings =
                Settings { size: SIZE, style, occlusion: has_cues, shadow: has_cues, ..Settings::default() };
            assert_eq!(verdict(&mut renderer, &scene, ProjectionName::Perspective, settings), Verdict::Pass);
        }
    }
}

#[test]
fn sketched_lines_lie_where_the_exact_ones_do() {
    let bracket = Model::load("assets/bracket.stl").unwrap().scene;
    let is_inked =
        |picture: &Picture, index: usize| picture.pixels.get(index).is_some_and(|pixel| pixel[0] < 150);
    // The share of one picture's ink that has none of the other's within a pixel.
    let stray = |one: &Picture, other: &Picture| {
        let width = SIZE.width as usize;
        let around = |index: usize| (0..9).map(move |step| index + step % 3 + step / 3 * width - width - 1);
        let ink: Vec<_> = (0..SIZE.area()).filter(|&index| is_inked(one, index)).collect();
        let far = ink.iter().filter(|&&index| !around(index).any(|near| is_inked(other, near)));
        far.count() as f64 / ink.len() as f64
    };
    let settings = Settings { size: SIZE, style: Style::Lines, ..Settings::default() };
    for (mut renderer, name) in renderers().zip([ProjectionName::Perspective, ProjectionName::Cabinet]) {
        let camera = View::new(name).camera(&bracket, SIZE).unwrap();
        let exact = renderer.render(&bracket, &camera, &settings).unwrap();
        let mut frame =
            Frame::without_lines(bracket.posed(), &bracket.surroundings, &camera, &settings, Output::Colour)
                .unwrap();
        frame.sketches_lines = true;
        let sketch = renderer.start(&frame).unwrap().picture().unwrap();
        let shares = [stray(&exact, &sketch), stray(&sketch, &exact)];
        assert!(shares.iter().all(|&share| share < 0.05), "{shares:?}");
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
    for mut renderer in renderers() {
        let uploader = &mut renderer.gpu.as_mut().unwrap().uploader;
        uploader.max_buffer_bytes = 200;
        uploader.max_texture_side = 512;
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
    for mut renderer in renderers() {
        renderer.gpu.as_ref().unwrap().uploader.device.destroy();
        let error = renderer
            .render(&house, &View::default().camera(&house, SIZE).unwrap(), &Settings::default())
            .unwrap_err();
        assert!(error.to_string().starts_with("the graphics device failed"), "{error}");
    }
}

#[test]
fn the_shaders_translate_for_every_api() {
    use naga::back::{glsl, hlsl, msl, pipeline_constants, spv};
    let mut translated = 0;
    let mut entries = 0;
    let sources = [
        SURFACE_SOURCE,
        DETAILED_SOURCE,
        BACKDROP_SOURCE,
        STROKE_SOURCE,
        RESOLVE_SOURCE,
        include_str!("../../../shaders/blit.wgsl"),
    ];
    for source in [wgpu::Backend::Vulkan, wgpu::Backend::Gl]
        .into_iter()
        .flat_map(|api| sources.map(|source| [prelude(api), source].concat()))
    {
        let module = naga::front::wgsl::parse_str(&source).unwrap();
        let info = naga::valid::Validator::new(
            naga::valid::ValidationFlags::all(),
            naga::valid::Capabilities::MULTISAMPLED_SHADING
                | naga::valid::Capabilities::SHADER_FLOAT16_IN_FLOAT32,
        )
        .validate(&module)
        .unwrap();
        let all_on =
            module.overrides.iter().filter_map(|(_, constant)| Some((constant.name.clone()?, 1.0))).collect();
        entries += module.entry_points.len();
        for (entry, constants) in module
            .entry_points
            .iter()
            .flat_map(|entry| [(entry, Default::default()), (entry, Clone::clone(&all_on))])
        {
            let (module, info) = pipeline_constants::process_overrides(
                &module,
                &info,
                Some((entry.stage, &entry.name)),
                &constants,
            )
            .unwrap();
            let (metal, _) = msl::write_string(
                &module,
                &info,
                &msl::Options { lang_version: (2, 1), ..Default::default() },
                &Default::default(),
            )
            .unwrap();
            let mut direct3d = String::new();
            let mut opengl = String::new();
            hlsl::Writer::new(&mut direct3d, &Default::default(), &Default::default())
                .write(&module, &info, None)
                .unwrap();
            let stage = glsl::PipelineOptions {
                shader_stage: entry.stage,
                entry_point: entry.name.clone(),
                multiview: None,
            };
            glsl::Writer::new(
                &mut opengl,
                &module,
                &info,
                &glsl::Options { version: glsl::Version::new_gles(320), ..Default::default() },
                &stage,
                Default::default(),
            )
            .unwrap()
            .write()
            .unwrap();
            assert!(
                metal.contains(&entry.name) && direct3d.contains(&entry.name) && opengl.contains("void main")
            );
            assert_eq!(spv::write_vec(&module, &info, &Default::default(), None).unwrap()[0], 0x0723_0203);
            translated += 1;
        }
    }
    assert!(translated == 2 * entries && entries > 80);
}

#[test]
#[allow(clippy::mutable_key_type, reason = "buffers are ordered by their identity")]
fn changing_parts_uploads_no_mesh_again() {
    let mut scene = house();
    let triangle = Arc::new(Mesh::new(DVec3::AXES.to_vec(), vec![[0, 1, 2]]).unwrap());
    scene.add_part(None, "first", Arc::clone(&triangle), DMat4::IDENTITY).unwrap();
    let settings = Settings { size: SIZE, ..Settings::default() };
    let camera = View::default().camera(&scene, SIZE).unwrap();
    let [roof, door] = ["roof", "door"].map(|name| scene.find(name).unwrap()[0]);
    let changes: [&dyn Fn(&mut Scene); 5] = [
        &|scene| scene.set_visible(roof, false).unwrap(),
        &|scene| scene.set_transform(door, DMat4::from_translation(DVec3::Z)).unwrap(),
        &|scene| {
            _ = scene.add_part(None, "second", Arc::clone(&triangle), DMat4::from_translation(DVec3::Y * 7.0))
        },
        &|scene| scene.explode(0.3).unwrap(),
        &|scene| scene.remove(door).unwrap(),
    ];
    for mut renderer in renderers() {
        let mut scene = scene.clone();
        let mut before = renderer.render(&scene, &camera, &settings).unwrap();
        let uploaded = |renderer: &Renderer| {
            let chunks = renderer.gpu.as_ref().unwrap().resources.surfaces.values();
            chunks.map(|chunks| chunks[0].vertices.geometry.clone()).collect::<BTreeSet<_>>()
        };
        let buffers = uploaded(&renderer);
        for change in changes {
            change(&mut scene);
            let picture = renderer.render(&scene, &camera, &settings).unwrap();
            assert!(picture != before && buffers.len() == 2 && uploaded(&renderer) == buffers);
            before = picture;
        }
    }
}
