//! Every variant of the shaders: each pass, with each kind of material and geometry, under each set of capabilities.

use std::collections::BTreeSet;

use naga::back::{glsl, hlsl, msl, spv};

use super::*;
use crate::needs::needs;
use crate::render::gpu::region::Region;
use crate::render::gpu::resources::shaders::{SOURCES, Shader};
use crate::scene::{Alpha, Lamp, LampKind, MeshBuilder, Sampler};

/// Each material comes opaque and blended, on a still mesh, a skin with normals and a skin without.
fn scenes() -> [Scene; 2] {
    // As many maps as leave room on an adapter with 16 slots; the other scene has the rest.
    let slots = Slot::ALL.split_at(6);
    [(slots.0, 0.0), (slots.1, 0.5)].map(|(slots, transmission)| {
        let mut rich = mapped_material(slots);
        Arc::make_mut(rich.physical.as_mut().unwrap()).factors.transmission = transmission;
        for (_, sampler) in [&mut rich.texture, &mut rich.emission_texture].into_iter().flatten() {
            *sampler = Sampler { nearest: transmission > 0.0, ..*sampler };
        }
        let mut scene = Scene::new();
        for material in [Material::default(), Material { alpha: Alpha::Mask(0.5), ..rich }] {
            let blended =
                Material { alpha: Alpha::Blend, colour: Some(glam::Vec4::splat(0.5)), ..material.clone() };
            for material in [material, blended] {
                let tubes = [true, false].map(|has_normals| bent_tube(material.clone(), has_normals));
                for mesh in tubes.into_iter().chain([Arc::new(square(material))]) {
                    scene.add_part(None, "part", mesh, DMat4::IDENTITY).unwrap();
                }
            }
        }
        let point = MeshBuilder { positions: vec![DVec3::ONE], points: vec![0], ..Default::default() };
        scene.add(point.build().unwrap(), [DMat4::IDENTITY]);
        let lamp = Lamp {
            kind: LampKind::Distant,
            light: Vec3::ONE,
            range: 1.0,
            file_from_node: DMat4::IDENTITY,
            joint: 0,
        };
        scene.surroundings.lamps.extend((transmission > 0.0).then_some(lamp));
        scene
    })
}

/// Has a renderer ask for every pipeline that its adapter can have, and compiles none.
fn ask_for_every_pipeline(renderer: &mut Renderer) {
    let plain = Settings { size: Size::new(32, 32), software_help: false, ..Settings::default() };
    let looks = [
        Settings { style: Style::Outlined, shadow: true, ..plain },
        Settings { style: Style::Physical, occlusion: true, show_environment: true, ..plain },
        Settings { style: Style::Normals, samples: Samples::One, ..plain },
        Settings { style: Style::Wireframe, samples: Samples::One, ..plain },
    ];
    let own = *capabilities(renderer);
    let weaker = [
        Capabilities { reads_msaa: false, ..own },
        Capabilities { reads_msaa: false, oit: peeling(2), ..own },
    ];
    for scene in scenes() {
        let camera = View::default().camera(&scene, plain.size).unwrap();
        let frame = |settings: &Settings, output| Frame::new(&scene, &camera, settings, output).unwrap();
        let mut frames = looks.map(|settings| frame(&settings, Output::Colour)).to_vec();
        frames.push(frame(&plain, Output::Maps { with_normals: true }));
        frames.push(Frame {
            sketches_lines: true,
            observed_clip_from_view: Some(DMat4::IDENTITY),
            ..frames[0].clone()
        });
        for (frame, variant) in frames
            .iter()
            .map(|frame| (frame, own))
            .chain(frames[..2].iter().flat_map(|frame| weaker.map(|weaker| (frame, weaker))))
        {
            *capabilities(renderer) = variant;
            renderer.gpu.as_mut().unwrap().prepare(
                frame,
                Region { origin: Default::default(), size: plain.size },
                true,
            );
        }
    }
}

