//! The real window.

use std::time::Duration;

use monge::Picture;
use monge::glam::{DVec3, dvec3};

use crate::desktop::{Desktop, wait_for};
use crate::drivers::stand_in;
use crate::support::*;

fn is_roof([red, green, blue, _]: [u8; 4]) -> bool {
    red > 120 && green < red - 50 && blue < green
}

fn has_roof(picture: &Picture) -> bool {
    picture.pixels().iter().filter(|&&pixel| is_roof(pixel)).count() > 2000
}

#[test]
fn keys_change_the_view_and_what_is_saved_reproduces_it() {
    let Some(desktop) = Desktop::start() else { return };
    let window = desktop.open("monge house.obj --size 640x480");
    let folder = &desktop.folder;
    window.expect_picture("the house", has_roof);
    window.send("key Tab x");
    for (keys, name) in [
        ("KP_7", "top"),
        ("ctrl+3", "left"),
        ("9 a", "dimetric"),
        ("5", "perspective"),
        ("c c", "cabinet"),
        ("v v", "two-point"),
    ] {
        window.send(&format!("key {keys}"));
        window.expect_title(&format!("house.obj - {name} -"));
        if ["cabinet", "two-point"].contains(&name) {
            window.send("mousemove --window ID 300 200 mousedown 1 mousemove --window ID 260 220 mouseup 1 click 4 key e key ctrl+s key F12 key F12 key ctrl+c");
            let line = wait_for("the clipboard", || {
                Some(desktop.run("xclip -o -selection clipboard").out).filter(|line| line.contains(name))
            });
            assert!(line.contains("--azimuth"), "{line}");
            folder.shell(&line.replace("-o house", "-o copied")).exits(0);
            window.expect_same_as(&format!("copied-{name}.png"));
            window.expect_same_as(&format!("house-{name}-2.png"));
            let style = if name == "cabinet" { "outlined" } else { "lines" };
            folder
                .monge(&format!("render house.obj --camera house-{name}.json --style {style} --clean-lines on -o saved.png"))
                .exits(0);
            window.expect_same_as("saved.png");
        }
    }
    let mut before = window.expect_picture("any picture", |_| true);
    for key in ["g", "s", "l", "o", "q", "h"] {
        window.send(&format!("key {key}"));
        before = window.expect_picture(key, |picture| *picture != before);
    }
    wait_for("a second without work", || {
        let ticks = window.ticks();
        std::thread::sleep(Duration::from_secs(1));
        (window.ticks() == ticks).then_some(())
    });
    window.quit();
    assert_eq!(folder.text("err.txt"), "");
}

#[test]
fn files_step_and_reload_and_a_bad_one_leaves_the_last_model_up() {
    let Some(desktop) = Desktop::start() else { return };
    let window = desktop.open("monge cube.obj -p front --size 640x480 --style unlit --colour red");
    let folder = &desktop.folder;
    let red = |picture: &Picture| picture.pixels().iter().filter(|&&pixel| pixel == [255, 0, 0, 255]).count();
    let whole = red(&window.expect_picture("the cube", |picture| red(picture) > 50_000));

    // The camera stays, so half the cube is half the pixels.
    let is_half = |picture: &Picture| red(picture).abs_diff(whole / 2) < 1000;
    folder.write("cube.obj", box_obj(DVec3::ZERO, dvec3(100.0, 50.0, 100.0)));
    let half = window.expect_picture("half the cube", is_half);
    folder.write("cube.obj", "v 0 0 0\nf 1 2 3");
    window.expect_picture("a message over the model", |picture| is_half(picture) && *picture != half);
    wait_for("the message", || folder.text("err.txt").contains("line 2 names vertex 2 of 1").then_some(()));
    window.send("key Right");
    window.expect_title("house.obj - front");
    window.expect_picture("the house", has_roof);
    window.quit();
}

