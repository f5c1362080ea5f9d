//! The side panel and the boxes that float over the picture.

use egui::{Align2, Color32, Context, Pos2, Rect, RichText, Slider, Ui, vec2};
use glam::DVec3;

use super::input::{Action, BINDINGS, Page, PlayAction, Request, Switch, key_names};
use super::layout::{Dock, Layout, PANEL_WIDTH};
use super::panes::{Mode, Pane};
use super::part_panel::SelectionFacts;
use super::state::State;
use super::{inspect_panel, part_panel, view_panel};

/// What the window knows and the state does not.
#[derive(Default)]
pub struct Status {
    pub under_cursor: Option<DVec3>,
    /// `None` while they are being worked out.
    pub selection: Option<SelectionFacts>,
    /// A file's name, and how much of it is read.
    pub loading: Option<(String, f32)>,
    pub error: Option<String>,
    pub notice: Option<String>,
}

/// What the window is cleared to, which is also the panel's colour.
pub fn backdrop(dark: bool) -> Color32 {
    if dark { Color32::from_gray(30) } else { Color32::WHITE }
}

pub fn set_look(context: &Context) {
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        style.animation_time = 0.0;
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(6.0, 3.0);
        style.spacing.slider_width = 116.0;
        style.spacing.button_padding = vec2(5.0, 1.0);
        style.spacing.interact_size.y = 18.0;
        style.visuals.window_shadow = egui::Shadow::NONE;
        style.visuals.widgets.noninteractive.fg_stroke.color =
            Color32::from_gray(if style.visuals.dark_mode { 210 } else { 40 });
        style.visuals.text_edit_bg_color =
            Some(Color32::from_gray(if style.visuals.dark_mode { 12 } else { 242 }));
        style.visuals.panel_fill = Color32::TRANSPARENT;
    });
}

/// Sliders change `state` at once. Buttons do what their keys do, and come back as actions.
pub fn show(ui: &mut Ui, state: &mut State, layout: Layout, main: &Pane, status: &Status) -> Vec<Action> {
    let mut actions = Vec::new();
    let pictures = vec2(layout.pictures.width as f32, layout.pictures.height as f32) / ui.pixels_per_point();
    if let Some(dock) = layout.dock {
        let panel = match dock {
            Dock::Right => egui::Panel::right("beside").exact_size(PANEL_WIDTH as f32),
            Dock::Below => {
                egui::Panel::bottom("below").exact_size((ui.available_height() - pictures.y).max(0.0))
            }
        };
        panel.resizable(false).frame(egui::Frame::NONE.inner_margin(8.0)).show(ui, |ui| {
            model_facts(ui, state, status, &mut actions);
            timeline(ui, state, &mut actions);
            tabs(ui, state, &mut actions);
            match state.shown.page {
                Page::View => view_panel::show(ui, state, main, &mut actions),
                Page::Parts => part_panel::show(ui, state, status.selection, &mut actions),
                Page::Inspect => inspect_panel::show(ui, state, &mut actions),
            }
        });
    }
    floating(ui.ctx(), Rect::from_min_size(Pos2::ZERO, pictures), state, status);
    actions
}

fn file_menu(ui: &mut Ui, actions: &mut Vec<Action>) {
    for (text, keys, request) in [
        ("Open…", "Ctrl + O", Request::OpenFiles),
        ("Save picture", "F12", Request::SavePicture),
        ("Save camera", "Ctrl + S", Request::SaveCamera),
        ("Copy command", "Ctrl + C", Request::CopyCommand),
        ("Quit", "Ctrl + Q", Request::Quit),
    ] {
        let item = ui.add(egui::Button::new(text).shortcut_text(key_names(keys)));
        actions.extend(item.clicked().then_some(Action::Request(request)));
    }
}

fn model_facts(ui: &mut Ui, state: &State, status: &Status, actions: &mut Vec<Action>) {
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        ui.menu_button("File", |ui| file_menu(ui, actions));
        let keys = ui.add(egui::Button::new("Keys").selected(state.shown.help)).on_hover_text("Key: H");
        actions.extend(keys.clicked().then_some(Action::Toggle(Switch::Help)));
        ui.add(egui::Label::new(RichText::new(state.file_name()).size(16.0).strong()).truncate());
    });
    let scene = &state.model.scene;

    // Enough decimals to tell apart two points a ten-thousandth of the model's size from each other.
    let decimals = (4.0 - libm::log10(scene.posed().bulk().scale()).floor()).clamp(0.0, 12.0) as usize;
    let coordinates = status.under_cursor.map(|point| {
        format!("x {:.decimals$}   y {:.decimals$}   z {:.decimals$}", point.x, point.y, point.z)
    });
    ui.add(egui::Label::new(coordinates.unwrap_or(scene.posed().counts.to_string())).truncate());
    for warning in state.model.warnings.iter().take(3) {
        ui.colored_label(ui.visuals().warn_fg_color, warning);
    }
}

