//! Lines and labels over one pane.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, vec2};
use glam::DVec2;

use super::panes::Pane;

/// A pane, and a painter that is clipped to it.
pub struct Canvas<'a> {
    pub painter: Painter,
    pub pane: &'a Pane,
    pub rect: Rect,
    pub ink: Color32,
    pub paper: Color32,
}

impl Canvas<'_> {
    pub fn position(&self, pixel: DVec2) -> Pos2 {
        self.rect.min + vec2(pixel.x as f32, pixel.y as f32) / self.painter.pixels_per_point()
    }

    pub fn line(&self, ends: [DVec2; 2], width: f32, colour: Color32) {
        self.painter.line_segment(ends.map(|end| self.position(end)), Stroke::new(width, colour));
    }

    /// Text on a patch of the background, moved as far as it takes to lie within the pane.
    pub fn label(&self, at: Pos2, anchor: Align2, text: &str, colour: Color32) {
        let galley = self.painter.layout_no_wrap(text.to_owned(), FontId::proportional(13.0), colour);
        let wanted = anchor.anchor_size(at, galley.size());
        let room = self.rect.shrink(6.0);
        let corner = wanted.min.min(room.max - galley.size()).max(room.min);
        self.painter.rect_filled(
            Rect::from_min_size(corner, galley.size()).expand(2.0),
            3.0,
            self.paper.gamma_multiply(0.8),
        );
        self.painter.galley(corner, galley, colour);
    }
}
