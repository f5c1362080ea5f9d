//! `verify` must tell each classic fault of a GPU path from a sound one.

use super::*;
use crate::camera::DepthMode;
use crate::camera::transform::turn;
use crate::render::gpu::view::{Conversion, convert};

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
    for mut renderer in gpu_renderers() {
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
    for mut renderer in gpu_renderers() {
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
    for mut renderer in gpu_renderers() {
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

#[test]
fn a_wrong_blend_order_is_caught() {
    for mut renderer in gpu_renderers() {
        let mut judge = |max_layers: Option<u32>| {
            max_layers.inspect(|&max_layers| capabilities(&mut renderer).oit = peeling(max_layers));
            capabilities(&mut renderer).reads_msaa &= max_layers.is_none();
            verdict(&mut renderer, &crossing_panes(), ProjectionName::Perspective, Settings::default())
        };
        assert_eq!([None, Some(3), Some(1)].map(&mut judge), [Verdict::Pass, Verdict::Pass, Verdict::Fail]);
    }
}

#[test]
fn a_bone_that_is_a_degree_off_is_caught() {
    let right = bent_tube(Material::default(), true);
    let scene_of = |mesh: Arc<Mesh>| {
        let mut scene = Scene::new();
        scene.add_part(None, "tube", mesh, DMat4::IDENTITY).map(|_| scene).unwrap()
    };
    let scene = scene_of(Arc::clone(&right));
    // Only what the vertex shader is given is wrong: the CPU's vertices are the right ones.
    let pose = right.pose.as_ref().unwrap();
    let mut wrong = Arc::into_inner(pose.deformable.posed(&pose.weights, &pose.bones)).unwrap();
    wrong.pose.as_mut().unwrap().bones[1] *= DMat4::from_mat3(turn(1.0, DVec3::Z));
    let wrong = scene_of(Arc::new(wrong));
    for mut renderer in gpu_renderers() {
        let verdicts = [&scene, &wrong]
            .map(|scene| verdict(&mut renderer, scene, ProjectionName::Front, Settings::default()));
        assert_eq!(verdicts, [Verdict::Pass, Verdict::Fail]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_other_drivers_tell_right_from_wrong_too() {
    use crate::drivers::{older_opengl, rerun_on, rerun_with, stand_in, swiftshader};
    for manifest in [swiftshader(), stand_in()].into_iter().flatten() {
        rerun_on(&manifest, &["is_caught", "limits::"]);
    }
    for environment in older_opengl() {
        rerun_with(&environment, &["is_caught", "skins_agree", "variant_compiles"]);
    }
}
