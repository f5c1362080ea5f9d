//! The panel's first page: the projections, and folded away under them all else about the view.

use egui::{RichText, Slider, Ui};
use glam::{DMat4, DVec3};

use super::input::{Action, Switch};
use super::light_panel;
use super::orbit::{FOV_RANGE, Orbit, RATIO_RANGE};
use super::panes::{Mode, Pane};
use super::state::{State, named_views};
use super::widgets::{fold, heading};
use crate::camera::rows::to_rows;
use crate::camera::{Camera, DepthMode, Family, ProjectionName, Viewport};
use crate::job::options::choices::STYLES;
use crate::render::Hidden;

pub fn show(ui: &mut Ui, state: &mut State, main: &Pane, actions: &mut Vec<Action>) {
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        projections(ui, state, actions);
        ui.add_space(10.0);
        // The observer's view is there to show what the lens does, so it has a fold of its own that starts open.
        let is_observed = state.mode == Mode::Observer;
        ui.push_id(is_observed, |ui| fold(ui, "Lens", is_observed, |ui| lens(ui, state, &main.camera)));
        fold(ui, "Style and guides", false, |ui| switches(ui, state, actions));
        fold(ui, "Light", false, |ui| light_panel::show(ui, state, actions));
        fold(ui, "Matrices", false, |ui| measurements(ui, main));
    });
}

fn projections(ui: &mut Ui, state: &State, actions: &mut Vec<Action>) {
    for family in [Family::Perspective, Family::Orthographic, Family::Axonometric, Family::Oblique] {
        heading(ui, &format!("{family:?}"));
        ui.horizontal_wrapped(|ui| {
            // Each family then fits one row.
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.spacing_mut().button_padding.x = 3.0;
            for name in named_views().filter(|name| name.family() == family) {
                let text = if matches!(
                    name,
                    ProjectionName::Perspective | ProjectionName::Orthographic | ProjectionName::Oblique
                ) {
                    "free"
                } else {
                    name.as_str()
                };
                let button = egui::Button::new(text).selected(state.projection_name() == name.as_str());
                actions.extend(
                    ui.add(button).on_hover_text(name.about()).clicked().then_some(Action::Show(name)),
                );
            }
        });
    }
}

fn lens(ui: &mut Ui, state: &mut State, camera: &Camera) {
    fn slider<'a>(value: &'a mut f64, range: std::ops::RangeInclusive<f64>, text: &str) -> Slider<'a> {
        Slider::new(value, range).clamping(egui::SliderClamping::Edits).text(text)
    }

    let mut orbit: Orbit = state.orbit;
    match orbit.name.family() {
        Family::Perspective => {
            ui.add(slider(&mut orbit.fov, FOV_RANGE, "field of view").suffix("°"));
            ui.add(slider(&mut orbit.shift.x, -0.45..=0.45, "shift x"));
            ui.add(slider(&mut orbit.shift.y, -0.45..=0.45, "shift y"));
        }
        Family::Oblique => {
            let mut ratio = orbit.ratio;
            let mut angle = orbit.angle;
            let mut changed = ui.add(slider(&mut ratio, RATIO_RANGE, "ratio λ")).changed();
            changed |= orbit.name != ProjectionName::Military
                && ui.add(slider(&mut angle, -180.0..=180.0, "angle β").suffix("°")).changed();
            if changed {
                orbit.set_obliqueness(ratio, angle);
            }
        }
        _ => {}
    }
    if let Some(projection) = camera.projection() {
        let scene = &state.model.scene;
        let reach = (-scene.bounds().transformed(camera.view_from_world()).min.z).max(0.0)
            + scene.posed().bulk().scale() / 4.0;
        let mut near = projection.near();
        let mut far = projection.far();
        let step = reach / 500.0;
        if ui.add(slider(&mut near, step..=reach, "near")).changed() {
            orbit.near = Some(near.min(orbit.far.unwrap_or(f64::INFINITY) - step / 2.0));
        }
        if ui.add(slider(&mut far, step..=reach, "far")).changed() {
            orbit.far = Some(far.max(orbit.near.unwrap_or(0.0) + step / 2.0));
        }
        if orbit.near.or(orbit.far).is_some() && ui.button("fit near and far again").clicked() {
            orbit.near = None;
            orbit.far = None;
        }
    }
    if orbit != state.orbit {
        state.steer(|present| *present = orbit);
    }
}

fn switches(ui: &mut Ui, state: &mut State, actions: &mut Vec<Action>) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        egui::ComboBox::from_id_salt("style")
            .width(84.0)
            .selected_text(STYLES.name_of(state.settings.style))
            .show_ui(ui, |ui| {
                STYLES.0.iter().for_each(|&(name, style)| {
                    _ = ui.selectable_value(&mut state.settings.style, style, name)
                });
            });
        let dashed = state.settings.hidden == Hidden::Dashed;
        if ui.add(egui::Button::new("hidden edges").selected(dashed)).clicked() {
            state.settings.hidden = if dashed { Hidden::Removed } else { Hidden::Dashed };
        }
        let clean = ui.add(egui::Button::new("clean lines").selected(state.settings.clean_lines));
        state.settings.clean_lines ^=
            clean.on_hover_text("Shallow real edges, and no facets or specks").clicked();
        for (switch, text, key) in [
            (Switch::Grid, "grid", "G"),
            (Switch::Axes, "axes", "X"),
            (Switch::FourViews, "four views", "Q"),
            (Switch::Observer, "observer", "O"),
            (Switch::VanishingPoints, "vanishing points", "L"),
        ] {
            let button = egui::Button::new(text).selected(state.is_on(switch));
            actions.extend(
                ui.add(button)
                    .on_hover_text(format!("Key: {key}"))
                    .clicked()
                    .then_some(Action::Toggle(switch)),
            );
        }
    });
}

fn measurements(ui: &mut Ui, main: &Pane) {
    let camera = &main.camera;
    let viewport = Viewport::new(main.size);
    let mono = |ui: &mut Ui, text: String| _ = ui.label(RichText::new(text).monospace().size(11.0));
    if let Some(scales) = camera.axis_scales() {
        heading(ui, "Axis scales");
        mono(ui, format!("x {:.5}   y {:.5}   z {:.5}", scales.x, scales.y, scales.z));
    } else {
        heading(ui, "Vanishing points, in pixels");
        let row = |(name, axis)| match camera.vanishing_point(axis, &viewport) {
            Some(point) => format!("{name} {:>10.1} {:>10.1}", point.x, point.y),
            None => format!("{name}       none"),
        };
        mono(ui, ["x", "y", "z"].into_iter().zip(DVec3::AXES).map(row).collect::<Vec<_>>().join("\n"));
    }
    let cell = |entry: f64| {
        if entry.abs() < 1e3 {
            format!("{:>9.3}", (entry * 1e3).round() / 1e3 + 0.0)
        } else {
            format!("{entry:>9.2e}")
        }
    };
    let grid = |matrix: DMat4| to_rows(matrix).map(|row| row.map(cell).concat()).join("\n");
    for (title, matrix) in [
        ("View", camera.view_from_world()),
        ("Projection, OpenGL: depth -1 to 1", camera.clip_from_view()),
        ("Projection, wgpu: depth 0 to 1", DepthMode::Standard.wgpu_from_gl() * camera.clip_from_view()),
    ] {
        heading(ui, title);
        mono(ui, grid(matrix));
    }
}
