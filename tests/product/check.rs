use monge::glam::{DVec3, dvec3};

use crate::support::*;

const SUITE: &str = r#"
[defaults]
size = "96x64"
fov = 30

[[case]]
name = "parts"
model = "../*.stl"
projection = ["isometric", "perspective"]

[[case]]
name = "cube"
model = "../cube.obj"
eye = [-200, 150, 300.5]
"#;

const HOSTILE: &str = "../../<script>document.title='x'</script> & \"it's\" $(touch owned)";

fn checked_in() -> Folder {
    let folder = Folder::new();
    folder.write("views/monge.toml", SUITE);
    folder.monge("check views/monge.toml").exits(1).says("--update");
    assert!(!folder.path("views/baselines").exists());
    folder.monge("check views/monge.toml --update").exits(0).says("3 updated");
    folder
}

#[test]
fn the_projects_own_suite_passes() {
    Run::of(Folder::new().command(MONGE).arg("check").arg(in_project("tests/views/monge.toml"))).exits(0);
}

#[test]
fn update_writes_only_what_changed() {
    let folder = checked_in();
    assert_eq!(
        folder.list("views/baselines"),
        ["cube-cube-perspective.png", "parts-bracket-isometric.png", "parts-bracket-perspective.png"]
    );
    assert_eq!(folder.monge("check views/monge.toml --json").exits(0).json()["passed"], true);

    folder.write("cube.obj", box_obj(DVec3::ZERO, dvec3(100.0, 60.0, 100.0)));
    folder.write("views/baselines/old.png", "");
    folder.monge("check views/monge.toml").exits(1).says("different cube").says("old.png");
    folder.monge("check views/monge.toml --filter parts").exits(0).says("2 pictures: 2 equal");
    folder.monge("check views/monge.toml --filter nothing").exits(2).says("matches no picture");
    let modified =
        || folder.path("views/baselines/parts-bracket-isometric.png").metadata().unwrap().modified().unwrap();
    let before = modified();
    let updated = folder.monge("check views/monge.toml --update --filter c --json").exits(0).json();
    assert_eq!((modified(), updated["unused_baselines"].as_array().unwrap().len()), (before, 1));
    folder.monge("check views/monge.toml").exits(0);
}

#[test]
fn one_broken_case_does_not_stop_the_rest() {
    let folder = checked_in();
    folder.write("bracket.stl", "");
    folder.monge("check views/monge.toml").exits(2).says("holds no geometry").says("2 error, 1 equal");
    folder.write(
        "views/monge.toml",
        SUITE.replace("fov = 30", "fov = 30\nscale = '1:2'") + "[[case]]\nmodel = '../cube.obj'\nnear = -1",
    );
    folder.monge("check views/monge.toml --filter cube").exits(2).says("line 16: ").says("1 error, 1 equal");
}

#[test]
fn a_broken_case_keeps_its_baselines() {
    let folder = checked_in();
    folder.write("views/monge.toml", SUITE.replace("name = \"parts\"", "name = \"parts\"\nratio = 0.5"));
    let report = folder.monge("check views/monge.toml --json").exits(2).json();
    let pictures = report["pictures"].as_array().unwrap().iter();
    let found: Vec<_> =
        pictures.map(|picture| ["projection", "status"].map(|key| picture[key].as_str().unwrap())).collect();
    assert_eq!(found, [["isometric", "error"], ["perspective", "error"], ["perspective", "equal"]]);
    assert_eq!(report["unused_baselines"], serde_json::json!([]));
}

#[test]
fn mistakes_in_a_suite_give_their_line() {
    let folder = Folder::new();
    for (suite, message) in [
        (
            "[[case]]\nmodel = 'cube.obj'\nprojektion = 'top'",
            "line 3: unknown key 'projektion'; did you mean 'projection'?",
        ),
        ("[defaults]\nline_width = 2\n[[case]]\nmodel = 'cube.obj'", "line 2: unknown key 'line_width'"),
        ("\nbaseline = 'x'", "line 2: unknown key `baseline`"),
        ("[[case]]\n\nmodel = '*.ply'", "line 3: the pattern *.ply matches nothing"),
        ("# nothing\n", "line 1: the suite is empty"),
        (
            "[[case]]\nmodel = 'cube.obj'\n[[case]]\nmodel = 'cube.obj'",
            "line 3: the output name 'cube-perspective' is already used by the case on line 1",
        ),
        ("[[case]]\nmodel = 'cube.obj'\nsize = 'big'", "line 3: invalid value 'big'"),
        ("[[case]]\nmodel = 'cube.obj'\nratio = 1", "line 1: the perspective projection cannot use --ratio"),
        ("[[case]]\nmodel = cube", "line 2"),
        ("version = 2\nnovel = 1", "version 2"),
    ] {
        folder.write("monge.toml", suite);
        folder.monge("check --update").exits(2).says(message);
    }
    assert!(!folder.path("baselines").exists());
}

