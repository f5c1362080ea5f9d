use glam::DVec2;
use pdf_writer::types::{LineCapStyle, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, Str, TextStr};

use super::font;
use super::font::Label;
use super::page::{Drawing, Group, MM_PER_INCH, open_part};
use crate::picture::Colour;

const POINTS_PER_MM: f64 = 72.0 / MM_PER_INCH;
/// Glyphs are drawn in thousandths of the font's size, which readers assume when they space out copied text.
const GLYPH_UNITS: f64 = 1000.0;

struct Writer {
    pdf: Pdf,
    next_id: Ref,
    content: Content,
    fonts: Vec<(String, Ref)>,
}

pub fn write(drawing: &Drawing) -> Vec<u8> {
    let mut writer =
        Writer { pdf: Pdf::new(), next_id: Ref::new(1), content: Content::new(), fonts: Vec::new() };
    let [catalog, pages, page, contents, info] = std::array::from_fn(|_| writer.next_id.bump());
    let size_mm = drawing.size_mm.as_vec2();
    let size = (drawing.size_mm * POINTS_PER_MM).as_vec2();
    writer.content.transform([POINTS_PER_MM as f32, 0.0, 0.0, -POINTS_PER_MM as f32, 0.0, size.y]);
    writer.content.set_line_cap(LineCapStyle::RoundCap).set_line_join(LineJoinStyle::RoundJoin);
    if drawing.background.0[3] > 0 {
        writer.set_colour(drawing.background);
        writer.content.rect(0.0, 0.0, size_mm.x, size_mm.y).fill_nonzero();
    }
    drawing.groups.iter().for_each(|group| writer.group(group));

    let Writer { mut pdf, content, fonts, .. } = writer;
    pdf.catalog(catalog).pages(pages);
    pdf.pages(pages).kids([page]).count(1);
    let mut page = pdf.page(page);
    page.parent(pages).media_box(Rect::new(0.0, 0.0, size.x, size.y)).contents(contents);
    page.resources().fonts().pairs(fonts.iter().map(|(name, id)| (Name(name.as_bytes()), *id)));
    page.finish();
    pdf.stream(contents, &content.finish());
    pdf.document_info(info).title(TextStr(&drawing.title)).producer(TextStr("Monge"));
    pdf.finish()
}

fn trace(content: &mut Content, path: &[DVec2], scale: f64) {
    let (points, closed) = open_part(path);
    for (index, point) in points.iter().map(|&point| (point * scale).as_vec2()).enumerate() {
        if index == 0 {
            content.move_to(point.x, point.y)
        } else {
            content.line_to(point.x, point.y)
        };
    }
    if closed {
        content.close_path();
    }
}

impl Writer {
    fn set_colour(&mut self, colour: Colour) {
        let [red, green, blue, _] = colour.0.map(|byte| f32::from(byte) / 255.0);
        self.content.set_stroke_rgb(red, green, blue).set_fill_rgb(red, green, blue);
    }

    fn group(&mut self, Group { pen, paths, labels, .. }: &Group) {
        self.set_colour(pen.colour);
        self.content.set_line_width(pen.width_mm as f32);
        self.content.set_dash_pattern(pen.dashes_mm().into_iter().flatten().map(|length| length as f32), 0.0);
        for path in paths {
            trace(&mut self.content, path, 1.0);
            if pen.width_mm > 0.0 {
                self.content.stroke()
            } else {
                self.content.fill_nonzero()
            };
        }
        labels.iter().filter(|label| !label.text.is_empty()).for_each(|label| self.label(label));
    }

    /// Real text, in a Type 3 font that holds just its characters.
    fn label(&mut self, label: &Label) {
        let mut characters: Vec<char> = label.text.chars().collect();
        characters.sort_unstable();
        characters.dedup();
        let name = format!("F{}", self.fonts.len());
        let font = self.font(&characters);
        let codes: Vec<u8> = label
            .text
            .chars()
            .map(|character| characters.partition_point(|&other| other < character) as u8)
            .collect();
        self.content.begin_text().set_font(Name(name.as_bytes()), 1.0);
        self.content
            .set_text_matrix(label.page_from_text().to_cols_array().map(|entry| entry as f32))
            .show(Str(&codes))
            .end_text();
        self.fonts.push((name, font));
    }

    fn font(&mut self, characters: &[char]) -> Ref {
        let bounds = Rect::new(-500.0, -500.0, 1500.0, 1500.0);
        let system = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"UCS"), supplement: 0 };
        let mut meanings = UnicodeCmap::<u8>::new(Name(b"Custom"), system);
        let mut glyphs = Vec::new();
        for (code, &character) in (0..=u8::MAX).zip(characters) {
            let glyph = font::glyph(character);
            let id = self.next_id.bump();
            let mut shape = Content::new();
            let width = (glyph.advance * GLYPH_UNITS) as f32;
            shape.start_shape_glyph(width, bounds.x1, bounds.y1, bounds.x2, bounds.y2);
            glyph.contours.iter().for_each(|contour| trace(&mut shape, contour, GLYPH_UNITS));
            if !glyph.contours.is_empty() {
                shape.fill_nonzero();
            }
            self.pdf.stream(id, &shape.finish());
            meanings.pair(code, character);
            glyphs.push((format!("u{:04X}", u32::from(character)), id, width));
        }
        let id = self.next_id.bump();
        let to_unicode = self.next_id.bump();
        let unit = (1.0 / GLYPH_UNITS) as f32;
        self.pdf.cmap(to_unicode, &meanings.finish());
        let mut font = self.pdf.type3_font(id);
        font.bbox(bounds).matrix([unit, 0.0, 0.0, unit, 0.0, 0.0]).to_unicode(to_unicode);
        font.first_char(0)
            .last_char((glyphs.len() - 1) as u8)
            .widths(glyphs.iter().map(|&(_, _, width)| width));
        font.char_procs().pairs(glyphs.iter().map(|(name, id, _)| (Name(name.as_bytes()), *id)));
        font.encoding_custom()
            .differences()
            .consecutive(0, glyphs.iter().map(|(name, ..)| Name(name.as_bytes())));
        id
    }
}
