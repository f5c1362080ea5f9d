//! Reads a suite file.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::Deserialize;
use toml::{Spanned, Value};

use super::keys::option_set_by;
use super::keys::{CaseOptions, Words, command, words_of};
use crate::camera::View;
use crate::compare::Tolerance;
use crate::import::{has_basic_extension, text};
use crate::job::error::Error;
use crate::job::options::ViewOptions;
use crate::job::options::keys::{Keys, option_text, portable};
use crate::job::plan::Plan;
use crate::job::source::Source;
use crate::job::{files, source};
use crate::paths;
use crate::render::Backend;

const VERSION: i64 = 1;

type Table = BTreeMap<Spanned<String>, Value>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    baselines: Option<String>,
    #[serde(default)]
    defaults: Table,
    #[serde(default)]
    case: Vec<Spanned<Table>>,
    #[serde(rename = "version")]
    _version: Option<i64>,
}

/// Views of models, each with a stored baseline, as a suite file lists them.
///
/// ```
/// use monge::job::{Progress, Suite, SuiteOptions};
///
/// let mut options = SuiteOptions::default();
/// options.filter = "bracket".into();
/// let mut done = 0;
/// let results = Suite::read("tests/views/monge.toml")?.run(&options, |progress| {
///     if let Progress::Done(pictures) = progress {
///         done += pictures;
///     }
/// })?;
/// assert!(results.passed() && results.pictures.len() == done);
/// # Ok::<(), monge::job::Error>(())
/// ```
#[derive(Debug)]
pub struct Suite {
    pub(super) path: PathBuf,
    pub(super) baselines: PathBuf,
    pub(super) cases: Vec<Case>,
    /// In the file's order.
    pub(super) views: Vec<SuiteView>,
}

#[derive(Debug)]
pub struct Case {
    pub name: String,
    /// A camera that cannot be made breaks only its own case.
    pub plan: Result<Plan, String>,
    pub backend: Backend,
    pub tolerance: Tolerance,
}

/// One picture of a case.
#[derive(Debug)]
pub struct SuiteView {
    pub case: usize,
    pub model: PathBuf,
    pub source: usize,
    pub frame: usize,
    pub projection: String,
    pub title: String,
    /// Its baseline's name, less `.png`.
    pub stem: String,
    /// The `monge render` line that makes it.
    pub command: String,
}

struct Reader<'a> {
    path: &'a Path,
    text: &'a str,
    suite: Suite,
    /// The line of the case that has each case name or baseline, in lower case.
    taken: HashMap<String, usize>,
}

impl Suite {
    /// Reads a suite file, and finds its models. A fault in the file is an error that gives the line.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::parse(path.as_ref()).map_err(Error)
    }

    fn parse(path: &Path) -> Result<Self> {
        let bytes =
            std::fs::read(path).with_context(|| format!("cannot read the suite {}", path.display()))?;
        let text = text::without_end_marks(&text::decode(&bytes)).replace("\r\n", "\n").replace('\r', "\n");
        let suite =
            Self { path: path.to_owned(), baselines: PathBuf::new(), cases: Vec::new(), views: Vec::new() };
        let mut reader = Reader { path, text: &text, suite, taken: HashMap::new() };
        let syntax = |error: toml::de::Error| {
            anyhow!(
                "{}: {}",
                reader.place(error.span().map_or(0, |span| span.start)),
                error.message().replace("field", "key")
            )
        };
        // A later version may have keys that this one does not know, and should be refused for the right reason.
        if let Some(version) = text
            .parse::<toml::Table>()
            .map_err(syntax)?
            .get("version")
            .filter(|version| version.as_integer() != Some(VERSION))
        {
            bail!("{} has version {version}, and this release reads version {VERSION}", path.display());
        }
        let file: File = toml::from_str(&text).map_err(syntax)?;
        ensure!(
            !file.case.is_empty(),
            "{}: the suite is empty; it needs at least one [[case]]",
            reader.place(text.trim_end().len())
        );
        reader.suite.baselines =
            reader.folder().join(portable(file.baselines.as_deref().unwrap_or("baselines")));
        reader.words(&file.defaults)?;
        for case in &file.case {
            reader.case(case, &file.defaults)?;
        }
        Ok(reader.suite)
    }
}

