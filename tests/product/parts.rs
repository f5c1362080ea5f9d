//! Named parts: reading them, measuring them, and hiding and exploding them in every command.

use monge::camera::{Bounds, ProjectionName};
use monge::glam::{DMat4, DVec3, dvec3};
use monge::{Model, Scene, Style};
use serde_json::{Value, json};

use crate::gltf::square_glb;
use crate::support::*;

/// An OBJ box that counts its vertices from the end, so that it can follow others.
fn relative_box(min: DVec3, max: DVec3) -> String {
    let vertices =
        Bounds::new(min, max).corners().map(|corner| format!("v {} {} {}\n", corner.x, corner.y, corner.z));
    let faces =
        BOX_FACES.map(|face| format!("f {}\n", face.map(|corner| (corner as i32 - 8).to_string()).join(" ")));
    vertices.concat() + &faces.concat()
}

/// Cubes of side 2 whose middles are at x = 1, 5 and 9.
fn three_cubes() -> String {
    let cube = |(name, x): (&str, f64)| {
        format!("o {name}\n{}", relative_box(DVec3::X * x, dvec3(x + 2.0, 2.0, 2.0)))
    };
    [("left nut", 0.0), ("bolt", 4.0), ("right nut", 8.0)].map(cube).concat()
}

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Scene {
    Model::from_bytes(name, bytes.as_ref()).unwrap().scene
}

fn listed(scene: &Scene) -> Vec<String> {
    scene.parts().map(|part| format!("{} {} {}", part.id(), part.path(), part.triangle_count())).collect()
}

fn column(info: &Value, key: &str) -> Value {
    info["parts"].as_array().unwrap().iter().map(|part| part[key].clone()).collect()
}

fn npy_words(folder: &Folder, name: &str, header: &str) -> Vec<[u8; 4]> {
    let bytes = std::fs::read(folder.path(name)).unwrap();
    assert!(bytes[10..].starts_with(header.as_bytes()), "{}", String::from_utf8_lossy(&bytes[..128]));
    bytes[128..].as_chunks().0.to_vec()
}

#[test]
fn obj_objects_are_parts_and_groups_only_without_them() {
    let obj = |statements: &str| {
        let text = format!(
            "v 0 0 0\nv 1 0 0\nv 0 1 0\nv nan 0 0\n{}",
            statements.replace('F', "f 1 2 3").replace(';', "\n")
        );
        listed(&read("plate.obj", text))
    };
    assert_eq!(obj("F;F"), ["1 plate 2"]);
    assert_eq!(obj("o empty;o only # of two;F"), ["1 only 1"]);
    assert_eq!(obj("g a b;F;g c;F;g a b;F"), ["1 a b 2", "2 c 1"]);
    assert_eq!(obj("g x;F;o a;g y;F;g z;F;o a;F"), ["1 plate 1", "2 a 2", "3 a 1"]);
    assert_eq!(
        obj("o z;usemtl 2;F;o lost;f 1 2 4;o a;usemtl 1;F;usemtl 2;F;o wire;l 1 2"),
        ["1 z 1", "2 a 2", "3 wire 0"]
    );
    assert_eq!(listed(&read("cloud.obj", "o a\nv 0 0 0\no b\nv 1 1 1")), ["1 a 0", "2 b 0"]);
}

#[test]
fn stl_solids_are_parts() {
    let facet = "facet normal 0 0 1 outer loop vertex 0 0 0 vertex 1 0 0 vertex 0 1 0 endloop endfacet";
    let stl = |text: &str| listed(&read("plate.stl", text.replace('F', facet)));
    assert_eq!(stl("solid\nF\nendsolid"), ["1 plate 1"]);
    assert_eq!(
        stl("solid Lid #2\nF\nendsolid a solid lid\nsolid\nendsolid\nSOLID jar\nF\nF\nendsolid"),
        ["1 Lid #2 1", "2 jar 2"]
    );
    assert_eq!(stl("solid a F endsolid a solid b c F endsolid"), ["1 a 1", "2 b c 1"]);
}

fn robot() -> Vec<u8> {
    square_glb(|json| {
        json["meshes"][0]["name"] = json!("plate");
        json["scenes"] = json!([{ "nodes": [3, 4] }]);
        json["nodes"] = json!([
            { "name": "finger", "mesh": 0, "translation": [0, 0, 1] },
            { "name": "hand", "mesh": 0, "children": [0], "translation": [2, 0, 0] },
            { "name": "lamp" },
            { "name": "arm", "children": [2, 1], "scale": [-2, 1, 1] },
            { "mesh": 0 },
        ]);
    })
}

