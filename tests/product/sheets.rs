//! What a sheet has besides its views: callouts, sections, a parts list, and the standards' lines.

use monge::camera::Bounds;
use monge::glam::{DMat4, DVec2, DVec3, dvec2, dvec3};

use crate::drawing::{place, texts};
use crate::lines::{length, polylines};
use crate::solids::*;
use crate::support::*;

fn box_around(points: &[DVec2]) -> Bounds {
    Bounds::around(points.iter().map(|point| point.extend(0.0)))
}

fn overlap(a: Bounds, b: Bounds) -> bool {
    a.min.truncate().cmplt(b.max.truncate()).all() && b.min.truncate().cmplt(a.max.truncate()).all()
}

/// The middles of the circles in the groups whose names hold `word`.
fn circles(svg: &str, word: &str) -> Vec<DVec2> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let groups =
        document.descendants().filter(|node| node.attribute("id").is_some_and(|id| id.contains(word)));
    let middle = |node: roxmltree::Node| {
        Some(dvec2(node.attribute("cx")?.parse().ok()?, node.attribute("cy")?.parse().ok()?))
    };
    groups.flat_map(|group| group.children()).filter_map(middle).collect()
}

#[test]
fn holes_get_centre_marks_and_callouts() {
    let folder = Folder::new();
    std::fs::copy(in_project("examples/flange.stl"), folder.path("a.stl")).unwrap();
    assert_eq!(folder.monge("sheet a.stl -o a.svg").exits(0).err, "");
    let svg = folder.text("a.svg");
    for callout in ["4× ⌀6.5 THRU", "⌴ ⌀11 ↧4", "2× ⌀5 ↧7", "⌀20 THRU"] {
        assert!(texts(&svg).contains(&callout.to_owned()), "{:?}", texts(&svg));
    }
    let centre_lines = polylines(&svg, "centre-lines");
    let centres = circles(&svg, "top-visible");
    assert_eq!(centres.len(), 13);
    for centre in centres {
        assert_eq!(
            centre_lines.iter().filter(|line| line[0].midpoint(line[1]).distance(centre) < 1e-2).count(),
            2
        );
    }
    folder.monge("sheet a.stl --holes off -o a.svg").exits(0);
    assert!(!folder.text("a.svg").contains('⌀') && !folder.text("a.svg").contains("centre-lines"));
}

#[test]
fn callouts_overlap_nothing() {
    let folder = Folder::new();
    let mut random = fastrand::Rng::with_seed(2);
    for words in
        ["", "--layout first-angle", "--portrait", "--section y=30", "--paper letter --section x --section z"]
    {
        let hole = |index: u32| {
            let diameter = 3.0 + 0.5 * f64::from(index);
            let centre = [
                10.0 + 20.0 * f64::from(index % 5) + 4.0 * random.f64(),
                12.0 + 30.0 * f64::from(index / 5) + 8.0 * random.f64(),
            ];
            turned(centre, 24, &[(diameter, 10.0), (diameter, f64::from(index % 2) * 3.0)])
        };
        folder.write(
            "a.stl",
            Solid::plate(rectangle(105.0, 60.0), 10.0, &(0..10).map(hole).collect::<Vec<_>>()).stl("a"),
        );
        assert_eq!(folder.monge(&format!("sheet a.stl {words} -o a.svg")).exits(0).err, "");
        let svg = folder.text("a.svg");
        let boxes = |word| polylines(&svg, word).iter().map(|points| box_around(points)).collect::<Vec<_>>();
        let callouts = boxes("callouts");
        assert_eq!(callouts.len(), 10);
        let views =
            ["front-", "top-", "right-", "left-", "pictorial-", "section-a", "section-b", "title-block"]
                .map(|view| box_around(&polylines(&svg, view).concat()));
        let lines = ["leaders", "dimensions", "cutting-line", "centre-lines", "frame"]
            .map(|word| polylines(&svg, word))
            .concat();
        let along = |pair: &[DVec2]| {
            (0..=400)
                .map(|step| box_around(&[pair[0].lerp(pair[1], f64::from(step) / 400.0)]))
                .collect::<Vec<_>>()
        };
        let obstacles: Vec<_> = lines
            .iter()
            .flat_map(|line| line.windows(2))
            .flat_map(along)
            .chain(views)
            .chain(boxes("text"))
            .collect();
        for (index, &callout) in callouts.iter().enumerate() {
            assert!(
                !obstacles.iter().chain(&callouts[..index]).any(|&other| overlap(callout, other)),
                "{words}: {callout:?}"
            );
        }
    }
}

