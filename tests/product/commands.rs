//! `render`, `verify`, `explain` and `info`.

use monge::glam::{DMat4, DVec3};
use serde_json::{Value, json};

use crate::support::*;

fn numbers(value: &Value) -> Vec<f64> {
    value
        .as_array()
        .map_or_else(|| vec![value.as_f64().unwrap()], |items| items.iter().flat_map(numbers).collect())
}

#[track_caller]
fn assert_numbers(actual: &Value, expected: &[f64], within: f64) {
    assert!(
        numbers(actual).len() == expected.len()
            && numbers(actual).iter().zip(expected).all(|(a, b)| (a - b).abs() <= within),
        "{actual} is not {expected:?}"
    );
}

#[test]
fn the_gpu_agrees_with_the_reference_in_every_view() {
    let folder = Folder::new();
    for backend in gpu_backends() {
        for options in [
            "--samples 1",
            "--samples 4",
            "--samples 1 --depth-mode standard",
            "--samples 4 --depth-mode standard",
        ] {
            let run =
                folder.monge(&format!("verify --backend {backend} {options} --size 640x480 --json")).exits(0);
            assert_eq!((run.json()["views"].as_array().unwrap().len(), run.err.as_str()), (54, ""));
        }
        for style in
            ["outlined --hidden dashed", "lines", "wireframe", "normals", "unlit --background transparent"]
        {
            folder.monge(&format!("verify house.obj bracket.stl -p two-point,cabinet --backend {backend} --style {style} --size 640x480")).exits(0).says("4 of 4");
        }
    }
}