fn timeline(ui: &mut Ui, state: &State, actions: &mut Vec<Action>) {
    let (chosen, mut seconds) = state.playback.moment.unwrap_or_default();
    let animations = state.model.animations();
    let Some(animation) = animations.get(chosen) else { return };
    let mut act = |is_asked: bool, action| actions.extend(is_asked.then_some(Action::Play(action)));
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        let button = egui::Button::new(if state.playback.shown_at.is_some() { "pause" } else { "play" });
        act(ui.add_sized([48.0, 18.0], button).on_hover_text("Key: Space").clicked(), PlayAction::Toggle);
        let menu = egui::ComboBox::from_id_salt("animation").width(ui.available_width()).truncate();
        menu.selected_text(animation.name()).show_ui(ui, |ui| {
            for (index, animation) in animations.iter().enumerate() {
                act(
                    ui.selectable_label(index == chosen, animation.name()).clicked(),
                    PlayAction::Choose(index),
                );
            }
        });
    });
    ui.scope(|ui| {
        ui.spacing_mut().slider_width = (ui.available_width() - 62.0).max(20.0);
        let slider =
            Slider::new(&mut seconds, 0.0..=animation.duration()).clamping(egui::SliderClamping::Edits);
        let is_moved =
            ui.add(slider.custom_formatter(|seconds, _| format!("{seconds:.2}")).suffix(" s")).changed();
        act(is_moved, PlayAction::Seek(seconds));
    });
}

fn tabs(ui: &mut Ui, state: &State, actions: &mut Vec<Action>) {
    ui.add_space(4.0);
    let pages = [
        (Page::View, "View", "Key: T"),
        (Page::Parts, "Parts", "Key: T"),
        (Page::Inspect, "Inspect", "Keys: S, M"),
    ];
    ui.columns(pages.len(), |columns| {
        for (ui, (page, text, keys)) in columns.iter_mut().zip(pages) {
            let tab = ui.add_sized(
                [ui.available_width(), 20.0],
                egui::Button::new(text).selected(state.shown.page == page),
            );
            actions.extend(tab.on_hover_text(keys).clicked().then_some(Action::Open(page)));
        }
    });
}

fn floating(context: &Context, pictures: Rect, state: &mut State, status: &Status) {
    let room = (pictures.size() - vec2(36.0, 50.0)).max(vec2(20.0, 20.0));
    let float = |id: &str, anchor: Align2, x: f32, contents: &mut dyn FnMut(&mut Ui)| {
        let area = egui::Area::new(egui::Id::unique(id)).constrain_to(pictures).default_size(room);
        area.anchor(anchor, vec2(x, -14.0 * anchor.y().to_sign())).show(context, |ui| {
            egui::Frame::window(ui.style()).inner_margin(10.0).show(ui, |ui| contents(ui))
        });
    };
    if state.mode == Mode::Observer {
        let main_width = state.main_size().width as f32 / context.pixels_per_point();
        float("morph", Align2::CENTER_BOTTOM, main_width / 2.0, &mut |ui| {
            ui.horizontal(|ui| {
                ui.spacing_mut().slider_width = (room.x - main_width - 160.0).clamp(60.0, 220.0);
                ui.label("view space");
                ui.add(Slider::new(&mut state.observer.morph, 0.0..=1.0).show_value(false));
                ui.label("canonical cube");
            });
        });
    }
    if status.loading.is_some() || status.error.is_some() || status.notice.is_some() {
        float("status", Align2::CENTER_TOP, 0.0, &mut |ui| {
            ui.set_max_width(room.x.min(560.0));
            if let Some((name, share)) = &status.loading {
                ui.add(
                    egui::ProgressBar::new(*share)
                        .desired_width(room.x.min(320.0))
                        .text(format!("Loading {name}")),
                );
            }
            status.error.iter().for_each(|error| _ = ui.colored_label(ui.visuals().error_fg_color, error));
            status.notice.iter().for_each(|notice| _ = ui.label(notice));
        });
    }
    if state.shown.help {
        float("help", Align2::CENTER_CENTER, 0.0, &mut |ui| {
            ui.set_max_size(room);
            egui::ScrollArea::both().show(ui, |ui| {
                egui::Grid::new("keys").spacing(vec2(28.0, 3.0)).striped(true).show(ui, |ui| {
                    for (keys, meaning) in BINDINGS {
                        ui.label(RichText::new(key_names(keys)).monospace().strong());
                        ui.label(*meaning);
                        ui.end_row();
                    }
                });
            });
        });
    }
}
