use clap::Args;

use super::choices::{BACKENDS, DEPTH_MODES, HIDDEN, SAMPLES, STYLES, SWITCH, UNITS_MM};
use super::light::{Background, LightOptions};
use super::values;
use crate::camera::{DepthMode, Size};
use crate::picture::Colour;
use crate::render::{Backend, Hidden, Samples, Settings, Style};

#[derive(Args, Debug, Clone, Default)]
#[command(next_help_heading = "Picture")]
pub struct PictureOptions {
    /// In pixels [default: 1280x960]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    pub size: Option<Size>,
    /// outlined is shaded with creases and silhouettes; lines is those alone; auto is physical where the file has such materials [default: shaded; in the window, auto]
    #[arg(long, value_parser = STYLES)]
    pub style: Option<Style>,
    /// A CSS colour, R,G,B, transparent or environment
    #[arg(long, value_name = "COLOUR", value_parser = Background::parse)]
    pub background: Option<Background>,
    /// For whatever has no colour of its own; its alpha makes surfaces translucent
    #[arg(long, alias = "color", value_parser = values::colour)]
    pub colour: Option<Colour>,
    /// Samples to a pixel [default: 4]
    #[arg(long, value_name = "N", value_parser = SAMPLES)]
    pub samples: Option<Samples>,
    /// gpu is any wgpu adapter, software ones too; auto always gives a picture [default: auto]
    #[arg(long, value_parser = BACKENDS)]
    pub backend: Option<Backend>,
    /// The GPU's depth convention [default: reversed]
    #[arg(long, value_name = "MODE", value_parser = DEPTH_MODES)]
    pub depth_mode: Option<DepthMode>,
    /// Spare a software driver the triangles that cannot show [default: on]
    #[arg(long, value_name = "on|off", value_parser = SWITCH, hide_possible_values = true)]
    pub software_help: Option<bool>,

    /// How wide edges are [default: 1.5; in SVG and PDF, 0.5 mm]
    #[arg(long, value_name = "PIXELS", allow_hyphen_values = true, help_heading = "Lines")]
    pub line_width: Option<f64>,
    /// The colour of edges [default: dark, or light on a dark background]
    #[arg(long, alias = "line-color", value_name = "COLOUR", value_parser = values::colour, help_heading = "Lines")]
    pub line_colour: Option<Colour>,
    /// Faces that meet at more than this get a line [default: 30]
    #[arg(long, value_name = "DEG", allow_hyphen_values = true, help_heading = "Lines")]
    pub crease_angle: Option<f64>,
    /// Draw shallow real edges, and no facets or specks [default: off; in the window, on]
    #[arg(long, value_name = "on|off", value_parser = SWITCH, hide_possible_values = true, help_heading = "Lines")]
    pub clean_lines: Option<bool>,
    /// Hatch a section's caps in the style lines [default: on]
    #[arg(long, value_name = "on|off", value_parser = SWITCH, hide_possible_values = true, help_heading = "Lines")]
    pub hatch: Option<bool>,
    /// Circles and arcs in SVG and PDF, where facets stand for them; DXF always has them
    #[arg(long, help_heading = "Lines")]
    pub arcs: bool,
    /// What becomes of edges behind a surface [default: removed]
    #[arg(long, value_name = "HOW", value_parser = HIDDEN, help_heading = "Lines")]
    pub hidden: Option<Hidden>,
    /// The diameter of a point cloud's points [default: 4]
    #[arg(long, value_name = "PIXELS", allow_hyphen_values = true, help_heading = "Lines")]
    pub point_size: Option<f64>,

    #[command(flatten)]
    pub light: LightOptions,
    #[command(flatten)]
    pub scale: ScaleOptions,
}

#[derive(Args, Debug, Clone, Default)]
#[command(next_help_heading = "True scale")]
pub struct ScaleOptions {
    /// Paper length to real length in parallel views, such as 1:2
    #[arg(long, value_name = "A:B", value_parser = values::scale)]
    pub scale: Option<f64>,
    /// The model's unit [default: as the file says, m for glTF, else mm]
    #[arg(long, value_parser = UNITS_MM)]
    pub units: Option<f64>,
    /// Pixels to an inch of paper [default: 96; for a sheet, 200]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub dpi: Option<f64>,
    /// Draw axonometric axes at full length, as a draughtsman does
    #[arg(long)]
    pub true_axes: bool,
}

impl ScaleOptions {
    /// Paper length over real length. `--true-axes` alone means 1:1.
    pub fn ratio(&self) -> Option<f64> {
        self.scale.or(self.true_axes.then_some(1.0))
    }
}

impl PictureOptions {
    /// The style that is named, or else the one that other options imply.
    pub fn asked_style(&self) -> Option<Style> {
        let has_environment =
            self.light.for_environment().is_some() || self.background == Some(Background::Environment);
        // Hidden edges look odd without the visible ones.
        let has_edges = self.hidden == Some(Hidden::Dashed);
        self.style.or(has_environment.then_some(Style::Physical)).or(has_edges.then_some(Style::Outlined))
    }

    /// Says which option the style has no use for, if there is one.
    pub fn idle_light(&self) -> Option<String> {
        let settings = self.settings();
        let has_environment =
            matches!(settings.style, Style::Physical | Style::Auto) || settings.show_environment;
        let cue = [("occlusion", settings.occlusion), ("shadow", settings.shadow)]
            .into_iter()
            .find(|&(_, is_on)| is_on);
        let of_cues = cue.filter(|_| !settings.style.is_lit()).map(|(name, _)| name);
        let option = self.light.for_environment().filter(|_| !has_environment).or(of_cues)?;
        Some(format!("--{option} does nothing in the style {}", STYLES.name_of(settings.style)))
    }

    pub fn settings(&self) -> Settings {
        let default = Settings::default();
        let light = &self.light;
        Settings {
            size: self.size.unwrap_or(default.size),
            samples: self.samples.unwrap_or(default.samples),
            background: if let Some(Background::Colour(colour)) = self.background {
                colour
            } else {
                default.background
            },
            style: self.asked_style().unwrap_or(default.style),
            depth_mode: self.depth_mode.unwrap_or(default.depth_mode),
            colour: self.colour,
            line_colour: self.line_colour,
            line_width: self.line_width,
            point_size: self.point_size.unwrap_or(default.point_size),
            crease_angle: self.crease_angle.unwrap_or(default.crease_angle),
            clean_lines: self.clean_lines.unwrap_or(default.clean_lines),
            hatch: self.hatch.unwrap_or(default.hatch),
            hidden: self.hidden.unwrap_or(default.hidden),
            software_help: self.software_help.unwrap_or(default.software_help),
            exposure: light.exposure.unwrap_or(default.exposure),
            tone_map: light.tone_map.unwrap_or(default.tone_map),
            environment_rotation: light.environment_rotation.unwrap_or(default.environment_rotation),
            show_environment: self.background == Some(Background::Environment),
            occlusion: light.occlusion.unwrap_or(default.occlusion),
            shadow: light.shadow.unwrap_or(default.shadow),
        }
    }
}
