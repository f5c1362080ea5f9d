//! Selecting, cutting and measuring.

use super::*;
use crate::viewer::input::{InspectAction, PartAction};
use crate::viewer::measuring::Tool;
use crate::viewer::part_tree::PartTree;
use crate::viewer::snap::{self, Feature};

/// Three cubes in a row along x, of which two have one name.
fn row_of_cubes() -> Model {
    let cube = |(name, x): (&str, f64)| {
        let corners = Bounds::new(DVec3::new(x, 0.0, 0.0), DVec3::new(x + 1.0, 1.0, 1.0)).corners();
        let vertices = corners.map(|corner| format!("v {} {} {}\n", corner.x, corner.y, corner.z)).concat();
        let faces =
            "f -8 -6 -5 -7\nf -4 -3 -1 -2\nf -8 -7 -3 -4\nf -6 -2 -1 -5\nf -8 -4 -2 -6\nf -7 -5 -1 -3\n";
        format!("o {name}\n{vertices}{faces}")
    };
    Model::from_bytes("row.obj", [("nut", 0.0), ("Bolt", 2.0), ("nut", 4.0)].map(cube).concat().as_bytes())
        .unwrap()
}

fn shown_ids(state: &State) -> Vec<u32> {
    state.model.scene.parts().filter(Part::is_visible).map(|part| part.id()).collect()
}

#[test]
fn a_click_selects_and_the_copied_line_holds_what_is_hidden() {
    let state = &mut start("-p front");
    state.show_model(row_of_cubes(), "row.obj".into()).unwrap();
    let click = |state: &mut State, x: f64| {
        let mut pointer = Pointer::default();
        pointer.move_to(pixel(state, DVec3::new(x, 0.5, 1.0)), ModifiersState::empty());
        pointer.press(MouseButton::Left, Instant::now());
        apply(state, pointer.release().unwrap());
        state.tree.selected.map(|node| state.model.scene.part_at(node).unwrap().id())
    };
    assert_eq!([click(state, 1.5), click(state, 4.5), click(state, 2.5)], [None, Some(3), Some(2)]);
    apply(state, Action::Parts(PartAction::HideSelected));
    assert!(state.command(&[]).contains(" --hide Bolt ") && click(state, 2.5).is_none());

    // The name of the third is also that of the first.
    press(state, "u");
    click(state, 4.5);
    press(state, "i f");
    apply(state, Action::Parts(PartAction::Explode(0.5)));
    assert!(state.command(&[]).contains(" --only '#3' --explode 0.5 "));
    assert_eq!((shown_ids(state), state.orbit.target), (vec![3], DVec3::new(4.5, 0.5, 0.5)));

    state.show_model(row_of_cubes(), "row.obj".into()).unwrap();
    assert_eq!((shown_ids(state), state.model.scene.bounds().min.x), (vec![3], 5.0), "a reload forgot them");
}

#[test]
fn a_file_that_a_pattern_does_not_suit_is_shown_whole() {
    let state = &mut start("--hide nut");
    state.show_model(row_of_cubes(), "row.obj".into()).unwrap();
    assert_eq!(shown_ids(state), [2]);
    assert!(state.show_model(samples::bracket(), "bracket.stl".into()).is_err());
    assert_eq!(shown_ids(state), [1]);
}

