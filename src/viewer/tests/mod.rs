mod tools;

use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::Parser;
use glam::{DMat4, DVec2, DVec3, dvec2};
use winit::event::MouseButton;
use winit::keyboard::{Key, KeyCode, ModifiersState, NamedKey, NativeKeyCode, PhysicalKey};

use super::input::{Action, Pointer, Request, Switch, key_action};
use super::quality::{Level, Quality};
use super::state::{State, named_views};
use super::{export, observer};
use crate::camera::ProjectionName::{self, *};
use crate::camera::{Bounds, Kind, Size, Subject, Viewport};
use crate::compare::compare;
use crate::import::Model;
use crate::job::options::ViewOptions;
use crate::job::options::choices::STYLES;
use crate::job::plan::Plan;
use crate::job::samples;
use crate::render::{Backend, Renderer, Style};
use crate::scene::{Mesh, Part, Scene};

const SIZE: Size = Size::new(320, 240);
const CURSOR: DVec2 = dvec2(130.0, 140.0);

fn plan<'a>(words: impl Iterator<Item = &'a str>) -> Plan {
    #[derive(Parser)]
    #[command(no_binary_name = true)]
    struct Words {
        model: Option<String>,
        #[command(flatten)]
        view: ViewOptions,
    }
    Plan::new(&Words::parse_from(words).view, Default::default(), &[]).unwrap()
}

fn start(options: &str) -> State {
    State::new(plan(options.split_whitespace()), samples::house(), None, SIZE)
}

fn apply(state: &mut State, action: Action) {
    state.apply(action, Instant::now());
    state.transition = None;
}

/// `^` is Ctrl.
fn press(state: &mut State, keys: &str) -> Vec<ProjectionName> {
    let one = |key: &str| {
        let control = if key.starts_with('^') { ModifiersState::CONTROL } else { ModifiersState::empty() };
        let shift =
            if key.contains(char::is_uppercase) { ModifiersState::SHIFT } else { ModifiersState::empty() };
        let logical = Key::Character(key.trim_start_matches('^').into());
        apply(
            state,
            key_action(&logical, PhysicalKey::Unidentified(NativeKeyCode::Unidentified), control | shift)
                .unwrap(),
        );
        state.orbit.name
    };
    keys.split(' ').map(one).collect()
}

fn pixel(state: &State, point: DVec3) -> DVec2 {
    state.camera().project(point, &Viewport::new(SIZE)).truncate()
}

fn stir(state: &mut State) {
    apply(state, Action::Orbit { at: CURSOR, by: dvec2(-23.0, 11.0) });
    apply(state, Action::Pan { at: CURSOR, by: dvec2(17.0, -9.0) });
    apply(state, Action::Zoom { at: CURSOR, factor: 1.3 });
}

#[test]
fn keys_choose_views_and_cycles_go_on_from_the_present_one() {
    let state = &mut start("");
    assert_eq!(press(state, "1 3 7 ^1 ^3 ^7 9"), [Front, Right, Top, Back, Left, Bottom, Isometric]);
    assert_eq!(
        press(state, "a a a a c c c c a"),
        [Dimetric, Trimetric, PixelArt, Isometric, Cavalier, Cabinet, Military, Cavalier, Isometric]
    );
    assert_eq!(
        press(state, "v v v p P P 5 5"),
        [OnePoint, TwoPoint, ThreePoint, Orthographic, ThreePoint, TwoPoint, Orthographic, TwoPoint]
    );
    press(state, "] ] e");
    assert_eq!(
        (state.orbit.fov, state.settings.style, state.title().as_str()),
        (55.0, Style::Outlined, "house.obj - two-point - Monge")
    );
    assert_eq!((press(state, "c [").pop(), state.orbit.ratio), (Some(Oblique), 0.95));

    let action = |logical, code, modifiers| key_action(&logical, PhysicalKey::Code(code), modifiers);
    assert_eq!(
        action(Key::Named(NamedKey::Home), KeyCode::Numpad7, ModifiersState::empty()),
        Some(Action::Show(Top))
    );
    assert_eq!(action(Key::Named(NamedKey::Home), KeyCode::Home, ModifiersState::empty()), Some(Action::Fit));
    assert_eq!(
        action(Key::Character("&".into()), KeyCode::Digit1, ModifiersState::empty()),
        Some(Action::Show(Front))
    );
    assert_eq!(
        action(Key::Character("ы".into()), KeyCode::KeyS, ModifiersState::CONTROL),
        Some(Action::Request(Request::SaveCamera))
    );
}

