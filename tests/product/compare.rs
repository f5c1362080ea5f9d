use monge::camera::{ProjectionName, Size, View};
use monge::glam::{DMat4, DVec3, dvec3};
use monge::{Backend, Cause, Colour, Model, Picture, Renderer, Scene, Settings, Style, compare};

use crate::support::*;

fn house() -> Scene {
    Model::load(in_project("assets/house.obj")).unwrap().scene
}

fn picture_of(scene: &Scene, background: Colour) -> Picture {
    let mut settings = Settings::default();
    (settings.size, settings.background) = (Size::new(640, 480), background);
    let camera = View::default().camera(&house(), settings.size).unwrap();
    Renderer::new(Backend::Cpu).unwrap().render(scene, &camera, &settings).unwrap()
}

fn remade(picture: &Picture, pixel: impl Fn(u32, u32) -> [u8; 4]) -> Picture {
    Picture::new(picture.size(), positions(picture).map(|(x, y)| pixel(x, y)).collect()).unwrap()
}

fn shifted(picture: &Picture, dx: i32, dy: i32) -> Picture {
    let Size { width, height } = picture.size();
    remade(picture, |x, y| {
        picture
            .pixel(x.saturating_add_signed(-dx).min(width - 1), y.saturating_add_signed(-dy).min(height - 1))
    })
}

#[track_caller]
fn cause(expected: &Picture, actual: &Picture) -> Option<Cause> {
    let comparison = compare(expected, actual, &Default::default()).unwrap();
    assert!(!comparison.equal, "{comparison:?}");
    comparison.cause
}

#[test]
fn every_renderer_gives_an_equal_picture() {
    let mut settings = Settings::default();
    settings.style = Style::Outlined;
    let pictures: Vec<_> =
        renderers().iter_mut().map(|renderer| draw(renderer, &house(), View::default(), &settings)).collect();
    pictures.iter().for_each(|a| pictures.iter().for_each(|b| assert_same(a, b)));
}

#[test]
fn small_faults_differ_and_get_no_false_cause() {
    let grey = Colour::rgb(200, 205, 210);
    let truth = picture_of(&house(), grey);
    let patched = remade(&truth, |x, y| {
        if (300..306).contains(&x) && (250..256).contains(&y) { [9, 200, 9, 255] } else { truth.pixel(x, y) }
    });
    assert_eq!(
        compare(&truth, &patched, &Default::default()).unwrap().area,
        Some(monge::Area { x: 300, y: 250, width: 6, height: 6 })
    );
    let darker = remade(&truth, |x, y| {
        std::array::from_fn(|channel| {
            (f64::from(truth.pixel(x, y)[channel]) * if channel < 3 { 0.95 } else { 1.0 }) as u8
        })
    });
    let mut with_aerial = house();
    with_aerial.add(box_mesh(dvec3(-1.0, 5.0, 0.0), dvec3(-0.985, 6.2, 0.015)), [DMat4::IDENTITY]);
    for actual in [patched, darker, picture_of(&with_aerial, grey)] {
        assert_eq!([cause(&truth, &actual), cause(&actual, &truth)], [None, None]);
    }
}

#[test]
fn a_small_thing_that_moves_one_pixel_differs() {
    let mut view = View::new(ProjectionName::Front);
    view.zoom = Some(0.05);
    let truth = draw(
        &mut Renderer::new(Backend::Cpu).unwrap(),
        &box_mesh(DVec3::ZERO, DVec3::ONE).into(),
        view,
        &plain(800, 600, Style::Shaded),
    );
    assert_eq!(cause(&truth, &shifted(&truth, 1, 0)), Some(Cause::Shifted { dx: 1, dy: 0 }));
}

#[test]
fn a_line_along_an_edge_is_not_taken_for_rounding() {
    let square = |border: [u8; 4]| {
        let pixel = |index: u32| match (index % 800, index / 800) {
            (100..300, 99) => border,
            (100..300, 100..300) => [150, 150, 150, 255],
            _ => [255; 4],
        };
        Picture::new(Size::new(800, 600), (0..800 * 600).map(pixel).collect()).unwrap()
    };
    let plain = square([255; 4]);
    assert_same(&plain, &square([235, 235, 235, 255]));
    assert_eq!([[0, 0, 0, 255], [255, 0, 0, 255]].map(|line| cause(&plain, &square(line))), [None, None]);
}

