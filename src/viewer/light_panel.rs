//! The part of the panel with the environment, the exposure and the depth cues.

use egui::{Slider, SliderClamping, Ui};

use super::input::{Action, Request};
use super::state::State;
use crate::job::options::EnvironmentName;
use crate::picture::Colour;
use crate::render::Style;

pub fn show(ui: &mut Ui, state: &mut State, actions: &mut Vec<Action>) {
    let is_lit = state.settings.style.is_lit();
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        environments(ui, state, actions);
        let settings = &mut state.settings;
        for (is_on, text, about) in [
            (&mut settings.occlusion, "occlusion", "Darken corners and hollows"),
            (&mut settings.shadow, "shadow", "A soft shadow on the ground"),
        ] {
            *is_on ^= ui
                .add_enabled(is_lit, egui::Button::new(text).selected(*is_on))
                .on_hover_text(about)
                .clicked();
        }
    });
    if state.style() == Style::Physical || state.settings.show_environment {
        let settings = &mut state.settings;
        let slider =
            |value, range, text| Slider::new(value, range).clamping(SliderClamping::Edits).text(text);
        ui.add(slider(&mut settings.exposure, -6.0..=6.0, "exposure").max_decimals(2));
        ui.add(
            slider(&mut settings.environment_rotation, -180.0..=180.0, "turn").suffix("°").max_decimals(0),
        );
        ui.checkbox(&mut settings.show_environment, "show it as the background");
    }
}

fn environments(ui: &mut Ui, state: &mut State, actions: &mut Vec<Action>) {
    let white = EnvironmentName::Uniform(Colour::WHITE);
    let present = match &state.plan.environment_name {
        _ if state.style() != Style::Physical => "environment".into(),
        EnvironmentName::File(path) => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        name if *name == white => "white".into(),
        name => name.to_string(),
    };
    egui::ComboBox::from_id_salt("environment").width(100.0).truncate().selected_text(&present).show_ui(
        ui,
        |ui| {
            for (name, text) in [(EnvironmentName::Studio, "studio"), (white, "white")] {
                if ui.selectable_label(present == text, text).clicked() {
                    // Only a file can fail.
                    let _ = state.choose_environment(name);
                }
            }
            let item = ui.selectable_label(false, "an .hdr or .exr file…");
            actions.extend(item.clicked().then_some(Action::Request(Request::OpenFiles)));
        },
    );
}
