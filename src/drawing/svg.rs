use std::fmt::{self, Write};

use super::font::Label;
use super::page::{Drawing, Group};
use super::path::Path;
use super::pen::LineType;
use crate::geometry::circle::Circle;
use crate::picture::Colour;

/// Text that stays text in XML and HTML, between tags or in a quoted attribute.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            // XML has no way to write these.
            '\0'..='\u{8}' | '\u{b}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// A length, to a tenth of a micrometre.
struct Mm(f64);

impl fmt::Display for Mm {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", (self.0 * 1e4).round() / 1e4 + 0.0)
    }
}

pub fn write(drawing: &Drawing) -> String {
    let mut svg = String::new();
    write_page(&mut svg, drawing).expect("a string takes any write");
    svg
}

fn write_page(svg: &mut String, drawing: &Drawing) -> fmt::Result {
    let width = Mm(drawing.size_mm.x);
    let height = Mm(drawing.size_mm.y);
    writeln!(svg, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}">"#
    )?;
    if !drawing.title.is_empty() {
        writeln!(svg, "<title>{}</title>", escape(&drawing.title))?;
    }
    if let Colour([red, green, blue, alpha @ 1..=255]) = drawing.background {
        let fill = Colour::rgb(red, green, blue);
        let opacity = Mm(f64::from(alpha) / 255.0);
        writeln!(
            svg,
            r#"<rect id="background" width="{width}" height="{height}" fill="{fill}" fill-opacity="{opacity}"/>"#
        )?;
    }
    drawing.groups.iter().try_for_each(|group| write_group(svg, group))?;
    writeln!(svg, "</svg>")
}

fn write_group(svg: &mut String, Group { name, pen, paths, labels }: &Group) -> fmt::Result {
    let colour = Colour::rgb(pen.colour.0[0], pen.colour.0[1], pen.colour.0[2]);
    write!(svg, r#"<g id="{}" "#, escape(name))?;
    if pen.width_mm > 0.0 {
        write!(
            svg,
            r#"fill="none" stroke="{colour}" stroke-width="{}" stroke-linecap="round" stroke-linejoin="round""#,
            Mm(pen.width_mm)
        )?;
    } else {
        write!(svg, r#"fill="{colour}""#)?;
    }
    if pen.colour.0[3] < 255 {
        write!(svg, r#" opacity="{}""#, Mm(f64::from(pen.colour.0[3]) / 255.0))?;
    }
    writeln!(svg, "{}>", dash_attribute(&pen.pattern_mm()))?;
    for path in paths {
        let has_own_dashes = pen.fits_dashes && pen.line_type != LineType::Continuous;
        let dashes = match pen.dashes_mm(path) {
            _ if !has_own_dashes => String::new(),
            dashes if dashes.is_empty() => r#" stroke-dasharray="none""#.to_owned(),
            dashes => dash_attribute(&dashes),
        };
        match path.as_circle() {
            Some(Circle { centre, radius }) => writeln!(
                svg,
                r#"<circle cx="{}" cy="{}" r="{}"{dashes}/>"#,
                Mm(centre.x),
                Mm(centre.y),
                Mm(radius)
            )?,
            None => write_path(svg, std::slice::from_ref(path), &dashes)?,
        }
    }
    labels.iter().try_for_each(|label| write_label(svg, label))?;
    writeln!(svg, "</g>")
}

fn dash_attribute(lengths: &[f64]) -> String {
    let lengths: Vec<_> = lengths.iter().map(|&length| Mm(length).to_string()).collect();
    if lengths.is_empty() { String::new() } else { format!(r#" stroke-dasharray="{}""#, lengths.join(" ")) }
}

fn write_path(svg: &mut String, contours: &[Path], attributes: &str) -> fmt::Result {
    svg.push_str(r#"<path d=""#);
    for contour in contours.iter().filter(|contour| !contour.points.is_empty()) {
        write!(svg, "M{} {}", Mm(contour.points[0].x), Mm(contour.points[0].y))?;
        for piece in contour.open_pieces() {
            match piece.arc() {
                Some(Circle { radius, .. }) => {
                    let is_large = u8::from(piece.sweep.abs() > std::f64::consts::PI);
                    write!(svg, " A{0} {0} 0 {is_large} {1} ", Mm(radius), u8::from(piece.sweep > 0.0))?
                }
                None => svg.push_str(" L"),
            }
            write!(svg, "{} {}", Mm(piece.end.x), Mm(piece.end.y))?;
        }
        svg.push_str(if contour.is_closed() { " Z" } else { "" });
    }
    writeln!(svg, r#""{attributes}/>"#)
}

/// Outlines that need no font, under clear text that can be searched and copied. Text that the built-in font
/// cannot write is left to the reader's fonts.
fn write_label(svg: &mut String, label: &Label) -> fmt::Result {
    if label.is_covered() && !label.text.trim().is_empty() {
        write_path(svg, &label.contours(), "")?;
    }
    let placement = [label.direction, label.direction.perp(), label.origin]
        .map(|pair| format!("{} {}", Mm(pair.x), Mm(pair.y)));
    let look = if label.is_covered() { r#" fill-opacity="0""# } else { "" };
    let placement = placement.join(" ");
    let size = Mm(label.size_mm);
    let text = escape(&label.text);
    writeln!(
        svg,
        r#"<text transform="matrix({placement})" font-family="Ubuntu, sans-serif" font-size="{size}"{look}>{text}</text>"#
    )
}
