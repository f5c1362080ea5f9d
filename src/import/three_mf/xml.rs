//! An XML document as a stream of tags.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::import::error::{Fault, excerpt, fail};
use crate::import::text;

/// An opening tag. Names are without their prefixes, which each file chooses for itself.
pub struct Tag<'a> {
    pub name: &'a str,
    attributes: Vec<(&'a str, Cow<'a, str>)>,
}

/// Calls `visit` for each opening tag.
pub fn each_tag(bytes: &[u8], mut visit: impl FnMut(&Tag) -> Result<(), Fault>) -> Result<(), Fault> {
    let text = text::decode(bytes);
    let mut reader = Reader::from_str(&text);
    let mut depth = 0_usize;
    loop {
        let event = reader.read_event();
        depth += usize::from(matches!(event, Ok(Event::Start(_))));
        let result = match event {
            Ok(Event::Start(start) | Event::Empty(start)) => Tag::new(&start).and_then(|tag| visit(&tag)),
            Ok(Event::End(_)) => {
                depth = depth.saturating_sub(1);
                Ok(())
            }
            // It could declare entities that expand without end, and 3MF forbids it.
            Ok(Event::DocType(_)) => {
                Err(Fault::refusal("has a DOCTYPE, which may declare entities and is not allowed".to_owned()))
            }
            Ok(Event::Eof) if depth > 0 => fail!("is cut short"),
            Ok(Event::Eof) => return Ok(()),
            Ok(_) => Ok(()),
            Err(error) => Err(Fault::new(format!("is not sound XML: {error}"))),
        };
        let line =
            || 1 + text.bytes().take(reader.buffer_position() as usize).filter(|&byte| byte == b'\n').count();
        result.map_err(|fault| fault.on_line(line()))?;
    }
}

fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

impl<'a> Tag<'a> {
    fn new(start: &'a BytesStart) -> Result<Self, Fault> {
        let bad = |error: &dyn std::fmt::Display| Fault::new(format!("has a bad attribute: {error}"));
        let mut attributes = Vec::with_capacity(8);
        for attribute in start.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| bad(&error))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| bad(&error))?;
            attributes.push((local(attribute.key.0), value));
        }
        Ok(Self { name: local(start.name().0), attributes })
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|(name, _)| *name == key).map(|(_, value)| value.trim())
    }

    pub fn required(&self, key: &str) -> Result<&str, Fault> {
        self.text(key).ok_or_else(|| Fault::new(format!("has a {} without {key}", excerpt(self.name))))
    }

    pub fn number(&self, key: &str) -> Result<f64, Fault> {
        text::number(self.required(key)?)
    }

    pub fn index(&self, key: &str) -> Result<u32, Fault> {
        let word = self.required(key)?;
        word.parse().map_err(|_| {
            Fault::new(format!("has '{}' where the whole number {key} should be", excerpt(word)))
        })
    }

    pub fn optional_index(&self, key: &str) -> Result<Option<u32>, Fault> {
        self.text(key).map(|_| self.index(key)).transpose()
    }

    pub fn numbers(&self, key: &str) -> Result<Vec<f64>, Fault> {
        text::numbers(self.text(key).unwrap_or_default())
    }
}
