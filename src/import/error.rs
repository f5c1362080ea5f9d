use std::path::{Path, PathBuf};
use std::{fmt, io};

use crate::wording;

/// Why a model cannot be loaded: the file, the line or byte where known, and the cause.
///
/// ```
/// let error = monge::Model::from_bytes("part.obj", b"v 0 0 0\nf 1 2 3\n").unwrap_err();
/// assert_eq!((error.path().to_str(), error.line()), (Some("part.obj"), Some(2)));
/// ```
#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", path.display())]
pub struct ImportError {
    pub(super) path: PathBuf,
    pub(super) fault: Fault,
}

impl ImportError {
    /// The model's file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Why a file could not be opened, if that is the cause.
    #[cfg(feature = "job")]
    pub(crate) fn unopened(&self) -> Option<io::ErrorKind> {
        self.fault.unopened
    }

    /// The line of a text file, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.fault.line
    }
}

/// What is wrong with a file, worded to follow its name or "line N".
#[derive(Debug, Clone)]
pub struct Fault {
    cause: String,
    line: Option<usize>,
    #[cfg_attr(not(feature = "job"), allow(dead_code, reason = "only jobs ask"))]
    unopened: Option<io::ErrorKind>,
    /// A limit or the confinement was broken. That stops the load even where a missing file would only warn.
    pub is_refusal: bool,
}

impl Fault {
    pub fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), line: None, unopened: None, is_refusal: false }
    }

    pub fn refusal(cause: String) -> Self {
        Self { is_refusal: true, ..Self::new(cause) }
    }

    pub fn on_line(self, line: usize) -> Self {
        Self { line: self.line.or(Some(line)), ..self }
    }

    /// Says which part of the model has the fault.
    pub fn within(self, part: impl fmt::Display) -> Self {
        Self { cause: format!("{part} {self}"), line: None, ..self }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line} ")?;
        }
        // Causes quote the file, whose control characters must not reach a terminal.
        f.write_str(&wording::printable(&self.cause))
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind::{NotADirectory, NotFound, PermissionDenied};
        let kind = error.kind();
        let cause =
            if kind == NotFound { "no such file".to_owned() } else { format!("cannot be read: {error}") };
        let unopened = matches!(kind, NotFound | NotADirectory | PermissionDenied).then_some(kind);
        Self { unopened, ..Self::new(cause) }
    }
}

/// Returns a [`Fault`] with a formatted cause.
macro_rules! fail {
    ($($cause:tt)*) => { return Err($crate::import::error::Fault::new(format!($($cause)*))) };
}
pub(super) use fail;

/// The start of a word from a file, for a message.
pub fn excerpt(word: &str) -> String {
    let mut start: String = word.chars().take(60).collect();
    if start.len() < word.len() {
        start.push('…');
    }
    start
}
