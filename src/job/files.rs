//! A job's files. Folders and patterns become a list of models that is the same on every machine.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::atomic::write_atomically;
use crate::import::{format_names, has_basic_extension, has_model_extension, has_step_extension};
use crate::paths;

/// In the order given, with each folder or pattern sorted, and without repeats. A plain name need not exist.
pub fn expand_all(inputs: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut models = Vec::new();
    let mut seen = HashSet::new();
    for input in inputs {
        let is_new = |path: &PathBuf| seen.insert(std::path::absolute(path).unwrap_or_else(|_| path.clone()));
        models.extend(expand(Path::new(""), input)?.into_iter().filter(is_new));
    }
    Ok(models)
}

/// `input` is relative to `base`, whose own name is never taken for a pattern.
pub fn expand(base: &Path, input: &Path) -> Result<Vec<PathBuf>> {
    let path = base.join(input);
    let mut found = Vec::new();
    if path.is_dir() {
        walk(&path, has_model_extension, &mut found)?;
        if found.is_empty() {
            walk(&path, has_step_extension, &mut found)?;
        }
        ensure!(!found.is_empty(), "the folder {} holds no {} file", path.display(), format_names());
    } else if !path.exists() && input.to_string_lossy().contains(['*', '?', '[']) {
        let pattern = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(input);
        let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
        for entry in glob::glob_with(&pattern.to_string_lossy(), options)
            .with_context(|| format!("bad pattern {}", input.display()))?
        {
            found.extend(Some(entry?).filter(|path| !path.is_dir()));
        }
        // `parts/*` means the models, and not their materials and textures.
        if found.iter().any(|path| has_model_extension(path)) {
            found.retain(|path| has_model_extension(path));
        }
        ensure!(!found.is_empty(), "the pattern {} matches nothing", input.display());
    } else {
        found.push(path);
    }
    // `part.3mf` beside `part.stl` would ask for the same name of output.
    let stem = |path: &PathBuf| path.with_file_name(paths::stem(path));
    let basic: HashSet<_> = found.iter().filter(|path| has_basic_extension(path)).map(stem).collect();
    found.retain(|path| has_basic_extension(path) || !basic.contains(&stem(path)));
    found.sort();
    Ok(found)
}

/// Links to folders are not followed, since they can form a loop.
fn walk(folder: &Path, is_wanted: fn(&Path) -> bool, found: &mut Vec<PathBuf>) -> Result<()> {
    for entry in
        std::fs::read_dir(folder).with_context(|| format!("cannot read the folder {}", folder.display()))?
    {
        let entry = entry?;
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        if entry.file_type()?.is_dir() {
            walk(&entry.path(), is_wanted, found)?;
        } else if is_wanted(&entry.path()) {
            found.push(entry.path());
        }
    }
    Ok(())
}

/// Writes a file whole or not at all.
pub fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    write_atomically(path, bytes).with_context(|| format!("cannot write {}", path.display()))
}
