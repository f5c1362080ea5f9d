//! Suite files. A case's keys go through the command line's own parser, so the two cannot drift apart.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::{CommandFactory, Parser};
use serde::Deserialize;
use toml::{Spanned, Value};

use crate::camera::{Family, ProjectionName, View};
use crate::cli::inputs::{self, file_name, path_word, shell_word};
use crate::cli::options::{CameraOptions, PictureOptions, ToleranceOptions, TurntableOption, closest};
use crate::cli::plan::{self, Plan, Source};
use crate::compare::Tolerance;
use crate::import::text;
use crate::render::Backend;

const VERSION: i64 = 1;
const TOLERANCE_KEYS: [&str; 3] = ["tolerance", "max-outliers", "max-patch"];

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

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct CaseOptions {
    #[command(flatten)]
    camera: CameraOptions,
    #[command(flatten)]
    turntable: TurntableOption,
    #[command(flatten)]
    picture: PictureOptions,
    #[command(flatten)]
    tolerance: ToleranceOptions,
}

pub struct Suite {
    pub baselines: PathBuf,
    pub cases: Vec<Case>,
    /// In the file's order.
    pub views: Vec<SuiteView>,
}

pub struct Case {
    pub name: String,
    /// A camera that cannot be made breaks only its own case.
    pub plan: Result<Plan, String>,
    pub backend: Backend,
    pub tolerance: Tolerance,
}

/// One picture of a case.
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
    pub fn read(path: &Path) -> Result<Self> {
        let bytes =
            std::fs::read(path).with_context(|| format!("cannot read the suite {}", path.display()))?;
        let text = text::without_end_marks(&text::decode(&bytes)).replace("\r\n", "\n").replace('\r', "\n");
        let suite = Self { baselines: PathBuf::new(), cases: Vec::new(), views: Vec::new() };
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
        reader.arguments(&file.defaults)?;
        for case in &file.case {
            reader.case(case, &file.defaults)?;
        }
        Ok(reader.suite)
    }
}

/// A suite written on Windows works elsewhere.
fn portable(path: &str) -> PathBuf {
    path.replace('\\', "/").into()
}

/// A value as the command line writes it.
fn option_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(option_text).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}

