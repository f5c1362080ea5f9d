//! Xvfb with a real window on it, which xdotool drives.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use monge::Picture;

use crate::support::*;

/// Ends a process when a test fails.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Desktop {
    pub folder: Folder,
    display: String,
    _server: Process,
}

pub struct Window<'a> {
    desktop: &'a Desktop,
    id: String,
    process: Process,
}

/// The limit only ends a test that has failed; a slow machine just waits longer.
#[track_caller]
pub fn wait_for<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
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
    pub fn start() -> Option<Self> {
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

    pub fn command(&self, line: &str) -> Command {
        let mut command = self.folder.command("sh");
        command.args(["-c", line]).env("DISPLAY", &self.display).env_remove("WAYLAND_DISPLAY");
        command
    }

    pub fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line))
    }

    pub fn open(&self, line: &str) -> Window<'_> {
        let process = Process(self.command(&format!("exec {line} >out.txt 2>err.txt")).spawn().unwrap());
        let id = wait_for("the window", || {
            self.run("xdotool search --onlyvisible --name Monge").out.lines().next().map(str::to_owned)
        });
        self.run(&format!("xdotool windowfocus --sync {id}")).exits(0);
        Window { desktop: self, id, process }
    }
}

impl Window<'_> {
    pub fn send(&self, words: &str) {
        self.desktop.run(&format!("xdotool {}", words.replace("ID", &self.id))).exits(0);
    }

    #[track_caller]
    pub fn expect_title(&self, title: &str) {
        wait_for(title, || {
            self.desktop.run(&format!("xdotool getwindowname {}", self.id)).out.contains(title).then_some(())
        });
    }

    #[track_caller]
    pub fn expect_picture(&self, what: &str, is_right: impl Fn(&Picture) -> bool) -> Picture {
        let screenshot = || {
            Picture::from_png(
                &self
                    .desktop
                    .run(&format!("timeout 30 import -silent -quality 10 -window {} png24:-", self.id))
                    .bytes,
            )
            .ok()
        };
        wait_for(what, || screenshot().filter(&is_right))
    }

    /// Waits until the window shows just what `monge render` gives.
    #[track_caller]
    pub fn expect_same_as(&self, file: &str) {
        let rendered = self.desktop.folder.picture(file);
        assert!(!rendered.is_blank());
        self.expect_picture(file, |shown| {
            monge::compare(&rendered, shown, &Default::default()).is_ok_and(|comparison| comparison.equal)
        });
    }

    /// The processor time that it has used, in clock ticks.
    pub fn ticks(&self) -> u64 {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.process.0.id())).unwrap();
        stat.split(' ').skip(13).take(2).map(|field| field.parse::<u64>().unwrap()).sum()
    }

    pub fn quit(mut self) {
        self.send("key ctrl+q");
        assert!(
            wait_for("the end", || self.process.0.try_wait().unwrap()).success(),
            "{}",
            self.desktop.folder.text("err.txt")
        );
    }
}
