//! Small helpers for the names of files.

use std::path::{Path, PathBuf};

pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// `part.obj` for `part.obj.gz`.
pub fn without_gz(path: &Path) -> PathBuf {
    if has_extension(path, "gz") { path.with_extension("") } else { path.to_owned() }
}

/// A file's name without its folder and extension, and never `..`.
pub fn stem(path: &Path) -> String {
    let path = without_gz(path);
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    if stem.chars().all(|character| character == '.') {
        "_".repeat(stem.len().max(1))
    } else {
        stem.into_owned()
    }
}

/// A name of the user's, as one part of a path on any system.
pub fn safe_name(name: &str) -> String {
    let is_safe = |character: char| character.is_alphanumeric() || "-_.+".contains(character);
    let safe = name
        .chars()
        .take(50)
        .map(|character| if is_safe(character) { character } else { '_' })
        .collect::<String>()
        .replace("..", "__");
    if safe.starts_with(['.', '-']) { format!("_{}", &safe[1..]) } else { safe }
}
