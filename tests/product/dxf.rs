//! DXF as ezdxf reads it, and arcs in the other vector formats.

use std::f64::consts::PI;

use monge::glam::{DMat4, DVec2, DVec3, dvec2};
use serde_json::Value;

use crate::solids::*;
use crate::support::*;

/// What ezdxf finds in a file, which must pass its audit with nothing to mend.
fn read(folder: &Folder, name: &str) -> Value {
    let script = in_project("tests/support/read_dxf.py");
    let found = Run::of(folder.command("python3").arg(script).arg(name)).exits(0).json();
    assert_eq!(found["faults"], serde_json::json!([]));
    found
}

fn of_type<'a>(found: &'a Value, kind: &str) -> Vec<&'a Value> {
    found["entities"].as_array().unwrap().iter().filter(|entity| entity["type"] == kind).collect()
}

fn number(entity: &Value, key: &str) -> f64 {
    entity[key].as_f64().unwrap()
}

fn plate() -> Solid {
    let slot = rounded([dvec2(30.0, 20.0), dvec2(50.0, 20.0)], 4.0);
    let hexagon = polygon([70.0, 30.0], 10.0, 6);
    let through = |outline: Vec<DVec2>| vec![(outline.clone(), 3.0), (outline, 0.0)];
    let features = [through(polygon([10.0, 12.0], 6.5, 24)), through(slot), through(hexagon)];
    Solid::plate(rounded([DVec2::splat(5.0), dvec2(75.0, 35.0)], 5.0), 3.0, &features)
}

#[test]
fn a_section_through_a_plate_is_closed_outlines_and_true_circles_in_the_models_place() {
    if !has_tool("ezdxf") {
        return;
    }
    let folder = Folder::new();
    folder.write("a.stl", plate().stl("a"));
    folder.write("m.stl", plate().moved(DMat4::from_scale(DVec3::splat(1e-3))).stl("m"));
    for (words, scale, units) in
        [("a.stl", 1.0, 4), ("a.stl -p top --scale 1:2 --units in", 0.5, 1), ("m.stl --units m", 1e-3, 6)]
    {
        folder.monge(&format!("render {words} --section z --hatch off -o a.dxf")).exits(0);
        let found = read(&folder, "a.dxf");
        assert!(found["units"] == units && found["entities"].as_array().unwrap().len() == 4, "{found}");
        let [circle] = of_type(&found, "CIRCLE")[..] else { panic!("{found}") };
        for (key, expected) in [("x", 10.0), ("y", 12.0), ("radius", 3.25)] {
            assert_near(number(circle, key) / scale, expected, 1e-4);
        }
        let outlines = of_type(&found, "LWPOLYLINE");
        assert!(
            outlines.iter().all(|outline| outline["closed"] == true && outline["layer"] == "VISIBLE-CUT")
        );
        let mut areas: Vec<_> =
            outlines.iter().map(|outline| number(outline, "area") / (scale * scale)).collect();
        areas.sort_by(f64::total_cmp);
        // The arcs make these the true solid's, which are more than the mesh's by 0.3 and 0.5.
        let expected = [polygon_area(10.0, 6), 160.0 + 16.0 * PI, 3200.0 - 100.0 + 25.0 * PI];
        areas.into_iter().zip(expected).for_each(|(area, expected)| assert_near(area, expected, 0.03));
    }
}

