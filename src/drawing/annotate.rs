//! What a sheet has besides its views: dimensions, captions, the frame and the title block. Lengths are millimetres.

use glam::{DVec2, dvec2};

use super::font::Label;
use super::page::{Group, Pen};
use super::paper::Layout;
use crate::camera::angle;

pub const TITLE_BLOCK: DVec2 = dvec2(180.0, 14.0);
const TEXT_SIZE: f64 = 3.8;

pub struct Annotations {
    frame: Group,
    title_block: Group,
    symbol: Group,
    dimensions: Group,
    arrows: Group,
    text: Group,
}

fn rectangle(low: DVec2, high: DVec2) -> Vec<DVec2> {
    vec![low, dvec2(high.x, low.y), high, dvec2(low.x, high.y), low]
}

impl Annotations {
    pub fn new(frame_low: DVec2, frame_high: DVec2) -> Self {
        let group = |name, width_mm| Group::new(name, Pen::black(width_mm), Vec::new());
        Self {
            frame: Group::new("frame", Pen::black(0.5), vec![rectangle(frame_low, frame_high)]),
            title_block: group("title-block", 0.25),
            symbol: group("projection-symbol", 0.25),
            dimensions: group("dimensions", 0.18),
            arrows: group("arrows", 0.0),
            text: group("text", 0.0),
        }
    }

    pub fn into_groups(self) -> [Group; 6] {
        [self.frame, self.title_block, self.symbol, self.dimensions, self.arrows, self.text]
    }

    /// Names the view whose lower side has its middle at `under`.
    pub fn caption(&mut self, text: &str, under: DVec2) {
        self.text.labels.push(Label::new(text, under + dvec2(0.0, 6.5), 3.2).centred());
    }

    /// Measures from `start` to `end`, on the left hand of someone who walks that way on the page.
    pub fn dimension(&mut self, start: DVec2, end: DVec2, text: &str) {
        const ARROW: f64 = 3.0;
        let (along, length) = (end - start).normalize_and_length();
        if length < 1e-6 {
            return;
        }
        let out = -along.perp();
        // Where the arrows do not fit between the extension lines, they point in from outside.
        let (inward, overhang) = if length > 3.0 * ARROW { (along, 0.0) } else { (-along, 1.6 * ARROW) };
        self.dimensions
            .paths
            .push(vec![start + out * 7.0 - along * overhang, end + out * 7.0 + along * overhang]);
        for (point, toward_tail) in [(start, inward), (end, -inward)] {
            let tip = point + out * 7.0;
            let tail = tip + toward_tail * ARROW;
            self.dimensions.paths.push(vec![point + out * 1.2, point + out * 8.5]);
            self.arrows.paths.push(vec![tip, tail + out * 0.5, tail - out * 0.5, tip]);
        }
        let lift = if length > 3.0 * ARROW { 8.1 } else { 9.2 };
        self.text.labels.push(
            Label { direction: along, ..Label::new(text, start.midpoint(end) + out * lift, TEXT_SIZE) }
                .centred(),
        );
    }

    /// A row of (heading, value, width) cells that ends at `corner`. The last one also holds the layout's symbol.
    pub fn title_block(&mut self, corner: DVec2, cells: &[(&str, &str, f64)], layout: Layout) {
        let mut low = corner - TITLE_BLOCK;
        self.title_block.paths.push(vec![low, low.with_x(corner.x)]);
        for &(heading, value, width) in cells {
            self.title_block.paths.push(vec![low, low.with_y(corner.y)]);
            self.text.labels.push(Label::new(heading, low + dvec2(2.0, 3.6), 2.3));
            self.text.labels.push(Label::new(value, low + dvec2(2.0, 10.8), 4.8).within(width - 4.0));
            low.x += width;
        }
        self.symbol(dvec2(low.x.midpoint(corner.x), low.y.midpoint(corner.y)), layout);
    }

    /// A cone's frustum and the view of its narrow end, laid out as the sheet's own views are.
    fn symbol(&mut self, middle: DVec2, layout: Layout) {
        let side = if layout == Layout::FirstAngle { 1.0 } else { -1.0 };
        let cone = middle - DVec2::X * 5.0 * side;
        let end_view = middle + DVec2::X * 5.0 * side;
        let outline = [(-3.5, -1.75), (3.5, -3.5), (3.5, 3.5), (-3.5, 1.75), (-3.5, -1.75)];
        self.symbol.paths.push(outline.map(|corner| cone + DVec2::from(corner)).to_vec());
        for radius in [1.75, 3.5] {
            self.symbol.paths.push(
                (0..=48).map(|step| end_view + angle::direction(7.5 * f64::from(step)) * radius).collect(),
            );
        }
        self.dimensions.paths.push(vec![middle - DVec2::X * 10.0, middle + DVec2::X * 10.0]);
        self.dimensions.paths.push(vec![end_view - DVec2::Y * 4.8, end_view + DVec2::Y * 4.8]);
    }
}
