//! Text as outlines from a font that is built in, so that it looks the same on a machine with no fonts.

use std::sync::LazyLock;

use glam::{DAffine2, DMat2, DVec2};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, MetadataProvider};

use super::path::Path;
use super::symbols;

static FONT: LazyLock<FontRef> =
    LazyLock::new(|| FontRef::new(epaint_default_fonts::UBUNTU_LIGHT).expect("the built-in font is sound"));

/// More would be too small to read, where a label must fit a box.
const MOST_CHARACTERS: usize = 200;

/// One line of text.
#[derive(Debug, Clone)]
pub struct Label {
    pub text: String,
    /// The start of its baseline.
    pub origin: DVec2,
    /// The unit vector along its baseline.
    pub direction: DVec2,
    /// The font's size, which is about 1.4 times the height of a capital.
    pub size_mm: f64,
}

/// A character's shape at size 1, with y up.
#[derive(Default)]
pub struct Glyph {
    pub contours: Vec<Vec<DVec2>>,
    pub advance: f64,
}

impl Label {
    pub fn new(text: &str, origin: DVec2, size_mm: f64) -> Self {
        let text = text.chars().map(|c| if c.is_control() { ' ' } else { c }).take(MOST_CHARACTERS).collect();
        Self { text, origin, direction: DVec2::X, size_mm }
    }

    /// Puts the middle of its baseline where its start was.
    pub fn centred(self) -> Self {
        Self { origin: self.origin - self.direction * self.width_mm() / 2.0, ..self }
    }

    /// Shrinks it, if it is wider than `width_mm`.
    pub fn within(self, width_mm: f64) -> Self {
        Self { size_mm: self.size_mm * (width_mm / self.width_mm()).min(1.0), ..self }
    }

    pub fn width_mm(&self) -> f64 {
        self.text.chars().map(|character| glyph(character).advance).sum::<f64>() * self.size_mm
    }

    /// Whether the built-in font has all of its characters.
    pub fn is_covered(&self) -> bool {
        self.text
            .chars()
            .all(|character| FONT.charmap().map(character).is_some() || symbols::shape(character).is_some())
    }

    pub fn page_from_text(&self) -> DAffine2 {
        DAffine2::from_mat2_translation(
            DMat2::from_cols(self.direction, -self.direction.perp()) * self.size_mm,
            self.origin,
        )
    }

    /// Its shape on the page, to be filled by the non-zero rule.
    pub fn contours(&self) -> Vec<Path> {
        let mut contours = Vec::new();
        let mut pen = DVec2::ZERO;
        for glyph in self.text.chars().map(glyph) {
            let place = |contour: &Vec<DVec2>| {
                contour
                    .iter()
                    .map(|&point| self.page_from_text().transform_point2(pen + point))
                    .collect::<Vec<_>>()
            };
            contours.extend(glyph.contours.iter().map(place).map(Path::from));
            pen.x += glyph.advance;
        }
        contours
    }
}

/// A character that the font lacks gets its empty box.
pub fn glyph(character: char) -> Glyph {
    if let Some(contours) = symbols::shape(character) {
        return Glyph { contours, advance: symbols::ADVANCE };
    }
    let id = FONT.charmap().map(character).unwrap_or_default();
    let size = Size::new(UNITS);
    let advance = FONT.glyph_metrics(size, LocationRef::default()).advance_width(id).unwrap_or_default();
    let mut glyph = Glyph { contours: Vec::new(), advance: f64::from(advance / UNITS) };
    FONT.outline_glyphs().get(id).map(|outline| outline.draw(size, &mut glyph));
    glyph
}

/// Outlines are asked for at this size, because they come rounded to 1/64.
const UNITS: f32 = 1000.0;

impl Glyph {
    /// Adds a Bézier curve of any degree from the last point, in straight steps.
    fn curve(&mut self, controls: &[(f32, f32)]) {
        let Some(contour) = self.contours.last_mut() else { return };
        let controls = controls.iter().map(|&(x, y)| DVec2::new(x.into(), y.into()) / f64::from(UNITS));
        let hull: Vec<_> = contour.last().copied().into_iter().chain(controls).collect();
        let steps = if hull.len() > 2 { 4 } else { 1 };
        for step in 1..=steps {
            let mut points = hull.clone();
            while points.len() > 1 {
                points = points
                    .windows(2)
                    .map(|pair| pair[0].lerp(pair[1], f64::from(step) / f64::from(steps)))
                    .collect();
            }
            contour.extend(points);
        }
    }
}

impl OutlinePen for Glyph {
    fn move_to(&mut self, x: f32, y: f32) {
        self.contours.push(Vec::new());
        self.curve(&[(x, y)]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.curve(&[(x, y)]);
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        self.curve(&[(cx, cy), (x, y)]);
    }

    fn curve_to(&mut self, cx0: f32, cy0: f32, cx1: f32, cy1: f32, x: f32, y: f32) {
        self.curve(&[(cx0, cy0), (cx1, cy1), (x, y)]);
    }

    fn close(&mut self) {}
}
