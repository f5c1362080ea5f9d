use std::path::{Path, PathBuf};
use std::process::Command;

use monge::camera::{Bounds, ProjectionName, Size, View};
use monge::glam::{DMat4, DVec3};
use monge::{Backend, Colour, Material, Mesh, Picture, Renderer, Samples, Scene, Settings, Style};
use serde_json::Value;

use crate::backends::gpu_renderers;
use crate::needs::needs;

pub const MONGE: &str = env!("CARGO_BIN_EXE_monge");
#[cfg(target_os = "linux")]
pub const NO_DRIVER: [(&str, &str); 2] =
    [("VK_ICD_FILENAMES", "none"), ("__EGL_VENDOR_LIBRARY_FILENAMES", "none")];

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn has_tool(name: &str) -> bool {
    let on_path = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .any(|folder| folder.join(name).exists());
    needs(name, on_path.then_some(())).is_some()
}

/// A scratch folder that starts with the project's models in it.
pub struct Folder(tempfile::TempDir);

pub struct Run {
    pub code: Option<i32>,
    pub bytes: Vec<u8>,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for name in ["house.obj", "house.mtl", "bracket.stl"] {
            std::fs::copy(in_project("assets").join(name), folder.path(name)).unwrap();
        }
        folder.write("cube.obj", box_obj(DVec3::ZERO, DVec3::splat(100.0)));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn picture(&self, name: &str) -> Picture {
        Picture::open(self.path(name)).unwrap()
    }

    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(name)).into_iter().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        let path = std::env::var_os("PATH").unwrap_or_default();
        let folders =
            [Path::new(MONGE).parent().unwrap().to_owned()].into_iter().chain(std::env::split_paths(&path));
        command.current_dir(self.path("")).env("PATH", std::env::join_paths(folders).unwrap());
        command
    }

    /// Runs `monge` with words that are split at spaces.
    pub fn monge(&self, words: &str) -> Run {
        Run::of(self.command(MONGE).args(words.split_whitespace()))
    }

    pub fn shell(&self, line: &str) -> Run {
        Run::of(self.command("sh").args(["-c", line]))
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code(),
            out: text(&output.stdout),
            err: text(&output.stderr),
            bytes: output.stdout,
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(
            self.out.contains(words) || self.err.contains(words),
            "no '{words}' in: {}{}",
            self.out,
            self.err
        );
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

/// The faces of a box, on the corners of `Bounds::corners`.
pub const BOX_FACES: [[u32; 4]; 6] =
    [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];

pub fn box_obj(min: DVec3, max: DVec3) -> String {
    box_obj_from(1, min, max)
}

/// The box's first vertex has the number `first`.
pub fn box_obj_from(first: u32, min: DVec3, max: DVec3) -> String {
    let vertices =
        Bounds::new(min, max).corners().map(|corner| format!("v {} {} {}\n", corner.x, corner.y, corner.z));
    vertices.concat()
        + &BOX_FACES
            .map(|[a, b, c, d]| format!("f {} {} {} {}\n", a + first, b + first, c + first, d + first))
            .concat()
}

pub fn quads(corners: &[DVec3], faces: &[[u32; 4]]) -> Mesh {
    Mesh::new(corners.to_vec(), faces.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect())
        .unwrap()
}

pub fn box_mesh(min: DVec3, max: DVec3) -> Mesh {
    quads(&Bounds::new(min, max).corners(), &BOX_FACES)
}

/// A square in a plane across z.
pub fn plate(half_side: f64, z: f64) -> Mesh {
    quads(
        &[(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
            .map(|(x, y)| DVec3::new(x * half_side, y * half_side, z)),
        &[[0, 1, 2, 3]],
    )
}

pub fn torus(around: u32, across: u32) -> Mesh {
    let point = |index: u32| {
        let [u, v] = [(index / across, around), (index % across, across)]
            .map(|(step, steps)| std::f64::consts::TAU * f64::from(step) / f64::from(steps));
        DVec3::new((2.0 + 0.8 * v.cos()) * u.cos(), 0.8 * v.sin(), (2.0 + 0.8 * v.cos()) * u.sin())
    };
    let face = |index: u32| {
        [(0, 0), (0, 1), (1, 1), (1, 0)]
            .map(|(u, v)| (index / across + u) % around * across + (index + v) % across)
    };
    quads(
        &(0..around * across).map(point).collect::<Vec<_>>(),
        &(0..around * across).map(face).collect::<Vec<_>>(),
    )
}

pub const RED: Colour = Colour::rgb(255, 0, 0);
pub const BLUE: Colour = Colour::rgb(0, 0, 255);

pub fn looking_down_z(name: ProjectionName, distance: f64) -> View {
    let mut view = View::new(name);
    (view.eye, view.target) = (Some(DVec3::Z * distance), Some(DVec3::ZERO));
    view
}

pub fn scene_of(parts: impl IntoIterator<Item = (Mesh, Colour)>) -> Scene {
    let mut scene = Scene::new();
    parts
        .into_iter()
        .for_each(|(mesh, colour)| scene.add(mesh.with_material(Material::new(colour)), [DMat4::IDENTITY]));
    scene
}

/// The CPU renderer, and one for each graphics API that is to be had.
pub fn renderers() -> Vec<Renderer> {
    Renderer::new(Backend::Cpu).into_iter().chain(gpu_renderers()).collect()
}

/// The names that `--backend` has for those APIs.
pub fn gpu_backends() -> Vec<String> {
    gpu_renderers().iter().map(|renderer| format!("{:?}", renderer.backend())).collect()
}

/// One sample on white, so that pixels can be counted.
pub fn plain(width: u32, height: u32, style: Style) -> Settings {
    let mut settings = Settings::default();
    (settings.size, settings.style, settings.samples, settings.background) =
        (Size::new(width, height), style, Samples::One, Colour::WHITE);
    settings
}

pub fn draw(renderer: &mut Renderer, scene: &Scene, view: View, settings: &Settings) -> Picture {
    renderer.render(scene, &view.camera(scene, settings.size).unwrap(), settings).unwrap()
}

pub fn draw_on_cpu(scene: &Scene, name: ProjectionName, settings: &Settings) -> Picture {
    draw(&mut Renderer::new(Backend::Cpu).unwrap(), scene, View::new(name), settings)
}

pub fn positions(picture: &Picture) -> impl Iterator<Item = (u32, u32)> + use<> {
    let Size { width, height } = picture.size();
    (0..height).flat_map(move |y| (0..width).map(move |x| (x, y)))
}

/// The first and last column and row that differ from the top left pixel.
pub fn extent(picture: &Picture) -> [u32; 4] {
    let marked = positions(picture).filter(|&(x, y)| picture.pixel(x, y) != picture.pixel(0, 0));
    marked.fold([u32::MAX, u32::MAX, 0, 0], |[left, top, right, bottom], (x, y)| {
        [left.min(x), top.min(y), right.max(x), bottom.max(y)]
    })
}

pub fn middle(picture: &Picture) -> [u8; 4] {
    picture.pixel(picture.size().width / 2, picture.size().height / 2)
}

#[track_caller]
pub fn assert_colour(actual: [u8; 4], expected: [u8; 4]) {
    assert!(actual.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 2), "{actual:?} is not {expected:?}");
}

#[track_caller]
pub fn assert_same(expected: &Picture, actual: &Picture) {
    let comparison = monge::compare(expected, actual, &Default::default()).unwrap();
    assert!(comparison.equal && !expected.is_blank(), "{comparison:?}");
}

pub fn encode_srgb(linear: f64) -> u8 {
    (255.0 * if linear <= 0.0031308 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 })
        .round() as u8
}

/// An SVG as resvg draws it at 96 dpi, on white.
pub fn rasterised(svg: &str, size: Size) -> Picture {
    let mut pixmap = resvg::tiny_skia::Pixmap::new(size.width, size.height).unwrap();
    pixmap.fill(resvg::tiny_skia::Color::WHITE);
    let tree = resvg::usvg::Tree::from_str(svg, &Default::default(), &Default::default()).unwrap();
    resvg::render(&tree, Default::default(), &mut pixmap.as_mut());
    Picture::new(size, pixmap.data().as_chunks().0.to_vec()).unwrap()
}

pub fn decode_srgb(byte: u8) -> f64 {
    let encoded = f64::from(byte) / 255.0;
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

/// Of radius 1, with exact normals.
pub fn ball() -> Mesh {
    const AROUND: u32 = 96;
    let point = |index: u32| {
        let [u, v] = [index % AROUND, index / AROUND]
            .map(|step| std::f64::consts::TAU * f64::from(step) / f64::from(AROUND));
        DVec3::new(v.sin() * u.cos(), v.cos(), v.sin() * u.sin())
    };
    let mut builder = monge::MeshBuilder::default();
    builder.positions = (0..AROUND * (AROUND / 2 + 1)).map(point).collect();
    builder.normals = builder.positions.iter().map(|point| point.as_vec3()).collect();
    for first in 0..AROUND * AROUND / 2 {
        let next = first / AROUND * AROUND + (first + 1) % AROUND;
        builder.triangles.extend([[first, next, next + AROUND], [first, next + AROUND, first + AROUND]]);
    }
    builder.build().unwrap()
}

/// The style `physical`, in which a pixel is the light itself.
pub fn measuring_light(width: u32, height: u32) -> Settings {
    let mut settings = plain(width, height, Style::Physical);
    settings.tone_map = monge::ToneMap::None;
    settings
}

#[track_caller]
pub fn assert_light(actual: [u8; 4], expected: impl Into<DVec3>) {
    let [red, green, blue] = expected.into().to_array().map(encode_srgb);
    assert_colour(actual, [red, green, blue, 255]);
}