/// The first line of clap's message, without its talk of flags.
fn parse_options<'a>(words: impl IntoIterator<Item = &'a String>) -> Result<CaseOptions> {
    CaseOptions::try_parse_from(words).map_err(|error| {
        let message = error.to_string();
        anyhow!(
            "{}",
            message
                .split("\n\n")
                .next()
                .unwrap_or_default()
                .trim_start_matches("error: ")
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
        )
    })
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

    /// Each key but `name` and `model`, with its word for the command line; none for a flag that is off.
    fn arguments(&self, table: &Table) -> Result<BTreeMap<String, Option<String>>> {
        let command = CaseOptions::command();
        let mut arguments = BTreeMap::new();
        for (key, value) in
            table.iter().filter(|(key, _)| !["name", "model"].contains(&key.as_ref().as_str()))
        {
            let place = self.place(key.span().start);
            let key = key.as_ref().as_str();
            let is_named = |arg: &&clap::Arg| {
                arg.get_long() == Some(key)
                    || arg.get_all_aliases().is_some_and(|aliases| aliases.contains(&key))
            };
            let Some(option) = command.get_arguments().find(is_named).and_then(clap::Arg::get_long) else {
                let known = command.get_arguments().filter_map(clap::Arg::get_long).chain(["name", "model"]);
                let hint = closest(&key.to_lowercase(), known)
                    .map(|meant| format!("; did you mean '{meant}'?"))
                    .unwrap_or_default();
                bail!("{place}: unknown key '{key}'{hint}");
            };
            let word = match value {
                Value::Boolean(on) if option == "true-axes" => on.then(|| format!("--{option}")),
                _ if option == "camera" => {
                    Some(format!("--camera={}", self.folder().join(portable(&option_text(value))).display()))
                }
                _ => Some(format!("--{option}={}", option_text(value))),
            };
            parse_options(&word).context(place)?;
            arguments.insert(option.to_owned(), word);
        }
        Ok(arguments)
    }

    fn models(&self, key: &Spanned<String>, value: &Value) -> Result<Vec<PathBuf>> {
        let place = self.place(key.span().start);
        let mut models = Vec::new();
        for pattern in value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice) {
            let pattern = pattern
                .as_str()
                .with_context(|| format!("{place}: a model is a path or a pattern, in quotes"))?;
            let found = inputs::expand(self.folder(), &portable(pattern)).context(place.clone())?;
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
        let own = self.arguments(table)?;
        let mut arguments = self.arguments(defaults)?;
        // A default applies where it can, so only the case's own options must be of use.
        let optional: Vec<_> = arguments.keys().filter(|key| !own.contains_key(*key)).cloned().collect();
        arguments.extend(own);
        let options = parse_options(arguments.values().flatten()).context(self.place(offset))?;
        let plan = Plan::new(&options.camera, &options.picture, options.turntable.turntable, &optional);
        let plan = plan.map_err(|error| format!("{}: {error:#}", self.place(offset)));
        let model = table.get_key_value("model").or(defaults.get_key_value("model"));
        let (key, value) = model.with_context(|| format!("{}: the case has no model", self.place(offset)))?;
        let models = self.models(key, value)?;
        let name = table.get("name").map(option_text).filter(|name| !name.is_empty());
        if let Some(name) = &name {
            self.claim("name", name, offset)?;
        }

        arguments.entry("backend".to_owned()).or_insert(Some("--backend=cpu".to_owned()));
        let sources = match &plan {
            Ok(plan) => plan.sources.iter().cloned().map(Some).collect(),
            Err(_) => intended_sources(&options),
        };
        for model in &models {
            for (source, described) in sources.iter().enumerate() {
                let projection = described.as_ref().map_or("camera".to_owned(), Source::name);
                let parts = name.clone().into_iter().chain([inputs::stem(model), projection.clone()]);
                let title = parts.clone().collect::<Vec<_>>().join(" / ");
                let stem = parts.map(|part| file_name(&part)).collect::<Vec<_>>().join("-");
                let frames = options.turntable.turntable;
                let command = command(
                    model,
                    described.as_ref(),
                    &options.camera,
                    &arguments,
                    &format!("{stem}{}.png", if frames.is_some() { "-{frame}" } else { "" }),
                );
                for frame in 0..frames.unwrap_or(1) as usize {
                    let (title, stem) = if frames.is_some() {
                        (format!("{title} / {frame:03}"), format!("{stem}-{frame:03}"))
                    } else {
                        (title.clone(), stem.clone())
                    };
                    self.claim("output name", &stem, offset)?;
                    self.suite.views.push(SuiteView {
                        case: self.suite.cases.len(),
                        model: model.clone(),
                        source,
                        frame,
                        projection: projection.clone(),
                        title,
                        stem,
                        command: command.clone(),
                    });
                }
            }
        }
        let backend = options.picture.backend.unwrap_or(Backend::Cpu);
        let tolerance = options.tolerance.resolve();
        self.suite.cases.push(Case {
            name: name.unwrap_or_else(|| inputs::stem(&models[0])),
            plan,
            backend,
            tolerance,
        });
        Ok(())
    }
}

/// The cameras that a broken case asks for, so that its baselines still count as used. `None` is a camera file.
fn intended_sources(CaseOptions { camera, picture, .. }: &CaseOptions) -> Vec<Option<Source>> {
    if camera.camera.is_some() || camera.camera_index.is_some() {
        return vec![camera.camera_index.map(Source::InModel)];
    }
    let source = |name| Some(Source::Named(Box::new(camera.view(name).unwrap_or(View::new(name)))));
    plan::projections(camera, picture.scale.ratio().is_some()).into_iter().map(source).collect()
}

/// Leaves out the options that this one view does not use.
fn command(
    model: &Path,
    source: Option<&Source>,
    options: &CameraOptions,
    arguments: &BTreeMap<String, Option<String>>,
    output: &str,
) -> String {
    let view = if let Some(Source::Named(view)) = source { Some(view) } else { None };
    let used: Vec<_> = view.iter().flat_map(|view| view.given()).map(|(name, _)| name).collect();
    let given =
        options.view(ProjectionName::Perspective).map(|everything| everything.given()).unwrap_or_default();
    let is_kept = |key: &str| {
        let key = if key == "screen" { "fov" } else { key };
        let is_unused_scale =
            key == "scale" && view.is_some_and(|view| view.projection.family() == Family::Perspective);
        key != "projection"
            && !is_unused_scale
            && !TOLERANCE_KEYS.contains(&key)
            && (used.contains(&key) || given.iter().all(|(name, _)| *name != key))
    };
    let mut words = vec!["monge render".to_owned(), path_word(model)];
    words.extend(view.map(|view| format!("-p {}", view.projection)));
    words.extend(
        arguments
            .iter()
            .filter(|(key, _)| is_kept(key))
            .filter_map(|(_, word)| word.as_deref().map(shell_word)),
    );
    words.push(format!("-o {}", shell_word(output)));
    words.join(" ")
}
