//! What the panel's pages share.

use egui::{Color32, RichText, Ui};

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(5.0);
    ui.label(RichText::new(text.to_uppercase()).size(10.5).color(Color32::from_gray(120)));
}