#[test]
fn gltf_nodes_keep_their_tree_and_patterns_choose_among_them() {
    let folder = Folder::new();
    folder.write("robot.glb", robot());
    let info = |options: &str| folder.shell(&format!("monge info robot.glb --json {options}"));
    let all = info("").exits(0).json();
    assert_eq!(column(&all, "path"), json!(["arm/hand/finger", "arm/hand", "plate"]));
    assert_eq!(
        all["parts"][0],
        json!({
            "id": 1, "name": "finger", "path": "arm/hand/finger", "triangles": 2, "area": 2.0, "volume": null,
            "bounds": [[-6.0, 0.0, 1.0], [-4.0, 1.0, 1.0]],
        })
    );
    assert_eq!([&all["units"], &all["volume"]], [&json!("m"), &Value::Null]);
    for (options, ids) in [
        ("--only arm", json!([1, 2])),
        ("--only finger", json!([1])),
        ("--hide arm/hand", json!([3])),
        ("--only 'arm/*' --hide '*/f*r'", json!([2])),
        ("--only finger --only plate", json!([1, 3])),
        ("--hide '#2'", json!([1, 3])),
        ("--only '#3,1-2' --hide finger", json!([2, 3])),
    ] {
        let left = info(options).exits(0).json();
        assert_eq!(
            (column(&left, "id"), &left["triangles"]),
            (ids.clone(), &json!(2 * ids.as_array().unwrap().len()))
        );
    }
    assert_eq!(info("--only plate").json()["bounds"], json!([[0.0, 0.0, 0.0], [1.0, 1.0, 0.0]]));
    info("--hide fingre").exits(2).says("--hide: no part matches 'fingre'; the nearest names are 'finger'");
    info("--only arm/finger").exits(2).says("'arm/hand/finger'");
    info("--only '#4'").exits(2).says("no part matches");
    info("--hide '*'").exits(2).says("every part is hidden");
    info("--explode -1").exits(2).says("explode must be from 0");
    folder.monge("info robot.glb").exits(0).says("2  arm/hand   ").says("not closed");
}

#[test]
fn volume_is_that_of_the_solid_however_it_was_saved() {
    let cube = |min: f64, max: f64| relative_box(DVec3::splat(min), DVec3::splat(max));
    let turned = |obj: &str, every: usize| {
        let turn = |(index, line): (usize, &str)| match line.strip_prefix("f ").filter(|_| index % every == 0)
        {
            Some(corners) => format!("f {}\n", corners.split(' ').rev().collect::<Vec<_>>().join(" ")),
            None => format!("{line}\n"),
        };
        obj.lines().enumerate().map(turn).collect::<String>()
    };
    let open = cube(0.0, 2.0).replace("f -8 -6 -5 -7\n", "");
    let beside = |offset: DVec3| cube(0.0, 2.0) + &relative_box(offset, offset + 2.0);
    // Two pyramids, as a lathe makes them: each tip is a ring of four vertices.
    let spindle = |tip: f64| {
        let ring = |(r, z): (f64, i32)| format!("v {r} 0 {z}\nv 0 {r} {z}\nv -{r} 0 {z}\nv 0 -{r} {z}\n");
        let quad = |[a, b]: [usize; 2]| format!("f {a} {b} {} {}\n", b + 4, a + 4);
        let quads = (0..8).map(|at| quad([at + 1, at / 4 * 4 + (at + 1) % 4 + 1]));
        [(tip, -3), (1.0, 0), (tip, 3)].map(ring).concat() + &quads.collect::<String>()
    };
    for (what, obj, expected) in [
        ("a cube", cube(0.0, 2.0), Some(8.0)),
        ("far off", cube(4e9, 4e9 + 0.5), Some(0.125)),
        ("inside out", turned(&cube(0.0, 2.0), 1), Some(8.0)),
        ("mixed winding", turned(&cube(0.0, 2.0), 2), Some(8.0)),
        ("with a mirrored twin", cube(0.0, 2.0) + &turned(&cube(3.0, 4.0), 1), Some(9.0)),
        ("hollow", cube(0.0, 3.0) + &turned(&cube(1.0, 2.0), 1), Some(26.0)),
        ("hollow and inside out", turned(&cube(0.0, 3.0), 1) + &cube(1.0, 2.0), Some(26.0)),
        ("touching along an edge", beside(dvec3(2.0, 2.0, 0.0)), Some(16.0)),
        ("touching in a face", beside(dvec3(2.0, 0.0, 0.0)), Some(16.0)),
        ("every face twice", cube(0.0, 2.0) + &cube(0.0, 2.0), Some(8.0)),
        ("a lid with a T-junction", open.clone() + "v 1 0 0\nf -9 -7 -1\nf -1 -7 -6\nf -1 -6 -8", Some(8.0)),
        ("closed by another group", open.clone() + "g lid\nf -8 -6 -5 -7", Some(8.0)),
        ("with a line beside it", cube(0.0, 2.0) + "o axis\nl 1 8", Some(8.0)),
        ("with poles at the cosine of a right angle", spindle(6e-17), Some(4.0)),
        ("with holes at its poles", spindle(1e-3), None),
        ("open", open, None),
        ("with a fin", cube(0.0, 2.0) + "v 5 5 5\nf 1 2 9", None),
        ("only a line", "v 0 0 0\nv 1 1 1\nl 1 2".to_owned(), None),
    ] {
        let volume = read("a.obj", obj).volume();
        assert_eq!(volume.map(|volume| (volume * 1e9).round() / 1e9), expected, "{what}");
    }

    let mut scene = Scene::new();
    scene.add(torus(200, 100), [DMat4::IDENTITY, DMat4::from_scale(dvec3(-2.0, 1.0, 1.5))]);
    let exact = 2.0 * std::f64::consts::PI.powi(2) * 2.0 * 0.8 * 0.8;
    let volumes = [scene.part(1).unwrap().volume(), scene.part(2).unwrap().volume(), scene.volume()];
    assert!(
        volumes
            .iter()
            .zip([1.0, 3.0, 4.0])
            .all(|(volume, times)| (volume.unwrap() / (times * exact) - 1.0).abs() < 1e-3)
    );
}