#[test]
fn a_click_that_shakes_turns_nothing() {
    let mut pointer = Pointer::default();
    let none = ModifiersState::empty();
    pointer.move_to(CURSOR, none);
    pointer.press(MouseButton::Left, Instant::now());
    assert_eq!(pointer.move_to(CURSOR + DVec2::X, none), None);
    assert_eq!(pointer.release(), Some(Action::SelectAt { at: CURSOR }));
}

#[test]
fn buttons_drag_and_double_click() {
    let mut pointer = Pointer::default();
    let now = Instant::now();
    let none = ModifiersState::empty();
    let by = dvec2(9.0, 0.0);
    for (button, modifiers, expected) in [
        (MouseButton::Left, none, Action::Orbit { at: CURSOR, by }),
        (MouseButton::Left, ModifiersState::SHIFT, Action::Pan { at: CURSOR, by }),
        (MouseButton::Middle, none, Action::Pan { at: CURSOR, by }),
        (MouseButton::Right, none, Action::Zoom { at: CURSOR, factor: 1.0 }),
    ] {
        assert_eq!(
            [
                pointer.move_to(CURSOR, none),
                pointer.press(button, now),
                pointer.move_to(CURSOR + by, modifiers)
            ],
            [None, None, Some(expected)]
        );
        pointer.release();
    }
    let clicks = [0, 900, 1100]
        .map(|milliseconds| pointer.press(MouseButton::Left, now + Duration::from_millis(milliseconds)));
    assert_eq!(clicks, [None, None, Some(Action::CentreOn { at: CURSOR + by })]);
}

#[test]
fn the_pointer_works_in_every_projection_and_never_clips() {
    for name in named_views() {
        let state = &mut start(&format!("-p {name}"));
        let now = Instant::now();
        let corners = state.model.scene.bounds().corners();
        let target = state.orbit.target;
        let grabbed = state.surface_at(CURSOR, now).unwrap();
        apply(state, Action::Zoom { at: CURSOR, factor: 1.5 });
        assert!(
            pixel(state, grabbed).distance(CURSOR) < 1e-6
                && pixel(state, target).distance(dvec2(160.0, 120.0)) > 5.0,
            "{name}"
        );

        let target = state.orbit.target;
        apply(state, Action::Pan { at: CURSOR, by: dvec2(12.0, -7.0) });
        assert!(pixel(state, target).distance(dvec2(172.0, 113.0)) < 1e-6, "{name}");

        let grabbed = state.surface_at(CURSOR + dvec2(12.0, -7.0), now).unwrap();
        apply(state, Action::CentreOn { at: CURSOR + dvec2(12.0, -7.0) });
        apply(state, Action::Orbit { at: CURSOR, by: dvec2(-40.0, 25.0) });
        assert!(pixel(state, grabbed).distance(dvec2(160.0, 120.0)) < 1e-6, "{name}");

        apply(state, Action::Fit);
        let camera = state.camera();
        let scene = &state.model.scene;
        let outermost = corners.map(|corner| scene.farthest(corner - scene.bounds().centre()).unwrap());
        assert!(
            outermost
                .iter()
                .all(|&point| camera.clip_from_world().project_point3(point).abs().max_element() < 1.0),
            "{name}"
        );
    }
}

