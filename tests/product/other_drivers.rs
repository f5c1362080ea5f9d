//! A second Vulkan, the path for hardware, and the validation layer.

use std::path::Path;

use monge::camera::View;
use monge::{Backend, Renderer, Scene, Style};

use crate::drivers::{lavapipe, rerun_on, stand_in, swiftshader};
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
                .says("48 of 48");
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
