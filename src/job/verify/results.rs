use serde_json::json;

use crate::compare::Comparison;
use crate::job::comparison;
use crate::job::json::json_text;
use crate::job::options::choices::BACKENDS;
use crate::render::{Backend, Verdict};

/// One view of one model, on the adapter and on the CPU reference.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct VerifiedView {
    /// The model's name, without folder or extension.
    pub model: String,
    /// The view's name.
    pub view: String,
    /// How it came out.
    pub verdict: Verdict,
    /// Why it did not pass; empty if it did.
    pub message: String,
    pub(crate) excused_pixels: usize,
    pub(crate) adapter: String,
    pub(crate) backend: Backend,
    /// Colour, depth, ids and normals.
    pub(crate) comparisons: [(&'static str, Comparison); 4],
}

impl VerifiedView {
    pub(crate) fn verdict_name(&self) -> &'static str {
        match self.verdict {
            Verdict::Pass => "pass",
            Verdict::Fail => "fail",
            Verdict::Blank => "blank",
        }
    }
}

/// What [`Verify::run`](super::Verify::run) found.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct VerifyResults {
    /// Model by model.
    pub views: Vec<VerifiedView>,
    /// Some model could not be loaded or drawn.
    pub(crate) has_error: bool,
    /// Every view of some model was blank.
    pub(crate) has_unseen_model: bool,
}

impl VerifyResults {
    /// Whether every model was seen, and every view passed.
    pub fn passed(&self) -> bool {
        !self.has_error
            && !self.has_unseen_model
            && self.views.iter().all(|view| view.verdict == Verdict::Pass)
    }

    /// What `monge verify --json` prints.
    pub fn to_json(&self) -> String {
        let row = |view: &VerifiedView| {
            let mut row = json!({
                "model": view.model,
                "view": view.view,
                "adapter": view.adapter,
                "backend": BACKENDS.name_of(view.backend),
                "verdict": view.verdict_name(),
                "excused_pixels": view.excused_pixels,
            });
            view.comparisons.iter().for_each(|(name, found)| row[name] = comparison::to_json(Some(found)));
            row
        };
        json_text(
            &json!({ "passed": self.passed(), "views": self.views.iter().map(row).collect::<Vec<_>>() }),
        )
    }
}
