//! True scale, vector files and sheets, from the command line.

use monge::camera::Bounds;
use monge::glam::{DVec2, DVec3, dvec2, dvec3};

use crate::lines::{length, polylines};
use crate::support::*;

pub fn place(svg: &str, group: &str) -> (DVec2, DVec2) {
    let bounds = Bounds::around(polylines(svg, group).concat().into_iter().map(|point| point.extend(0.0)));
    (bounds.centre().truncate(), (bounds.max - bounds.min).truncate())
}

pub fn texts(svg: &str) -> Vec<String> {
    roxmltree::Document::parse(svg)
        .unwrap()
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| node.text().map(str::to_owned))
        .collect()
}

#[test]
fn a_hundred_millimetres_at_254_dpi_are_a_thousand_pixels() {
    let folder = Folder::new();
    for (options, side) in
        [("--scale 1:1", 1000), ("--scale 1:50 --units cm", 200), ("--scale 1:4 --size 300x280", 250)]
    {
        folder.monge(&format!("render cube.obj -p front --dpi 254 {options} -o a.png")).exits(0);
        let [left, top, right, bottom] = extent(&folder.picture("a.png"));
        assert_eq!([right - left + 1, bottom - top + 1], [side; 2]);
    }
    assert_eq!(folder.picture("a.png").size().to_string(), "300x280");
    let reader = png::Decoder::new(std::io::Cursor::new(std::fs::read(folder.path("a.png")).unwrap()))
        .read_info()
        .unwrap();
    assert_eq!(
        reader.info().pixel_dims.map(|density| (density.xppu, density.unit)),
        Some((10_000, png::Unit::Meter))
    );
}

#[test]
fn vector_files_are_true_to_scale_and_fit_for_a_plotter() {
    let folder = Folder::new();
    for (options, expected) in [
        ("-p isometric --scale 1:1", 734.85),
        ("-p isometric --scale 1:1 --true-axes", 900.0),
        ("-p front --scale 1:1 --units cm --dpi 2400", 4000.0),
        ("-p cabinet --style lines --scale 1:2", 375.0),
    ] {
        folder.monge(&format!("render cube.obj {options} -o a.svg")).exits(0);
        assert!((length(&polylines(&folder.text("a.svg"), "visible")) - expected).abs() < 0.01, "{options}");
    }
    let svg = folder.text("a.svg");
    assert_eq!(
        [
            polylines(&svg, "outline").iter().map(Vec::len).collect::<Vec<_>>(),
            vec![polylines(&svg, "inner").len()]
        ],
        [vec![7], vec![2]]
    );
    let document = roxmltree::Document::parse(&svg).unwrap();
    let widths: Vec<f64> =
        document.descendants().filter_map(|node| node.attribute("stroke-width")?.parse().ok()).collect();
    let page = |name| document.root_element().attribute(name).unwrap();
    assert_eq!(
        (widths, page("viewBox")),
        (vec![0.25, 0.5], format!("0 0 {} {}", page("width"), page("height")).replace("mm", "").as_str())
    );
    folder.monge("render cube.obj --style outlined -o b.pdf").exits(2).says("lines and wireframe");
}

#[test]
fn hidden_lines_are_dashed_in_pictures_too() {
    let folder = Folder::new();
    folder.monge("render cube.obj -p isometric --style lines --hidden dashed --size 301x300 --samples 1 --background white -o a.png").exits(0);
    let picture = folder.picture("a.png");
    let changes = |rows: std::ops::Range<u32>| {
        rows.filter(|&y| picture.pixel(150, y) != picture.pixel(150, y + 1)).count()
    };
    assert!(changes(25..140) > 12 && changes(160..275) == 0);
    folder
        .monge(
            "render cube.obj -p isometric --style unlit --hidden dashed --size 301x300 --samples 1 -o b.png",
        )
        .exits(0);
    assert!(
        (25..140).any(|y| folder.picture("b.png").pixel(150, y)[0] < 60)
            && folder.picture("b.png").pixel(150, 200)[0] > 150
    );
}

