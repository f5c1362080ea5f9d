//! The real window under Xvfb, driven by xdotool.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use monge::Picture;
use monge::glam::{DVec3, dvec3};

use crate::support::*;

/// Ends a process when a test fails.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

struct Desktop {
    folder: Folder,
    display: String,
    _server: Process,
}

struct Window<'a> {
    desktop: &'a Desktop,
    id: String,
    process: Process,
}

/// The limit only ends a test that has failed; a slow machine just waits longer.
#[track_caller]
fn wait_for<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(90), "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

impl Desktop {
    fn start() -> Option<Self> {
        if !["Xvfb", "xdotool", "xclip", "import"].into_iter().all(has_tool) || renderers().len() < 3 {
            return None;
        }
        let mut server = Command::new("Xvfb");
        server
            .args(["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "2400x900x24"])
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut server = Process(server.spawn().unwrap());
        let mut number = String::new();
        BufReader::new(server.0.stdout.take().unwrap()).read_line(&mut number).unwrap();
        Some(Self { folder: Folder::new(), display: format!(":{}", number.trim()), _server: server })
    }

    fn command(&self, line: &str) -> Command {
        let mut command = self.folder.command("sh");
        command.args(["-c", line]).env("DISPLAY", &self.display).env_remove("WAYLAND_DISPLAY");
        command
    }

    fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line))
    }

    fn open(&self, line: &str) -> Window<'_> {
        let process = Process(self.command(&format!("exec {line} >out.txt 2>err.txt")).spawn().unwrap());
        let id = wait_for("the window", || {
            self.run("xdotool search --onlyvisible --name Monge").out.lines().next().map(str::to_owned)
        });
        self.run(&format!("xdotool windowfocus --sync {id}")).exits(0);
        Window { desktop: self, id, process }
    }
}

impl Window<'_> {
    fn send(&self, words: &str) {
        self.desktop.run(&format!("xdotool {}", words.replace("ID", &self.id))).exits(0);
    }

    #[track_caller]
    fn expect_title(&self, title: &str) {
        wait_for(title, || {
            self.desktop.run(&format!("xdotool getwindowname {}", self.id)).out.contains(title).then_some(())
        });
    }

    #[track_caller]
    fn expect_picture(&self, what: &str, is_right: impl Fn(&Picture) -> bool) -> Picture {
        let screenshot = || {
            Picture::from_png(
                &self.desktop.run(&format!("import -silent -quality 10 -window {} png24:-", self.id)).bytes,
            )
            .ok()
        };
        wait_for(what, || screenshot().filter(&is_right))
    }

    /// Waits until the window shows just what `monge render` gives.
    #[track_caller]
    fn expect_same_as(&self, file: &str) {
        let rendered = self.desktop.folder.picture(file);
        assert!(!rendered.is_blank());
        self.expect_picture(file, |shown| {
            monge::compare(&rendered, shown, &Default::default()).is_ok_and(|comparison| comparison.equal)
        });
    }

    /// The processor time that it has used, in clock ticks.
    fn ticks(&self) -> u64 {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.process.0.id())).unwrap();
        stat.split(' ').skip(13).take(2).map(|field| field.parse::<u64>().unwrap()).sum()
    }

    fn quit(mut self) {
        self.send("key ctrl+q");
        assert!(
            wait_for("the end", || self.process.0.try_wait().unwrap()).success(),
            "{}",
            self.desktop.folder.text("err.txt")
        );
    }
}

fn has_roof(picture: &Picture) -> bool {
    picture
        .pixels()
        .iter()
        .filter(|&&[red, green, blue, _]| red > 120 && green < red - 50 && blue < green)
        .count()
        > 2000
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
                .monge(&format!("render house.obj --camera house-{name}.json --style {style} -o saved.png"))
                .exits(0);
            window.expect_same_as("saved.png");
        }
    }
    let mut before = window.expect_picture("any picture", |_| true);
    for key in ["g", "l", "o", "q", "h"] {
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
