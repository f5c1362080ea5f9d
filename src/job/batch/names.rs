//! The names of a run's outputs, checked before any work.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::drawing::Drawing;
use crate::job::blank;
use crate::job::plan::{Plan, Shot};
use crate::job::progress::Reporter;

/// What a picture is of.
#[derive(Clone, Copy, PartialEq)]
pub struct Placeholders<'a> {
    pub model: &'a str,
    pub projection: &'a str,
    pub frame: u32,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum FileFormat {
    Png,
    Svg,
    Pdf,
    Dxf,
    Gif,
    Apng,
}

impl FileFormat {
    pub fn is_vector(self) -> bool {
        matches!(self, Self::Svg | Self::Pdf | Self::Dxf)
    }

    pub fn is_movie(self) -> bool {
        matches!(self, Self::Gif | Self::Apng)
    }

    /// A shot's lines, as a file in this format.
    pub fn draw(self, plan: &Plan, shot: &Shot, unit_mm: f64, reporter: &Reporter) -> Result<Vec<u8>> {
        let Shot { scene, camera, settings } = shot;
        let drawing = reporter.time("hidden lines", || Drawing::new(scene, camera, settings, plan.dpi()))?;
        if drawing.is_empty() {
            reporter.warn(format_args!("the drawing has no lines, because {}", blank::cause(shot)));
        }
        Ok(reporter
            .time("encode", || self.encode(&if plan.arcs { drawing.with_arcs() } else { drawing }, unit_mm)))
    }

    /// A drawing's file in this format, which is a vector one.
    pub fn encode(self, drawing: &Drawing, unit_mm: f64) -> Vec<u8> {
        match self {
            Self::Svg => drawing.to_svg().into_bytes(),
            Self::Dxf => drawing.to_dxf(unit_mm).into_bytes(),
            _ => drawing.to_pdf(),
        }
    }

    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            _ if path == "-" => Ok(Self::Png),
            Some("png") => Ok(Self::Png),
            Some("svg") => Ok(Self::Svg),
            Some("pdf") => Ok(Self::Pdf),
            Some("dxf") => Ok(Self::Dxf),
            Some("gif") => Ok(Self::Gif),
            Some("apng") => Ok(Self::Apng),
            _ => {
                bail!(
                    "cannot tell the format of {}: its name must end in .png, .svg, .pdf, .dxf, .gif or .apng",
                    path.display()
                )
            }
        }
    }
}

/// Fills the placeholders in. A model's own name is not searched for more.
pub fn fill(template: &Path, values: Placeholders) -> Result<PathBuf> {
    let Some(mut rest) = template.to_str() else { return Ok(template.to_owned()) };
    let mut name = String::new();
    while let Some((before, (key, after))) =
        rest.split_once('{').and_then(|(before, tail)| Some((before, tail.split_once('}')?)))
    {
        name.push_str(before);
        match key.to_ascii_lowercase().as_str() {
            "model" => name.push_str(values.model),
            "projection" => name.push_str(values.projection),
            "frame" => name.push_str(&format!("{:03}", values.frame)),
            _ => bail!(
                "{{{key}}} in {} is not a placeholder; there are {{model}}, {{projection}} and {{frame}}",
                template.display()
            ),
        }
        rest = after;
    }
    Ok((name + rest).into())
}

/// Refuses two outputs with one name, also where only a system that ignores letter case would take them for one.
#[derive(Default)]
pub struct Claims<'a>(HashMap<OsString, (&'a Path, Placeholders<'a>)>);

impl<'a> Claims<'a> {
    pub fn claim(&mut self, output: &Path, input: &'a Path, values: Placeholders<'a>) -> Result<()> {
        let key = output.components().collect::<PathBuf>().into_os_string().to_ascii_lowercase();
        let Some((other_input, other)) = self.0.insert(key, (input, values)) else { return Ok(()) };
        let output = output.display();
        if other_input == input && other == values {
            bail!("two of a picture's files would both be saved as {output}; give each a name of its own");
        }
        if other_input == input {
            let placeholder = if other.projection == values.projection { "{frame}" } else { "{projection}" };
            bail!("several pictures would be saved as {output}; put {placeholder} in the name");
        }
        let advice = if other.model.eq_ignore_ascii_case(values.model) {
            "render them in separate runs"
        } else {
            "put {model} in the name"
        };
        bail!("{} and {} would both be saved as {output}; {advice}", other_input.display(), input.display())
    }
}
