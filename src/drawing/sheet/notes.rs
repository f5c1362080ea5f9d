//! The pens for all that a sheet has besides its views. They are ISO 128-2's line group 0.5.

use glam::DVec2;

use super::space::{Rect, Space};
use crate::drawing::font::Label;
use crate::drawing::page::Group;
use crate::drawing::path::Path;
use crate::drawing::pen::{LineType, Pen};

pub const NARROW: f64 = 0.25;
pub const WIDE: f64 = 0.5;
pub const EXTRA_WIDE: f64 = 0.7;
/// Its capitals are ISO 3098's 2.5 mm high, and a little more.
pub const TEXT_SIZE: f64 = 3.8;
pub const ARROW_LENGTH: f64 = 3.0;

#[derive(Clone, Copy)]
pub enum Layer {
    Frame,
    Zones,
    CentringMarks,
    TitleBlock,
    Symbol,
    PartsList,
    CentreLines,
    CuttingLines,
    CuttingEnds,
    Dimensions,
    Leaders,
    Balloons,
    Arrows,
    Text,
    Callouts,
}

/// In the order of [`Layer`].
const LAYERS: [(&str, f64, LineType); 15] = [
    ("frame", EXTRA_WIDE, LineType::Continuous),
    ("zones", 0.35, LineType::Continuous),
    ("centring-marks", EXTRA_WIDE, LineType::Continuous),
    ("title-block", 0.35, LineType::Continuous),
    ("projection-symbol", 0.35, LineType::Continuous),
    ("parts-list", NARROW, LineType::Continuous),
    ("centre-lines", NARROW, LineType::Chain),
    ("cutting-lines", NARROW, LineType::Chain),
    ("cutting-line-ends", EXTRA_WIDE, LineType::Continuous),
    ("dimensions", NARROW, LineType::Continuous),
    ("leaders", NARROW, LineType::Continuous),
    ("balloons", NARROW, LineType::Continuous),
    ("arrows", 0.0, LineType::Continuous),
    ("text", 0.0, LineType::Continuous),
    ("callouts", 0.0, LineType::Continuous),
];

pub struct Notes {
    groups: [Group; LAYERS.len()],
    pub space: Space,
    pub warnings: Vec<String>,
}

impl Notes {
    pub fn new(frame: Rect) -> Self {
        Self {
            groups: LAYERS.map(|(name, width_mm, line_type)| {
                Group::new(name, Pen { line_type, ..Pen::black(width_mm) }, Vec::new())
            }),
            space: Space { bounds: frame, boxes: Vec::new(), lines: Vec::new() },
            warnings: Vec::new(),
        }
    }

    pub fn groups(&self) -> impl Iterator<Item = Group> {
        self.groups.iter().filter(|group| !group.is_empty()).cloned()
    }

    pub fn draw(&mut self, layer: Layer, path: Path) {
        self.groups[layer as usize].paths.push(path);
    }

    /// A line that text keeps clear of.
    pub fn line(&mut self, layer: Layer, start: DVec2, end: DVec2) {
        self.space.lines.push([start, end]);
        self.draw(layer, Path::line(start, end));
    }

    pub fn write(&mut self, layer: Layer, label: Label) {
        self.space.boxes.push(Rect::of_label(&label));
        self.groups[layer as usize].labels.push(label);
    }

    /// `shaft` runs from the tip to the back of the head.
    pub fn arrow(&mut self, tip: DVec2, shaft: DVec2) {
        let barb = shaft.perp() / 6.0;
        self.draw(Layer::Arrows, vec![tip, tip + shaft + barb, tip + shaft - barb, tip].into());
    }

    /// Names the view whose lower side has its middle at `under`.
    pub fn caption(&mut self, text: &str, under: DVec2) {
        self.write(Layer::Text, Label::new(text, under + DVec2::Y * 7.0, 3.6).centred());
    }
}
