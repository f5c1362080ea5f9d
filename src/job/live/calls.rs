//! What goes into a job and what comes out of it.

use std::io;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use clap::Args;

use crate::import::ImportError;
use crate::job::options::keys::{Keys, UnknownKey};
use crate::job::progress::{Progress, Reporter};
use crate::render::RenderError;

/// A result, and the warnings and notes that came with it.
pub type Outcome<T> = Result<(T, Vec<String>), Failure>;

#[derive(Debug)]
pub struct Failure {
    pub kind: FailureKind,
    pub message: String,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum FailureKind {
    UnknownOption,
    BadValue,
    File(io::ErrorKind),
    Device,
}

impl<E: Into<anyhow::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        // The public error keeps its causes to itself.
        let error = error.into().downcast::<crate::job::Error>().map_or_else(|other| other, |error| error.0);
        let kind_of = |cause: &(dyn std::error::Error + 'static)| {
            let of_model = cause.downcast_ref().and_then(ImportError::unopened);
            let of_file = cause.downcast_ref().map(io::Error::kind).or(of_model);
            let is_device =
                matches!(cause.downcast_ref(), Some(RenderError::NoAdapter(_) | RenderError::Device(_)));
            (cause.is::<UnknownKey>().then_some(FailureKind::UnknownOption))
                .or(is_device.then_some(FailureKind::Device))
                .or(of_file.map(FailureKind::File))
        };
        Self {
            kind: error.chain().find_map(kind_of).unwrap_or(FailureKind::BadValue),
            message: format!("{error:#}"),
        }
    }
}

/// Runs a job, and gathers what it has to say.
pub fn noting<T>(job: impl FnOnce(&Reporter) -> Result<T>) -> Outcome<T> {
    let notices = Mutex::new(Vec::new());
    let result = job(&Reporter::new(|progress| {
        if let Progress::Warning(text) | Progress::Note(text) = progress {
            notices.lock().unwrap_or_else(PoisonError::into_inner).push(text);
        }
    }))?;
    Ok((result, notices.into_inner().unwrap_or_else(PoisonError::into_inner)))
}

/// Options from a JSON object, whose keys are the flags' names.
pub fn parse<T: Args>(keywords: &str) -> Result<T> {
    let mut keys = Keys::<T>::new();
    let mut words = Vec::new();
    for (key, value) in &serde_json::from_str::<toml::Table>(keywords)? {
        words.extend(keys.words_of(key, value, None, &[])?.1);
    }
    keys.parse(&words)
}
