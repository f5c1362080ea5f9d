//! A PLY file as a header and rows of numbers.

use std::collections::HashSet;

use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{
    ElementDef, Encoding, Header, Property, PropertyAccess, PropertyAccessResult, PropertyType, ScalarType,
};

use crate::import::error::{Fault, fail};
use crate::import::text::{
    Statements, {self},
};

/// An element's properties in order. A list is its length followed by its items.
pub struct Row(Vec<f64>);

impl PropertyAccess for Row {
    fn new() -> Self {
        Self(Vec::with_capacity(12))
    }

    fn set_property(&mut self, _: &str, property: Property) -> PropertyAccessResult {
        macro_rules! push {
            ($($scalar:ident $list:ident)*) => {
                match property {
                    $(Property::$scalar(value) => self.0.push(value.into()),
                    Property::$list(items) => self.0.extend([items.len() as f64].into_iter().chain(items.into_iter().map(f64::from))),)*
                }
            };
        }
        push!(Char ListChar UChar ListUChar Short ListShort UShort ListUShort Int ListInt UInt ListUInt Float ListFloat Double ListDouble);
        PropertyAccessResult::Set
    }
}

pub struct Rows<'a> {
    encoding: Encoding,
    statements: Statements<'a>,
    /// What is left of a binary body.
    rest: &'a [u8],
    length: usize,
    /// The line of the last row of a text body.
    pub line: Option<usize>,
    numbers: Vec<f64>,
}

pub fn open(bytes: &[u8]) -> Result<(Header, Rows<'_>), Fault> {
    let mut statements = Statements::new(bytes)?;
    let header = read_header(&mut statements)?;
    let body = if header.encoding == Encoding::Ascii { bytes } else { binary_body(bytes) };
    let mut least_bytes = 0_usize;
    for element in header.elements.values() {
        let property_bytes = |kind: &PropertyType| match (header.encoding, kind) {
            (Encoding::Ascii, _) => 2,
            (_, PropertyType::Scalar(scalar) | PropertyType::List(scalar, _)) => byte_width(scalar),
        };
        let row_bytes: usize =
            element.properties.values().map(|property| property_bytes(&property.data_type)).sum();
        least_bytes = least_bytes.saturating_add(row_bytes.saturating_mul(element.count));
        if least_bytes > body.len() {
            fail!(
                "promises {} of element '{}', more than the file can hold: it ends at byte {}",
                element.count,
                element.name,
                bytes.len()
            );
        }
    }
    let rows = Rows {
        encoding: header.encoding,
        statements,
        rest: body,
        length: bytes.len(),
        line: None,
        numbers: Vec::new(),
    };
    Ok((header, rows))
}

fn byte_width(scalar: &ScalarType) -> usize {
    match scalar {
        ScalarType::Char | ScalarType::UChar => 1,
        ScalarType::Short | ScalarType::UShort => 2,
        ScalarType::Int | ScalarType::UInt | ScalarType::Float => 4,
        ScalarType::Double => 8,
    }
}

fn read_header(statements: &mut Statements) -> Result<Header, Fault> {
    let parser = Parser::<Row>::new();
    let mut clean = String::new();
    let mut names = HashSet::new();
    let mut element_names = HashSet::new();
    while !clean.ends_with("\nend_header\n") {
        let Some((line, statement)) = statements.next()? else { fail!("ends before end_header") };
        let lowercase = statement.to_lowercase();
        let mut words: Vec<String> = text::words(&lowercase).map(str::to_owned).collect();
        // The grammar takes only plain names, and would merge two that are the same.
        let make_distinct = |name: &mut String, taken: &mut HashSet<String>| {
            if !name.chars().all(|c| c.is_ascii_lowercase() || c == '_') || !taken.insert(name.clone()) {
                *name = if ["vertex1", "vertex2"].contains(&name.as_str()) && taken.insert(name.clone()) {
                    name.clone()
                } else {
                    format!("other{line}")
                };
            }
        };
        match &mut words[..] {
            [keyword, ..] if keyword == "comment" => {
                words = vec![format!("comment {}", text::keyword(statement).1)]
            }
            [keyword, _, version] if keyword == "format" => *version = "1.0".to_owned(),
            [keyword, name, _] if keyword == "element" => {
                make_distinct(name, &mut element_names);
                names.clear();
            }
            [keyword, .., name] if keyword == "property" => make_distinct(name, &mut names),
            [keyword, ..]
                if ["ply", "format", "element", "property", "end_header"].contains(&keyword.as_str()) => {}
            // obj_info, and the free text that some exporters put in a header.
            _ => continue,
        }
        let statement = words.join(" ");
        if parser.read_header_line(&statement).is_err() {
            return Err(Fault::new(format!(
                "is not a PLY header line: '{}'",
                crate::import::error::excerpt(&lowercase)
            ))
            .on_line(line));
        }
        clean.extend([&statement, "\n"]);
    }
    parser.read_header(&mut Reader::new(clean.as_bytes())).map_err(|error| {
        Fault::new(format!(
            "has a bad header: {}",
            error.to_string().lines().next().unwrap_or_default().splitn(2, ": ").last().unwrap_or_default()
        ))
    })
}

/// What follows the header's last line. Its first byte may well be a line feed, so only the header's own kind of
/// line end is taken off.
fn binary_body(bytes: &[u8]) -> &[u8] {
    let mut start = 0;
    for end in memchr::memchr2_iter(b'\n', b'\r', bytes) {
        if bytes[start..end].trim_ascii().eq_ignore_ascii_case(b"end_header") {
            let only_carriage_returns = !bytes[..end].contains(&b'\n');
            return &bytes
                [end + if bytes[end..].starts_with(b"\r\n") && !only_carriage_returns { 2 } else { 1 }..];
        }
        start = end + 1;
    }
    &[]
}

impl Rows<'_> {
    /// Row `index` of `element`, which must be the next in the file. `starts` gets where each property begins.
    pub fn next(
        &mut self,
        element: &ElementDef,
        index: usize,
        starts: &mut Vec<usize>,
    ) -> Result<&[f64], Fault> {
        let ends = |length| {
            Fault::new(format!(
                "promises {} of element '{}' and ends after {index}, at byte {length}",
                element.count, element.name
            ))
        };
        let parser = Parser::<Row>::new();
        self.numbers = match self.encoding {
            Encoding::Ascii => {
                let (line, statement) = self.statements.next()?.ok_or_else(|| ends(self.length))?;
                self.line = Some(line);
                text::numbers(statement).map_err(|fault| fault.on_line(line))?
            }
            Encoding::BinaryBigEndian => {
                parser.read_big_endian_element(&mut self.rest, element).map_err(|_| ends(self.length))?.0
            }
            Encoding::BinaryLittleEndian => {
                parser.read_little_endian_element(&mut self.rest, element).map_err(|_| ends(self.length))?.0
            }
        };
        starts.clear();
        let mut next = 0_usize;
        for property in element.properties.values() {
            starts.push(next);
            let items = match property.data_type {
                PropertyType::List(..) => self.numbers.get(next).map_or(0, |&length| length as usize),
                PropertyType::Scalar(_) => 0,
            };
            next = next.saturating_add(items).saturating_add(1);
        }
        starts.push(next);
        if next > self.numbers.len() {
            let fault = Fault::new(format!(
                "has {} numbers where element '{}' needs {next}",
                self.numbers.len(),
                element.name
            ));
            return Err(fault.on_line(self.line.unwrap_or_default()));
        }
        Ok(&self.numbers)
    }
}