#[test]
fn hidden_and_exploded_parts_look_as_a_file_that_has_them_so() {
    let folder = Folder::new();
    folder.write("row.obj", three_cubes());
    let cube_at = |x: f64| relative_box(DVec3::X * x, dvec3(x + 2.0, 2.0, 2.0));
    folder.write("hidden.obj", cube_at(0.0) + &cube_at(8.0));
    folder.write("exploded.obj", cube_at(-2.0) + &cube_at(4.0) + &cube_at(10.0));
    folder.write("both.obj", cube_at(-2.0) + &cube_at(4.0));
    let backends = [vec!["cpu".to_owned()], gpu_backends()].concat();
    for (options, twin) in
        [("--hide bolt", "hidden"), ("--explode 0.5", "exploded"), ("--explode 0.5 --hide r*", "both")]
    {
        let both = |command: &str, extension: &str| {
            folder.monge(&format!("{command} row.obj {options} -o ours.{extension}")).exits(0);
            folder.monge(&format!("{command} {twin}.obj -o twin.{extension}")).exits(0);
        };
        for (backend, style) in
            backends.iter().flat_map(|backend| ["outlined", "wireframe"].map(|style| (backend, style)))
        {
            both(&format!("render --size 200x120 --style {style} --backend {backend}"), "png");
            assert_same(&folder.picture("twin.png"), &folder.picture("ours.png"));
        }
        // A sheet's measured views are never exploded.
        if !options.contains("explode") {
            both("sheet --title row --dpi 40", "png");
            assert_same(&folder.picture("twin.png"), &folder.picture("ours.png"));
        }
        both("render -p front", "svg");
        assert_eq!(folder.text("ours.svg").len(), folder.text("twin.svg").len());
    }

    let suite = "[defaults]\nsize = '200x120'\nhide = 'bolt'\n[[case]]\nmodel = 'row.obj'\nhide = ['right nut', 'bolt']\nexplode = 1";
    folder.write("monge.toml", suite);
    let command = folder.monge("check --update --json").exits(0).json()["pictures"][0]["command"].clone();
    folder.shell(command.as_str().unwrap()).exits(0);
    folder.write("one.obj", cube_at(-4.0));
    folder.monge("render one.obj --size 200x120 -o one.png").exits(0);
    assert_same(&folder.picture("one.png"), &folder.picture("baselines/row-perspective.png"));
    assert_same(&folder.picture("one.png"), &folder.picture("row-perspective.png"));
}

