//! Draws a suite's views, and holds each against its baseline.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::file::{Case, Suite, SuiteView};
use super::results::{Checked, Status, SuiteResults};
use crate::compare::{compare, diff_picture};
use crate::import::LoadOptions;
use crate::job::error::Error;
use crate::job::options::values::Shard;
use crate::job::plan::Shot;
use crate::job::progress::{Progress, Reporter};
use crate::job::shell::path_word;
use crate::job::{blank, comparison, files};
use crate::paths;
use crate::picture::{Picture, PngOptions};
use crate::render::{Backend, Renderer};

/// How to run a suite. Start from [`SuiteOptions::default`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SuiteOptions {
    /// Write the baselines that are missing or differ.
    pub update: bool,
    /// Run only the pictures whose case, model or projection holds this text.
    pub filter: String,
    /// Keep the pictures, for [`SuiteResults::to_html`].
    pub keep_pictures: bool,
    /// For the models.
    pub load: LoadOptions,
    pub(crate) shard: Option<Shard>,
}

struct Runner<'a, 'r> {
    suite: &'a Suite,
    options: &'a SuiteOptions,
    reporter: &'a Reporter<'r>,
    renderers: HashMap<Backend, Renderer>,
}

impl Suite {
    /// A picture that cannot be drawn gets [`Status::Error`], and the others still run.
    pub fn run(
        &self,
        options: &SuiteOptions,
        on_progress: impl FnMut(Progress) + Send,
    ) -> Result<SuiteResults, Error> {
        let reporter = &Reporter::new(on_progress);
        let chosen = self.chosen(options).map_err(Error)?;
        reporter.report(Progress::Planned(chosen.len()));
        let cases = chosen.chunk_by(|a, b| a.case == b.case).map(|views| &self.cases[views[0].case]);
        cases.flat_map(|case| &case.plan).for_each(|plan| plan.report_doubtful_files(reporter));
        let mut runner = Runner { suite: self, options, reporter, renderers: HashMap::new() };
        let mut pictures = Vec::new();
        for views in chosen.chunk_by(|a, b| a.case == b.case && a.model == b.model) {
            pictures.extend(runner.model(views));
            reporter.report(Progress::Done(views.len()));
        }
        Ok(SuiteResults { pictures, unused_baselines: self.unused_baselines(), suite: self.path.clone() })
    }

    fn chosen(&self, options: &SuiteOptions) -> Result<Vec<&SuiteView>> {
        let filter = options.filter.to_lowercase();
        let matches = |view: &&SuiteView| {
            [&view.title, &view.stem].iter().any(|name| name.to_lowercase().contains(&filter))
        };
        let matching: Vec<_> = self.views.iter().filter(matches).collect();
        ensure!(!matching.is_empty(), "--filter '{filter}' matches no picture of {}", self.path.display());
        let shard = options.shard.unwrap_or(Shard::WHOLE);
        Ok((0..).zip(matching).filter(|&(index, _)| shard.has(index)).map(|(_, view)| view).collect())
    }

    fn unused_baselines(&self) -> Vec<PathBuf> {
        let used: HashSet<_> = self.views.iter().map(|view| view.stem.as_str()).collect();
        let is_unused = |path: &PathBuf| {
            path.extension().is_some_and(|extension| extension == "png")
                && !used.contains(paths::stem(path).as_str())
        };
        let entries = std::fs::read_dir(Path::new(".").join(&self.baselines)).into_iter().flatten().flatten();
        let mut unused: Vec<_> =
            entries.map(|entry| self.baselines.join(entry.file_name())).filter(is_unused).collect();
        unused.sort();
        unused
    }
}

