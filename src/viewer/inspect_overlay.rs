//! The section's frame and the measurement, over a pane.

use egui::{Align2, Color32, Pos2, Rect, Stroke, StrokeKind, vec2};
use glam::DVec3;

use super::canvas::Canvas;
use super::guides::project_segment;
use super::measuring::{Reading, Tool};
use super::snap::{Feature, Snap};
use super::state::State;
use crate::camera::angle;
use crate::wording::unit_name;

const FRAME: Color32 = Color32::from_rgb(213, 94, 0);
const MEASURE: Color32 = Color32::from_rgb(0, 114, 178);

pub fn paint(canvas: &Canvas, state: &State) {
    if let Some([a, b, c, d]) = state.cutting.frame(&state.model.scene) {
        for side @ [start, end] in [[a, b], [b, c], [c, d], [d, a]] {
            line(canvas, side, 1.3, FRAME);
            if let Some(grip) = place(canvas, start.midpoint(end)) {
                canvas.painter.circle(grip, 4.5, canvas.paper, Stroke::new(2.0, FRAME));
            }
        }
    }
    let measuring = &state.measuring;
    let points: Vec<_> = measuring.picks.iter().map(|pick| pick.point).collect();
    if measuring.tool != Some(Tool::Diameter) {
        points.array_windows().for_each(|&ends| line(canvas, ends, 2.0, MEASURE));
    }
    measuring.picks.iter().chain(&measuring.under_cursor).for_each(|snap| mark(canvas, snap));
    let Some(reading) = measuring.reading() else { return };
    let beside = match reading {
        Reading::Distance(_) => points[0].midpoint(points[1]),
        Reading::Degrees(_) => points[1],
        Reading::Circle { centre, axis, diameter } => {
            let (u, v) = axis.any_orthonormal_pair();
            let at = |step: u32| {
                let direction = angle::direction(5.0 * f64::from(step)) * diameter / 2.0;
                centre + u * direction.x + v * direction.y
            };
            (0..72).for_each(|step| line(canvas, [at(step), at(step + 1)], 2.0, MEASURE));
            points[0]
        }
    };
    if let Some(at) = place(canvas, beside) {
        canvas.label(
            at + vec2(10.0, -10.0),
            Align2::LEFT_BOTTOM,
            &reading.text(&unit_name(state.model.unit_mm)),
            canvas.ink,
        );
    }
}

fn line(canvas: &Canvas, ends: [DVec3; 2], width: f32, colour: Color32) {
    let pixels = project_segment(
        canvas.pane.camera.clip_from_world(),
        canvas.pane.size,
        ends.map(|end| end.extend(1.0)),
    );
    pixels.into_iter().for_each(|ends| canvas.line(ends, width, colour));
}

fn place(canvas: &Canvas, point: DVec3) -> Option<Pos2> {
    let pixels =
        project_segment(canvas.pane.camera.clip_from_world(), canvas.pane.size, [point.extend(1.0); 2]);
    pixels.map(|[pixel, _]| canvas.position(pixel))
}

/// Each kind of point has the mark that CAD programs give it.
fn mark(canvas: &Canvas, snap: &Snap) {
    let Some(at) = place(canvas, snap.point) else { return };
    let painter = &canvas.painter;
    for stroke in [Stroke::new(4.0, canvas.paper), Stroke::new(2.0, MEASURE)] {
        match snap.feature {
            Feature::Vertex => {
                _ = painter.rect_stroke(
                    Rect::from_center_size(at, vec2(9.0, 9.0)),
                    0.0,
                    stroke,
                    StrokeKind::Middle,
                )
            }
            Feature::Edge => [vec2(4.0, 4.0), vec2(4.0, -4.0)]
                .into_iter()
                .for_each(|arm| _ = painter.line_segment([at - arm, at + arm], stroke)),
            Feature::HoleCentre => _ = painter.circle_stroke(at, 5.5, stroke),
            Feature::Face => _ = painter.circle_stroke(at, 1.0, stroke),
        }
    }
}