#[test]
fn the_tree_folds_searches_and_reveals() {
    let mut scene = Scene::new();
    let mesh = Arc::new(Mesh::new(DVec3::AXES.to_vec(), vec![[0, 1, 2]]).unwrap());
    let [arm, leg] = ["arm", "leg"].map(|name| scene.add_group(None, name, DMat4::IDENTITY).unwrap());
    let [hand, foot] = [(arm, "Hand"), (leg, "foot")].map(|(parent, name)| {
        scene.add_part(Some(parent), name, Arc::clone(&mesh), DMat4::IDENTITY).unwrap()
    });
    scene.set_visible(hand, false).unwrap();
    let rows = |tree: &PartTree| tree.rows().iter().map(|row| (row.node, row.depth)).collect::<Vec<_>>();

    let mut tree = PartTree::new(&scene);
    assert_eq!(rows(&tree), [(arm, 0), (leg, 0)]);
    assert_eq!([arm, hand, leg, foot].map(|node| tree.shows_anything(node)), [false, false, true, true]);
    tree.reveal(&scene, Some(foot));
    assert_eq!(rows(&tree), [(arm, 0), (leg, 0), (foot, 1)]);
    tree.set_search(&scene, "hAN".into());
    assert_eq!(rows(&tree), [(hand, 0)]);
}

fn flange(options: &str) -> State {
    let model = Model::load(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/flange.stl")).unwrap();
    State::new(plan(options.split_whitespace()), model, None, Size::new(900, 700))
}

fn pixel_of(state: &State, point: [f64; 3]) -> DVec2 {
    state.camera().project(point.into(), &Viewport::new(state.main_size())).truncate()
}

#[test]
fn the_sections_frame_follows_the_pointer_and_is_copied() {
    let mut state = flange("-p isometric");
    apply(&mut state, Action::Inspect(InspectAction::ToggleSection));
    apply(&mut state, Action::Inspect(InspectAction::CutAcross(2)));
    let [corner, next, ..] = state.cutting.frame(&state.model.scene).unwrap();
    let grip = corner.midpoint(next);
    let at = pixel_of(&state, grip.into());
    let by = pixel_of(&state, grip.with_z(2.0).into()) - at;
    let orbit = state.orbit;
    (0..2).for_each(|_| apply(&mut state, Action::Orbit { at, by: by / 2.0 }));
    state.settle_section();
    assert!((state.model.scene.bounds().max.z - 2.0).abs() < 1e-6 && state.orbit == orbit);
    assert!(state.command(&[]).contains("--section z="));

    apply(&mut state, Action::Orbit { at: DVec2::splat(3.0), by });
    apply(&mut state, Action::Inspect(InspectAction::ToggleSection));
    state.settle_section();
    assert!(state.model.scene.bounds().max.z == 26.0 && state.orbit != orbit);
}

#[test]
fn clicks_snap_to_hole_centres_vertices_and_edges_and_are_measured() {
    let mut state = flange("-p trimetric");
    state.measuring.holes = Some(snap::prepare(&state.model.scene));
    let mut measure = |tool, points: &[[f64; 3]]| {
        apply(&mut state, Action::Inspect(InspectAction::Measure(Some(tool))));
        for &point in points {
            let at = pixel_of(&state, point) + dvec2(2.0, -3.0);
            apply(&mut state, Action::SelectAt { at });
        }
        (state.measuring.reading().unwrap().text("mm"), state.measuring.picks[0])
    };
    let corners = [[-30.0, -20.0, 10.0], [30.0, -20.0, 10.0], [30.0, 20.0, 10.0]];
    assert_eq!(measure(Tool::Distance, &corners[..2]).0, "60 mm");
    assert_eq!(measure(Tool::Distance, &[[32.0, -30.0, 10.0], [32.0, -30.0, 0.0]]).0, "10 mm");
    assert_eq!(measure(Tool::Angle, &corners).0, "90°");
    assert_eq!(measure(Tool::Diameter, &[[0.0, 10.0, 20.0]]).0, "Ø 20 mm");
    assert_eq!(
        measure(Tool::Diameter, &[[18.0, 0.0, 10.0], [0.0, -18.0, 10.0], [12.728, -12.728, 10.0]]).0,
        "Ø 36 mm"
    );
    let (_, on_edge) = measure(Tool::Distance, &[[5.0, -30.0, 10.0], corners[0]]);
    assert!(
        on_edge.feature == Feature::Edge
            && on_edge.point.with_x(0.0).distance(DVec3::new(0.0, -30.0, 10.0)) < 1e-9
    );
}
