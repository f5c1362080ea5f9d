//! What a batch is asked for, and the pictures that this comes to.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Args;

use super::collection::Collection;
use super::names;
use super::names::{Claims, Placeholders};
use crate::job::options::values::Shard;
use crate::job::options::{FrameOptions, LoadArgs, ViewOptions, values};
use crate::job::plan::Plan;
use crate::paths;
use crate::paths::has_extension;
use crate::render::Maps;

#[derive(Args)]
pub struct BatchOptions {
    /// Files, folders or patterns
    #[arg(value_name = "MODEL", required = true)]
    pub models: Vec<PathBuf>,
    /// A .png, .svg, .pdf, .dxf, .gif or .apng, or - for a PNG on standard output. It may hold {model}, {projection} and {frame}
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// Frames to a second in a .gif or .apng [default: an animation's own time, else 15]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub fps: Option<f64>,
    /// All pictures of a model in one PNG: projections with captions, frames as a sprite sheet
    #[arg(long, value_name = "COLUMNS", value_parser = clap::value_parser!(u32).range(1..))]
    pub grid: Option<Option<u32>>,
    /// Also save each pixel's distance from the eye, for NumPy
    #[arg(long, value_name = "FILE.npy")]
    depth_out: Option<PathBuf>,
    /// Also save the id of each pixel's part, as `monge info` lists them; 0 is none
    #[arg(long, value_name = "FILE.npy")]
    ids_out: Option<PathBuf>,
    /// Also save each pixel's unit normal in view space
    #[arg(long, value_name = "FILE.npy")]
    normals_out: Option<PathBuf>,
    /// Also save each picture's camera: in a folder, or under a .json name with placeholders
    #[arg(long, value_name = "WHERE")]
    cameras_out: Option<PathBuf>,
    /// Leave out pictures that are already there
    #[arg(long)]
    skip_existing: bool,
    /// Make only this run's share of the pictures, I from 1
    #[arg(long, value_name = "I/N", value_parser = values::shard)]
    shard: Option<Shard>,
    #[command(flatten)]
    pub load: LoadArgs,
    #[command(flatten)]
    pub view: ViewOptions,
    #[command(flatten)]
    pub frames: FrameOptions,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Map {
    Depth,
    Ids,
    Normals,
}

impl Map {
    pub fn name(self) -> &'static str {
        match self {
            Self::Depth => "depth",
            Self::Ids => "ids",
            Self::Normals => "normals",
        }
    }

    pub fn to_npy(self, maps: &Maps) -> Vec<u8> {
        match self {
            Self::Depth => maps.depth().to_npy(),
            Self::Ids => maps.ids().to_npy(),
            Self::Normals => maps.normals().to_npy(),
        }
    }
}

impl BatchOptions {
    /// The maps that are asked for, each with its name's template.
    pub fn maps(&self) -> impl Iterator<Item = (Map, &Path)> {
        let all =
            [(Map::Depth, &self.depth_out), (Map::Ids, &self.ids_out), (Map::Normals, &self.normals_out)];
        all.into_iter().filter_map(|(map, template)| Some((map, template.as_deref()?)))
    }
}

/// One picture and the files that go with it.
#[derive(Clone)]
pub struct Task {
    /// An index into the plan's sources.
    pub source: usize,
    pub frame: u32,
    pub picture: PathBuf,
    pub maps: Vec<(Map, PathBuf)>,
    pub camera: Option<PathBuf>,
}

impl Task {
    fn new(options: &BatchOptions, source: usize, placeholders: Placeholders) -> Result<Self> {
        let fill = |template: &Path| names::fill(template, placeholders);
        let picture = fill(&options.output)?;
        let maps = options.maps().map(|(map, template)| Ok((map, fill(template)?))).collect::<Result<_>>()?;
        let in_folder = |path: PathBuf| {
            if has_extension(&path, "json") { path } else { path.join(paths::stem(&picture) + ".json") }
        };
        let camera = options.cameras_out.as_deref().map(fill).transpose()?.map(in_folder);
        Ok(Self { source, frame: placeholders.frame, picture, maps, camera })
    }

    fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.picture].into_iter().chain(self.maps.iter().map(|(_, path)| path)).chain(&self.camera)
    }
}

/// This run's pictures, model by model. Names are checked over all shards.
pub fn list<'a>(
    options: &BatchOptions,
    plan: &Plan,
    collection: Option<Collection>,
    models: &'a [PathBuf],
) -> Result<Vec<(&'a Path, Vec<Task>)>> {
    let shard = options.shard.unwrap_or(Shard::WHOLE);
    let stems: Vec<_> = models.iter().map(|model| paths::stem(model)).collect();
    let projections: Vec<_> = plan.sources.iter().map(|source| source.name()).collect();
    let mut claims = Claims::default();
    let mut work = Vec::new();
    let mut files = 0;
    for (index, (path, model)) in models.iter().zip(&stems).enumerate() {
        let mut all = Vec::new();
        for (source, projection) in projections.iter().enumerate() {
            for frame in 0..plan.frames.count().unwrap_or(1) {
                let placeholders = Placeholders { model, projection, frame };
                let task = Task::new(options, source, placeholders)?;
                let joins_last = match collection {
                    Some(Collection::Movie { .. }) => frame > 0,
                    Some(Collection::Grid { .. }) => frame > 0 || source > 0,
                    None => false,
                };
                let has_its_name = |last: &Task| last.picture == task.picture;
                ensure!(
                    !joins_last || all.last().is_some_and(has_its_name),
                    "{} is one file for several pictures, so its name cannot tell them apart",
                    options.output.display()
                );
                task.outputs()
                    .skip(joins_last.into())
                    .try_for_each(|output| claims.claim(output, path, placeholders))?;
                all.push(task);
            }
        }
        let mut tasks = Vec::new();
        for of_file in all.chunk_by(|a, b| a.picture == b.picture) {
            // Whole models are dealt out where there are enough, so that each is loaded once.
            let is_ours = shard.has(if models.len() >= shard.count { index } else { files });
            files += 1;
            if is_ours
                && !(options.skip_existing
                    && of_file.iter().flat_map(Task::outputs).all(|output| output.is_file()))
            {
                tasks.extend_from_slice(of_file);
            }
        }
        work.extend((!tasks.is_empty()).then_some((path.as_path(), tasks)));
    }
    Ok(work)
}