#[test]
fn one_and_two_point_views_stay_so() {
    let mut random = fastrand::Rng::with_seed(3);
    for (name, kind) in [(OnePoint, Kind::OnePoint), (TwoPoint, Kind::TwoPoint), (Cabinet, Kind::Oblique)] {
        let state = &mut start(&format!("-p {name}"));
        for _ in 0..50 {
            apply(
                state,
                Action::Orbit { at: CURSOR, by: dvec2(random.f64() - 0.5, random.f64() - 0.5) * 300.0 },
            );
            assert_eq!((state.orbit.name, state.camera().kind()), (name, kind));
        }
    }
}

#[test]
fn a_change_of_projection_is_smooth_and_keeps_place_and_size() {
    let state = &mut start("");
    let now = Instant::now();
    let target = state.orbit.target;
    let right = state.camera().view_from_world().row(0).truncate();
    let beside = pixel(state, target + right);
    let behind = state.model.scene.bounds().min;
    let mut last = pixel(state, behind);
    state.apply(Action::TogglePerspective, now);
    for step in 0..40 {
        let camera = state.panes(now + Duration::from_millis(10 * step))[0].camera;
        let at = |point| camera.project(point, &Viewport::new(SIZE)).truncate();
        assert!(
            at(target + right).distance(beside) < 1e-6
                && at(behind).distance(last) < 2.0
                && camera.is_parallel() == (step >= 28),
            "step {step}"
        );
        last = at(behind);
    }
}

#[test]
fn the_command_and_the_saved_camera_give_the_windows_picture() {
    let folder = tempfile::tempdir().unwrap();
    let mut renderer = Renderer::new(Backend::Cpu).unwrap();
    let exact =
        ["-p pinhole --intrinsics 300,250,100,130", "-p two-point --eye 9,2,12 --roll 7 --shift 0.1,0"]
            .map(|options| (options.to_owned(), false));
    let moved = named_views()
        .map(|name| (format!("-p {name} --style outlined"), true))
        .chain([(exact[1].0.clone(), true)]);
    let light = "--environment studio --environment-rotation -40 --exposure 0.5 --background environment --occlusion on --shadow on";
    let moved = moved.chain([(light.to_owned(), true)]);
    for (options, moves) in moved.chain(exact.clone()) {
        let state = &mut start(&options);
        if moves {
            stir(state);
        }
        let window = renderer.render(&state.model.scene, &state.camera(), &state.main_settings()).unwrap();
        let saved =
            export::save_new(folder.path(), "camera", "json", state.camera_json().as_bytes()).unwrap();
        let command = state.command(&[]);
        let style = STYLES.name_of(state.settings.style);
        for plan in [
            plan(command.split(' ').skip(2).take_while(|&word| word != "-o")),
            plan(
                ["--camera", saved.to_str().unwrap(), "--style", style]
                    .into_iter()
                    .chain(light.split(' ').filter(|_| options == light)),
            ),
        ] {
            let model = plan.place(samples::house()).unwrap();
            let shot = plan.shots(&plan.sources[0], &model).unwrap().remove(0);
            let again = renderer.render(&model.scene, &shot.camera, &shot.settings).unwrap();
            assert!(
                compare(&window, &again, &Default::default()).unwrap().outliers < 3 && !window.is_blank(),
                "{command}"
            );
        }
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 23, "saving overwrote a file");
}

#[test]
fn a_camera_from_the_command_line_does_not_jump_when_first_moved() {
    for options in [
        "-p two-point --eye 9,2,12 --roll 7",
        "-p one-point --eye 3,5,-14 --shift 0.1,0.2",
        "-p cabinet --azimuth 20 --roll 30 --zoom 2",
        "-p military --zoom 2",
        "-p top --target 1,1,1",
    ] {
        let state = &mut start(options);
        let before = pixel(state, DVec3::ONE);
        apply(state, Action::Pan { at: CURSOR, by: DVec2::ZERO });
        assert!(state.given.is_none() && pixel(state, DVec3::ONE).distance(before) < 1e-6, "{options}");
    }
}

