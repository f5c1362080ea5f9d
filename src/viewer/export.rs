//! The window's view as a command line, a camera file or a picture.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use glam::DVec3;

use super::state::State;
use crate::atomic::temporary_in;
use crate::job::camera_file;
use crate::job::options::choices::{DEPTH_MODES, HIDDEN, SAMPLES, STYLES, SWITCH, TONE_MAPS, UNITS_MM};
use crate::job::options::{
    Background, EnvironmentName, PartOptions, PictureOptions, SceneOptions, SectionOptions, ViewOptions,
};
use crate::job::shell::{path_word, shell_word};
use crate::job::source::Source;
use crate::paths;
use crate::picture::Colour;
use crate::render::{Settings, Style, ToneMap};

impl State {
    /// What the main pane is drawn with, at rest.
    pub fn main_settings(&self) -> Settings {
        Settings { size: self.main_size(), style: self.style(), ..self.settings }
    }

    /// A name for what is saved from this view, without its extension.
    pub fn output_stem(&self) -> String {
        format!("{}-{}", paths::safe_name(&paths::stem(Path::new(&self.file_name()))), self.projection_name())
    }

    pub fn camera_json(&self) -> String {
        camera_file::to_text(
            &self.projection_name(),
            &self.camera(),
            Some(self.main_size()),
            self.plan.transform,
        )
    }

    /// The `monge render` line for the main pane. `placement` holds the words for the model matrix and true scale.
    pub fn command(&self, placement: &[String]) -> String {
        let model = self.path.as_deref().unwrap_or(Path::new("assets/house.obj"));
        let mut words = vec!["monge render".to_owned(), path_word(model)];
        let orbit = Source::Named(Box::new(self.orbit.view(self.main_size())));
        match self.given.as_ref().unwrap_or(&orbit) {
            Source::File(_, path) => words.push(format!("--camera {}", path_word(path))),
            Source::InModel(index) => words.push(format!("--camera-index {index}")),
            Source::Named(view) => {
                words.push(format!("-p {}", view.projection));
                for (option, numbers) in view.given() {
                    // Lengths are rounded by the size of the picture, so that the same holds far from the origin.
                    let unit = if ["eye", "target", "distance", "near", "far", "bounds", "plane-point"]
                        .contains(&option)
                    {
                        self.orbit.half_height
                    } else {
                        1.0
                    };
                    words.push(format!(
                        "--{option} {}",
                        list(&numbers, if self.given.is_some() { 1e-9 * unit } else { unit })
                    ));
                }
            }
        }
        words.push(match (self.orbit.up.abs().max_position(), self.orbit.up) {
            (axis, up) if up == DVec3::AXES[axis] => format!("--up {}", ["x", "y", "z"][axis]),
            (_, up) => format!("--up {}", list(&up.to_array(), 1e-9)),
        });
        words.extend(
            placement.iter().filter(|word| self.given.is_some() || word.starts_with("--transform")).cloned(),
        );
        let (animation, time) =
            self.playback.moment.map(|(animation, time)| (animation.to_string(), time)).unzip();
        let parts = PartOptions::describing(&self.model.scene);
        words.extend(
            SceneOptions {
                animation,
                time,
                parts,
                section: SectionOptions::describing(&self.model.scene),
                ..self.plan.scene.clone()
            }
            .words(),
        );
        let settings = self.main_settings();
        words.extend(picture_words(&settings));
        if settings.style == Style::Physical || settings.show_environment {
            words.extend(environment_words(&settings, &self.plan.environment_name));
        }
        words.push(format!("-o {}", shell_word(&(self.output_stem() + ".png"))));
        words.join(" ")
    }
}

/// To a hundred-millionth of `unit`, which is far below a pixel's subdivisions.
fn list(numbers: &[f64], unit: f64) -> String {
    let decimals = (8.0 - libm::log10(unit).floor()).clamp(1.0, 80.0) as usize;
    let short = |number: &f64| (format!("{number:.decimals$}").parse().unwrap_or(*number) + 0.0).to_string();
    numbers.iter().map(short).collect::<Vec<_>>().join(",")
}

