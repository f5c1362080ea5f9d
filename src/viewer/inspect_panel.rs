//! The panel's page for the section and the measuring tools.

use egui::{Button, RichText, Slider, Ui};

use super::input::{Action, InspectAction};
use super::measuring::{Reading, Tool};
use super::state::State;
use super::widgets::heading;
use crate::wording::to_figures;
use crate::wording::unit_name;

pub fn show(ui: &mut Ui, state: &State, actions: &mut Vec<Action>) {
    let mut wanted = Vec::new();
    let unit = unit_name(state.model.unit_mm);
    section(ui, state, &unit, &mut wanted);
    ui.add_space(8.0);
    measurement(ui, state, &unit, &mut wanted);
    actions.extend(wanted.into_iter().map(Action::Inspect));
}

fn section(ui: &mut Ui, state: &State, unit: &str, wanted: &mut Vec<InspectAction>) {
    let scene = &state.model.scene;
    let section = &state.cutting.section;
    let plane = state.cutting.plane();
    heading(ui, "Section");
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        let mut button = |text: &str, is_on: bool, hint: &str, action| {
            wanted.extend(
                ui.add(Button::new(text).selected(is_on)).on_hover_text(hint).clicked().then_some(action),
            );
        };
        button("cut", plane.is_some(), "Key: S", InspectAction::ToggleSection);
        let Some(plane) = plane else { return };
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            let is_across = plane.normal[axis].abs() == plane.normal.length();
            button(name, is_across, "Cut across this axis", InspectAction::CutAcross(axis));
        }
        button("flip", false, "Take the other side away", InspectAction::FlipPlane);
        if section.planes.len() < 3 {
            button("add plane", false, "Keep this plane, and steer another", InspectAction::AddPlane);
        }
        if section.planes.len() > 1 {
            button(
                "cutaway",
                section.cutaway,
                "Take away only what is beyond all planes",
                InspectAction::ToggleCutaway,
            );
        }
    });
    let Some((plane, range)) = plane.zip(state.cutting.range(scene)) else { return };
    // The slider gives the coordinate, whichever side is taken away.
    let sign = plane.normal[plane.normal.abs().max_position()].signum();
    let [a, b] = range.map(|offset| offset * sign);
    let mut place = plane.offset * sign;
    ui.spacing_mut().slider_width = 170.0;
    let slider = Slider::new(&mut place, a.min(b)..=a.max(b)).clamping(egui::SliderClamping::Edits);
    let is_moved =
        ui.add(slider.custom_formatter(|place, _| to_figures(place, 5)).suffix(format!(" {unit}"))).changed();
    wanted.extend(is_moved.then_some(InspectAction::MovePlane(place * sign)));
    let facts = scene.section_facts();
    ui.label(format!(
        "area {} {unit}²   perimeter {} {unit}",
        to_figures(facts.area, 5),
        to_figures(facts.perimeter, 5)
    ));
    if !facts.open_parts.is_empty() {
        ui.colored_label(ui.visuals().warn_fg_color, "An open surface gets no cap.");
    }
    ui.weak("Drag the frame in the picture.");
}

fn measurement(ui: &mut Ui, state: &State, unit: &str, wanted: &mut Vec<InspectAction>) {
    let measuring = &state.measuring;
    heading(ui, "Measure");
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for tool in Tool::ALL {
            let is_on = measuring.tool == Some(tool);
            let button = ui.add(Button::new(tool.name()).selected(is_on)).on_hover_text("Key: M");
            wanted.extend(button.clicked().then_some(InspectAction::Measure((!is_on).then_some(tool))));
        }
    });
    let Some(tool) = measuring.tool else { return };
    ui.weak(if measuring.holes.is_some() { tool.instruction() } else { "Finding edges and holes…" });
    let Some(reading) = measuring.reading() else { return };
    ui.label(RichText::new(reading.text(unit)).size(16.0).strong());
    let step = 1e-6 * state.model.scene.posed().bulk().scale();
    let three = |vector: glam::DVec3| {
        vector.to_array().map(|value| to_figures(if value.abs() < step { 0.0 } else { value }, 5))
    };
    match reading {
        Reading::Distance(offset) => {
            let [x, y, z] = three(offset);
            ui.label(format!("Δx {x}   Δy {y}   Δz {z}"));
        }
        Reading::Circle { centre, .. } => _ = ui.label(format!("centre {}", three(centre).join(", "))),
        Reading::Degrees(_) => {}
    }
}
