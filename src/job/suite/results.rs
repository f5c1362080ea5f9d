//! How a suite came out.

use std::path::PathBuf;

use serde_json::json;

use crate::compare::Comparison;
use crate::job::comparison;
use crate::job::json::json_text;
use crate::wording;

/// How a picture fared. The worst sorts first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Status {
    /// Its model, camera or baseline cannot be used.
    Error,
    /// It differs from its baseline.
    Different,
    /// It has no baseline.
    Missing,
    /// Its baseline was written.
    Updated,
    /// It equals its baseline.
    Equal,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        ["error", "different", "missing", "updated", "equal"][self as usize]
    }
}

/// One picture of a suite.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Checked {
    /// Its case, model and projection, for people to read.
    pub name: String,
    /// The file that it is held against.
    pub baseline: PathBuf,
    /// How it fared.
    pub status: Status,
    /// The same in words, with the likely cause of a difference.
    pub message: String,
    /// `None` unless there was a baseline of its size.
    pub comparison: Option<Comparison>,
    /// The `monge render` line that makes it.
    pub command: String,
    pub(super) case: String,
    pub(super) model: PathBuf,
    pub(super) projection: String,
    /// PNGs for the report, each with its caption.
    pub(super) pictures: Vec<(&'static str, Vec<u8>)>,
}

/// What [`Suite::run`](super::Suite::run) found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SuiteResults {
    /// In the order of the suite file.
    pub pictures: Vec<Checked>,
    /// The PNGs in the folder of baselines that no case uses.
    pub unused_baselines: Vec<PathBuf>,
    pub(super) suite: PathBuf,
}

impl SuiteResults {
    /// Whether every picture is equal or was updated.
    pub fn passed(&self) -> bool {
        self.worst() >= Status::Updated
    }

    /// What `monge check --json` prints.
    pub fn to_json(&self) -> String {
        let row = |result: &Checked| {
            json!({
                "name": result.name,
                "case": result.case,
                "model": result.model.to_string_lossy(),
                "projection": result.projection,
                "baseline": result.baseline.to_string_lossy(),
                "status": result.status.name(),
                "message": result.message,
                "comparison": result.comparison.as_ref().map(|found| comparison::to_json(Some(found))),
                "command": result.command,
            })
        };
        json_text(&json!({
            "passed": self.passed(),
            "pictures": self.pictures.iter().map(row).collect::<Vec<_>>(),
            "unused_baselines": self.unused_baselines.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
        }))
    }

    pub(crate) fn worst(&self) -> Status {
        self.pictures.iter().map(|result| result.status).min().unwrap_or(Status::Equal)
    }

    /// Such as "12 pictures: 1 different, 11 equal".
    pub(crate) fn tally(&self) -> String {
        let mut statuses: Vec<_> = self.pictures.iter().map(|result| result.status).collect();
        statuses.sort();
        let counts: Vec<_> = statuses
            .chunk_by(PartialEq::eq)
            .map(|same| format!("{} {}", same.len(), same[0].name()))
            .collect();
        let total = wording::count(statuses.len(), "picture");
        if counts.is_empty() { total } else { format!("{total}: {}", counts.join(", ")) }
    }
}