/// The size, and whatever is not the default.
fn picture_words(settings: &Settings) -> Vec<String> {
    let words = |settings: &Settings| {
        let colour = |colour: Option<Colour>| colour.map(|colour| shell_word(&colour.to_string()));
        [
            ("style", Some(STYLES.name_of(settings.style).to_owned())),
            ("samples", Some(SAMPLES.name_of(settings.samples).to_owned())),
            ("depth-mode", Some(DEPTH_MODES.name_of(settings.depth_mode).to_owned())),
            ("hidden", Some(HIDDEN.name_of(settings.hidden).to_owned())),
            (
                "background",
                if settings.show_environment {
                    Some("environment".to_owned())
                } else {
                    colour(Some(settings.background))
                },
            ),
            ("occlusion", Some(SWITCH.name_of(settings.occlusion && settings.style.is_lit()).to_owned())),
            ("shadow", Some(SWITCH.name_of(settings.shadow && settings.style.is_lit()).to_owned())),
            ("colour", colour(settings.colour)),
            ("line-colour", colour(settings.line_colour)),
            ("line-width", settings.line_width.map(|width| width.to_string())),
            ("point-size", Some(settings.point_size.to_string())),
            ("clean-lines", Some(SWITCH.name_of(settings.wanted_lines().clean).to_owned())),
            ("hatch", Some(SWITCH.name_of(settings.hatch).to_owned())),
            ("crease-angle", Some(settings.crease_angle.to_string())),
        ]
    };
    // Some options imply a style.
    let background = settings.show_environment.then_some(Background::Environment);
    let default = Settings {
        style: PictureOptions { hidden: Some(settings.hidden), background, ..Default::default() }
            .settings()
            .style,
        ..Settings::default()
    };
    let changed = words(settings).into_iter().zip(words(&default)).filter(|(own, default)| own != default);
    let changed = changed.filter_map(|((option, value), _)| Some(format!("--{option} {}", value?)));
    [format!("--size {}", settings.size)].into_iter().chain(changed).collect()
}

fn environment_words(settings: &Settings, name: &EnvironmentName) -> impl Iterator<Item = String> {
    let words = [
        (*name != EnvironmentName::Studio)
            .then(|| format!("--environment {}", shell_word(&name.to_string()))),
        (settings.environment_rotation != 0.0)
            .then(|| format!("--environment-rotation {}", settings.environment_rotation)),
        (settings.exposure != 0.0).then(|| format!("--exposure {}", settings.exposure)),
        (settings.tone_map != ToneMap::default())
            .then(|| format!("--tone-map {}", TONE_MAPS.name_of(settings.tone_map))),
    ];
    words.into_iter().flatten()
}

/// Saves under the first free name of `stem.extension`, `stem-2.extension` and so on. Nothing is overwritten.
pub fn save_new(folder: &Path, stem: &str, extension: &str, bytes: &[u8]) -> io::Result<PathBuf> {
    let mut file = temporary_in(folder)?;
    file.write_all(bytes)?;
    let mut number = 1;
    loop {
        let path = folder.join(if number == 1 {
            format!("{stem}.{extension}")
        } else {
            format!("{stem}-{number}.{extension}")
        });
        match file.persist_noclobber(&path) {
            Ok(_) => return Ok(path),
            Err(taken) if taken.error.kind() == io::ErrorKind::AlreadyExists => {
                file = taken.file;
                number += 1;
            }
            Err(failure) => return Err(failure.error),
        }
    }
}

/// The options that place and scale the model, for the copied command line.
pub fn placement(options: &ViewOptions) -> Vec<String> {
    let scale = &options.picture.scale;
    let words = [
        options
            .camera
            .transform
            .as_ref()
            .map(|transform| format!("--transform {}", shell_word(&transform.text))),
        scale.scale.map(|scale| format!("--scale {scale}")),
        scale.units.map(|unit| format!("--units {}", UNITS_MM.name_of(unit))),
        scale.dpi.map(|dpi| format!("--dpi {dpi}")),
        scale.true_axes.then(|| "--true-axes".to_owned()),
    ];
    words.into_iter().flatten().collect()
}