#[test]
fn a_section_has_its_view_and_its_cutting_line() {
    let folder = Folder::new();
    folder.write("a.stl", bolted_plate(24).stl("a"));
    folder.monge("sheet a.stl --section -y=8 --scale 1:1 -o a.svg").exits(0);
    let svg = folder.text("a.svg");
    assert!(texts(&svg).contains(&"SECTION A-A".to_owned()) && svg.contains("section-a-hatching"));
    // Three rectangles, with two holes between them.
    assert_near(length(&polylines(&svg, "section-a-visible-cut")), 2.0 * 47.0 + 60.0, 1e-2);
    let (middle, size) = place(&svg, "top-");
    let line = &polylines(&svg, "cutting-lines")[0];
    assert!(
        size.abs_diff_eq(dvec2(60.0, 40.0), 1e-3)
            && line.iter().all(|end| (end.y - middle.y - 12.0).abs() < 1e-3)
    );
    assert!(line[0].distance(line[1]) > 60.0);
    // The arrows come from the side that is taken away.
    let shafts = polylines(&svg, "leaders");
    assert_eq!(
        shafts
            .iter()
            .filter(
                |shaft| (shaft[0].y - line[0].y).abs() < 1e-3 && (shaft[1] - shaft[0]).normalize().y > 0.999
            )
            .count(),
        2
    );
    folder.monge("sheet a.stl --section 1,1,1 -o a.svg").exits(0).says("no cutting line");
}

#[test]
fn an_exploded_assembly_has_balloons_and_a_parts_list() {
    let folder = Folder::new();
    let pin = |x: f64| Solid::plate(polygon([x, 8.0], 6.5, 24), 25.0, &[]);
    let lid =
        Solid::plate(rectangle(20.0, 20.0), 2.0, &[]).moved(DMat4::from_translation(dvec3(20.0, 10.0, 10.0)));
    folder.write(
        "a.stl",
        [bolted_plate(24).stl("base"), pin(8.0).stl("pin-1"), pin(52.0).stl("pin-2"), lid.stl("<lid>")]
            .concat(),
    );
    folder.monge("sheet a.stl --explode 1.5 -o a.svg").exits(0);
    let svg = folder.text("a.svg");
    let all = texts(&svg).join("|");
    assert!(all.contains("ITEM|QTY|PART|1|1|base|2|2|pin|3|1|<lid>") && all.contains("|60|25|"), "{all}");
    let balloons = circles(&svg, "balloons");
    let (middle, size) = place(&svg, "pictorial-");
    let is_in_view = |point: &DVec2| (point - middle).abs().cmplt(size / 2.0).all();
    assert!(balloons.len() == 3 && !balloons.iter().any(is_in_view));
    assert_eq!(circles(&svg, "arrows").into_iter().filter(is_in_view).count(), 3);

    let many = (0..90).map(|index| {
        Solid::plate(rectangle(5.0, 5.0 + f64::from(index)), 2.0, &[])
            .moved(DMat4::from_translation(DVec3::X * 6.0 * f64::from(index)))
            .stl("bar")
    });
    folder.write("b.stl", many.collect::<String>());
    folder.monge("sheet b.stl --parts-list on -o b.svg").exits(0).says("no room for");
}

#[test]
fn lines_have_the_standards_widths_and_dashes_end_on_a_dash() {
    let folder = Folder::new();
    folder.monge("sheet bracket.stl -o a.svg").exits(0);
    let svg = folder.text("a.svg");
    let (middle, size) = place(&svg, "frame");
    assert_eq!([middle - size / 2.0, middle + size / 2.0], [dvec2(20.0, 10.0), dvec2(287.0, 200.0)]);
    let document = roxmltree::Document::parse(&svg).unwrap();
    let group = |name: &str| document.descendants().find(|node| node.attribute("id") == Some(name)).unwrap();
    for (name, width) in [
        ("frame", "0.7"),
        ("pictorial-visible-inner", "0.5"),
        ("front-hidden", "0.25"),
        ("dimensions", "0.25"),
    ] {
        assert_eq!(group(name).attribute("stroke-width"), Some(width));
    }
    let patterns = group("front-hidden").children().filter_map(|path| path.attribute("stroke-dasharray"));
    let lines = polylines(&svg, "front-hidden");
    assert_eq!(patterns.clone().count(), lines.len());
    for (pattern, line) in patterns.zip(lines) {
        let [dash, gap] = [0, 1].map(|at| pattern.split(' ').nth(at).unwrap().parse::<f64>().unwrap());
        let periods = (length(&[line]) - dash) / (dash + gap);
        assert_near(periods, periods.round(), 1e-2);
    }
}

#[test]
fn a_pdf_keeps_alpha_is_compressed_and_has_one_font() {
    let folder = Folder::new();
    folder.monge("render cube.obj -p front --size 200x200 --line-width 10 --line-colour #ff000080 --background #0000ff40 -o a.pdf").exits(0);
    folder.monge("sheet bracket.stl -o b.pdf").exits(0);
    let sheet = String::from_utf8_lossy(&std::fs::read(folder.path("b.pdf")).unwrap()).into_owned();
    assert_eq!(sheet.matches("endstream").count(), sheet.matches("/FlateDecode").count());
    assert!(sheet.matches("/Type3").count() == 1 && sheet.contains("/u0062 ") && !sheet.contains("/u0057 "));
    if has_tool("pdftoppm") {
        folder.shell("pdftoppm -r 96 -png -singlefile a.pdf a").exits(0);
        assert_colour(folder.picture("a.png").pixel(100, 100), [191, 191, 255, 255]);
        assert_colour(folder.picture("a.png").pixel(10, 100), [223, 95, 127, 255]);
    }
}
