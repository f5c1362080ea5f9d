//! The names of a run's outputs, checked before any work.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

/// What a picture is of.
#[derive(Clone, Copy, PartialEq)]
pub struct Placeholders<'a> {
    pub model: &'a str,
    pub projection: &'a str,
    pub frame: u32,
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
