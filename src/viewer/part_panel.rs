//! The panel's page for parts: the tree, its search, the selection's facts and the explosion.

use egui::{Button, Label, RichText, Sense, Slider, TextEdit, Ui, vec2};
use glam::DVec3;

use super::input::{Action, PartAction};
use super::part_tree::Row;
use super::state::State;
use super::widgets::heading;
use crate::camera::Bounds;
use crate::scene::{Counts, Posed};
use crate::wording;
use crate::wording::figure;

const ROW_HEIGHT: f32 = 18.0;
const INDENT: f32 = 12.0;
/// Rows of a deeper level are indented no further, to leave room for their names.
const DEEPEST_INDENT: usize = 8;
/// The room below the tree.
const FOOTER_HEIGHT: f32 = 196.0;

/// Of what is visible of the selected node and all below it.
#[derive(Debug, Clone, Copy)]
pub struct SelectionFacts {
    counts: Counts,
    area: f64,
    volume: Option<f64>,
    bounds: Bounds,
}

impl SelectionFacts {
    pub fn new(selection: &Posed) -> Self {
        Self {
            counts: selection.counts,
            area: selection.area(),
            volume: selection.volume(),
            bounds: selection.bounds(),
        }
    }
}

pub fn show(ui: &mut Ui, state: &mut State, facts: Option<SelectionFacts>, actions: &mut Vec<Action>) {
    let mut wanted = Vec::new();
    ui.add_space(4.0);
    let mut search = state.tree.search().to_owned();
    if ui
        .add(TextEdit::singleline(&mut search).hint_text("Search by name").desired_width(f32::INFINITY))
        .changed()
    {
        state.tree.set_search(&state.model.scene, search);
    }
    tree(ui, state, &mut wanted);
    ui.separator();
    buttons(ui, state, &mut wanted);
    let mut explosion = state.model.scene.explosion();
    let slider = Slider::new(&mut explosion, 0.0..=3.0).clamping(egui::SliderClamping::Edits).text("explode");
    wanted.extend(ui.add(slider).changed().then_some(PartAction::Explode(explosion)));
    selection(ui, state, facts);
    actions.extend(wanted.into_iter().map(Action::Parts));
}

fn tree(ui: &mut Ui, state: &mut State, wanted: &mut Vec<PartAction>) {
    let height = (ui.available_height() - FOOTER_HEIGHT).max(3.0 * ROW_HEIGHT);
    let mut area = egui::ScrollArea::vertical().id_salt("parts").auto_shrink(false).max_height(height);
    if std::mem::take(&mut state.tree.must_reveal) {
        let index =
            state.tree.rows().iter().position(|row| Some(row.node) == state.tree.selected).unwrap_or(0);
        let top = index as f32 * (ROW_HEIGHT + ui.spacing().item_spacing.y);
        area = area.vertical_scroll_offset((top - height / 2.0).max(0.0));
    }
    let mut folded = None;
    area.show_rows(ui, ROW_HEIGHT, state.tree.rows().len(), |ui, in_sight| {
        if state.tree.rows().is_empty() {
            ui.weak("No part has such a name.");
        }
        for &row in &state.tree.rows()[in_sight] {
            let is_folded = ui.horizontal(|ui| tree_row(ui, state, row, wanted)).inner;
            folded = folded.or(is_folded.then_some(row.node));
        }
    });
    if let Some(node) = folded {
        state.tree.toggle_fold(&state.model.scene, node);
        ui.ctx().request_repaint();
    }
}

/// Returns whether its arrow was clicked.
fn tree_row(ui: &mut Ui, state: &State, row: Row, wanted: &mut Vec<PartAction>) -> bool {
    let nodes = state.model.scene.nodes();
    let Ok(node) = nodes.get(row.node) else { return false };
    ui.spacing_mut().item_spacing.x = 2.0;
    ui.add_space(INDENT * row.depth.min(DEEPEST_INDENT) as f32);
    let (_, arrow) = ui.allocate_exact_size(vec2(INDENT, INDENT), Sense::click());
    if let Some(is_unfolded) = row.is_unfolded {
        egui::collapsing_header::paint_default_icon(ui, f32::from(is_unfolded), &arrow);
    }
    let mut is_visible = state.tree.shows_anything(row.node);
    if ui.add(egui::Checkbox::without_text(&mut is_visible)).changed() {
        wanted.push(PartAction::SetVisible(row.node, is_visible));
    }
    let name = RichText::new(wording::printable(&node.name));
    let button = Button::selectable(
        state.tree.selected == Some(row.node),
        if is_visible { name } else { name.weak() },
    );
    if ui.add(button.truncate()).on_hover_ui(|ui| _ = ui.label(nodes.path(row.node))).clicked() {
        wanted.push(PartAction::Select(row.node));
    }
    arrow.clicked() && row.is_unfolded.is_some()
}

fn buttons(ui: &mut Ui, state: &State, wanted: &mut Vec<PartAction>) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for (action, text, key) in [
            (PartAction::HideSelected, "hide", "Delete"),
            (PartAction::IsolateSelected, "isolate", "I"),
            (PartAction::FrameSelected, "frame", "F"),
            (PartAction::ShowAll, "show all", "U"),
        ] {
            let is_enabled = state.tree.selected.is_some() || action == PartAction::ShowAll;
            let button = ui.add_enabled(is_enabled, Button::new(text)).on_hover_text(format!("Key: {key}"));
            wanted.extend(button.clicked().then_some(action));
        }
    });
}

fn selection(ui: &mut Ui, state: &State, facts: Option<SelectionFacts>) {
    let scene = &state.model.scene;
    let Some(node) = state.tree.selected else {
        heading(ui, "Selection");
        ui.weak("Click a part, here or in the picture.");
        return;
    };
    heading(ui, &scene.part_at(node).map_or("Group".to_owned(), |part| format!("Part {}", part.id())));
    ui.add(Label::new(RichText::new(wording::printable(&scene.nodes().path(node))).strong()).truncate());
    let Some(SelectionFacts { counts, area, volume, bounds }) = facts else { return };
    if bounds.is_empty() {
        ui.weak("hidden");
        return;
    }
    let unit = wording::unit_name(state.model.unit_mm);
    let unit = if unit.contains(' ') { format!("({unit})") } else { unit };
    let three = |vector: DVec3| vector.to_array().map(|value| wording::to_figures(value, 5));
    ui.label(counts.to_string());
    egui::Grid::new("facts").num_columns(2).min_row_height(0.0).show(ui, |ui| {
        for (name, value) in [
            ("area", format!("{} {unit}²", figure(area))),
            (
                "volume",
                volume.map_or("not closed".to_owned(), |volume| format!("{} {unit}³", figure(volume))),
            ),
            ("size", three(bounds.max - bounds.min).join(" × ")),
            ("middle", three(bounds.centre()).join(", ")),
        ] {
            ui.weak(name);
            ui.add(Label::new(value).truncate());
            ui.end_row();
        }
    });
}