#[test]
fn it_survives_any_size_on_both_back_ends() {
    let Some(desktop) = Desktop::start() else { return };
    for line in [
        "monge --backend vulkan --size 600x400",
        "env WINIT_X11_SCALE_FACTOR=1.5 monge view --backend gl --size 900x500",
    ] {
        let window = desktop.open(line);
        window.expect_title("house.obj - perspective");
        window.expect_picture("the house", has_roof);
        window.send("windowsize --sync ID 1 1 key o windowunmap --sync ID windowmap --sync ID windowfocus --sync ID windowsize --sync ID 2300 500");
        window.expect_picture("the wide window", |picture| {
            picture.size().width == 2300 && has_roof(picture) && picture.pixel(2295, 3) == [255; 4]
        });
        window.quit();
    }
    Run::of(desktop.command("monge").envs(NO_DRIVER).env_remove("VK_DRIVER_FILES"))
        .exits(2)
        .says("mesa-vulkan-drivers")
        .says("monge render");
}

#[test]
fn with_no_display_it_points_to_render() {
    Run::of(Folder::new().command(MONGE).arg("cube.obj").env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY"))
        .exits(2)
        .says("monge render");
}

/// The start of a line that runs on the stand-in for hardware.
fn on_stand_in(mode: &str) -> Option<String> {
    Some(format!("env -u VK_DRIVER_FILES STAND_IN={mode} VK_ICD_FILENAMES='{}'", stand_in()?.display()))
}

#[test]
fn an_adapter_that_cannot_present_is_passed_over() {
    let Some((desktop, driver)) = Desktop::start().zip(on_stand_in("no-swapchain")) else { return };
    let window = desktop.open(&format!("{driver} monge --size 640x480"));
    window.expect_picture("the house", has_roof);
    window.quit();
    let said = desktop.folder.text("err.txt");
    assert_eq!(said.matches("in place of stand-in, Vulkan (it cannot show").count(), 1, "{said}");
}

#[test]
fn an_adapter_whose_pipelines_fail_is_passed_over() {
    let Some((desktop, driver)) = Desktop::start().zip(on_stand_in("no-pipeline")) else { return };
    let window = desktop.open(&format!("{driver} monge --size 640x480"));
    window.expect_picture("the house", has_roof);
    window.quit();
    let said = desktop.folder.text("err.txt");
    assert!(said.lines().count() == 1 && said.contains("Gl in place of stand-in, Vulkan"), "{said}");
}

#[test]
fn deep_glass_and_the_depth_cues_arrive_without_a_further_event() {
    let Some(desktop) = Desktop::start() else { return };
    let folder = &desktop.folder;
    let slab = |index: u32| {
        box_obj_from(8 * index + 1, dvec3(0.0, 0.0, index.into()), dvec3(9.0, 9.0, f64::from(index) + 0.5))
    };
    folder.write("slabs.obj", (0..6).map(slab).collect::<String>());
    let options = "slabs.obj -p dimetric --colour '#3070c060' --occlusion on --shadow on --size 400x300";
    for environment in
        ["WGPU_BACKEND=vulkan", "WGPU_BACKEND=gl MESA_GL_VERSION_OVERRIDE=3.3 MESA_GLSL_VERSION_OVERRIDE=330"]
    {
        let window = desktop.open(&format!("env {environment} monge {options}"));
        window.expect_picture("the slabs", |picture| {
            let [red, _, blue, _] = picture.pixel(200, 90);
            blue > red.saturating_add(60)
        });
        window.send("key Tab x F12");
        let saved = wait_for("the picture", || folder.text("out.txt").lines().next().map(str::to_owned));
        window.expect_same_as(&saved);
        window.quit();
    }
}

#[test]
fn it_goes_on_after_losing_its_surface_or_its_device() {
    let Some((desktop, driver)) = Desktop::start().zip(on_stand_in("")) else { return };
    let folder = &desktop.folder;
    let window = desktop.open(&format!("{driver} monge house.obj --size 640x480"));
    window.expect_picture("the house", has_roof);
    window.send("key Tab x");
    for (fault, key, name) in [("lose-surface", "1", "front"), ("lose-device", "7", "top")] {
        folder.write(fault, "");
        window.send(&format!("key {key} key Return key F12"));
        wait_for(fault, || {
            (!folder.path(fault).exists() && folder.path(&format!("house-{name}.png")).exists()).then_some(())
        });
        window.expect_same_as(&format!("house-{name}.png"));
    }
    window.quit();
    assert_eq!(folder.text("err.txt").matches("starting it again").count(), 1, "{}", folder.text("err.txt"));
}

#[test]
fn a_large_model_gets_its_exact_lines_at_rest() {
    let Some((desktop, driver)) = Desktop::start().zip(on_stand_in("")) else { return };
    let folder = &desktop.folder;
    let corner = |index: u32| dvec3((index % 9).into(), (index / 9 % 9).into(), (index / 81).into());
    let boxes = (0..729).map(|index| box_obj_from(8 * index + 1, corner(index), corner(index) + 0.6));
    folder.write("boxes.obj", boxes.collect::<String>());
    let window = desktop.open(&format!("{driver} monge boxes.obj --size 640x480"));
    window.expect_picture("the boxes", |picture| picture.pixel(180, 240) != picture.pixel(0, 0));
    window.send("key Tab x e mousemove --window ID 300 200 mousedown 1 mousemove --window ID 260 220 mouseup 1 key F12");
    wait_for("the picture", || folder.path("boxes-perspective.png").exists().then_some(()));
    window.expect_same_as("boxes-perspective.png");
    window.quit();
}

#[test]
fn a_narrow_window_keeps_the_model_in_view_and_a_dark_desktop_gets_a_dark_panel() {
    let Some(desktop) = Desktop::start() else { return };
    for (environment, size, is_dark) in [
        ("GTK_THEME=Adwaita:dark", "300x600", true),
        ("GTK_THEME=Adwaita WINIT_X11_SCALE_FACTOR=2", "560x500", false),
    ] {
        let window = desktop.open(&format!("env {environment} monge --size {size}"));
        window.expect_picture("the house over the panel", |picture| {
            has_roof(picture) && (picture.pixel(2, picture.size().height - 2)[0] < 60) == is_dark
        });
        window.quit();
    }
}

#[test]
fn a_file_from_the_dialog_opens_and_a_clicked_part_can_be_hidden() {
    let Some(desktop) = Desktop::start() else { return };
    let folder = &desktop.folder;
    // Without a portal the dialog is zenity's, and this stands in for it.
    folder.write("bin/zenity", format!("#!/bin/sh\necho '{}'", folder.path("house.obj").display()));
    folder.shell("chmod +x bin/zenity").exits(0);
    let window = desktop.open(r#"env DBUS_SESSION_BUS_ADDRESS=unix:path=none PATH="$PWD/bin:$PATH" monge cube.obj -p top --size 640x480"#);
    window.send("key ctrl+o");
    window.expect_title("house.obj - top");
    let picture =
        window.expect_picture("the roof", |picture| has_roof(picture) && is_roof(picture.pixel(150, 200)));
    window.send("mousemove --window ID 150 200 click 1 key Delete key ctrl+c");
    window.expect_picture("no roof", |now| !has_roof(now) && now.size() == picture.size());
    let line = wait_for("the clipboard", || {
        Some(desktop.run("xclip -o -selection clipboard").out).filter(|line| !line.is_empty())
    });
    assert!(line.contains("--hide roof"), "{line}");
    window.quit();
}

#[test]
fn an_animation_plays_and_the_copied_line_holds_its_moment() {
    let Some(desktop) = Desktop::start() else { return };
    desktop.folder.write("arm.gltf", include_str!("../data/arm.gltf"));
    let window = desktop.open("monge arm.gltf --animation morph --size 640x480");
    window.send("key Tab x");
    let still = window.expect_picture("the arm", |picture| middle(picture) != picture.pixel(639, 0));
    window.send("key space");
    window.expect_picture("another pose", |picture| *picture != still);
    window.send("key space key ctrl+c");
    let line = wait_for("the clipboard", || {
        Some(desktop.run("xclip -o -selection clipboard").out)
            .filter(|line| line.contains("--animation 3 --time"))
    });
    desktop.folder.shell(&line).exits(0);
    window.expect_same_as("arm-perspective.png");
    window.quit();
}
