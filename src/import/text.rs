//! The clean-up that all text formats share: encodings, line ends, continued lines, comments and numbers.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{Fault, excerpt, fail};
use super::limits;

/// UTF-16, by its byte-order mark or by the zero that goes with each ASCII character.
fn wide_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = head[..head.len().min(8)].as_chunks::<2>();
    let all_ascii = |zero: usize| {
        units.len() > 1 && units.iter().all(|unit| unit[zero] == 0 && (9..127).contains(&unit[1 - zero]))
    };
    match Encoding::for_bom(head) {
        Some((encoding, _)) => (encoding != UTF_8).then_some(encoding),
        None => all_ascii(1).then_some(UTF_16LE).or(all_ascii(0).then_some(UTF_16BE)),
    }
}

/// Drops the padding and the end-of-file mark that some programs leave after a text.
pub fn without_end_marks(text: &str) -> &str {
    text.trim_end_matches(['\0', '\u{1a}'])
}

/// A whole text. Bytes that are not UTF-8 are read as Windows-1252, which keeps every one of them.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let utf_32 = |bytes: &[u8], read: fn([u8; 4]) -> u32| {
        bytes
            .as_chunks()
            .0
            .iter()
            .map(|&unit| char::from_u32(read(unit)).unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect()
    };
    match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf_32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf_32(rest, u32::from_be_bytes),
        _ => wide_encoding(bytes).map_or_else(|| decode_narrow(bytes), |encoding| encoding.decode(bytes).0),
    }
}

fn decode_narrow(bytes: &[u8]) -> Cow<'_, str> {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

/// Reads a text as statements: trimmed lines that are neither empty nor comments, with continued ones joined.
pub struct Statements<'a> {
    reader: BufReader<Box<dyn Read + Send + 'a>>,
    raw: Vec<u8>,
    statement: String,
    lines_read: usize,
    after_carriage_return: bool,
    /// Comments that start with this are statements.
    pub kept_comment: Option<&'static str>,
}

impl<'a> Statements<'a> {
    pub fn new(mut source: impl Read + Send + 'a) -> io::Result<Self> {
        let mut head = Vec::new();
        source.by_ref().take(8).read_to_end(&mut head)?;
        if wide_encoding(&head).is_some() || head.starts_with(b"\0\0\xfe\xff") {
            source.read_to_end(&mut head)?;
            head = decode(&head).into_owned().into_bytes();
        }
        let reader = BufReader::with_capacity(1 << 16, Box::new(Cursor::new(head).chain(source)) as _);
        Ok(Self {
            reader,
            raw: Vec::new(),
            statement: String::new(),
            lines_read: 0,
            after_carriage_return: false,
            kept_comment: None,
        })
    }

    /// The next statement and the number of its first line.
    pub fn next(&mut self) -> Result<Option<(usize, &str)>, Fault> {
        self.statement.clear();
        let mut first_line = 0;
        while self.read_line().map_err(|fault| fault.on_line(self.lines_read + 1))? {
            if self.statement.is_empty() {
                first_line = self.lines_read;
            }
            let line = match str::from_utf8(&self.raw) {
                Ok(line) if line.is_ascii() => Cow::Borrowed(line),
                _ => Cow::Owned(
                    decode_narrow(&self.raw)
                        .replace(char::is_whitespace, " ")
                        .replace(['\u{feff}', '\u{200b}'], ""),
                ),
            };
            // Control characters include the NUL padding and Ctrl-Z that old programs end a file with.
            let line = line.trim_matches(|c| c <= ' ');
            match line.strip_suffix('\\') {
                _ if line.starts_with('#')
                    && !self.kept_comment.is_some_and(|start| line.starts_with(start)) => {}
                Some(start) if !ends_in_folder(start) && !ends_in_wide_character(&self.raw, start) => {
                    self.statement.extend([start, " "])
                }
                _ => {
                    self.statement.push_str(line);
                    if !self.statement.trim_ascii().is_empty() {
                        break;
                    }
                    self.statement.clear();
                }
            }
            limits::LINE_BYTES.check(self.statement.len())?;
        }
        Ok(Some((first_line, self.statement.trim_ascii())).filter(|(_, statement)| !statement.is_empty()))
    }

