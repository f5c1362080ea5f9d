use glam::{DMat4, DVec3, dvec3};
use std::collections::BTreeSet;
use std::sync::Arc;

use super::pipelines::{STROKE_SOURCE, SURFACE_SOURCE};
use super::uniforms::{Conversion, convert};
use crate::camera::{DepthMode, ProjectionName, Size, View};
use crate::import::Model;
use crate::needs::needs;
use crate::picture::Colour;
use crate::render::backend::Backend;
use crate::render::renderer::Renderer;
use crate::render::settings::{Settings, Style};
use crate::render::{Verdict, Verification};
use crate::scene::{Material, Mesh, Scene};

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
    Verification::new(renderer, scene, &camera, &Settings { size: SIZE, ..settings }, &Default::default())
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
            let settings = Settings { style, size: Size::new(1000, 700), ..Settings::default() };
            let camera = View::new(ProjectionName::TwoPoint).camera(&scene, settings.size);
            let result =
                Verification::new(&mut renderer, &scene, &camera.unwrap(), &settings, &Default::default())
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
    for source in [SURFACE_SOURCE, STROKE_SOURCE, include_str!("../../../shaders/blit.wgsl")] {
        let module = naga::front::wgsl::parse_str(source).unwrap();
        let info = naga::valid::Validator::new(
            naga::valid::ValidationFlags::all(),
            naga::valid::Capabilities::empty(),
        )
        .validate(&module)
        .unwrap();
        let all_on =
            module.overrides.iter().filter_map(|(_, constant)| Some((constant.name.clone()?, 1.0))).collect();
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
            let (metal, _) =
                msl::write_string(&module, &info, &msl::Options::default(), &Default::default()).unwrap();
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
            glsl::Writer::new(&mut opengl, &module, &info, &Default::default(), &stage, Default::default())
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
    assert_eq!(translated, 28);
}

#[test]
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
