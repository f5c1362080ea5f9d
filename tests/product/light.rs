//! Environments, and what they light, against closed forms and a path tracer.

use std::f64::consts::{PI, TAU};
use std::io::Cursor;

use image::{DynamicImage, ImageFormat, Rgb32FImage};
use monge::camera::{ProjectionName, View, Viewport};
use monge::glam::{DMat4, DVec3, dvec2, dvec3};
use monge::{Colour, Environment, Material, Scene, Style, ToneMap};

use crate::support::*;

/// An equirectangular picture of a radiance, 128 texels wide.
pub fn panorama(format: ImageFormat, radiance: impl Fn(DVec3) -> DVec3) -> Vec<u8> {
    let texel = |x: u32, y: u32| {
        let around = TAU * ((f64::from(x) + 0.5) / 128.0 - 0.5);
        let down = PI * (f64::from(y) + 0.5) / 64.0;
        image::Rgb(
            radiance(dvec3(down.sin() * around.cos(), down.cos(), down.sin() * around.sin()))
                .as_vec3()
                .to_array(),
        )
    };
    let mut bytes = Cursor::new(Vec::new());
    DynamicImage::from(Rgb32FImage::from_fn(128, 64, texel)).write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

pub fn environment(radiance: impl Fn(DVec3) -> DVec3) -> Environment {
    Environment::open(Folder::new().write("sky.exr", panorama(ImageFormat::OpenExr, radiance))).unwrap()
}

/// Each direction has a colour of its own.
pub fn compass(direction: DVec3) -> DVec3 {
    0.5 + 0.4 * direction
}

fn white_ball(metallic: f32, roughness: f32) -> Scene {
    Scene::from(
        ball().with_material(Material::new(Colour::WHITE).with_metallic_roughness(metallic, roughness)),
    )
}

#[test]
fn spheres_are_nearer_to_cycles_than_three_js_is() {
    const THREE_JS_ERROR: f64 = 2.25;
    let folder = Folder::new();
    let traced = monge::Picture::open(in_project("tests/data/spheres-cycles.png")).unwrap();
    let is_inner = |&(x, y): &(u32, u32)| {
        (1..319).contains(&x)
            && (1..127).contains(&y)
            && (0..9).all(|step| traced.pixel(x + step % 3 - 1, y + step / 3 - 1)[3] == 255)
    };
    let inner: Vec<_> = positions(&traced).filter(is_inner).collect();
    let error = |options: &str| {
        let data = in_project("tests/data");
        let mut command = folder.command(MONGE);
        command.arg("render").arg(data.join("spheres.glb")).arg("--environment").arg(data.join("sky.hdr"));
        let words = "-p orthographic --eye 0,0,5 --target 0,0,0 --bounds -2.5,2.5,-1,1 --size 320x128 --tone-map none -o a.png";
        Run::of(command.args(words.split(' ')).args(options.split(' '))).exits(0);
        let ours = folder.picture("a.png");
        let at = |&(x, y): &(u32, u32)| {
            (0..3).map(|at| f64::from(ours.pixel(x, y)[at].abs_diff(traced.pixel(x, y)[at]))).sum::<f64>()
        };
        inner.iter().map(at).sum::<f64>() / (3 * inner.len()) as f64
    };
    for backend in gpu_backends().into_iter().chain(["cpu".to_owned()]) {
        assert!(error(&format!("--backend {backend}")) < THREE_JS_ERROR);
    }
    assert!(error("--environment-rotation 10") > THREE_JS_ERROR);
}

#[test]
fn in_a_white_furnace_a_white_ball_cannot_be_seen() {
    let mut settings = measuring_light(48, 48);
    settings.exposure = -1.0;
    settings.show_environment = true;
    let furnace = environment(|_| DVec3::ONE);
    for mut renderer in renderers() {
        for (metallic, roughness) in
            [(1.0, 0.0), (1.0, 0.3), (1.0, 0.6), (1.0, 1.0), (0.0, 0.1), (0.0, 1.0), (0.5, 0.5)]
        {
            let mut scene = white_ball(metallic, roughness);
            scene.set_environment(furnace.clone());
            let picture = draw(&mut renderer, &scene, View::default(), &settings);
            picture.pixels().iter().for_each(|&pixel| assert_light(pixel, [0.5; 3]));
        }
    }
}

#[test]
fn a_mirror_ball_reflects_each_pixels_own_projector() {
    let mut scene = white_ball(1.0, 0.0);
    scene.set_environment(environment(compass));
    let mut settings = measuring_light(64, 64);
    settings.show_environment = true;
    let mut off_axis = View::new(ProjectionName::OnePoint);
    off_axis.eye = Some(dvec3(2.5, 1.5, 3.0));
    let names = [
        ProjectionName::Perspective,
        ProjectionName::Isometric,
        ProjectionName::Cavalier,
        ProjectionName::Military,
    ];
    for mut renderer in renderers() {
        for view in names.map(View::new).into_iter().chain([off_axis]) {
            let camera = view.camera(&scene, settings.size).unwrap();
            let picture = renderer.render(&scene, &camera, &settings).unwrap();
            let mut on_ball = 0;
            for (x, y) in positions(&picture) {
                let ray = camera.ray(dvec2(x.into(), y.into()) + 0.5, &Viewport::new(settings.size));
                let closest = ray.origin.reject_from(ray.direction);
                if closest.length() > 1.01 {
                    assert_light(picture.pixel(x, y), compass(ray.direction));
                } else if closest.length() < 0.85 {
                    let normal = closest - ray.direction * (1.0 - closest.length_squared()).sqrt();
                    assert_light(picture.pixel(x, y), compass(ray.direction.reflect(normal)));
                    on_ball += 1;
                }
            }
            assert!(on_ball > 300);
        }
    }
}

#[test]
fn the_environment_stands_on_the_models_up_and_turns_about_it() {
    let folder = Folder::new();
    folder.write("sky.hdr", panorama(ImageFormat::Hdr, compass));
    folder.write("mirror.mtl", "newmtl m\nKd 1 1 1\nPm 1\nPr 0\n");
    folder.write("mirror.obj", "mtllib mirror.mtl\nusemtl m\n".to_owned() + &folder.text("cube.obj"));
    for (options, seen) in [
        ("-p front", DVec3::Z),
        ("-p top", DVec3::Y),
        ("-p top --up z", DVec3::Y),
        ("-p front --up z", DVec3::Z),
        ("-p right --up z", DVec3::X),
        // A quarter turn anticlockwise takes what was on the left to the front.
        ("-p front --environment-rotation 90", DVec3::NEG_X),
    ] {
        folder
            .monge(&format!(
                "render mirror.obj --environment sky.hdr --tone-map none --size 9x9 {options} -o a.png"
            ))
            .exits(0);
        assert_light(middle(&folder.picture("a.png")), compass(seen));
    }
}

#[test]
fn exposure_and_the_neutral_tone_map_follow_their_formulas() {
    let mut scene = Scene::from(plate(1.0, 0.0));
    scene.set_environment(environment(|_| dvec3(0.5, 0.25, 0.125)));
    let mut settings = measuring_light(8, 8);
    settings.show_environment = true;
    let mut away = View::new(ProjectionName::Front);
    away.target = Some(DVec3::X * 100.0);
    away.pixels_per_unit = Some(1.0);
    // At 2 stops the peak is 1.96 after the offset. It becomes 1 − 0.24²/1.44 = 0.96, with 3/23 of it white.
    let rolled_off = dvec3(1.96, 0.96, 0.46) * (0.96 / 1.96) * (20.0 / 23.0) + 0.96 * 3.0 / 23.0;
    for mut renderer in renderers() {
        for (tone_map, stops, expected) in [
            (ToneMap::None, 1.5, dvec3(1.0, 0.5_f64.sqrt(), 0.125_f64.sqrt())),
            (ToneMap::Neutral, 0.0, dvec3(0.46, 0.21, 0.085)),
            (ToneMap::Neutral, -2.0, dvec3(0.125, 0.0625, 0.03125) - (0.03125 - 6.25 / 1024.0)),
            (ToneMap::Neutral, 2.0, rolled_off),
        ] {
            settings.tone_map = tone_map;
            settings.exposure = stops;
            assert_light(middle(&draw(&mut renderer, &scene, away, &settings)), expected);
        }
    }
}

#[test]
fn texels_that_are_no_numbers_do_no_harm() {
    let spoiled = |direction: DVec3| match direction.to_array() {
        [0.99..=1.0, ..] => DVec3::NAN,
        [_, 0.99..=1.0, _] => DVec3::INFINITY,
        [.., 0.99..=1.0] => dvec3(0.3, f64::NEG_INFINITY, 0.3),
        _ => DVec3::splat(0.3),
    };
    let mut scene = white_ball(1.0, 0.4);
    scene.set_environment(environment(spoiled));
    assert_light(middle(&draw_on_cpu(&scene, ProjectionName::Front, &measuring_light(9, 9))), [0.3; 3]);
}

#[test]
fn a_damaged_or_huge_environment_is_an_error_that_names_it() {
    let folder = Folder::new();
    let header = |size: &str| format!("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n{size}\n").into_bytes();
    let cut_short = |format| panorama(format, compass)[..2000].to_vec();
    for (bytes, cause) in [
        (header("-Y 100000 +X 200000"), "the limit is"),
        (header("-Y 8000 +X 16000"), "in only"),
        (header("-Y 0 +X 0"), "has no pixels"),
        (cut_short(ImageFormat::Hdr), "not a readable Radiance"),
        (cut_short(ImageFormat::OpenExr), "not a readable OpenEXR"),
        (Vec::new(), "is not a Radiance"),
    ] {
        folder.write("sky.hdr", bytes);
        folder.monge("render cube.obj --environment sky.hdr -o a.png").exits(2).says("sky.hdr").says(cause);
    }
    folder
        .monge("render cube.obj --environment stduio -o a.png")
        .exits(2)
        .says("not studio, a colour or a file");

    let mut random = fastrand::Rng::with_seed(15);
    for format in [ImageFormat::Hdr, ImageFormat::OpenExr] {
        let sound = panorama(format, compass);
        let opens = |_: &u32| {
            let mut bytes = sound.clone();
            (0..3).for_each(|_| bytes[random.usize(..420)] = random.u8(..));
            Environment::open(folder.write("damaged", bytes)).is_ok()
        };
        assert!((0..150).filter(opens).count() < 150);
    }
}

#[test]
fn a_suite_takes_an_environment_from_its_own_folder() {
    let folder = Folder::new();
    folder.write("suite/sky.hdr", panorama(ImageFormat::Hdr, compass));
    let suite = |more: &str| {
        let case = "[[case]]\nname = 'a'\nmodel = '../cube.obj'\nsize = '64x48'\nenvironment = 'sky.hdr'\nshadow = true\nsamples = 16\n";
        folder.write("suite/monge.toml", format!("version = 1\n{case}{more}"))
    };
    suite("");
    folder.monge("check suite/monge.toml --update").exits(0);
    folder.monge("check suite/monge.toml").exits(0);
    suite("exposure = -0.5");
    folder.monge("check suite/monge.toml").exits(1);
}

#[test]
fn auto_is_physical_only_for_a_scene_with_such_materials() {
    let mut scene = Scene::from(ball());
    for expected in [Style::Shaded, Style::Physical] {
        let draw = |style| draw_on_cpu(&scene, ProjectionName::Front, &plain(32, 32, style));
        assert!(draw(Style::Auto) == draw(expected) && draw(Style::Shaded) != draw(Style::Physical));
        scene.add(
            ball().with_material(Material::default().with_metallic_roughness(1.0, 0.2)),
            [DMat4::from_translation(DVec3::X)],
        );
    }
}

#[test]
fn each_function_of_the_shaders_has_a_twin_of_its_name() {
    let text = |path: String| std::fs::read_to_string(in_project(&path)).unwrap();
    let shared = ["light/table", "light/reflectance"].map(|name| text(format!("src/{name}.rs"))).concat();
    for (shader, rust) in [
        ("reflection", "physical/reflection"),
        ("environment", "physical/environment"),
        ("occlusion", "occlusion"),
    ] {
        let twins = text(format!("src/render/cpu/{rust}.rs")) + &shared;
        let source = text(format!("shaders/{shader}.wgsl"));
        for start in source
            .lines()
            .filter(|line| line.starts_with("fn "))
            .filter_map(|line| line.split_inclusive('(').next())
        {
            assert!(twins.contains(start), "{start}) of {shader}.wgsl");
        }
    }
}