#[test]
fn shards_are_disjoint_and_complete() {
    let folder = checked_in();
    let names = |shard: &str| {
        let json = folder.monge(&format!("check views/monge.toml --json --shard {shard}")).exits(0).json();
        json["pictures"]
            .as_array()
            .unwrap()
            .iter()
            .map(|picture| picture["name"].to_string())
            .collect::<Vec<_>>()
    };
    let mut split = [names("1/2"), names("2/2")].concat();
    let mut whole = names("1/1");
    split.sort();
    whole.sort();
    assert!(split == whole && whole.len() == 3);
}

#[test]
fn names_stay_text_and_the_report_works_in_a_browser() {
    let folder = Folder::new();
    let suite = |azimuth: u32| {
        format!(
            "[defaults]\nsize = '96x64'\nratio = 1\n[[case]]\nmodel = 'house.obj'\n[[case]]\nname = '''{HOSTILE}'''\nmodel = \"it's $(touch owned).obj\"\nazimuth = {azimuth}"
        )
    };
    folder.write("it's $(touch owned).obj", folder.text("cube.obj"));
    folder.write("monge.toml", suite(10));
    folder.monge("check --update").exits(0);
    assert_eq!(folder.list("baselines").len(), 2);
    folder.write("monge.toml", suite(40));
    let json = folder.monge("check --json --report report --junit junit.xml").exits(1).json();

    let junit = folder.text("junit.xml");
    let junit = roxmltree::Document::parse(&junit).unwrap();
    let failure = junit.descendants().find(|node| node.has_tag_name("failure")).unwrap();
    assert_eq!(failure.parent().unwrap().attribute("classname"), Some(HOSTILE));

    // The command makes the very picture that the suite now wants.
    folder.shell(json["pictures"][1]["command"].as_str().unwrap()).exits(0);
    folder.monge("check --update").exits(0);
    let baseline = json["pictures"][1]["baseline"].as_str().unwrap();
    assert_eq!(folder.picture(baseline), folder.picture(baseline.strip_prefix("baselines/").unwrap()));
    assert!(!folder.path("owned").exists() && folder.list("report") == ["index.html"]);

    if has_tool("chromium") {
        let probe = "<script>onload = () => { const input = document.querySelector('input'); input.value = 20; input.dispatchEvent(new Event('input'));
            const facts = [document.title, document.querySelector('section').className, [...document.images].map(image => image.naturalWidth),
                getComputedStyle(document.querySelector('.stack img + img')).clipPath, document.querySelector('h2').textContent.includes('<script>')];
            document.body.textContent = facts.join('|'); }</script>";
        folder.write("probe.html", folder.text("report/index.html") + probe);
        let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
        let line = format!(
            "chromium {flags} $([ $(id -u) = 0 ] && echo --no-sandbox) --user-data-dir=profile --dump-dom \"file://$PWD/probe.html\""
        );
        folder
            .shell(&line)
            .exits(0)
            .says("monge check|different|96,96,96,96,96,96|inset(0px 80% 0px 0px)|true");
    }
}

#[test]
fn a_default_is_left_out_where_a_case_cannot_use_it() {
    let folder = Folder::new();
    let defaults = "[defaults]\nmodel = 'cube.obj'\nsize = '64x48'\nscreen = [30, 60]\nscale = '1:10'\ntrue-axes = true\n";
    let cases = ["isometric", "perspective"].map(|name| format!("[[case]]\nprojection = '{name}'\n"));
    let opting_out = "[[case]]\nprojection = 'two-point'\ntrue-axes = false\n";
    folder.write("monge.toml", defaults.to_owned() + &cases.concat() + opting_out);
    folder.monge("check monge.toml --update").exits(0).says("3 updated");
}
