//! A page as PDF. Its text is real text, in Type 3 fonts that hold just the characters that are used.

use std::collections::BTreeSet;
use std::io::Read;

use pdf_writer::types::{LineCapStyle, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};

use super::font::{self, Label};
use super::page::{Drawing, Group, MM_PER_INCH};
use super::path::{Path, Step};
use crate::picture::Colour;

const POINTS_PER_MM: f64 = 72.0 / MM_PER_INCH;
/// Glyphs are drawn in thousandths of the font's size, which readers assume when they space out copied text.
const GLYPH_UNITS: f64 = 1000.0;
const CODES_IN_FONT: usize = 256;

struct Writer {
    pdf: Pdf,
    next_id: Ref,
    content: Content,
    /// In order. Their places give their fonts and codes.
    characters: Vec<char>,
    alphas: BTreeSet<u8>,
}

pub fn write(drawing: &Drawing) -> Vec<u8> {
    let labels = drawing.groups.iter().flat_map(|group| &group.labels);
    let characters = Vec::from_iter(BTreeSet::from_iter(labels.flat_map(|label| label.text.chars())));
    let mut writer = Writer {
        pdf: Pdf::new(),
        next_id: Ref::new(1),
        content: Content::new(),
        characters: characters.clone(),
        alphas: BTreeSet::new(),
    };
    let [catalog, pages, page, contents, info] = std::array::from_fn(|_| writer.next_id.bump());
    let size_mm = drawing.size_mm.as_vec2();
    let size = (drawing.size_mm * POINTS_PER_MM).as_vec2();
    writer.content.transform([POINTS_PER_MM as f32, 0.0, 0.0, -POINTS_PER_MM as f32, 0.0, size.y]);
    writer.content.set_line_cap(LineCapStyle::RoundCap).set_line_join(LineJoinStyle::RoundJoin);
    if drawing.background.0[3] > 0 {
        writer.in_colour(drawing.background, |writer| {
            _ = writer.content.rect(0.0, 0.0, size_mm.x, size_mm.y).fill_nonzero()
        });
    }
    drawing.groups.iter().for_each(|group| writer.in_colour(group.pen.colour, |writer| writer.group(group)));
    let fonts: Vec<_> = characters.chunks(CODES_IN_FONT).map(|characters| writer.font(characters)).collect();

    let Writer { mut pdf, content, alphas, .. } = writer;
    pdf.catalog(catalog).pages(pages);
    pdf.pages(pages).kids([page]).count(1);
    let mut page = pdf.page(page);
    page.parent(pages).media_box(Rect::new(0.0, 0.0, size.x, size.y)).contents(contents);
    let mut resources = page.resources();
    let mut named_fonts = resources.fonts();
    fonts
        .iter()
        .enumerate()
        .for_each(|(index, id)| _ = named_fonts.pair(Name(font_name(index).as_bytes()), *id));
    named_fonts.finish();
    let mut states = resources.ext_g_states();
    for alpha in alphas {
        let share = f32::from(alpha) / 255.0;
        states
            .insert(Name(alpha_name(alpha).as_bytes()))
            .dict()
            .pair(Name(b"CA"), share)
            .pair(Name(b"ca"), share);
    }
    states.finish();
    resources.finish();
    page.finish();
    pdf.stream(contents, &deflated(&content.finish())).filter(Filter::FlateDecode);
    pdf.document_info(info).title(TextStr(&drawing.title)).producer(TextStr("Monge"));
    pdf.finish()
}

fn font_name(index: usize) -> String {
    format!("F{index}")
}

fn alpha_name(alpha: u8) -> String {
    format!("A{alpha}")
}

fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    flate2::read::ZlibEncoder::new(bytes, flate2::Compression::default())
        .read_to_end(&mut packed)
        .expect("memory takes any read and write");
    packed
}

fn trace(content: &mut Content, path: &Path, scale: f64) {
    let scaled = |point: glam::DVec2| (point * scale).as_vec2();
    for step in path.steps() {
        match step {
            Step::Move(to) => content.move_to(scaled(to).x, scaled(to).y),
            Step::Line(to) => content.line_to(scaled(to).x, scaled(to).y),
            Step::Cubic(points) => {
                let [a, b, to] = points.map(scaled);
                content.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y)
            }
            Step::Close => content.close_path(),
        };
    }
}

impl Writer {
    fn in_colour(&mut self, colour: Colour, draw: impl FnOnce(&mut Self)) {
        let [red, green, blue, _] = colour.0.map(|byte| f32::from(byte) / 255.0);
        self.content.save_state().set_stroke_rgb(red, green, blue).set_fill_rgb(red, green, blue);
        let alpha = colour.0[3];
        if alpha < 255 {
            self.alphas.insert(alpha);
            self.content.set_parameters(Name(alpha_name(alpha).as_bytes()));
        }
        draw(self);
        self.content.restore_state();
    }

    fn group(&mut self, Group { pen, paths, labels, .. }: &Group) {
        self.content.set_line_width(pen.width_mm as f32);
        let mut dashes = Vec::new();
        for path in paths {
            let own = pen.dashes_mm(path);
            if own != dashes {
                self.content.set_dash_pattern(own.iter().map(|&length| length as f32), 0.0);
                dashes = own;
            }
            trace(&mut self.content, path, 1.0);
            if pen.width_mm > 0.0 {
                self.content.stroke()
            } else {
                self.content.fill_nonzero()
            };
        }
        labels.iter().filter(|label| !label.text.is_empty()).for_each(|label| self.label(label));
    }

    fn label(&mut self, label: &Label) {
        let place = |character| self.characters.partition_point(|&other| other < character);
        let places: Vec<_> = label.text.chars().map(place).collect();
        self.content
            .begin_text()
            .set_text_matrix(label.page_from_text().to_cols_array().map(|entry| entry as f32));
        for run in places.chunk_by(|a, b| a / CODES_IN_FONT == b / CODES_IN_FONT) {
            let codes: Vec<_> = run.iter().map(|place| (place % CODES_IN_FONT) as u8).collect();
            self.content.set_font(Name(font_name(run[0] / CODES_IN_FONT).as_bytes()), 1.0).show(Str(&codes));
        }
        self.content.end_text();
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
            glyph.contours.iter().for_each(|contour| trace(&mut shape, &contour.clone().into(), GLYPH_UNITS));
            if !glyph.contours.is_empty() {
                shape.fill_nonzero();
            }
            self.pdf.stream(id, &deflated(&shape.finish())).filter(Filter::FlateDecode);
            meanings.pair(code, character);
            glyphs.push((format!("u{:04X}", u32::from(character)), id, width));
        }
        let id = self.next_id.bump();
        let to_unicode = self.next_id.bump();
        let unit = (1.0 / GLYPH_UNITS) as f32;
        self.pdf.cmap(to_unicode, &deflated(&meanings.finish())).filter(Filter::FlateDecode);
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