#[test]
fn verify_fails_on_nothing_and_keeps_its_evidence() {
    let folder = Folder::new();
    for backend in gpu_backends() {
        folder.monge(&format!("verify cube.obj --backend {backend} -p perspective --eye 0,0,500 --target 0,0,900 --size 64x64")).exits(1).says("blank");
        folder.write("flat.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3");
        folder
            .monge(&format!("verify flat.obj --backend {backend} --size 200x150"))
            .exits(0)
            .says("18 of 18");
        folder
            .monge(&format!("verify flat.obj --backend {backend} --size 8x8 --transform scale(0)"))
            .exits(1)
            .says("blank in every view");
        // Standard depth cannot tell the house's parts apart from this near plane.
        folder.monge(&format!("verify house.obj --backend {backend} -p perspective --near 1e-6 --depth-mode standard --size 320x240")).exits(1).says("fail");
        assert_eq!(
            folder.list("monge-verify"),
            ["house-perspective-cpu.png", "house-perspective-diff.png", "house-perspective-gpu.png"]
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_driver_only_the_cpu_draws() {
    let folder = Folder::new();
    let run = |words: &str| {
        Run::of(folder.command(MONGE).args(words.split(' ')).envs(NO_DRIVER).env_remove("VK_DRIVER_FILES"))
    };
    assert_eq!(
        run("render cube.obj -o auto.png --size 64x48").exits(0).says("CPU renderer").err.lines().count(),
        1
    );
    assert!(!folder.picture("auto.png").is_blank());
    run("render cube.obj -o gpu.png --backend gpu").exits(2).says("no graphics adapter");
    run("verify").exits(2).says("mesa-vulkan-drivers");
    assert_eq!(run("info --json").exits(0).json(), json!({ "adapters": [], "auto": "cpu" }));
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let folder = Folder::new();
    let [one, seven] = ["1", "7"].map(|threads| {
        let words = "render bracket.stl --backend cpu --style outlined --hidden dashed --size 500x400 -o -"
            .split(' ');
        Run::of(folder.command(MONGE).args(words).env("RAYON_NUM_THREADS", threads)).exits(0).bytes
    });
    assert!(one == seven && !monge::Picture::from_png(&one).unwrap().is_blank());
}

#[test]
fn several_pictures_and_their_depth() {
    let folder = Folder::new();
    let run = folder.monge("render cube.obj -p FRONT,Cabinet --turntable 2 --size 40x30 -o a/b/{model}-{projection}-{frame}.png --backend cpu").exits(0);
    assert_eq!((run.out.as_str(), run.err.as_str()), ("", ""));
    assert_eq!(
        folder.list("a/b"),
        ["cube-cabinet-000.png", "cube-cabinet-001.png", "cube-front-000.png", "cube-front-001.png"]
    );
    folder.monge("render cube.obj -p all --fov 30 --size 16x16 -o all/{projection}.png").exits(0);
    assert_eq!(folder.list("all").len(), 19);

    folder.monge("render cube.obj -p orthographic --eye 50,50,101 --target 50,50,0 --bounds -100,50,-9,9 --size 3x2 -o d.png --depth-out d.npy").exits(0);
    let npy = std::fs::read(folder.path("d.npy")).unwrap();
    assert!(
        npy.starts_with(
            b"\x93NUMPY\x01\x00\x76\x00{'descr': '<f4', 'fortran_order': False, 'shape': (2, 3), }"
        ) && npy[127] == b'\n'
    );
    let distances: Vec<_> = npy[128..].as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
    assert_eq!(distances, [f32::INFINITY, 1.0, 1.0, f32::INFINITY, 1.0, 1.0]);
}

#[test]
fn bad_input_names_its_cause_and_leaves_the_output_whole() {
    let folder = Folder::new();
    folder.write("out.png", "kept");
    for (words, cause) in [
        ("gone.obj", "gone.obj: no such file"),
        ("house.mtl", "is not an OBJ, STL, PLY, glTF"),
        ("cube.obj -p isometrik", "did you mean 'isometric'"),
        ("cube.obj -p tpo", "did you mean 'top'"),
        ("cube.obj --backend cup", "did you mean 'cpu'"),
        ("cube.obj --style outline", "did you mean 'outlined'"),
        ("cube.obj -p isometric --fov 30", "isometric projection cannot use --fov"),
        ("cube.obj --ratio 0.5", "perspective projection cannot use --ratio"),
        ("cube.obj -p frustum", "needs --bounds"),
        ("cube.obj --near -1", "got -1"),
        ("cube.obj --near 2 --far 2", "near 2 and far 2"),
        ("cube.obj --eye 1,2", "expected 3 numbers"),
        ("cube.obj --eye nan,0,0", "eye must be a finite number, got NaN"),
        ("cube.obj --eye -1,2,3 --target -1,2,3", "the same point"),
        ("cube.obj --eye 1,2,3 --azimuth 4", "--eye and --azimuth"),
        ("cube.obj --axis-scales 1,1,3", "no view has the axis scales"),
        ("cube.obj --up 0,0,0", "up must not be the zero vector"),
        ("cube.obj --size 0x10", "got 0x10"),
        ("cube.obj --size 99999x99999", "32768"),
        ("cube.obj --samples 3", "invalid value '3'"),
        ("cube.obj --background mauvish", "expected a colour"),
        ("cube.obj --line-width 0", "line-width must be"),
        ("cube.obj --transform twist(3)", "twist(3)"),
        ("cube.obj --turntable 3", "{frame}"),
        ("cube.obj -p front,top", "{projection}"),
        ("cube.obj --scale 1:2", "no true scale"),
        ("cube.obj --camera-index 0", "no camera 0"),
        ("cube.obj --depth-out cube.obj", ".npy"),
    ] {
        folder.monge(&format!("render {words} -o out.png")).exits(2).says(cause);
        assert_eq!(folder.text("out.png"), "kept");
    }
    folder.monge("render cube.obj --far 1 --size 8x8 -o -").exits(0).says("only the background");
    folder.monge("render cube.obj -o out.jpg").exits(2).says(".png, .svg, .pdf");
    folder.monge("render cube.obj -o out.png/inside.png").exits(2).says("cannot write");
    folder.monge("cube.obj -o new.png").exits(2).says("monge render MODEL");
    folder.monge("sheet cube.obj -p perspective --true-axes -o new.svg").exits(2).says("no true scale");
    folder.monge("rendre cube.obj").exits(2).says("did you mean `monge render`");
    assert_eq!(folder.list(""), ["bracket.stl", "cube.obj", "house.mtl", "house.obj", "out.png"]);
}

#[test]
fn explain_follows_points_and_pixels() {
    let folder = Folder::new();
    let words = "explain -p frustum --bounds -1,1,-1,1 --near 1 --far 4 --eye 0,0,0 --target 0,0,-1 --size 600x600 --transform translate(0,0,-1) \
        --point 1,0.5,-0.5 --point 0,0,-9 --point 0,0,1 --pixel 600,300";
    let json = folder.monge(&format!("{words} --json")).exits(0).json();
    assert_numbers(&json["projection_gl"][2], &[0.0, 0.0, -5.0 / 3.0, -8.0 / 3.0], 1e-12);
    assert_numbers(&json["projection_wgpu"][2], &[0.0, 0.0, -4.0 / 3.0, -4.0 / 3.0], 1e-12);
    assert_numbers(&json["projection_wgpu_reversed"][2], &[0.0, 0.0, 1.0 / 3.0, 4.0 / 3.0], 1e-12);
    assert_numbers(&json["viewport"][1], &[0.0, -300.0, 0.0, 300.0], 0.0);
    let point = &json["points"][0];
    assert_numbers(
        &json!([point["world"], point["clip"], point["pixel"], point["depth"]]),
        &[1.0, 0.5, -1.5, 1.0, 0.5, -1.0 / 6.0, 1.5, 500.0, 200.0, 4.0 / 9.0],
        1e-12,
    );
    assert_eq!(
        json!([
            point["visible"],
            json["points"][1]["clipped_by"],
            json["points"][2]["pixel"],
            json["axis_scales"]
        ]),
        json!([true, ["far"], null, null])
    );
    assert_eq!(json["vanishing_points"], json!({ "x": null, "y": null, "z": [300.0, 300.0] }));
    assert_numbers(&json["pixels"][0]["direction"], &[0.5_f64.sqrt(), 0.0, -0.5_f64.sqrt()], 1e-12);
    folder
        .monge(words)
        .exits(0)
        .says("one-point perspective")
        .says("clipped by the far plane")
        .says("90.000° vertical")
        .says("(0.7071068, 0, -0.7071068)");
    assert_numbers(&folder.monge("explain -p cabinet --json").json()["axis_scales"]["z"], &[0.5], 1e-12);
    assert_numbers(&folder.monge("explain --screen 51.8,55 --json").json()["fov"], &[50.43], 0.005);
}

#[test]
fn a_saved_camera_gives_the_same_picture() {
    let folder = Folder::new();
    for options in ["-p two-point --roll 5", "-p cabinet --transform rotate(20,0,1,0)", "--far inf"] {
        folder.write(
            "camera.json",
            folder.monge(&format!("explain house.obj {options} --size 200x150 --json")).exits(0).out,
        );
        folder
            .monge(&format!("render house.obj {options} --size 200x150 --backend cpu -o direct.png"))
            .exits(0);
        assert_eq!(
            folder.monge("render house.obj --camera camera.json --backend cpu -o saved.png").exits(0).err,
            ""
        );
        assert_eq!(folder.picture("direct.png"), folder.picture("saved.png"));
    }
    folder.monge("render house.obj --camera camera.json --fov 20 -o x.png").exits(2).says("cannot use --fov");
    folder.write("later.json", r#"{ "version": 2 }"#);
    folder.monge("explain --camera later.json").exits(2).says("version 2");
}

#[test]
fn a_camera_of_format_version_1_opens_whole() {
    let json = Folder::new()
        .monge(&format!(
            "explain --json --point 0,0,0 --camera {}",
            in_project("tests/data/camera-v1.json").display()
        ))
        .exits(0)
        .json();
    assert_numbers(
        &json!([json["size"], json["fov"], json["near"], json["far"], json["points"][0]["pixel"]]),
        &[400.0, 200.0, 90.0, 1.0, 9.0, 220.0, 100.0],
        1e-9,
    );
}

#[test]
fn another_engines_matrices_are_decoded_and_doubted() {
    use monge::glam::dcamera::rh::{proj, view};
    let folder = Folder::new();
    let view = view::look_at_mat4(DVec3::new(3.0, 4.0, 12.0), DVec3::ZERO, DVec3::Y);
    let fov = 50_f64.to_radians();
    let explain = |view: DMat4, key: &str, projection: DMat4| {
        let rows = |matrix: DMat4| matrix.transpose().as_mat4().to_cols_array_2d();
        folder.write("engine.json", json!({ "view": rows(view), key: rows(projection) }).to_string());
        folder.monge("explain --camera engine.json --json").exits(0)
    };
    let gl = proj::opengl::perspective(fov, 1.5, 0.5, 40.0);
    let wgpu = proj::directx::perspective(fov, 1.5, 0.5, 40.0);
    for (key, projection) in [
        ("projection_gl", gl),
        ("projection_wgpu", wgpu),
        ("projection_wgpu_reversed", proj::directx::perspective(fov, 1.5, 40.0, 0.5)),
    ] {
        let run = explain(view, key, projection);
        assert_numbers(
            &json!([run.json()["fov"], run.json()["near"], run.json()["far"]]),
            &[50.0, 0.5, 40.0],
            1e-3,
        );
        assert_eq!(run.err, "");
    }
    let endless = explain(
        view,
        "projection_wgpu_reversed",
        proj::directx::perspective_infinite_reverse(fov, 1.5, 1e-6),
    );
    assert_eq!((endless.json()["far"].clone(), endless.err), (Value::Null, String::new()));

    let ortho = proj::opengl::orthographic(-1.0, 3.0, -2.0, 2.0, 1.0, 30.0);
    let wrong = monge::camera::DepthMode::Standard.wgpu_from_gl().transpose();
    explain(view.transpose(), "projection_gl", gl).says("view matrix looks transposed");
    explain(view, "projection_wgpu_reversed", wgpu).says("runs backwards");
    for projection in [gl, ortho] {
        explain(view, "projection_gl", projection.transpose()).says("projection_gl looks transposed");
        explain(view, "projection_wgpu", wrong * projection).says("transposed GL-to-wgpu depth conversion");
    }
}

#[test]
fn an_axonometric_view_is_called_what_it_is() {
    let folder = Folder::new();
    for (scales, name) in [("2,2,2", "isometric"), ("1,0.5,1", "dimetric"), ("1,0.9,0.8", "trimetric")] {
        let facts = folder.monge(&format!("explain --axis-scales {scales} --json")).exits(0).json();
        assert_eq!(
            [&facts["name"], &facts["kind"], &facts["warnings"]],
            [&json!(name), &json!(name), &json!([])]
        );
    }
    let turned = folder.monge("explain -p isometric --azimuth 10 --json").exits(0).json();
    assert!(turned["kind"] == "trimetric" && turned["warnings"][0].is_string());
    folder.monge("sheet cube.obj --azimuth 10 -o turned.svg").exits(0).says("this view is");
    assert!(folder.text("turned.svg").contains("TRIMETRIC"));
}

#[test]
fn a_misspelt_key_of_a_camera_is_pointed_out() {
    let folder = Folder::new();
    let saved = folder.monge("explain --json").exits(0).out;
    folder.write("whole.json", &saved);
    assert_eq!(folder.monge("explain --camera whole.json").exits(0).err, "");
    folder.write("typed.json", saved.replace("\"model\"", "\"modle\""));
    folder.monge("explain --camera typed.json").exits(0).says("did you mean \"model\"");
}

#[test]
fn a_drawing_with_no_lines_says_why() {
    let folder = Folder::new();
    folder.write("slivers.obj", "v 0 0 0\nv 1 1 0\nv 1 1.000001 0\nf 1 2 3");
    folder.monge("render slivers.obj -p front -o a.svg").exits(0).says("too thin to have edges");
    folder
        .monge("render cube.obj -p front --target 900,0,0 --bounds -1,1,-1,1 -o a.pdf")
        .exits(0)
        .says("outside the view");
    assert_eq!(folder.monge("render cube.obj -o a.svg").exits(0).err.matches("warning").count(), 0);
}

#[test]
fn man_pages_hold_every_flag() {
    let folder = Folder::new();
    folder.monge("man -o pages").exits(0);
    assert_eq!(folder.monge("man").exits(0).out, folder.text("pages/monge.1"));
    for command in ["view", "render", "sheet", "explain", "verify", "compare", "diff", "check", "info"] {
        let page = folder.text(&format!("pages/monge-{command}.1")).replace("\\-", "-");
        let help = folder.monge(&format!("{command} --help")).exits(0).out;
        let flags =
            help.split(|c: char| !c.is_alphabetic() && c != '-').filter(|word| word.starts_with("--"));
        let missing: Vec<_> = flags.filter(|flag| !page.contains(flag)).collect();
        assert!(missing.is_empty() && page.contains(".SH EXAMPLES"), "{command}: {missing:?}");
    }
    folder.monge("man rendr").exits(2).says("no command 'rendr'");
}

#[test]
fn help_and_completions() {
    let folder = Folder::new();
    folder.monge("--help").exits(0).says("Examples:");
    folder.monge("render --help").exits(0).says("True scale:").says("pixel-art");
    folder.monge("sheet -h").exits(0).says("[default: isometric]");
    folder.monge("--timings info cube.obj").exits(0).says("timing: load");
    folder.monge("completions bash").exits(0).says("--axis-scales");
    for shell in ["elvish", "fish", "powershell", "zsh"] {
        folder.monge(&format!("completions {shell}")).exits(0).says("axis-scales");
    }
    if cfg!(target_os = "linux") {
        let script = r#"source <("$0" completions bash); COMP_WORDS=(monge -p iso); COMP_CWORD=2; _monge monge iso -p; echo $COMPREPLY"#;
        assert_eq!(Run::of(folder.command("bash").args(["-c", script, MONGE])).exits(0).out, "isometric\n");
    }
    folder
        .monge("render cube.obj --size 8x8 -o t.png --backend cpu --timings")
        .exits(0)
        .says("load")
        .says("CPU frame");
}