#[test]
fn a_reload_keeps_the_camera_and_another_file_is_fitted() {
    let state = &mut start("-p cabinet");
    state.show_model(samples::house(), "a.obj".into()).unwrap();
    stir(state);
    let before = state.orbit;
    state.show_model(samples::rails(), "a.obj".into()).unwrap();
    assert_eq!(state.orbit, before);
    state.show_model(samples::bracket(), "b.stl".into()).unwrap();
    assert_eq!(
        (state.orbit.name, state.orbit.up, state.orbit.target),
        (Cabinet, DVec3::Z, DVec3::new(40.0, 25.0, 30.0))
    );
}

#[test]
fn four_views_share_one_scale() {
    let state = &mut start("");
    apply(state, Action::Toggle(Switch::FourViews));
    apply(state, Action::Zoom { at: dvec2(50.0, 200.0), factor: 2.0 });
    let panes = state.panes(Instant::now());
    let [top, front, right] =
        [1, 2, 3].map(|pane| panes[pane].camera.clip_from_world().project_point3(DVec3::ONE));
    assert!((top.x - front.x).abs() < 1e-12 && (front.y - right.y).abs() < 1e-12);
    assert!(
        panes[1..]
            .iter()
            .all(|pane| pane.camera.clip_from_view().y_axis.y == panes[1].camera.clip_from_view().y_axis.y)
    );
}

#[test]
fn the_morph_turns_the_view_volume_into_a_cube() {
    let state = &mut start("--near 5 --far 30");
    apply(state, Action::Toggle(Switch::Observer));
    // From the side, a frustum's far edge is longer than its near one, and a cube's is not.
    state.observer.angles = dvec2(90.0, 0.0);
    for (morph, is_cube) in [(0.0, false), (1.0, true)] {
        state.observer.morph = morph;
        let panes = state.panes(Instant::now());
        let corners = observer::volume(&panes[0].camera, &state.model.scene)
            .map(|corner| panes[1].camera.clip_from_view().project_point3(corner));
        assert_eq!(((corners[2].y - corners[0].y) - (corners[6].y - corners[4].y)).abs() < 1e-9, is_cube);
    }
}

#[test]
fn an_outlier_does_not_stretch_the_observed_view_volume() {
    let mut model = samples::house();
    let house_diagonal = model.scene.bounds().diagonal();
    let outlier = Mesh::new(DVec3::AXES.map(|axis| axis * 0.01).to_vec(), vec![[0, 1, 2]]).unwrap();
    model.scene.add(outlier, [DMat4::from_translation(DVec3::splat(-1e6))]);
    let state = State::new(plan(["--fit", "bulk"].into_iter()), model, None, SIZE);
    let far_corner = observer::volume(&state.camera(), &state.model.scene)[7];
    assert!(-far_corner.z < 10.0 * house_diagonal, "{far_corner}");
}

#[test]
fn a_window_with_no_room_still_has_panes() {
    let state = &mut start("");
    for switch in [Switch::Observer, Switch::FourViews] {
        state.area = Size::new(1, 1);
        apply(state, Action::Toggle(switch));
        assert!(state.panes(Instant::now()).iter().all(|pane| pane.size == Size::new(1, 1)));
    }
}

#[test]
fn quality_drops_only_on_a_slow_adapter_and_only_while_moving() {
    for (frame_ms, expected) in [(10, Level::Full), (60, Level::PlainLight)] {
        let mut quality = Quality::default();
        let now = Instant::now();
        quality.moved(now);
        (0..9).for_each(|_| quality.record(quality.level(now), Duration::from_millis(frame_ms)));
        assert_eq!(
            [quality.level(now), quality.level(now + Duration::from_secs(1))],
            [expected, Level::Full]
        );
    }
}