impl Reader<'_> {
    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    fn line(&self, offset: usize) -> usize {
        1 + memchr::memchr_iter(b'\n', &self.text.as_bytes()[..offset.min(self.text.len())]).count()
    }

    fn place(&self, offset: usize) -> String {
        format!("{}, line {}", self.path.display(), self.line(offset))
    }

    /// The words of each key but `name` and `model`.
    fn words(&self, table: &Table) -> Result<Words> {
        let options = table.iter().filter(|(key, _)| !["name", "model"].contains(&key.as_ref().as_str()));
        options
            .map(|(key, value)| {
                words_of(key.as_ref(), value, self.folder()).context(self.place(key.span().start))
            })
            .collect()
    }

    fn models(&self, key: &Spanned<String>, value: &Value) -> Result<Vec<PathBuf>> {
        let place = self.place(key.span().start);
        let mut models = Vec::new();
        for pattern in value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice) {
            let pattern = pattern
                .as_str()
                .with_context(|| format!("{place}: a model is a path or a pattern, in quotes"))?;
            let mut found = files::expand(self.folder(), &portable(pattern)).context(place.clone())?;
            // A suite keeps its set of pictures, whatever other formats lie in the same folder.
            if found.iter().any(|model| has_basic_extension(model)) {
                found.retain(|model| has_basic_extension(model));
            }
            models.extend(found.into_iter().filter(|model| !models.contains(model)).collect::<Vec<_>>());
        }
        ensure!(!models.is_empty(), "{place}: the list of models is empty");
        Ok(models)
    }

    fn claim(&mut self, what: &str, name: &str, offset: usize) -> Result<()> {
        match self.taken.insert(format!("{what} {}", name.to_lowercase()), self.line(offset)) {
            Some(line) => bail!(
                "{}: the {what} '{name}' is already used by the case on line {line}",
                self.place(offset)
            ),
            None => Ok(()),
        }
    }

    fn case(&mut self, table: &Spanned<Table>, defaults: &Table) -> Result<()> {
        let offset = table.span().start;
        let table = table.as_ref();
        let own = self.words(table)?;
        let mut words = self.words(defaults)?;
        // A default applies where it can, so only the case's own options must be of use.
        let defaulted = words.keys().filter(|key| !own.contains_key(*key)).map(|key| option_set_by(key));
        let optional: Vec<_> =
            defaulted.filter(|option| !own.contains_key(*option)).map(str::to_owned).collect();
        words.extend(own);
        words.entry("backend".to_owned()).or_insert(vec!["--backend=cpu".to_owned()]);
        let options =
            Keys::<CaseOptions>::new().parse(words.values().flatten()).context(self.place(offset))?;
        let plan = Plan::new(&options.view, options.frames, &optional).map(|mut plan| {
            // Cases share an environment, which is then kept and filtered once.
            let mut earlier = self.suite.cases.iter().rev().flat_map(|case| &case.plan);
            if let Some(same) = earlier.find(|other| other.environment_name == plan.environment_name) {
                plan.environment = same.environment.clone();
            }
            plan
        });
        let plan = plan.map_err(|error| format!("{}: {error:#}", self.place(offset)));

        let model = table.get_key_value("model").or(defaults.get_key_value("model"));
        let (key, value) = model.with_context(|| format!("{}: the case has no model", self.place(offset)))?;
        let models = self.models(key, value)?;
        let name = table.get("name").map(option_text).filter(|name| !name.is_empty());
        if let Some(name) = &name {
            self.claim("name", name, offset)?;
        }
        let sources = match &plan {
            Ok(plan) => plan.sources.iter().cloned().map(Some).collect(),
            Err(_) => intended_sources(&options.view),
        };
        let case = CaseViews {
            index: self.suite.cases.len(),
            name: name.as_deref(),
            options: &options,
            words: &words,
        };
        for model in &models {
            for view in
                sources.iter().enumerate().flat_map(|(index, source)| case.of(model, index, source.as_ref()))
            {
                self.claim("output name", &view.stem, offset)?;
                self.suite.views.push(view);
            }
        }
        self.suite.cases.push(Case {
            name: name.unwrap_or_else(|| paths::stem(&models[0])),
            plan,
            backend: options.view.picture.backend.unwrap_or(Backend::Cpu),
            tolerance: options.tolerance.resolve(),
        });
        Ok(())
    }
}

/// The cameras that a broken case asks for, so that its baselines still count as used. `None` is a camera file.
fn intended_sources(ViewOptions { camera, picture, .. }: &ViewOptions) -> Vec<Option<Source>> {
    if camera.is_whole_camera() {
        return vec![camera.camera_index.map(Source::InModel)];
    }
    let named = |name| Some(Source::Named(Box::new(camera.view(name).unwrap_or(View::new(name)))));
    source::projections(camera, picture.scale.ratio().is_some()).into_iter().map(named).collect()
}

/// Names the pictures of one case.
struct CaseViews<'a> {
    index: usize,
    name: Option<&'a str>,
    options: &'a CaseOptions,
    words: &'a Words,
}

impl CaseViews<'_> {
    /// One view for each frame, or just one.
    fn of(&self, model: &Path, source_index: usize, source: Option<&Source>) -> Vec<SuiteView> {
        let projection = source.map_or("camera".to_owned(), Source::name);
        let model_name = paths::stem(model);
        let names: Vec<_> = self.name.into_iter().chain([model_name.as_str(), &projection]).collect();
        let title = names.join(" / ");
        let stem = names.into_iter().map(paths::safe_name).collect::<Vec<_>>().join("-");
        let frames = self.options.frames.count();
        let output = format!("{stem}{}.png", if frames.is_some() { "-{frame}" } else { "" });
        let command = command(model, source, &self.options.view.camera, self.words, &output);
        let view = |frame: usize| {
            let numbered = |name: &str, joint: &str| {
                frames.map_or(name.to_owned(), |_| format!("{name}{joint}{frame:03}"))
            };
            SuiteView {
                case: self.index,
                model: model.to_owned(),
                source: source_index,
                frame,
                projection: projection.clone(),
                title: numbered(&title, " / "),
                stem: numbered(&stem, "-"),
                command: command.clone(),
            }
        };
        (0..frames.unwrap_or(1) as usize).map(view).collect()
    }
}