#[test]
fn the_usual_mistakes_are_named() {
    let truth = picture_of(&house(), Colour::rgb(200, 205, 220));
    let by_channel = |curve: &dyn Fn(f64) -> u8| {
        remade(&truth, |x, y| {
            std::array::from_fn(|channel| curve(f64::from(truth.pixel(x, y)[channel]) / 255.0))
        })
    };
    let swapped = |[red, green, blue, alpha]: [u8; 4]| [blue, green, red, alpha];
    for (actual, expected) in [
        (remade(&truth, |x, y| truth.pixel(x, 479 - y)), Cause::Flipped),
        (remade(&truth, |x, y| truth.pixel(639 - x, y)), Cause::Mirrored),
        (shifted(&truth, 0, -1), Cause::Shifted { dx: 0, dy: -1 }),
        (shifted(&truth, -37, 52), Cause::Shifted { dx: -37, dy: 52 }),
        (remade(&truth, |x, y| swapped(truth.pixel(x, y))), Cause::RedBlueSwapped),
        (by_channel(&encode_srgb), Cause::SrgbTwice),
        (
            by_channel(&|value| (255.0 * ((value + 0.055) / 1.055).powf(2.4)).round() as u8),
            Cause::SrgbMissing,
        ),
        (remade(&truth, |_, _| [0, 0, 0, 255]), Cause::Blank),
        (picture_of(&house(), Colour::rgb(10, 30, 20)), Cause::Background),
        (picture_of(&house(), Colour::TRANSPARENT), Cause::Background),
    ] {
        assert_eq!(cause(&truth, &actual), Some(expected));
    }
}

#[test]
fn the_command_reads_every_kind_of_png_and_shows_one_pixel() {
    let folder = Folder::new();
    let save = |name: &str, colour, depth, row: &[u8]| {
        let mut encoder = png::Encoder::new(std::fs::File::create(folder.path(name)).unwrap(), 2, 1);
        encoder.set_color(colour);
        encoder.set_depth(depth);
        if colour == png::ColorType::Indexed {
            encoder.set_palette(vec![200, 200, 200, 64, 64, 64]);
        }
        encoder.write_header().unwrap().write_image_data(row).unwrap();
    };
    save("rgb.png", png::ColorType::Rgb, png::BitDepth::Eight, &[64, 64, 64, 200, 200, 200]);
    save("grey.png", png::ColorType::Grayscale, png::BitDepth::Sixteen, &[64, 64, 200, 200]);
    save("alpha.png", png::ColorType::GrayscaleAlpha, png::BitDepth::Eight, &[64, 255, 200, 255]);
    save("palette.png", png::ColorType::Indexed, png::BitDepth::One, &[0b1000_0000]);
    save("faint.png", png::ColorType::GrayscaleAlpha, png::BitDepth::Eight, &[64, 255, 200, 245]);
    ["grey", "alpha", "palette"]
        .iter()
        .for_each(|name| _ = folder.monge(&format!("compare rgb.png {name}.png")).exits(0));
    folder.monge("compare rgb.png faint.png").exits(1);
    folder.monge("compare rgb.png faint.png --tolerance 10").exits(0);
    folder.monge("compare rgb.png cube.obj").exits(2).says("not a readable PNG");

    let truth = picture_of(&house(), Colour::WHITE);
    folder.write("a.png", truth.to_png());
    folder.write(
        "b.png",
        remade(&truth, |x, y| if (x, y) == (70, 90) { [0, 0, 0, 255] } else { truth.pixel(x, y) }).to_png(),
    );
    folder.monge("compare a.png rgb.png").exits(1).says("640x480 and 2x1");
    folder.monge("compare a.png b.png --diff a.png").exits(2).says("overwrite");
    assert_eq!(
        folder.monge("compare a.png b.png --max-outliers 0 --diff d.png --json").exits(1).json()["area"]["x"],
        70
    );
    let diff = folder.picture("d.png");
    let coloured: Vec<_> =
        positions(&diff).filter(|&(x, y)| diff.pixel(x, y)[0] != diff.pixel(x, y)[2]).collect();
    assert!(coloured.len() > 60 && coloured.iter().all(|&(x, y)| x.abs_diff(70) < 9 && y.abs_diff(90) < 9));
}
