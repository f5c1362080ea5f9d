use std::process::Stdio;

use monge::glam::{DVec3, dvec3};

use crate::support::*;

fn with_models(count: u32) -> Folder {
    let folder = Folder::new();
    (0..count).for_each(|index| {
        _ = folder.write(
            &format!("models/m{index:04}.obj"),
            box_obj(DVec3::ZERO, dvec3(1.0, 2.0, f64::from(index + 1))),
        )
    });
    folder
}

#[test]
fn a_batch_goes_on_past_a_bad_file_and_resumes() {
    let folder = with_models(3);
    folder.write("models/deeper/bad.stl", "");
    folder.write("models/notes.txt", "");
    let words = "render models *.stl --size 32x32 -o out/{model}.png";
    folder.monge(words).exits(2).says("bad.stl: holds no geometry").says("1 of 5 pictures failed");
    assert_eq!(folder.list("out"), ["bracket.png", "m0000.png", "m0001.png", "m0002.png"]);

    folder.write("models/deeper/bad.stl", folder.text("cube.obj"));
    folder.write("out/m0001.png", "kept");
    folder.monge(&format!("{words} --skip-existing")).exits(0);
    assert_eq!((folder.list("out").len(), folder.text("out/m0001.png")), (5, "kept".to_owned()));
}

#[test]
fn one_name_for_two_inputs_is_refused_before_any_work() {
    let folder = with_models(2);
    folder.write("models/other/m0001.stl", "");
    folder
        .monge("render models -o out/{model}.png")
        .exits(2)
        .says("m0001.obj and models/other/m0001.stl would both be saved as");
    folder.monge("render cube.obj house.obj -o out/one.png").exits(2).says("{model}");
    folder.monge("render nothing*.obj -o out/{model}.png").exits(2).says("matches nothing");
    assert!(!folder.path("out").exists());
}

#[test]
fn shards_are_disjoint_and_complete() {
    let folder = with_models(5);
    for (run, inputs) in ["models -p front,top", "cube.obj --turntable 10"].iter().enumerate() {
        let shard = |index| {
            folder.monge(&format!("render {inputs} --size 8x8 --shard {index}/3 -o {run}-{index}/{{model}}-{{projection}}-{{frame}}.png")).exits(0);
            folder.list(&format!("{run}-{index}"))
        };
        let shards = [1, 2, 3].map(shard);
        let all: std::collections::BTreeSet<_> = shards.iter().flatten().collect();
        assert!(
            all.len() == 10 && shards.concat().len() == 10 && shards.iter().all(|shard| shard.len() >= 2),
            "{shards:?}"
        );
    }
    folder.monge("render models --shard 0/3 -o {model}.png").exits(2).says("I from 1");
}

#[test]
fn the_documented_parallel_recipe_runs() {
    if has_tool("parallel") {
        let folder = with_models(6);
        let page = std::fs::read_to_string(in_project("docs/ci.md")).unwrap();
        folder
            .shell(&format!("HOME=. {}", page.lines().find(|line| line.starts_with("parallel ")).unwrap()))
            .exits(0);
        assert_eq!(folder.list("out").len(), 6);
    }
}

#[test]
fn a_killed_run_leaves_only_whole_pictures() {
    let folder = with_models(60);
    for wanted in [1, 7, 16] {
        let words = "render models --size 700x500 --samples 1 --skip-existing -o out/{model}.png".split(' ');
        let mut child = folder.command(MONGE).args(words).stderr(Stdio::null()).spawn().unwrap();
        while folder.list("out").len() < wanted && child.try_wait().unwrap().is_none() {}
        child.kill().unwrap();
        child.wait().unwrap();
        folder
            .list("out")
            .iter()
            .filter(|name| name.ends_with(".png"))
            .for_each(|name| assert!(!folder.picture(&format!("out/{name}")).is_blank()));
    }
}

#[test]
fn memory_stays_flat_over_a_thousand_models() {
    if !has_tool("time") {
        return;
    }
    let folder = with_models(1000);
    for backend in renderers().iter().take(2).map(|renderer| format!("{:?}", renderer.backend())) {
        let peak_kb = |inputs: &str| {
            let words = format!(
                "-f %M {MONGE} render {inputs} --backend {backend} --size 128x128 --samples 1 -o out/{{model}}.png"
            );
            Run::of(folder.command("time").args(words.split(' '))).exits(0).err.trim().parse::<u64>().unwrap()
        };
        // The pictures alone are 65 MB.
        let few = peak_kb("models/m00[0-4]*");
        let all = peak_kb("models");
        assert!(all < few + 16_000, "{backend}: {few} kB, then {all} kB");
    }
}

#[test]
fn saved_cameras_project_as_opencv_does() {
    let folder = Folder::new();
    folder.monge("render cube.obj -p two-point,isometric --size 300x200 --samples 1 -o {projection}.png --cameras-out cameras").exits(0);
    let camera = |name: &str| {
        serde_json::from_str::<serde_json::Value>(&folder.text(&format!("cameras/{name}.json"))).unwrap()
    };
    assert!(camera("isometric")["intrinsics"].is_null());
    let lens: [[f64; 3]; 3] = serde_json::from_value(camera("two-point")["intrinsics"].clone()).unwrap();
    let pose: [[f64; 4]; 3] = serde_json::from_value(camera("two-point")["extrinsics"].clone()).unwrap();
    let pixel = |corner: DVec3| {
        let seen = DVec3::from(pose.map(|row| corner.extend(1.0).dot(row.into())));
        DVec3::from(lens.map(|row| seen.dot(row.into()))) / seen.z
    };
    let expected = monge::camera::Bounds::around(
        monge::camera::Bounds::new(DVec3::ZERO, DVec3::splat(100.0)).corners().map(pixel),
    );
    let found = extent(&folder.picture("two-point.png")).map(f64::from);
    assert!(
        found
            .iter()
            .zip([expected.min.x, expected.min.y, expected.max.x, expected.max.y])
            .all(|(a, b)| (a - b).abs() < 1.5),
        "{found:?} {expected:?}"
    );
}

#[test]
fn a_movie_is_refused_by_the_size_that_its_scale_gives() {
    let folder = Folder::new();
    folder
        .monge("render cube.obj -p front --scale 2:1 --dpi 600 -o a.gif")
        .exits(2)
        .says("too many for one file");
}