    /// Reads up to LF, CR or CRLF into `raw`. False at the end of the text.
    fn read_line(&mut self) -> Result<bool, Fault> {
        self.raw.clear();
        loop {
            let buffer = self.reader.fill_buf()?;
            let skip = usize::from(
                std::mem::take(&mut self.after_carriage_return) && buffer.first() == Some(&b'\n'),
            );
            let end = memchr::memchr2(b'\n', b'\r', &buffer[skip..]).map(|length| skip + length);
            let is_over = buffer.is_empty();
            self.raw.extend_from_slice(&buffer[skip..end.unwrap_or(buffer.len())]);
            self.after_carriage_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.reader.consume(used);
            if end.is_some() || is_over {
                self.lines_read += 1;
                return Ok(!is_over || !self.raw.is_empty());
            }
            limits::LINE_BYTES.check(self.raw.len())?;
        }
    }
}

/// Whether a backslash after `text` is part of a comment or a name such as `C:\parts\`, and so continues nothing.
fn ends_in_folder(text: &str) -> bool {
    text.starts_with("comment")
        || text.contains(" # ")
        || (text.contains(' ') && text.ends_with(|c: char| c.is_alphabetic() || c == ':'))
}

/// Whether a line's last backslash is the second byte of a character in Shift JIS, Big5 or GBK. `text` is the line
/// before it, decoded.
fn ends_in_wide_character(raw: &[u8], text: &str) -> bool {
    matches!(raw.trim_ascii_end(), [.., 0x81..=0xfe, b'\\'])
        && (str::from_utf8(raw).is_err() || !text.ends_with(' '))
}

/// A statement's first word, and the rest.
pub fn keyword(statement: &str) -> (&str, &str) {
    let (word, rest) =
        statement.split_at(statement.bytes().position(|byte| byte <= b' ').unwrap_or(statement.len()));
    (word, rest.trim_ascii_start())
}

/// The words before any trailing comment.
pub fn words(text: &str) -> std::str::SplitAsciiWhitespace<'_> {
    let starts_comment = |&at: &usize| !is_windows_nan(&text[at..]);
    text[..memchr::memchr_iter(b'#', text.as_bytes()).find(starts_comment).unwrap_or(text.len())]
        .split_ascii_whitespace()
}

/// A name or path less its trailing comment. Only a free-standing `#` starts one, as in `Material #25` none does.
pub fn name(text: &str) -> &str {
    let stands_free = |&(at, _): &(usize, &str)| {
        text[..at].ends_with([' ', '\t'])
            && !text[at + 1..].starts_with(|c: char| !c.is_whitespace() && c != '#')
    };
    text[..text.match_indices('#').find(stands_free).map_or(text.len(), |(at, _)| at)].trim_ascii()
}

/// Old Microsoft C libraries print `1.#QNAN`, `-1.#IND` and `1.#INF`.
fn is_windows_nan(text: &str) -> bool {
    ["#QNAN", "#SNAN", "#IND", "#INF"].iter().any(|form| text.starts_with(form))
}

/// Reads a number, also with a decimal comma, a comma after it, a typeset minus or Fortran's exponent.
pub fn number(word: &str) -> Result<f64, Fault> {
    if let Ok(value) = word.parse() {
        return Ok(value);
    }
    let plain =
        word.trim_end_matches([',', ';']).replace(',', ".").replace('−', "-").replace(['d', 'D'], "e");
    match plain.parse() {
        Ok(value) => Ok(value),
        Err(_) if word.find('#').is_some_and(|at| is_windows_nan(&word[at..])) || word.contains("nan(") => {
            Ok(f64::NAN)
        }
        Err(_) => fail!("has '{}' where a number should be", excerpt(word)),
    }
}

pub fn numbers(text: &str) -> Result<Vec<f64>, Fault> {
    words(text).map(number).collect()
}
