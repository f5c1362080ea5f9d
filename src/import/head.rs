//! The start of a file, which its format is told from.

use std::io;
use std::io::Read;
use std::path::PathBuf;

use super::context::Context;
use super::text;
use crate::paths::without_gz;

pub struct Head {
    /// Without any `.gz`.
    pub path: PathBuf,
    /// The whole file's.
    pub length: u64,
    pub bytes: Vec<u8>,
    /// The same bytes as text, in lower case.
    pub text: String,
    pub is_binary: bool,
}

impl Head {
    pub fn read(context: &Context) -> io::Result<Self> {
        let mut bytes = Vec::new();
        context.open()?.take(1 << 14).read_to_end(&mut bytes)?;
        let text = text::decode(&bytes).to_lowercase();
        let is_binary = text.trim_end_matches(['\0', '\u{1a}', '\u{fffd}']).contains(|c| c < '\t');
        Ok(Self { path: without_gz(context.path), length: context.length, bytes, text, is_binary })
    }

    /// The first word of each line that is no comment.
    pub fn keywords(&self) -> impl Iterator<Item = &str> {
        let words = self.text.split(['\n', '\r']).filter_map(|line| line.split_whitespace().next());
        words.filter(|word| !word.starts_with('#'))
    }

    pub fn first_word(&self) -> &str {
        self.keywords().next().unwrap_or_default()
    }
}
