//! A second Vulkan, older OpenGL, the path for hardware, and the validation layer.

use std::path::Path;

use monge::camera::View;
use monge::{Backend, Renderer, Scene, Style};

use crate::drivers::{lavapipe, older_opengl, rerun_on, rerun_with, stand_in, swiftshader};
use crate::needs::needs;
use crate::support::*;

fn run_on(folder: &Folder, manifest: &Path, line: &str) -> Run {
    let mut shell = folder.command("sh");
    Run::of(shell.args(["-c", line]).env("VK_ICD_FILENAMES", manifest).env_remove("VK_DRIVER_FILES"))
}

#[test]
fn verify_passes_on_every_vulkan_at_any_size() {
    let folder = Folder::new();
    for (manifest, name) in
        [(lavapipe(), "llvmpipe"), (swiftshader(), "SwiftShader"), (stand_in(), "stand-in")]
    {
        let Some(manifest) = manifest else { continue };
        for options in [
            "--size 320x240",
            "--size 401x299 --samples 1",
            "--size 97x131 --style outlined --depth-mode standard",
            "--size 120x90 --style physical --occlusion on --shadow on",
        ] {
            run_on(&folder, &manifest, &format!("monge verify --backend vulkan {options}"))
                .exits(0)
                .says(name)
                .says("54 of 54");
        }
    }
}

#[test]
fn the_pictures_that_geometry_decides_are_right_on_them_too() {
    for manifest in [swiftshader(), stand_in()].into_iter().flatten() {
        rerun_on(
            &manifest,
            &[
                "order::",
                "materials::",
                "mirror_ball",
                "has_no_holes",
                "keeps_both_sides",
                "inside_out",
                "translucent_models_verify",
            ],
        );
    }
}

#[test]
fn older_opengl_draws_glass_textures_skins_and_physical_light() {
    let folder = Folder::new();
    for environment in older_opengl() {
        for options in [
            "--size 160x120",
            "--size 120x90 --style physical --occlusion on --shadow on --depth-mode standard",
        ] {
            let mut verify = folder.command(MONGE);
            Run::of(verify.arg("verify").args(options.split(' ')).envs(environment))
                .exits(0)
                .says("54 of 54");
        }
        rerun_with(&environment, &["order::"]);
    }
}

#[test]
fn softpipe_is_software_and_draws_four_samples() {
    if older_opengl().is_empty() {
        return;
    }
    let folder = Folder::new();
    let info = folder.shell("GALLIUM_DRIVER=softpipe WGPU_BACKEND=gl monge info --json").exits(0).json();
    assert_eq!(
        (&info["adapters"][0]["name"], &info["adapters"][0]["software"]),
        (&"softpipe".into(), &true.into())
    );
    folder
        .shell("GALLIUM_DRIVER=softpipe monge verify house.obj -p isometric --backend gl --size 80x60")
        .exits(0);
}

#[test]
fn the_help_for_software_drivers_has_no_holes() {
    let Some(mut renderer) = needs("a Vulkan driver", Renderer::new(Backend::Vulkan).ok()) else { return };
    let scene = Scene::from(torus(1000, 500));
    let mut settings = plain(640, 480, Style::Unlit);
    let helped = draw(&mut renderer, &scene, View::default(), &settings);
    settings.software_help = false;
    assert!(helped == draw(&mut renderer, &scene, View::default(), &settings) && !helped.is_blank());
}

#[test]
fn the_validation_layer_is_silent() {
    let layer = Path::new("/usr/share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json");
    let Some(()) = needs("Vulkan's validation layer", layer.exists().then_some(())) else { return };
    let folder = Folder::new();
    folder.write("vk_layer_settings.txt", LAYER_SETTINGS);
    for manifest in [lavapipe(), stand_in()].into_iter().flatten() {
        for options in [
            "--style outlined",
            "cube.obj --colour '#ff000080' -p isometric",
            "cube.obj --colour '#ff000080' -p isometric --samples 1 --background transparent",
            "cube.obj --style wireframe -p top",
        ] {
            let line = format!(
                "VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation monge verify --backend vulkan --size 200x150 {options}"
            );
            run_on(&folder, &manifest, &line).exits(0);
            // The layer makes its log when it starts, so an empty one shows that it ran.
            assert_eq!(folder.text("layer.log"), "", "{options}");
            std::fs::remove_file(folder.path("layer.log")).unwrap();
        }
    }
}

const LAYER_SETTINGS: &str = "\
khronos_validation.debug_action = VK_DBG_LAYER_ACTION_LOG_MSG
khronos_validation.log_filename = layer.log
khronos_validation.report_flags = error,warn
";

#[test]
fn an_adapter_that_makes_no_device_is_passed_over() {
    let Some(manifest) = stand_in() else { return };
    let folder = Folder::new();
    let run = run_on(
        &folder,
        &manifest,
        "STAND_IN=no-device monge render cube.obj -p top,front --backend gpu -o {projection}.png",
    )
    .exits(0);
    assert_eq!(run.err.matches("Gl in place of stand-in, Vulkan").count(), 1, "{}", run.err);
    run_on(&folder, &manifest, "STAND_IN=no-device monge render cube.obj --backend vulkan -o a.png")
        .exits(2)
        .says("stand-in");
}

#[test]
fn an_adapter_whose_pipelines_fail_is_passed_over_with_one_warning() {
    let Some(manifest) = stand_in() else { return };
    let folder = Folder::new();
    let run = |words: &str| run_on(&folder, &manifest, &format!("STAND_IN=no-pipeline monge {words}"));
    folder.monge("render cube.obj -p top --backend cpu -o expected.png").exits(0);
    for (options, successor) in [("", "CPU"), ("--style physical", "CPU"), ("--backend gpu", "Gl")] {
        let said = run(&format!(
            "render cube.obj -p top,front {options} --depth-out {{projection}}.npy -o {{projection}}.png"
        ))
        .exits(0)
        .err;
        assert!(
            said.lines().count() == 1 && said.contains(&format!("{successor} in place of stand-in, Vulkan")),
            "{said}"
        );
    }
    assert_same(&folder.picture("expected.png"), &folder.picture("top.png"));
    run("render cube.obj --backend vulkan -o a.png").exits(2).says("stand-in");
    run("verify cube.obj --size 64x64").exits(2).says("the graphics device failed");
}
