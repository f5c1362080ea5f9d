//! DXF's text: a group code on one line, and its value on the next.

use std::fmt::{Display, Write};

use glam::DVec2;

use crate::drawing::symbols::DIAMETER;

/// The number that a record is known by.
#[derive(Clone, Copy, Default)]
pub struct Handle(pub u32);

impl Display for Handle {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{:X}", self.0)
    }
}

#[derive(Default)]
pub struct Records {
    pub text: String,
    last: Handle,
}

impl Records {
    pub fn new_handle(&mut self) -> Handle {
        self.last.0 += 1;
        self.last
    }

    pub fn pair(&mut self, code: u16, value: impl Display) -> &mut Self {
        writeln!(self.text, "{code:>3}\n{value}").expect("a string takes any write");
        self
    }

    /// To twelve figures.
    pub fn number(&mut self, code: u16, value: f64) -> &mut Self {
        let rounded: f64 = format!("{value:.11e}").parse().unwrap_or(value);
        self.pair(code, format_args!("{:?}", if rounded.abs() < 1e-13 { 0.0 } else { rounded }))
    }

    pub fn point(&mut self, code: u16, point: DVec2) -> &mut Self {
        self.number(code, point.x).number(code + 10, point.y)
    }

    pub fn subclass(&mut self, name: &str) -> &mut Self {
        self.pair(100, format_args!("AcDb{name}"))
    }

    pub fn begin(&mut self, kind: &str, handle: Handle, owner: Handle) -> &mut Self {
        self.pair(0, kind).pair(5, handle).pair(330, owner)
    }

    pub fn section(&mut self, name: &str, contents: impl FnOnce(&mut Self)) {
        contents(self.pair(0, "SECTION").pair(2, name));
        self.pair(0, "ENDSEC");
    }
}

/// Text that stays text: `%`, `^` and `\` would begin codes, and the file itself is ASCII.
pub fn escape(text: &str) -> String {
    let escaped = |character: char| match character {
        DIAMETER => "%%c".to_owned(),
        '%' if text.contains("%%") || text.contains(DIAMETER) => "%%%".to_owned(),
        '^' => "^ ".to_owned(),
        ' '..='~' if character != '\\' => character.to_string(),
        _ => character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\U+{unit:04X}")).collect(),
    };
    text.chars().map(escaped).collect()
}