impl Runner<'_, '_> {
    /// The views of one model in one case. What fails for all of them is the error of each.
    fn model(&mut self, views: &[&SuiteView]) -> Vec<Checked> {
        let case = &self.suite.cases[views[0].case];
        let as_text = |error: anyhow::Error| format!("{error:#}");
        let loaded = case.plan.as_ref().map_err(String::clone).and_then(|plan| {
            let model = plan.load(&views[0].model, &self.options.load, self.reporter).map_err(as_text)?;
            Ok((plan, model))
        });
        let mut results = Vec::new();
        for views in views.chunk_by(|a, b| a.source == b.source) {
            let fitted = loaded.as_ref().map_err(String::clone).and_then(|(plan, model)| {
                let shots = plan.shots(&plan.sources[views[0].source], model).map_err(as_text)?;
                Ok((plan.stated_dpi(), shots))
            });
            for view in views {
                let mut result = self.unchecked(view);
                let checked = fitted.as_ref().map_err(String::clone).and_then(|(dpi, shots)| {
                    self.check(case, &shots[view.frame], *dpi, &mut result).map_err(as_text)
                });
                if let Err(message) = checked {
                    result.status = Status::Error;
                    result.message = message;
                }
                results.push(result);
            }
        }
        results
    }

    fn unchecked(&self, view: &SuiteView) -> Checked {
        Checked {
            name: view.title.clone(),
            baseline: self.suite.baselines.join(format!("{}.png", view.stem)),
            status: Status::Error,
            message: String::new(),
            comparison: None,
            command: view.command.clone(),
            case: self.suite.cases[view.case].name.clone(),
            model: view.model.clone(),
            projection: view.projection.clone(),
            pictures: Vec::new(),
        }
    }

    fn check(&mut self, case: &Case, shot: &Shot, dpi: Option<f64>, result: &mut Checked) -> Result<()> {
        let reporter = self.reporter;
        let renderer = match self.renderers.entry(case.backend) {
            Entry::Occupied(open) => open.into_mut(),
            Entry::Vacant(slot) => slot.insert(reporter.open_renderer(case.backend)?),
        };
        let actual = reporter.time("frame", || renderer.render(&shot.scene, &shot.camera, &shot.settings))?;
        renderer
            .take_warnings()
            .iter()
            .for_each(|warning| reporter.warn(format_args!("{}: {warning}", result.name)));
        if actual.is_blank() {
            reporter.warn(format_args!(
                "{} is blank, so it checks little: {}",
                result.name,
                blank::cause(shot)
            ));
        }
        let expected = self.read_baseline(&result.baseline)?;
        let compared = expected
            .as_ref()
            .map(|expected| reporter.time("compare", || compare(expected, &actual, &case.tolerance)));
        result.comparison = compared.and_then(Result::ok);
        (result.status, result.message) = match compared {
            Some(Ok(found)) if found.equal => (Status::Equal, comparison::describe(&found)),
            Some(Ok(found)) => (Status::Different, comparison::describe(&found)),
            Some(Err(mismatch)) => (Status::Different, mismatch.to_string()),
            None if self.options.update => (Status::Missing, "a new baseline".to_owned()),
            None => {
                let advice = format!("make it with `monge check {} --update`", path_word(&self.suite.path));
                (Status::Missing, format!("there is no baseline {}; {advice}", result.baseline.display()))
            }
        };
        let png = |picture: &Picture| {
            reporter.time("encode", || picture.to_png_with(PngOptions { dpi, compact: true }))
        };
        if self.options.update && result.status != Status::Equal {
            files::save(&result.baseline, &png(&actual))?;
            result.status = Status::Updated;
        }
        if self.options.keep_pictures {
            let expected = expected.filter(|_| result.status != Status::Equal);
            let diff =
                expected.as_ref().and_then(|expected| diff_picture(expected, &actual, &case.tolerance).ok());
            let pictures = [("expected", expected), ("actual", Some(actual)), ("diff", diff)];
            result.pictures = pictures
                .into_iter()
                .filter_map(|(caption, picture)| Some((caption, png(&picture?))))
                .collect();
        }
        Ok(())
    }

    /// `None` if there is none, or if it is damaged and about to be replaced.
    fn read_baseline(&self, path: &Path) -> Result<Option<Picture>> {
        ensure!(
            !path.is_symlink(),
            "the baseline {} is a link, which may lead out of its folder",
            path.display()
        );
        match path.exists().then(|| Picture::open(path)) {
            Some(Err(_)) if self.options.update => Ok(None),
            read => read.transpose().with_context(|| format!("cannot read the baseline {}", path.display())),
        }
    }
}