#[test]
fn hidden_arcs_and_sheets_have_their_layers_and_text_stays_text() {
    if !has_tool("ezdxf") {
        return;
    }
    let folder = Folder::new();
    // A lid covers the plate up to the middle of its round hole.
    let lid = Solid::plate(rectangle(10.0, 40.0), 1.0, &[]).moved(DMat4::from_translation(DVec3::Z * 5.0));
    folder.write("a.stl", plate().stl("plate") + &lid.stl("lid"));
    folder.monge("render a.stl --hidden dashed -o a.dxf").exits(0);
    let found = read(&folder, "a.dxf");
    assert_eq!(found["layers"]["HIDDEN"], "HIDDEN");
    for (layer, start) in [("HIDDEN", 90.0), ("VISIBLE-OUTLINE", 270.0)] {
        let arcs = of_type(&found, "ARC");
        let arc = arcs
            .iter()
            .find(|arc| arc["layer"] == layer && (number(arc, "radius") - 3.25).abs() < 1e-4)
            .unwrap();
        assert_near(number(arc, "start"), start, 0.05);
        assert_near(number(arc, "end"), (start + 180.0) % 360.0, 0.05);
    }
    folder.monge("render a.stl -p isometric -o a.dxf").exits(0);
    assert!(["CIRCLE", "ARC"].iter().all(|kind| of_type(&read(&folder, "a.dxf"), kind).is_empty()));

    let title = "50%%d ^J \\U+0041 Łoże";
    Run::of(
        folder
            .command(MONGE)
            .args(["sheet", "a.stl", "--only", "plate", "--scale", "1:2", "--title", title, "-o", "a.dxf"]),
    )
    .exits(0);
    let found = read(&folder, "a.dxf");
    let texts: Vec<_> = of_type(&found, "TEXT").iter().map(|text| text["text"].as_str().unwrap()).collect();
    assert!(
        texts.contains(&title) && texts.contains(&"Ø6.5 THRU") && found["layers"]["CENTRE-LINES"] == "CENTER",
        "{texts:?}"
    );
    assert_near(number(of_type(&found, "CIRCLE")[0], "radius"), 3.25, 1e-4);
}

#[test]
fn svg_and_pdf_have_arcs_when_asked_and_look_the_same() {
    let folder = Folder::new();
    folder.write("a.stl", plate().stl("a"));
    for (words, name) in [("", "plain"), ("--arcs", "arcs")] {
        for extension in ["svg", "pdf"] {
            folder.monge(&format!("render a.stl -p top --scale 1:1 {words} -o {name}.{extension}")).exits(0);
        }
    }
    let counts = |name: &str| ["<circle", " A"].map(|mark| folder.text(name).matches(mark).count());
    assert_eq!([counts("plain.svg"), counts("arcs.svg")], [[0, 0], [1, 6]]);
    folder.monge("render a.stl --arcs -o a.png").exits(2).says("--arcs is for drawings");
    if has_tool("pdftoppm") {
        folder.shell("pdftoppm -r 96 -png -singlefile plain.pdf plain && pdftoppm -r 96 -png -singlefile arcs.pdf arcs").exits(0);
        let plain = folder.picture("plain.png");
        for other in [folder.picture("arcs.png"), rasterised(&folder.text("arcs.svg"), plain.size())] {
            let mut inked = positions(&other).filter(|&(x, y)| other.pixel(x, y)[0] < 100).peekable();
            let is_near_ink = |(x, y): (u32, u32)| {
                (0..9).any(|at| {
                    plain.pixel(
                        (x + at % 3).clamp(1, plain.size().width) - 1,
                        (y + at / 3).clamp(1, plain.size().height) - 1,
                    )[0] < 200
                })
            };
            assert!(inked.peek().is_some() && inked.all(is_near_ink));
        }
    }
}

#[test]
fn a_zoom_takes_the_place_of_full_size() {
    Folder::new().monge("render cube.obj -p top --zoom 0.5 -o a.dxf").exits(0);
}

#[test]
fn a_unit_must_have_a_length() {
    let scene = plate().scene();
    let mut sheet = monge::Sheet::default();
    let drawing = sheet.draw(&scene).unwrap();
    assert!(drawing.to_dxf(1.0).unwrap().contains("ENTITIES"));
    for unit_mm in [0.0, f64::NAN] {
        sheet.unit_mm = unit_mm;
        assert!(drawing.to_dxf(unit_mm).is_err());
        assert!(sheet.draw(&scene).err().unwrap().to_string().contains("unit_mm"));
    }
}