/// On Windows, `WGPU_DX12_COMPILER` chooses between FXC and DXC.
#[test]
fn every_shader_variant_compiles() {
    for mut renderer in gpu_renderers() {
        ask_for_every_pipeline(&mut renderer);
        let gpu = renderer.gpu.as_ref().unwrap();
        gpu.resources.pipelines.missing(&gpu.context).unwrap().run();
        assert_eq!(gpu.health.check().map_err(|error| error.to_string()), Ok(()), "{renderer:?}");
        assert!(gpu.resources.pipelines.keys().count() > 100);
    }
}

/// Those of the first adapter, if it can have them all.
fn variants() -> Option<Vec<Shader>> {
    let mut renderer = gpu_renderers().into_iter().next()?;
    needs("an adapter that reads MSAA targets", capabilities(&mut renderer).reads_msaa.then_some(()))?;
    ask_for_every_pipeline(&mut renderer);
    let shaders = renderer.gpu.as_ref().unwrap().resources.pipelines.keys().map(|key| key.shader.clone());
    Some(shaders.collect::<std::collections::HashSet<_>>().into_iter().collect())
}

#[test]
fn the_variants_take_every_flag_and_every_line() {
    let Some(mut variants) = variants() else { return };
    // Those that only OpenGL gets.
    let mut more = variants.clone();
    more.iter_mut().for_each(|shader| shader.flags.retain(|&(name, _)| name != "INVARIANT"));
    variants.extend(more);
    let flags: BTreeSet<_> = variants.iter().flat_map(|shader| shader.flags.iter().copied()).collect();
    let all: BTreeSet<_> = variants
        .iter()
        .flat_map(|shader| shader.wgsl().lines().map(str::to_owned).collect::<Vec<_>>())
        .collect();
    for &(name, _) in &flags {
        assert!(flags.contains(&(name, true)), "{name} is never on");
    }
    for (name, source) in SOURCES {
        let unused = source.lines().find(|line| !line.contains('#') && !all.contains(*line));
        assert_eq!(unused, None, "no variant has this line of {name}.wgsl");
    }
}

#[test]
fn the_variants_translate_for_every_api_and_opaque_ones_have_no_storage() {
    for shader in variants().unwrap_or_default() {
        let label = shader.label();
        let module = naga::front::wgsl::parse_str(&shader.wgsl()).expect(&label);
        let capabilities = naga::valid::Capabilities::MULTISAMPLED_SHADING
            | naga::valid::Capabilities::SHADER_FLOAT16_IN_FLOAT32;
        let info = naga::valid::Validator::new(naga::valid::ValidationFlags::all(), capabilities)
            .validate(&module)
            .expect(&label);
        let has_storage = module
            .global_variables
            .iter()
            .any(|(_, global)| matches!(global.space, naga::AddressSpace::Storage { .. }));
        assert_eq!(has_storage, ["oit_append", "oit_resolve"].contains(&shader.name), "{label}");

        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        let (metal, _) = msl::write_string(&module, &info, &options, &Default::default()).expect(&label);
        let mut direct3d = String::new();
        hlsl::Writer::new(&mut direct3d, &Default::default(), &Default::default())
            .write(&module, &info, None)
            .expect(&label);
        assert_eq!(spv::write_vec(&module, &info, &Default::default(), None).expect(&label)[0], 0x0723_0203);
        for entry in &module.entry_points {
            assert!(metal.contains(&entry.name) && direct3d.contains(&entry.name), "{label}");
            let version = glsl::Version::Embedded { version: 300, is_webgl: true };
            let options = glsl::Options { version, ..Default::default() };
            let stage = glsl::PipelineOptions {
                shader_stage: entry.stage,
                entry_point: entry.name.clone(),
                multiview: None,
            };
            let mut webgl = String::new();
            let written = glsl::Writer::new(&mut webgl, &module, &info, &options, &stage, Default::default())
                .and_then(|mut writer| writer.write());
            assert!(written.is_ok() || has_storage, "{label}");
        }
    }
}
