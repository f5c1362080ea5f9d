//! The values that are read from text.

use glam::{DMat4, DVec3};

use crate::camera::{Size, parse_transform};
use crate::picture::{Colour, check_size};

pub fn list(text: &str) -> Result<Vec<f64>, String> {
    text.split(',').map(|word| word.trim().parse().map_err(|_| format!("'{word}' is not a number"))).collect()
}

pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    list(text)?.try_into().map_err(|found: Vec<f64>| {
        format!("expected {N} numbers with commas between them, got {}", found.len())
    })
}

pub fn up(text: &str) -> Result<DVec3, String> {
    let (sign, axis) =
        text.strip_prefix('-').map_or((1.0, text.trim_start_matches('+')), |axis| (-1.0, axis));
    match ["x", "y", "z"].iter().position(|name| name.eq_ignore_ascii_case(axis)) {
        Some(index) => Ok(DVec3::AXES[index] * sign + 0.0),
        None => numbers(text)
            .map(DVec3::from)
            .map_err(|_| "expected x, y, z, -x, -y, -z or three numbers".to_owned()),
    }
}

/// A model matrix, with the text that it was read from.
#[derive(Debug, Clone)]
pub struct Transform {
    pub matrix: DMat4,
    pub text: String,
}

pub fn transform(text: &str) -> Result<Transform, String> {
    Ok(Transform { matrix: parse_transform(text).map_err(|error| error.to_string())?, text: text.to_owned() })
}

pub fn size(text: &str) -> Result<Size, String> {
    let sides = text
        .split_once(['x', 'X', '×', ','])
        .and_then(|(width, height)| Some((width.trim().parse().ok()?, height.trim().parse().ok()?)));
    let size = sides
        .map(|(width, height)| Size::new(width, height))
        .ok_or("expected WIDTHxHEIGHT in pixels, such as 1280x960")?;
    check_size(size).map(|()| size).map_err(|error| error.to_string())
}

pub fn colour(text: &str) -> Result<Colour, String> {
    let css = match list(text) {
        Ok(channels) if channels.len() >= 3 && channels.iter().all(|&channel| channel <= 1.0) => {
            format!(
                "rgb({}%,{}%,{}%,{})",
                channels[0] * 100.0,
                channels[1] * 100.0,
                channels[2] * 100.0,
                channels.get(3).unwrap_or(&1.0)
            )
        }
        Ok(channels) if channels.len() == 3 => format!("rgb({text})"),
        _ => text.to_owned(),
    };
    let parsed = csscolorparser::parse(&css)
        .map_err(|_| "expected a colour, such as white, '#1e2430', 255,128,0, 1,0.5,0 or transparent")?;
    Ok(Colour(parsed.to_rgba8()))
}

/// Paper length over real length, from `1:2`, `1/2` or `0.5`.
pub fn scale(text: &str) -> Result<f64, String> {
    let (paper, real) = text.split_once([':', '/']).unwrap_or((text, "1"));
    let length = |word: &str| word.trim().parse::<f64>().ok().filter(|&length| length > 0.0);
    let scale = length(paper).zip(length(real)).map(|(paper, real)| paper / real);
    scale
        .filter(|scale| scale.is_normal())
        .ok_or("expected PAPER:REAL with both above 0, such as 1:2 or 5:1".to_owned())
}

pub fn percent(text: &str) -> Result<f64, String> {
    let value = text.trim_end_matches('%').parse().ok().filter(|value| (0.0..=100.0).contains(value));
    value.ok_or("expected a percentage from 0 to 100".to_owned())
}

/// One of several runs that split a list of jobs between them.
#[derive(Debug, Clone, Copy)]
pub struct Shard {
    index: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    pub fn has(&self, job: usize) -> bool {
        job % self.count == self.index
    }
}

pub fn shard(text: &str) -> Result<Shard, String> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, count)| Some((index.parse::<usize>().ok()?, count.parse().ok()?)));
    let shard = numbers
        .filter(|&(index, count)| (1..=count).contains(&index))
        .map(|(index, count)| Shard { index: index - 1, count });
    shard.ok_or("expected I/N with I from 1 to N, such as 2/4".to_owned())
}
