//! Finds the files that a model names, which it may do by another system's paths, in another case or code page.

use std::fs;
use std::path::{Path, PathBuf};

use super::error::{Fault, excerpt, fail};

const QUOTES: [char; 2] = ['"', '\''];

/// Among the model and the files beside it: the one of this very name, or else of this path in any spelling, or else
/// of this file name.
pub fn in_memory<'a>(files: &[(&'a str, &'a [u8])], reference: &str) -> Option<(&'a str, &'a [u8])> {
    fn path(name: &str) -> String {
        name.trim_matches(QUOTES).replace('\\', "/").trim_start_matches("./").to_lowercase()
    }
    fn file_name(name: &str) -> String {
        path(name).rsplit('/').next().unwrap_or_default().to_owned()
    }
    let by = |key: fn(&str) -> String| files.iter().skip(1).find(|(name, _)| key(name) == key(reference));
    files.iter().find(|(name, _)| *name == reference).or_else(|| by(path)).or_else(|| by(file_name)).copied()
}

/// A relative path is followed from each of `folders`. Failing that, its file name is looked for in the last.
pub fn on_disk(folders: &[PathBuf], reference: &str) -> Result<PathBuf, Fault> {
    let unquoted = reference.trim_matches(QUOTES);
    let found = follow(folders, reference, unquoted.replace('\\', "/"));
    // In Shift JIS and Big5, a character's second byte may be that of a backslash.
    let pieces = unquoted.split_inclusive('\\').map(|piece| match piece.strip_suffix('\\') {
        Some(folder) if !folder.ends_with(|last: char| !last.is_ascii()) => format!("{folder}/"),
        _ => piece.to_owned(),
    });
    found.or_else(|_| follow(folders, reference, pieces.collect()))
}

/// `plain` is the reference with forward slashes.
fn follow(folders: &[PathBuf], reference: &str, plain: String) -> Result<PathBuf, Fault> {
    let plain = if plain.starts_with("file:") {
        percent_encoding::percent_decode_str(&plain).decode_utf8_lossy().into_owned()
    } else {
        plain
    };
    let scheme = plain
        .split_once(':')
        .map(|(start, _)| start)
        .filter(|start| start.chars().all(|c| c.is_ascii_alphabetic()));
    if plain.contains("://")
        && scheme.is_some_and(|scheme| scheme.len() > 1 && !scheme.eq_ignore_ascii_case("file"))
    {
        fail!("{} is a network address, and only local files are read", excerpt(reference));
    }
    let is_relative = scheme.is_none() && !plain.starts_with('/');
    let name = plain.rsplit(['/', ':']).next().unwrap_or_default();
    let followed = folders.iter().filter(|_| is_relative).map(|folder| (folder, plain.as_str()));
    let by_name = folders.last().map(|folder| (folder, name));
    let mut places = followed.chain(by_name).filter(|_| !name.is_empty());
    let found = places.find_map(|(folder, path)| {
        path.split('/').try_fold(folder.clone(), |folder, name| entry(&folder, name))
    });
    found.ok_or_else(|| Fault::new(format!("{} is missing", reference.chars().take(300).collect::<String>())))
}

/// A folder's entry of this name, or failing that one that differs only in case or in its code page.
fn entry(folder: &Path, name: &str) -> Option<PathBuf> {
    use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
    if folder.join(name).exists() || name.is_empty() {
        return Some(folder.join(name));
    }
    let bytes = WINDOWS_1252.encode(name).0;
    let lowercase = name.to_lowercase();
    let matches = |candidate: &std::ffi::OsString| {
        let text = candidate.to_string_lossy();
        text.to_lowercase() == lowercase
            || candidate.as_encoded_bytes() == &*bytes
            || [WINDOWS_1250, WINDOWS_1251, SHIFT_JIS, GBK, BIG5, EUC_KR]
                .iter()
                .any(|page| page.encode(&text).0 == bytes)
    };
    let names = fs::read_dir(Path::new(".").join(folder)).ok()?.flatten().map(|entry| entry.file_name());
    names.filter(matches).min().map(|found| folder.join(found))
}