#[test]
fn a_sheets_views_are_aligned_at_one_standard_scale() {
    let folder = Folder::new();
    folder.write("part.obj", box_obj(DVec3::ZERO, dvec3(200.0, 120.0, 60.0)));
    for (options, side, top_is_above, scale, name) in [
        ("", "right", true, 0.5, "1:2"),
        ("--layout first-angle --paper a2", "left", false, 1.0, "1:1"),
        ("--scale 1:4 --paper letter -p two-point", "right", true, 0.25, "1:4"),
    ] {
        folder.monge(&format!("sheet part.obj {options} -o sheet.svg")).exits(0);
        let svg = folder.text("sheet.svg");
        let [front, top, side, pictorial, frame] =
            ["front", "top", side, "pictorial", "frame"].map(|view| place(&svg, view));
        for ((_, size), real) in
            [(front, dvec2(200.0, 120.0)), (top, dvec2(200.0, 60.0)), (side, dvec2(60.0, 120.0))]
        {
            assert!(size.abs_diff_eq(real * scale, 1e-3), "{options}: {size}");
        }
        assert!(
            (front.0.x - top.0.x).abs() < 1e-3
                && (front.0.y - side.0.y).abs() < 1e-3
                && side.0.x > front.0.x
                && (top.0.y < front.0.y) == top_is_above
        );
        let views = [front, top, side, pictorial];
        for (index, (middle, size)) in views.iter().enumerate() {
            assert!(((*middle - frame.0).abs() + *size / 2.0).cmplt(frame.1 / 2.0).all());
            assert!(
                views[..index]
                    .iter()
                    .all(|other| (*middle - other.0).abs().cmpgt((*size + other.1) / 2.0).any())
            );
        }
        assert!(
            ["200", "120", "60", "part", name].iter().all(|text| texts(&svg).contains(&text.to_string())),
            "{:?}",
            texts(&svg)
        );
        // The end view stands at the cone's wide end in first angle, and at its narrow end in third.
        let symbol = polylines(&svg, "projection-symbol");
        assert_eq!(symbol[1][0].x < symbol[0][0].x, top_is_above);
    }
    folder
        .monge("sheet part.obj --scale 1:1 -o sheet.svg")
        .exits(2)
        .says("largest standard scale that fits is 1:2");
}

#[test]
fn a_title_stays_text_and_needs_no_fonts() {
    let folder = Folder::new();
    let title = "Łożysko <b> & (it's) \\ \"5\"";
    for output in ["a.svg", "a.pdf", "a.png"] {
        Run::of(folder.command(MONGE).args([
            "sheet",
            "bracket.stl",
            "--dpi",
            "100",
            "--title",
            title,
            "-o",
            output,
        ]))
        .exits(0);
    }
    assert!(
        texts(&folder.text("a.svg")).contains(&title.to_owned())
            && !polylines(&folder.text("a.svg"), "front-hidden").is_empty()
    );
    let png = folder.picture("a.png");
    assert_eq!(png.size().to_string(), "1169x827");
    let title_ink = |picture: &monge::Picture| {
        positions(picture)
            .filter(|&(x, y)| {
                (430..680).contains(&x) && (755..780).contains(&y) && picture.pixel(x, y)[0] < 200
            })
            .count()
    };
    assert!(title_ink(&png) > 300);
    if has_tool("pdftotext") {
        folder.shell("pdftotext a.pdf -").exits(0).says(title);
        assert_eq!(
            folder
                .shell("pdfinfo a.pdf && pdftoppm -r 100 -png -singlefile a.pdf page")
                .exits(0)
                .says("(A4)")
                .err,
            ""
        );
        assert!(title_ink(&folder.picture("page.png")) > 300);
    }
}
