//! A PLY file as a header and rows of numbers.

use std::collections::HashSet;

use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{DefaultElement, ElementDef, Encoding, Header, PropertyType, ScalarType};

use crate::import::error::{Fault, fail};
use crate::import::limits;
use crate::import::text::{self, Statements};

pub struct Rows<'a> {
    encoding: Encoding,
    statements: Statements<'a>,
    /// What is left of a binary body.
    rest: &'a [u8],
    length: usize,
    /// The line of the last row of a text body.
    pub line: Option<usize>,
    /// The last row's properties in order. A list is its length followed by its items.
    numbers: Vec<f64>,
    wide: Vec<Wide>,
}

/// A property with integers of 64 bits, which the header's grammar knows only as those of 32.
struct Wide {
    element: String,
    column: usize,
    count_and_item: [bool; 2],
}

/// Names that have digits, and mean something.
const NUMBERED: [&str; 5] = ["vertex1", "vertex2", "f_dc_0", "f_dc_1", "f_dc_2"];

/// Gives a type of 64 bits the name of its like of 32, and says if it was one.
fn narrow(kind: &mut String) -> bool {
    let narrow = match kind.as_str() {
        "int64" | "long" => "int",
        "uint64" | "ulong" => "uint",
        _ => return false,
    };
    *kind = narrow.to_owned();
    true
}

pub fn open(bytes: &[u8]) -> Result<(Header, Rows<'_>), Fault> {
    let mut statements = Statements::new(bytes)?;
    let mut wide = Vec::new();
    let header = read_header(&mut statements, &mut wide)?;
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
        wide,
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

fn read_header(statements: &mut Statements, wide: &mut Vec<Wide>) -> Result<Header, Fault> {
    let parser = Parser::<DefaultElement>::new();
    let mut element = String::new();
    let mut column = 0;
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
                *name = if NUMBERED.contains(&name.as_str()) && taken.insert(name.clone()) {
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
                element.clone_from(name);
                column = 0;
            }
            [keyword, kinds @ .., item, name] if keyword == "property" => {
                make_distinct(name, &mut names);
                let count_and_item = [kinds.last_mut().is_some_and(narrow), narrow(item)];
                if count_and_item != [false; 2] {
                    limits::WIDE_PROPERTIES.check(wide.len() + 1)?;
                    wide.push(Wide { element: element.clone(), column, count_and_item });
                }
                column += 1;
            }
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
            let line_end = if bytes[end..].starts_with(b"\r\n") && !only_carriage_returns { 2 } else { 1 };
            return &bytes[end + line_end..];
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
        if self.encoding == Encoding::Ascii {
            let (line, statement) = self.statements.next()?.ok_or_else(|| ends(self.length))?;
            self.line = Some(line);
            self.numbers = text::numbers(statement).map_err(|fault| fault.on_line(line))?;
        } else {
            self.read_binary(element).ok_or_else(|| ends(self.length))?;
        }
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

    fn read_binary(&mut self, element: &ElementDef) -> Option<()> {
        self.numbers.clear();
        for (column, property) in element.properties.values().enumerate() {
            let wide = self.wide.iter().find(|wide| wide.column == column && wide.element == element.name);
            let [is_count_wide, is_wide] = wide.map_or([false; 2], |wide| wide.count_and_item);
            let (count, scalar) = match &property.data_type {
                PropertyType::Scalar(scalar) => (1, scalar),
                PropertyType::List(count, scalar) => {
                    (self.read_number(count, is_count_wide)? as usize, scalar)
                }
            };
            (0..count).try_for_each(|_| self.read_number(scalar, is_wide).map(drop))?;
        }
        Some(())
    }

    /// Adds it to the row.
    fn read_number(&mut self, scalar: &ScalarType, is_wide: bool) -> Option<f64> {
        let width = if is_wide { 8 } else { byte_width(scalar) };
        let bytes = self.rest.split_off(..width)?.iter();
        let join = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.encoding == Encoding::BinaryBigEndian {
            bytes.fold(0, join)
        } else {
            bytes.rfold(0, join)
        };
        let unused = 64 - 8 * width;
        let number = match scalar {
            ScalarType::Float => f32::from_bits(bits as u32).into(),
            ScalarType::Double => f64::from_bits(bits),
            ScalarType::Char | ScalarType::Short | ScalarType::Int => {
                ((bits << unused) as i64 >> unused) as f64
            }
            ScalarType::UChar | ScalarType::UShort | ScalarType::UInt => bits as f64,
        };
        self.numbers.push(number);
        Some(number)
    }
}
