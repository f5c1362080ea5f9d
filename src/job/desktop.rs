//! Thumbnails for file managers, and the files that tell a freedesktop.org desktop about Monge.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::framed::Framed;
use super::progress::Reporter;
use crate::camera::{Size, View};
use crate::import::LoadOptions;
use crate::picture::{Colour, Picture};
use crate::render::{Backend, Renderer, Settings, Style};

/// Each one's place below a data folder, and what it holds.
const FILES: [(&str, &str); 3] = [
    ("applications/monge.desktop", include_str!("../../assets/desktop/monge.desktop")),
    ("thumbnailers/monge.thumbnailer", include_str!("../../assets/desktop/monge.thumbnailer")),
    ("mime/packages/monge.xml", include_str!("../../assets/desktop/monge.xml")),
];

/// `model` is a path or a `file:` URI. The CPU draws it, since thumbnailers run in a sandbox with no GPU.
pub fn thumbnail(model: &OsStr, side: u32, options: &LoadOptions, reporter: &Reporter) -> Result<Picture> {
    let model = reporter.load(&local_path(model)?, options)?;
    let settings = Settings {
        size: Size::new(side, side),
        background: Colour::TRANSPARENT,
        style: Style::Auto,
        ..Settings::default()
    };
    let camera =
        View { up: model.up, ..View::default() }.camera(&Framed::new([&model.scene], true), settings.size)?;
    Ok(Renderer::new(Backend::Cpu)?.render(&model.scene, &camera, &settings)?)
}

fn local_path(name: &OsStr) -> Result<PathBuf> {
    let Some((scheme, rest)) = name.to_str().and_then(|name| name.split_once("://")) else {
        return Ok(name.into());
    };
    let path = rest.strip_prefix("localhost").unwrap_or(rest);
    if !(scheme.eq_ignore_ascii_case("file") && path.starts_with('/')) {
        bail!("{} is not a local file, and only those are read", name.display());
    }
    let bytes = percent_encoding::percent_decode_str(path);
    #[cfg(unix)]
    return Ok(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes.collect()).into());
    #[cfg(not(unix))]
    return Ok(bytes.decode_utf8_lossy().trim_start_matches('/').into());
}

/// The user's own, as the XDG specification has it.
pub fn data_folder() -> Result<PathBuf> {
    let given = std::env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    given
        .or_else(|| Some(std::env::home_dir()?.join(".local/share")))
        .context("there is no home folder; name one with --data-dir")
}

/// The files' paths below `folder`, and their texts, which start `program`.
pub fn files(folder: &Path, program: &Path) -> Result<Vec<(PathBuf, String)>> {
    let program = program
        .to_str()
        .filter(|name| !name.contains(char::is_control))
        .context("the program's path is not plain text")?;
    let exec = format!("Exec={} ", exec_word(program));
    Ok(FILES.map(|(place, text)| (folder.join(place), text.replace("Exec=monge ", &exec))).into())
}

/// It is quoted for the command line, and then that is escaped as a value of the file.
fn exec_word(word: &str) -> String {
    if word.chars().all(|character| character.is_alphanumeric() || "/._-+".contains(character)) {
        return word.to_owned();
    }
    let quoted = ["\\", "\"", "`", "$"]
        .iter()
        .fold(word.to_owned(), |word, special| word.replace(special, &format!("\\{special}")));
    format!("\"{}\"", quoted.replace('\\', "\\\\").replace('%', "%%"))
}