#[test]
fn groups_of_one_smooth_surface_leave_no_seam() {
    let ring = |height: i32| (0..24).map(move |step| (f64::from(step) * 15_f64.to_radians(), height));
    let vertices: String =
        ring(0).chain(ring(1)).map(|(angle, y)| format!("v {} {y} {}\n", angle.cos(), angle.sin())).collect();
    let face = |step: u32| {
        format!("f {} {} {} {}\n", step + 1, (step + 1) % 24 + 1, (step + 1) % 24 + 25, step + 25)
    };
    let tube = |named: bool, steps: std::ops::Range<u32>| {
        let faces =
            steps.map(|step| if named { format!("g strip{step}\n{}", face(step)) } else { face(step) });
        read("tube.obj", vertices.clone() + &faces.collect::<String>())
    };
    let picture =
        |scene: &Scene, style| draw_on_cpu(scene, ProjectionName::Dimetric, &plain(160, 120, style));
    let mut strips = tube(true, 0..24);
    assert_eq!(picture(&strips, Style::Outlined), picture(&tube(false, 0..24), Style::Outlined));
    strips.set_visible(strips.find("strip23").unwrap()[0], false).unwrap();
    assert_eq!(picture(&strips, Style::Lines), picture(&tube(false, 0..23), Style::Lines));
}

#[test]
fn ids_and_normals_are_saved_with_depth_and_ids_stay_when_parts_are_hidden() {
    let folder = Folder::new();
    folder.write("row.obj", three_cubes() + "o dot\nv 11 1 0\np -1");
    let view = "-p front --target 6,1,0 --bounds -6,6,-1,1 --size 6x1 --point-size 1 --hide bolt";
    for backend in [vec!["cpu".to_owned()], gpu_backends()].concat() {
        let outputs = "-o a.png --depth-out d.npy --ids-out i.npy --normals-out n.npy";
        folder.monge(&format!("render row.obj {view} --backend {backend} {outputs}")).exits(0);
        let ids = npy_words(&folder, "i.npy", "{'descr': '<u4', 'fortran_order': False, 'shape': (1, 6), }");
        assert_eq!(
            ids.into_iter().map(u32::from_le_bytes).collect::<Vec<_>>(),
            [1, 0, 0, 0, 3, 4],
            "{backend}"
        );
        let depths = npy_words(&folder, "d.npy", "{'descr': '<f4'");
        let normals =
            npy_words(&folder, "n.npy", "{'descr': '<f4', 'fortran_order': False, 'shape': (1, 6, 3), }");
        for (normal, depth) in normals.as_chunks::<3>().0.iter().zip(depths) {
            let expected = [0.0, 0.0, f32::from(f32::from_le_bytes(depth).is_finite())];
            assert!(
                normal
                    .iter()
                    .zip(expected)
                    .all(|(&found, expected)| (f32::from_le_bytes(found) - expected).abs() < 1e-5)
            );
        }
    }
    folder.monge("render row.obj -o a.png --ids-out i.png").exits(2).says("--ids-out writes NumPy's format");
    folder
        .monge("render row.obj -o a.png --ids-out a.npy --normals-out a.npy")
        .exits(2)
        .says("a name of its own");
    for backend in gpu_backends() {
        let views = folder
            .monge(&format!("verify row.obj -p cabinet --explode 1 --backend {backend} --json"))
            .exits(0)
            .json();
        assert_eq!(
            [&views["views"][0]["ids"]["equal"], &views["views"][0]["normals"]["equal"]],
            [true, true]
        );
    }
}

#[test]
fn a_ray_finds_the_nearest_visible_part_with_and_without_the_tree() {
    let mut scene = read("row.obj", three_cubes());
    scene.add(
        torus(40, 20),
        [DMat4::from_translation(DVec3::Y * 9.0) * DMat4::from_scale(dvec3(-1.0, 2.0, 1.0))],
    );
    scene.set_visible(scene.find("left*").unwrap()[0], false).unwrap();
    let cast = |origin, direction| {
        scene.hit(monge::camera::Ray { origin, direction }).map(|hit| (hit.part, hit.distance))
    };
    assert_eq!(cast(dvec3(-1.0, 1.0, 0.5), DVec3::X), Some((2, 5.0)));
    assert_eq!(cast(dvec3(7.0, 1.0, 0.5), DVec3::X), Some((3, 1.0)));
    assert_eq!(cast(dvec3(0.0, 20.0, 0.0), DVec3::NEG_Y), None);
    for step in 0..40 {
        let (sin, cos) = (f64::from(step) * 9_f64.to_radians()).sin_cos();
        let (part, distance) = cast(dvec3(2.001 * cos, 20.0, 2.001 * sin), DVec3::NEG_Y).unwrap();
        assert!(part == 4 && (distance - 9.4).abs() < 1e-3, "{step}: {distance}");
    }
}
