//! What the panel's pages share.

use egui::{Color32, RichText, Ui};

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(5.0);
    ui.label(RichText::new(text.to_uppercase()).size(10.5).color(Color32::from_gray(120)));
}

/// A title that shows its contents when it is clicked.
pub fn fold(ui: &mut Ui, title: &str, starts_open: bool, contents: impl FnOnce(&mut Ui)) {
    ui.separator();
    egui::CollapsingHeader::new(title).default_open(starts_open).show_unindented(ui, contents);
}
